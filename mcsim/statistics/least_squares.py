"""Regress lags and differences of a system's series on each other, in all the replications of a block at once."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import as_strided

from mcsim import kernels
from mcsim.base.formula import without_rounding_error
from mcsim.kernels.streams import padded

FACTOR_NUMBERS = 2_000  # In one call of the kernel, one replication's factors have at most this many numbers.


class Column(NamedTuple):
    """A column of a regression is a lag of a series, or of its differences."""

    series: int
    lag: int = 0
    differences: int = 0

    def values(self, system: np.ndarray, first: int) -> np.ndarray:
        """Return the column as (row, replication or 1), at the times from `first` on."""
        times = np.arange(first, system.shape[1])
        if self.series < 0:
            return (times + 1.0 if self == TREND else np.ones(len(times)))[:, None]
        span = system[self.series, first - self.lag - self.differences : system.shape[1] - self.lag]
        return np.diff(span, self.differences, axis=0)


CONSTANT, TREND = Column(kernels.CONSTANT), Column(kernels.TREND)
DETERMINISTIC = {"none": (), "constant": (CONSTANT,), "trend": (CONSTANT, TREND)}

Columns = tuple[Column, ...]


def deterministic_terms(intercept: bool, trend: bool) -> Columns:
    return DETERMINISTIC["trend" if trend else "constant" if intercept else "none"]


def lags_of(series: Sequence[int], lags: range, differences: int = 0) -> Columns:
    """Return a column for each series at the first lag, then for each at the second lag, and so on."""
    return tuple(Column(one, lag, differences) for lag in lags for one in series)


def first_row(columns: Columns) -> int:
    """Return the first time at which all the columns have a value."""
    return max(column.lag + column.differences for column in columns)


@dataclass(frozen=True)
class Factor:
    """This is R of the columns' QR decomposition. It gives the regression of any later column on the first few."""

    upper: np.ndarray  # (column, column, replication)
    rows: int

    def solve(self, right: np.ndarray) -> np.ndarray:
        """Return R[:k, :k]⁻¹ right, where `right` is (k, column, replication)."""
        return kernels.regression.back_substitute(self.upper, np.ascontiguousarray(right))

    def coefficients(self, regressors: int, first_target: int = -1) -> np.ndarray:
        """Return the coefficients (regressor, target, replication), where the targets are the last columns."""
        return self.solve(self.upper[:regressors, first_target:])

    def inverse(self, size: int) -> np.ndarray:
        return self.solve(np.broadcast_to(np.eye(size)[:, :, None], (size, size, self.upper.shape[-1])))

    def residual_squares(self, regressors: int) -> np.ndarray:
        """Return the last column's residual sum of squares on the first `regressors` columns, as (replication)."""
        return np.square(self.upper[regressors:, -1]).sum(axis=0)

    def last_slope(self) -> tuple[np.ndarray, np.ndarray]:
        """Regress the last column on all others. Return the last regressor's coefficient and usual standard error."""
        upper, freedom = self.upper, self.rows - (len(self.upper) - 1)
        is_singular = ~(np.diagonal(upper).T[:-1].min(axis=0) > 0)
        scale = np.where(is_singular, np.nan, upper[-2, -2])
        return upper[-2, -1] / scale, upper[-1, -1] / np.sqrt(freedom) / scale


@lru_cache(maxsize=1024)
def _design(regressions: tuple[Columns, ...], firsts: tuple[int, ...], length: int) -> tuple:
    """Return the kernel's tables: the series behind the columns, each column's series and lag, and the rows."""
    kinds = list(dict.fromkeys((one.series, one.differences) for columns in regressions for one in columns))
    tables = [[(kinds.index((one.series, one.differences)), one.lag) for one in columns] for columns in regressions]
    longest_lag = max(one.lag for columns in regressions for one in columns)
    return np.array(kinds), np.array(tables), np.array([(first, length) for first in firsts]), longest_lag


def _one_after_another(system: np.ndarray) -> tuple[np.ndarray, int]:
    """Return the series as one array (series × time, replication), and the number of rows from each to the next.

    A sample is usually a window on longer paths. It then needs no copy, since the kernel skips the rows in between.
    """
    count, length, width = system.shape
    spacing, remainder = divmod(system.strides[0], width * system.itemsize)
    if count == 1 or spacing < length or remainder or not system[0].flags.c_contiguous:
        return np.ascontiguousarray(system).reshape(-1, width), length
    return as_strided(system, ((count - 1) * spacing + length, width), system.strides[1:]), spacing


