"""Fit the VAR zₜ = c + b t + Σ Aₗ zₜ₋ₗ + uₜ by least squares. The first value has t = 1."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from mcsim import kernels
from mcsim.statistics.criteria import Selection, log_penalty
from mcsim.statistics.least_squares import (
    CONSTANT,
    TREND,
    Columns,
    Factor,
    Select,
    by_order,
    factor,
    lags_of,
    least,
    solutions,
    triangle_of,
)


@dataclass(frozen=True)
class Recursion:
    """These are the equations of an autoregression, with their own coefficients in each replication."""

    coefficients: np.ndarray  # (c, b, then each lag's series; equation; replication)

    @property
    def count(self) -> int:
        return self.coefficients.shape[1]

    @property
    def order(self) -> int:
        return (len(self.coefficients) - 2) // self.count

    def up_to(self, order: int) -> "Recursion":
        """Return the model without its lags beyond this order."""
        return Recursion(self.coefficients[: 2 + self.count * order])

    def run(self, start: np.ndarray, shocks: np.ndarray, done: int) -> np.ndarray:
        """Return `start`, which ends at t = `done`, and what the shocks then bring. All are (series, time, …)."""
        return kernels.recursions.run(self.coefficients, np.ascontiguousarray(start), shocks, done)

    def residuals(self, z: np.ndarray) -> np.ndarray:
        """Return the residuals of z (series, time, replication), from the time after its first `order` values."""
        count, order, length = self.count, self.order, z.shape[1]
        constant, trend = self.coefficients[:2, :, None]
        left = z[:, order:] - constant - trend * np.c_[order + 1 : length + 1]
        for lag in range(1, order + 1):
            matrix = self.coefficients[2 + (lag - 1) * count :][:count]
            left -= np.einsum("jkr,jtr->ktr", matrix, z[:, order - lag : length - lag])
        return left

    def responses(self, impact: np.ndarray, steps: int) -> np.ndarray:
        """Return the effect (series, step, replication) of one shock (series, replication), from its own time on."""
        count, width = impact.shape
        shocks = np.zeros((count, steps, width))
        shocks[:, 0] = impact
        lags_alone = Recursion(self.coefficients * (np.arange(len(self.coefficients)) >= 2)[:, None, None])
        return lags_alone.run(np.zeros((count, self.order, width)), shocks, 0)[:, self.order :]


class ArFit(NamedTuple):
    """This is a fitted autoregression of one series or several, with one model for each lead that was fitted.

    Beyond lead 1 the lags count from the origin, and t is the time of the target.
    """

    coefficients: np.ndarray  # (lead, the intercept and then each lag's series, equation, replication)
    orders: np.ndarray  # (lead, replication)
    variances: np.ndarray  # (lead, equation, replication) holds the mean squared residuals.
    status: np.ndarray | None = None  # (lead, replication) holds failure codes.

    # Only the general least-squares kernel gives these.
    slopes: np.ndarray | None = None  # (lead, equation, replication) holds the coefficients of the time trend.
    roots: np.ndarray | None = None  # (lead, row, equation, replication): root′ root is the residuals' sum of products.
    rows: np.ndarray | None = None  # (lead, replication)
    regressors: np.ndarray | None = None  # (lead, replication) counts those of one equation.

    @classmethod
    def of_regression(cls, model: np.ndarray, root: np.ndarray, order: int, rows: int, regressors: int) -> "ArFit":
        """Return the fit at one lead, from the coefficients of its `Recursion`."""
        by_replication = np.ones((1, model.shape[-1]))
        return cls(
            coefficients=np.delete(model, 1, axis=0)[None],
            orders=order * by_replication,
            variances=np.einsum("jkr,jkr->kr", root, root)[None] / rows,
            status=0 * by_replication,
            slopes=model[1][None],
            roots=root[None],
            rows=rows * by_replication,
            regressors=regressors * by_replication,
        )

    @property
    def failures(self) -> np.ndarray | None:
        """This is the status as a `Forecast` holds it, or None if no fit failed."""
        return self.status[None] if self.status is not None and self.status.any() else None

    def first_lead(self) -> "ArFit":
        return ArFit._make(None if part is None else part[:1] for part in self)

    def recursion(self) -> Recursion:
        """Return the one-step model."""
        own = self.coefficients[0]
        slope = np.zeros_like(own[:1]) if self.slopes is None else self.slopes[:1]
        return Recursion(np.concatenate([own[:1], slope, own[1:]]))

    def parameters(self, equation: int, terms: int, predictors: int) -> np.ndarray:
        """Return one equation's deterministic terms and the lags of its predictors, as (lead, term, replication)."""
        own, count = self.coefficients[:, :, equation], self.coefficients.shape[2]
        slope = [] if terms < 2 or self.slopes is None else [self.slopes[:, equation, None]]
        lags = own[:, 1:][:, np.arange(own.shape[1] - 1) % count < predictors]
        return np.concatenate([own[:, : min(terms, 1)], *slope, lags], axis=1)


