"""Regress any lags and differences of several series on each other, through the triangular factor of the columns.

With columns X = QR, the regression of a later column on the first k is R[:k, :k]⁻¹ R[:k, j], and R[k:, j] holds
its residuals in brief. R comes from the sums of products, which regressions on other lags share. Where those
lose too many digits, as on cointegrated levels, it comes from the columns themselves by Gram–Schmidt.
"""

from typing import NamedTuple

import numpy as np

from mcsim.kernels import CONSTANT, TREND, WIDTH
from mcsim.kernels.algebra import dot, two_dots
from mcsim.kernels.aligned import empty, zeros
from mcsim.kernels.jit import allocator, helper, inline, kernel
from mcsim.kernels.lanes import Array, Lanes, any_lane, lanes, matrix, prefetch, splat, sqrt, vector, where

TRUSTED = 1e-5  # A pivot above this share of its column's sum of squares has kept 11 digits.
COLLINEAR = 1e-24  # A residual below this share is rounding error.


class Sources(NamedTuple):
    """The columns of a regression are lags of these series. They belong to one group of replications."""

    kinds: Array  # (source, 2) holds the series, and how often it is differenced.
    values: Array  # The sources lie one after another, and each ends with an extra 0.
    length: int
    centres: Array  # These are taken off the sources, if the first source is the constant.
    products: Array  # (a, b, gap) holds Σ aₜ bₜ₋gap over all t.
    wanted: Array  # (a, b, gap) is true if some regression needs that product.


@inline
def _pair(kinds: Array, columns: Array, i: int, j: int) -> tuple[int, int, int, int]:
    """Return the sources of the columns i ≤ j and their lags, as (a, a's lag, b, b's lag). a's lag is the shorter."""
    a, lag_a, b, lag_b = columns[i, 0], columns[i, 1], columns[j, 0], columns[j, 1]
    if kinds[a, 0] < 0:  # A lag leaves the constant as it is, and only shifts the trend.
        return a, lag_b, b, lag_b
    if lag_a > lag_b or (lag_a == lag_b and a > b):
        return b, lag_b, a, lag_a
    return a, lag_a, b, lag_b


@allocator
def _sources(design: tuple) -> Sources:
    """Make room for one group of replications, and find the products that the regressions need."""
    kinds, columns, spans, longest_lag = design
    count, length, gaps = len(kinds), spans[0, 1], longest_lag + 2
    wanted = np.zeros((count, count, gaps), np.bool_)
    for r in range(len(columns)):
        for j in range(columns.shape[1]):
            for i in range(j + 1):
                a, lag_a, b, lag_b = _pair(kinds, columns[r], i, j)
                wanted[a, b, lag_b - lag_a] = kinds[a, 0] != CONSTANT  # `_load` gives the constant's products.
    products = lanes(zeros((count, count, gaps * WIDTH)))
    return Sources(kinds, vector(count * (length + 1)), length, vector(count), products, wanted)


@inline
def _load(system: Array, spacing: int, g: int, source: int, sources: Sources) -> None:
    """Copy one source of group g, and find its product with the constant. A difference starts with a 0."""
    values, n, at = sources.values, sources.length, source * (sources.length + 1)
    series, differences = sources.kinds[source, 0], sources.kinds[source, 1]
    has_constant, centre, total = sources.kinds[0, 0] == CONSTANT, splat(0.0), splat(0.0)
    if series < 0:
        centre = splat((n + 1) / 2 if series == TREND else 0.0)
        for t in range(n if g == 0 else 0):
            values[at + t] = (t + 1.0 if series == TREND else 1.0) - centre
        total = splat(n if series == CONSTANT else 0)
    else:
        first = series * spacing
        if has_constant:
            middle = first + (n + differences) // 2
            centre = system[middle, g] - system[middle - 1, g] if differences else system[middle, g]
        before = system[first, g]
        for t in range(differences, n):
            now = system[np.uint64(first + t), g]
            prefetch(system, first + t, g + 1)
            value = (now - before if differences else now) - centre
            values[np.uint64(at + t)], before = value, now
            total += value
    sources.centres[source] = centre
    if has_constant:
        sources.products[0, source, 0] = total


