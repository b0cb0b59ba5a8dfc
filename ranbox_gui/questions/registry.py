"""Every method, by the name that options and saved plans use."""

from importlib import import_module

from ranbox_gui.backgrounds.registry import BACKGROUNDS
from ranbox_gui.methods.base import Method
from ranbox_gui.methods.grow import Grow
from ranbox_gui.methods.ranbox import RanBox
from ranbox_gui.methods.ranbox_iter import RanBoxIter
from ranbox_gui.settings import settings_of

_FOLDERS = (
    "stands_out",
    "new",
    "like",
    "peaks",
)
"""In the order of the first screen. Each lists its `METHODS` and its `BACKGROUNDS`."""

_packages = [import_module(f"{__package__}.{folder}") for folder in _FOLDERS]
_methods: list[type[Method]] = [
    RanBox,
    RanBoxIter,
    Grow,
    *(each for package in _packages for each in package.METHODS),
]
BACKGROUNDS.update({each.name: each for package in _packages for each in package.BACKGROUNDS})

METHODS: dict[str, type[Method]] = {
    each.name: each for each in sorted(_methods, key=lambda each: each.question is None) if each.is_offered
}
STEPS: dict[str, type[Method]] = {each.name: each for each in _methods if not each.is_offered}
"""Those that only another method chooses."""
USUAL_METHOD = next(name for name, each in METHODS.items() if each.background is None)
"""The first that needs nothing but the table."""


def question_with(option: str) -> type[Method] | None:
    """The question that this option belongs to, if there is one."""
    return next((each for each in METHODS.values() if each.background and option in settings_of(each)), None)


def question_for_a_reference() -> type[Method] | None:
    needing = (
        each for each in METHODS.values() if each.background and BACKGROUNDS[each.background].needs_reference
    )
    return next(needing, None)


def search_title(name: str) -> str:
    """In words, for one of the searches that a method is made of."""
    return next((each.search_titles[name] for each in METHODS.values() if name in each.search_titles), name)
