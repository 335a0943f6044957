"""The regression of one series on others."""

from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from mcsim.base.errors import Invalid
from mcsim.base.fields import AnyCase, Many, Name, Number, Order
from mcsim.dgps.setting import Setting
from mcsim.statistics.base import Data, Statistic, Values, student_quantile
from mcsim.statistics.least_squares import CONSTANT, Column, Columns, factor, residuals, robust_standard_error


class WithStandardError(Statistic):
    se: AnyCase[Literal["ols", "white", "newey_west"]] = Field(
        default="ols", description="The kind of standard error. The robust ones have no small-sample factor."
    )
    se_lags: Order | None = Field(default=None, description="For `newey_west`; ⌊4 (rows/100)^(2/9)⌋ if absent.")

    @model_validator(mode="after")
    def _lags_are_used(self) -> Self:
        if self.se_lags is not None and self.se != "newey_west":
            raise Invalid("is only for `se: newey_west`", "se_lags")
        return self

    def window(self, rows: int) -> int:
        if self.se != "newey_west":
            return 0
        return int(4 * (rows / 100) ** (2 / 9)) if self.se_lags is None else self.se_lags


class Regression(WithStandardError):
    """Least squares of yₜ = c + β′xₜ₋lag + eₜ. The slope is that of the first x, and its test is of β = `truth`."""

    y: Name = Field(description="The series to explain.")
    x: Many[Name] = Field(min_length=1, description="The series that explain it.")
    lag: Order = Field(default=0, description="How many steps earlier they are taken.")
    report: AnyCase[Literal["t", "slope", "r_squared", "durbin_watson"]] = Field(
        default="t", description="`t` is (slope − truth) / its standard error: Student's with `se: ols`, else normal."
    )
    truth: Number = Field(default=0, description="The true slope.")

    @model_validator(mode="after")
    def _explains_another(self) -> Self:
        if self.lag == 0 and self.y in self.x:
            raise Invalid("holds `y` itself, which needs a `lag`", "x")
        return self

    @property
    def is_joint(self) -> bool:
        return True

    def _columns(self, setting: Setting) -> Columns:
        (y,), x = setting.positions([self.y], "y"), setting.positions(self.x, "x")
        return CONSTANT, *(Column(one, self.lag) for one in reversed(x)), Column(y)

    def check(self, setting: Setting) -> None:
        setting.require_size(len(self._columns(setting)) + self.lag, "this regression")

    def footprint(self, setting: Setting) -> int:
        return setting.size * (setting.count + 4) + (len(self.x) + 2) ** 2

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
    def has_own_test(self) -> bool:
        return self.report in ("t", "slope")

    def quantile(self, tail: float, rows: np.ndarray | int) -> np.ndarray | float:
        return student_quantile(tail, rows - len(self.x) - 1) if self.se == "ols" else super().quantile(tail, rows)

    def why_no_truth(self, setting: Setting) -> str | None:
        return None if self.report == "slope" else "a regression has a true value only with `report: slope`"

    def why_no_standard_error(self) -> None:
        return None

    def description(self) -> str:
        lag = f" {self.lag} earlier" if self.lag else ""
        return f"{self.report} of {self.y} on a constant and {', '.join(self.x)}{lag}, standard error: {self.se}"
