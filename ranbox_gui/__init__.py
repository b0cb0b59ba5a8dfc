"""Find where the rows of a table crowd together, as cuts you can read.

Only the names in `__all__` are public. The subpackages may change in any release.
"""

import importlib
from typing import TYPE_CHECKING, Any

from ranbox_gui.errors import InputError
from ranbox_gui.version import __version__

if TYPE_CHECKING:
    from ranbox_gui.api import compare, read_table, search
    from ranbox_gui.review_api import review
    from ranbox_gui.window.showing import show

__all__ = ["InputError", "__version__", "compare", "read_table", "review", "search", "show"]


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that importing a subpackage does not load the whole program.
    if name in __all__:
        module = {"show": "window.showing", "review": "review_api"}.get(name, "api")
        return getattr(importlib.import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
