"""Define the options that any estimator takes, each as an estimator around it.

A wrapper changes the setting and the sample on their way in, and the offers and the forecast on their way out. It
changes them with `replace`, so whatever it does not name passes through, including what is added later.
"""

from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from mcsim import kernels
from mcsim.base.errors import Invalid
from mcsim.dgps.method import Workload
from mcsim.dgps.paths import Paths
from mcsim.dgps.setting import Output, Setting
from mcsim.estimators.backtest import check_holdout, past_errors, without_intervals
from mcsim.estimators.base import Estimator
from mcsim.estimators.forecast import Forecast, Intervals, draws_needed, percentiles
from mcsim.estimators.linear import Summation, of_differences, summed_at_lag
from mcsim.estimators.offers import Offers
from mcsim.estimators.sample import Sample


class Wrapper(Estimator):
    """This estimator passes everything on to `inner`. A subclass changes what its option needs."""

    inner: Estimator

    references: ClassVar[dict[str, str]] = {"inner": "estimators"}

    def inner_setting(self, setting: Setting) -> Setting:
        return setting

    def check(self, setting: Setting) -> None:
        self.inner.check(self.inner_setting(setting))

    def offers(self, setting: Setting) -> Offers:
        return self.inner.offers(self.inner_setting(setting))

    def workload(self, setting: Setting) -> Workload:
        return self.inner.workload(self.inner_setting(setting))

    def context(self, setting: Setting) -> object:
        return self.inner.context(self.inner_setting(setting))

    def shown_settings(self) -> dict[str, Any]:
        return self.inner.shown_settings()


class Latest(Wrapper):
    """This wrapper carries out the option `last`. It fits the inner estimator on the latest `last` values only."""

    last: int

    def inner_setting(self, setting: Setting) -> Setting:
        size, window = min(setting.size, self.last), "fixed" if setting.window == "fixed" else "rolling"
        return replace(setting, size=size, earlier=setting.earlier + setting.size - size, window=window)

    def check(self, setting: Setting) -> None:
        self.inner.check(setting)
        try:
            super().check(setting)
        except Invalid as error:
            raise Invalid(f"is too few: {error}", "last") from None

    def offers(self, setting: Setting) -> Offers:
        offers = super().offers(setting)
        if self.last > setting.size:
            notice = (
                "`last` is longer than the sample, so all of that is fitted",
                f"last {self.last} of {setting.size}",
            )
            offers = replace(offers, notices=(*offers.notices, notice))
        longest_window = setting.size + (setting.origins - 1) * (setting.window == "expanding")
        if self.last >= longest_window:
            return offers
        return offers.without(Output.THEORY, "the window of `last` does not grow with T, so the fit has no limit")

    def workload(self, setting: Setting) -> Workload:
        workload = super().workload(setting)
        return workload if self.last <= setting.size else replace(workload, windows_at_once=1)

    def predict(self, sample: Sample) -> Forecast:
        narrowed = replace(
            sample,
            start=max(sample.start, sample.stop - self.last),
            window="fixed" if sample.window == "fixed" else "rolling",
            last=min(self.last, sample.last or self.last),
        )
        return self.inner.forecast_of(narrowed)

    def description(self) -> str:
        return f"{self.inner.description()}, on the last {self.last} values"


class Empirical(Wrapper):
    """With `interval: empirical`, the limits are quantiles of the method's own past errors at the same lead."""

    def inner_setting(self, setting: Setting) -> Setting:
        return without_intervals(setting)

    def check(self, setting: Setting) -> None:
        super().check(setting)
        if not setting.tails:
            return
        errors = draws_needed(setting.tails)
        if self.holdout:
            return check_holdout(self.inner, setting, self.holdout, errors, "empirical intervals at these levels")
        if (lags := self.offers(setting).lags_needed) is None:
            kind = self.shown_settings()["type"]
            raise Invalid(f"needs a `holdout` for an estimator of type {kind}", "interval")
        setting.require_size(
            errors + max(lags, 1) + setting.leads - 1, "an empirical interval at these levels", "interval"
        )

    def offers(self, setting: Setting) -> Offers:
        return replace(super().offers(setting), intervals="other")

    def workload(self, setting: Setting) -> Workload:
        origins = self.holdout or setting.size
        inner = super().workload(replace(setting, origins=origins))
        seconds = inner.seconds * (1 + (self.holdout or 1)) + 1e-8 * setting.size * setting.leads
        return replace(inner, seconds=seconds, numbers=inner.numbers + 4 * origins * setting.leads, windows_at_once=1)

    def predict(self, sample: Sample) -> Forecast:
        forecast = self.inner.forecast_of(replace(sample, setting=self.inner_setting(sample.setting)))
        if not (tails := sample.setting.tails):
            return forecast
        errors, incidents = past_errors(self.inner, sample, self.holdout)
        errors = Summation.of(sample.setting).apply(errors, axis=1)
        limits = np.array([percentiles(errors[: len(errors) - h, h].T, tails) for h in range(sample.leads)])
        lower, upper = limits.transpose(1, 0, 3, 2)[:, None]
        incidents = replace(incidents, tracebacks={})  # A past fit that raised costs one error, and not the forecast.
        return replace(forecast, limits=Intervals(lower, upper), incidents=forecast.incidents | incidents)

    def description(self) -> str:
        errors = f"over the last {self.holdout} values" if self.holdout else "within the sample"
        return f"{self.inner.description()}, with intervals from its errors {errors}"


