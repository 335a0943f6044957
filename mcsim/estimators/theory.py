"""Define what some estimators tend to as T grows. The closed-form measures read these objects."""

from bisect import bisect_left
from dataclasses import dataclass
from typing import Any

import numpy as np

from mcsim.dgps.setting import Setting
from mcsim.estimators.linear import Summation
from mcsim.estimators.population import pseudo_true, stationary_filter
from mcsim.theory.filters import Filter, shared_filter


@dataclass(frozen=True)
class SmoothingTheory:
    """This is simple exponential smoothing, with one α or one for each horizon. They are None if α is fitted."""

    alphas: list[float] | None


def at_lead(by_horizon: list[float], horizons: tuple[int, ...], lead: int) -> float:
    """Return a lead's entry in a list of one for each horizon. A lead between horizons takes the next horizon's."""
    return by_horizon[min(bisect_left(horizons, lead), len(by_horizon) - 1)]


@dataclass(frozen=True)
class ArTheory:
    """This is an autoregression of one series, with the settings that decide its limit."""

    fit: str
    orders: range
    selects: bool
    difference: int
    is_direct: bool
    intercept: bool
    trend: bool
    is_corrected: bool
    control: Any  # This is the estimator of the same model that takes its population values, and so fits nothing.

    def why_no_limit(self, setting: Setting) -> str | None:
        if self.fit == "iv":
            return "the limit of `fit: iv` is not known"
        if self.trend:
            return "the limit of a fit with a trend is not worked out"
        return None if setting.moments(self.difference) else setting.why_no_moments(self.difference)

    def why_no_cost(self, setting: Setting) -> str | None:
        """Say why the O(1/T) cost of estimation is not known, given that the limit is known."""
        moments = setting.moments(self.difference)
        assert moments
        if self.is_corrected:
            return "the cost of estimation is not worked out for a bias correction"
        if moments.long_memory:
            return "under long memory the cost of estimation is not of order 1/T"
        if not setting.dgp.theory.obeys_bartlett:
            return "Bartlett's formula needs normal shocks, or one source of independent ones"
        if moments.mean and not self.intercept:
            return "the process has a mean, and the fit no intercept"
        return None

    def projection(self, setting: Setting, order: int) -> Filter:
        """Return the filter that least squares of this order tends to."""
        moments, sums = setting.moments(self.difference), Summation.of(setting, self.difference).times
        return shared_filter(moments, order, setting.leads, self.is_direct, self.intercept, sums)

    def limit(self, setting: Setting, order: int) -> Filter:
        """Return the filter that this fit of this order tends to."""
        free = self.projection(setting, order)
        if self.fit == "qml" and self.is_direct:
            return stationary_filter(free.process, order, free.leads, True, self.intercept, free.sums)
        return free

    def population_values(self, setting: Setting, leads: int, sums: int = 0) -> tuple[np.ndarray, np.ndarray]:
        """Return the pseudo-true forecast coefficients (lead, 1 + order), and their error variances (lead)."""
        return pseudo_true(setting, self.orders[-1], self.difference, leads, self.is_direct, self.intercept, sums)
