"""What an estimator gives back."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import reduce
from operator import or_
from statistics import NormalDist

import numpy as np

from mcsim.base.incidents import NO_INCIDENTS, Incidents

# The estimates that measures know, each (fit, lead, term, replication).
ORDERS = "orders"
RESIDUAL_VARIANCE = "residual variance"
PARAMETERS = "parameters"
WEIGHTS = "weights"  # the intercept and the first weights of a forecast that is linear in the series


@dataclass(frozen=True)
class Intervals:
    """Limits for the target's error, actual − forecast, as (origin, lead, tail, replication)."""

    lower: np.ndarray
    upper: np.ndarray

    @classmethod
    def normal(cls, variance: np.ndarray, tails: Sequence[float]) -> "Intervals":
        """From the error's variance, ([origin,] lead, replication or 1)."""
        z = np.c_[[-NormalDist().inv_cdf(tail) for tail in tails]]
        reach = z * np.sqrt(variance.reshape(-1, *variance.shape[-2:])[:, :, None])
        return cls(-reach, reach)


def percentiles(draws: np.ndarray, tails: Sequence[float]) -> np.ndarray:
    """(…, draw) -> (lower and upper, …, tail), by the rank (n + 1) · probability among the n that are not NaN."""
    ordered = np.sort(draws, axis=-1).reshape(-1, draws.shape[-1])
    n = np.full((len(ordered), 1), draws.shape[-1])
    if np.isnan(ordered[:, -1]).any():
        n -= np.isnan(ordered).sum(axis=1, keepdims=True)
    ranks = (n + 1) * np.array([tails, [1 - tail for tail in tails]])[:, None] - 1
    below, rows = np.maximum(np.minimum(ranks.astype(int), n - 2), 0), np.arange(len(ordered))[:, None]
    low, high = ordered[rows, below], ordered[rows, np.minimum(below + 1, n - 1)]
    limits = np.where((ranks > -1e-6) & (ranks < n - 1 + 1e-6), low + (ranks - below) * (high - low), np.nan)
    return limits.reshape(2, *draws.shape[:-1], len(tails))


def draws_needed(tails: Sequence[float]) -> int:
    """For `percentiles` to reach these tails."""
    return math.ceil(1 / min(*tails, 1 - max(tails)) - 1 - 1e-6)


@dataclass(frozen=True)
class Forecast:
    """One block's forecasts. An axis of origins, fits or leads may have length 1, and then stands for all."""

    levels: np.ndarray  # (origin, lead, replication)
    status: np.ndarray | None = None  # (origin, lead, replication); a NaN forecast needs no code of its own
    intervals: Intervals | None = None
    estimates: dict[str, np.ndarray] = field(default_factory=dict)
    rules: np.ndarray | None = None  # (lead, intercept and weights, replication), if one short rule made them all
    incidents: Incidents = NO_INCIDENTS


def joined(parts: list[Forecast]) -> Forecast:
    """The forecasts of successive runs of origins, with an entry for every origin in every array."""
    if len(parts) == 1:
        return parts[0]

    def one_after_another(arrays: list[np.ndarray]) -> np.ndarray:
        shape = np.broadcast_shapes(*{array.shape[1:] for array in arrays})
        whole, done = np.empty((sum(len(part.levels) for part in parts), *shape)), 0
        for part, array in zip(parts, arrays, strict=True):
            whole[done : done + len(part.levels)] = array
            done += len(part.levels)
        return whole

    status, intervals = None, None
    if any(part.status is not None for part in parts):
        status = one_after_another([np.zeros((1, 1, 1)) if part.status is None else part.status for part in parts])
    if limits := [part.intervals for part in parts if part.intervals]:
        intervals = Intervals(*map(one_after_another, ([one.lower for one in limits], [one.upper for one in limits])))
    estimates = {name: one_after_another([part.estimates[name] for part in parts]) for name in parts[0].estimates}
    incidents = reduce(or_, (part.incidents for part in parts))
    return Forecast(one_after_another([part.levels for part in parts]), status, intervals, estimates, None, incidents)