class OfOtherSeries(Wrapper):
    """A wrapper whose inner estimator sees other values than the paths hold."""

    @staticmethod
    def span(sample: Sample) -> slice:
        """Return the times that the inner estimator may read. They end at the last origin."""
        return slice(min(sample.earliest, sample.start), max(sample.stop, sample.origins[-1]))

    def inner_sample(self, sample: Sample, fitted: Paths, scored: Paths, lost: int = 0) -> Sample:
        """Return the sample of the new paths, which keep their times but lack their first `lost` values."""
        return replace(
            sample,
            setting=self.inner_setting(sample.setting),
            fitted=fitted,
            scored=scored,
            start=sample.start + lost,
            earliest=sample.earliest + lost,
            last=sample.last and sample.last - lost,
            made=sample.made.setdefault((self.key, "of the inner series"), {}),
        )

    def workload(self, setting: Setting) -> Workload:
        inner = super().workload(setting)
        return replace(inner, numbers=inner.numbers + 3 * setting.count * setting.length)


class Transformed(OfOtherSeries):
    """With the option `transform`, the estimator is fitted on the logarithms or square roots of all the series."""

    def inner_setting(self, setting: Setting) -> Setting:
        if not Summation.of(setting).changes_nothing:
            setting = without_intervals(setting)
        return replace(setting, target="level", removed_lags=(), is_transformed=True)

    def offers(self, setting: Setting) -> Offers:
        offers = super().offers(setting).without(Output.THEORY, "no closed form is known under a `transform`")
        offers = offers.without(Output.WEIGHTS, "a `transform` makes the forecast nonlinear in the series")
        if setting.dgp.traits.is_centred:
            concern = "`centre` has no effect on an estimator with a `transform`, which needs the original values"
            offers = replace(offers, notices=(*offers.notices, (concern, f"transform {self.transform}")))
        if not Summation.of(setting).changes_nothing:
            reason = "limits that are transformed back are those of the level; `interval: empirical` suits any target"
            return offers.without(Output.INTERVALS, reason)
        return replace(offers, intervals=offers.intervals and "other")

    def workload(self, setting: Setting) -> Workload:
        # Windows that are fitted together share their sums, which one value out of range would spoil for all.
        return replace(super().workload(setting), windows_at_once=1)

    def _transformed(self, paths: Paths, span: slice) -> Paths:
        """Transform the paths over a span of time. A value that is out of range becomes NaN."""
        values = paths.system[:, span] + (0 if paths.offsets is None else paths.offsets[:, None, None])
        system = np.zeros_like(paths.system[:, : span.stop])
        system[:, span] = np.log(np.where(values > 0, values, np.nan)) if self.transform == "log" else np.sqrt(values)
        return Paths(system)

    def _back(self, values: np.ndarray) -> np.ndarray:
        return np.exp(values) if self.transform == "log" else np.maximum(values, 0) ** 2

    def _is_out_of_range(self, sample: Sample, inner: Sample) -> np.ndarray:
        """Return, as (series, origin, 1, replication), whether a value out of range was fitted or forecast from."""
        found = []
        for name in ("fitted", "scored"):
            times = slice(sample.start, self.span(sample).stop)
            before, after = (getattr(one, name).system[:, times] for one in (sample, inner))
            found.append(np.logical_or.accumulate(np.isnan(after) & ~np.isnan(before), axis=1))
        at_origins = np.array(sample.origins) - sample.start - 1
        return (found[0][:, sample.stop - sample.start - 1, None] | found[1][:, at_origins])[:, :, None]

    def predict(self, sample: Sample) -> Forecast:
        series, span = sample.setting.series, self.span(sample)
        fitted = self._transformed(sample.fitted, span)
        scored = fitted if sample.scored is sample.fitted else self._transformed(sample.scored, span)
        inner = replace(self.inner_sample(sample, fitted, scored), weight_count=None)
        forecast = self.inner.forecast_of(inner)

        levels, limits = self._back(forecast.levels), forecast.intervals(inner.setting.tails)
        if limits:
            sides = (self._back(forecast.levels[:, :, None] + side) for side in (limits.lower, limits.upper))
            limits = Intervals(*(side - levels[:, :, None] for side in sides))

        # Another series' value matters only if the estimator has used it, and then its forecast is NaN.
        by_series = self._is_out_of_range(sample, inner)
        fails = by_series[series] | (by_series.any(axis=0) & np.isnan(levels))
        status = np.where(fails, kernels.OUT_OF_RANGE, 0 if forecast.status is None else forecast.status)
        return replace(
            forecast,
            levels=levels - sample.scored.offset(series),
            status=status,
            variances=None,
            limits=limits,
            coefficients=None,
            incidents=forecast.incidents.except_in(fails.any(axis=(0, 1))),
        )

    def description(self) -> str:
        return f"{self.inner.description()}, fitted to {self.transform}(x) and transformed back"


