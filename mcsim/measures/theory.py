"""Closed forms, which need no replications. Their MCSE is 0.

An `ar` that selects its order stands for the order, within its range, with the least asymptotic MSFE:
at each horizon if it is direct, and at horizon 1 if it is iterated.
"""

from collections.abc import Iterable
from functools import lru_cache

import numpy as np
from pydantic import Field

from mcsim import limits
from mcsim.conditions import Condition
from mcsim.estimators.ar import Ar
from mcsim.estimators.linear import net_sums
from mcsim.estimators.population import stationary_form
from mcsim.estimators.smoothing import Smoothing
from mcsim.measures.base import Measure, Row
from mcsim.spec.fields import Probability, Whole
from mcsim.theory.filters import Filter, minimum_msfe, smoothing_msfe


def filters(condition: Condition, with_cost: bool = False) -> list[Filter]:
    """The estimator's limit at each of its orders; none if it is not an `ar` with a known limit."""
    ar = condition.estimator
    if not (isinstance(ar, Ar) and condition.dgp.has_typical_origin):
        return []
    found = [ar.theory(condition.dgp, condition.leads, condition.target, order, with_cost) for order in ar.orders]
    return [one for one in found if one]


def asymptotic_msfe(one: Filter, condition: Condition) -> np.ndarray:
    assert isinstance(condition.estimator, Ar)
    estimated = condition.estimator.fit != "population"
    return one.limit_msfe + estimated * one.estimation_cost / (condition.size - condition.estimator.difference)


def has_best_filters(condition: Condition, with_cost: bool = False) -> bool:
    ar = condition.estimator
    return isinstance(ar, Ar) and bool(filters(condition, with_cost or len(ar.orders) > 1))


@lru_cache(maxsize=256)
def best_filters(condition: Condition) -> list[tuple[int, Filter]]:
    """Each horizon, with its filter."""
    choices = filters(condition)
    if len(choices) == 1:
        return [(h, choices[0]) for h in condition.horizons]
    best = np.argmin([asymptotic_msfe(one, condition) for one in choices], axis=0)
    return [(h, choices[best[h - 1 if choices[0].direct else 0]]) for h in condition.horizons]


def least_msfe(condition: Condition) -> np.ndarray:
    """V(h) by lead."""
    form = stationary_form(condition.dgp)
    assert form, "checked with the spec"
    return minimum_msfe(form[0], condition.leads, net_sums(form[1], condition.target))


def excess_bounds(condition: Condition) -> list[tuple[float, int]]:
    """At each horizon, the least of F(k) = limit MSFE − V(h) + V(h) k / N over orders k ≥ 1, and that k."""
    assert isinstance(condition.estimator, Ar)
    choices, least = [one for one in filters(condition) if one.order], least_msfe(condition)
    rows = condition.size - condition.estimator.difference - choices[-1].order - np.arange(condition.leads)
    bounds = np.array([one.limit_msfe - least + least * one.order / rows for one in choices])
    return [(bounds[:, h - 1].min(), choices[bounds[:, h - 1].argmin()].order) for h in condition.horizons]


def has_excess_bounds(condition: Condition) -> bool:
    orders = [one.order for one in filters(condition)]
    return bool(orders) and 0 < orders[-1] < condition.size - condition.leads - 1


def _smoothed_law(condition: Condition) -> bool:
    simple = isinstance(condition.estimator, Smoothing) and condition.estimator.beta is None
    law = condition.dgp.law(0) if simple and condition.target == "level" and condition.dgp.has_typical_origin else None
    return law is not None and not law.long_memory


class Theory(Measure):
    closed_form = True
    needs = "an ar estimator, on a process that is stationary after its differencing (see docs/methods.md)"

    def applies(self, condition: Condition) -> bool:
        return has_best_filters(condition)

    def values(self, condition: Condition) -> Iterable[float]:
        """One for each horizon."""
        raise NotImplementedError

    def rows(self, tally: np.ndarray, condition: Condition) -> list[Row]:
        pairs = zip(condition.horizons, self.values(condition), strict=True)
        return [Row(horizon, None, None, float(value), 0.0, 0) for horizon, value in pairs]


