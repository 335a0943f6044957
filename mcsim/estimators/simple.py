"""Define the benchmarks that have no order to choose."""

from dataclasses import replace

import numpy as np
from pydantic import Field

from mcsim.base import limits
from mcsim.base.errors import Invalid
from mcsim.base.fields import Whole
from mcsim.dgps.base import Known
from mcsim.dgps.method import Workload
from mcsim.dgps.setting import Output, Setting
from mcsim.estimators.base import Estimator
from mcsim.estimators.forecast import Forecast
from mcsim.estimators.linear import Summation, integrate_coefficients, summed_at_lag
from mcsim.estimators.offers import Offers
from mcsim.estimators.sample import Sample


def _as_noise(sample: Sample, lags: list[int], has_mean: bool) -> Forecast:
    """Forecast a series that is white noise, with or without a mean, once it is differenced at the given lags.

    The error variance is σ² (Σ ψⱼ² + (Σ ψⱼ)² / n). The second term is that of the mean, estimated from n values.
    """
    noise, psi = sample.values, np.eye(sample.leads, 1)
    for lag in lags if has_mean or sample.setting.wants_variances else []:
        noise, psi = noise[lag:] - noise[:-lag], summed_at_lag(psi, lag)
    mean = noise.mean(axis=0) if has_mean else np.zeros(sample.width)
    forecast = sample.linear_forecast(integrate_coefficients(np.tile(mean, (sample.leads, 1, 1)), lags))
    if not sample.setting.wants_variances:
        return forecast
    psi = Summation.of(sample.setting).apply(psi)
    shock_variance = np.square(noise - mean).sum(axis=0) / (len(noise) - has_mean)
    multiples = np.cumsum(psi**2, axis=0) + has_mean * np.cumsum(psi, axis=0) ** 2 / max(len(noise), 1)
    return replace(forecast, variances=(shock_variance * multiples)[None])


def _offers(setting: Setting, lags: int, has_mean: bool) -> Offers:
    offers = Offers(intervals="normal", weight_count=lags, lags_needed=lags)
    if setting.size > lags + has_mean:
        return offers
    return offers.without(Output.INTERVALS, "the sample is too short to estimate a variance")


class Naive(Estimator):
    """The latest value of the same season, plus any drift: xₜ = xₜ₋period + drift + eₜ.

    With the defaults, the forecast is the latest value at every horizon. The intervals are normal, with the textbook
    variances, which allow for the estimated drift.
    """

    period: Whole = Field(
        default=1,
        ge=1,
        le=limits.PROCESS_LAGS,
        description="This is the length of a season. Above 1, it gives the seasonal naive forecast.",
    )
    drift: bool = Field(
        default=False,
        description="If this is true, the forecast adds the mean change over one period, once for each period ahead.",
    )

    def check(self, setting: Setting) -> None:
        setting.require_size(self.period + self.drift, "this naive forecast", "drift" if self.drift else "period")

    def predict(self, sample: Sample) -> Forecast:
        return _as_noise(sample, [self.period], self.drift)

    def offers(self, setting: Setting) -> Offers:
        return _offers(setting, self.period, self.drift)

    def workload(self, setting: Setting) -> Workload:
        fits_something = self.drift or setting.wants_variances
        return Workload(2e-9 * setting.size, windows_at_once=1 if fits_something else setting.origins)

    def description(self) -> str:
        value = "the latest value" if self.period == 1 else f"the latest value of the same season of {self.period}"
        return value + (", with drift" if self.drift else "")


class Mean(Estimator):
    """The sample mean, at every horizon: xₜ = μ + eₜ. The intervals are normal, with the variance s² (1 + 1/T)."""

    def predict(self, sample: Sample) -> Forecast:
        return _as_noise(sample, [], True)

    def offers(self, setting: Setting) -> Offers:
        return _offers(setting, 0, True)

    def description(self) -> str:
        return "the sample mean"


class Oracle(Estimator):
    """The true conditional mean of the process, given its latent state and its parameters."""

    def check(self, setting: Setting) -> None:
        if setting.dgp.traits.future == Known.NOTHING:
            raise Invalid(f"the conditional mean of a DGP of type {setting.dgp.type} is not known")
        if setting.removed_lags or setting.is_transformed:
            raise Invalid("the oracle fits nothing, so it cannot work on transformed or differenced values")

    def predict(self, sample: Sample) -> Forecast:
        setting, future = sample.setting, sample.scored.future
        assert future, "checked with the spec"
        means = future.means(setting.series, sample.origins, setting.leads)
        if not setting.wants_variances:
            return Forecast(means)
        return Forecast(means, variances=future.variances(setting.series, sample.origins, sample.leads, setting.target))

    def offers(self, setting: Setting) -> Offers:
        return Offers(intervals="normal", sees_the_state=True)

    def workload(self, setting: Setting) -> Workload:
        return Workload(2e-9 * setting.size, windows_at_once=setting.origins)  # It fits nothing.

    def description(self) -> str:
        return "the process's own conditional mean, given its state and parameters"
