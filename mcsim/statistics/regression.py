"""Define the regression of one series on others."""

from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from mcsim.base.errors import Invalid
from mcsim.base.fields import AnyCase, Many, Name, Number, Order
from mcsim.dgps.method import Workload
from mcsim.dgps.setting import Setting
from mcsim.statistics.base import Statistic, StatisticOffers
from mcsim.statistics.least_squares import (
    CONSTANT,
    Column,
    Columns,
    factor,
    newey_west_lags,
    residuals,
    robust_standard_error,
)
from mcsim.statistics.null_distributions import Normal, Student
from mcsim.statistics.values import Data, Values


class WithStandardError(Statistic):
    """This statistic has a standard error of a kind that the spec chooses."""

    se: AnyCase[Literal["ols", "white", "newey_west"]] = Field(
        default="ols",
        description="The kind of standard error. `white` and `newey_west` have no small-sample correction.",
    )
    se_lags: Order | None = Field(
        default=None, description="The number of lags for `newey_west`. The default is ⌊4 (rows/100)^(2/9)⌋."
    )

    @model_validator(mode="after")
    def _lags_are_used(self) -> Self:
        if self.se_lags is not None and self.se != "newey_west":
            raise Invalid("is only for `se: newey_west`", "se_lags")
        return self

    def window(self, rows: int) -> int:
        if self.se != "newey_west":
            return 0
        return newey_west_lags(rows) if self.se_lags is None else self.se_lags


class Regression(WithStandardError):
    """The least-squares regression yₜ = c + β′xₜ₋lag + eₜ.

    The reported slope is that of the first series in `x`. The null hypothesis of its test is that this slope equals
    `truth`.
    """

    y: Name = Field(description="The dependent series.")
    x: Many[Name] = Field(min_length=1, description="The series that are the regressors.")
    lag: Order = Field(default=0, description="The number of steps by which the regressors are lagged.")
    report: AnyCase[Literal["t", "slope", "r_squared", "durbin_watson"]] = Field(
        default="t",
        description="The number to report, where `t` is (slope − truth) / standard error. The test uses Student's t "
        "with `se: ols`, and the normal distribution otherwise.",
    )
    truth: Number = Field(default=0, description="The true slope.")

    @model_validator(mode="after")
    def _explains_another(self) -> Self:
        if self.lag == 0 and self.y in self.x:
            raise Invalid("contains `y` itself, which needs a `lag` of at least 1", "x")
        return self

    def _columns(self, setting: Setting) -> Columns:
        (y,), x = setting.positions([self.y], "y"), setting.system_positions(self.x, "x")
        return CONSTANT, *(Column(one, self.lag) for one in reversed(x)), Column(y)

    def check(self, setting: Setting) -> None:
        setting.require_size(len(self._columns(setting)) + self.lag, "this regression")

    def workload(self, setting: Setting) -> Workload:
        return Workload.holding(setting.size * (setting.count + 4) + (len(self.x) + 2) ** 2)

    def compute(self, data: Data) -> Values:
        columns = self._columns(data.setting)
        fitted = factor(data.system, columns)
        if self.report == "r_squared":
            return Values(1 - fitted.residual_squares(len(columns) - 1)[None] / fitted.residual_squares(1))
        if self.report == "durbin_watson":
            changes = np.diff(residuals(data.system, columns, fitted), axis=0)
            return Values(np.square(changes).sum(axis=0)[None] / fitted.residual_squares(len(columns) - 1))
        slope, error = fitted.last_slope()
        if self.se != "ols":
            error = robust_standard_error(data.system, columns, fitted, self.window(fitted.rows)) * (error > 0)
        if self.report == "t":
            return Values(((slope - self.truth) / error)[None], rows=fitted.rows)
        return Values(slope[None], error[None], self.truth, rows=fitted.rows)

    @property
    def _t_ratio(self) -> Normal | Student:
        return Student(estimated=len(self.x) + 1) if self.se == "ols" else Normal()

    def null_distribution(self, setting: Setting) -> Normal | Student | None:
        return self._t_ratio if self.report in ("t", "slope") else None

    def offers(self, setting: Setting) -> StatisticOffers:
        unless_slope = None if self.report == "slope" else "a regression estimates a slope only with `report: slope`"
        return StatisticOffers(
            is_joint=True, t_ratio=self._t_ratio, why_no_truth=unless_slope, why_no_standard_error=unless_slope
        )

    def description(self) -> str:
        lag = f" {self.lag} earlier" if self.lag else ""
        return f"{self.report} of {self.y} on a constant and {', '.join(self.x)}{lag}, standard error: {self.se}"
