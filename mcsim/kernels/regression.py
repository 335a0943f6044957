"""Least squares among any lags and differences of several series, through the triangular factor of their columns.

With columns X = QR, the regression of a later column on the first k is R[:k, :k]⁻¹ R[:k, j], and R[k:, j] holds
its residuals in brief. R comes from the sums of products, which regressions on other lags share. Where those
lose too many digits, as on cointegrated levels, it comes from the columns themselves by Gram–Schmidt.
"""

from typing import NamedTuple

import numpy as np

from mcsim.kernels import CONSTANT, TREND
from mcsim.kernels.algebra import dot, two_dots
from mcsim.kernels.aligned import empty
from mcsim.kernels.jit import allocator, inline, kernel
from mcsim.kernels.lanes import Array, Lanes, any_lane, lanes, matrix, prefetch, splat, sqrt, vector, where

TRUSTED = 1e-5  # of a column's sum of squares: a pivot above this has kept 11 digits
COLLINEAR = 1e-24  # likewise: a residual below this is rounding error


class Sources(NamedTuple):
    """The series that columns are lags of, one after another, for one group of replications."""

    kinds: Array  # (series, differences) of each
    values: Array
    length: int
    centres: Array  # taken off each, if the first is the constant
    products: Array  # [(a · count + b) · gaps + d] = Σ aₜ bₜ₋d over all t
    known: Array  # whether each of those has been summed
    gaps: int


@inline
def _load(system: Array, g: int, source: int, sources: Sources) -> None:
    """Also its product with the constant. The first `differences` values stay 0."""
    values, n, at = sources.values, sources.length, source * sources.length
    series, differences = sources.kinds[source, 0], sources.kinds[source, 1]
    has_constant, centre, total = sources.kinds[0, 0] == CONSTANT, splat(0.0), splat(0.0)
    if series < 0:
        centre = splat((n + 1) / 2 if series == TREND else 0.0)
        for t in range(n if g == 0 else 0):
            values[at + t] = (t + 1.0 if series == TREND else 1.0) - centre
        total = splat(n if series == CONSTANT else 0)
    else:
        first = series * n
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
        sources.products[source * sources.gaps], sources.known[source * sources.gaps] = total, True


@inline
def _product(sources: Sources, a: int, b: int, gap: int, first: int, stop: int) -> Lanes:
    """Σ aₜ bₜ₋gap over first ≤ t < stop: the sum over all t, less its two ends."""
    values, n, products = sources.values, sources.length, sources.products
    place = np.uint64((a * len(sources.kinds) + b) * sources.gaps + gap)
    if not sources.known[place]:
        if sources.kinds[a, 0] < 0 or sources.kinds[b, 0] < 0 or sources.gaps == 2:
            products[place] = dot(values, a * n + gap, values, b * n, n - gap)
        else:  # the next gap is likely to be wanted too, and costs less now
            own, further = two_dots(values, a * n + gap + 1, values, b * n + 1, b * n, n - gap - 1)
            products[place] = own + values[a * n + gap] * values[b * n]
            if not sources.known[place + np.uint64(1)]:
                products[place + np.uint64(1)], sources.known[place + np.uint64(1)] = further, True
        sources.known[place] = True
    before = dot(values, a * n + gap, values, b * n, first - gap)
    after = dot(values, a * n + stop, values, b * n + stop - gap, n - stop)
    return products[place] - before - after


@inline
def _by_products(sources: Sources, columns: Array, first: int, stop: int, upper: Array, inverses: Array) -> Lanes:
    """Cholesky's factor of the sums of products. Returns 1 in the lanes where it cannot be trusted."""
    doubtful, kinds = splat(0.0), sources.kinds
    for j in range(len(columns)):
        for i in range(j + 1):
            a, lag_a, b, lag_b = columns[i, 0], columns[i, 1], columns[j, 0], columns[j, 1]
            if kinds[a, 0] < 0:  # a lag leaves the constant as it is, and only shifts the trend
                lag_a = lag_b
            if lag_a > lag_b:
                a, lag_a, b, lag_b = b, lag_b, a, lag_a
            value = _product(sources, a, b, lag_b - lag_a, first - lag_a, stop - lag_a)
            if kinds[a, 0] == TREND:
                value += lag_b * upper[0, j] * upper[0, 0]
            for k in range(i):
                value -= upper[k, i] * upper[k, j]
            if i < j:
                upper[i, j] = value * inverses[i]
            else:
                whole = sources.products[(a * len(kinds) + a) * sources.gaps]
                rounding = COLLINEAR * sources.length * sources.centres[a] * sources.centres[a]
                doubtful = where(value > TRUSTED * whole + rounding, doubtful, 1.0)
                upper[j, j] = sqrt(value)
                inverses[j] = 1.0 / upper[j, j]
    return doubtful


@allocator
def _by_gram_schmidt(sources: Sources, columns: Array, first: int, stop: int, doubtful: Lanes, upper: Array) -> None:
    """In the doubtful lanes only, so that no lane's bits depend on its neighbours. A collinear column's row is 0."""
    rows = stop - first
    q = vector(len(columns) * rows)
    for j in range(len(columns)):
        source, lag = columns[j, 0], columns[j, 1]
        for t in range(rows):
            q[j * rows + t] = sources.values[source * sources.length + first - lag + t]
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


@kernel
def triangular(system: Array, length: int, kinds: Array, columns: Array, spans: Array, longest_lag: int) -> Array:
    """R for each regression, as (regression, column, column, replication).

    `system` is (series × time, replication). `kinds[source]` is (series, 0 or 1 differences), and
    `columns[regression, j]` is (source, lag). A regression's rows are the times in the range `spans[regression]`.
    If the first source is the constant, every regression must start with it. Any trend comes second.
    """
    count, size, gaps = columns.shape[0], columns.shape[1], longest_lag + 2
    factors = empty((count, size, size, system.shape[1]))
    x, out, upper, inverses = lanes(system), lanes(factors), matrix(size, size), vector(size)
    values, known = vector(len(kinds) * length), np.zeros(len(kinds) ** 2 * gaps, np.bool_)
    sources = Sources(kinds, values, length, vector(len(kinds)), vector(len(known)), known, gaps)
    for g in range(x.shape[1]):
        for place in range(len(known)):
            known[place] = False
        for source in range(len(kinds)):
            _load(x, g, source, sources)
        for r in range(count):
            doubtful = _by_products(sources, columns[r], spans[r, 0], spans[r, 1], upper, inverses)
            if any_lane(doubtful > 0.0):
                _by_gram_schmidt(sources, columns[r], spans[r, 0], spans[r, 1], doubtful, upper)
            for j in range(1, size):
                upper[0, j] += upper[0, 0] * sources.centres[columns[r, j, 0]]  # undo the centring
            for i in range(size):
                for j in range(size):
                    out[r, i, j, g] = upper[i, j]
                    prefetch(out, (r * size + i) * size + j, g + 1)
    return factors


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