class Differenced(OfOtherSeries):
    """With `seasonal_difference` or `difference`, the estimator is fitted on xₜ − xₜ₋ₛ for each s in `lags`."""

    lags: list[int]

    def inner_setting(self, setting: Setting) -> Setting:
        return replace(setting, size=setting.size - sum(self.lags), removed_lags=(*setting.removed_lags, *self.lags))

    def check(self, setting: Setting) -> None:
        key = "difference" if self.lags[0] == 1 else "seasonal_difference"
        setting.require_size(sum(self.lags) + 1, "this differencing", key)
        super().check(setting)

    def offers(self, setting: Setting) -> Offers:
        offers = super().offers(setting).without(Output.THEORY, "no closed form is known under this differencing")
        if offers.lags_needed is not None:
            offers = replace(offers, lags_needed=offers.lags_needed + sum(self.lags))
        if offers.weight_count is not None and not offers.has_more_weights:
            offers = replace(offers, weight_count=offers.weight_count + sum(self.lags))
        return offers

    def _each_stage(self, paths: Paths, span: slice) -> list[np.ndarray]:
        """Return the system before any difference and after each one. A time that has no difference holds 0."""
        stages, first = [paths.system], span.start
        for lag in self.lags:
            before, after = stages[-1], np.zeros_like(paths.system[:, : span.stop])
            after[:, first + lag :] = before[:, first + lag : span.stop] - before[:, first : span.stop - lag]
            stages.append(after)
            first += lag
        return stages

    def predict(self, sample: Sample) -> Forecast:
        fitted = self._each_stage(sample.fitted, self.span(sample))
        is_same = sample.scored is sample.fitted
        scored = fitted if is_same else self._each_stage(sample.scored, self.span(sample))
        paths = Paths(fitted[-1])
        inner = self.inner_sample(sample, paths, paths if is_same else Paths(scored[-1]), sum(self.lags))
        forecast = self.inner.forecast_of(inner)

        levels = forecast.levels
        for lag, stage in reversed(list(zip(self.lags, scored, strict=False))):
            same_season = np.c_[sample.origins] - lag + np.arange(sample.leads) % lag
            levels = summed_at_lag(levels, lag, axis=1) + stage[sample.setting.series][same_season]
        return replace(forecast.of_sums(self.lags), levels=levels)

    def description(self) -> str:
        seasonal = "".join(f" of the differences at lag {lag}" for lag in self.lags if lag > 1)
        return f"{self.inner.description()}, as a model{of_differences(self.lags.count(1))}{seasonal}"


def wrapped(estimator: Estimator) -> Estimator:
    """Put a wrapper around the estimator for each option that it has, from the inside out."""
    own, labels = estimator, {key: getattr(estimator, key) for key in estimator.label_keys}
    lags = [own.seasonal_difference] if own.seasonal_difference else []
    lags += [] if own.differences_itself else [1] * own.difference
    if lags:
        estimator = Differenced(type="differenced", inner=estimator, lags=lags, **labels)
    if own.transform != "none":
        estimator = Transformed(type="transformed", inner=estimator, transform=own.transform, **labels)
    if own.interval == "empirical":
        estimator = Empirical(type="empirical", inner=estimator, interval="empirical", holdout=own.holdout, **labels)
    return Latest(type="latest", inner=estimator, last=own.last, **labels) if own.last else estimator