@helper
def _sum_products(system: Array, spacing: int, g: int, sources: Sources) -> None:
    """Load group g and sum its products, one pair of sources at a time so that the pair stays in the cache."""
    values, n, products, wanted = sources.values, sources.length, sources.products, sources.wanted
    count, _, gaps = wanted.shape
    for source in range(count):
        _load(system, spacing, g, source, sources)
    for a in range(count):
        for b in range(count):
            gap = 0
            while gap < gaps:
                if wanted[a, b, gap]:
                    both = two_dots(values, b * (n + 1), values, a * (n + 1) + gap, n - gap)
                    products[a, b, gap], products[a, b, gap + 1] = both
                    gap += 1
                gap += 1


@inline
def _product(sources: Sources, a: int, b: int, gap: int, first: int, stop: int) -> Lanes:
    """Return Σ aₜ bₜ₋gap over first ≤ t < stop, which is the sum over all t less its two ends."""
    values, n = sources.values, sources.length
    at_a, at_b = a * (n + 1), b * (n + 1)
    before = dot(values, at_a + gap, values, at_b, first - gap)
    after = dot(values, at_a + stop, values, at_b + stop - gap, n - stop)
    return sources.products[np.uint64(a), np.uint64(b), np.uint64(gap)] - before - after


@helper
def _by_products(sources: Sources, columns: Array, first: int, stop: int, upper: Array) -> Lanes:
    """Put Cholesky's factor of the sums of products in `upper`. Return 1 in the lanes where it cannot be trusted."""
    doubtful, kinds, inverse = splat(0.0), sources.kinds, splat(0.0)
    for i in range(len(columns)):  # The entries of a row do not wait for each other, unlike those of a column.
        for j in range(i, len(columns)):
            a, lag_a, b, lag_b = _pair(kinds, columns, i, j)
            value = _product(sources, a, b, lag_b - lag_a, first - lag_a, stop - lag_a)
            if kinds[a, 0] == TREND:
                value += lag_b * upper[0, j] * upper[0, 0]
            for k in range(i):
                value -= upper[k, i] * upper[k, np.uint64(j)]
            if i < j:
                upper[i, j] = value * inverse
            else:
                rounding = COLLINEAR * sources.length * sources.centres[a] * sources.centres[a]
                doubtful = where(value > TRUSTED * sources.products[a, a, 0] + rounding, doubtful, 1.0)
                upper[i, i] = sqrt(value)
                inverse = 1.0 / upper[i, i]
    return doubtful


@allocator
def _by_gram_schmidt(sources: Sources, columns: Array, first: int, stop: int, doubtful: Lanes, upper: Array) -> None:
    """Find R again in only the doubtful lanes, so that no lane depends on its neighbours. A collinear row is 0."""
    rows = stop - first
    q = vector(len(columns) * rows)
    for j in range(len(columns)):
        source, lag = columns[j, 0], columns[j, 1]
        for t in range(rows):
            q[j * rows + t] = sources.values[source * (sources.length + 1) + first - lag + t]
        whole = dot(q, j * rows, q, j * rows, rows) + rows * sources.centres[source] * sources.centres[source]
        for i in range(j):
            along = dot(q, i * rows, q, j * rows, rows)
            for t in range(rows):
                q[j * rows + t] -= along * q[i * rows + t]
            upper[i, j] = where(doubtful > 0.0, along, upper[i, j])
        squares = dot(q, j * rows, q, j * rows, rows)
        is_collinear = squares <= COLLINEAR * whole
        upper[j, j] = where(doubtful > 0.0, where(is_collinear, 0.0, sqrt(squares)), upper[j, j])
        scale = where(is_collinear, 0.0, 1.0 / sqrt(squares))
        for t in range(rows):
            q[j * rows + t] *= scale


@allocator
def _factorise(sources: Sources, columns: Array, first: int, stop: int, upper: Array) -> None:
    """Put R of one regression in `upper`, for the group that `sources` holds."""
    doubtful = _by_products(sources, columns, first, stop, upper)
    if any_lane(doubtful > 0.0):
        _by_gram_schmidt(sources, columns, first, stop, doubtful, upper)
    for j in range(1, len(columns)):
        upper[0, j] += upper[0, 0] * sources.centres[columns[j, 0]]  # This undoes the centring.


