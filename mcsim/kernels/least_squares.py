"""Fit autoregressions of every order and lead by least squares, from one set of lag products.

`lag_sums` gives the form of the regression, and the meaning of y and u.
"""

from typing import NamedTuple

import numpy as np

from mcsim.kernels.algebra import backward, factorise, forward
from mcsim.kernels.aligned import zeros
from mcsim.kernels.jit import allocator, helper, inline, kernel
from mcsim.kernels.lag_sums import (
    PAD,
    TRUSTED,
    LevelSums,
    add_level_sums,
    add_row,
    add_targets,
    fill_products,
    load_levels,
    regressors,
    sum_lag_products,
)
from mcsim.kernels.lanes import Array, Lanes, lanes, matrix, maximum, splat, vector, where


class Space(NamedTuple):
    """This holds the working space for one group of replications, and views of the results."""

    y: Array
    u: Array
    sums: Array  # It holds X′X, and then X′target and target′target for each lead.
    longer: Array  # It holds the same sums for one lead, over more rows.
    lower: Array
    row: Array
    beta: Array
    coefficients: Array
    order: Array
    variance: Array
    doubtful: Array


@allocator
def allocate(n: int, constant: int, leads: int, highest: int, width: int) -> tuple[Space, tuple[Array, ...]]:
    """Return the working space, and the arrays of results that `fit` describes."""
    size = constant + max(highest, 1)
    coefficients = zeros((leads, 1 + highest, width))
    orders, variances, doubtful = zeros((leads, width)), zeros((leads, width)), zeros((leads, width))
    space = Space(
        vector(PAD + n),
        vector(PAD + n),
        matrix(size + leads, size + 1),
        matrix(size + 1, size + 1),
        matrix(size, size),
        vector(size + 1),
        vector(size),
        lanes(coefficients),
        lanes(orders),
        lanes(variances),
        lanes(doubtful),
    )
    return space, (coefficients, orders, variances, doubtful)


@inline
def store_coefficients(
    beta: Array, constant: int, order: int, centre: Lanes, coefficients: Array, h: int, g: int
) -> None:
    """Turn a solution back into an intercept and weights on zₜ, zₜ₋₁, …, at coefficients[h, :, g]."""
    coefficients[h, 0, g] = beta[0] - beta[constant] * centre if constant else splat(0.0)
    weight = 1.0 + beta[constant]
    for j in range(order):
        difference = beta[constant + 1 + j] if j + 1 < order else splat(0.0)
        coefficients[h, 1 + j, g] = weight + difference
        weight = -difference


@inline
def _normal_equations(
    space: Space, first: int, last: int, leads: int, constant: int, level_sums: LevelSums, uu: Array, yu: Array
) -> None:
    """Fill `space.sums` for the leads 1 … `leads`, from the sums over the rows `first` … `last`."""
    y, size, level = space.y, len(space.beta), constant
    gram, cross = space.sums[:size], space.sums[size:]
    total, squares, _ = level_sums
    gram[0, 0] = last - first + 1
    gram[level, 0] = total
    gram[level, level] = squares
    for i in range(size - level - 1):
        gram[level + 1 + i, 0] = y[last - i] - y[first - 1 - i]
        gram[level + 1 + i, level] = yu[leads + i]
        for j in range(i + 1):
            gram[level + 1 + i, level + 1 + j] = uu[leads + i, leads + j]
    for h in range(leads):  # Each target is the one before plus one more difference.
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


@inline
def _best_order(
    gram: Array, cross: Array, constant: int, penalties: Array, orders: tuple[Lanes, Lanes], rows: Lanes, space: Space
) -> tuple[Lanes, Lanes]:
    """Solve for each lane's best order within `orders`, into `space.beta`. Return it and its sum of squares."""
    size, lower, beta = len(space.beta), space.lower, space.beta
    factorise(gram, size, lower)
    for i in range(size):
        beta[i] = cross[i]
    forward(lower, size, beta)

    # Order 0 is the same regression with the level's coefficient held at −1.
    mean = (cross[0] + gram[1, 0]) / rows if constant else splat(0.0)
    rss = cross[size] + 2.0 * cross[constant] + gram[constant, constant] - rows * mean * mean
    best, chosen, kept = splat(np.inf), orders[0], splat(np.nan)
    nested = cross[size] - (beta[0] * beta[0] * lower[0, 0] if constant else splat(0.0))
    for p in range(len(penalties)):
        if p > 0:
            i = constant + p - 1
            nested -= beta[i] * beta[i] * lower[i, i]
            rss = nested
        rss = maximum(0.0, rss)
        better = (rss * penalties[p] < best) & (orders[0] <= p) & (orders[1] >= p)
        best = where(better, rss * penalties[p], best)
        chosen, kept = where(better, p, chosen), where(better, rss, kept)
    backward(lower, size, chosen + constant, beta)
    beta[0] = where(chosen == 0.0, mean, beta[0])
    beta[constant] = where(chosen == 0.0, -1.0, beta[constant])
    return chosen, kept


