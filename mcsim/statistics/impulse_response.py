"""Estimate impulse responses by a VAR or by local projections."""

from collections.abc import Iterator
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from mcsim.base.errors import Invalid
from mcsim.base.fields import AnyCase, Lag, Name, Order
from mcsim.dgps.method import Workload
from mcsim.dgps.setting import Output, Setting
from mcsim.statistics.autoregression import VarFitter, var_columns
from mcsim.statistics.base import StatisticOffers
from mcsim.statistics.least_squares import (
    DETERMINISTIC,
    Column,
    Columns,
    Factor,
    bartlett,
    factor,
    factors,
    lags_of,
    long_run_sum,
    residuals,
    robust_standard_error,
    slope_scores,
)
from mcsim.statistics.null_distributions import Normal
from mcsim.statistics.regression import WithStandardError
from mcsim.statistics.values import Data, Values

_NO_TRUTH = (
    "true responses are known only for an invertible arima, var or vecm, without breaks or outliers, "
    "whose shocks have a covariance of full rank"
)


def _power_of_two(sizes: np.ndarray) -> np.ndarray:
    """Return a scale near each size. Dividing by it is exact, and keeps the square of a tiny number from being 0."""
    return np.ldexp(1.0, np.frexp(sizes)[1])


class ImpulseResponse(WithStandardError):
    """The estimated effect of a shock to one series on another series, or on itself, h steps later.

    The shock has no immediate effect on the series that are listed before `shock` (a Cholesky ordering). Horizon 0
    gives the impact. The null hypothesis of its test is that the response is 0.
    """

    response: Name | None = Field(
        default=None, description="The series that responds. By default each scored series gets a result."
    )
    shock: Name | None = Field(
        default=None, description="The series that receives the shock. The default is the first series."
    )
    method: AnyCase[Literal["var", "local_projection"]] = Field(
        default="var",
        description="`var` iterates a fitted VAR. `local_projection` regresses the response on the shocked series at "
        "each horizon (Jordà, 2005).",
    )
    order: Lag = Field(default=1, description="The order of the VAR that the method assumes.")
    lag_augment: Order = Field(
        default=0,
        description="The number of extra lags that are fitted, but whose coefficients are not used. A local "
        "projection always includes the first extra lag, unless the last series is shocked.",
    )
    deterministic: AnyCase[Literal["constant", "none", "trend"]] = Field(
        default="constant", description="The deterministic terms in the regressions. `trend` includes a constant."
    )
    impact: AnyCase[Literal["unit", "sd"]] = Field(
        default="unit",
        description="The size of the shock. It moves its own series by 1 (`unit`), or by the shock's standard "
        "deviation (`sd`).",
    )
    se: AnyCase[Literal["ols", "white", "newey_west"]] = Field(
        default="white",
        description="The standard error of a local projection; a VAR always uses the delta method. The delta method "
        "and `ols` assume constant variances, and with `impact: sd` they also assume normal shocks.",
    )
    se_lags: Order | None = Field(default=None, description="The number of lags for `newey_west`. The default is h.")

    @model_validator(mode="after")
    def _standard_error_is_used(self) -> Self:
        if self.method == "var" and "se" in self.model_fields_set and self.se != "ols":
            raise Invalid("is only for `method: local_projection`", "se")
        return self

    def offers(self, setting: Setting) -> StatisticOffers:
        return StatisticOffers(
            by_horizon=True,
            has_horizon_zero=True,
            is_joint=self.response is not None,
            why_no_truth=_NO_TRUTH if self._truth(setting) is None else None,
            why_no_standard_error=None,
        )

    def null_distribution(self, setting: Setting) -> Normal:
        return Normal()

    def _pair(self, setting: Setting) -> tuple[int, int]:
        """Return the positions of the response and the shock."""
        response = setting.positions([self.response], "response")[0] if self.response else setting.series
        return response, setting.positions([self.shock], "shock")[0] if self.shock else 0

    def _projection(self, setting: Setting, horizon: int) -> Columns:
        response, shock = self._pair(setting)
        lags = self.order - 1 + self.lag_augment
        # The shock is then identified only if the regression controls for all `order` lags.
        if shock < setting.count - 1:
            lags = max(lags, self.order)
        earlier = lags_of(range(setting.count), range(horizon + 1, horizon + 1 + lags))
        at_once = lags_of(range(shock + 1), range(horizon, horizon + 1))
        return *DETERMINISTIC[self.deterministic], *earlier, *at_once, Column(response)

    def _var_size(self, setting: Setting) -> int:
        return len(DETERMINISTIC[self.deterministic]) + setting.count * (self.order + self.lag_augment + 1)

    def check(self, setting: Setting) -> None:
        setting.system_positions([])
        columns = self._projection(setting, setting.leads)
        if self.method == "var":
            needed, what = self._var_size(setting) + self.order + self.lag_augment, f"order {self.order}"
        else:
            needed, what = len(columns) + max(one.lag for one in columns), f"a projection at horizon {setting.leads}"
        setting.require_size(needed, what, "order")

    def workload(self, setting: Setting) -> Workload:
        with_errors = Output.STANDARD_ERROR in setting.wanted
        shocks = setting.count if with_errors and self.method == "var" else 1
        paths = setting.size * (setting.count + 4) + setting.count * (2 * shocks + 2) * (setting.leads + self.order)
        numbers = paths + (5 if with_errors else 3) * self._var_size(setting) ** 2
        return Workload.holding(numbers, len(setting.horizons) if with_errors or self.method != "var" else 4)

    def _fit_var(self, data: Data) -> tuple[VarFitter, Columns, Factor]:
        count = len(data.system)
        fitter = VarFitter(DETERMINISTIC[self.deterministic], count)
        columns = var_columns(fitter, count, self.order + self.lag_augment, 1)
        return fitter, columns, factor(data.system, columns)

    def _shock_sd(self, data: Data, var: Factor) -> np.ndarray:
        """Return the shock's standard deviation, which comes from the VAR for either method."""
        size = len(var.upper) - len(data.system)
        position = size + self._pair(data.setting)[1]
        return var.upper[position, position] / np.sqrt(var.rows - size)

    def _times_sd(self, value: np.ndarray, error: np.ndarray, sd: np.ndarray, rows: int) -> tuple[np.ndarray, ...]:
        """Scale a unit response by the shock's sd. For normal shocks the sd has the variance sd² / (2 rows)."""
        scale = _power_of_two(np.maximum(np.abs(value), error))
        return sd * value, sd * (scale * np.sqrt((error / scale) ** 2 + (value / scale) ** 2 / (2 * rows)))

    def _by_projections(self, data: Data, with_errors: bool) -> Iterator[tuple[np.ndarray, ...]]:
        """Yield the response and its standard error at each horizon."""
        (response, shock), horizons = self._pair(data.setting), data.setting.horizons
        is_robust = with_errors and self.se != "ols"
        if self.impact == "sd":
            _, of_var, var = self._fit_var(data)
            sd = self._shock_sd(data, var)
            squares = residuals(data.system, of_var, var, shock - len(data.system)) ** 2
            # This is what each time adds to the error of the sd.
            sd_parts = sd * (squares / squares.mean(axis=0) - 1) / (2 * var.rows)
        regressions = [self._projection(data.setting, horizon) for horizon in horizons]
        for horizon, columns, fitted in zip(horizons, regressions, factors(data.system, regressions), strict=True):
            slope, error = fitted.last_slope()
            lags = 0 if self.se == "white" else horizon if self.se_lags is None else self.se_lags
            is_assumed = horizon == 0 and response <= shock  # The identification fixes this response at 1 or 0.
            if is_assumed:
                slope, error = 0 * slope + (response == shock), 0 * error
            if self.impact == "unit":
                is_estimated = is_robust and not is_assumed
                yield slope, robust_standard_error(data.system, columns, fitted, lags) if is_estimated else error
            elif is_robust:
                # The errors of the slope and of the sd are added at the time of each shock, since they are related.
                parts = np.zeros_like(data.series)
                parts[-var.rows :] = slope * sd_parts
                scores = slope_scores(data.system, columns, fitted) * (not is_assumed)
                parts[: len(parts) - horizon][-fitted.rows :] += sd * scores / fitted.upper[-2, -2] ** 2
                yield sd * slope, np.sqrt(long_run_sum(parts, bartlett(lags)))
            else:
                yield self._times_sd(slope, error, sd, var.rows)

    def _by_var(self, data: Data, with_errors: bool) -> Iterator[tuple[np.ndarray, ...]]:
        """Yield the response at each horizon, and its standard error by Lütkepohl's (1990) formula."""
        (response, shock), (count, _, width) = self._pair(data.setting), data.system.shape
        lags, steps = self.order + self.lag_augment, data.setting.leads + 1
        fitter, _, fitted = self._fit_var(data)
        fit, size = fitter.solved(fitted, count, lags, lags), len(fitted.upper) - count
        model = fit.recursion().up_to(self.order)
        root = fitted.upper[size:, -count:] / np.sqrt(fitted.rows - size)  # Row j is the impact of shock j.
        unit = model.responses(root[shock], steps) / root[shock, shock]  # (series, step, replication)
        if with_errors:
            to_response = np.array([model.responses(impact, steps)[response] for impact in root])  # (shock, step, …)
            inverse = fitted.inverse(size)[len(fitter.terms) :][: count * self.order]
        for h in data.setting.horizons:
            error = np.zeros(width)
            if with_errors:
                # Its first axes are the shock, the lag and the lagged series.
                gradient = np.zeros((count, self.order, count, width))
                for lag in range(1, min(self.order, h) + 1):
                    earlier, later = to_response[:, : h - lag + 1], unit[:, h - lag :: -1]
                    gradient[:, lag - 1] = np.einsum("smr,jmr->sjr", earlier, later)
                along = np.einsum("scr,cdr->sdr", gradient.reshape(count, -1, width), inverse)
                scale = _power_of_two(np.abs(along).max(axis=(0, 1)))
                along, later_shocks = along / scale, to_response[shock + 1 :, h] / scale
                of_impact = np.square(later_shocks).sum(axis=0) / (fitted.rows * root[shock, shock] ** 2)
                error = scale * np.sqrt(np.einsum("sdr,sdr->r", along, along) + of_impact)
            if self.impact == "sd":
                yield self._times_sd(unit[response, h], error, self._shock_sd(data, fitted), fitted.rows)
            else:
                yield unit[response, h], error

    def compute(self, data: Data) -> Values:
        with_errors = Output.STANDARD_ERROR in data.setting.wanted
        estimate = self._by_var if self.method == "var" else self._by_projections
        value, error = map(np.array, zip(*estimate(data, with_errors), strict=True))
        return Values(value, error if with_errors else None, self._truth(data.setting), under_null=0.0)

    def _truth(self, setting: Setting) -> np.ndarray | None:
        responses, (response, shock) = setting.dgp.theory.impulse_responses(setting.leads + 1), self._pair(setting)
        if responses is None:
            return None
        scale = responses[shock, shock, 0] if self.impact == "unit" else 1
        return responses[shock, response, list(setting.horizons), None] / scale

    def description(self) -> str:
        pair = f"{self.response or 'the series'} to a {self.impact} shock in {self.shock or 'the first series'}"
        method = self.method.replace("_", " ")
        return f"the response of {pair}, by a {method} of order {self.order} with {self.lag_augment} more lags"
