"""Estimate autocovariances by sample moments or by Burg's method, and find the forecasts that they imply."""

import numpy as np

from mcsim.kernels.algebra import COLLINEAR, ar_autocovariances, dot, load, step_up, two_dots
from mcsim.kernels.aligned import zeros
from mcsim.kernels.jit import kernel
from mcsim.kernels.lanes import Array, lane_max, lanes, matrix, maximum, prefetch, splat, vector, where


@kernel
def autocovariances(block: Array, centre: bool, lags: int) -> tuple[Array, Array]:
    """Return γₖ = Σ (zₜ − mean)(zₜ₊ₖ − mean) / T as (k = 0 … lags, replication), and the mean, or 0 unless `centre`."""
    n, width = block.shape
    gammas, means = zeros((lags + 1, width)), zeros((width,))
    z, gamma, mean, series = lanes(block), lanes(gammas), lanes(means), vector(n + 1)  # The series ends in a zero.
    for g in range(z.shape[1]):
        mean[g] = load(z, g, series, centre)
        for k in range(0, lags + 1, 2):
            this, following = two_dots(series, 0, series, k, n - k)
            gamma[min(k + 1, lags), g] = following / n
            gamma[k, g] = this / n
    return gammas, means


@kernel
def burg(block: Array, centre: bool, lags: int) -> tuple[Array, Array]:
    """Return the autocovariances (lag, replication) of Burg's AR(lags), scaled to the sample variance, and the mean."""
    n, width = block.shape
    gammas, means = zeros((lags + 1, width)), zeros((width,))
    z, gamma, mean = lanes(block), lanes(gammas), lanes(means)
    ahead, behind = vector(n), vector(n)  # These are the forward and backward prediction errors.
    partials, ar, implied = vector(lags), vector(lags), vector(lags + 1)
    for g in range(z.shape[1]):
        mean[g] = load(z, g, ahead, centre)
        for t in range(n):
            behind[t] = ahead[t]
        gamma[0, g] = dot(ahead, 0, ahead, 0, n) / n
        for k in range(1, lags + 1):
            squares = dot(ahead, k, ahead, k, n - k) + dot(behind, 0, behind, 0, n - k)
            partial = 2.0 * dot(ahead, k, behind, 0, n - k) / squares
            for t in range(n - k):
                a, b = ahead[t + k], behind[t]
                ahead[t + k], behind[t] = a - partial * b, b - partial * a
            partials[k - 1] = partial
            ar_autocovariances(partials, k, ar, implied, k)  # Lag k must not depend on later stages.
            gamma[k, g] = implied[k] / implied[0] * gamma[0, g]
    return gammas, means


@kernel
def solve(gammas: Array, means: Array, penalties: Array, lowest: int, first_lead: int) -> tuple[Array, ...]:
    """Solve Γₚ b = (γₕ, …, γₕ₊ₚ₋₁) for every order and lead, by Schur's recursion, and keep the best.

    As in `least_squares.fit`; but `penalties` is (window, lead, order), for windows that lie side by side.
    """
    width = gammas.shape[1]
    windows, leads, highest = penalties.shape[0], penalties.shape[1], penalties.shape[2] - 1
    coefficients = zeros((leads, 1 + highest, width))
    orders, variances = zeros((leads, width)), zeros((leads, width))
    source, mean = lanes(gammas), lanes(means)
    coefficient, order, variance = lanes(coefficients), lanes(orders), lanes(variances)
    lags = highest + leads - 1
    ar, steps, precision = vector(highest), vector(highest), vector(highest)
    filters, covariances = matrix(highest, highest), matrix(leads, highest)
    # These are the covariances of the two one-step errors with the series.
    ahead, behind = vector(lags + 1), vector(lags + 1)
    for g in range(source.shape[1]):
        penalty, total_variance = penalties[g * windows // source.shape[1]], source[0, g]
        for k in range(lags + 1):
            ahead[k], behind[k] = source[k, g], source[k, g]
            prefetch(source, k, g + 1)
        for p in range(highest):  # The one-step filters orthogonalise the lags, for every lead.
            is_regular = behind[0] > COLLINEAR * total_variance
            precision[p] = where(is_regular, 1.0 / behind[0], np.nan)
            for j in range(p):
                filters[p, j] = where(is_regular, ar[j], 0.0)
            for h in range(leads):
                covariances[h, p] = ahead[p + 1 + h]
            partial = ahead[p + 1] * precision[p]
            step_up(ar, p, partial)
            for k in range(lags - p):
                a, b = ahead[np.uint64(p + 1 + k)], behind[k]
                ahead[np.uint64(p + 1 + k)], behind[k] = a - partial * b, b - partial * a
        for h in range(first_lead - 1, leads):
            error = total_variance
            best, chosen, kept = splat(np.inf), splat(lowest), splat(np.nan)
            for p in range(highest + 1):
                if p > 0:
                    steps[p - 1] = covariances[h, p - 1] * precision[p - 1]
                    error = maximum(0.0, error - covariances[h, p - 1] * steps[p - 1])
                if p >= lowest:
                    better = error * penalty[h, p] < best
                    best = where(better, error * penalty[h, p], best)
                    chosen, kept = where(better, p, chosen), where(better, error, kept)
            total, used = splat(0.0), int(lane_max(chosen))
            for j in range(used):
                steps[j] = where(chosen > j, steps[j], 0.0)
            for j in range(used):
                weight = steps[j]
                for p in range(j + 1, used):
                    weight -= steps[np.uint64(p)] * filters[np.uint64(p), np.uint64(p - 1 - j)]
                coefficient[h, 1 + j, g] = weight
                prefetch(coefficient, h * (1 + highest) + 1 + j, g + 1)
                total += weight
            coefficient[h, 0, g] = mean[g] * (1.0 - total)
            order[h, g], variance[h, g] = chosen, kept
    return coefficients, orders, variances
