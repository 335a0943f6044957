"""Find the filter that an `ar` tends to as T grows, and how much its estimation adds to the MSFE."""

from functools import lru_cache
from typing import Literal

import numpy as np
from pydantic import Field

from mcsim.base.fields import AnyCase
from mcsim.dgps.setting import Output
from mcsim.estimators.population import StationaryFilter
from mcsim.estimators.theory import ArTheory
from mcsim.evaluation.condition import Condition
from mcsim.measures.base import Measure
from mcsim.theory.filters import Filter

SPECIAL_ORIGIN = "`given`, `keep` or a dated outlier makes the origin unlike a typical one"
NOT_FOUND = "the best filter is not stationary, and the search for the one that qml reaches did not converge"


def ar_of(condition: Condition) -> ArTheory:
    assert isinstance(condition.offers.theory, ArTheory), "checked with the spec"
    return condition.offers.theory


def why_no_theory(condition: Condition, kind: type, needed: str) -> str | None:
    """Say why the estimator has no closed forms of this kind. A wrapper that has dropped them knows the reason."""
    if isinstance(condition.offers.theory, kind):
        return None
    return condition.offers.reasons.get(Output.THEORY, f"it needs {needed}")


def why_no_filter(condition: Condition) -> str | None:
    """Say why the estimator has no known limit filter, or return None if it has one."""
    if cause := why_no_theory(condition, ArTheory, "an ar estimator"):
        return cause
    if not condition.dgp.theory.has_typical_origin:
        return SPECIAL_ORIGIN
    return ar_of(condition).why_no_limit(condition)


def projections(condition: Condition) -> list[Filter]:
    """Return the filter that least squares tends to, at each of the estimator's orders."""
    ar = ar_of(condition)
    return [ar.projection(condition, order) for order in ar.orders]


def _per_value(condition: Condition, cost: np.ndarray) -> np.ndarray:
    ar = ar_of(condition)
    return 0 * cost if ar.fit == "population" else cost / (condition.size - ar.difference)


@lru_cache(maxsize=256)
def best_orders(condition: Condition) -> list[int]:
    """Return the order with the least asymptotic MSFE at each horizon. An iterated forecast uses that of horizon 1."""
    ar = ar_of(condition)
    if len(ar.orders) == 1:
        return [ar.orders[0]] * len(condition.horizons)
    msfes = [one.limit_msfe + _per_value(condition, one.variance_cost) for one in projections(condition)]
    best = np.argmin(msfes, axis=0)
    return [ar.orders[best[h - 1 if ar.is_direct else 0]] for h in condition.horizons]


class OfFilters(Measure):
    """This measure uses the filter that an `ar` tends to as T grows."""

    order: AnyCase[Literal["fitted", "best"]] = Field(
        default="fitted",
        description="This matters if the `ar` selects its order. `fitted` uses the limit of that selection, and "
        "`best` uses the fixed order that `best_order` gives.",
    )
    formula: AnyCase[Literal["full", "textbook"]] = Field(
        default="full",
        description="`textbook` uses the limit of least squares for every fitting method, and ignores the bias of the "
        "coefficients. `full` makes neither simplification.",
    )

    def obstacle(self, condition: Condition) -> str | None:
        if cause := why_no_filter(condition):
            return cause
        ar = ar_of(condition)
        if len(ar.orders) == 1:
            return None
        if self.order == "best":
            return ar.why_no_cost(condition)
        limit = ar.limit(condition, ar.orders[-1])
        if self.formula == "full" and isinstance(limit, StationaryFilter) and limit.is_held_back.any():
            return "the pseudo-true filter is not stationary, so qml's limit depends on the order that is selected"
        return None

    def filters(self, condition: Condition) -> list[tuple[int, Filter]]:
        """Return each horizon with its filter."""
        ar = ar_of(condition)
        # As T grows, every criterion selects an order with the least true variance. All such orders have the same
        # filter as the highest order.
        orders = best_orders(condition) if self.order == "best" else [ar.orders[-1]] * len(condition.horizons)
        filter_of = ar.projection if self.formula == "textbook" else ar.limit
        filters = [filter_of(condition, order) for order in orders]
        return list(zip(condition.horizons, filters, strict=True))


class OfCost(OfFilters):
    """This measure also uses the O(1/T) cost of estimating that filter."""

    def obstacle(self, condition: Condition) -> str | None:
        return why_no_filter(condition) or ar_of(condition).why_no_cost(condition)

    def _why_unknown(self, condition: Condition, horizon: int, one: Filter) -> str | None:
        ar = ar_of(condition)
        if self.order == "fitted" and len(ar.orders) > 1:
            return "the cost of selecting an order has no closed form; `order: best` gives that of the best fixed one"
        if isinstance(one, StationaryFilter):
            first_lead = {0: horizon, -1: max(horizon - 1, 1)}.get(one.sums, 1)
            if one.is_held_back[first_lead - 1 : horizon].any():
                return "qml ends on the edge of the stationary region, where its error is not of order 1/T"
        bias_counts = self.formula == "full" and ar.fit != "population" and one.gradient[horizon - 1].any()
        if bias_counts and not condition.dgp.theory.has_forgotten_its_start(one.process):
            return "a zero start biases this filter at order 1/T; use a stationary start or a burn-in"
        return None

    def asymptotic_msfes(self, condition: Condition) -> list[tuple[float, str | None]]:
        """Return the value at each horizon, or NaN and the reason."""
        tapered = ar_of(condition).fit == "yule_walker"
        found: list[tuple[float, str | None]] = []
        for horizon, one in self.filters(condition):
            if why := self._why_unknown(condition, horizon, one):
                found.append((np.nan, why))
                continue
            # If stationarity constrains the filter, it does so only at leads that do not matter here.
            if isinstance(one, StationaryFilter):
                one = ar_of(condition).projection(condition, one.order)
            cost = one.variance_cost if self.formula == "textbook" else one.variance_cost + one.bias_cost(tapered)
            found.append(((one.limit_msfe + _per_value(condition, cost))[horizon - 1], None))
        return found
