"""Gets the kernels compiled or loaded before a search is timed."""

from functools import cache

import numpy as np

from ranbox_gui.kernels.cache import mark_compiled
from ranbox_gui.monitor import Monitor
from ranbox_gui.searches.options import Options
from ranbox_gui.searches.scanning import scan
from ranbox_gui.space.copula import build_index


@cache
def load_kernels() -> None:
    """Every kernel has one signature, so one tiny search compiles them all."""
    values = np.arange(32.0)
    index = build_index([values, values], 4, Monitor())
    for _ in scan(index, Options(threads=1), np.array([[0, 1]]), 0, Monitor()):
        pass
    mark_compiled()


if __name__ == "__main__":
    load_kernels()
