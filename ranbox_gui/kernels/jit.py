"""The decorators that compile kernels."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeVar, cast

import numba

from ranbox_gui.kernels import bundles  # noqa: F401
from ranbox_gui.kernels.cache import cache_folder

F = TypeVar("F", bound=Callable[..., Any])

KNOWN_NUMBA = "0.68."
"""`pipeline.py` reaches into numba, so it serves only the release that it was tested with. Others take longer."""

if numba.__version__.startswith(KNOWN_NUMBA):
    from ranbox_gui.kernels.pipeline import QuickCompiler as Compiler
else:
    from numba.core.compiler import Compiler  # type: ignore[no-redef]

# Kernels allocate nothing, so they can do without numba's runtime and its atomic reference counts.
_FLAGS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_INNER = {"no_cpython_wrapper": True, "pipeline_class": Compiler, **_FLAGS}


@contextmanager
def _configured(name: str, value: object) -> Iterator[None]:
    """Restoring one of numba's globals leaves the user's own numba code alone."""
    previous = getattr(numba.config, name)
    setattr(numba.config, name, value)
    try:
        yield
    finally:
        setattr(numba.config, name, previous)


class _Unvectorising(Compiler):
    def compile_extra(self, function: Any) -> Any:
        with _configured("LOOP_VECTORIZE", False):
            return super().compile_extra(function)


def inner(function: F) -> F:
    """A kernel that only other kernels call. Leaving out its Python wrapper shortens compiling."""
    return cast(F, numba.njit(**_INNER)(function))


def inlined(function: F) -> F:
    """An `inner` kernel so hot that calling it would cost more than its work."""
    return cast(F, numba.njit(forceinline=True, **_INNER)(function))


def entry(function: F, compiler: type = Compiler) -> F:
    """A kernel that Python calls. It is kept on disk between runs where a folder is writable."""
    folder = cache_folder()
    with _configured("CACHE_DIR", str(folder or "")):
        return cast(F, numba.njit(cache=folder is not None, pipeline_class=compiler, **_FLAGS)(function))


def unvectorised_entry(function: F) -> F:
    """An `entry` whose long loops are vectors already. Making vectors of the short ones would slow it."""
    return entry(function, _Unvectorising)


def prepare_compiler() -> None:
    """Does now what loading the first kernel would, which takes longer than the loading."""
    with suppress(AttributeError):
        numba.core.registry.cpu_target.target_context.refresh()
