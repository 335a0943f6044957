"""Define what every autoregression does with its fit, whether it has one series or several.

That is the bias correction, the intervals and the estimates that measures read. A subclass supplies the fit itself
and the forecasts, since one series has quicker kernels than several do.
"""

from abc import abstractmethod
from dataclasses import replace
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from mcsim.base import limits
from mcsim.base.errors import Invalid
from mcsim.base.fields import AnyCase, Whole
from mcsim.base.lazy import cached_property
from mcsim.dgps.setting import Output, Setting
from mcsim.estimators import bias
from mcsim.estimators.backtest import errors_within, within
from mcsim.estimators.base import Estimator
from mcsim.estimators.bootstrap import Bootstrap, ByLane, check_draws
from mcsim.estimators.forecast import Forecast, Intervals
from mcsim.estimators.linear import Summation
from mcsim.estimators.offers import Offers
from mcsim.estimators.sample import Sample
from mcsim.statistics.autoregression import ArFit, VarFitter
from mcsim.statistics.criteria import OrderOrSelection, Selection
from mcsim.statistics.least_squares import Columns, deterministic_terms


class Autoregression(Estimator):
    """This is a model zₜ = c + b t + Σ Aⱼ zₜ₋ⱼ + uₜ. One fit serves every series that has an equation in it."""

    interval: AnyCase[str] = Field(
        default="plug_in",
        json_schema_extra={"enum": ["plug_in", "bootstrap", "empirical"]},
        description="This chooses the kind of interval. `plug_in` is normal, and treats the fitted model as true.",
    )
    draws: Whole = Field(default=999, ge=9, le=limits.DRAWS, description="This is the number of draws in a bootstrap.")

    # What a model defines.

    @property
    @abstractmethod
    def orders(self) -> range:
        """These are the orders that the fit can have."""

    @property
    @abstractmethod
    def terms(self) -> Columns:
        """These are the deterministic terms."""

    @abstractmethod
    def modelled(self, setting: Setting) -> tuple[list[int], int]:
        """Return the series that have an equation, and how many of them, from the first, are predictors."""

    @abstractmethod
    def estimate(self, z: np.ndarray, predictors: int, leads: int = 1) -> ArFit:
        """Fit z (series, time, replication) at the leads 1 … `leads`."""

    @abstractmethod
    def point_forecasts(self, sample: Sample, series: list[int], fit: ArFit) -> list[Forecast]:
        """Return the forecasts of each of the series."""

    @abstractmethod
    def iterated_variances(self, fit: ArFit, summation: Summation, leads: int) -> np.ndarray:
        """Return the error variances (series, lead, replication) if the one-step model were the truth."""

    # What a model may change.

    @property
    def is_direct(self) -> bool:
        return False

    @property
    def own_differences(self) -> int:
        return self.difference if self.differences_itself else 0

    def fit_to(self, sample: Sample, z: np.ndarray, predictors: int) -> ArFit:
        return self.estimate(z, predictors, sample.leads if self.is_direct else 1)

    def bias_of(self, fit: ArFit, sample: Sample, z: np.ndarray, predictors: int) -> np.ndarray | None:
        return None

    def first_rows(self, fit: ArFit) -> np.ndarray:
        """Return how many values come before the first residual, in each replication."""
        return fit.orders[0]

    def freedom_factors(self, fit: ArFit) -> np.ndarray:
        """Return what a mean squared residual is multiplied by to give a variance, as (lead, replication or 1)."""
        return np.ones((1, 1))

    def refit(self, rebuilt: np.ndarray, predictors: int, sample_bias: np.ndarray | None) -> ArFit:
        """Fit the series of one bootstrap, whose lanes have the bias that was found on their own sample."""
        return self.estimate(rebuilt, predictors)

    # What follows from that.

    def residual_variances(self, fit: ArFit) -> np.ndarray:
        """Return the residual variances as (lead, equation, replication)."""
        return fit.variances * self.freedom_factors(fit)[:, None]

    def predict(self, sample: Sample) -> Forecast:
        series, predictors = self.modelled(sample.setting)
        forecasts = sample.shared(self.key, tuple(series), lambda: self._forecasts(sample, series, predictors))
        return forecasts[series.index(sample.setting.series)]

    def _fitted_values(self, sample: Sample, series: list[int]) -> np.ndarray:
        """Return z (series, time, replication), over the times of all the sample's windows."""
        stop = sample.stop if sample.window == "fixed" else sample.origins[-1]
        system = sample.fitted.system[:, sample.start : stop]
        are_adjacent = series == list(range(series[0], series[-1] + 1))  # They then need no copy.
        return np.diff(system[series[0] : series[-1] + 1] if are_adjacent else system[series], self.own_differences, 1)

    def _forecasts(self, sample: Sample, series: list[int], predictors: int) -> list[Forecast]:
        z = self._fitted_values(sample, series)
        fit = sample.shared(self.key, ("fit", *series), lambda: self.fit_to(sample, z, predictors))
        if self.also_fits and sample.window == "fixed":  # A run of windows rounds differently for several leads.
            sample.shared(self.also_fits, ("fit", *series), fit.first_lead)
        if (own_bias := self.bias_of(fit, sample, z, predictors)) is not None:
            fit = bias.corrected(fit, self.terms, z, own_bias, self.first_rows(fit))

        limits: list[Intervals] | None = None
        variances: np.ndarray | None = None
        if self.interval == "bootstrap" and sample.setting.tails:

            def refit(rebuilt: np.ndarray, by_lane: ByLane) -> np.ndarray:
                lane_bias = None if own_bias is None else by_lane(own_bias)
                return self.refit(rebuilt, predictors, lane_bias).recursion().coefficients

            limits = self.bootstrap(sample, z, fit).intervals(refit, sample, series, self.own_differences)
        elif self.interval != "bootstrap" and sample.setting.wants_variances:
            variances = self.error_variances(sample, series, fit)

        forecasts, wanted = [], sample.setting.wanted
        residual_variances = self.residual_variances(fit) if Output.RESIDUAL_VARIANCE in wanted else None
        for k, forecast in enumerate(self.point_forecasts(sample, series, fit)):
            estimates = {Output.ORDERS: fit.orders[:, None]}
            if residual_variances is not None:
                estimates[Output.RESIDUAL_VARIANCE] = residual_variances[:, k, None]
            if Output.PARAMETERS in wanted:
                estimates[Output.PARAMETERS] = fit.parameters(k, len(self.terms), predictors)
            by_fit = {name: sample.by_fit(values) for name, values in estimates.items()}
            own = replace(forecast, estimates=forecast.estimates | by_fit, limits=limits[k] if limits else None)
            forecasts.append(own if variances is None else replace(own, variances=variances[k]))
        return forecasts

    def bootstrap(self, sample: Sample, z: np.ndarray, fit: ArFit) -> Bootstrap:
        regressors = fit.orders[0] + len(self.terms) if fit.regressors is None else fit.regressors[0]
        return Bootstrap(sample.streams, z, fit.recursion(), self.first_rows(fit), regressors, self.draws)

    def error_variances(self, sample: Sample, series: list[int], fit: ArFit) -> np.ndarray:
        """Return (series, origin or 1, lead, replication). A direct fit takes them from its errors in the sample."""
        summation = Summation.of(sample.setting, self.own_differences)
        if not self.is_direct:
            variances = self.iterated_variances(fit, summation, sample.leads)
        elif summation.changes_nothing:
            variances = self.residual_variances(fit).swapaxes(0, 1)
        else:
            inside, mean_squares = within(sample, self.offers(sample.setting)), []
            for one, forecast in zip(series, self.point_forecasts(inside, series, fit), strict=True):
                errors = errors_within(replace(inside, setting=replace(inside.setting, series=one)), forecast)
                squares = np.square(Summation.of(sample.setting).apply(errors, axis=1))
                mean_squares.append(np.nansum(squares, axis=0) / np.count_nonzero(squares == squares, axis=0))
            variances = np.array(mean_squares) * self.freedom_factors(fit)
        return sample.by_fit(variances).swapaxes(0, 1)

    def check(self, setting: Setting) -> None:
        if self.interval == "bootstrap":
            check_draws(setting, self.draws, len(self.modelled(setting)[0]), self.orders[-1], True)

    def offers(self, setting: Setting) -> Offers:
        series, predictors = self.modelled(setting)
        names = [(setting.dgp.series_names or ["x"])[one] for one in series[:predictors]]
        lags = [f"{name}_{lag}" for lag in range(1, self.orders[-1] + 1) for name in names]
        return Offers(
            intervals="other" if self.interval == "bootstrap" else "normal",
            orders={None: self.orders},
            parameters=(*("intercept", "trend")[: len(self.terms)], *lags),
            has_residual_variance=True,
            lags_needed=self.orders[-1] + self.own_differences,
        )

    def options_in_words(self) -> list[str]:
        return [f"bootstrap intervals of {self.draws} draws"] if self.interval == "bootstrap" else []


