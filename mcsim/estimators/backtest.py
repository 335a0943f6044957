"""Fit an estimator on each window of a block, and forecast from it; and so find the errors that it made in the past."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from mcsim.base.errors import Invalid
from mcsim.base.incidents import Incidents
from mcsim.dgps.paths import Paths
from mcsim.dgps.setting import Setting
from mcsim.estimators.base import Estimator, Sample
from mcsim.estimators.forecast import Forecast, joined
from mcsim.estimators.simple import Oracle


def backtest(estimator: Estimator, first: Sample) -> Forecast:
    """`first` has the first window and all the origins. Many fits are let go as they are done with."""

    def forecast(origins: range, window: str, made: dict) -> Forecast:
        start = first.start + (origins.start - first.stop if first.window == "rolling" else 0)
        streams = first.streams.within(f"fit/{start, origins.start}")
        own = Sample(
            first.setting, streams, first.paths, start, origins.start, origins, first.weight_count, window, made
        )
        return own.forecast(estimator)

    if first.window == "fixed" or len(first.origins) == 1:
        return forecast(first.origins, "fixed", first.made)
    step = estimator.windows_at_once(first.setting, first.window)
    runs = (first.origins[at : at + step] for at in range(0, len(first.origins), step))
    return joined([replace(forecast(run, first.window if len(run) > 1 else "fixed", {}), rules=None) for run in runs])


@dataclass(frozen=True)
class _Fitted:
    """Forecasts within the sample start from the values that were fitted, whatever the evaluation scores."""

    fitted: Paths

    @property
    def scored(self) -> Paths:
        return self.fitted


def _held_out(setting: Setting, size: int, holdout: int) -> Setting:
    return replace(setting, size=size - holdout, origins=holdout, tails=(), from_other_values=False)


def check_holdout(estimator: Estimator, setting: Setting, holdout: int, errors: int, purpose: str) -> None:
    """That the estimator can be fitted before the holdout, and has so many errors in it at every lead."""
    if any(isinstance(part, Oracle) for part in (estimator, *estimator.members)):
        raise Invalid("the oracle has no errors within the sample", "holdout")
    if holdout < (needed := errors + setting.leads - 1):
        raise Invalid(f"must be at least {needed}, for {purpose} at horizon {setting.leads}", "holdout")
    if holdout >= setting.size:
        raise Invalid(f"leaves nothing to fit in a sample of {setting.size}", "holdout")
    try:
        estimator.check(_held_out(setting, setting.size, holdout))
    except Invalid as error:
        raise Invalid(f"leaves {setting.size - holdout} values to fit: {error}", "holdout") from None


def errors_within(sample: Sample, forecast: Forecast) -> list[np.ndarray]:
    """For each lead, the target's errors (origin, replication), of forecasts from the sample's last origins."""
    levels = forecast.levels if forecast.status is None else np.where(forecast.status > 0, np.nan, forecast.levels)
    count, recent = len(levels), sample.values[-len(levels) :]
    errors = [recent[h:] - levels[: count - h, h] for h in range(sample.leads)]
    if sample.setting.target == "difference":
        return [errors[0], *(later - earlier[:-1] for earlier, later in pairwise(errors))]
    return errors


def inside(sample: Sample, memory: int) -> Sample:
    """The same fit, to forecast from every origin within it that has `memory` values before it."""
    origins = range(sample.start + max(memory, 1), sample.stop)
    paths, setting = _Fitted(sample.paths.fitted), replace(sample.setting, tails=())
    return Sample(setting, sample.streams, paths, sample.start, sample.stop, origins)


def past_errors(estimator: Estimator, sample: Sample, holdout: int | None) -> tuple[list[np.ndarray], Incidents]:
    """By lead. Without a holdout they are those of the one fit, within its sample."""
    if holdout is None:
        forecast = inside(sample, estimator.memory or 1).forecast(estimator)
    else:
        setting, stop = _held_out(sample.setting, len(sample.values), holdout), sample.stop - holdout
        origins, paths = range(stop, sample.stop), _Fitted(sample.paths.fitted)
        first = Sample(setting, sample.streams, paths, sample.start, stop, origins, window="expanding")
        forecast = backtest(estimator, first)
    return errors_within(sample, forecast), forecast.incidents
