"""Gets the kernels compiled or loaded before a search is timed.

No compiler runs at a lowered priority. A search may come to wait for any of them, a priority cannot be raised
again, and on a busy machine a low one gets almost no time. What nobody waits for is started later instead.
"""

import gc
import importlib
import os
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, nullcontext
from functools import partial
from pathlib import Path
from typing import NoReturn

import numpy as np

from ranbox_gui import kernels
from ranbox_gui.cuts.box import Objective
from ranbox_gui.kernels import layout, peak_layout
from ranbox_gui.kernels.cache import mark_compiled, needs_compiling
from ranbox_gui.kernels.layout import Sides
from ranbox_gui.methods.base import Method
from ranbox_gui.methods.isolation import path_lengths
from ranbox_gui.methods.kernel_settings import Climb
from ranbox_gui.methods.pairs.bins import Bins
from ranbox_gui.methods.pairs.spots import PairScan
from ranbox_gui.methods.scanning import ClimbJob
from ranbox_gui.monitor import POLL_SECONDS, Monitor
from ranbox_gui.space.copula import build_index
from ranbox_gui.space.selection import Selection
from ranbox_gui.tables.from_python import to_arrow

_COMPILING = "Compiling the search for this computer (first start only)"
_FRUGAL = {"OPENBLAS_NUM_THREADS": "1", "NUMBA_DISABLE_ERROR_MESSAGE_HIGHLIGHTING": "1"}
"""Idle BLAS threads spin, and numba would colour a message for each signature that it tries in vain."""
_CHILD_POLL_SECONDS = 0.02
"""A child compiles for seconds, and each look at it reports progress."""


def _load_scan(part: str) -> None:
    """Loads a part by calling it with no trials, and an index that needs no kernel to be made."""
    index, stop, wanted = layout.empty_index([0, 0], 32, 4), np.zeros(1, np.uint8), np.ones(0, bool)
    rules = ClimbJob(Sides(index, index, layout.VOLUME), Objective(""), Climb(), 0).rules
    boxes, measures = layout.new_boxes(index, np.zeros((0, 2))), np.zeros((0, layout.N_MEASURES))
    climbing, growing = layout.climb_space(index, index, 2), layout.grow_space(index, index, 2, None)
    if part == "climb":
        kernels.climb_boxes(index, index, rules, climbing, 0, 0, boxes, wanted, measures, stop)
    elif part == "grow":
        kernels.grow_boxes(index, index, rules, growing, 0, 0, boxes, measures, stop)
        kernels.shrink_boxes(index, boxes, 0.5)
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


def _load(part: str) -> None:
    with kernels.unvectorised():
        _load_scan(part)
    if part == "climb":
        _load_small_ones()


def _load_peaks() -> None:
    grid = peak_layout.peak_grid([np.zeros(1)], [1], [0], np.zeros(1))
    terms, space = peak_layout.PeakTerms(0.0, 0.0, np.zeros(1), 0.0, 0.0, 0), peak_layout.peak_space(grid, 1)
    bands, boxes = np.zeros((0, 3, 2), np.int64), np.zeros((0, 1, 1, 3), np.int64)
    with kernels.unvectorised():
        kernels.grow_peak_boxes(grid, terms, space, bands, boxes, np.zeros((0, 1)))


PARTS: dict[str, Callable[[], None]] = {
    **{part: partial(_load, part) for part in ("grow", "climb", "sets", "seed")},
    "peaks": _load_peaks,
}
"""Every kernel has one signature, so tiny searches compile them all. The parts can compile side by side."""


EVERYDAY = ("grow", "climb")
"""All the parts that the four questions need for a table of numbers."""

_children: dict[str, subprocess.Popen[bytes]] = {}
_open_blocks = 0
"""How many `compiling` blocks are open. Outside them, kernels are compiled in this process."""
_starting = threading.Lock()
"""Guards the two above, since the window's preparation and a search may ask for one part at once."""
_loaded: set[str] = set()
_importing = threading.Lock()
"""Two threads that import one package can each meet the other's half-made modules."""


def parts_needed(kind: type[Method], data: Selection | None) -> list[str]:
    """The parts of the kernels for a search of this kind in these rows, or without any, in simulated numbers."""
    parts = list(EVERYDAY)
    if data is not None and (data.categories or data.blanks):
        parts.append("sets")
    if issubclass(kind, Climb):
        parts.append("seed")
    return parts if data is None else [*parts, *kind.kernel_parts(data)]


def _load_part(name: str) -> None:
    # Compiling makes millions of objects, and collecting among them would take a fifth of the time.
    was_collecting = gc.isenabled()
    gc.disable()
    try:
        PARTS[name]()
    finally:
        if was_collecting:
            gc.enable()


def import_library(name: str) -> None:
    """Imports a library.

    An import that is already begun needs no lock, which may be held for as long as a part takes to compile.
    """
    with nullcontext() if name in sys.modules else _importing:
        importlib.import_module(name)


def import_libraries(monitor: Monitor) -> None:
    """Imports the libraries that the automatic search would otherwise stop for."""
    with _importing:
        for name in ("numba", "scipy.special", "scipy.sparse.csgraph", "scipy.cluster.hierarchy"):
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
    mark_compiled(name)
    os._exit(0)


def _start_children(parts: Iterable[str]) -> None:
    program, quiet = [sys.executable, "-P", "-m", "ranbox_gui.window"], subprocess.DEVNULL
    if getattr(sys, "frozen", False):
        program = [str(Path(sys.executable).with_stem("ranbox-gui"))]
    with _starting:
        for part in parts:
            if _open_blocks and part not in _children and needs_compiling(part):
                _children[part] = subprocess.Popen(
                    [*program, "--compile", part], stdin=quiet, stderr=quiet, env=os.environ | _FRUGAL
                )


def _await_part(name: str, monitor: Monitor) -> None:
    while (child := _children.get(name)) and child.poll() is None:
        monitor.checkpoint(_COMPILING)
        time.sleep(_CHILD_POLL_SECONDS)
    # Another thread may load this part meanwhile, and then keep the lock for one that is not wanted here.
    while name not in _loaded:
        monitor.checkpoint("Preparing the search")
        if _importing.acquire(timeout=POLL_SECONDS):
            try:
                _load_part(name)
                mark_compiled(name)
                _loaded.add(name)
            finally:
                _importing.release()


def load_kernels(monitor: Monitor | None = None, parts: Iterable[str] = PARTS) -> None:
    """Compiles these parts if need be, and no others. If a child fails, the same fault is met and reported here."""
    wanted = [part for part in parts if part not in _loaded]
    _start_children(wanted)
    for part in wanted:
        _await_part(part, monitor or Monitor())


@contextmanager
def compiling(ahead: Iterable[str] = ()) -> Iterator[None]:
    """Within this block, parts are compiled side by side in child processes, and those `ahead` begin at once.

    In this process, compiling would hold the GIL for seconds, and could not be stopped.
    """
    global _open_blocks
    with _starting:
        _open_blocks += 1
    try:
        _start_children(ahead)
        yield
    finally:
        with _starting:
            _open_blocks -= 1
            while _children and not _open_blocks:
                _, child = _children.popitem()
                child.kill()
                child.wait()
