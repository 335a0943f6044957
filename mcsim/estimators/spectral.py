"""Define prediction from an estimated spectrum."""

from dataclasses import replace
from functools import lru_cache
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from mcsim import kernels
from mcsim.base.errors import Invalid
from mcsim.base.fields import AnyCase, Lag, Share, Whole
from mcsim.dgps.method import Workload
from mcsim.dgps.setting import Output, Setting
from mcsim.estimators.base import Estimator
from mcsim.estimators.forecast import Forecast
from mcsim.estimators.offers import Offers
from mcsim.estimators.sample import Sample


def lag_window(name: str, lags: int) -> np.ndarray:
    """Return the window's weights at the lags 0 … `lags`."""
    u = np.arange(lags + 1) / lags
    if name == "tukey_hanning":
        return (1 + np.cos(np.pi * u)) / 2
    if name == "parzen":
        return np.where(u <= 0.5, 1 - 6 * u**2 + 6 * u**3, 2 * (1 - u) ** 3)
    return 1 - u


@lru_cache
def cosines(grid: int, lags: int) -> np.ndarray:
    """Return cos(πjk / grid), as (frequency j, lag k)."""
    return np.cos(np.pi * np.outer(np.arange(grid + 1), np.arange(lags + 1)) / grid)


class Spectral(Estimator):
    """The Wiener–Kolmogorov predictor, from the windowed spectrum 2πf(λ) = γ̂₀ + 2 Σ wₖ γ̂ₖ cos kλ.

    Let cₖ be the Fourier coefficients of ln f. The equation 1 − Σ aₖ zᵏ = exp(−Σ cₖ zᵏ) then gives `lags` − 1
    autoregressive coefficients. The forecast iterates that autoregression.
    """

    lags: Lag = Field(description="This is M, the lag at which the window reaches zero.")
    grid: Whole | None = Field(
        default=None,
        le=100_000,
        description="This is N. The spectrum is evaluated at the frequencies πj/N. The default is M.",
    )
    window: AnyCase[Literal["tukey_hanning", "parzen", "bartlett"]] = Field(
        default="tukey_hanning",
        description="This is the lag window. Only Tukey–Hanning can give a spectrum of 0 or less.",
    )
    floor: Share = Field(
        default=0,
        description="2πf is raised to at least this share of γ̂₀. With a floor of 0, a spectrum that is not positive "
        "is a failure.",
    )
    intercept: bool = Field(default=True, description="If this is true, the sample mean is subtracted.")

    @model_validator(mode="after")
    def _grid_resolves_the_lags(self) -> Self:
        if self.grid is not None and self.grid < self.lags:
            raise Invalid(f"must be at least `lags` ({self.lags})", "grid")
        return self

    def check(self, setting: Setting) -> None:
        setting.require_size(self.lags + 1, f"a window of {self.lags} lags", "lags")

    def predict(self, sample: Sample) -> Forecast:
        gamma, mean = kernels.levinson.autocovariances(sample.values, self.intercept, self.lags)
        gamma *= lag_window(self.window, self.lags)[:, None]
        table = cosines(self.grid or self.lags, self.lags)
        weights, variance, status = kernels.spectral.factorise(gamma, table, self.lags - 1, float(self.floor))
        one_step = np.vstack([mean * (1 - weights.sum(axis=0)), weights])
        forecast = sample.linear_forecast(kernels.linear_forecasts.iterate(one_step, sample.leads))
        estimates = forecast.estimates | {Output.RESIDUAL_VARIANCE: variance[None, None, None]}
        return replace(forecast, status=status[None, None], estimates=estimates)

    def description(self) -> str:
        window = {"tukey_hanning": "Tukey–Hanning"}.get(self.window, self.window.capitalize())
        text = f"spectral prediction, {window} window of {self.lags} lags, grid of {self.grid or self.lags}"
        return text + (f", floored at {self.floor:g} of the variance" if self.floor else "")

    def workload(self, setting: Setting) -> Workload:
        return Workload(3e-10 * (setting.size + 2 * (self.grid or self.lags)) * (self.lags + 20))

    def offers(self, setting: Setting) -> Offers:
        return Offers(has_residual_variance=True, weight_count=self.lags - 1, has_intercept=self.intercept)
