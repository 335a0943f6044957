"""Fit, check and forecast ARMA models. A fitted model is (mean, partial autocorrelations…) by replication."""

import numpy as np

from mcsim.kernels import NOT_CONVERGED, OK, WIDTH, bfgs
from mcsim.kernels.algebra import load
from mcsim.kernels.aligned import zeros
from mcsim.kernels.arma_filter import Model, allocate, next_value, run, run_conditional
from mcsim.kernels.bfgs import BEST, GRADIENT, NUDGE, RUNNING, STATUS, TRIAL, VALUE, bounded
from mcsim.kernels.jit import allocator, helper, kernel
from mcsim.kernels.lanes import Array, Lanes, lanes, log, splat, sqrt, vector, where

ML, ULS, CSS = 0, 1, 2
WIDE_NUDGE = 2e-5  # This is the step of a central difference.
EDGE = 1 - 1e-6  # This factor keeps every root strictly outside the unit circle.


@helper
def _objective(model: Model, free: Array, series: Array, centre: bool, method: int) -> tuple[Lanes, ...]:
    """Return log σ̂², to which the likelihood adds log |Γ| / T. Also return σ̂² and the mean."""
    n = len(series)
    for i in range(len(free)):
        model.partials[i] = EDGE * bounded(free[i])
    if method == CSS:
        squares, mean = run_conditional(model, series, n, centre)
        return log(squares / (n - model.p)), squares / (n - model.p), mean
    squares, mean, determinant = run(model, series, n, centre)
    value = log(squares / n)
    if method == ML:
        value += log(determinant) / n
    return value, squares / n, mean


@helper
def _step(search: Array, model: Model, free: Array, series: Array, centre: bool, method: int, central: bool) -> None:
    """Do one round of the search, with the gradient by forward or central differences."""
    for i in range(len(free)):
        free[i] = search[TRIAL, i]
    value = _objective(model, free, series, centre, method)[0]
    for i in range(len(free)):
        free[i] = search[TRIAL, i] + (WIDE_NUDGE if central else NUDGE)
        above = _objective(model, free, series, centre, method)[0]
        search[GRADIENT, i] = (above - value) / NUDGE
        if central:
            free[i] = search[TRIAL, i] - WIDE_NUDGE
            search[GRADIENT, i] = (above - _objective(model, free, series, centre, method)[0]) / (2 * WIDE_NUDGE)
        free[i] = search[TRIAL, i]
    bfgs.advance(search, value)


@helper
def _copy_lane(target: Array, to: int, source: Array, lane: int) -> None:
    """Copy one lane into another. Both arrays hold plain numbers, flat in (entry, lane) order."""
    for i in range(0, len(target), WIDTH):
        target[i + to] = source[i + lane]


