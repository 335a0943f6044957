"""The options that any estimator takes, each as an estimator around it."""

from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from mcsim.base.errors import Invalid
from mcsim.dgps.setting import Setting
from mcsim.estimators.backtest import check_holdout, past_errors
from mcsim.estimators.base import Estimator, Sample
from mcsim.estimators.forecast import Forecast, Intervals, draws_needed, percentiles


class Wrapper(Estimator):
    """Offers all that `inner` does."""

    inner: Estimator

    references: ClassVar[dict[str, str]] = {"inner": "estimators"}

    def shown_settings(self) -> dict[str, Any]:
        return self.inner.shown_settings()

    def why_no_intervals(self, setting: Setting) -> str | None:
        return self.inner.why_no_intervals(setting)

    def lacking(self, what: str) -> str:
        return self.inner.lacking(what)

    def weight_count(self, size: int) -> int | None:
        return self.inner.weight_count(size)

    def parameter_names(self, setting: Setting) -> list[str]:
        return self.inner.parameter_names(setting)

    @property
    def order_ranges(self) -> dict[str | None, range]:
        return self.inner.order_ranges

    @property
    def has_residual_variance(self) -> bool:
        return self.inner.has_residual_variance

    @property
    def has_intercept(self) -> bool:
        return self.inner.has_intercept

    @property
    def has_moments(self) -> bool:
        return self.inner.has_moments


class Latest(Wrapper):
    """`last`: fitted on only the latest values."""

    last: int

    def _narrowed(self, setting: Setting) -> Setting:
        return replace(setting, size=min(setting.size, self.last))

    def check(self, setting: Setting) -> None:
        self.inner.check(setting)
        try:
            self.inner.check(self._narrowed(setting))
        except Invalid as error:
            raise Invalid(f"is too few: {error}", "last") from None

    def notices(self, setting: Setting) -> list[tuple[str, str]]:
        notices = self.inner.notices(self._narrowed(setting))
        if self.last > setting.size:
            notices = [*notices, ("`last` is longer than the sample, so all of that is fitted", f"last {self.last}")]
        return notices

    def predict(self, sample: Sample) -> Forecast:
        start = max(sample.start, sample.stop - self.last)
        return replace(sample, start=start, window="fixed" if sample.window == "fixed" else "rolling").forecast(
            self.inner
        )

    def windows_at_once(self, setting: Setting, window: str) -> int:
        return self.inner.windows_at_once(self._narrowed(setting), "rolling") if self.last <= setting.size else 1

    def weight_count(self, size: int) -> int | None:
        return self.inner.weight_count(min(size, self.last))

    def cost(self, size: int, leads: int) -> float:
        return self.inner.cost(min(size, self.last), leads)

    def description(self) -> str:
        return f"{self.inner.description()}, on the last {self.last} values"


class Empirical(Wrapper):
    """`interval: empirical`: the limits are quantiles of the method's own past errors at the same lead."""

    def check(self, setting: Setting) -> None:
        self.inner.check(replace(setting, tails=()))
        if not setting.tails:
            return
        errors, holdout = draws_needed(setting.tails), self.inner.holdout
        if holdout:
            return check_holdout(self.inner, setting, holdout, errors, "empirical intervals at these levels")
        if self.inner.memory is None:
            raise Invalid(f"needs a `holdout` for an estimator of type {self.inner.type}", "interval")
        needed = errors + max(self.inner.memory, 1) + setting.leads - 1
        setting.require_size(needed, "an empirical interval at these levels", "interval")

    def predict(self, sample: Sample) -> Forecast:
        forecast = replace(sample, setting=replace(sample.setting, tails=())).forecast(self.inner)
        if not (tails := sample.setting.tails):
            return forecast
        errors, incidents = past_errors(self.inner, sample, self.inner.holdout)
        limits = np.array([percentiles(at_lead.T, tails) for at_lead in errors])
        lower, upper = limits.transpose(1, 0, 3, 2)[:, None]
        incidents = replace(incidents, tracebacks={})  # a past fit that raised costs an error, and not the forecast
        return replace(forecast, intervals=Intervals(lower, upper), incidents=forecast.incidents | incidents)

    def why_no_intervals(self, setting: Setting) -> None:
        return None

    def footprint(self, setting: Setting) -> int:
        origins = self.inner.holdout or setting.size
        return self.inner.footprint(replace(setting, origins=origins)) + 3 * origins * setting.leads

    def cost(self, size: int, leads: int) -> float:
        return self.inner.cost(size, leads) * (1 + (self.inner.holdout or 1)) + 1e-8 * size * leads

    def description(self) -> str:
        errors = f"over the last {self.inner.holdout} values" if self.inner.holdout else "within the sample"
        return f"{self.inner.description()}, with intervals from its errors {errors}"


def wrapped(estimator: Estimator) -> Estimator:
    labels = {key: getattr(estimator, key) for key in estimator.label_keys}
    last = estimator.last
    if estimator.interval == "empirical":
        estimator = Empirical(type="empirical", inner=estimator, **labels)
    return Latest(type="latest", inner=estimator, last=last, **labels) if last else estimator
