"""Simulate conditionally: fix a sample's last values, or keep only samples of a certain kind."""

from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from mcsim.base.errors import Invalid
from mcsim.base.fields import AnyCase, Lag, Model, Number
from mcsim.theory.processes import ProcessMoments, toeplitz


def fix_last_values(values: np.ndarray, size: int, given: list[float], moments: ProcessMoments) -> None:
    """Make unconditional Gaussian paths into exact conditional ones, by adding Σ₁₂ Σ₂₂⁻¹ (given − drawn) in place."""
    gamma, last = moments.autocovariances(len(values)), np.arange(size - len(given), size)
    lags = np.abs(np.arange(len(values))[:, None] - last)
    weights = gamma[lags] @ np.linalg.inv(toeplitz(gamma, len(given)))
    values += np.einsum("tk,kr->tr", weights, np.c_[given] - values[last])
    values[last] = np.c_[given]


class Keep(Model):
    """This rule keeps only the replications in which a statistic of the sample lies in a range."""

    statistic: AnyCase[Literal["mean", "variance", "last", "autocorrelation", "squared_correlation"]] = Field(
        description="This is the statistic to check. `squared_correlation` is (Σ xₜxₜ₋ₗ)² / (Σ xₜ² Σ xₜ₋ₗ²), and no "
        "mean is subtracted."
    )
    lag: Lag = Field(default=1, description="This is the lag l of the two correlations.")
    min: Number | None = Field(default=None, description="This is the lowest value that is kept.")
    max: Number | None = Field(default=None, description="This is the highest value that is kept.")

    @model_validator(mode="after")
    def _has_a_range(self) -> Self:
        if self.min is None and self.max is None:
            raise Invalid("needs `min`, `max` or both")
        if self.min is not None and self.max is not None and self.min > self.max:
            raise Invalid("is below `min`", "max")
        return self

    def _statistic(self, x: np.ndarray) -> np.ndarray:
        match self.statistic:
            case "mean":
                return x.mean(axis=0)
            case "variance":
                return x.var(axis=0)
            case "last":
                return x[-1]
            case "autocorrelation":
                x = x - x.mean(axis=0)
                return (x[self.lag :] * x[: -self.lag]).sum(axis=0) / (x * x).sum(axis=0)
        now, before = x[self.lag :], x[: -self.lag]
        return (now * before).sum(axis=0) ** 2 / ((now * now).sum(axis=0) * (before * before).sum(axis=0))

    def holds(self, sample: np.ndarray) -> np.ndarray:
        value = self._statistic(sample)
        low, high = -np.inf if self.min is None else self.min, np.inf if self.max is None else self.max
        return ~((value < low) | (value > high))  # A NaN is kept, so that it is counted as a failure.
