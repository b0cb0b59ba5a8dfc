"""The decorators that compile kernels."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

from ranbox_gui.kernels import bundles  # noqa: F401
from ranbox_gui.kernels.cache import cache_folder

F = TypeVar("F", bound=Callable[..., Any])

# Kernels allocate nothing, so they can do without numba's runtime and its atomic reference counts.
_FLAGS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


class _OnlyLinked(JITCodeLibrary):
    """numba would optimise each inner kernel and make machine code of it, and then again within every caller.

    Should numba rename this method, that is all that happens.
    """

    def _optimize_final_module(self) -> None:
        self._shared_module = self._final_module.clone()
        for module, linkage in (
            (self._shared_module, "linkonce_odr"),
            (self._final_module, "available_externally"),
        ):
            for function in module.functions:
                if not function.is_declaration:
                    function.linkage = linkage


class _InnerCompiler(Compiler):
    def define_pipelines(self) -> Any:
        self.state.library = _OnlyLinked(self.state.targetctx.codegen(), self.state.func_id.func_qualname)
        return super().define_pipelines()


_INNER = {"no_cpython_wrapper": True, "pipeline_class": _InnerCompiler, **_FLAGS}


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
