"""Sum the products from which least squares fits an autoregression of one series.

The regression of zₜ₊ₕ on (1, zₜ, …, zₜ₋ₚ₊₁) is solved in the equivalent form

    zₜ₊ₕ − zₜ  on  (1, zₜ − c, Δzₜ, …, Δzₜ₋ₚ₊₂),

with c one of the last values if there is an intercept, else 0. Lagged levels of a trending series are nearly
collinear and would ruin the normal equations; one level and its differences are not. The orders stay nested.

Here `y` is z − c and `u` is Δz, both shifted by `PAD` so that index −1 exists.
"""

import numpy as np

from mcsim.kernels.algebra import dot, two_dots, typical
from mcsim.kernels.jit import inline
from mcsim.kernels.lanes import Array, Lanes, any_lane, minimum, prefetch, splat, where

PAD = 2
TRUSTED = 1e-7  # A difference of two sums that is above this share of them has kept about 8 digits.
LevelSums = tuple[Lanes, Lanes, Lanes]  # These are Σ yₜ, Σ yₜ² and Σ yₜ uₜ₊₁.


@inline
def load_levels(block: Array, g: int, constant: int, y: Array, u: Array) -> Lanes:
    """Fill y and u for group g, and return c."""
    n = block.shape[0]
    centre = typical(block, n - 1, g) if constant else splat(0.0)
    previous = splat(0.0)
    for t in range(n):
        value = block[t, g] - centre
        prefetch(block, t, g + 1)
        y[np.uint64(PAD + t)] = value
        u[np.uint64(PAD + t)] = value - previous
        previous = value
    return centre


@inline
def regressors(y: Array, u: Array, t: int, constant: int, size: int, row: Array) -> None:
    """Fill `row` with (1, y, u, lagged u, …) at the padded time t."""
    row[0] = 1.0
    row[constant] = y[t]
    for j in range(size - constant - 1):
        row[constant + 1 + j] = u[t - j]


@inline
def add_row(gram: Array, row: Array, size: int, sign: float) -> None:
    """Add sign · row row′ to the lower triangle of `gram`."""
    for i in range(size):
        value = sign * row[i]
        for j in range(i + 1):
            gram[i, j] += value * row[j]


@inline
def add_targets(cross: Array, row: Array, y: Array, t: int, leads: int) -> None:
    """Add row t's products with its targets at the first `leads` leads."""
    size = cross.shape[1] - 1
    for h in range(leads):
        target = y[t + h + 1] - y[t]
        for i in range(size):
            cross[h, i] += target * row[i]
        cross[h, size] += target * target


@inline
def add_level_sums(y: Array, u: Array, begin: int, stop: int, sums: LevelSums) -> LevelSums:
    """Continue the sums over the rows `begin` … `stop` − 1."""
    total, squares, with_change = sums
    for t in range(begin, stop):
        value = y[np.uint64(t)]
        total += value
        squares += value * value
        with_change += value * u[np.uint64(t + 1)]
    return total, squares, with_change


@inline
def sum_lag_products(u: Array, first: int, lagged: Array) -> None:
    """Fill lagged[i] = Σ uₜ uₜ₋ᵢ, over the times after `first` at which both exist."""
    for i in range(0, len(lagged), 2):
        begin = max(first, i) + 1
        lagged[min(i + 1, len(lagged) - 1)], lagged[i] = two_dots(u, begin, u, begin - i - 1, len(u) - begin)


@inline
def fill_products(
    y: Array, u: Array, first: int, last: int, leads: int, lags: int, lagged: Array, uu: Array, yu: Array
) -> None:
    """Fill uu[i, j] = Σ uₜ₊ₗ₋ᵢ uₜ₊ₗ₋ⱼ and yu[i] = Σ yₜ uₜ₊ₗ₋ᵢ for j ≤ i < `lags`, over t = first … last.

    Here l is `leads`. yu[l − 1] is given, and the first column of uu is `lagged` without its first terms. Any other
    sum is that of a neighbour, moved by one step.
    """
    head, tail = first + leads, last + leads + 1
    for i in range(lags):
        begin = max(first, i) + 1
        uu[i, 0] = lagged[i] - dot(u, begin, u, begin - i, head - begin)
        for j in range(1, i + 1):
            uu[i, j] = uu[i - 1, j - 1] + u[head - i] * u[head - j] - u[tail - i] * u[tail - j]
    for i in range(leads, lags):
        yu[i] = yu[i - 1] + y[first - 1] * u[head - i] - y[last] * u[tail - i] + uu[i, leads]
    for i in range(leads - 1, 0, -1):
        yu[i - 1] = yu[i] - y[first - 1] * u[head - i] + y[last] * u[tail - i] - uu[leads, i]

    # A huge value near either end leaves its rounding error in the sums that it was subtracted from.
    is_doubtful = minimum(uu[0, 0], uu[lags - 1, lags - 1]) < TRUSTED * lagged[0]
    for i in range(lags if any_lane(is_doubtful) else 0):
        yu[i] = where(is_doubtful, dot(y, first, u, head - i, tail - head), yu[i])
        for j in range(i + 1):
            uu[i, j] = where(is_doubtful, dot(u, head - i, u, head - j, tail - head), uu[i, j])
