"""Define vector autoregressions, and vector error correction."""

from functools import partial
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from mcsim.base.errors import Invalid
from mcsim.base.fields import AnyCase, Lag, Many, Name, Order
from mcsim.dgps.method import Workload
from mcsim.dgps.setting import Output, Setting
from mcsim.estimators.autoregression import Autoregression, Unrestricted
from mcsim.estimators.forecast import Forecast
from mcsim.estimators.linear import Summation
from mcsim.estimators.sample import Sample
from mcsim.statistics.autoregression import ArFit, Recursion, VarFitter
from mcsim.statistics.error_correction import ErrorCorrection, values_needed
from mcsim.statistics.least_squares import Columns, deterministic_terms


def _iterated(model: Recursion, leads: int, latest: np.ndarray, done: int) -> np.ndarray:
    """Return forecasts (series, lead, replication) after `latest` (series, time, replication), which ends at `done`."""
    count, order, width = latest.shape
    return model.run(latest, np.zeros((count, leads, width)), done)[:, order:]


def _direct(fit: ArFit, latest: np.ndarray, done: int) -> np.ndarray:
    """Return forecasts as `_iterated` does, but from each lead's own regression."""
    assert fit.slopes is not None, "a fit of several series has them"
    lags = latest[:, ::-1].swapaxes(0, 1).reshape(-1, latest.shape[-1])
    times = done + np.arange(1, len(fit.slopes) + 1)[:, None, None]
    forecasts = np.einsum("hjkr,jr->hkr", fit.coefficients[:, 1:], lags)
    forecasts += fit.coefficients[:, 0] + fit.slopes * times
    return forecasts.swapaxes(0, 1)


class OfSystem(Autoregression):
    """This is an autoregression of several series, which forecasts by running its equations forward."""

    using: Many[Name] = Field(default=[], description="The model uses these series. By default it uses all of them.")

    def modelled(self, setting: Setting) -> tuple[list[int], int]:
        using = setting.system_positions(self.using, "using")
        return (using if setting.series in using else [*using, setting.series]), len(using)

    def divisors(self, fit: ArFit) -> np.ndarray:
        """Return what the residuals' sums of products are divided by, as (lead, replication)."""
        assert fit.rows is not None, "a fit of several series has them"
        return fit.rows

    def freedom_factors(self, fit: ArFit) -> np.ndarray:
        return OfSystem.divisors(self, fit) / self.divisors(fit)

    def iterated_variances(self, fit: ArFit, summation: Summation, leads: int) -> np.ndarray:
        assert fit.roots is not None, "a fit of several series has them"
        model = fit.recursion()
        squares = sum(summation.apply(model.responses(impact, leads), axis=1) ** 2 for impact in fit.roots[0])
        return np.cumsum(squares, axis=1) / self.divisors(fit)[0]

    def point_forecasts(self, sample: Sample, series: list[int], fit: ArFit) -> list[Forecast]:
        order, levels = self.orders[-1], np.empty((len(series), len(sample.origins), sample.leads, sample.width))
        forecasts_from = partial(_direct, fit) if self.is_direct else partial(_iterated, fit.recursion(), sample.leads)
        for i, origin in enumerate(sample.origins):
            latest = sample.scored.system[series, origin - order : origin]
            levels[:, i] = forecasts_from(latest, origin - sample.start)
        status = fit.failures
        return [Forecast(own, status=status, lags_used=fit.orders[None]) for own in levels]

    def workload(self, setting: Setting) -> Workload:
        count, order = len(self.modelled(setting)[0]), self.orders[-1]
        columns, fits = count * (order + 1) + 2, setting.leads if self.is_direct else 1
        copies = 5 if Output.PARAMETERS in setting.wanted else 4
        values = count * (setting.size + setting.origins * setting.leads * (1 + 2 * len(setting.tails)))
        one_fit = 3e-9 * setting.size * (order + fits) + 1e-10 * columns**2 * (columns / 3 + count) * fits
        seconds = one_fit * (1 + (3 * self.draws if self.interval == "bootstrap" else 0))
        return Workload(seconds, values + columns**2 + copies * columns * count * fits)

    def options_in_words(self) -> list[str]:
        return ([f"using {', '.join(self.using)}"] if self.using else []) + super().options_in_words()


