"""Least squares for autoregressions of every order and lead, from one set of lag products.

The regression of zₜ₊ₕ on (1, zₜ, …, zₜ₋ₚ₊₁) is solved in the equivalent form

    zₜ₊ₕ − zₜ  on  (1, zₜ − c, Δzₜ, …, Δzₜ₋ₚ₊₂),

with c the last value if there is an intercept, and 0 if not. Lagged levels of a trending series are nearly
collinear and would ruin the normal equations; one level and its differences are not. The orders stay nested.

In the helpers `y` is z − c and `u` is Δz, both shifted by `PAD` so that index −1 exists.
"""

import numpy as np

from mcsim.kernels.algebra import backward, dot, factorise, forward
from mcsim.kernels.jit import helper, inline, kernel
from mcsim.kernels.lanes import Array, Lanes, lanes, matrix, maximum, prefetch, splat, vector, where

PAD = 2


@inline
def load_levels(block: Array, g: int, constant: int, y: Array, u: Array) -> Lanes:
    """Fill y and u for group g, and return c."""
    n = block.shape[0]
    centre = block[n - 1, g] if constant else splat(0.0)
    previous = splat(0.0)
    for t in range(n):
        value = block[t, g] - centre
        prefetch(block, t, g + 1)
        y[PAD + t] = value
        u[PAD + t] = value - previous
        previous = value
    return centre


@inline
def regressors(y: Array, u: Array, t: int, constant: int, size: int, row: Array) -> None:
    """The row (1, y, u, lagged u, …) at padded time t."""
    row[0] = 1.0
    row[constant] = y[t]
    for j in range(size - constant - 1):
        row[constant + 1 + j] = u[t - j]


@inline
def add_row(gram: Array, row: Array, size: int, sign: float) -> None:
    for i in range(size):
        value = sign * row[i]
        for j in range(i + 1):
            gram[i, j] += value * row[j]


@inline
def store_rule(beta: Array, constant: int, order: int, centre: Lanes, rule: Array, h: int, g: int) -> None:
    """Turn a solution back into an intercept and weights on zₜ, zₜ₋₁, …, at rule[h, :, g]."""
    rule[h, 0, g] = beta[0] - beta[constant] * centre if constant else splat(0.0)
    weight = 1.0 + beta[constant]
    for j in range(order):
        difference = beta[constant + 1 + j] if j + 1 < order else splat(0.0)
        rule[h, 1 + j, g] = weight + difference
        weight = -difference


@helper
def _products(y: Array, u: Array, first: int, last: int, leads: int, uu: Array, yu: Array) -> None:
    """Over t = first … last: uu[i, j] = Σ uₜ₊ₗ₋ᵢ uₜ₊ₗ₋ⱼ (i ≥ j) and yu[i] = Σ yₜ uₜ₊ₗ₋ᵢ, with l = leads.

    Only the first column takes a pass over the data. Every other sum is a neighbour's, moved one step.
    """
    count, size = last - first + 1, len(yu)
    head, tail = first + leads, last + leads + 1
    for i in range(size):
        uu[i, 0] = dot(u, head, u, head - i, count)
        for j in range(1, i + 1):
            uu[i, j] = uu[i - 1, j - 1] + u[head - i] * u[head - j] - u[tail - i] * u[tail - j]
    yu[0] = dot(y, first, u, head, count)
    for i in range(1, size):
        moved = yu[i - 1] + y[first - 1] * u[head - i] - y[last] * u[tail - i]
        yu[i] = moved + uu[max(i, leads), min(i, leads)]


