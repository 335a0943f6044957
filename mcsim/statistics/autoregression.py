"""Vector autoregressions by least squares: zₜ = c + b t + Σ Aₗ zₜ₋ₗ + uₜ, with t = 1 at the first value."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mcsim import kernels
from mcsim.statistics.criteria import Selection, log_penalty
from mcsim.statistics.least_squares import (
    CONSTANT,
    TREND,
    Columns,
    Factor,
    factor,
    factors,
    gathered,
    lags_of,
    least,
    triangle_of,
)


@dataclass(frozen=True)
class Recursion:
    coefficients: np.ndarray  # (c, b, then each lag's series; equation; replication)

    @property
    def count(self) -> int:
        return self.coefficients.shape[1]

    @property
    def order(self) -> int:
        return (len(self.coefficients) - 2) // self.count

    def run(self, start: np.ndarray, shocks: np.ndarray, done: int) -> np.ndarray:
        """The `order` values of `start`, the last at t = `done`, and those that the shocks then bring."""
        return kernels.recursions.run(self.coefficients, np.ascontiguousarray(start), shocks, done)

    def residuals(self, z: np.ndarray) -> np.ndarray:
        """(series, row, replication)."""
        count, order, length = self.count, self.order, z.shape[1]
        constant, trend = self.coefficients[:2, :, None]
        left = z[:, order:] - constant - trend * np.c_[order + 1 : length + 1]
        for lag in range(1, order + 1):
            matrix = self.coefficients[2 + (lag - 1) * count :][:count]
            left -= np.einsum("jkr,jtr->ktr", matrix, z[:, order - lag : length - lag])
        return left

    def responses(self, impact: np.ndarray, steps: int) -> np.ndarray:
        """(series, step, replication): the effect of one shock (series, replication), from its own time on."""
        count, width = impact.shape
        shocks = np.zeros((count, steps, width))
        shocks[:, 0] = impact
        lags_alone = Recursion(self.coefficients * (np.arange(len(self.coefficients)) >= 2)[:, None, None])
        return lags_alone.run(np.zeros((count, self.order, width)), shocks, 0)[:, self.order :]


class SystemFit(NamedTuple):
    """Of one lead. Beyond lead 1 the lags count from the origin, and t is the time of the target."""

    coefficients: np.ndarray  # as a `Recursion` has them
    root: np.ndarray  # (row, series, replication): root′ root is the residuals' sum of products
    orders: np.ndarray  # by replication, as are the next two
    rows: np.ndarray
    parameters: np.ndarray  # in one equation


@dataclass(frozen=True)
class VarFitter:
    """Regresses all the series of a system on the lags of its first `predictors`."""

    terms: Columns  # the deterministic ones
    predictors: int

    def columns(self, count: int, order: int, lead: int) -> Columns:
        lagged = lags_of(range(self.predictors), range(lead, lead + order))
        return *self.terms, *lagged, *lags_of(range(count), range(1))

    def solved(self, fitted: Factor, count: int, order: int, highest: int) -> SystemFit:
        size, width = len(self.terms) + self.predictors * order, fitted.upper.shape[-1]
        positions = [(CONSTANT, TREND).index(term) for term in self.terms]
        positions += [2 + lag * count + j for lag in range(order) for j in range(self.predictors)]
        coefficients = np.zeros((2 + count * highest, count, width))
        coefficients[positions] = fitted.coefficients(size, -count)
        sizes = (np.full(width, float(number)) for number in (order, fitted.rows, size))
        return SystemFit(coefficients, fitted.upper[size:, -count:], *sizes)

    def fixed(self, z: np.ndarray, order: int, leads: int) -> list[SystemFit]:
        regressions = [self.columns(len(z), order, lead) for lead in range(1, leads + 1)]
        firsts = [order + lead for lead in range(leads)]
        return [self.solved(fitted, len(z), order, order) for fitted in factors(z, regressions, firsts)]

    def _chosen(self, z: np.ndarray, selection: Selection, lead: int) -> np.ndarray:
        """By ln det of the residuals' covariance, on the rows that the highest order leaves."""
        count, scores = len(z), []
        fitted = factor(z, self.columns(count, selection.max, lead), selection.max + lead - 1)
        for order in selection.orders:
            size = len(self.terms) + self.predictors * order
            diagonal = np.diagonal(triangle_of(fitted.upper[size:, -count:]).upper).T
            penalty = log_penalty(selection.criterion, size, fitted.rows, selection.penalty, count)
            scores.append(2 * np.log(np.ascontiguousarray(diagonal)).sum(axis=0) + penalty)
        return selection.min + least(np.array(scores))

    def at_orders(
        self, z: np.ndarray, orders: np.ndarray, highest: int, lead: int = 1, all_rows: bool = True
    ) -> SystemFit:
        """Each replication at its own order, by gathering those that share one."""
        count, _, width = z.shape
        coefficients, root = np.empty((2 + count * highest, count, width)), np.empty((count, count, width))
        whole = SystemFit(coefficients, root, *np.empty((3, width)))
        for order in np.unique(orders).tolist():
            columns = np.flatnonzero(orders == order)
            regression, first = self.columns(count, order, lead), (order if all_rows else highest) + lead - 1
            if len(columns) == width:
                return self.solved(factor(z, regression, first), count, order, highest)
            fitted = factor(gathered(z, columns), regression, first)
            for target, part in zip(whole, self.solved(fitted, count, order, highest), strict=True):
                target[..., columns] = part[..., : len(columns)]
        return whole

    def fit(self, z: np.ndarray, order: int | Selection, leads: int = 1) -> list[SystemFit]:
        """For each lead."""
        if isinstance(order, int):
            return self.fixed(z, order, leads)
        chosen = {lead: self._chosen(z, order, lead) for lead in range(1, leads + 1)}
        return [self.at_orders(z, orders, order.max, lead, order.refit) for lead, orders in chosen.items()]