class Var(OfSystem, Unrestricted):
    """A vector autoregression by least squares: zₜ₊ₕ = c + Σ Aⱼ zₜ₊₁₋ⱼ, where z is x differenced `difference` times.

    One order is selected for all the equations together. A scored series that is not in `using` is regressed on the
    lags of those that are, without its own.
    """

    divisor: AnyCase[Literal["rows", "freedom"]] = Field(
        default="rows",
        description="The residual covariance divides by this count. `rows` is the convention of `ar`. `freedom` "
        "subtracts the number of coefficients, as statsmodels does.",
    )

    @model_validator(mode="after")
    def _selects_by_least_squares(self) -> Self:
        if self.selection:
            self.selection.require_least_squares("order")
        return self

    def check(self, setting: Setting) -> None:
        series, predictors = self.modelled(setting)
        order, lead = self.orders[-1], setting.leads if self.is_direct else 1
        spare = self.selection.spare_rows + len(series) - 1 if self.selection else 1
        needed = order + lead - 1 + predictors * order + len(self.terms) + spare
        what = f"order {order} of {predictors} series" + (f" at horizon {lead}" if lead > 1 else "")
        setting.require_size(needed, what, "order")
        super().check(setting)

    def estimate(self, z: np.ndarray, predictors: int, leads: int = 1) -> ArFit:
        return VarFitter(self.terms, predictors).fit(z, self.order, leads)

    def divisors(self, fit: ArFit) -> np.ndarray:
        return super().divisors(fit) - (fit.regressors if self.divisor == "freedom" else 0)

    def workload(self, setting: Setting) -> Workload:
        plain = super().workload(setting)
        if not self.is_corrected:
            return plain
        lags = len(self.modelled(setting)[0]) * self.orders[-1]
        seconds = plain.seconds * (1 + 3 * self.draws) if self.bias_correction == "bootstrap" else plain.seconds
        corrections = 1 + self.draws * (self.interval == "bootstrap")
        return Workload(seconds + corrections * (2e-5 + 1e-9 * lags**4), plain.numbers + 12 * lags**2)

    def description(self) -> str:
        model = f"{self.forecast} VAR({'p' if self.selection else self.order})"
        return ", ".join([model, *self.options_in_words()])


class Vecm(OfSystem):
    """A vector error correction model: Δxₜ = c + αβ′xₜ₋₁ + Σ Γⱼ Δxₜ₋ⱼ.

    The measure `parameters` shows the equivalent VAR in levels.
    """

    rank: Order = Field(
        description="This is the number of cointegrating relations. With 0, the model is a VAR of the differences."
    )
    order: Lag = Field(
        default=1,
        description="This is the number of lags in levels, which is one more than the number of lagged differences.",
    )
    deterministic: AnyCase[Literal["constant", "restricted_constant", "none"]] = Field(
        default="constant",
        description="This chooses the constant. `restricted_constant` lies inside the relations, so it gives no drift.",
    )
    fit: AnyCase[Literal["johansen", "engle_granger"]] = Field(
        default="johansen",
        description="This is the method that estimates β. `engle_granger` regresses the first `rank` series on the "
        "others.",
    )

    @property
    def orders(self) -> range:
        return range(self.order, self.order + 1)

    @property
    def terms(self) -> Columns:
        return deterministic_terms(self.deterministic != "none", False)

    def check(self, setting: Setting) -> None:
        series, count = self.modelled(setting)
        if len(series) > count:
            raise Invalid("lacks a series that is scored; leave that out of `evaluation.series`", "using")
        if self.rank > count:
            raise Invalid(f"is above the number of series, {count}", "rank")
        needed = values_needed(count, self.order - 1, self.deterministic)
        setting.require_size(needed, f"order {self.order} of {count} series", "order")
        super().check(setting)

    def estimate(self, z: np.ndarray, predictors: int, leads: int = 1) -> ArFit:
        model = ErrorCorrection.of(z, self.order - 1, self.deterministic)
        if self.fit == "engle_granger" and 0 < self.rank < predictors:
            return model.in_levels(model.static_directions(self.rank))
        return model.in_levels(model.canonical()[1][:, : self.rank])

    def description(self) -> str:
        method = "Johansen's method" if self.fit == "johansen" else "Engle and Granger's two steps"
        parts = [f"VECM of rank {self.rank} and order {self.order} by {method}"]
        parts += [f"deterministic terms: {self.deterministic}"]
        return ", ".join(parts + self.options_in_words())
