"""Gets the kernels compiled or loaded before a search is timed."""

from functools import cache

import numpy as np

from ranbox_gui.kernels.cache import mark_compiled
from ranbox_gui.kernels.layout import VOLUME
from ranbox_gui.monitor import Monitor
from ranbox_gui.searches.options import Options
from ranbox_gui.searches.scanning import climb_in, grow_from, random_starts
from ranbox_gui.space.copula import build_index


@cache
def load_kernels() -> None:
    """Every kernel has one signature, so one tiny search compiles them all."""
    values = np.arange(32.0)
    index = build_index([values, values], 4, Monitor())
    sides, options, pair = (index, index, VOLUME), Options(threads=1), np.array([[0, 1]])
    list(climb_in(sides, options, pair, 0, Monitor()))
    list(grow_from(sides, options, random_starts(1, 2), Monitor()))
    mark_compiled()


if __name__ == "__main__":
    load_kernels()
