"""Every background, by the name that options, results and saved files use."""

from ranbox_gui.backgrounds.base import Background
from ranbox_gui.backgrounds.correlated import Correlated
from ranbox_gui.backgrounds.links.linked import Linked
from ranbox_gui.backgrounds.reference import Reference
from ranbox_gui.backgrounds.sidebands import Sidebands
from ranbox_gui.backgrounds.volume import Volume
from ranbox_gui.cuts.box import Box
from ranbox_gui.errors import InputError
from ranbox_gui.phrases import suggestion

BACKGROUNDS: dict[str, type[Background]] = {
    each.name: each for each in (Sidebands, Volume, Linked, Correlated, Reference)
}
"""`questions/registry.py` adds those of the questions."""


def background_named(name: str) -> type[Background]:
    if name not in BACKGROUNDS:
        raise InputError(f"There is no background {name!r}. {suggestion(name, BACKGROUNDS)}")
    return BACKGROUNDS[name]


def background_of(box: Box) -> type[Background]:
    return background_named(box.objective.background)


def nulls() -> dict[str, type[Background]]:
    """Each null hypothesis, with the first background that names it."""
    found: dict[str, type[Background]] = {}
    for each in BACKGROUNDS.values():
        if "null" in vars(each):
            found.setdefault(each.null, each)
    return found


def null_named(name: object) -> type[Background]:
    if not isinstance(name, str) or name not in nulls():
        raise InputError(f"null must be one of {', '.join(nulls())}, not {name!r}.")
    return nulls()[name]
