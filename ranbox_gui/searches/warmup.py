"""Gets the kernels compiled or loaded before a search is timed."""

import gc
import importlib
import subprocess
import sys
import time
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path

import numpy as np

from ranbox_gui import kernels
from ranbox_gui.kernels import layout
from ranbox_gui.kernels.cache import mark_compiled, needs_compiling
from ranbox_gui.kernels.layout import Sides
from ranbox_gui.methods.kernel_settings import Climb
from ranbox_gui.methods.scanning import ClimbJob, GrowJob, random_starts
from ranbox_gui.monitor import Monitor
from ranbox_gui.space.boxes import Objective
from ranbox_gui.space.copula import build_index
from ranbox_gui.space.oddness import path_lengths
from ranbox_gui.space.pair_scan import PairScan

COMPILING = "Compiling the search for this computer (first start only)"


def _sides() -> Sides:
    values = np.arange(32.0)
    index = build_index([values, values], 4, Monitor())
    return Sides(index, index, layout.VOLUME)


def _load_climb(part: str) -> None:
    sides = _sides()
    index, rules = sides.searched, ClimbJob(sides, Objective(""), Climb(), 0).rules
    boxes, stop, wanted = layout.new_boxes(index, np.array([[0, 1]])), np.zeros(1, np.uint8), np.ones(1, bool)
    boxes.edges[..., 1], measures, space = (
        2,
        np.zeros((1, layout.N_MEASURES)),
        layout.climb_space(index, index, 2),
    )
    if part == "seed":
        kernels.seed_boxes(
            index, rules, layout.seed_space(index, 2, 32), boxes.columns, 0, 0, boxes.edges, stop
        )
        kernels.shrink_boxes(index, boxes, 0.5)
    elif part == "sets":
        kernels.seed_sets(index, boxes, 0, 0)
        kernels.climb_sets(
            index, index, rules, space, layout.grow_space(index, index, 0, None), boxes, wanted, measures
        )
    else:
        kernels.climb_boxes(index, index, rules, space, 0, 0, boxes, wanted, measures, stop)


def _load_rest() -> None:
    list(GrowJob(_sides(), Objective(""), Climb(), 0).run(random_starts(1, 2), 0, 1, Monitor()))
    PairScan(_sides().searched, np.eye(2), np.ones(2, bool)).spots(1, Monitor())
    path_lengths([np.arange(4.0)] * 2, 0, Monitor(), trees=1)


PARTS: dict[str, Callable[[], None]] = {
    **{part: partial(_load_climb, part) for part in ("seed", "climb", "sets")},
    "rest": _load_rest,
}
"""Every kernel has one signature, so tiny searches compile them all. The parts can compile side by side."""


def load_part(name: str) -> None:
    # Compiling makes millions of objects, and collecting among them would take a fifth of the time.
    was_collecting = gc.isenabled()
    gc.disable()
    try:
        PARTS[name]()
    finally:
        if was_collecting:
            gc.enable()


@cache
def load_kernels() -> None:
    for name in PARTS:
        load_part(name)
    mark_compiled()
    importlib.import_module("scipy.special")


def compile_side_by_side(monitor: Monitor) -> None:
    """On a first start. In this process it would hold the GIL for seconds, and could not be cancelled."""
    if not needs_compiling():
        return
    program = [sys.executable, "-P", "-m", "ranbox_gui.window"]
    if getattr(sys, "frozen", False):
        program = [str(Path(sys.executable).with_stem("ranbox-gui"))]
    quiet = subprocess.DEVNULL
    # If a child fails, `load_kernels` meets the same fault and reports it.
    children = [subprocess.Popen([*program, "--compile", part], stdin=quiet, stderr=quiet) for part in PARTS]
    try:
        while any(child.poll() is None for child in children):
            monitor.checkpoint(COMPILING)
            time.sleep(0.02)
    finally:
        for child in children:
            child.kill()
            child.wait()
