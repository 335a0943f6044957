"""Change how LLVM treats a kernel, where numba's defaults cost time to compile and gain none at run time.

numba optimises each helper three times and makes machine code of it, and does it all again in every caller. It also
unrolls loops, though one step on lanes is already several instructions, and most loops are too short to gain.

Without both of the two classes below, a first run takes two fifths longer. They save partly the same work, so each
gains far less while the other is present. `make bench ONLY=overrides` measures that.
"""

from types import SimpleNamespace
from typing import Any

import numba
from llvmlite import binding
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

from mcsim.kernels import waiting

NEWEST_TRIED = (0, 68)  # These classes override private methods, so a later numba compiles in its own way.


class _KernelCode(JITCodeLibrary):
    """A kernel's code is optimised once, together with its helpers."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        options = binding.create_pipeline_tuning_options(3)
        options.loop_unrolling, options.slp_vectorization = False, False
        builder = binding.create_pass_builder(self._codegen._tm, options)
        builder.getModulePassManager().run(self._final_module, builder)


class _HelperCode(_KernelCode):
    """A helper's code is only linked into its callers. So it needs no machine code, and no Python environment."""

    codegen = SimpleNamespace(set_env=lambda name, environment: None)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0


class Pipeline(Compiler):
    """This compiles a function with the classes above, and tells the listeners that it does so."""

    def compile_extra(self, function: Any) -> Any:
        for listener in list(waiting.listeners):
            listener()
        if numba.version_info.short > NEWEST_TRIED:
            return super().compile_extra(function)
        kind = _HelperCode if self.state.flags.no_cpython_wrapper else _KernelCode
        self.state.library = kind(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)