class Autocovariance(Theory):
    """The process's autocovariances, with the lag in `at`; of its differences, if those are the target."""

    lags: Whole = Field(default=10, ge=0, le=limits.PROCESS_LAGS, description="The highest lag.")

    of_process = True
    needs = "a stationary process"

    def applies(self, condition: Condition) -> bool:
        return condition.dgp.law(int(condition.target == "difference")) is not None

    def rows(self, tally: np.ndarray, condition: Condition) -> list[Row]:
        law = condition.dgp.law(int(condition.target == "difference"))
        assert law
        gamma = law.autocovariances(self.lags + 1).tolist()
        return [Row(None, None, float(lag), value, 0.0, 0) for lag, value in enumerate(gamma)]


class MinimumMsfe(Theory):
    """V(h): the MSFE of the best linear forecast from the process's infinite past."""

    of_process = True
    needs = "a process that differencing makes stationary"

    def applies(self, condition: Condition) -> bool:
        return stationary_form(condition.dgp) is not None

    def values(self, condition: Condition) -> Iterable[float]:
        return least_msfe(condition)[np.array(condition.horizons) - 1]


class LimitMsfe(Theory):
    """The MSFE as T grows, of an `ar` or of simple smoothing with a given α."""

    def applies(self, condition: Condition) -> bool:
        if isinstance(condition.estimator, Smoothing):
            alpha = condition.estimator.alpha
            return _smoothed_law(condition) and isinstance(alpha, list) and min(alpha) > 0
        return has_best_filters(condition)

    def values(self, condition: Condition) -> Iterable[float]:
        if isinstance(smoothing := condition.estimator, Smoothing) and (law := condition.dgp.law(0)):
            return [smoothing_msfe(law, smoothing.bounds(condition.horizons, h)[0, 0], h) for h in condition.horizons]
        return [one.limit_msfe[h - 1] for h, one in best_filters(condition)]


class AsymptoticMsfe(Theory):
    """The limit MSFE plus the O(1/T) cost of estimation on an independent sample, tr(Q W Q′ Γ) / T."""

    def applies(self, condition: Condition) -> bool:
        return has_best_filters(condition, with_cost=True)

    def values(self, condition: Condition) -> Iterable[float]:
        return [asymptotic_msfe(one, condition)[h - 1] for h, one in best_filters(condition)]


class BestOrder(Theory):
    """The order with the least asymptotic MSFE, within the estimator's range."""

    def values(self, condition: Condition) -> Iterable[float]:
        return [one.order for _, one in best_filters(condition)]


class OptimalCoefficients(Theory):
    """The pseudo-true h-step rule of an `ar`, on the series that it is fitted to."""

    def rows(self, tally: np.ndarray, condition: Condition) -> list[Row]:
        return [
            Row(h, str(position or "intercept"), None, value, 0.0, 0)
            for h, one in best_filters(condition)
            for position, value in enumerate(one.rule[h - 1].tolist())
            if position or one.intercept
        ]


class SmallestRoot(Theory):
    """The least modulus of a root of the pseudo-true h-step filter. Below 1, no stationary model has it."""

    def values(self, condition: Condition) -> Iterable[float]:
        return [one.smallest_root(h) for h, one in best_filters(condition)]


class ExcessBound(Theory):
    """Bhansali's (1996) lower bound on MSFE − V(h) for the method: the least of limit MSFE − V(h) + V(h) k / N."""

    def applies(self, condition: Condition) -> bool:
        return has_excess_bounds(condition)

    def values(self, condition: Condition) -> Iterable[float]:
        return [bound for bound, _ in excess_bounds(condition)]


class ExcessBoundOrder(ExcessBound):
    """The order k at which `excess_bound` is reached."""

    def values(self, condition: Condition) -> Iterable[float]:
        return [order + 0 * bound for bound, order in excess_bounds(condition)]  # null if the bound is


class BestAlpha(Theory):
    """The α, in steps of 0.001, at which simple smoothing has its least limit MSFE."""

    min: Probability = Field(default=0.001, description="The lowest α to consider.")

    needs = "simple smoothing of a stationary process"

    def applies(self, condition: Condition) -> bool:
        return _smoothed_law(condition)

    def values(self, condition: Condition) -> Iterable[float]:
        law, alphas = condition.dgp.law(0), [k / 1000 for k in range(1, 1001) if k / 1000 >= self.min]
        assert law
        return [alphas[np.argmin([smoothing_msfe(law, alpha, h) for alpha in alphas])] for h in condition.horizons]
