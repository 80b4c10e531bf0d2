"""numba's compiler, less the work that kernels do not need. A first call waits half as long for it.

Left alone, numba optimises every function that a kernel calls, makes machine code of it, and does both again
in each caller, and in the callers of those. Here an inner kernel is only translated. The kernel that Python
calls is optimised and made into machine code once, with all of those in it.
"""

import gc
import sys
from functools import cache
from typing import Any

from numba.core import typed_passes, untyped_passes
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import CompilerBase, DefaultPassBuilder, Flags
from numba.core.compiler_machinery import register_pass

from .lowering import KernelLower

_UNUSED_PASSES = (
    untyped_passes.WithLifting,
    untyped_passes.InlineClosureLikes,
    untyped_passes.MakeFunctionToJitFunction,
    untyped_passes.InlineInlinables,
    untyped_passes.FindLiterallyCalls,
    untyped_passes.LiteralUnroll,
    untyped_passes.LiteralPropagationSubPipelinePass,
    typed_passes.NopythonRewrites,
)
"""For Python that no kernel has: `with`, nested functions, comprehensions and expressions of whole arrays."""


class _Library(JITCodeLibrary):  # type: ignore[misc]
    """The code of a kernel that Python calls."""

    counts_references = False

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        if self.counts_references:  # numba's first round is there to remove that counting
            super()._optimize_final_module()
        else:
            passes, builder = self._codegen._module_pass_manager()
            passes.run(self._final_module, builder)


class _InnerLibrary(_Library):
    """The code of an inner kernel, with all that it calls."""

    def finalize(self) -> None:
        for library in dict.fromkeys(self._linking_libraries):
            self._final_module.link_in(library._get_module_for_linking(), preserve=True)
        self._finalized = True


@register_pass(mutates_CFG=True, analysis_only=False)
class _Lowering(typed_passes.NativeLowering):  # type: ignore[misc]
    _name, lowering_class = "pairbp_lowering", KernelLower

    def run_pass(self, state: Any) -> bool:
        inner = state.flags.no_compile = state.flags.no_cpython_wrapper
        kind = _InnerLibrary if inner else _Library
        state.library = kind(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.counts_references = state.flags.nrt
        state.library.enable_object_caching()
        super().run_pass(state)
        if (
            inner
        ):  # numba finds a function's code by its entry point, for which any new built-in method can stand
            state.cr = state.cr._replace(cfunc=object().__dir__)
            state.targetctx.insert_user_function(state.cr.cfunc, state.cr.fndesc, [state.library])
        return True


class _Arguments(tuple[Any, ...]):
    """Types. numba spells them out for its log before every pass, which is slow for a large record."""

    def __str__(self) -> str:
        return f"{len(self)} arguments"


class _Flags(Flags):  # type: ignore[misc]
    """They key a cache that every operator consults. numba's own work out all their defaults each time."""

    def __hash__(self) -> int:
        return len(self._values)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Flags) and self._values == other._values


@cache
def _announce() -> None:
    if sys.stderr is not None and not sys.stderr.closed and sys.stderr.isatty():
        print("pairbp: compiling for this machine, which takes some seconds the first time.", file=sys.stderr)


class Compiler(CompilerBase):  # type: ignore[misc]
    def compile_extra(self, function: Any) -> Any:
        """It makes millions of objects and frees few, so Python's cycle collector waits until it is done."""
        _announce()
        self.state.args, self.state.flags = _Arguments(self.state.args), _Flags(self.state.flags)
        collecting = gc.isenabled()
        gc.disable()
        try:
            return super().compile_extra(function)
        finally:
            if collecting:
                gc.enable()

    def define_pipelines(self) -> list[Any]:
        pipeline = DefaultPassBuilder.define_nopython_pipeline(self.state)
        pipeline.passes = [
            (_Lowering if step is typed_passes.NativeLowering else step, text)
            for step, text in pipeline.passes
            if step not in _UNUSED_PASSES
        ]
        pipeline.finalize()
        return [pipeline]
