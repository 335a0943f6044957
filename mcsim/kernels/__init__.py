"""This package holds the compiled kernels, which take arrays and return arrays.

The last axis of every block is the replication, and its length is a multiple of `WIDTH`.
Submodules load on first use, so that reading a spec never imports numba.
"""

from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from mcsim.kernels import (  # noqa: F401
        arma,
        comparison,
        convolution,
        cross_validation,
        eigen,
        global_random,
        instrumental,
        jit,
        lag_sums,
        least_squares,
        levinson,
        linear_forecasts,
        low_rank,
        moments,
        qml,
        random,
        recursions,
        regression,
        seeding,
        simulate,
        smoothing,
        spectral,
        tails,
        windows,
    )

WIDTH = 16  # One vector value holds this many replications.

CONSTANT, TREND = -1, -2  # In a regression, these stand in place of the number of a series.

# How a fit ended.
OK, SINGULAR, NOT_CONVERGED, NOT_POSITIVE, COLLINEAR_SERIES, OUT_OF_RANGE = range(6)


def __getattr__(name: str) -> ModuleType:
    if name.startswith("_"):
        raise AttributeError(name)
    return import_module(f"{__name__}.{name}")