@kernel
def triangular(system: Array, spacing: int, design: tuple) -> Array:
    """Return R for each regression, as (regression, column, column, replication).

    `system` is (series × time, replication), with a new series every `spacing` rows. `design` is (kinds, columns,
    spans, the longest lag). `kinds[source]` is (series, 0 or 1 differences), and `columns[regression, j]` is
    (source, lag). A regression's rows are the times in the range `spans[regression]`, which stops where the sample
    does. If the first source is the constant, every regression must start with it. Any trend comes second.
    """
    _, columns, spans, _ = design
    count, size, sources = len(columns), columns.shape[1], _sources(design)
    factors = empty((count, size, size, system.shape[1]))
    x, out, upper = lanes(system), lanes(factors), matrix(size, size)
    for g in range(x.shape[1]):
        _sum_products(x, spacing, g, sources)
        for r in range(count):
            _factorise(sources, columns[r], spans[r, 0], spans[r, 1], upper)
            for i in range(size):
                for j in range(size):
                    out[r, i, j, g] = upper[i, j]
                    prefetch(out, (r * size + i) * size + j, g + 1)
    return factors


@kernel
def fit(system: Array, spacing: int, design: tuple, places: Array, height: int) -> tuple[Array, Array, Array]:
    """Regress the last columns on the first `len(places)`. It is quicker than `triangular`, as R is never written out.

    It returns the coefficients (regression, `height`, target, replication), where regressor i has the row places[i]
    and any other row is 0. It also returns the targets' corner of R (regression, target, target, replication), and
    their mean squared residuals (regression, target, replication). A collinear column gives NaN.
    """
    _, columns, spans, _ = design
    count, size, width, sources = len(columns), len(places), system.shape[1], _sources(design)
    targets = columns.shape[1] - size
    coefficients, roots = zeros((count, height, targets, width)), empty((count, targets, targets, width))
    variances = empty((count, targets, width))
    x, out, root, variance = lanes(system), lanes(coefficients), lanes(roots), lanes(variances)
    upper = matrix(size + targets, size + targets)
    for g in range(x.shape[1]):
        _sum_products(x, spacing, g, sources)
        for r in range(count):
            _factorise(sources, columns[r], spans[r, 0], spans[r, 1], upper)
            for i in range(size - 1, -1, -1):  # The solution replaces the targets' columns of R.
                inverse = where(upper[i, i] > 0.0, 1.0 / upper[i, i], np.nan)
                for k in range(targets):
                    value = upper[i, size + k]
                    for j in range(i + 1, size):
                        value -= upper[i, np.uint64(j)] * upper[np.uint64(j), np.uint64(size + k)]
                    upper[i, size + k] = out[r, places[i], k, g] = value * inverse
                    prefetch(out, (r * height + places[i]) * targets + k, g + 1)
            for k in range(targets):
                squares = splat(0.0)
                for j in range(targets):
                    root[r, j, k, g] = upper[size + j, size + k]
                    prefetch(root, (r * targets + j) * targets + k, g + 1)
                    squares += upper[size + j, size + k] * upper[size + j, size + k]
                variance[r, k, g] = squares / (spans[r, 1] - spans[r, 0])
    return coefficients, roots, variances


@kernel
def back_substitute(upper: Array, right: Array) -> Array:
    """Solve upper[:k, :k] · x = right, which is (k, column, replication). A collinear column gives NaN."""
    solution = empty(right.shape)
    r, b, x = lanes(upper), lanes(right), lanes(solution)
    size = len(right)
    for i in range(size - 1, -1, -1):
        for g in range(b.shape[2]):
            inverse = where(r[i, i, g] > 0.0, 1.0 / r[i, i, g], np.nan)
            for column in range(b.shape[1]):
                value = b[i, column, g]
                for j in range(i + 1, size):
                    value -= r[i, j, g] * x[j, column, g]
                x[i, column, g] = value * inverse
    return solution