@helper
def _add_early_rows(space: Space, first: int, lead: int, constant: int, highest: int, chosen: Lanes) -> None:
    """Fill `space.longer` with the sums at one lead, and add the earlier rows that each lane's order has lags for."""
    y, row, longer, size = space.y, space.row, space.longer, len(space.beta)
    for i in range(size + 1):
        for j in range(i + 1):
            longer[i, j] = space.sums[i if i < size else size + lead - 1, j]
    for back in range(1, highest + 1):
        t = first - back
        row[0] = 1.0
        row[constant] = y[t]
        for j in range(size - constant - 1):
            row[constant + 1 + j] = space.u[max(t - j, 0)]  # A lag that is missing is one that the lane does not use.
        row[size] = y[t + lead] - y[t]
        for i in range(size + 1):
            row[i] = where(chosen <= highest - back, row[i], 0.0)
        add_row(longer, row, size + 1, 1.0)


@inline
def solve_leads(
    space: Space, first: int, last: int, leads: int, centre: Lanes, options: tuple, penalties: Array, g: int
) -> None:
    """Fill column g of the results from `space.sums`, which covers the rows `first` … `last` of the lead `leads`."""
    constant, lowest, first_lead, refit = options
    y, row, size, highest = space.y, space.row, len(space.beta), penalties.shape[1] - 1
    gram, cross = space.sums[:size], space.sums[size:]
    for h in range(leads - 1, first_lead - 2, -1):
        t = last + leads - h  # The next shorter lead has this row as well.
        rows, orders, sums, targets = splat(t - first), (splat(lowest), splat(highest)), gram, cross[h]
        for is_refit in range(1 + refit):
            if is_refit:
                _add_early_rows(space, first, h + 1, constant, highest, orders[0])
                rows, sums, targets = rows + (highest - orders[0]), space.longer, space.longer[size]
            chosen, rss = _best_order(sums, targets, constant, penalties[h], orders, rows, space)
            orders = chosen, chosen
            space.doubtful[h, g] = where(rss >= TRUSTED * targets[size], space.doubtful[h, g], 1.0)
        store_coefficients(space.beta, constant, highest, centre, space.coefficients, h, g)
        space.order[h, g], space.variance[h, g] = chosen, rss / rows
        if h >= first_lead:
            regressors(y, space.u, t, constant, size, row)
            add_row(gram, row, size, 1.0)
            add_targets(cross, row, y, t, h)


@kernel
def fit(block: Array, penalties: Array, options: tuple) -> tuple[Array, ...]:
    """Fit orders `lowest` … K at each lead, all on the rows that order K leaves, and keep the best.

    `penalties` is (leads, K + 1): the order with the least variance × penalty wins. `options` are (constant,
    lowest, first_lead, refit): leads below the first are skipped, and a refit uses all the rows of the best order.
    It returns the forecast coefficients (lead, 1 + K, replication), and three arrays (lead, replication). They are the
    orders, the residual variances, and a 1 wherever the residuals are too small to be found from sums of products.

    Lead 1 is solved in a second stage, which continues the sums of the longer leads. It therefore has the same bits
    for any number of leads, and an iterated forecast can take it from a direct fit.
    """
    constant, lowest, first_lead, refit = options
    (n, width), leads, highest = block.shape, penalties.shape[0], penalties.shape[1] - 1
    space, results = allocate(n, constant, leads, highest, width)
    y, u, z = space.y, space.u, lanes(block)
    first, own_lags = PAD + highest - 1, max(highest - 1, 1)
    spread = leads + own_lags
    lagged, uu, yu = vector(spread), matrix(spread, spread), vector(spread)
    for g in range(z.shape[1]):
        centre = load_levels(z, g, constant, y, u)
        sum_lag_products(u, first, lagged)
        level_sums, rows = (splat(0.0), splat(0.0), splat(0.0)), 0
        for stage in range(0 if leads > 1 else 1, 2 if first_lead == 1 else 1):
            shortest, longest = (max(first_lead, 2), leads) if stage == 0 else (1, 1)
            last = PAD + n - 1 - longest
            level_sums = add_level_sums(y, u, first + rows, last + 1, level_sums)
            rows, yu[longest - 1] = last - first + 1, level_sums[2]
            fill_products(y, u, first, last, longest, longest + own_lags, lagged, uu, yu)
            _normal_equations(space, first, last, longest, constant, level_sums, uu, yu)
            solve_leads(space, first, last, longest, centre, (constant, lowest, shortest, refit), penalties, g)
    return results