@allocator
def _descend(searches: Array, centred: Array, model: Model, centre: bool, method: int, central: bool) -> None:
    """Take every search to its end. They differ tenfold in length, so a lane that finishes one takes up the next.

    Both arrays are plain, with a first axis for the group; the groups of `centred` repeat for each attempt.
    """
    search, series = zeros(searches.shape[1:]), zeros(centred.shape[1:])
    free, held = vector(model.p + model.q), np.zeros(WIDTH, np.int64)
    total, taken, finished = len(searches) * WIDTH, 0, 0
    while finished < total:
        for lane in range(WIDTH):
            if search[STATUS, lane] != RUNNING and taken < total:
                for row in range(len(search)):
                    _copy_lane(search[row], lane, searches[taken // WIDTH, row], taken % WIDTH)
                _copy_lane(series, lane, centred[taken // WIDTH % len(centred)], taken % WIDTH)
                held[lane], taken = taken, taken + 1
        _step(lanes(search), model, free, lanes(series), centre, method, central)
        for lane in range(WIDTH):
            if search[STATUS, lane] != RUNNING and held[lane] >= 0:
                for row in range(len(search)):
                    _copy_lane(searches[held[lane] // WIDTH, row], held[lane] % WIDTH, search[row], lane)
                held[lane], finished = -1, finished + 1


@kernel
def fit(block: Array, p: int, q: int, centre: bool, method: int, starts: Array) -> tuple[Array, Array]:
    """Descend once from the best of each set in `starts` (set, candidate, parameter), and keep the best end.

    It returns the models, and (objective, residual variance, status) by replication.
    """
    n, width = block.shape
    groups = width // WIDTH
    models, outcomes = zeros((1 + p + q, width)), zeros((3, width))
    z, fitted, outcome = lanes(block), lanes(models), lanes(outcomes)
    centred = zeros((groups, n * WIDTH))
    searches = zeros((len(starts) * groups, bfgs.INVERSE + p + q, max(p + q, 1) * WIDTH))
    series, every, free, model = lanes(centred), lanes(searches), vector(p + q), allocate(p, q, n)
    for k in range(len(every)):
        attempt, g, search, least = k // groups, k % groups, every[k], splat(np.inf)
        fitted[0, g] = load(z, g, series[g], centre)
        for candidate in range(starts.shape[1]):
            for i in range(p + q):
                free[i] = starts[attempt, candidate, i]
            value = _objective(model, free, series[g], centre, method)[0]
            for i in range(p + q):
                search[TRIAL, i] = where(value < least, free[i], search[TRIAL, i])
            least = where(value < least, value, least)
        bfgs.restart(search, 0.125)
    # Forward differences are cheap; central ones then finish, since near a unit root the first are too rough.
    for central in (False, True):
        for k in range(len(every)):
            bfgs.resume(every[k])
        _descend(searches, centred, model, centre, method, central)
    for g in range(groups):
        best = splat(np.inf)
        for k in range(g, len(every), groups):
            better = (every[k, STATUS, 0] == OK) & (every[k, VALUE, 0] < best)
            best = where(better, every[k, VALUE, 0], best)
            for i in range(p + q):
                free[i] = where(better, every[k, BEST, i], free[i])
        outcome[0, g], outcome[1, g], mean = _objective(model, free, series[g], centre, method)
        outcome[2, g] = where(best < np.inf, OK, NOT_CONVERGED)
        fitted[0, g] += mean
        for i in range(p + q):
            fitted[1 + i, g] = model.partials[i]
    return models, outcomes


@kernel
def predict(block: Array, models: Array, p: int, leads: int) -> tuple[Array, Array, Array]:
    """Return the exact forecasts, the standardised residuals and the coefficients (ar…, ma…).

    They are (lead, replication), (time, replication) and (p + q, replication). The forecasts start at the block's end.
    """
    n, width = block.shape
    q = len(models) - 1 - p
    forecasts, residuals = np.empty((leads, width)), np.empty((n, width))
    coefficients = np.empty((p + q, width))
    z, fitted, forecast, residual = lanes(block), lanes(models), lanes(forecasts), lanes(residuals)
    coefficient, series, model = lanes(coefficients), vector(n), allocate(p, q, n)
    state = model.state
    for g in range(z.shape[1]):
        for i in range(p + q):
            model.partials[i] = fitted[1 + i, g]
        for t in range(n):
            series[t] = z[t, g] - fitted[0, g]
        run(model, series, n, p < 0)  # It is never centred, but a literal False would compile the filter a second time.
        for t in range(n):
            residual[t, g] = model.errors[t] / sqrt(model.variances[t])
        for i in range(p + q):
            coefficient[i, g] = model.ar[i] if i < p else model.ma[1 + i - p]
        for h in range(leads):
            forecast[h, g] = fitted[0, g] + state[0]
            beyond = next_value(model.ar, state, len(state))
            for i in range(len(state) - 1):
                state[i] = state[i + 1]
            state[len(state) - 1] = beyond
    return forecasts, residuals, coefficients