@helper
def _normal_equations(
    y: Array, first: int, last: int, constant: int, uu: Array, yu: Array, gram: Array, cross: Array
) -> None:
    """X′X in `gram`; for each lead, X′target and then target′target in `cross`."""
    leads, size, level = cross.shape[0], gram.shape[0], constant
    total, squares = splat(0.0), splat(0.0)
    for t in range(first, last + 1):
        total += y[t]
        squares += y[t] * y[t]
    gram[0, 0] = last - first + 1
    gram[level, 0] = total
    gram[level, level] = squares
    for i in range(size - level - 1):
        gram[level + 1 + i, 0] = y[last - i] - y[first - 1 - i]
        gram[level + 1 + i, level] = yu[leads + i]
        for j in range(i + 1):
            gram[level + 1 + i, level + 1 + j] = uu[leads + i, leads + j]
    for h in range(leads):  # each target is the one before plus one more difference
        new = leads - 1 - h
        cross[h, 0] = y[last + h + 1] - y[first + h]
        cross[h, level] = yu[new]
        for i in range(size - level - 1):
            cross[h, level + 1 + i] = uu[leads + i, new]
        square = uu[new, new]
        for earlier in range(new + 1, leads):
            square += 2.0 * uu[earlier, new]
        cross[h, size] = square
        if h > 0:
            for i in range(size + 1):
                cross[h, i] += cross[h - 1, i]


@kernel
def fit(block: Array, constant: int, penalties: Array, lowest: int, first_lead: int) -> tuple[Array, ...]:
    """Fit orders `lowest` … K at each lead, all on the rows that order K leaves, and keep the best.

    `penalties` is (leads, K + 1): the order with the least variance × penalty wins. Leads below
    `first_lead` are skipped. Returns the rules (lead, 1 + K, replication), orders and residual variances.
    """
    n, width = block.shape
    leads, highest = penalties.shape[0], penalties.shape[1] - 1
    size = constant + max(highest, 1)
    rules = np.zeros((leads, 1 + highest, width))
    orders, variances = np.zeros((leads, width)), np.zeros((leads, width))
    z, rule, order, variance = lanes(block), lanes(rules), lanes(orders), lanes(variances)
    y, u, row, beta = vector(PAD + n), vector(PAD + n), vector(size), vector(size)
    spread = leads + max(highest - 1, 1)
    uu, yu = matrix(spread, spread), vector(spread)
    gram, lower, cross = matrix(size, size), matrix(size, size), matrix(leads, size + 1)
    first = PAD + highest - 1
    for g in range(z.shape[1]):
        centre = load_levels(z, g, constant, y, u)
        _products(y, u, first, PAD + n - 1 - leads, leads, uu, yu)
        _normal_equations(y, first, PAD + n - 1 - leads, constant, uu, yu, gram, cross)
        for h in range(leads - 1, first_lead - 2, -1):
            rows = n - highest - h
            factorise(gram, size, lower)
            for i in range(size):
                beta[i] = cross[h, i]
            forward(lower, size, beta)

            # Order 0 is the same regression with the level's coefficient held at −1.
            mean = (cross[h, 0] + gram[1, 0]) / rows if constant else splat(0.0)
            rss = cross[h, size] + 2.0 * cross[h, constant] + gram[constant, constant] - rows * mean * mean
            best, chosen, kept = splat(np.inf), splat(lowest), splat(np.nan)
            nested = cross[h, size] - (beta[0] * beta[0] * lower[0, 0] if constant else splat(0.0))
            for p in range(highest + 1):
                if p > 0:
                    i = constant + p - 1
                    nested -= beta[i] * beta[i] * lower[i, i]
                    rss = nested
                if p >= lowest:
                    rss = maximum(0.0, rss)
                    better = rss * penalties[h, p] < best
                    best = where(better, rss * penalties[h, p], best)
                    chosen, kept = where(better, p, chosen), where(better, rss, kept)
            backward(lower, size, chosen + constant, beta)
            beta[0] = where(chosen == 0.0, mean, beta[0])
            beta[constant] = where(chosen == 0.0, -1.0, beta[constant])
            store_rule(beta, constant, highest, centre, rule, h, g)
            order[h, g], variance[h, g] = chosen, kept / rows

            t = PAD + n - 1 - h  # the next lead down has one more row
            regressors(y, u, t, constant, size, row)
            add_row(gram, row, size, 1.0)
            for shorter in range(h):
                target = y[t + shorter + 1] - y[t]
                for i in range(size):
                    cross[shorter, i] += target * row[i]
                cross[shorter, size] += target * target
    return rules, orders, variances
