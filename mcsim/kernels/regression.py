"""Least squares among any lags and differences of several series, through the triangular factor of their columns.

With columns X = QR, the regression of a later column on the first k is R[:k, :k]⁻¹ R[:k, j], and R[k:, j] holds
its residuals in brief. R comes from the sums of products, which regressions on other lags share. Where those
lose too many digits, as on cointegrated levels, it comes from the columns themselves by Gram–Schmidt.
"""

from typing import NamedTuple

import numpy as np

from mcsim.kernels import CONSTANT, TREND
from mcsim.kernels.algebra import dot
from mcsim.kernels.jit import helper, kernel
from mcsim.kernels.lanes import Array, Lanes, any_lane, lanes, matrix, prefetch, splat, sqrt, vector, where

TRUSTED = 1e-5  # of a column's sum of squares: a pivot above this has kept 11 digits
COLLINEAR = 1e-24  # likewise: a residual below this is rounding error


class Sources(NamedTuple):
    """The series that columns are lags of, one after another, for one group of replications."""

    values: Array
    length: int
    means: Array  # taken off each
    products: Array  # [a · count + b, d] = Σ aₜ bₜ₋d over all t
    known: Array  # whether each of those has been summed


@helper
def _load(system: Array, g: int, kinds: Array, centre: bool, sources: Sources) -> None:
    values, n = sources.values, sources.length
    for source in range(len(kinds)):
        series, differences, at = kinds[source, 0], kinds[source, 1], source * n
        for t in range(n):
            if series == CONSTANT:
                values[at + t] = 1.0
            elif series == TREND:
                values[at + t] = t + 1.0
            else:
                values[at + t] = system[series * n + t, g]
                prefetch(system, series * n + t, g + 1)
        for done in range(differences):
            for t in range(n - 1, done, -1):
                values[at + t] -= values[at + t - 1]
            values[at + done] = 0.0
        mean = splat(0.0)
        if centre and series != CONSTANT:
            for t in range(differences, n):
                mean += values[at + t]
            mean /= n - differences
            for t in range(differences, n):
                values[at + t] -= mean
        sources.means[source] = mean
    sources.known[:] = False


@helper
def _product(sources: Sources, a: int, b: int, gap: int, first: int, stop: int) -> Lanes:
    """Σ aₜ bₜ₋gap over first ≤ t < stop: the sum over all t, less its two ends."""
    values, n, pair = sources.values, sources.length, a * len(sources.means) + b
    if not sources.known[pair, gap]:
        sources.products[pair, gap] = dot(values, a * n + gap, values, b * n, n - gap)
        sources.known[pair, gap] = True
    before = dot(values, a * n + gap, values, b * n, first - gap)
    after = dot(values, a * n + stop, values, b * n + stop - gap, n - stop)
    return sources.products[pair, gap] - before - after


@helper
def _by_products(sources: Sources, kinds: Array, columns: Array, first: int, stop: int, upper: Array) -> Lanes:
    """Cholesky's factor of the sums of products. Returns 1 in the lanes where it cannot be trusted."""
    doubtful = splat(0.0)
    for j in range(len(columns)):
        for i in range(j + 1):
            a, lag_a, b, lag_b = columns[i, 0], columns[i, 1], columns[j, 0], columns[j, 1]
            if kinds[a, 0] == CONSTANT:
                lag_a = lag_b
            if lag_a > lag_b:
                a, lag_a, b, lag_b = b, lag_b, a, lag_a
            value = _product(sources, a, b, lag_b - lag_a, first - lag_a, stop - lag_a)
            for k in range(i):
                value -= upper[k, i] * upper[k, j]
            if i < j:
                upper[i, j] = value * upper[j, i]
            else:
                whole = sources.products[a * len(kinds) + a, 0]
                rounding = COLLINEAR * sources.length * sources.means[a] * sources.means[a]
                doubtful = where(value > TRUSTED * whole + rounding, doubtful, 1.0)
                upper[j, j] = sqrt(value)
        inverse = 1.0 / upper[j, j]
        for later in range(j + 1, len(columns)):
            upper[later, j] = inverse  # kept below the diagonal, where nothing else is
    return doubtful


@helper
def _by_gram_schmidt(sources: Sources, columns: Array, first: int, stop: int, doubtful: Lanes, upper: Array) -> None:
    """In the doubtful lanes only, so that no lane's bits depend on its neighbours. A collinear column's row is 0."""
    rows = stop - first
    q = vector(len(columns) * rows)
    for j in range(len(columns)):
        source, lag = columns[j, 0], columns[j, 1]
        for t in range(rows):
            q[j * rows + t] = sources.values[source * sources.length + first - lag + t]
        whole = dot(q, j * rows, q, j * rows, rows) + rows * sources.means[source] * sources.means[source]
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

    `system` is (series × time, replication). `kinds[source]` is (series, differences); `columns[regression, j]` is
    (source, lag); and a regression's rows are the times spans[regression, 0] … spans[regression, 1] − 1. If the
    first source is the constant, every regression must start with it.
    """
    count, size, pairs = columns.shape[0], columns.shape[1], len(kinds) ** 2
    factors = np.empty((count, size, size, system.shape[1]))
    x, out, upper = lanes(system), lanes(factors), matrix(size, size)
    known = np.zeros((pairs, longest_lag + 1), np.bool_)
    sources = Sources(vector(len(kinds) * length), length, vector(len(kinds)), matrix(pairs, longest_lag + 1), known)
    for g in range(x.shape[1]):
        _load(x, g, kinds, kinds[0, 0] == CONSTANT, sources)
        for r in range(count):
            doubtful = _by_products(sources, kinds, columns[r], spans[r, 0], spans[r, 1], upper)
            if any_lane(doubtful > 0.0):
                _by_gram_schmidt(sources, columns[r], spans[r, 0], spans[r, 1], doubtful, upper)
            for j in range(1, size):
                upper[0, j] += upper[0, 0] * sources.means[columns[r, j, 0]]  # undo the centring
            for i in range(size):
                for j in range(size):
                    out[r, i, j, g] = upper[i, j] if i <= j else splat(0.0)
    return factors


@kernel
def back_substitute(upper: Array, right: Array) -> Array:
    """Solve upper[:k, :k] · x = right, which is (k, column, replication). A collinear column gives NaN."""
    solution = np.empty(right.shape)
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
