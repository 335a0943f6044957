"""Define the tests for a unit root, and the test for its absence."""

from functools import partial
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from mcsim.base.errors import Invalid
from mcsim.base.fields import AnyCase, Order
from mcsim.dgps.method import Workload
from mcsim.dgps.setting import Setting
from mcsim.statistics import critical_values
from mcsim.statistics.base import Test
from mcsim.statistics.criteria import OrderOrSelection, Selection, penalty_factors
from mcsim.statistics.least_squares import (
    DETERMINISTIC,
    Column,
    Columns,
    Select,
    bartlett,
    by_order,
    factor,
    lags_of,
    least,
    long_run_sum,
    residuals,
)
from mcsim.statistics.null_distributions import Rows, Tabulated
from mcsim.statistics.values import Data, Values

LEVEL, CHANGE = Column(0, lag=1), Column(0, differences=1)
LOCAL_TO_UNITY = {"constant": -7.0, "trend": -13.5}  # These come from Elliott, Rothenberg and Stock (1996).


def detrended(x: np.ndarray, deterministic: str) -> np.ndarray:
    """Return x (1, time, replication) less the deterministic terms that least squares fits to it."""
    columns = (*DETERMINISTIC[deterministic], Column(0))
    return residuals(x, columns, factor(x, columns))[None]


def _gls_detrended(x: np.ndarray, deterministic: str) -> np.ndarray:
    """Return x (1, time, replication) less the trend that least squares finds in its quasi-differences."""
    length = x.shape[1]
    terms = np.hstack([term.values(x, 0) for term in DETERMINISTIC[deterministic]])
    root = 1 + LOCAL_TO_UNITY[deterministic] / length

    def quasi_differences(values: np.ndarray) -> np.ndarray:
        return np.concatenate([values[:1], values[1:] - root * values[:-1]])

    slopes = np.einsum("kt,tr->kr", np.linalg.pinv(quasi_differences(terms)), quasi_differences(x[0]))
    left = x - np.einsum("tk,kr->tr", terms, slopes)
    is_rounding = np.abs(left).max(axis=1) <= 1e-12 * np.abs(x).max(axis=1)
    return np.where(is_rounding, 0, left)


class DickeyFuller(Test):
    """This test uses the regression Δxₜ = deterministic terms + (ρ − 1) xₜ₋₁ + Σ γⱼ Δxₜ₋ⱼ."""

    lags: OrderOrSelection = Field(
        default=0,
        description="Give the number of lagged differences, or a rule to select it. T values give T − 1 − lags rows.",
    )

    @model_validator(mode="after")
    def _selects_by_least_squares(self) -> Self:
        if isinstance(self.lags, Selection):
            self.lags.require_least_squares("lags")
        return self

    @property
    def most_lags(self) -> int:
        return self.lags.max if isinstance(self.lags, Selection) else self.lags

    def require_rows(self, setting: Setting, terms: int) -> None:
        spare = self.lags.spare_rows if isinstance(self.lags, Selection) else 1
        setting.require_size(2 * self.most_lags + terms + 2 + spare, f"{self.type} with {self.most_lags} lags", "lags")

    def workload(self, setting: Setting) -> Workload:
        return Workload.holding(4 * setting.size + (self.most_lags + 4) ** 2)

    def chosen_lags(self, x: np.ndarray, terms: Columns) -> np.ndarray | int:
        if not isinstance(selection := self.lags, Selection):
            return selection
        fixed = len(terms) + 1
        fitted = factor(x, (*terms, LEVEL, *lags_of([0], range(1, selection.max + 1), 1), CHANGE))
        rows = range(fitted.rows, fitted.rows + 1)
        penalties = penalty_factors(selection.criterion, selection.penalty, fixed, selection.max, rows)[0]
        scores = [fitted.residual_squares(fixed + lags) * penalties[lags] for lags in selection.orders]
        return selection.min + least(np.array(scores))

    def _with_lags(self, x: np.ndarray, terms: Columns, lags: int, form: str) -> tuple[np.ndarray, int]:
        refits = not isinstance(self.lags, Selection) or self.lags.refit
        columns = (*terms, *lags_of([0], range(1, lags + 1), 1), LEVEL, CHANGE)
        fitted = factor(x, columns, None if refits else self.most_lags + 1)
        slope, standard_error = fitted.last_slope()
        if form == "t":
            return slope / standard_error, fitted.rows
        short_run = fitted.coefficients(len(columns) - 1)[len(terms) : -1, 0].sum(axis=0)
        return (fitted.rows + 1) * slope / (1 - short_run), fitted.rows

    def regressed(self, x: np.ndarray, terms: Columns, lags: np.ndarray | int, form: str = "t") -> Values:
        if isinstance(lags, int):
            value, count = self._with_lags(x, terms, lags, form)
            return Values(value[None], rows=count)

        def with_own_lags(own: int, select: Select) -> tuple[np.ndarray, np.ndarray]:
            value, count = self._with_lags(select(x), terms, own, form)
            return value, np.full(len(value), count)

        value, rows = by_order(lags, with_own_lags)
        return Values(value[None], rows=rows)


