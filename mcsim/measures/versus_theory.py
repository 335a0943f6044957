"""Simulated results set against what theory gives."""

from typing import Literal

import numpy as np
from pydantic import Field

from mcsim.conditions import Condition
from mcsim.dgps.base import Known
from mcsim.errors import Invalid
from mcsim.estimators.ar import Ar
from mcsim.estimators.linear import integrate_rules
from mcsim.estimators.population import pseudo_true, stationary_form, true_rules
from mcsim.measures import theory
from mcsim.measures.accuracy import Msfe, OriginVariance
from mcsim.measures.base import Average, Label, Moments
from mcsim.measures.estimates import Coefficients, ResidualVariance
from mcsim.measures.outcome import Outcome, over_origins, target_rules
from mcsim.spec.fields import AnyCase


def _control(condition: Condition) -> Ar | None:
    """The estimator with its pseudo-true values, if it has any."""
    ar = condition.estimator
    if not isinstance(ar, Ar) or ar.selection or ar.fit == "iv":
        return None
    try:
        ar.control().check(condition)
    except Invalid:
        return None
    return ar.control()


class CoefficientBias(Coefficients):
    """The mean of the h-step rule's terms, less the true ones."""

    against: AnyCase[Literal["process", "population"]] = Field(
        default="process",
        description="The process's best rule on its infinite past, or the fitted order's pseudo-true rule.",
    )

    needs = "a linear estimator (an ar of fixed order, against `population`) and a process with known moments"

    def applies(self, condition: Condition) -> bool:
        known = _control(condition) if self.against == "population" else stationary_form(condition.dgp)
        return super().applies(condition) and known is not None

    def estimate(self, moments: Moments, condition: Condition) -> tuple[np.ndarray, np.ndarray]:
        if self.against == "population" and (ar := _control(condition)):
            rules, _ = pseudo_true(
                condition.dgp, ar.orders[-1], ar.difference, condition.leads, ar.is_direct, ar.intercept
            )
            rules = integrate_rules(rules, ar.difference)
        else:
            rules = true_rules(condition.dgp, condition.leads)
        truth = target_rules(rules, condition.target)[np.array(condition.horizons) - 1]
        return moments.a - truth[:, self.positions(condition)].ravel(), moments.mcse()


class MsfeDecomposition(Average):
    """The MSFE in three terms that sum to it: future `shocks`, `misspecification` and `estimation`.

    `shocks` is the oracle's MSFE; with `misspecification` it is that of the pseudo-true rule.
    """

    needs = "an ar of fixed order, and a process with known moments"

    def applies(self, condition: Condition) -> bool:
        return condition.dgp.future > Known.NOTHING and _control(condition) is not None

    def terms(self, condition: Condition) -> list[Label]:
        return [("shocks", None), ("misspecification", None), ("estimation", None)]

    def scores(self, outcome: Outcome) -> np.ndarray:
        ar = outcome.condition.estimator
        assert isinstance(ar, Ar)
        total, known = outcome.errors(True).squared, outcome.of(ar.control()).errors(True).squared
        shocks = np.broadcast_to(over_origins(np.asarray(outcome.future.variance)), total.shape)
        return np.stack([shocks, known - shocks, total - known], axis=1)


class Efficiency(Msfe):
    """`excess_bound` over the simulated MSFE − V(h). It tends to 1 for an asymptotically efficient selection."""

    needs = theory.Theory.needs

    def applies(self, condition: Condition) -> bool:
        return theory.has_excess_bounds(condition)

    def estimate(self, moments: Moments, condition: Condition) -> tuple[np.ndarray, np.ndarray]:
        bound = np.array([bound for bound, _ in theory.excess_bounds(condition)])
        excess = moments.a - theory.least_msfe(condition)[np.array(condition.horizons) - 1]
        return bound / excess, moments.mcse(bound / excess**2)


def _root(moments: Moments) -> tuple[np.ndarray, np.ndarray]:
    return np.sqrt(moments.a), moments.mcse(0.5 / np.sqrt(moments.a))


class ResidualVarianceRmse(ResidualVariance):
    """The root mean squared distance of the residual variance from its limit at the best order."""

    needs = theory.Theory.needs

    def applies(self, condition: Condition) -> bool:
        return theory.has_best_filters(condition)

    def scores(self, outcome: Outcome) -> np.ndarray:
        limits = [one.residual_variance(h) for h, one in theory.best_filters(outcome.condition)]
        return (super().scores(outcome) - np.c_[limits]) ** 2

    def estimate(self, moments: Moments, condition: Condition) -> tuple[np.ndarray, np.ndarray]:
        return _root(moments)


class OriginVarianceRmse(OriginVariance):
    """The root mean squared distance of `origin_variance` from `asymptotic_msfe`."""

    needs = f"more than one origin, and {theory.Theory.needs}"

    def applies(self, condition: Condition) -> bool:
        return super().applies(condition) and theory.has_best_filters(condition, with_cost=True)

    def scores(self, outcome: Outcome) -> np.ndarray:
        expected = theory.AsymptoticMsfe(type="asymptotic_msfe").values(outcome.condition)
        return (super().scores(outcome) - np.c_[list(expected)]) ** 2

    def estimate(self, moments: Moments, condition: Condition) -> tuple[np.ndarray, np.ndarray]:
        return _root(moments)
