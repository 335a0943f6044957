"""Tests for cointegration."""

from typing import Any, Literal

import numpy as np
from pydantic import Field

from mcsim.base.errors import Invalid
from mcsim.base.fields import AnyCase, Many, Name, Order
from mcsim.dgps.setting import Setting
from mcsim.statistics import critical_values
from mcsim.statistics.base import Data, Tabulated, Values
from mcsim.statistics.error_correction import ErrorCorrection, values_needed
from mcsim.statistics.least_squares import DETERMINISTIC, factor, lags_of, residuals
from mcsim.statistics.unit_root import DickeyFuller

SERIES: Any = Field(default=[], description="Those to test; all by default.")


class EngleGranger(DickeyFuller):
    """Engle and Granger's (1987) test: the Dickey–Fuller t of the residuals of the first series on the others."""

    series: Many[Name] = SERIES
    deterministic: AnyCase[Literal["constant", "none", "trend"]] = Field(
        default="constant", description="In the regression of levels; `trend` has a constant too."
    )

    @property
    def is_joint(self) -> bool:
        return True

    def check(self, setting: Setting) -> None:
        count = len(setting.positions(self.series, "series"))
        if count < 2:
            raise Invalid("engle_granger needs at least two series")
        self.require_rows(setting, len(DETERMINISTIC[self.deterministic]) + count - 1)

    def footprint(self, setting: Setting) -> int:
        return super().footprint(setting) + setting.count * (setting.size + setting.count)

    def compute(self, data: Data) -> Values:
        first, *others = data.setting.positions(self.series)
        columns = (*DETERMINISTIC[self.deterministic], *lags_of([*others, first], range(1)))
        fitted = factor(data.system, columns)
        left = np.where(fitted.upper[-1, -1] > 0, residuals(data.system, columns, fitted), np.nan)[None]
        return Values(self.regressed(left, (), self.chosen_lags(left, ())).value, rows=left.shape[1] - 1)

    def from_table(self, setting: Setting, rows: np.ndarray | int) -> dict[float, np.ndarray | float]:
        return critical_values.response_surface("adf", self.deterministic, len(setting.positions(self.series)), rows)

    def description(self) -> str:
        return f"the Engle–Granger statistic, deterministic terms: {self.deterministic}, lags: {self.lags}"


class Johansen(Tabulated):
    """Johansen's (1991) test that Π has the given rank in Δxₜ = c + Π xₜ₋₁ + Σ Γⱼ Δxₜ₋ⱼ + eₜ: −n Σ ln(1 − λᵢ)."""

    series: Many[Name] = SERIES
    lags: Order = Field(default=0, description="How many lagged differences: one fewer than the lags in levels.")
    deterministic: AnyCase[Literal["constant", "restricted_constant", "none"]] = Field(
        default="constant",
        description="The critical values for `constant` assume a drift; without one, use `restricted_constant`.",
    )
    rank: Order = Field(default=0, description="The rank under the null hypothesis.")
    form: AnyCase[Literal["trace", "max"]] = Field(
        default="trace", description="Sum over all the eigenvalues after the first `rank`, or take only the next."
    )

    usual_side = "upper"

    @property
    def is_joint(self) -> bool:
        return True

    def check(self, setting: Setting) -> None:
        count = len(setting.positions(self.series, "series"))
        if self.rank >= count:
            raise Invalid(f"must be below the number of series, {count}", "rank")
        what = f"johansen with {self.lags} lags of {count} series"
        setting.require_size(values_needed(count, self.lags, self.deterministic), what, "lags")

    def footprint(self, setting: Setting) -> int:
        return setting.count * setting.size + 2 * (setting.count * (self.lags + 2) + 1) ** 2

    def compute(self, data: Data) -> Values:
        model = ErrorCorrection.of(data.system[data.setting.positions(self.series)], self.lags, self.deterministic)
        tested = model.canonical()[0][self.rank :][: 1 if self.form == "max" else None]
        return Values(-model.fitted.rows * np.log1p(-tested).sum(axis=0, keepdims=True))

    def from_table(self, setting: Setting, rows: np.ndarray | int) -> dict[float, np.ndarray | float]:
        common_trends = len(setting.positions(self.series)) - self.rank
        return critical_values.response_surface(f"johansen_{self.form}", self.deterministic, common_trends, rows)

    def description(self) -> str:
        settings = f"deterministic terms: {self.deterministic}, lags: {self.lags}"
        return f"Johansen's {self.form} statistic for rank {self.rank}, {settings}"
