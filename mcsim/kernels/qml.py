"""Maximise the exact Gaussian likelihood of the subset autoregression zₜ₊ₕ = Σ aⱼ zₜ₊₁₋ⱼ + η, j = 1 … p."""

import numpy as np

from mcsim.kernels import NOT_CONVERGED, bfgs
from mcsim.kernels.algebra import ar_autocovariances, backward, dot, factorise, forward, load, step_up
from mcsim.kernels.bfgs import GRADIENT, INVERSE, STATUS, TRIAL
from mcsim.kernels.jit import helper, kernel
from mcsim.kernels.lanes import Array, Lanes, lanes, log, matrix, splat, vector, where


@helper
def _log_determinant(c: Array, ar: Array, partials: Array, gamma: Array) -> Lanes:
    """Return log |Γ| for the AR polynomial c, or NaN if it is not stationary. `gamma` gets its autocovariances."""
    order = len(c) - 1
    for j in range(order):
        ar[j] = -c[j + 1]
    product, determinant = splat(1.0), splat(1.0)
    for k in range(order - 1, -1, -1):  # This runs Levinson's recursion backwards.
        partial = ar[k]
        partials[k] = partial
        left = where(abs(partial) < 1.0, 1.0 - partial * partial, np.nan)
        product *= left
        determinant *= product
        step_up(ar, k, -partial)
        left = 1.0 / left
        for j in range(k):
            ar[j] *= left
    ar_autocovariances(partials, order, ar, gamma, order)
    return -log(determinant)


@helper
def _sums(series: Array, lags: Array, products: Array, toeplitz: Array, ends: Array) -> None:
    """Find Box and Jenkins's matrix D, for which the exact sum of squares is c′Dc, and the terms that a mean adds."""
    n = len(series)
    for i in range(len(lags)):
        total = splat(0.0)
        for t in range(lags[i]):
            total += series[t] + series[n - 1 - t]
        ends[i] = total
        for j in range(i + 1):
            gap, cut = lags[i] - lags[j], lags[j]
            whole = toeplitz[i - 2, j - 2] if j > 1 else dot(series, 0, series, gap, n - gap)
            if j > 0:
                toeplitz[i - 1, j - 1] = whole
            whole -= dot(series, 0, series, gap, cut) + dot(series, n - cut, series, n - cut - gap, cut)
            products[i, j], products[j, i] = whole, whole


@helper
def _begin(search: Array, products: Array, lower: Array, column: Array) -> None:
    """Start from the Yule–Walker solution and its curvature."""
    order = len(column)
    for i in range(order):
        column[i] = products[1 + i, 0]
    forward(lower, order, column)
    backward(lower, order, splat(order), column)
    left = products[0, 0]
    for i in range(order):
        search[TRIAL, i] = column[i]
        left -= column[i] * products[1 + i, 0]
    bfgs.restart(search, 0.0)
    for i in range(order):
        for j in range(order):
            column[j] = 0.5 * left if i == j else splat(0.0)
        forward(lower, order, column)
        backward(lower, order, splat(order), column)
        for j in range(order):
            search[INVERSE + i, j] = column[j]


@kernel
def fit(block: Array, centre: bool, lags: Array, barriers: Array) -> tuple[Array, Array, Array]:
    """Minimise log S + log |Γ| / T over the stationary region, with the mean concentrated out.

    `lags` is (0, h, h + 1, …, h + p − 1). log |Γ| is also the barrier at the region's edge, and gets each weight
    in `barriers` in turn, ending with 1 / T. It returns the forecast coefficients (1, 1 + p, replication),
    S / T and the status.
    """
    n, width = block.shape
    order, span = len(lags) - 1, lags[-1]
    coefficients, variances, statuses = np.zeros((1, 1 + order, width)), np.zeros(width), np.zeros(width)
    z, coefficient, variance, status = lanes(block), lanes(coefficients), lanes(variances), lanes(statuses)
    series, ends, column = vector(n), vector(order + 1), vector(order)
    products, toeplitz, lower = matrix(order + 1, order + 1), matrix(order, order), matrix(order, order)
    c, ar, partials, gamma = vector(span + 1), vector(span), vector(span), vector(span + 1)
    search = bfgs.start(order)
    c[0] = 1.0
    for g in range(z.shape[1]):
        sample_mean = load(z, g, series, centre)
        _sums(series, lags, products, toeplitz, ends)
        factorise(toeplitz, order, lower)
        _begin(search, products, lower, column)
        stage = 0
        while True:  # The last pass evaluates the optimum itself.
            total, moment, edge = splat(1.0), splat(0.0), splat(0.0)
            for i in range(1, order + 1):
                c[lags[i]] = -search[TRIAL, i - 1]
                total += c[lags[i]]
                moment += lags[i] * c[lags[i]]
                edge += ends[i] * c[lags[i]]
            mean = -edge / (n * total - 2.0 * moment) if centre else splat(0.0)
            squares = splat(0.0)
            for i in range(order + 1):
                half = mean * (edge + total * ends[i] + mean * ((n - lags[i]) * total - moment))
                for j in range(order + 1):
                    half += products[i, j] * c[lags[j]]
                squares += half * c[lags[i]]
                if i > 0:
                    column[i - 1] = half
            determinant = _log_determinant(c, ar, partials, gamma)
            if stage == len(barriers):
                break
            value = log(squares / products[0, 0]) + determinant * barriers[stage]
            for i in range(1, order + 1):
                # The score has mean zero, which gives the determinant's derivative in closed form.
                slope = splat(0.0)
                for j in range(1, order + 1):
                    slope += lags[j] * c[lags[j]] * gamma[abs(i - j)]
                search[GRADIENT, i - 1] = -2.0 * (column[i - 1] / squares + slope * barriers[stage])
            if not bfgs.advance(search, value):
                stage += 1
                if stage < len(barriers):
                    bfgs.resume(search)
        coefficient[0, 0, g] = (sample_mean + mean) * total
        for i in range(order):
            coefficient[0, 1 + i, g] = search[TRIAL, i]
        variance[g], status[g] = squares / n, search[STATUS, 0]
        if len(barriers) == 1:  # A model with far more variance than the sample is stuck at the edge, not at a peak.
            status[g] = where(gamma[0] * squares < 1e3 * products[0, 0], status[g], NOT_CONVERGED)
    return coefficients, variances, statuses
