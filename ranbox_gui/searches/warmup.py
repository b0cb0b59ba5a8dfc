"""Gets the kernels compiled or loaded before a search is timed."""

import importlib
from collections.abc import Callable
from functools import cache, partial

import numpy as np

from ranbox_gui import kernels
from ranbox_gui.kernels.cache import mark_compiled
from ranbox_gui.kernels.layout import N_MEASURES, VOLUME, Sides, climb_space, seed_space
from ranbox_gui.monitor import Monitor
from ranbox_gui.searches.options import Options
from ranbox_gui.searches.scanning import grow_from, random_starts, rules_of
from ranbox_gui.space.copula import build_index
from ranbox_gui.space.oddness import path_lengths


def _sides() -> Sides:
    values = np.arange(32.0)
    index = build_index([values, values], 4, Monitor())
    return Sides(index, index, VOLUME)


def _climb_and_seed(seeds: bool) -> None:
    sides = _sides()
    index = sides.searched
    rules, pair, box = (
        rules_of(sides, Options(), False, None),
        np.array([[0, 1]]),
        np.array([[[0, 2], [0, 2]]]),
    )
    stop, measures = np.zeros(1, np.uint8), np.zeros((1, N_MEASURES))
    if seeds:
        kernels.seed_boxes(index, rules, seed_space(index, 2, 32), pair, 0, 0, box, stop)
    else:
        kernels.climb_boxes(
            index, index, rules, climb_space(index, index, 2), pair, 0, 0, box, measures, stop
        )


def _load_rest() -> None:
    list(grow_from(_sides(), Options(threads=1), random_starts(1, 2), Monitor()))
    path_lengths([np.arange(4.0)] * 2, 0, Monitor(), trees=1)


PARTS: dict[str, Callable[[], None]] = {
    "seed": partial(_climb_and_seed, True),
    "climb": partial(_climb_and_seed, False),
    "rest": _load_rest,
}
"""Every kernel has one signature, so tiny searches compile them all. The parts can compile side by side."""


@cache
def load_kernels() -> None:
    for load in PARTS.values():
        load()
    mark_compiled()
    importlib.import_module("scipy.special")
