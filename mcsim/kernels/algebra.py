"""Define the small steps of linear algebra and of polynomials that the fitting kernels share."""

import numpy as np

from mcsim.kernels.jit import helper, inline
from mcsim.kernels.lanes import Array, Lanes, maximum, minimum, prefetch, splat, where

# A pivot this small beside its diagonal entry is rounding error: the column is collinear.
COLLINEAR = 1e-13


@inline
def dot(a: Array, i: int, b: Array, j: int, count: int) -> Lanes:
    """Return Σ a[i + t] · b[j + t] over t < count."""
    total = splat(0.0)
    for t in range(count):
        total += a[np.uint64(i + t)] * b[np.uint64(j + t)]  # With a signed index, numba would check for wrap-around.
    return total


@inline
def two_dots(a: Array, i: int, b: Array, j: int, count: int) -> tuple[Lanes, Lanes]:
    """Return `dot` from b[j] and from b[j + 1]. Loads limit its speed, and the two sums share all of theirs."""
    first, second, earlier = splat(0.0), splat(0.0), b[np.uint64(j)]
    for t in range(count):
        value, later = a[np.uint64(i + t)], b[np.uint64(j + 1 + t)]
        first += value * earlier
        second += value * later
        earlier = later
    return first, second


@inline
def typical(block: Array, t: int, g: int) -> Lanes:
    """Return a value to centre on. It is the median of the three up to time t, so that it is not an outlier."""
    a, b, c = block[t, g], block[max(t - 1, 0), g], block[max(t - 2, 0), g]
    return maximum(minimum(a, b), minimum(maximum(a, b), c))


@inline
def load(block: Array, g: int, series: Array, centre: bool) -> Lanes:
    """Copy group g of a block into `series`, less its mean if asked. Return what was subtracted."""
    n = block.shape[0]
    mean = splat(0.0)
    for t in range(n):
        series[t] = block[t, g]
        prefetch(block, t, g + 1)
        mean += series[t]
    if not centre:
        return splat(0.0)
    mean /= n
    for t in range(n):
        series[t] -= mean
    return mean


@helper
def factorise(gram: Array, size: int, lower: Array) -> None:
    """Factor gram = L D L′ from its lower triangle. `lower` gets L below the diagonal and 1/D on it.

    A collinear column gets NaN, which spoils the solutions that use it and no smaller one.
    """
    for i in range(size):
        pivot = gram[i, i]
        for j in range(i):
            value = gram[i, j]
            for k in range(j):
                value -= lower[j, k] * lower[k, i]
            lower[j, i] = value  # L·D is kept above the diagonal.
            lower[i, j] = value * lower[j, j]
            pivot -= value * lower[i, j]
        lower[i, i] = where(pivot > COLLINEAR * gram[i, i], 1.0 / pivot, np.nan)


@inline
def forward(lower: Array, size: int, values: Array) -> None:
    """Replace `values` by L⁻¹ values."""
    for i in range(size):
        value = values[i]
        for j in range(i):
            value -= lower[i, j] * values[j]
        values[i] = value


@inline
def backward(lower: Array, size: int, used: Lanes, values: Array) -> None:
    """Replace `values` by (D L′)⁻¹ values. Each lane has only its first `used` unknowns, and the rest become 0."""
    for i in range(size - 1, -1, -1):
        value = values[i] * lower[i, i]
        for j in range(i + 1, size):
            value -= where(used > j, lower[j, i] * values[j], 0.0)
        values[i] = where(used > i, value, 0.0)


@inline
def step_up(ar: Array, order: int, partial: Lanes) -> None:
    """Extend AR(order) coefficients to order + 1, given the next partial autocorrelation."""
    for j in range((order + 1) // 2):
        a, b = ar[j], ar[order - 1 - j]
        ar[j] = a - partial * b
        ar[order - 1 - j] = b - partial * a
    ar[order] = partial


@helper
def ar_autocovariances(partials: Array, order: int, ar: Array, gamma: Array, lags: int) -> None:
    """Fill `ar` and `gamma` (γ₀ … γ_lags for shocks of variance 1) from the partial autocorrelations."""
    variance = splat(1.0)
    for k in range(order):
        variance *= 1.0 - partials[k] * partials[k]
    variance = 1.0 / variance
    gamma[0] = variance
    for k in range(lags):
        value = splat(0.0)
        for j in range(min(k, order)):
            value += ar[j] * gamma[k - j]
        if k < order:
            value += partials[k] * variance
            variance *= 1.0 - partials[k] * partials[k]
            step_up(ar, k, partials[k])
        gamma[k + 1] = value
