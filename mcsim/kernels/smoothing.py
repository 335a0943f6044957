"""Fit simple exponential smoothing, which has β = 0 and no slope, and Holt's linear method."""

import numpy as np

from mcsim.kernels import NOT_CONVERGED, bfgs
from mcsim.kernels.algebra import dot, load
from mcsim.kernels.bfgs import BEST, GRADIENT, NUDGE, STATUS, TRIAL, VALUE, bounded
from mcsim.kernels.jit import helper, inline, kernel
from mcsim.kernels.lanes import Array, Lanes, lanes, log, splat, vector, where


@helper
def _smooth(series: Array, alpha: Lanes, beta: Lanes, trend: int, lead: int) -> tuple[Lanes, Lanes]:
    """Return the forecast `lead` steps past the end, and the mean squared error of those made inside the sample."""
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
def _objective(series: Array, a: Lanes, b: Lanes, bounds: Array, trend: int, lead: int, floor: Lanes) -> Lanes:
    return log(_smooth(series, _constant(a, bounds, 0), _constant(b, bounds, 1), trend, lead)[1] + floor)


@helper
def _descend(search: Array, series: Array, bounds: Array, trend: int, lead: int, floor: Lanes) -> None:
    bfgs.restart(search, 0.125)
    while True:
        a, b = search[TRIAL, 0], search[TRIAL, 1]
        value = _objective(series, a, b, bounds, trend, lead, floor)
        search[GRADIENT, 0] = (_objective(series, a + NUDGE, b, bounds, trend, lead, floor) - value) / NUDGE
        if trend:
            search[GRADIENT, 1] = (_objective(series, a, b + NUDGE, bounds, trend, lead, floor) - value) / NUDGE
        if not bfgs.advance(search, value):
            return


@kernel
def fit(block: Array, bounds: Array, trend: int, lead: int, starts: Array) -> tuple[Array, Array]:
    """Return the (α, β) within `bounds` that have the least error at this lead, as (2, replication), and the status.

    The error can have several valleys, so it descends once from the best of each set in `starts`.
    """
    n, width = block.shape
    constants, statuses = np.zeros((2, width)), np.zeros(width)
    z, constant, status = lanes(block), lanes(constants), lanes(statuses)
    series, search = vector(n), bfgs.start(bounds.shape[0])
    for g in range(z.shape[1]):
        load(z, g, series, True)
        # With this floor, a perfect fit has a finite and flat logarithm.
        floor = 1e-300 + 1e-14 * dot(series, 0, series, 0, n) / n
        best = splat(np.inf)
        for attempt in range(starts.shape[0]):
            least = splat(np.inf)
            for k in range(starts.shape[1]):
                a, b = splat(starts[attempt, k, 0]), splat(starts[attempt, k, 1])
                value = _objective(series, a, b, bounds, trend, lead, floor)
                search[TRIAL, 0] = where(value < least, a, search[TRIAL, 0])
                search[TRIAL, 1] = where(value < least, b, search[TRIAL, 1])
                least = where(value < least, value, least)
            _descend(search, series, bounds, trend, lead, floor)
            better = search[VALUE, 0] < best - 1e-9
            best = where(better, search[VALUE, 0], best)
            status[g] = where(better, search[STATUS, 0], status[g])
            for i in range(2):
                constant[i, g] = where(better, _constant(search[BEST, i], bounds, i), constant[i, g])
        status[g] = where(best < np.inf, status[g], NOT_CONVERGED)
    return constants, statuses


@kernel
def predict(block: Array, constants: Array, trend: int, lead: int) -> Array:
    """Return each replication's forecast from the end of a block (time, replication)."""
    n, width = block.shape
    forecasts = np.zeros(width)
    z, constant, forecast, series = lanes(block), lanes(constants), lanes(forecasts), vector(n)
    for g in range(z.shape[1]):
        load(z, g, series, False)
        forecast[g] = _smooth(series, constant[0, g], constant[1, g], trend, lead)[0]
    return forecasts
