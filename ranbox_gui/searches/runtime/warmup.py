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
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path

import numpy as np

from ranbox_gui import kernels
from ranbox_gui.kernels.cache import mark_compiled, needs_compiling
from ranbox_gui.kernels.parts import PARTS as PARTS
from ranbox_gui.kernels.parts import compile_as_child as compile_as_child
from ranbox_gui.methods.base import Method
from ranbox_gui.methods.kernel_settings import Climb
from ranbox_gui.monitor import POLL_SECONDS, Monitor
from ranbox_gui.space.selection import Selection
from ranbox_gui.tables.from_python import to_arrow

_COMPILING = "Compiling the search for this computer (first start only)"
_FRUGAL = {"OPENBLAS_NUM_THREADS": "1", "NUMBA_DISABLE_ERROR_MESSAGE_HIGHLIGHTING": "1"}
"""Idle BLAS threads spin, and numba would colour a message for each signature that it tries in vain."""
_CHILD_POLL_SECONDS = 0.02
"""A child compiles for seconds, and each look at it reports progress."""

ALWAYS = ("small",)
"""What every search needs. It is done first, and is loaded while the other parts compile."""
EVERYDAY = (*ALWAYS, "grow", "climb")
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
    parts = [*ALWAYS, *(("grow",) if data is None else kind.kernel_parts(data))]
    if kind.is_automatic or issubclass(kind, Climb):
        parts.append("climb")
        if data is not None and (data.categories or data.blanks):
            parts.append("sets")
    if issubclass(kind, Climb):
        parts.append("seed")
    return parts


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


def _start_children(parts: Iterable[str]) -> None:
    program, quiet = [sys.executable, "-P", "-m", "ranbox_gui.kernels.parts"], subprocess.DEVNULL
    if getattr(sys, "frozen", False):
        program = [str(Path(sys.executable).with_stem("ranbox-gui")), "--compile"]
    with _starting:
        for part in parts:
            if _open_blocks and part not in _children and needs_compiling(part):
                _children[part] = subprocess.Popen(
                    [*program, part], stdin=quiet, stderr=quiet, env=os.environ | _FRUGAL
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
