"""Estimated impulse responses."""

from dataclasses import replace
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from mcsim.base.errors import Invalid
from mcsim.base.fields import AnyCase, Lag, Name, Order
from mcsim.dgps.setting import Setting
from mcsim.statistics.autoregression import Recursion, VarFitter
from mcsim.statistics.base import Data, Values
from mcsim.statistics.least_squares import (
    DETERMINISTIC,
    Column,
    Columns,
    factor,
    factors,
    lags_of,
    robust_standard_error,
)
from mcsim.statistics.regression import WithStandardError


class ImpulseResponse(WithStandardError):
    """The effect on `response`, h steps later, of a shock that moves no series listed before `shock` at once.

    Its test is of no response.
    """

    response: Name | None = Field(default=None, description="The series that responds; each scored one if absent.")
    shock: Name | None = Field(default=None, description="The series that is shocked; the first if absent.")
    method: AnyCase[Literal["var", "local_projection"]] = Field(
        default="var", description="Power up a VAR, or regress on the shocked series at each horizon (Jordà, 2005)."
    )
    order: Lag = Field(default=1, description="The lags of the VAR that the method assumes.")
    lag_augment: Order = Field(
        default=0,
        description="Further lags to fit, whose coefficients are not used. A projection needs the first of them "
        "anyway, unless the last series is shocked.",
    )
    deterministic: AnyCase[Literal["constant", "none", "trend"]] = Field(
        default="constant", description="`trend` has a constant too."
    )
    impact: AnyCase[Literal["unit", "sd"]] = Field(
        default="unit", description="The shock moves its own series by 1, or by its standard deviation."
    )
    se: AnyCase[Literal["ols", "white", "newey_west"]] = Field(
        default="white", description="For a local projection. A VAR's is by the delta method, for constant variances."
    )
    se_lags: Order | None = Field(default=None, description="For `newey_west`; h if absent.")

    @model_validator(mode="after")
    def _standard_error_is_used(self) -> Self:
        if self.method == "var" and "se" in self.model_fields_set and self.se != "ols":
            raise Invalid("is only for `method: local_projection`", "se")
        return self

    @property
    def by_horizon(self) -> bool:
        return True

    @property
    def is_joint(self) -> bool:
        return self.response is not None

    def tested(self, values: Values) -> np.ndarray:
        return super().tested(replace(values, truth=0.0))

    def _pair(self, setting: Setting) -> tuple[int, int]:
        """The positions of the response and the shock."""
        response = setting.positions([self.response], "response")[0] if self.response else setting.series
        return response, setting.positions([self.shock], "shock")[0] if self.shock else 0

    def _projection(self, setting: Setting, horizon: int) -> Columns:
        response, shock = self._pair(setting)
        lags = self.order - 1 + self.lag_augment
        if shock < setting.count - 1:  # the shock is then found only by taking out all `order` lags
            lags = max(lags, self.order)
        earlier = lags_of(range(setting.count), range(horizon + 1, horizon + 1 + lags))
        at_once = lags_of(range(shock + 1), range(horizon, horizon + 1))
        return *DETERMINISTIC[self.deterministic], *earlier, *at_once, Column(response)

    def _var_size(self, setting: Setting) -> int:
        return len(DETERMINISTIC[self.deterministic]) + setting.count * (self.order + self.lag_augment + 1)

    def check(self, setting: Setting) -> None:
        columns = self._projection(setting, setting.leads)
        if self.method == "var":
            needed, what = self._var_size(setting) + self.order + self.lag_augment, f"order {self.order}"
        else:
            needed, what = len(columns) + max(one.lag for one in columns), f"a projection at horizon {setting.leads}"
        setting.require_size(needed, what, "order")

    def footprint(self, setting: Setting) -> int:
        paths = setting.size * (setting.count + 4) + setting.count * (setting.count + 2) * (setting.leads + self.order)
        return paths + 4 * self._var_size(setting) ** 2

    def cost(self, setting: Setting) -> float:
        return super().cost(setting) * len(setting.horizons)

    def _by_projections(self, data: Data) -> tuple[list[np.ndarray], list[np.ndarray]]:
        horizons, estimates, errors = data.setting.horizons, [], []
        regressions = [self._projection(data.setting, horizon) for horizon in horizons]
        for horizon, columns, fitted in zip(horizons, regressions, factors(data.system, regressions), strict=True):
            slope, error = fitted.last_slope()
            if self.se != "ols":
                lags = 0 if self.se == "white" else horizon if self.se_lags is None else self.se_lags
                error = robust_standard_error(data.system, columns, fitted, lags)
            estimates.append(slope)
            errors.append(error)
        return estimates, errors

    def _by_var(self, data: Data) -> tuple[list[np.ndarray], list[np.ndarray]]:
        """With Lütkepohl's (1990) standard errors."""
        (response, shock), (count, _, width) = self._pair(data.setting), data.system.shape
        lags, steps = self.order + self.lag_augment, data.setting.leads + 1
        fitter = VarFitter(DETERMINISTIC[self.deterministic], count)
        fitted = factor(data.system, fitter.columns(count, lags, 1))
        fit, size = fitter.solved(fitted, count, lags, lags), len(fitted.upper) - count
        model = Recursion(fit.coefficients[: 2 + count * self.order])
        root = fit.root / np.sqrt(fitted.rows - size)  # row j is the impact of shock j
        effects = np.array([model.responses(impact, steps) for impact in root])  # (shock, series, step, …)
        unit, to_response = effects[shock] / root[shock, shock], effects[:, response]
        inverse = fitted.inverse(size)[len(fitter.terms) :][: count * self.order]

        estimates, errors = [], []
        for h in data.setting.horizons:
            gradient = np.zeros((count, self.order, count, width))  # by shock, lag and lagged series
            for lag in range(1, min(self.order, h) + 1):
                gradient[:, lag - 1] = np.einsum("smr,jmr->sjr", to_response[:, : h - lag + 1], unit[:, h - lag :: -1])
            along = np.einsum("scr,cdr->sdr", gradient.reshape(count, -1, width), inverse)
            of_impact = np.square(to_response[shock + 1 :, h]).sum(axis=0) / (fitted.rows * root[shock, shock] ** 2)
            estimates.append(unit[response, h])
            errors.append(np.sqrt(np.einsum("sdr,sdr->r", along, along) + of_impact))
        return estimates, errors

    def _shock_sd(self, data: Data) -> tuple[np.ndarray, int]:
        """From the VAR, whatever the method; and its rows."""
        count, shock = len(data.system), self._pair(data.setting)[1]
        columns = VarFitter(DETERMINISTIC[self.deterministic], count).columns(count, self.order + self.lag_augment, 1)
        fitted, size = factor(data.system, columns), len(columns) - count
        return fitted.upper[size + shock, size + shock] / np.sqrt(fitted.rows - size), fitted.rows

    def compute(self, data: Data) -> Values:
        value, error = map(np.array, self._by_var(data) if self.method == "var" else self._by_projections(data))
        if self.impact == "sd":
            sd, rows = self._shock_sd(data)
            value, error = sd * value, sd * np.sqrt(error**2 + value**2 / (2 * rows))
        return Values(value, error, self._truth(data.setting))

    def _truth(self, setting: Setting) -> np.ndarray | None:
        responses, (response, shock) = setting.dgp.theory.impulse_responses(setting.leads + 1), self._pair(setting)
        if responses is None:
            return None
        scale = responses[shock, shock, 0] if self.impact == "unit" else 1
        return responses[shock, response, list(setting.horizons), None] / scale

    def why_no_truth(self, setting: Setting) -> str | None:
        if self._truth(setting) is None:
            return (
                "true responses are known for an invertible arima, var or vecm, without breaks or outliers, "
                "whose shocks have a covariance of full rank"
            )
        return None

    def why_no_standard_error(self) -> None:
        return None

    def description(self) -> str:
        pair = f"{self.response or 'the series'} to a {self.impact} shock in {self.shock or 'the first series'}"
        method = self.method.replace("_", " ")
        return f"the response of {pair}, by a {method} of order {self.order} with {self.lag_augment} more lags"
