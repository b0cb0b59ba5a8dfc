"""The parts in which the kernels are compiled, side by side. Importing this does not import numba.

Every kernel has one signature, so a call with next to nothing to do compiles or loads it. A child process that
compiles a part runs this module, which imports nothing else of the program.
"""

import gc
import os
import sys
from collections.abc import Callable
from typing import NoReturn

import numpy as np

from ranbox_gui import kernels
from ranbox_gui.kernels import layout, peak_layout
from ranbox_gui.kernels.cache import mark_compiled

_INDEX = layout.empty_index([0, 0], 32, 4)
_RULES = layout.Rules(*(kind() for kind in layout.Rules.__annotations__.values()))
_NO_BOXES, _NO_MEASURES = layout.new_boxes(_INDEX, np.zeros((0, 2))), np.zeros((0, layout.N_MEASURES))
_CLIMBING, _GROWING = layout.climb_space(_INDEX, _INDEX, 2), layout.grow_space(_INDEX, _INDEX, 2, None)
_WANTED, _STOP = np.ones(0, bool), np.zeros(1, np.uint8)


def _small() -> None:
    index, cells = layout.empty_index([0], 1, 4), np.zeros((1, 1), np.uint16)
    kernels.rank_column(index, 0, np.zeros(0, bool), False, cells[0])
    kernels.grid_columns(index, 0, cells)
    kernels.count_pairs(cells[:0], 1, np.zeros(1, np.uint8), 0, np.zeros((1, 1, 1), np.int32))
    columns, (splits, lengths) = np.zeros((1, layout.NODES), np.uint32), np.zeros((2, 1, layout.NODES))
    kernels.grow_tree(np.zeros((1, 1)), 0, np.zeros(1, np.int16), columns[0], splits[0], lengths[0])
    kernels.add_path_lengths(np.zeros((0, 1)), columns, splits, lengths, columns.copy(), np.zeros(0))


def _grow() -> None:
    kernels.grow_boxes(_INDEX, _INDEX, _RULES, _GROWING, 0, 0, _NO_BOXES, _NO_MEASURES, _STOP)
    # Only a climb calls this, but most of it is in growth already.
    kernels.shrink_boxes(_INDEX, _NO_BOXES, 0.5)


def _climb() -> None:
    kernels.climb_boxes(_INDEX, _INDEX, _RULES, _CLIMBING, 0, 0, _NO_BOXES, _WANTED, _NO_MEASURES, _STOP)
    kernels.centre_boxes(_INDEX.position, 0.5, _NO_BOXES.columns, _NO_BOXES.edges)


def _sets() -> None:
    kernels.seed_sets(_INDEX, _NO_BOXES, 0, 0)
    kernels.climb_sets(_INDEX, _INDEX, _RULES, _CLIMBING, _GROWING, _NO_BOXES, _WANTED, _NO_MEASURES)


def _seed() -> None:
    space = layout.seed_space(_INDEX, 2, 32)
    kernels.seed_boxes(_INDEX, _RULES, space, _NO_BOXES.columns, 0, 0, _NO_BOXES.edges, _STOP)


def _peaks() -> None:
    grid = peak_layout.peak_grid([np.zeros(1)], [1], [0], np.zeros(1))
    terms, space = peak_layout.PeakTerms(0.0, 0.0, np.zeros(1), 0.0, 0.0, 0), peak_layout.peak_space(grid, 1)
    bands, boxes = np.zeros((0, 3, 2), np.int64), np.zeros((0, 1, 1, 3), np.int64)
    kernels.grow_peak_boxes(grid, terms, space, bands, boxes, np.zeros((0, 1)))


PARTS: dict[str, Callable[[], None]] = {
    "small": _small,
    "grow": _grow,
    "climb": _climb,
    "sets": _sets,
    "seed": _seed,
    "peaks": _peaks,
}


def compile_as_child(name: str) -> NoReturn:
    """Ends the process at once. A search may be waiting for that, and freeing the compiler's objects is slow."""
    gc.disable()
    # numba imports them if it can, and no kernel needs them.
    sys.modules.update(dict.fromkeys(["scipy.linalg", "awkward"]))  # type: ignore[arg-type]
    PARTS[name]()
    mark_compiled(name)
    os._exit(0)


if __name__ == "__main__":
    compile_as_child(sys.argv[1])
