"""Fit an estimator on each window of a block, and find the errors that it made in the past."""

from dataclasses import replace

import numpy as np

from mcsim.base.errors import Invalid
from mcsim.base.incidents import Incidents
from mcsim.dgps.paths import Paths
from mcsim.dgps.setting import Output, Setting
from mcsim.estimators.base import Estimator
from mcsim.estimators.forecast import Forecast, joined
from mcsim.estimators.offers import Offers
from mcsim.estimators.sample import Sample


def backtest(estimator: Estimator, first: Sample) -> Forecast:
    """Forecast from all the origins of `first`, whose `start` and `stop` are those of the first window."""

    def from_origins(origins: range, window: str, made: dict) -> Forecast:
        start = first.start + (origins.start - first.stop if first.window == "rolling" else 0)
        sample = replace(
            first,
            streams=first.streams.within(f"fit/{start, origins.start}"),
            start=start,
            stop=origins.start,
            origins=origins,
            window=window if len(origins) > 1 else "fixed",
            earliest=first.earliest if first.last else start,
            made=made,
        )
        return estimator.forecast_of(sample)

    if first.window == "fixed" or len(first.origins) == 1:
        return from_origins(first.origins, "fixed", first.made)
    workload, parts = estimator.workload(first.setting), []
    for at in range(0, len(first.origins), workload.windows_at_once):
        made = first.made if workload.serves_all_series else {}  # Otherwise each fit is let go as soon as it is used.
        forecast = from_origins(first.origins[at : at + workload.windows_at_once], first.window, made)
        parts.append(replace(forecast, coefficients=None))
    return joined(parts)


def without_intervals(setting: Setting) -> Setting:
    """Return the setting with no request for intervals or standard deviations."""
    return replace(setting, tails=(), wanted=setting.wanted - {Output.SD})


def _held_out(setting: Setting, holdout: int) -> Setting:
    """Return the setting of the first fit before a holdout."""
    size = min(setting.size, setting.size + setting.earlier - holdout)
    earlier = max(setting.earlier - holdout, 0)
    changed = replace(setting, size=size, earlier=earlier, origins=holdout, window="expanding", is_independent=False)
    return without_intervals(changed)


def check_holdout(estimator: Estimator, setting: Setting, holdout: int, errors: int, purpose: str) -> None:
    """Raise `Invalid` unless the estimator can be fitted before the holdout, and has so many errors at every lead."""
    if estimator.offers(setting).sees_the_state:
        raise Invalid("the oracle has no errors within the sample", "holdout")
    if holdout < (needed := errors + setting.leads - 1):
        raise Invalid(f"must be at least {needed}, for {purpose} at horizon {setting.leads}", "holdout")
    before = _held_out(setting, holdout)
    if before.size < 1:
        raise Invalid(f"leaves nothing to fit in a sample of {setting.size + setting.earlier}", "holdout")
    try:
        estimator.check(before)
    except Invalid as error:
        raise Invalid(f"leaves {before.size + sum(setting.removed_lags)} values to fit: {error}", "holdout") from None


def _errors(sample: Sample, forecast: Forecast) -> np.ndarray:
    """Return the errors (origin, lead, replication) of forecasts from the last origins before `sample.stop`."""
    levels = forecast.levels if forecast.status is None else np.where(forecast.status > 0, np.nan, forecast.levels)
    count = len(levels)
    recent = sample.fitted.system[sample.setting.series, sample.stop - count : sample.stop]
    errors = np.full_like(levels, np.nan)
    for h in range(min(sample.leads, count)):
        errors[: count - h, h] = recent[h:] - levels[: count - h, h]
    return errors


def within(sample: Sample, offers: Offers) -> Sample:
    """Return a sample with the same fit, whose origins are all those inside the window that have enough lags."""
    lags, fitted = max(offers.lags_needed or 0, 1), sample.fitted
    start, stop, first_origin = sample.start, sample.stop, sample.start + lags
    if offers.selects_an_order:
        # A low order can forecast from early origins. Its weights on the values that are put before them are 0.
        window = fitted.system[:, start:stop]
        fitted = Paths(np.concatenate([window[:, :1].repeat(lags, axis=1), window], axis=1), offsets=fitted.offsets)
        start, stop, first_origin = lags, lags + stop - start, lags + 1
    return Sample(
        setting=without_intervals(sample.setting),
        streams=sample.streams,
        fitted=fitted,
        scored=fitted,
        start=start,
        stop=stop,
        origins=range(first_origin, stop),
    )


def errors_within(inside: Sample, forecast: Forecast) -> np.ndarray:
    """Return the errors (origin, lead, replication) of a forecast from `within`, with NaN where there is none."""
    errors = _errors(inside, forecast)
    if forecast.lags_used is None:
        return errors
    known_values = np.array(inside.origins)[:, None, None] - inside.start
    return np.where(known_values >= forecast.lags_used, errors, np.nan)


def past_errors(estimator: Estimator, sample: Sample, holdout: int | None) -> tuple[np.ndarray, Incidents]:
    """Return the errors of the series' level as (past origin, lead, replication), with the oldest origin first.

    An error is NaN if its value is not yet known at the end of the sample, or if its fit failed. Without a holdout,
    the errors are those of the one fit within its own sample.
    """
    if holdout is None:
        inside = within(sample, estimator.offers(sample.setting))
        forecast = estimator.forecast_of(inside)
        return errors_within(inside, forecast), forecast.incidents

    # The windows expand from the earliest value until they hold `last` values, and then they roll.
    first, earliest = sample.stop - holdout, sample.earliest if sample.last else sample.start
    turn = min(max(earliest + sample.last, first), sample.stop) if sample.last else sample.stop
    expanding = ("expanding", earliest, range(first, turn))
    rolling = ("rolling", turn - (sample.last or 0), range(turn, sample.stop))
    parts = []
    for window, start, origins in (expanding, rolling):
        if origins:
            setting = replace(_held_out(sample.setting, holdout), size=origins.start - start, window=window)
            own = replace(
                sample,
                setting=setting,
                scored=sample.fitted,
                start=start,
                stop=origins.start,
                origins=origins,
                window=window,
                earliest=earliest,
                weight_count=None,
                made={},
            )
            parts.append(backtest(estimator, own))
    forecast = joined(parts)
    return _errors(sample, forecast), forecast.incidents