class Adf(DickeyFuller):
    """The augmented Dickey–Fuller test of ρ = 1 in Δxₜ = deterministic terms + (ρ − 1) xₜ₋₁ + Σ γⱼ Δxₜ₋ⱼ + eₜ."""

    deterministic: AnyCase[Literal["constant", "none", "trend"]] = Field(
        default="constant", description="These are the deterministic terms. `trend` includes a constant."
    )
    detrend: AnyCase[Literal["ols", "gls"]] = Field(
        default="ols", description="`gls` is the DF-GLS test of Elliott, Rothenberg and Stock (1996)."
    )
    form: AnyCase[Literal["t", "coefficient"]] = Field(
        default="t",
        description="`t` is the t ratio. `coefficient` is n(ρ̂ − 1) / (1 − Σ γ̂ⱼ), where n is one more than the rows.",
    )

    @model_validator(mode="after")
    def _has_a_trend_to_remove(self) -> Self:
        if self.detrend == "gls" and self.deterministic == "none":
            raise Invalid("has nothing to remove with `deterministic: none`", "detrend")
        return self

    def check(self, setting: Setting) -> None:
        self.require_rows(setting, len(DETERMINISTIC[self.deterministic]))

    def compute(self, data: Data) -> Values:
        x = data.series[None]
        if self.detrend == "ols":
            terms = DETERMINISTIC[self.deterministic]
            return self.regressed(x, terms, self.chosen_lags(x, terms), self.form)
        lags: np.ndarray | int = self.most_lags
        if isinstance(self.lags, Selection):  # Perron and Qu (2007) advise selecting on least-squares residuals.
            lags = self.chosen_lags(detrended(x, self.deterministic), ())
        return self.regressed(_gls_detrended(x, self.deterministic), (), lags, self.form)

    def null_distribution(self, setting: Setting) -> Tabulated:
        return Tabulated(self.type, "lower", partial(self._critical_values, setting.size - self.most_lags))

    def _critical_values(self, fewest_values: int, rows: Rows) -> dict[float, np.ndarray | float]:
        if self.form == "t" and self.detrend == "ols":
            return critical_values.response_surface("adf", self.deterministic, 1, rows)
        if self.form == "t":
            is_tabulated = fewest_values > critical_values.FEWEST_GLS_ROWS
            return critical_values.response_surface("adf_gls", self.deterministic, 1, rows) if is_tabulated else {}
        if self.detrend == "gls" or fewest_values < critical_values.FULLER_SIZES[0]:
            return {}
        return critical_values.fuller(self.deterministic, rows + 1)

    def description(self) -> str:
        name = "DF-GLS" if self.detrend == "gls" else "Dickey–Fuller"
        return f"the {name} {self.form} statistic, deterministic terms: {self.deterministic}, lags: {self.lags}"


class Kpss(Test):
    """The test of stationarity of Kwiatkowski, Phillips, Schmidt and Shin (1992): Σ Sₜ² / (T² ω̂²).

    Sₜ sums the residuals from the deterministic terms, and ω̂² is their long-run variance.
    """

    deterministic: AnyCase[Literal["constant", "trend"]] = Field(
        default="constant", description="These are the deterministic terms. `trend` includes a constant."
    )
    lags: Order | None = Field(
        default=None, description="The Bartlett window has this many lags. The default is ⌊4 (T/100)^¼⌋."
    )

    def check(self, setting: Setting) -> None:
        needed = max((self.lags or 0) + 1, len(DETERMINISTIC[self.deterministic]) + 2)
        setting.require_size(needed, f"kpss with {self._lags(setting.size)} lags", "lags")

    def _lags(self, length: int) -> int:
        return int(4 * (length / 100) ** 0.25) if self.lags is None else self.lags

    def compute(self, data: Data) -> Values:
        columns = (*DETERMINISTIC[self.deterministic], Column(0))
        fitted = factor(data.series[None], columns)
        left = residuals(data.series[None], columns, fitted)
        sums = np.cumsum(left, axis=0)
        value = np.einsum("tr,tr->r", sums, sums) / (len(left) * long_run_sum(left, bartlett(self._lags(len(left)))))
        return Values(np.where(fitted.upper[-1, -1] > 0, value, np.nan)[None])

    def null_distribution(self, setting: Setting) -> Tabulated:
        return Tabulated(self.type, "upper", partial(critical_values.response_surface, "kpss", self.deterministic, 1))

    def description(self) -> str:
        lags = "⌊4 (T/100)^¼⌋" if self.lags is None else self.lags
        return f"the KPSS statistic, deterministic terms: {self.deterministic}, lags: {lags}"
