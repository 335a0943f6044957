"""What an estimator gives back."""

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


@dataclass(frozen=True)
class Forecast:
    """One block's forecasts. An axis of origins, fits or leads may have length 1, and then stands for all."""

    levels: np.ndarray  # (origin, lead, replication)
    status: np.ndarray | None = None  # (origin, lead, replication); a NaN forecast needs no code of its own
    intervals: Intervals | None = None
    estimates: dict[str, np.ndarray] = field(default_factory=dict)
    rules: np.ndarray | None = None  # (lead, intercept and weights, replication), if one short rule made them all
    incidents: Incidents = NO_INCIDENTS


def _one_after_another(parts: list[np.ndarray]) -> np.ndarray:
    """Along the first axis. A lead or replication axis of length 1 is spread as far as the others need."""
    shape = np.broadcast_shapes(*(part.shape[1:] for part in parts))
    return np.concatenate([np.broadcast_to(part, (len(part), *shape)) for part in parts])


def _status_by_origin(forecast: Forecast) -> np.ndarray:
    none = np.zeros((len(forecast.levels), 1, 1))
    return none if forecast.status is None else forecast.status + none


def joined(parts: list[Forecast]) -> Forecast:
    """The forecasts of successive fits."""
    status = None
    if any(part.status is not None for part in parts):
        status = _one_after_another([_status_by_origin(part) for part in parts])
    intervals = None
    if limits := [part.intervals for part in parts if part.intervals]:
        intervals = Intervals(*map(_one_after_another, ([one.lower for one in limits], [one.upper for one in limits])))
    estimates = {name: _one_after_another([part.estimates[name] for part in parts]) for name in parts[0].estimates}
    incidents = reduce(or_, (part.incidents for part in parts))
    return Forecast(np.concatenate([part.levels for part in parts]), status, intervals, estimates, None, incidents)
