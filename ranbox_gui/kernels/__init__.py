"""Compiled loops. They allocate nothing, hold no GIL and know nothing of tables.

Other packages reach them as attributes of this one, which imports numba only when the first is used.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ranbox_gui.kernels.centring import centre_boxes as centre_boxes
    from ranbox_gui.kernels.climb import climb_boxes as climb_boxes
    from ranbox_gui.kernels.forest import add_path_lengths as add_path_lengths
    from ranbox_gui.kernels.forest import grow_tree as grow_tree
    from ranbox_gui.kernels.grow import grow_boxes as grow_boxes
    from ranbox_gui.kernels.indexing import count_pairs as count_pairs
    from ranbox_gui.kernels.indexing import grid_columns as grid_columns
    from ranbox_gui.kernels.indexing import rank_column as rank_column
    from ranbox_gui.kernels.jit import prepare_compiler as prepare_compiler
    from ranbox_gui.kernels.jit import unvectorised as unvectorised
    from ranbox_gui.kernels.peak_boxes import grow_peak_boxes as grow_peak_boxes
    from ranbox_gui.kernels.seeding import seed_boxes as seed_boxes
    from ranbox_gui.kernels.set_moves import climb_sets as climb_sets
    from ranbox_gui.kernels.set_moves import seed_sets as seed_sets
    from ranbox_gui.kernels.shrinking import shrink_boxes as shrink_boxes
    from ranbox_gui.kernels.statistics import r_reg as r_reg
    from ranbox_gui.kernels.statistics import sample_expectation as sample_expectation
    from ranbox_gui.kernels.statistics import z_pl as z_pl

_MODULES = {
    "centring": ("centre_boxes",),
    "climb": ("climb_boxes",),
    "set_moves": ("climb_sets", "seed_sets"),
    "forest": ("add_path_lengths", "grow_tree"),
    "grow": ("grow_boxes",),
    "indexing": ("count_pairs", "grid_columns", "rank_column"),
    "jit": ("prepare_compiler", "unvectorised"),
    "peak_boxes": ("grow_peak_boxes",),
    "seeding": ("seed_boxes",),
    "shrinking": ("shrink_boxes",),
    "statistics": ("r_reg", "sample_expectation", "z_pl"),
}


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            kernel = getattr(importlib.import_module(f"{__name__}.{module}"), name)
            # The statistics are compiled only into other kernels. Python calls their plain form.
            globals()[name] = getattr(kernel, "py_func", kernel) if module == "statistics" else kernel
            return globals()[name]
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
