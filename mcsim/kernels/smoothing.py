"""Exponential smoothing, simple (β = 0 and no slope) and Holt's linear method."""

import numpy as np

from mcsim.kernels import bfgs
from mcsim.kernels.algebra import load
from mcsim.kernels.bfgs import BEST, GRADIENT, NUDGE, STATUS, TRIAL, bounded
from mcsim.kernels.jit import helper, inline, kernel
from mcsim.kernels.lanes import Array, Lanes, lanes, log, splat, vector, where


@helper
def _smooth(series: Array, alpha: Lanes, beta: Lanes, trend: int, lead: int) -> tuple[Lanes, Lanes]:
    """The forecast `lead` steps past the end, and the mean squared error of those made inside the sample."""
    n = len(series)
    level = series[trend]
    slope = series[trend] - series[0]
    squares, gain = splat(0.0), alpha * beta
    for t in range(trend + 1, n):
        if t - 1 + lead < n:
            error = series[t - 1 + lead] - level - lead * slope
            squares += error * error
        error = series[t] - level - slope
        level += slope + alpha * error
        slope += gain * error
    return level + lead * slope, squares / (n - trend - lead)


@inline
def _constant(free: Lanes, bounds: Array, i: int) -> Lanes:
    return bounds[i, 0] + (bounds[i, 1] - bounds[i, 0]) * 0.5 * (1.0 + bounded(free))


@helper
def _objective(series: Array, a: Lanes, b: Lanes, bounds: Array, trend: int, lead: int) -> Lanes:
    return log(_smooth(series, _constant(a, bounds, 0), _constant(b, bounds, 1), trend, lead)[1])


@kernel
def fit(block: Array, bounds: Array, trend: int, lead: int, starts: Array) -> tuple[Array, Array]:
    """The (α, β) within `bounds` with the least in-sample error at this lead, and the status."""
    n, width = block.shape
    constants, statuses = np.zeros((2, width)), np.zeros(width)
    z, constant, status = lanes(block), lanes(constants), lanes(statuses)
    series, search = vector(n), bfgs.start(bounds.shape[0])
    for g in range(z.shape[1]):
        load(z, g, series, True)
        least = splat(np.inf)
        for k in range(len(starts)):
            value = _objective(series, splat(starts[k, 0]), splat(starts[k, 1]), bounds, trend, lead)
            for i in range(2):
                search[TRIAL, i] = where(value < least, starts[k, i], search[TRIAL, i])
            least = where(value < least, value, least)
        bfgs.restart(search, 0.5)
        while True:
            a, b = search[TRIAL, 0], search[TRIAL, 1]
            value = _objective(series, a, b, bounds, trend, lead)
            search[GRADIENT, 0] = (_objective(series, a + NUDGE, b, bounds, trend, lead) - value) / NUDGE
            if trend:
                search[GRADIENT, 1] = (_objective(series, a, b + NUDGE, bounds, trend, lead) - value) / NUDGE
            if not bfgs.advance(search, value):
                break
        for i in range(2):
            constant[i, g] = _constant(search[BEST, i], bounds, i)
        status[g] = search[STATUS, 0]
    return constants, statuses


@kernel
def predict(block: Array, constants: Array, trend: int, lead: int) -> Array:
    """The forecast from the end of a block."""
    n, width = block.shape
    forecasts = np.zeros(width)
    z, constant, forecast, series = lanes(block), lanes(constants), lanes(forecasts), vector(n)
    for g in range(z.shape[1]):
        load(z, g, series, False)
        forecast[g] = _smooth(series, constant[0, g], constant[1, g], trend, lead)[0]
    return forecasts
