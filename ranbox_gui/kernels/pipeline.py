"""numba's compiler, without the work that these kernels do not need. That halves the wait for a first search.

numba optimises every function and makes machine code of it, and does both again for each caller that takes it in.
Here an inner kernel stays plain LLVM, and each entry is optimised once, with all that it calls.
"""

from types import SimpleNamespace
from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler, DefaultPassBuilder
from numba.core.compiler_machinery import register_pass
from numba.core.lowering import Lower
from numba.core.typed_passes import NativeLowering

from ranbox_gui.kernels.shortcuts import quick_typing

_IDLE_PASSES = {
    "WithLifting", "InlineClosureLikes", "MakeFunctionToJitFunction", "InlineInlinables", "NopythonRewrites",
    "FindLiterallyCalls", "LiteralUnroll", "RewriteDynamicRaises", "RewriteSemanticConstants", "DeadBranchPrune",
}  # fmt: skip
"""No kernel has a `with`, a closure, a `raise`, arithmetic on whole arrays, or a branch that depends on a type."""


class _Library(JITCodeLibrary):
    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout


class _InnerLibrary(_Library):
    codegen: Any = SimpleNamespace(set_env=lambda *_: None)
    """There is no machine code to give a Python environment to."""

    def finalize(self) -> None:
        self._finalized = True


class _EntryLibrary(_Library):
    def add_linking_library(self, library: Any) -> None:
        if library not in self._linking_libraries:
            super().add_linking_library(library)
            if isinstance(library, _InnerLibrary):
                for callee in library._linking_libraries:
                    self.add_linking_library(callee)

    def _optimize_final_module(self) -> None:
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)


class _Lower(Lower):
    def delvar(self, name: str) -> None:
        """Without reference counts, a value that is no longer used needs no clearing."""


@register_pass(mutates_CFG=True, analysis_only=False)
class _Lowering(NativeLowering):
    _name = "ranbox_lowering"
    lowering_class: Any = _Lower


class QuickCompiler(Compiler):
    def define_pipelines(self) -> list[Any]:
        state = self.state
        kind = _InnerLibrary if state.flags.no_cpython_wrapper else _EntryLibrary
        state.library = kind(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.enable_object_caching()
        state.typingctx = quick_typing(state.typingctx)
        manager = DefaultPassBuilder.define_nopython_pipeline(state)
        manager.passes = [
            (_Lowering if step is NativeLowering else step, title)
            for step, title in manager.passes
            if step.__name__ not in _IDLE_PASSES
        ]
        manager.finalize()
        return [manager]
