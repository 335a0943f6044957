"""Define the measures that have closed forms. They need no replications, and their MCSE is 0."""

from abc import abstractmethod
from collections.abc import Iterable, Sequence
from typing import ClassVar

import numpy as np
from pydantic import Field

from mcsim.base import limits
from mcsim.base.fields import Probability, Whole
from mcsim.estimators.linear import Summation
from mcsim.estimators.population import MOST_DIFFERENCES, innovation_form, stationary_form
from mcsim.estimators.theory import SmoothingTheory, at_lead
from mcsim.evaluation.condition import Condition
from mcsim.measures.base import Measure, Row
from mcsim.measures.limit_filters import (
    NOT_FOUND,
    SPECIAL_ORIGIN,
    OfCost,
    OfFilters,
    ar_of,
    best_orders,
    projections,
    why_no_filter,
    why_no_theory,
)
from mcsim.theory import wold
from mcsim.theory.filters import smoothing_msfe


def least_msfe(condition: Condition) -> np.ndarray:
    """Return V(h), the MSFE of the best linear forecast from the infinite past, as (lead,)."""
    moments, differences = innovation_form(condition)
    return wold.minimum_msfe(moments, condition.leads, Summation.of(condition, differences).times)


def why_no_infinite_past(condition: Condition) -> str | None:
    return None if stationary_form(condition) else condition.why_no_moments(MOST_DIFFERENCES)


def excess_bounds(condition: Condition) -> list[tuple[float, int]]:
    """Return, at each horizon, the least F(k) = limit MSFE − V(h) + V(h) k / N over orders k ≥ 1, and that k."""
    choices, least = [one for one in projections(condition) if one.order], least_msfe(condition)
    rows = condition.size - ar_of(condition).difference - choices[-1].order - np.arange(condition.leads)
    bounds = np.array([one.limit_msfe - least + least * one.order / rows for one in choices])
    return [(bounds[:, h - 1].min(), choices[bounds[:, h - 1].argmin()].order) for h in condition.horizons]


def why_no_excess_bounds(condition: Condition) -> str | None:
    if cause := why_no_filter(condition):
        return cause
    is_in_range = 0 < ar_of(condition).orders[-1] < condition.size - condition.leads - 1
    return None if is_in_range else "it needs a highest order from 1 to T − h − 2"


def _why_no_smoothing_limit(condition: Condition) -> str | None:
    if cause := why_no_theory(condition, SmoothingTheory, "simple smoothing"):
        return cause
    if condition.target != "level":
        return "smoothing's limit is known only for the level"
    if not condition.dgp.theory.has_typical_origin:
        return SPECIAL_ORIGIN
    if not (moments := condition.moments(0)):
        return condition.why_no_moments(0)
    return "smoothing's limit is not known under long memory" if moments.long_memory else None


class ByHorizon(Measure):
    """This closed form has one value for each horizon."""

    why_null: ClassVar[str | None] = None

    @abstractmethod
    def values(self, condition: Condition) -> Iterable[float]:
        """Return one value for each horizon."""

    def rows(self, tally: np.ndarray, condition: Condition) -> list[Row]:
        pairs = zip(condition.horizons, self.values(condition), strict=True)
        return [Row(horizon, None, None, float(value), 0.0, 0, self.why_null) for horizon, value in pairs]


class Autocovariance(Measure):
    """The autocovariances of the process, or of its differences if those are the target. The lag is in `at`."""

    lags: Whole = Field(default=10, ge=0, le=limits.PROCESS_LAGS, description="The highest lag.")

    subject = "process"

    def obstacle(self, condition: Condition) -> str | None:
        difference = int(condition.target == "difference")
        return None if condition.moments(difference) else condition.why_no_moments(difference)

    def rows(self, tally: np.ndarray, condition: Condition) -> list[Row]:
        moments = condition.moments(int(condition.target == "difference"))
        assert moments
        gamma = moments.autocovariances(self.lags + 1).tolist()
        return [Row(None, None, float(lag), value, 0.0, 0) for lag, value in enumerate(gamma)]


class MinimumMsfe(ByHorizon):
    """The MSFE of the best linear forecast from the infinite past of the process. It is written V(h)."""

    subject = "process"
    why_null = wold.TOO_SLOW

    def obstacle(self, condition: Condition) -> str | None:
        return why_no_infinite_past(condition)

    def values(self, condition: Condition) -> Iterable[float]:
        return least_msfe(condition)[np.array(condition.horizons) - 1]


