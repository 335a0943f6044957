"""Define what an estimator returns."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import reduce
from operator import or_
from statistics import NormalDist
from typing import Any

import numpy as np

from mcsim import kernels
from mcsim.base.incidents import NO_INCIDENTS, Incidents
from mcsim.dgps.setting import Output
from mcsim.estimators.linear import integrate_coefficients

LONGEST_FOR_TAILS = 2_000  # The kernel that sorts only the tails can take a time of size², so longer rows avoid it.


@dataclass(frozen=True)
class Intervals:
    """These are the limits of the target's error, actual − forecast, as (origin, lead, tail, replication)."""

    lower: np.ndarray
    upper: np.ndarray

    @classmethod
    def normal(cls, variance: np.ndarray, tails: Sequence[float]) -> "Intervals":
        """Return normal limits, from the errors' variances (origin, lead, replication)."""
        z = np.c_[[-NormalDist().inv_cdf(tail) for tail in tails]]
        reach = z * np.sqrt(variance[:, :, None])
        return cls(-reach, reach)


def _sorted_in_the_tails(rows: np.ndarray, tail: float) -> np.ndarray:
    """Sort each row at least as far as this tail reaches from either end. Short tails are quicker than a full sort."""
    size = rows.shape[1]
    count = int((size + 1) * tail) + 2
    if size > LONGEST_FOR_TAILS or 8 * count > size or np.isnan(rows.max()):
        return np.sort(rows)
    return kernels.tails.sorted_ends(np.ascontiguousarray(rows), count)


def percentiles(draws: np.ndarray, tails: Sequence[float]) -> np.ndarray:
    """Return the lower and upper percentiles of draws (…, draw), as (2, …, tail).

    A percentile has the rank (n + 1) · probability among the n draws that are not NaN. It is NaN if n is too small.
    """
    ordered = _sorted_in_the_tails(draws.reshape(-1, draws.shape[-1]), max(tails))
    n = np.full((len(ordered), 1), draws.shape[-1])
    if np.isnan(ordered[:, -1]).any():
        n -= np.isnan(ordered).sum(axis=1, keepdims=True)
    ranks = (n + 1) * np.array([tails, [1 - tail for tail in tails]])[:, None] - 1
    below, rows = np.maximum(np.minimum(ranks.astype(int), n - 2), 0), np.arange(len(ordered))[:, None]
    low, high = ordered[rows, below], ordered[rows, np.minimum(below + 1, n - 1)]
    limits = np.where((ranks > -1e-6) & (ranks < n - 1 + 1e-6), low + (ranks - below) * (high - low), np.nan)
    return limits.reshape(2, *draws.shape[:-1], len(tails))


def draws_needed(tails: Sequence[float]) -> int:
    """Return how many draws `percentiles` needs to reach these tails."""
    return math.ceil(1 / min(*tails, 1 - max(tails)) - 1 - 1e-6)


@dataclass(frozen=True)
class Forecast:
    """These are one block's forecasts. Except in `levels`, an axis of length 1 stands for all its entries."""

    levels: np.ndarray  # (origin, lead, replication)
    status: np.ndarray | None = None  # (origin, lead, replication) holds failure codes. A NaN forecast needs none.
    variances: np.ndarray | None = None  # (origin, lead, replication) is for the target's errors, if they are normal.
    limits: Intervals | None = None  # These stand in place of `variances` for intervals that are not normal.
    estimates: dict[Output, np.ndarray] = field(default_factory=dict)  # Each is (fit, lead, term, replication).
    coefficients: np.ndarray | None = None  # (lead, 1 + lags, replication), if one short linear forecast made all.
    lags_used: np.ndarray | None = None  # (fit, lead, replication), where that depends on a selected order.
    incidents: Incidents = NO_INCIDENTS

    def intervals(self, tails: Sequence[float]) -> Intervals | None:
        if not tails:
            return None
        return self.limits if self.variances is None else Intervals.normal(self.variances, tails)

    def of_sums(self, lags: list[int]) -> "Forecast":
        """Turn all but the levels from those of a series that was differenced at the lags into those of the series.

        A level sums the differences at the leads before it, so it fails with any of them, and uses all their lags.
        """
        if not lags:
            return self
        estimates = dict(self.estimates)
        if (weights := estimates.get(Output.WEIGHTS)) is not None:
            estimates[Output.WEIGHTS] = np.moveaxis(integrate_coefficients(np.moveaxis(weights, 0, 2), lags), 2, 0)
        return replace(
            self,
            status=None if self.status is None else np.maximum.accumulate(self.status, axis=1),
            estimates=estimates,
            coefficients=None if self.coefficients is None else integrate_coefficients(self.coefficients, lags),
            lags_used=None if self.lags_used is None else np.maximum.accumulate(self.lags_used, axis=1) + sum(lags),
        )


def joined(parts: list[Forecast]) -> Forecast:
    """Join the forecasts of successive runs of origins. Every array then has an entry for every origin."""
    if len(parts) == 1:
        return parts[0]

    def one_after_another(arrays: Sequence[Any]) -> np.ndarray:
        shape = np.broadcast_shapes(*{array.shape[1:] for array in arrays})
        whole, done = np.empty((sum(len(part.levels) for part in parts), *shape)), 0
        for part, array in zip(parts, arrays, strict=True):
            whole[done : done + len(part.levels)] = array
            done += len(part.levels)
        return whole

    first, status, limits = parts[0], None, None
    if any(part.status is not None for part in parts):
        status = one_after_another([np.zeros((1, 1, 1)) if part.status is None else part.status for part in parts])
    if own := [part.limits for part in parts if part.limits]:
        limits = Intervals(one_after_another([one.lower for one in own]), one_after_another([one.upper for one in own]))
    return Forecast(
        one_after_another([part.levels for part in parts]),
        status=status,
        variances=None if first.variances is None else one_after_another([part.variances for part in parts]),
        limits=limits,
        estimates={name: one_after_another([part.estimates[name] for part in parts]) for name in first.estimates},
        incidents=reduce(or_, (part.incidents for part in parts)),
    )
