"""Gets the kernels compiled or loaded before a search is timed."""

import gc
import importlib
import os
import subprocess
import sys
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import NoReturn

import numpy as np

from ranbox_gui import kernels
from ranbox_gui.kernels import layout
from ranbox_gui.kernels.cache import mark_compiled, needs_compiling
from ranbox_gui.kernels.layout import Sides
from ranbox_gui.methods.kernel_settings import Climb
from ranbox_gui.methods.scanning import ClimbJob
from ranbox_gui.monitor import Monitor
from ranbox_gui.space.bins import Bins
from ranbox_gui.space.boxes import Objective
from ranbox_gui.space.copula import build_index
from ranbox_gui.space.oddness import path_lengths
from ranbox_gui.space.pair_scan import PairScan
from ranbox_gui.space.ward import ward_pairs
from ranbox_gui.tables.from_python import to_arrow

_COMPILING = "Compiling the search for this computer (first start only)"
_FRUGAL = {"OPENBLAS_NUM_THREADS": "1", "NUMBA_DISABLE_ERROR_MESSAGE_HIGHLIGHTING": "1"}
"""Idle BLAS threads spin, and numba would colour a message for each signature that it tries in vain."""


def _load_scan(part: str) -> None:
    """With no trials, and an index that needs no kernel to be made."""
    index, stop, wanted = layout.empty_index([0, 0], 32, 4), np.zeros(1, np.uint8), np.ones(0, bool)
    rules = ClimbJob(Sides(index, index, layout.VOLUME), Objective(""), Climb(), 0).rules
    boxes, measures = layout.new_boxes(index, np.zeros((0, 2))), np.zeros((0, layout.N_MEASURES))
    climbing, growing = layout.climb_space(index, index, 2), layout.grow_space(index, index, 2, None)
    if part == "climb":
        kernels.climb_boxes(index, index, rules, climbing, 0, 0, boxes, wanted, measures, stop)
        _load_small_ones()
    elif part == "grow":
        kernels.grow_boxes(index, index, rules, growing, 0, 0, boxes, measures, stop)
        kernels.shrink_boxes(index, boxes, 0.5)
        ward_pairs(np.zeros((2, 2)))
    elif part == "sets":
        kernels.seed_sets(index, boxes, 0, 0)
        kernels.climb_sets(index, index, rules, climbing, growing, boxes, wanted, measures)
    else:
        kernels.seed_boxes(
            index, rules, layout.seed_space(index, 2, 32), boxes.columns, 0, 0, boxes.edges, stop
        )


def _load_small_ones() -> None:
    index = build_index([np.arange(32.0)] * 2, 4, Monitor())
    boxes = layout.new_boxes(index, np.zeros((0, 2)))
    kernels.centre_boxes(index.position, 0.5, boxes.columns, boxes.edges)
    PairScan(Bins(index, np.eye(2), np.ones(2, bool))).spots(1, 1, Monitor())
    path_lengths([np.arange(4.0)] * 2, 0, Monitor(), trees=1)


PARTS = {part: partial(_load_scan, part) for part in ("grow", "climb", "sets", "seed")}
"""Every kernel has one signature, so tiny searches compile them all. The parts can compile side by side."""


EVERYDAY = ("grow", "climb")
"""All that the four questions need for a table of numbers."""

_children: dict[str, subprocess.Popen[bytes]] = {}
_loaded: set[str] = set()
_importing = threading.Lock()
"""Two threads that import one package can each meet the other's half-made modules."""


def parts_needed(has_sets: bool, is_seeded: bool) -> tuple[str, ...]:
    return EVERYDAY + ("sets",) * has_sets + ("seed",) * is_seeded


def _load_part(name: str) -> None:
    # Compiling makes millions of objects, and collecting among them would take a fifth of the time.
    was_collecting = gc.isenabled()
    gc.disable()
    try:
        PARTS[name]()
    finally:
        if was_collecting:
            gc.enable()


def import_libraries(monitor: Monitor) -> None:
    """Those that the automatic search would otherwise stop for."""
    with _importing:
        for name in ("numba", "scipy.special", "scipy.sparse.csgraph"):
            monitor.checkpoint("Preparing the search")
            importlib.import_module(name)
        # These import more when first used: numba its extensions, and pyarrow pandas if there is one.
        kernels.prepare_compiler()
        to_arrow("", np.zeros(0))


def compile_as_child(name: str) -> NoReturn:
    """Ends the process at once. A search may be waiting for that, and freeing the compiler's objects is slow."""
    gc.disable()
    # numba imports them if it can, and no kernel needs them.
    sys.modules.update(dict.fromkeys(["scipy.linalg", "awkward"]))  # type: ignore[arg-type]
    PARTS[name]()
    os._exit(0)


def load_kernels(monitor: Monitor | None = None, parts: Iterable[str] = PARTS) -> None:
    """Waits for any child that is compiling one of them. If that fails, the same fault is met and reported here."""
    for name in (each for each in parts if each not in _loaded):
        while (child := _children.get(name)) and child.poll() is None:
            (monitor or Monitor()).checkpoint(_COMPILING)
            time.sleep(0.02)
        with _importing:
            _load_part(name)
        _loaded.add(name)
        if _loaded == PARTS.keys():
            mark_compiled()


@contextmanager
def compiling() -> Iterator[None]:
    """In child processes, on a first start. In this one it would hold the GIL for seconds, and could not be stopped."""
    program, quiet = [sys.executable, "-P", "-m", "ranbox_gui.window"], subprocess.DEVNULL
    if getattr(sys, "frozen", False):
        program = [str(Path(sys.executable).with_stem("ranbox-gui"))]
    mine = {
        part: subprocess.Popen(
            [*program, "--compile", part], stdin=quiet, stderr=quiet, env=os.environ | _FRUGAL
        )
        for part in (PARTS if needs_compiling() and not _children else ())
    }
    _children.update(mine)
    for part, child in mine.items():
        # The window comes first, and then what most searches need. Windows has no such call.
        with suppress(AttributeError, OSError):
            os.setpriority(os.PRIO_PROCESS, child.pid, 4 if part in EVERYDAY else 19)
            if part not in EVERYDAY and sys.platform == "linux":
                os.sched_setscheduler(child.pid, os.SCHED_IDLE, os.sched_param(0))
    try:
        yield
    finally:
        for part, child in mine.items():
            child.kill()
            child.wait()
            del _children[part]


def compile_side_by_side(monitor: Monitor) -> None:
    if needs_compiling():
        with compiling():
            load_kernels(monitor)
