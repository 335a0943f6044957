"""Make an estimator of a user's function."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial, reduce
from operator import or_
from typing import Any, ClassVar, Self

import numpy as np
from pydantic import Field

from mcsim import kernels
from mcsim.base import limits
from mcsim.base.errors import Invalid
from mcsim.base.incidents import NO_INCIDENTS, Incidents
from mcsim.dgps.method import Named, Workload
from mcsim.dgps.paths import Paths
from mcsim.dgps.setting import Output, Setting
from mcsim.estimators.backtest import check_holdout, past_errors, without_intervals
from mcsim.estimators.base import Estimator
from mcsim.estimators.composite import Composite
from mcsim.estimators.forecast import Forecast, Intervals, joined
from mcsim.estimators.linear import Summation
from mcsim.estimators.offers import Offers
from mcsim.estimators.sample import Sample
from mcsim.kernels.streams import Streams
from mcsim.plugins.base import GUESSED_SECONDS, LIMITS, Plugin, Results, Shape, shaped

OF_ONE_SERIES = ("series", "history", "forecasts", "past_errors")


def _by_term(key: str, value: Any, leads: int, block_shape: Shape) -> Results:
    """Return an order or the parameters, with each term as (lead) or (lead, replication).

    The result's keys are like `order/p`. The terms in a list of parameters are numbered from 1.
    """
    if not isinstance(value, Mapping):
        is_list = key == "parameters" and np.ndim(value) > len(block_shape)
        value = dict(enumerate(value, 1)) if is_list else {"" if key == "order" else 1: value}
    terms = {}
    for term, given in value.items():
        numbers = np.asarray(given, float)
        if numbers.ndim > len(block_shape):
            numbers = shaped(numbers, (leads, *block_shape), f"`{key}` must be a number or")
        if key == "order" and not ((numbers == np.round(numbers)) & (numbers >= 0) & (numbers <= limits.ORDER)).all():
            raise ValueError(f"`order` must be a whole number from 0 to {limits.ORDER}")
        terms[f"{key}/{term}"] = np.broadcast_to(numbers, (leads, *block_shape))
    return terms


class PluginEstimator(Plugin, Composite):
    """This estimator calls a user's function at each origin."""

    of: list[Named[Estimator]] = Field(
        default=[], description="The function takes the forecasts or errors of these estimators."
    )

    references: ClassVar[dict[str, str]] = {"of": "estimators"}
    main_key = "forecast"
    result_keys = ("forecast", "sd", *LIMITS, "order", "parameters")

    @property
    def needs_holdout(self) -> bool:
        return self.takes("past_errors")

    def check(self, setting: Setting) -> None:
        name = self.function.name
        self.check_members("forecasts", "past_errors")
        if self.function.system and self.takes(*OF_ONE_SERIES):
            raise Invalid(f"{name} has `system=True`, so it takes `system` and `system_history`, and not one series")
        if self.takes("past_errors") and not self.holdout:
            raise Invalid(f"{name} takes `past_errors`, which needs a `holdout`: how many past origins it gets")
        if setting.from_other_values and self.takes("series", "system") and not self.takes("history", "system_history"):
            cause = (
                f"this evaluation forecasts from other values than were fitted, so {name} needs a `history` argument"
            )
            refit = "; or refit at each origin, with `window: expanding` or `rolling` under `evaluation`"
            raise Invalid(cause + ("" if setting.is_independent else refit))
        if self.takes("levels") and max(setting.tails, default=0) >= 0.5:
            raise Invalid(f"{name} gives two-sided limits, so a one-sided level must be above 0.5")
        super().check(without_intervals(setting))
        for member in self.of if self.needs_holdout else []:
            check_holdout(member, setting, self.holdout or 0, 1, "an error")

    def workload(self, setting: Setting) -> Workload:
        members, holdout = super().workload(without_intervals(setting)), self.holdout or 0
        numbers = members.numbers + 2 * len(self.of) * (holdout + setting.origins) * setting.leads
        numbers += setting.count * setting.length if self.takes("system", "system_history") else 0
        if self.function.system:  # Every series' results at every origin are kept.
            numbers += setting.count * setting.origins * setting.leads * (2 + 2 * len(setting.tails))
        seconds = GUESSED_SECONDS / (setting.count if self.function.system else 1)
        return Workload(seconds + members.seconds * (1 + holdout), numbers, serves_all_series=self.function.system)

    def offers(self, setting: Setting) -> Offers:
        gives_none = "`sd`, nor `lower` and `upper`"
        missing = {Output.INTERVALS: gives_none, Output.SD: "`sd`", Output.ORDERS: "`order`"}
        reasons = {output: self.returns_no(keys) for output, keys in missing.items()}
        offers = replace(
            super().offers(without_intervals(setting)),
            intervals="normal" if self.returns("sd") else "other" if self.returns("lower") else None,
            orders={term or None: range(limits.ORDER + 1) for term in self.terms_of("order")},
            parameters=tuple(self.terms_of("parameters")),
            weight_count=None,
            reasons=reasons | {Output.PARAMETERS: self.returns_no("`parameters`")},
        )
        if Summation.of(setting).changes_nothing:
            return offers
        reason = "a plug-in's intervals are for the series that it is given, and not for its changes or sums"
        return offers.without(Output.INTERVALS, f"{reason}; `interval: empirical` suits any")

    def context(self, setting: Setting) -> object:
        return self.trial, setting.tails if self.takes("levels") else None, super().context(without_intervals(setting))

    def after_trial(self, setting: Setting) -> Self:
        tried = super().after_trial(setting)

        def call(streams: Streams, paths: Paths) -> tuple[Results, Incidents]:
            size = setting.size
            times: dict[str, Any] = {"start": 0, "stop": size, "origins": range(size, size + 1)}
            sample = Sample(setting=setting, streams=streams, fitted=paths, scored=paths, **times)
            return tried._call(sample, size, tried._run_members(sample)[0])

        return tried.with_trial(setting, call)

    def _read_other_keys(self, result: Mapping[str, Any], shape: Shape, block_shape: Shape) -> Results:
        """Check `sd`, `order` and `parameters`. `shape` is (horizon), or (series, horizon) for a system."""
        found = {}
        if "sd" in result and "lower" not in result:
            found["sd"] = shaped(result["sd"], shape + block_shape, "`sd` must be")
            if (found["sd"] < 0).any():
                raise ValueError("`sd` is negative")
        for key in ("order", "parameters"):
            if key in result:
                found |= _by_term(key, result[key], shape[-1], block_shape)
        return found

    def _run_members(self, sample: Sample) -> tuple[Results, np.ndarray | None, Incidents]:
        """Run the estimators in `of`, and return the function's arguments, the failure codes and the incidents.

        The argument `forecasts` is (member, origin, lead, replication), and `past_errors` is (member, past origin,
        lead, replication). The codes are (origin, lead, replication), or None if there are no members.
        """
        if not self.of:
            return {}, None, NO_INCIDENTS
        sample = replace(sample, setting=without_intervals(sample.setting), weight_count=None)
        parts = [member.forecast_of(sample) for member in self.of]
        arrays, incidents = {"forecasts": np.array([part.levels for part in parts])}, [part.incidents for part in parts]
        if self.needs_holdout:
            errors, of_past = zip(*(past_errors(member, sample, self.holdout) for member in self.of), strict=True)
            arrays["past_errors"] = np.array(errors)
            incidents += [replace(one, tracebacks={}) for one in of_past]  # A past fit that raised leaves NaN.
        codes = []
        for part in parts:
            unexplained = np.where(np.isnan(part.levels), kernels.SINGULAR, 0)
            codes.append(unexplained if part.status is None else np.where(part.status > 0, part.status, unexplained))
        return arrays, reduce(np.maximum, codes), reduce(or_, incidents)

    def _call(self, sample: Sample, origin: int, member_arrays: Results) -> tuple[Results, Incidents]:
        """Call the function at one origin.

        Its forecasts are (lead, replication), or (series, lead, replication) for a system.
        """
        setting, is_system = sample.setting, self.function.system
        fitted = sample.fitted.system[:, sample.start : sample.stop]
        history = sample.scored.system[:, sample.start : origin]
        arrays = {"series": fitted[setting.series], "history": history[setting.series], **member_arrays}
        arrays |= {"system": fitted.swapaxes(0, 1), "system_history": history.swapaxes(0, 1)}
        if member_arrays:
            arrays["forecasts"] = member_arrays["forecasts"][:, origin - sample.origins.start]
        levels = np.round(1 - 2 * np.array(setting.tails or [0.025]), 12)
        shape = (setting.count, setting.leads) if is_system else (setting.leads,)
        stream = f"{self.stream}/{history.shape[1]}" + (
            f"/{setting.series}" if setting.series and not is_system else ""
        )
        constants = {"horizon": setting.leads, "levels": levels}
        return self.call(sample.streams, stream, arrays, constants, shape)

    def _forecast_at(self, sample: Sample, origin: int, member_arrays: Results) -> Forecast:
        """Return the forecast of the scored series at one origin, with arrays (1, lead, …, replication)."""
        setting, call = sample.setting, partial(self._call, sample, origin, member_arrays)
        results, incidents = sample.shared(self.key, ("call", origin), call) if self.function.system else call()

        def result(name: str, *shape: int) -> np.ndarray:
            if name not in results:
                return np.full((*shape, sample.leads, sample.width), np.nan)
            has_series = self.function.system and name in self.result_keys
            return results[name][..., setting.series, :, :] if has_series else results[name]

        levels, variances, limits, estimates = result("forecast"), None, None, {}
        if setting.wants_variances and self.returns("sd"):
            variances = result("sd")[None] ** 2
        elif setting.tails and self.returns("lower"):
            sides = [result(side, len(setting.tails)) - levels for side in LIMITS]
            limits = Intervals(*(side.swapaxes(0, 1)[None] for side in sides))
        for output, key in ((Output.ORDERS, "order"), (Output.PARAMETERS, "parameters")):
            if terms := self.terms_of(key):
                estimates[output] = np.stack([result(f"{key}/{term}") for term in terms], axis=1)[None]
        return Forecast(levels[None], variances=variances, limits=limits, estimates=estimates, incidents=incidents)

    def predict(self, sample: Sample) -> Forecast:
        member_arrays, status, incidents = self._run_members(sample)
        forecast = joined([self._forecast_at(sample, origin, member_arrays) for origin in sample.origins])
        if status is None:
            return forecast
        # The estimator fails where a member fails. What it raised on their NaN forecasts is not its own fault.
        return replace(forecast, status=status, incidents=incidents | forecast.incidents.except_in(status.any((0, 1))))