class LimitMsfe(OfFilters, ByHorizon):
    """The limit of the MSFE as T grows, for an `ar` or for simple smoothing with a given α."""

    why_null = NOT_FOUND

    def obstacle(self, condition: Condition) -> str | None:
        if not isinstance(smoothing := condition.offers.theory, SmoothingTheory):
            return super().obstacle(condition)
        if not smoothing.alphas or min(smoothing.alphas) == 0:
            return "smoothing needs a given alpha above 0"
        return _why_no_smoothing_limit(condition)

    def values(self, condition: Condition) -> Iterable[float]:
        if isinstance(smoothing := condition.offers.theory, SmoothingTheory) and (moments := condition.moments(0)):
            alphas = [at_lead(smoothing.alphas or [], condition.horizons, h) for h in condition.horizons]
            return [smoothing_msfe(moments, alpha, h) for alpha, h in zip(alphas, condition.horizons, strict=True)]
        return [one.limit_msfe[h - 1] for h, one in self.filters(condition)]


class AsymptoticMsfe(OfCost):
    """The limit MSFE plus the cost of estimation to order 1/T, for forecasts of an independent sample.

    The cost includes both the variance and the bias of the estimated coefficients.
    """

    def notices(self, condition: Condition, beside: Sequence[Measure]) -> list[str]:
        is_simulated_beside = any(measure.type == "msfe" for measure in beside)
        if not is_simulated_beside or condition.is_independent:
            return []
        ar = ar_of(condition)
        limit = ar.projection(condition, ar.orders[-1])
        if (
            ar.fit == "population"
            or limit.residual_variance(1) < (1 + 1e-9) * wold.minimum_msfe(limit.process, 1, 0)[0]
        ):
            return []
        return [
            f"{self.label} assumes an independent sample. For a misspecified model the O(1/T) term of `msfe` "
            "differs from it, unless the evaluation has `sample: independent`"
        ]

    def rows(self, tally: np.ndarray, condition: Condition) -> list[Row]:
        pairs = zip(condition.horizons, self.asymptotic_msfes(condition), strict=True)
        return [Row(horizon, None, None, value, 0.0, 0, why) for horizon, (value, why) in pairs]


class BestOrder(ByHorizon):
    """The fixed order, within the estimator's range, at which least squares has the smallest asymptotic MSFE."""

    def obstacle(self, condition: Condition) -> str | None:
        return SmallestRoot(type=self.type, order="best").obstacle(condition)

    def values(self, condition: Condition) -> Iterable[float]:
        return best_orders(condition)


class OptimalCoefficients(OfFilters):
    """The pseudo-true h-step forecast coefficients of an `ar`, which are the limits of its estimates as T grows.

    They apply to the series that the model is fitted to, after any differencing.
    """

    def rows(self, tally: np.ndarray, condition: Condition) -> list[Row]:
        return [
            Row(h, str(position or "intercept"), None, value, 0.0, 0, NOT_FOUND)
            for h, one in self.filters(condition)
            for position, value in enumerate(one.coefficients[h - 1].tolist())
            if position or one.intercept
        ]


class SmallestRoot(OfFilters, ByHorizon):
    """The smallest modulus among the roots of the pseudo-true h-step filter.

    If it is below 1, no stationary model gives that filter.
    """

    why_null = "the filter has no weights, or they were not found"

    def values(self, condition: Condition) -> Iterable[float]:
        return [one.smallest_root(h) for h, one in self.filters(condition)]


class ExcessBound(ByHorizon):
    """Bhansali's (1996) lower bound on MSFE − V(h) for the method, where V(h) is `minimum_msfe`.

    It is the minimum over the orders k of limit MSFE − V(h) + V(h) k / N, where N is the number of regression rows.
    """

    why_null = wold.TOO_SLOW

    def obstacle(self, condition: Condition) -> str | None:
        return why_no_excess_bounds(condition)

    def values(self, condition: Condition) -> Iterable[float]:
        return [bound for bound, _ in excess_bounds(condition)]


class ExcessBoundOrder(ExcessBound):
    """The order k at which `excess_bound` is reached."""

    def values(self, condition: Condition) -> Iterable[float]:
        return [np.nan if np.isnan(bound) else order for bound, order in excess_bounds(condition)]


class BestAlpha(ByHorizon):
    """The α at which simple smoothing has the smallest limit MSFE, found in steps of 0.001."""

    min: Probability = Field(default=0.001, description="The lowest α to consider.")

    def obstacle(self, condition: Condition) -> str | None:
        return _why_no_smoothing_limit(condition)

    def values(self, condition: Condition) -> Iterable[float]:
        moments, alphas = condition.moments(0), [k / 1000 for k in range(1, 1001) if k / 1000 >= self.min]
        assert moments
        return [alphas[np.argmin([smoothing_msfe(moments, alpha, h) for alpha in alphas])] for h in condition.horizons]
