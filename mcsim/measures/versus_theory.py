"""Define the measures that compare simulated results with theory."""

from typing import Any, Literal

import numpy as np
from pydantic import Field

from mcsim.base.errors import Invalid
from mcsim.base.fields import AnyCase
from mcsim.dgps.base import Known
from mcsim.estimators.linear import integrate_coefficients, target_coefficients
from mcsim.estimators.population import StationaryFilter, stationary_form, true_coefficients
from mcsim.estimators.theory import ArTheory
from mcsim.evaluation.condition import Condition
from mcsim.evaluation.outcome import Outcome
from mcsim.measures import theory
from mcsim.measures.accuracy import Msfe, OriginVariance
from mcsim.measures.averages import Average, Moments
from mcsim.measures.base import Label, Row
from mcsim.measures.estimates import Coefficients, ResidualVariance
from mcsim.measures.limit_filters import OfCost, OfFilters, ar_of, why_no_theory
from mcsim.theory import wold


def _why_no_control(condition: Condition) -> str | None:
    """Say why the estimator does not tend to its `control`, the same model with population values."""
    if cause := why_no_theory(condition, ArTheory, "an ar estimator"):
        return cause
    ar = ar_of(condition)
    if ar.selects or ar.fit == "iv" or ar.trend:
        return "it needs an ar of fixed order, not fitted by iv, and without a trend"
    try:
        ar.control.check(condition)
    except Invalid as error:
        return str(error)
    form = stationary_form(condition, ar.difference)
    assert form, "it has population values"
    moments, roots = form[0], form[1] - ar.difference
    is_plain_walk = roots == ar.orders[-1] == 1 and not moments.mean
    if roots and ar.fit not in ("ols", "population") and not is_plain_walk:
        return f"under a unit root, {ar.fit} is not known to have the limit of least squares"
    limit = None if roots else ar.limit(condition, ar.orders[-1])
    if isinstance(limit, StationaryFilter) and limit.is_held_back.any():
        return "the pseudo-true filter is not stationary, so qml does not tend to it"
    return None


class CoefficientBias(Coefficients):
    """The mean of the h-step forecast coefficients minus the true coefficients."""

    against: AnyCase[Literal["process", "population"]] = Field(
        default="process",
        description="`process` takes the true coefficients from the best forecast given the infinite past. "
        "`population` takes the pseudo-true coefficients of the fitted order.",
    )

    def obstacle(self, condition: Condition) -> str | None:
        why_unknown = _why_no_control if self.against == "population" else theory.why_no_infinite_past
        return super().obstacle(condition) or why_unknown(condition)

    def estimate(self, moments: Moments, condition: Condition) -> tuple[np.ndarray, np.ndarray]:
        if self.against == "population":
            ar = ar_of(condition)
            coefficients = integrate_coefficients(
                ar.population_values(condition, condition.leads)[0], [1] * ar.difference
            )
        else:
            coefficients = true_coefficients(condition)
        truth = target_coefficients(coefficients, condition.target)[np.array(condition.horizons) - 1]
        return moments.a - truth[:, self.positions(condition)].ravel(), moments.mcse()

    def rows(self, tally: np.ndarray, condition: Condition) -> list[Row]:
        no_intercept = "no true intercept exists: the process has a trend, or its weights have no finite sum"
        rows = super().rows(tally, condition)
        return [row._replace(why=no_intercept if row.term == "intercept" else wold.TOO_SLOW) for row in rows]


class MsfeDecomposition(Average):
    """The MSFE split into three terms that sum to it: future `shocks`, `misspecification` and `estimation`.

    `shocks` is the oracle's MSFE. The sum of `shocks` and `misspecification` is the MSFE of the pseudo-true
    coefficients.
    """

    def obstacle(self, condition: Condition) -> str | None:
        if condition.dgp.traits.future == Known.NOTHING:
            return f"the conditional mean of a process of type {condition.dgp.type} is not known"
        return _why_no_control(condition)

    def terms(self, condition: Condition) -> list[Label]:
        return [("shocks", None), ("misspecification", None), ("estimation", None)]

    def scores(self, outcome: Outcome) -> np.ndarray:
        ar = ar_of(outcome.condition)
        total, known = (outcome.average(one.exact.squared) for one in (outcome, outcome.of(ar.control)))
        shocks = np.broadcast_to(outcome.average(np.asarray(outcome.future.variance)), total.shape)
        return np.stack([shocks, known - shocks, total - known], axis=1)


class Efficiency(Msfe):
    """`excess_bound` divided by the simulated MSFE − V(h). It tends to 1 if a selection is asymptotically efficient."""

    def obstacle(self, condition: Condition) -> str | None:
        return theory.why_no_excess_bounds(condition)

    def rows(self, tally: np.ndarray, condition: Condition) -> list[Row]:
        return [row._replace(why=wold.TOO_SLOW) for row in super().rows(tally, condition)]

    def estimate(self, moments: Moments, condition: Condition) -> tuple[np.ndarray, np.ndarray]:
        bound = np.array([bound for bound, _ in theory.excess_bounds(condition)])
        excess = moments.a - theory.least_msfe(condition)[np.array(condition.horizons) - 1]
        return bound / excess, moments.mcse(bound / excess**2)


BEST_ORDER: Any = Field(
    default="best",
    description="This matters if the `ar` selects its order. `best` uses the fixed order that `best_order` gives, "
    "and `fitted` uses the limit of the selection.",
)


class ResidualVarianceRmse(OfFilters, ResidualVariance):
    """The root mean squared difference between the residual variance and its limit at the best order."""

    order: AnyCase[Literal["fitted", "best"]] = BEST_ORDER

    def scores(self, outcome: Outcome) -> np.ndarray:
        limits = [one.residual_variance(h) for h, one in self.filters(outcome.condition)]
        return (super().scores(outcome) - np.c_[limits]) ** 2

    def estimate(self, moments: Moments, condition: Condition) -> tuple[np.ndarray, np.ndarray]:
        return moments.root()


class OriginVarianceRmse(OfCost, OriginVariance):
    """The root mean squared difference between `origin_variance` and `asymptotic_msfe` at the best order."""

    order: AnyCase[Literal["fitted", "best"]] = BEST_ORDER

    def obstacle(self, condition: Condition) -> str | None:
        return OriginVariance.obstacle(self, condition) or super().obstacle(condition)

    def scores(self, outcome: Outcome) -> np.ndarray:
        expected = [value for value, _ in self.asymptotic_msfes(outcome.condition)]
        return (super().scores(outcome) - np.nan_to_num(np.c_[expected])) ** 2

    def estimate(self, moments: Moments, condition: Condition) -> tuple[np.ndarray, np.ndarray]:
        return moments.root()

    def rows(self, tally: np.ndarray, condition: Condition) -> list[Row]:
        pairs = zip(super().rows(tally, condition), self.asymptotic_msfes(condition), strict=True)
        return [row._replace(value=np.nan, why=why) if why else row for row, (_, why) in pairs]
