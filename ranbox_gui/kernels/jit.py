"""The decorators that compile kernels."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeVar, cast

import numba

from ranbox_gui.kernels import bundles  # noqa: F401
from ranbox_gui.kernels.cache import cache_folder
from ranbox_gui.kernels.pipeline import Pipeline

F = TypeVar("F", bound=Callable[..., Any])

# Kernels allocate nothing, so they can do without numba's runtime and its atomic reference counts.
_FLAGS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True, "pipeline_class": Pipeline}
_INNER = {"no_cpython_wrapper": True, **_FLAGS}


def inner(function: F) -> F:
    """A kernel that only other kernels call. Leaving out its Python wrapper shortens compiling."""
    return cast(F, numba.njit(**_INNER)(function))


def inlined(function: F) -> F:
    """An `inner` kernel so hot that passing its arrays would cost more than its work."""
    return cast(F, numba.njit(forceinline=True, **_INNER)(function))


def entry(function: F) -> F:
    """A kernel that Python calls. It is kept on disk between runs where a folder is writable."""
    folder = cache_folder()
    # numba reads this global when decorating. Restoring it leaves the user's own numba code alone.
    previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder or "")
    try:
        return cast(F, numba.njit(cache=folder is not None, **_FLAGS)(function))
    finally:
        numba.config.CACHE_DIR = previous


@contextmanager
def unvectorised() -> Iterator[None]:
    """For compiling the kernels whose long loops are vectors already. Making vectors of the short ones slows them."""
    previous, numba.config.LOOP_VECTORIZE = numba.config.LOOP_VECTORIZE, False
    try:
        yield
    finally:
        numba.config.LOOP_VECTORIZE = previous


def prepare_compiler() -> None:
    """Does now what loading the first kernel would, which takes longer than the loading."""
    with suppress(AttributeError):
        numba.core.registry.cpu_target.target_context.refresh()
