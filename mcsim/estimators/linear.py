"""Undo differences and find error variances, as all linear estimators must.

Forecast coefficients are arrays (lead, 1 + lags, …): the intercept, and then the weights from the latest value back.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from mcsim.dgps.setting import Setting


def summed_at_lag(by_lead: np.ndarray, lag: int, axis: int = 0) -> np.ndarray:
    """Return the running sums sₕ = xₕ + sₕ₋lag along an axis."""
    if lag == 1:
        return np.cumsum(by_lead, axis=axis)
    sums = np.moveaxis(by_lead, axis, 0).copy()
    for h in range(lag, len(sums)):
        sums[h] += sums[h - lag]
    return np.moveaxis(sums, 0, axis)


def _differenced_at_lag(by_lead: np.ndarray, lag: int, axis: int) -> np.ndarray:
    values = np.moveaxis(by_lead, axis, 0)
    return np.moveaxis(np.concatenate([values[:lag], values[lag:] - values[:-lag]]), 0, axis)


@dataclass(frozen=True)
class Summation:
    """This says how the errors of the series that is fitted add up to the errors that are scored."""

    times: int  # They are summed this many times over the leads. −1 means that they are differenced.
    periods: tuple[int, ...] = ()  # They are also summed at each of these seasonal lags.

    @classmethod
    def of(cls, setting: Setting, differences: int = 0) -> Self:
        """`differences` are those that the estimator takes itself, besides those that wrappers have taken."""
        times = differences + setting.removed_lags.count(1) - (setting.target == "difference")
        return cls(times, tuple(lag for lag in setting.removed_lags if 1 < lag < setting.leads))

    @property
    def changes_nothing(self) -> bool:
        return self.times == 0 and not self.periods

    def apply(self, by_lead: np.ndarray, axis: int = 0) -> np.ndarray:
        for lag in (*self.periods, *[1] * self.times):
            by_lead = summed_at_lag(by_lead, lag, axis)
        return _differenced_at_lag(by_lead, 1, axis) if self.times < 0 else by_lead

    def undo(self, by_lead: np.ndarray, axis: int = 0) -> np.ndarray:
        for lag in (*self.periods, *[1] * self.times):
            by_lead = _differenced_at_lag(by_lead, lag, axis)
        return summed_at_lag(by_lead, 1, axis) if self.times < 0 else by_lead

    def error_variances(self, psi: np.ndarray, shock_variance: np.ndarray) -> np.ndarray:
        """Return σ² Σ ψⱼ² over j < h for the scored errors, from the fitted series' ψ as (lead, replication)."""
        return shock_variance * np.cumsum(self.apply(psi) ** 2, axis=0)


def integrate_coefficients(coefficients: np.ndarray, lags: list[int]) -> np.ndarray:
    """Turn forecast coefficients of a series that was differenced at these lags into those of the series itself."""
    for lag in reversed(lags):
        sums = summed_at_lag(coefficients, lag)
        leads, size = sums.shape[:2]
        coefficients = np.zeros((leads, size + lag, *sums.shape[2:]))
        coefficients[:, :size] = sums
        coefficients[:, 1 + lag :] -= sums[:, 1:]
        for season in range(min(lag, leads)):  # Each forecast starts from the latest value of its own season.
            coefficients[season::lag, lag - season] += 1
    return coefficients


def target_coefficients(coefficients: np.ndarray, target: str) -> np.ndarray:
    """Turn forecast coefficients of the level into those of the target."""
    if target == "level":
        return coefficients
    changes = np.zeros((len(coefficients), max(coefficients.shape[1], 2), *coefficients.shape[2:]))
    changes[:, : coefficients.shape[1]] = np.diff(coefficients, axis=0, prepend=0)
    changes[0, 1] -= 1
    return changes


def of_differences(times: int) -> str:
    """Return the words that a description adds for so many differences."""
    return ("", " of the differences", " of the second differences")[times]
