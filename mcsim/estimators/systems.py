"""Vector autoregressions, and vector error correction."""

from dataclasses import replace
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from mcsim.base.errors import Invalid
from mcsim.base.fields import AnyCase, Differences, Lag, Many, Name, Order, Whole
from mcsim.dgps.setting import Setting
from mcsim.estimators.backtest import errors_within, inside
from mcsim.estimators.base import Estimator, Sample
from mcsim.estimators.bootstrap import DRAWS, Bootstrap, ByLane, check_draws
from mcsim.estimators.forecast import ORDERS, PARAMETERS, RESIDUAL_VARIANCE, Forecast, Intervals
from mcsim.estimators.linear import net_sums, of_differences, summed
from mcsim.statistics.autoregression import Recursion, SystemFit, VarFitter
from mcsim.statistics.criteria import OrderOrSelection, Selection
from mcsim.statistics.error_correction import ErrorCorrection, values_needed
from mcsim.statistics.least_squares import deterministic_terms


class OfSystem(Estimator):
    """A model of several series that forecasts as an autoregression does. One fit serves all the scored series."""

    using: Many[Name] = Field(default=[], description="The series to forecast from; all by default.")
    interval: AnyCase[str] = Field(
        default="plug_in",
        json_schema_extra={"enum": ["plug_in", "bootstrap", "empirical"]},
        description="`plug_in` is normal, and takes the fitted model for the truth.",
    )
    draws: Whole = DRAWS

    # What a model defines.

    @property
    def highest_order(self) -> int:
        raise NotImplementedError

    @property
    def differences(self) -> int:
        return 0

    @property
    def is_direct(self) -> bool:
        return False

    def fitted(self, z: np.ndarray, predictors: int, leads: int = 1) -> list[SystemFit]:
        raise NotImplementedError

    def divisor_of(self, fit: SystemFit) -> np.ndarray:
        return fit.rows

    def terms(self) -> list[str]:
        """Those of `intercept` and `trend` that it fits."""
        raise NotImplementedError

    # What follows from it.

    def modelled(self, setting: Setting) -> tuple[list[int], int]:
        """The series that have an equation, and how many of them, from the first, are predictors."""
        using = setting.positions(self.using, "using")
        return (using if setting.series in using else [*using, setting.series]), len(using)

    def check(self, setting: Setting) -> None:
        if self.interval == "bootstrap":
            check_draws(setting, self.draws, len(self.modelled(setting)[0]), self.highest_order, True)

    def _levels(self, sample: Sample, series: list[int], fits: list[SystemFit]) -> np.ndarray:
        """(series, origin, lead, replication)."""
        order, differences = self.highest_order, self.differences
        levels = np.empty((len(series), len(sample.origins), sample.leads, sample.width))
        calm = np.zeros((len(series), sample.leads // len(fits), sample.width))
        for i, origin in enumerate(sample.origins):
            latest, done = sample.latest(series, origin, order, differences), origin - sample.start - differences
            steps = [Recursion(fit.coefficients).run(latest, calm, done + h)[:, order:] for h, fit in enumerate(fits)]
            ahead = np.concatenate(steps, axis=1)
            for left in reversed(range(differences)):
                ahead = np.cumsum(ahead, axis=1) + sample.latest(series, origin, 1, left)
            levels[:, i] = ahead
        return levels

    def _error_variances(self, sample: Sample, series: list[int], fits: list[SystemFit]) -> np.ndarray:
        """(series, lead, replication): from the one-step model if iterated, else from its errors in the sample."""
        sums = net_sums(self.differences, sample.setting.target)
        if not self.is_direct:
            model = Recursion(fits[0].coefficients)
            squares = sum(summed(model.responses(impact, sample.leads), sums, axis=1) ** 2 for impact in fits[0].root)
            return np.cumsum(squares, axis=1) / self.divisor_of(fits[0])
        if sums == 0:
            return self._residual_variances(fits)
        variances = []
        for one, levels in zip(series, self._levels(inside(sample, self.memory), series, fits), strict=True):
            errors = errors_within(replace(sample, setting=replace(sample.setting, series=one)), Forecast(levels))
            variances.append([np.square(at_lead).mean(axis=0) for at_lead in errors])
        return np.array(variances) * [fit.rows / self.divisor_of(fit) for fit in fits]

    def _residual_variances(self, fits: list[SystemFit]) -> np.ndarray:
        return np.stack([np.einsum("jkr,jkr->kr", fit.root, fit.root) / self.divisor_of(fit) for fit in fits], axis=1)

    def _forecasts(self, sample: Sample, series: list[int], predictors: int) -> list[Forecast]:
        system = sample.paths.fitted.system[:, sample.start : sample.stop]
        z = np.diff(system if series == list(range(len(system))) else system[series], self.differences, axis=1)
        fits = self.fitted(z, predictors, sample.leads if self.is_direct else 1)

        intervals: list[Intervals] = []
        if (tails := sample.setting.tails) and self.interval == "bootstrap":

            def refit(rebuilt: np.ndarray, by_lane: ByLane) -> np.ndarray:
                return self.fitted(rebuilt, predictors)[0].coefficients

            model = Recursion(fits[0].coefficients)
            bootstrap = Bootstrap(sample.streams, z, model, fits[0].parameters, self.draws, refit)
            intervals = bootstrap.intervals(sample, series, self.differences)
        elif tails:
            intervals = [Intervals.normal(one, tails) for one in self._error_variances(sample, series, fits)]

        lags = [2 + lag * len(series) + j for lag in range(self.highest_order) for j in range(predictors)]
        parameters = np.array([fit.coefficients[[*range(len(self.terms())), *lags]] for fit in fits])
        orders, variances = np.array([fit.orders for fit in fits]), self._residual_variances(fits)
        forecasts = []
        for k, levels in enumerate(self._levels(sample, series, fits)):
            estimates = {
                ORDERS: orders[:, None],
                RESIDUAL_VARIANCE: variances[k, :, None],
                PARAMETERS: parameters[:, :, k],
            }
            by_fit = {name: values[None] for name, values in estimates.items()}
            forecasts.append(Forecast(levels, intervals=intervals[k] if intervals else None, estimates=by_fit))
        return forecasts

    def predict(self, sample: Sample) -> Forecast:
        series, predictors = self.modelled(sample.setting)
        forecasts = sample.shared(self, tuple(series), lambda: self._forecasts(sample, series, predictors))
        return forecasts[series.index(sample.setting.series)]

    def parameter_names(self, setting: Setting) -> list[str]:
        names = self.using or setting.dgp.series_names or ["x"]
        return [*self.terms(), *(f"{name}_{lag}" for lag in range(1, self.highest_order + 1) for name in names)]

    def footprint(self, setting: Setting) -> int:
        count = len(self.modelled(setting)[0])
        columns = count * (self.highest_order + 1) + 2
        fits = 3 * columns * count * (setting.leads if self.is_direct else 1)
        return (
            count * (setting.size + setting.origins * setting.leads * (1 + 2 * len(setting.tails))) + columns**2 + fits
        )

    def cost(self, size: int, leads: int) -> float:
        one_fit = 3e-9 * size * (self.highest_order + (leads if self.is_direct else 1))
        return one_fit * (1 + (3 * self.draws if self.interval == "bootstrap" else 0))

    def why_no_intervals(self, setting: Setting) -> None:
        return None

    @property
    def has_residual_variance(self) -> bool:
        return True

    @property
    def memory(self) -> int:
        return self.highest_order + self.differences

    def _more_words(self) -> list[str]:
        parts = [f"using {', '.join(self.using)}"] if self.using else []
        return [*parts, f"bootstrap intervals of {self.draws} draws"] if self.interval == "bootstrap" else parts


class Var(OfSystem):
    """A vector autoregression by least squares: zₜ₊ₕ = c + Σ Aⱼ zₜ₊₁₋ⱼ, where z is x differenced `difference` times.

    A scored series that is not in `using` is regressed on the lags of those that are, without its own.
    """

    order: OrderOrSelection = Field(description="A number of lags, or how to select it for all the equations together.")
    forecast: AnyCase[Literal["iterated", "direct"]] = Field(
        default="iterated", description="Power up the one-step model, or fit one model per horizon."
    )
    intercept: bool = Field(default=True, description="Fit a constant.")
    trend: bool = Field(default=False, description="Fit a linear time trend beside the intercept.")
    difference: Differences = Field(default=0, description="Fit the differences, and integrate the forecasts back.")
    divisor: AnyCase[Literal["rows", "freedom"]] = Field(
        default="rows", description="Of the residual covariance: as for `ar`, or less the coefficients as statsmodels."
    )

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.trend and not self.intercept:
            raise Invalid("needs an intercept", "trend")
        if isinstance(self.order, Selection):
            self.order.require_least_squares("order")
        if self.interval == "bootstrap" and self.is_direct:
            raise Invalid("needs an iterated forecast; `interval: empirical` suits any", "interval")
        return self

    @property
    def order_ranges(self) -> dict[str | None, range]:
        return {None: self.order.orders if isinstance(self.order, Selection) else range(self.order, self.order + 1)}

    @property
    def highest_order(self) -> int:
        return self.order_ranges[None][-1]

    @property
    def differences(self) -> int:
        return self.difference

    @property
    def is_direct(self) -> bool:
        return self.forecast == "direct"

    def terms(self) -> list[str]:
        return ["intercept", "trend"][: self.intercept + self.trend]

    def check(self, setting: Setting) -> None:
        series, predictors = self.modelled(setting)
        order, lead = self.highest_order, setting.leads if self.is_direct else 1
        spare = self.order.spare_rows + len(series) - 1 if isinstance(self.order, Selection) else 1
        needed = self.memory + lead - 1 + predictors * order + len(self.terms()) + spare
        what = f"order {order} of {predictors} series" + (f" at horizon {lead}" if lead > 1 else "")
        setting.require_size(needed, what, "order")
        super().check(setting)

    def fitted(self, z: np.ndarray, predictors: int, leads: int = 1) -> list[SystemFit]:
        return VarFitter(deterministic_terms(self.intercept, self.trend), predictors).fit(z, self.order, leads)

    def divisor_of(self, fit: SystemFit) -> np.ndarray:
        return fit.rows if self.divisor == "rows" else fit.rows - fit.parameters

    def description(self) -> str:
        is_selected = isinstance(self.order, Selection)
        parts = [f"{self.forecast} VAR({'p' if is_selected else self.order}){of_differences(self.difference)}"]
        if is_selected:
            parts.append(str(self.order))
        parts.append(("without an intercept", "with an intercept", "with a trend")[len(self.terms())])
        return ", ".join([*parts, *self._more_words()])


class Vecm(OfSystem):
    """Vector error correction: Δxₜ = c + αβ′xₜ₋₁ + Σ Γⱼ Δxₜ₋ⱼ. Its `parameters` are those of its VAR in levels."""

    rank: Order = Field(description="How many cointegrating relations; 0 is a VAR of the differences.")
    order: Lag = Field(default=1, description="The lags in levels: one more than the lagged differences.")
    deterministic: AnyCase[Literal["constant", "restricted_constant", "none"]] = Field(
        default="constant", description="`restricted_constant` is inside the relations, and so gives no drift."
    )
    fit: AnyCase[Literal["johansen", "engle_granger"]] = Field(
        default="johansen", description="Engle and Granger's β regresses the first `rank` series on the others."
    )

    @property
    def highest_order(self) -> int:
        return self.order

    def terms(self) -> list[str]:
        return [] if self.deterministic == "none" else ["intercept"]

    def check(self, setting: Setting) -> None:
        series, count = self.modelled(setting)
        if len(series) > count:
            raise Invalid("lacks a series that is scored; leave that out of `evaluation.series`", "using")
        if self.rank > count:
            raise Invalid(f"is above the number of series, {count}", "rank")
        needed = values_needed(count, self.order - 1, self.deterministic)
        setting.require_size(needed, f"order {self.order} of {count} series", "order")
        super().check(setting)

    def fitted(self, z: np.ndarray, predictors: int, leads: int = 1) -> list[SystemFit]:
        model = ErrorCorrection.of(z, self.order - 1, self.deterministic)
        if self.fit == "engle_granger" and 0 < self.rank < predictors:
            return [model.in_levels(model.static_directions(self.rank))]
        return [model.in_levels(model.canonical()[1][:, : self.rank])]

    def description(self) -> str:
        method = "Johansen's method" if self.fit == "johansen" else "Engle and Granger's two steps"
        model = f"VECM of rank {self.rank} and order {self.order} by {method}"
        return ", ".join([model, f"deterministic terms: {self.deterministic}", *self._more_words()])
