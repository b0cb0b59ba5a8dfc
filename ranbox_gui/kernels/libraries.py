"""Spares the compiler work that kernels do not need. Should numba rename these parts, compiling is only slower."""

import copy
from contextlib import suppress
from typing import Any

from llvmlite import binding
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

_IDLE_PASSES = {"inline_closure_likes", "nopython_rewrites", "inline_overloads"}
"""They look for closures, array expressions and overloads to inline, of which kernels have none."""


class OptimisedOnce(JITCodeLibrary):
    """numba optimises each function and then the whole twice, for reference counts that kernels do not have."""

    vectorises = True

    def _optimize_functions(self, module: Any) -> None:
        with suppress(AttributeError):
            module.data_layout, passes = self._codegen._data_layout, binding.create_new_module_pass_manager()
            passes.add_sroa_pass()
            passes.add_simplify_cfg_pass()
            passes.add_instruction_combine_pass()
            passes.run(module, self._codegen._pass_builder())
            return
        super()._optimize_functions(module)

    def _optimize_final_module(self) -> None:
        with suppress(AttributeError):
            options = binding.create_pipeline_tuning_options(speed_level=3)
            # Most loops are over a few slots or vectors. Unrolled, they compile slower and run no faster.
            options.loop_unrolling = options.loop_interleaving = False
            options.loop_vectorization = self.vectorises
            builder = binding.create_pass_builder(self._codegen._tm, options)
            builder.getModulePassManager().run(self._final_module, builder)
            return
        super()._optimize_final_module()


class Unvectorised(OptimisedOnce):
    """Where the long loops are vectors already, making vectors of the short ones only slows them."""

    vectorises = False


class OnlyLinked(OptimisedOnce):
    """numba would optimise each inner kernel and make machine code of it, and then again within every caller."""

    def _optimize_final_module(self) -> None:
        self._shared_module = self._final_module.clone()
        for module, linkage in (
            (self._shared_module, "linkonce_odr"),
            (self._final_module, "available_externally"),
        ):
            for function in module.functions:
                if not function.is_declaration:
                    function.linkage = linkage


def _without_idle_passes(pipeline: Any) -> Any:
    """A copy, so that a failure halfway leaves numba's own whole."""
    shorter = copy.copy(pipeline)
    shorter.passes = [each for each in pipeline.passes if each[0].name() not in _IDLE_PASSES]
    shorter.finalize()
    return shorter


def compiler_with(library: type[JITCodeLibrary]) -> type[Compiler]:
    class WithLibrary(Compiler):
        def define_pipelines(self) -> Any:
            self.state.library = library(self.state.targetctx.codegen(), self.state.func_id.func_qualname)
            self.state.library.enable_object_caching()
            pipelines = super().define_pipelines()
            with suppress(AttributeError, TypeError):
                return [_without_idle_passes(each) for each in pipelines]
            return pipelines

    return WithLibrary
