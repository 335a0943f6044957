"""A process, two estimators and a loss, each one function."""

from typing import Annotated

import numba
import numpy as np
from pydantic import Field

import mcsim


@mcsim.dgp
def switching_mean(length, rng, stay: Annotated[float, Field(ge=0, le=1)] = 0.95, gap: float = 3.0):
    """White noise around a mean that jumps between 0 and `gap`."""
    jumps = rng.random(length) > stay
    return gap * ((rng.integers(2) + np.cumsum(jumps)) % 2) + rng.standard_normal(length)


@mcsim.estimator
def recent_median(series, horizon, window: Annotated[int, Field(ge=1)] = 5):
    """Plain NumPy, on one series at a time."""
    return np.full(horizon, np.median(series[-window:]))


@mcsim.estimator(block=True)
@numba.njit
def recent_mean(series, horizon, window: Annotated[int, Field(ge=1)] = 5):
    """A numba kernel, on a block of (time, replication)."""
    recent = series[-window:]
    forecasts = np.zeros((horizon, series.shape[1]))
    for h in range(horizon):
        for t in range(len(recent)):
            for r in range(series.shape[1]):
                forecasts[h, r] += recent[t, r] / len(recent)
    return forecasts


@mcsim.measure(block=True)
def pinball(error, tau: Annotated[float, Field(gt=0, lt=1)] = 0.5):
    """The loss that the tau-quantile minimises."""
    return np.maximum(tau * error, (tau - 1) * error)
