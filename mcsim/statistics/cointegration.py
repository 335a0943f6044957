"""Define the tests for cointegration."""

from functools import partial
from typing import Any, Literal

import numpy as np
from pydantic import Field

from mcsim.base.errors import Invalid
from mcsim.base.fields import AnyCase, Many, Name, Order
from mcsim.dgps.method import Workload
from mcsim.dgps.setting import Setting
from mcsim.statistics import critical_values
from mcsim.statistics.base import StatisticOffers, Test
from mcsim.statistics.error_correction import ErrorCorrection, values_needed
from mcsim.statistics.least_squares import DETERMINISTIC, factor, lags_of, residuals
from mcsim.statistics.null_distributions import Tabulated
from mcsim.statistics.unit_root import DickeyFuller
from mcsim.statistics.values import Data, Values

SERIES: Any = Field(default=[], description="The series to test. By default all are used.")


class EngleGranger(DickeyFuller):
    """Engle and Granger's (1987) test of no cointegration.

    It regresses the first series on the others, and takes the Dickey–Fuller t statistic of the residuals.
    """

    series: Many[Name] = SERIES
    deterministic: AnyCase[Literal["constant", "none", "trend"]] = Field(
        default="constant",
        description="The deterministic terms in the regression of the levels. `trend` includes a constant.",
    )

    def offers(self, setting: Setting) -> StatisticOffers:
        return StatisticOffers(is_joint=True)

    def check(self, setting: Setting) -> None:
        count = len(setting.system_positions(self.series, "series"))
        if count < 2:
            raise Invalid("engle_granger needs at least two series")
        self.require_rows(setting, len(DETERMINISTIC[self.deterministic]) + count - 1)

    def workload(self, setting: Setting) -> Workload:
        return Workload.holding(super().workload(setting).numbers + setting.count * (setting.size + setting.count))

    def compute(self, data: Data) -> Values:
        first, *others = data.setting.positions(self.series)
        columns = (*DETERMINISTIC[self.deterministic], *lags_of([*others, first], range(1)))
        fitted = factor(data.system, columns)
        left = np.where(fitted.upper[-1, -1] > 0, residuals(data.system, columns, fitted), np.nan)[None]
        return Values(self.regressed(left, (), self.chosen_lags(left, ())).value, rows=left.shape[1] - 1)

    def null_distribution(self, setting: Setting) -> Tabulated:
        count = len(setting.positions(self.series))
        by_level = partial(critical_values.response_surface, "adf", self.deterministic, count)
        return Tabulated(self.type, "lower", by_level)

    def description(self) -> str:
        return f"the Engle–Granger statistic, deterministic terms: {self.deterministic}, lags: {self.lags}"


class Johansen(Test):
    """Johansen's (1991) test of the cointegration rank.

    It tests that Π has the given rank in Δxₜ = c + Π xₜ₋₁ + Σ Γⱼ Δxₜ₋ⱼ + eₜ. The statistic is −n Σ ln(1 − λᵢ).
    """

    series: Many[Name] = SERIES
    lags: Order = Field(
        default=0,
        description="The number of lagged differences, which is one less than the order of the VAR in levels.",
    )
    deterministic: AnyCase[Literal["constant", "restricted_constant", "none"]] = Field(
        default="constant",
        description="The deterministic terms. The critical values for `constant` assume that the series drift, so use "
        "`restricted_constant` if they do not.",
    )
    rank: Order = Field(default=0, description="The rank under the null hypothesis.")
    form: AnyCase[Literal["trace", "max"]] = Field(
        default="trace",
        description="`trace` sums over all the eigenvalues after the largest `rank` ones. `max` uses only the largest "
        "of the rest.",
    )

    def offers(self, setting: Setting) -> StatisticOffers:
        return StatisticOffers(is_joint=True)

    def check(self, setting: Setting) -> None:
        count = len(setting.system_positions(self.series, "series"))
        if self.rank >= count:
            raise Invalid(f"must be below the number of series, {count}", "rank")
        what = f"johansen with {self.lags} lags of {count} series"
        setting.require_size(values_needed(count, self.lags, self.deterministic), what, "lags")

    def workload(self, setting: Setting) -> Workload:
        count = len(setting.positions(self.series))
        return Workload.holding(count * setting.size + 2 * (count * (self.lags + 2) + 1) ** 2)

    def compute(self, data: Data) -> Values:
        model = ErrorCorrection.of(data.system[data.setting.positions(self.series)], self.lags, self.deterministic)
        tested = model.canonical()[0][self.rank :][: 1 if self.form == "max" else None]
        return Values(-model.fitted.rows * np.log1p(-tested).sum(axis=0, keepdims=True))

    def null_distribution(self, setting: Setting) -> Tabulated:
        common_trends = len(setting.positions(self.series)) - self.rank
        by_level = partial(critical_values.response_surface, f"johansen_{self.form}", self.deterministic, common_trends)
        return Tabulated(self.type, "upper", by_level)

    def description(self) -> str:
        settings = f"deterministic terms: {self.deterministic}, lags: {self.lags}"
        return f"Johansen's {self.form} statistic for rank {self.rank}, {settings}"