def factors(system: np.ndarray, regressions: Sequence[Columns], firsts: Sequence[int] = ()) -> Iterator[Factor]:
    """Yield the factor of each regression. They have equally many columns, and all or none start with the constant.

    Each has the rows from its `firsts` on, or else all that its lags allow.
    """
    length, (flat, spacing) = system.shape[1], _one_after_another(system)
    firsts = firsts or [first_row(columns) for columns in regressions]
    step = max(FACTOR_NUMBERS // len(regressions[0]) ** 2, 1)
    for at in range(0, len(regressions), step):
        own_firsts = tuple(firsts[at : at + step])
        design = _design(tuple(regressions[at : at + step]), own_firsts, length)
        for upper, first in zip(kernels.regression.triangular(flat, spacing, design), own_firsts, strict=True):
            yield Factor(upper, length - int(first))


def solutions(
    system: np.ndarray, regressions: Sequence[Columns], firsts: Sequence[int], places: list[int], height: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Solve regressions whose `factors` are not needed themselves. `kernels.regression.fit` describes the results."""
    design = _design(tuple(regressions), tuple(firsts), system.shape[1])
    return kernels.regression.fit(*_one_after_another(system), design, np.array(places, np.int64), height)


def factor(system: np.ndarray, columns: Columns, first: int | None = None) -> Factor:
    """Return the factor of one regression on a system (series, time, replication)."""
    return next(factors(system, [columns], () if first is None else [first]))


def triangle_of(rows: np.ndarray) -> Factor:
    """Return the triangular factor of a matrix that is given as (row, column, replication)."""
    return factor(rows.swapaxes(0, 1), lags_of(range(rows.shape[1]), range(1)))


def residuals(system: np.ndarray, columns: Columns, fitted: Factor, target: int = -1) -> np.ndarray:
    """Return the residuals (row, replication) of the column `target`, regressed on all the columns before it."""
    target %= len(columns)
    first = system.shape[1] - fitted.rows
    left = columns[target].values(system, first).copy()
    for column, slope in zip(columns, fitted.solve(fitted.upper[:target, target, None])[:, 0], strict=False):
        left -= slope * column.values(system, first)
    return left


def long_run_sum(scores: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Return Σₜ uₜ² + 2 Σₗ weightₗ Σₜ uₜuₜ₋ₗ as (replication), for the scores u (time, replication)."""
    total = np.einsum("tr,tr->r", scores, scores)
    for lag, weight in enumerate(weights[: len(scores) - 1], 1):
        total += 2 * weight * np.einsum("tr,tr->r", scores[lag:], scores[:-lag])
    return total


def bartlett(lags: int) -> np.ndarray:
    """Return Bartlett's weights at the lags 1 … `lags`."""
    return 1 - np.arange(1, lags + 1) / (lags + 1)


def newey_west_lags(rows: int) -> int:
    """Return Newey and West's (1994) bandwidth, ⌊4 (rows/100)^(2/9)⌋."""
    return math.floor(without_rounding_error(4 * (rows / 100) ** (2 / 9)))


def slope_scores(system: np.ndarray, columns: Columns, fitted: Factor) -> np.ndarray:
    """Return each row's residual times the last regressor's own residual, as (row, replication).

    Divided by `fitted.upper[-2, -2]` squared, they are the rows' parts in the error of the last coefficient.
    """
    return residuals(system, columns, fitted) * residuals(system, columns, fitted, -2)


def robust_standard_error(system: np.ndarray, columns: Columns, fitted: Factor, lags: int) -> np.ndarray:
    """Return the last coefficient's standard error: White's (1980), or with lags Newey and West's (1987)."""
    return np.sqrt(long_run_sum(slope_scores(system, columns, fitted), bartlett(lags))) / fitted.upper[-2, -2] ** 2


def gathered(block: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """Return some replications as a block of their own, which is filled up by repeating them."""
    return block.take(columns[np.arange(padded(len(columns))) % len(columns)], axis=-1)


Select = Callable[[np.ndarray], np.ndarray]  # It takes the replications of one group out of a block.


def by_order(orders: np.ndarray, compute: Callable[[int, Select], Sequence[np.ndarray]]) -> Sequence[np.ndarray]:
    """Treat each replication at its own order, by calling `compute(order, select)` once for each distinct order.

    Every call returns arrays (…, replication) of the same leading shapes. The result has all the replications.
    """
    distinct = np.unique(orders).astype(int).tolist()
    if len(distinct) == 1:
        return compute(distinct[0], lambda block: block)
    whole: list[np.ndarray] = []
    for order in distinct:
        columns = np.flatnonzero(orders == order)
        parts = compute(order, partial(gathered, columns=columns))
        whole = whole or [np.empty((*part.shape[:-1], len(orders))) for part in parts]
        for target, part in zip(whole, parts, strict=True):
            target[..., columns] = part[..., : len(columns)]
    return whole


def least(scores: np.ndarray, axis: int = 0) -> np.ndarray:
    """Return the position of the least score, among those that could be computed."""
    return np.where(np.isnan(scores), np.inf, scores).argmin(axis=axis)
