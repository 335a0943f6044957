"""Define the iterated and the direct autoregression of one series."""

from dataclasses import replace
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from mcsim import kernels
from mcsim.base.errors import Invalid
from mcsim.base.fields import AnyCase, Ascending, Lag
from mcsim.base.lazy import cached_property
from mcsim.dgps.method import Workload
from mcsim.dgps.setting import Setting
from mcsim.estimators.ar_fits import FIT_NAMES, NESTED, Fitter, of_one_series
from mcsim.estimators.autoregression import Unrestricted
from mcsim.estimators.forecast import Forecast
from mcsim.estimators.linear import Summation, integrate_coefficients, of_differences
from mcsim.estimators.offers import Offers
from mcsim.estimators.sample import Sample
from mcsim.estimators.theory import ArTheory
from mcsim.statistics.autoregression import ArFit, VarFitter
from mcsim.theory.processes import psi_weights

BATCH_NUMBERS = 10_000  # In a run of windows, one replication has at most this many forecast coefficients.
_FEW_ROWS = (
    "The highest order leaves so few rows that the criterion will favour it, and its forecasts are poor "
    "(lower `max`, or use aicc)"
)


class Ar(Unrestricted):
    """An autoregression: zₜ₊ₕ = c + Σ bⱼ zₜ₊₁₋ⱼ over j = 1 … order, where z is x differenced `difference` times."""

    fit: AnyCase[Literal["ols", "yule_walker", "burg", "qml", "iv", "population"]] = Field(
        default="ols",
        description="This is the method of estimation. `qml` is exact Gaussian likelihood. `population` estimates "
        "nothing, and uses the values to which the estimates converge.",
    )
    instruments: Ascending[Lag] | None = Field(
        default=None,
        description="For `iv`, these lags are the instruments. Lag 1 is the value at the origin. The default is 2 … "
        "order + 1.",
    )
    direction: AnyCase[Literal["forward", "backward"]] = Field(
        default="forward",
        description="`backward` fits the sample reversed in time. It then forecasts forward as usual.",
    )
    interval: AnyCase[str] = Field(
        default="plug_in",
        json_schema_extra={"enum": ["plug_in", "bootstrap", "empirical", "de_luna"]},
        description="This chooses the kind of interval. `de_luna` uses the true limit MSFE of the process, and the "
        "true covariance of the coefficients.",
    )

    differences_itself = True  # Its closed forms, and its runs of windows, need the forecast coefficients of x.

    @model_validator(mode="after")
    def _options_suit_the_fit(self) -> Self:
        if self.instruments and self.fit != "iv":
            raise Invalid("are only for `fit: iv`", "instruments")
        if self.instruments and len(self.instruments) < self.orders[-1]:
            raise Invalid(f"order {self.orders[-1]} needs at least as many instruments", "instruments")
        if self.selection and self.fit == "population":
            raise Invalid("must be a number for `fit: population`, which sees no data", "order")
        if self.selection and self._selector == "iv":
            raise Invalid("`fit: iv` has no criterion of its own; add `select_with: ols`", "order")
        if self.interval == "de_luna" and (self.selection or self.difference):
            raise Invalid("needs a fixed order and no differencing", "interval")
        for key, is_set in (("trend", self.trend), ("bias_correction", self.is_corrected)):
            if is_set and not (self.fit == "ols" and self.direction == "forward"):
                raise Invalid("needs `fit: ols`, forward in time", key)
        if self.trend and self.selection:
            self.selection.require_least_squares("order")
        if self.interval == "bootstrap" and self.fit not in NESTED:
            cause = "needs an iterated forecast by ols, yule_walker or burg; `interval: empirical` suits any"
            raise Invalid(cause, "interval")
        return self

    @property
    def _selector(self) -> str:
        """This is the fit whose residual variance selects the order."""
        if not self.selection:
            return self.fit
        return "ols" if self.selection.criterion == "cv" else self.selection.select_with or self.fit

    @cached_property
    def theory(self) -> ArTheory:
        plain = {"instruments": None, "direction": "forward", "bias_correction": "none", "interval": "plug_in"}
        return ArTheory(
            fit=self.fit,
            orders=self.orders,
            selects=self.selection is not None,
            difference=self.difference,
            is_direct=self.is_direct,
            intercept=self.intercept,
            trend=self.trend,
            is_corrected=self.is_corrected,
            control=self.changed(fit="population", **plain),
        )

    # Fitting.

    @cached_property
    def also_fits(self) -> str | None:
        """Population values are not shared, because their rounding may depend on the number of leads."""
        return None if self.fit == "population" else super().also_fits

    def modelled(self, setting: Setting) -> tuple[list[int], int]:
        return [setting.series], 1

    def estimate(self, z: np.ndarray, predictors: int, leads: int = 1, windows: int = 1, rolls: bool = False) -> ArFit:
        if self.trend:
            return VarFitter(self.terms, 1).fit(z, self.order, leads)._replace(roots=None)
        series = z[0, ::-1].copy() if self.direction == "backward" else z[0]
        fitter = Fitter(int(self.intercept), leads, self.instruments, windows, int(rolls))
        if self.selection:
            return fitter.selected(self.fit, self._selector, series, self.selection)
        return fitter.fixed(self.fit, series, self.orders[-1])

    def fit_to(self, sample: Sample, z: np.ndarray, predictors: int) -> ArFit:
        leads = sample.leads if self.is_direct else 1
        if self.fit != "population":
            windows = 1 if sample.window == "fixed" else len(sample.origins)
            return self.estimate(z, 1, leads, windows, sample.window == "rolling")
        values = self.theory.population_values(sample.setting, leads)
        coefficients, variances = (np.repeat(part[..., None], sample.width, -1) for part in values)
        return of_one_series(coefficients, np.full((leads, sample.width), float(self.orders[-1])), variances)

    def first_rows(self, fit: ArFit) -> np.ndarray:
        return super().first_rows(fit) if self.fit == "ols" else fit.orders[0]  # The other fits use all the values.

    # Forecasting.

    def point_forecasts(self, sample: Sample, series: list[int], fit: ArFit) -> list[Forecast]:
        lags, fitted = [1] * self.difference, fit.coefficients[:, :, 0]
        coefficients = fitted if self.is_direct else kernels.linear_forecasts.iterate(fitted[0], sample.leads)
        if self.trend:
            forecast = self._with_trend(sample, fit, coefficients)
        else:
            forecast = sample.linear_forecast(integrate_coefficients(coefficients, lags))
        of_fit = Forecast(forecast.levels, status=fit.failures, lags_used=sample.by_fit(fit.orders)).of_sums(lags)
        return [replace(forecast, status=of_fit.status, lags_used=of_fit.lags_used)]

    def _with_trend(self, sample: Sample, fit: ArFit, coefficients: np.ndarray) -> Forecast:
        """The trend's part goes into the intercept at the sample's end, and grows by a slope with each later origin."""
        assert fit.slopes is not None, "the fit has a trend"
        if self.is_direct:
            slopes = fit.slopes[:, 0]
            ahead = slopes * np.c_[1 : sample.leads + 1]
        else:
            ar = fit.coefficients[0, 1:, 0]
            slopes = fit.slopes[:, 0] * np.cumsum(psi_weights(ar, ar[:0], sample.leads), axis=0)
            ahead = np.cumsum(slopes, axis=0)
        coefficients = coefficients.copy()
        coefficients[:, 0] += (len(sample.values) - self.difference) * slopes + ahead
        forecast = sample.linear_forecast(integrate_coefficients(coefficients, [1] * self.difference))
        steps_later = (np.array(sample.origins) - sample.stop)[:, None, None]
        levels = forecast.levels + steps_later * Summation(self.difference).apply(slopes)
        return replace(forecast, levels=levels, coefficients=None)

    def iterated_variances(self, fit: ArFit, summation: Summation, leads: int) -> np.ndarray:
        ar = fit.coefficients[0, 1:, 0]
        return summation.error_variances(psi_weights(ar, ar[:0], leads), fit.variances[0, 0])[None]

    def error_variances(self, sample: Sample, series: list[int], fit: ArFit) -> np.ndarray:
        if self.interval == "de_luna":
            return self._de_luna_variances(sample)[None]
        if self.fit == "population" and self.is_direct:
            sums = Summation.of(sample.setting, self.difference).times
            return self.theory.population_values(sample.setting, sample.leads, sums)[1][None, None, :, None]
        return super().error_variances(sample, series, fit)

    def _de_luna_variances(self, sample: Sample) -> np.ndarray:
        """Return ψ² + y′Σy / T: the limit MSFE, plus the variance of the estimated weights at the latest values y."""
        best = self.theory.projection(sample.setting, self.orders[-1])
        lags = np.c_[sample.origins] - 1 - np.arange(best.order)
        latest = sample.history[lags] - best.process.mean
        spread = np.einsum("oir,hij,ojr->ohr", latest, best.covariance, latest) + best.mean_cost[:, None]
        return best.limit_msfe[:, None] + (self.fit != "population") * spread / len(sample.values)

    # What it needs and offers.

    def _values_needed(self, method: str, lead: int) -> int:
        """Return enough to leave one degree of freedom, and more where the criterion needs them."""
        order = self.orders[-1]
        if method == "population":
            return order
        lags = (self.instruments or range(2, order + 2)) if method == "iv" and order else range(1, order + 1)
        spare = 1
        if self.selection:
            spare = 2 * lead - 1 if self.selection.criterion == "cv" else self.selection.spare_rows
        rows = len(lags) + self.intercept + self.trend + spare
        if method in ("yule_walker", "burg"):
            return max(rows, order + lead)
        return rows + max(lags, default=0) + lead - 1

    def check(self, setting: Setting) -> None:
        lead = setting.leads if self.is_direct else 1
        needed = max(self._values_needed(method, lead) for method in (self.fit, self._selector)) + self.difference
        what = f"order {self.orders[-1]}" + (f" at horizon {lead}" if lead > 1 else "")
        setting.require_size(needed, what, "order")
        if self.fit == "population":
            self.theory.population_values(setting, lead)
        super().check(setting)
        if self.interval == "bootstrap":  # The residuals of any fit start after the first p values.
            setting.require_size(self._values_needed("ols", 1) + self.difference, f"a bootstrap of {what}", "order")
        if self.interval == "de_luna":
            obstacle = self.theory.why_no_limit(setting) or self.theory.why_no_cost(setting)
            if obstacle or not Summation.of(setting).changes_nothing:
                cause = obstacle or "the target is not the series that is fitted"
                raise Invalid(f"needs the levels of a stationary linear process with short memory: {cause}", "interval")

    def _notices(self, setting: Setting) -> tuple[tuple[str, str], ...]:
        if not self.selection or self._selector != "ols" or self.selection.criterion in ("aicc", "cv"):
            return ()
        lead = setting.leads if self.is_direct else 1
        rows = setting.size - self.difference - self.selection.max - lead + 1
        coefficients = self.selection.max + self.intercept
        return () if rows >= 2 * coefficients else ((_FEW_ROWS, f"{coefficients} coefficients on {rows} rows"),)

    def offers(self, setting: Setting) -> Offers:
        order = self.orders[-1]
        return replace(
            super().offers(setting),
            theory=self.theory,
            weight_count=order + self.difference,
            has_intercept=self.intercept,
            has_moments=self.fit != "iv" or order == 0 or len(self.instruments or []) > order + 1,
            notices=self._notices(setting),
        )

    def _windows_at_once(self, setting: Setting) -> int:
        """Least squares and Yule–Walker can update their sums, where nothing else needs the sample itself."""
        selects_alike = self._selector == self.fit and not (self.selection and self.selection.criterion == "cv")
        updates = self.fit in ("ols", "yule_walker") and self.direction == "forward" and selects_alike
        has_own_errors = self.is_direct and not Summation.of(setting, self.difference).changes_nothing
        needs_each_window = setting.wants_variances and (self.interval != "plug_in" or has_own_errors)
        if not updates or self.trend or self.is_corrected or needs_each_window:
            return 1
        order = self.orders[-1] + self.difference
        most = max(BATCH_NUMBERS // (setting.leads * (order + 2)), 1)
        if setting.window == "expanding":
            return most
        # A run of rolling windows shares a stretch, and keeps a matrix of sums for each window.
        shared = setting.size - order - setting.leads
        return max(min(most, shared, 64, 50 * BATCH_NUMBERS // (order + setting.leads + 2) ** 2), 1)

    def workload(self, setting: Setting) -> Workload:
        passes = (self.orders[-1] + 2) * (setting.leads if self.is_direct else 1)
        is_slow = self.fit not in NESTED or (self.selection and self.selection.criterion == "cv")
        one_fit = setting.size * passes * (5e-9 * len(self.orders) if is_slow else 2e-10)
        seconds = one_fit + self.draws * self.bootstraps * (one_fit + 3e-9 * setting.size)
        has_own_errors = self.is_direct and not Summation.of(setting, self.difference).changes_nothing
        numbers = 3 * setting.size * setting.leads if has_own_errors and setting.wants_variances else 0
        return Workload(seconds, numbers, self._windows_at_once(setting))

    def description(self) -> str:
        order = "p" if self.selection else self.order
        parts = [f"{self.forecast} AR({order}){of_differences(self.difference)} by {FIT_NAMES[self.fit]}"]
        parts += self.options_in_words()
        parts += ["fitted backwards in time"] if self.direction == "backward" else []
        return ", ".join(parts + (["de Luna's intervals"] if self.interval == "de_luna" else []))
