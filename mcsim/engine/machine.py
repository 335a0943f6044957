"""Describe what, besides mcsim's own code, can change the last bits of a result."""

import os
import platform
from functools import cache

import numpy as np


@cache
def machine() -> str:
    """Describe the numerical libraries and the CPU of this process, in one line."""
    import llvmlite.binding
    import numba
    import scipy

    blas = np.show_config("dicts").get("Build Dependencies", {}).get("blas", {})
    parts = {
        "NumPy": np.__version__,
        "BLAS": f"{blas.get('name', 'unknown')} {blas.get('version', '')} {os.environ.get('OPENBLAS_CORETYPE', '')}",
        "SciPy": scipy.__version__,
        "numba": numba.__version__,
        "C library": " ".join(platform.libc_ver()).strip() or platform.system(),
        "CPU": f"{platform.machine()} {llvmlite.binding.get_host_cpu_name()}",
    }
    return ", ".join(f"{name} {version.strip()}" for name, version in parts.items())