class Unrestricted(Autoregression):
    """This adds the options that `ar` and `var` share."""

    order: OrderOrSelection = Field(description="Give a number of lags, or a rule that selects it.")
    forecast: AnyCase[Literal["iterated", "direct"]] = Field(
        default="iterated",
        description="`iterated` applies the one-step model repeatedly. `direct` fits one model for each horizon.",
    )
    intercept: bool = Field(
        default=True,
        description="If this is true, the model has a constant. Yule–Walker and Burg subtract the sample mean instead.",
    )
    trend: bool = Field(
        default=False,
        description="If this is true, the model also has a linear time trend. The fit must be least squares.",
    )
    bias_correction: AnyCase[Literal["none", "analytic", "bootstrap"]] = Field(
        default="none",
        description="This corrects the bias of iterated least squares. The correction is reduced as far as is needed "
        "to keep the model stationary.",
    )

    @model_validator(mode="after")
    def _options_go_together(self) -> Self:
        if self.trend and not self.intercept:
            raise Invalid("needs an intercept", "trend")
        if self.is_corrected and self.is_direct:
            raise Invalid("is for an iterated forecast", "bias_correction")
        if self.interval == "bootstrap" and self.is_direct:
            raise Invalid("needs an iterated forecast; `interval: empirical` suits any", "interval")
        return self

    @property
    def selection(self) -> Selection | None:
        return self.order if isinstance(self.order, Selection) else None

    @property
    def orders(self) -> range:
        return range(self.order, self.order + 1) if isinstance(self.order, int) else self.order.orders

    @property
    def terms(self) -> Columns:
        return deterministic_terms(self.intercept, self.trend)

    @property
    def is_direct(self) -> bool:
        return self.forecast == "direct"

    @cached_property
    def also_fits(self) -> str | None:
        """Return the key of the iterated estimator with the same settings, or None if this one is not direct.

        A direct estimator fits one model for each lead. Its model for lead 1 is the only one that the iterated
        estimator needs, so that estimator can reuse it.
        """
        return self.changed(forecast="iterated").key if self.is_direct else None

    @property
    def is_corrected(self) -> bool:
        return self.bias_correction != "none"

    @property
    def bootstraps(self) -> int:
        """A fit runs this many bootstraps."""
        return [self.interval, self.bias_correction].count("bootstrap")

    def first_rows(self, fit: ArFit) -> np.ndarray:
        if self.selection and not self.selection.refit:
            return np.full_like(fit.orders[0], self.selection.max)
        return fit.orders[0]

    def _analytic_bias(self, fit: ArFit, length: int, predictors: int) -> np.ndarray:
        lengths = length - self.first_rows(fit) + fit.orders[0]
        return bias.analytic_bias(fit, len(self.terms), predictors, lengths)

    def bias_of(self, fit: ArFit, sample: Sample, z: np.ndarray, predictors: int) -> np.ndarray | None:
        if not (self.is_corrected and self.orders[-1]):
            return None
        if self.bias_correction == "analytic":
            return self._analytic_bias(fit, z.shape[1], predictors)
        fitter = VarFitter(self.terms, predictors)

        def at_the_fitted_order(rebuilt: np.ndarray, by_lane: ByLane) -> np.ndarray:
            return fitter.at_orders(rebuilt, by_lane(fit.orders[0]), self.orders[-1]).recursion().coefficients

        return self.bootstrap(sample, z, fit).bias(at_the_fitted_order)[2:]

    def refit(self, rebuilt: np.ndarray, predictors: int, sample_bias: np.ndarray | None) -> ArFit:
        """Each draw selects its order again. A bootstrap correction is that of the sample, as in Kilian (1998)."""
        fit = self.estimate(rebuilt, predictors)
        if sample_bias is None:
            return fit
        if self.bias_correction == "analytic":
            shift = self._analytic_bias(fit, rebuilt.shape[1], predictors)
        else:
            lag_of_row = np.arange(len(sample_bias))[:, None, None] // len(rebuilt)
            shift = np.where(lag_of_row < fit.orders[0], sample_bias, 0)
        return bias.corrected(fit, self.terms, rebuilt, shift, self.first_rows(fit))

    def check(self, setting: Setting) -> None:
        super().check(setting)
        if self.bias_correction == "bootstrap":
            check_draws(setting, self.draws, len(self.modelled(setting)[0]), self.orders[-1], False)

    def options_in_words(self) -> list[str]:
        parts = [str(self.selection)] if self.selection else []
        parts.append("with an intercept" if self.intercept else "without an intercept")
        parts += ["with a trend"] if self.trend else []
        parts += [f"{self.bias_correction} bias correction"] if self.is_corrected else []
        return parts + super().options_in_words()
