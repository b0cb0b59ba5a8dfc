"""Keeps the linear algebra library to one thread while searches run. Its idle threads spin, and take our cores."""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import Any

from ranbox_gui.searches.runtime.warmup import import_library

_lock, _limit, _holders = threading.Lock(), ExitStack(), 0


@cache
def _controller() -> Any:
    from threadpoolctl import ThreadpoolController

    # A controller knows only the libraries loaded before it, and SciPy has an OpenBLAS apart from numpy's.
    import_library("scipy.linalg")
    return ThreadpoolController()


@contextmanager
def single_threaded() -> Iterator[None]:
    """The setting is the whole process's, so the last search to end restores it."""
    global _holders
    with _lock:
        if not _holders:
            _limit.enter_context(_controller().limit(limits=1, user_api="blas"))
        _holders += 1
    try:
        yield
    finally:
        with _lock:
            _holders -= 1
            if not _holders:
                _limit.close()
