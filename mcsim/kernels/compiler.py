"""Change how LLVM treats a kernel, where numba's defaults cost time to compile and gain none at run time.

numba optimises each function three times, and does that again in every caller. It also unrolls loops, though one step
on lanes is already several instructions, and most loops are too short to gain. `make bench ONLY=overrides` measures
how much longer a first run takes with those defaults.
"""

from typing import Any

import numba
from llvmlite import binding
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

from mcsim.kernels import waiting

NEWEST_TRIED = (0, 68)  # The class below overrides private methods, so a later numba compiles in its own way.


class _KernelCode(JITCodeLibrary):
    """A function's code is optimised once, together with the helpers that it calls."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        options = binding.create_pipeline_tuning_options(3)
        options.loop_unrolling, options.slp_vectorization = False, False
        builder = binding.create_pass_builder(self._codegen._tm, options)
        builder.getModulePassManager().run(self._final_module, builder)


class Pipeline(Compiler):
    """This compiles a function with the class above, and tells the listeners that it does so."""

    def compile_extra(self, function: Any) -> Any:
        for listener in list(waiting.listeners):
            listener()
        if numba.version_info.short > NEWEST_TRIED:
            return super().compile_extra(function)
        self.state.library = _KernelCode(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)
