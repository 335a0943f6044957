"""Autocovariances, by sample moments or by Burg's method, and the forecast rules they imply."""

import numpy as np

from mcsim.kernels.algebra import COLLINEAR, ar_autocovariances, dot, load, step_up
from mcsim.kernels.jit import kernel
from mcsim.kernels.lanes import Array, lanes, matrix, maximum, splat, vector, where


@kernel
def autocovariances(block: Array, centre: bool, lags: int) -> tuple[Array, Array]:
    """γₖ = Σ (zₜ − mean)(zₜ₊ₖ − mean) / T for k = 0 … lags, and the mean (0 unless `centre`)."""
    n, width = block.shape
    gammas, means = np.zeros((lags + 1, width)), np.zeros(width)
    z, gamma, mean, series = lanes(block), lanes(gammas), lanes(means), vector(n)
    for g in range(z.shape[1]):
        mean[g] = load(z, g, series, centre)
        for k in range(lags + 1):
            gamma[k, g] = dot(series, 0, series, k, n - k) / n
    return gammas, means


@kernel
def burg(block: Array, centre: bool, lags: int) -> tuple[Array, Array]:
    """The autocovariances of Burg's AR(lags) fit, scaled to the sample variance, and the mean."""
    n, width = block.shape
    gammas, means = np.zeros((lags + 1, width)), np.zeros(width)
    z, gamma, mean = lanes(block), lanes(gammas), lanes(means)
    ahead, behind = vector(n), vector(n)  # forward and backward prediction errors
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
            ar_autocovariances(partials, k, ar, implied, k)  # lag k must not depend on later stages
            gamma[k, g] = implied[k] / implied[0] * gamma[0, g]
    return gammas, means


@kernel
def solve(gammas: Array, means: Array, penalties: Array, lowest: int, first_lead: int) -> tuple[Array, ...]:
    """Solve Γₚ b = (γₕ, …, γₕ₊ₚ₋₁) for every order and lead, by Levinson's recursion, and keep the best.

    As in `least_squares.fit`; but `penalties` is (window, lead, order), for windows that lie side by side.
    """
    width = gammas.shape[1]
    windows, leads, highest = penalties.shape[0], penalties.shape[1], penalties.shape[2] - 1
    rules = np.zeros((leads, 1 + highest, width))
    orders, variances = np.zeros((leads, width)), np.zeros((leads, width))
    source, mean = lanes(gammas), lanes(means)
    rule, order, variance = lanes(rules), lanes(orders), lanes(variances)
    gamma, ar, steps = vector(gammas.shape[0]), vector(highest), vector(highest)
    filters, precision = matrix(highest, highest), vector(highest)
    for g in range(source.shape[1]):
        load(source, g, gamma, False)
        penalty = penalties[g * windows // source.shape[1]]
        error = gamma[0]
        for p in range(highest):  # the one-step filters orthogonalise the lags, for every lead
            precision[p] = where(error > COLLINEAR * gamma[0], 1.0 / error, np.nan)
            partial = gamma[p + 1]
            for j in range(p):
                filters[p, j] = ar[j]
                partial -= ar[j] * gamma[p - j]
            partial *= precision[p]
            step_up(ar, p, partial)
            error *= 1.0 - partial * partial
        for h in range(first_lead - 1, leads):
            error = gamma[0]
            best, chosen, kept = splat(np.inf), splat(lowest), splat(np.nan)
            for p in range(highest + 1):
                if p > 0:
                    covariance = gamma[h + p]
                    for j in range(p - 1):
                        covariance -= filters[p - 1, j] * gamma[h + p - 1 - j]
                    steps[p - 1] = covariance * precision[p - 1]
                    error = maximum(0.0, error - covariance * steps[p - 1])
                if p >= lowest:
                    better = error * penalty[h, p] < best
                    best = where(better, error * penalty[h, p], best)
                    chosen, kept = where(better, p, chosen), where(better, error, kept)
            total = splat(0.0)
            for j in range(highest):
                weight = where(chosen > j, steps[j], 0.0)
                for p in range(j + 1, highest):
                    weight -= where(chosen > p, steps[p] * filters[p, p - 1 - j], 0.0)
                rule[h, 1 + j, g] = weight
                total += weight
            rule[h, 0, g] = mean[g] * (1.0 - total)
            order[h, g], variance[h, g] = chosen, kept
    return rules, orders, variances