def _each_lead(fits: list[ArFit]) -> ArFit:
    return fits[0] if len(fits) == 1 else ArFit(*(np.concatenate(parts) for parts in zip(*fits, strict=True)))


@dataclass(frozen=True)
class VarFitter:
    """This regresses all the series of a system on the lags of its first `predictors`."""

    terms: Columns  # These are the deterministic terms.
    predictors: int

    def _places(self, count: int, order: int) -> list[int]:
        """Return each regressor's row among the coefficients of a `Recursion`."""
        of_terms = [(CONSTANT, TREND).index(term) for term in self.terms]
        return of_terms + [2 + lag * count + j for lag in range(order) for j in range(self.predictors)]

    def solved(self, fitted: Factor, count: int, order: int, highest: int) -> ArFit:
        """Return the fit at one lead, with zeros for the lags from `order` up to `highest`."""
        places = self._places(count, order)
        coefficients, size = np.zeros((2 + count * highest, count, fitted.upper.shape[-1])), len(places)
        coefficients[places] = fitted.coefficients(size, -count)
        return ArFit.of_regression(coefficients, fitted.upper[size:, -count:], order, fitted.rows, size)

    def fixed(self, z: np.ndarray, order: int, leads: int) -> ArFit:
        """Fit one order at the leads 1 … `leads`, in one call of the kernel."""
        count, length, width = z.shape
        regressions = [var_columns(self, count, order, lead) for lead in range(1, leads + 1)]
        firsts = range(order, order + leads)
        # The trend's row goes above the intercept's, so that the rest needs no copy.
        places = [1 - place if place < 2 else place for place in self._places(count, order)]
        coefficients, roots, variances = solutions(z, regressions, firsts, places, 2 + count * order)
        return ArFit(
            coefficients=coefficients[:, 1:],
            orders=np.full((leads, width), float(order)),
            variances=variances,
            slopes=coefficients[:, 0],
            roots=roots,
            rows=np.repeat(length - np.array(firsts, float)[:, None], width, axis=1),
            regressors=np.full((leads, width), float(len(places))),
        )

    def _selected(self, z: np.ndarray, selection: Selection, lead: int) -> ArFit:
        """Select by ln det of the residuals' covariance, on the rows that the highest order leaves."""
        count, scores = len(z), []
        fitted = factor(z, var_columns(self, count, selection.max, lead), selection.max + lead - 1)
        for order in selection.orders:
            size = len(self.terms) + self.predictors * order
            diagonal = np.diagonal(triangle_of(fitted.upper[size:, -count:]).upper).T
            penalty = log_penalty(selection.criterion, size, fitted.rows, selection.penalty, count)
            scores.append(2 * np.log(np.ascontiguousarray(diagonal)).sum(axis=0) + penalty)
        fit = self.at_orders(z, selection.min + least(np.array(scores)), selection.max, lead, selection.refit)
        # If one series is flat or follows from the others, the determinant is 0 and says nothing about the rest.
        is_undefined = (np.diagonal(fitted.upper)[:, -count:] == 0).any(axis=1) & (count > 1 and len(scores) > 1)
        return fit._replace(status=kernels.COLLINEAR_SERIES * is_undefined[None])

    def at_orders(self, z: np.ndarray, orders: np.ndarray, highest: int, lead: int = 1, all_rows: bool = True) -> ArFit:
        """Fit each replication at its own order, on all the rows that it allows or on those that `highest` does."""

        def at_order(order: int, select: Select) -> Any:
            first = (order if all_rows else highest) + lead - 1
            return self.solved(factor(select(z), var_columns(self, len(z), order, lead), first), len(z), order, highest)

        return ArFit(*by_order(orders, at_order))

    def fit(self, z: np.ndarray, order: int | Selection, leads: int = 1) -> ArFit:
        """Fit z (series, time, replication) at the leads 1 … `leads`."""
        if isinstance(order, int):
            return self.fixed(z, order, leads)
        return _each_lead([self._selected(z, order, lead) for lead in range(1, leads + 1)])


@lru_cache(maxsize=1024)
def var_columns(fitter: VarFitter, count: int, order: int, lead: int) -> Columns:
    """Return the regressors at one lead, and then the `count` series that they explain."""
    lagged = lags_of(range(fitter.predictors), range(lead, lead + order))
    return *fitter.terms, *lagged, *lags_of(range(count), range(1))
