"""Define the tests of equal forecast accuracy."""

from abc import abstractmethod
from typing import ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from mcsim import kernels
from mcsim.base import limits
from mcsim.base.errors import Invalid
from mcsim.base.fields import AnyCase, Name, Whole
from mcsim.base.incidents import Incidents
from mcsim.dgps.method import Method, Named, Workload
from mcsim.dgps.setting import Setting
from mcsim.statistics.base import StatisticOffers, Test
from mcsim.statistics.least_squares import bartlett
from mcsim.statistics.null_distributions import Normal, Student
from mcsim.statistics.rounding import OF_THE_ERRORS, rounding_error
from mcsim.statistics.values import Data, Values

_NOT_POSITIVE = (
    "Some variance estimates were not positive. As Diebold and Mariano prescribe, those tests reject. Their infinite "
    "statistics count as failures in a mean, sd or quantile. "
    "To avoid this, use `window: bartlett` or `negative_variance: absolute`"
)
_EQUAL = "In some replications the two losses were equal at every origin. Their statistic is taken as 0"


class EqualAccuracy(Test):
    """The statistic is d̄ / √(ω̂² / n), for n differences d between two losses with long-run variance ω̂²."""

    lags: Whole | None = Field(
        default=None,
        ge=0,
        le=limits.HORIZON,
        description="The number of lags in the long-run variance. The default is h − 1.",
    )
    window: AnyCase[Literal["rectangular", "bartlett"]] = Field(
        default="rectangular", description="The weights of the lags in the long-run variance."
    )
    correction: AnyCase[Literal["none", "hln"]] = Field(
        default="none",
        description="`hln` is the small-sample correction of Harvey, Leybourne and Newbold (1997). It takes h = lags "
        "+ 1, and uses Student's t.",
    )
    negative_variance: AnyCase[Literal["reject", "absolute"]] = Field(
        default="reject",
        description="What to do if the variance estimate is negative: reject the null hypothesis, or use the absolute "
        "value.",
    )

    references: ClassVar[dict[str, str]] = {"of": "estimators"}
    usual_side: ClassVar[str] = "both"

    @abstractmethod
    def differences(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        """Return the differences in loss, from two arrays of errors."""

    def offers(self, setting: Setting) -> StatisticOffers:
        compares_estimators = bool(self.named_parts)
        return StatisticOffers(by_horizon=compares_estimators, is_joint=not compares_estimators, may_be_infinite=True)

    def null_distribution(self, setting: Setting) -> Normal | Student:
        return Student(1, self.usual_side) if self.correction == "hln" else Normal(self.usual_side)

    def _lags(self, horizon: int) -> int:
        return horizon - 1 if self.lags is None else self.lags

    def check(self, setting: Setting) -> None:
        lags, origins = self._lags(setting.leads), setting.origins_at(setting.leads)
        if origins < lags + 2:
            cause = f"{self.type} with {lags} lags needs at least {lags + 2} origins, not {origins}"
            raise Invalid(f"{cause}; raise `origins` under `evaluation`")
        if self.named_parts[0].key == self.named_parts[1].key:
            raise Invalid("names one method twice, so the two errors are always equal", "of")

    def workload(self, setting: Setting) -> Workload:
        return Workload.holding(12 * setting.origins * setting.leads + 4 * setting.size)

    def of_errors(self, first: np.ndarray, second: np.ndarray, horizons: tuple[int, ...], data: Data) -> Values:
        """Test two arrays of errors, each (time, horizon, replication)."""
        first, second = np.ascontiguousarray(first), np.ascontiguousarray(second)
        differences, lags, by_horizon = self.differences(first, second), np.c_[list(map(self._lags, horizons))], []
        # Forecasts that differ only by rounding at every origin are the same forecasts.
        floor = rounding_error(0.0, data.series) if self.named_parts else np.zeros(data.streams.width)
        for h, own_lags in enumerate(lags[:, 0]):
            weights = bartlett(own_lags) if self.window == "bartlett" else np.ones(own_lags)
            by_horizon.append(
                kernels.comparison.moments(differences, first, second, h, (OF_THE_ERRORS, floor), weights)
            )
        n, mean, variance, sizes = np.stack(by_horizon, axis=1)

        is_tie = (n > 0) & (sizes == 0)
        variance = np.abs(variance) if self.negative_variance == "absolute" else np.maximum(variance, 0)
        value = mean / np.sqrt(variance / n)
        if self.correction == "hln":
            value *= np.sqrt((n - lags - 1) * (n - lags)) / n
        value = np.where(n >= lags + 2, value, np.nan)
        occurred = {_NOT_POSITIVE: np.isinf(value), _EQUAL: is_tie}
        notices = frozenset(notice for notice, where in occurred.items() if where[:, : data.streams.count].any())
        return Values(np.where(is_tie, 0, value), rows=n.astype(int), incidents=Incidents(notices=notices))

    def compute(self, data: Data) -> Values:
        first, second = data.errors
        return self.of_errors(first, second, data.setting.horizons, data)

    def _options(self) -> str:
        lags = "h − 1" if self.lags is None else self.lags
        absolute = ", absolute value of the variance" if self.negative_variance == "absolute" else ""
        return f"{self.window} window, lags: {lags}, correction: {self.correction}{absolute}"


class DieboldMariano(EqualAccuracy):
    """Diebold and Mariano's (1995) test that two forecasts are equally accurate.

    The statistic is d̄ / √(ω̂² / n). Here d is the first loss minus the second, ω̂² is its long-run variance, and n is
    the number of differences.
    """

    of: list[Named[Method]] = Field(
        default=[], description="The two estimators whose errors are compared over the origins."
    )
    series: list[Name] = Field(
        default=[], description="Two series of the process that are taken as the errors. Give either this or `of`."
    )
    loss: AnyCase[Literal["squared", "absolute"]] = Field(
        default="squared", description="The loss function that is applied to each error."
    )

    @model_validator(mode="after")
    def _has_two_sides(self) -> Self:
        if sorted([len(self.of), len(set(self.series)), len(self.series)]) not in ([0, 0, 2], [0, 2, 2]):
            raise Invalid("needs either two estimators in `of`, or two series in `series`")
        return self

    def check(self, setting: Setting) -> None:
        if not self.series:
            return super().check(setting)
        setting.positions(self.series, "series")
        setting.require_size(self._lags(1) + 2, f"diebold_mariano with {self._lags(1)} lags", "lags")

    def differences(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        return first**2 - second**2 if self.loss == "squared" else np.abs(first) - np.abs(second)

    def compute(self, data: Data) -> Values:
        if not self.series:
            return super().compute(data)
        first, second = (data.system[i, :, None] for i in data.setting.positions(self.series))
        return self.of_errors(first, second, (1,), data)

    def description(self) -> str:
        sides = " against ".join(self.series or self.names_of("of"))
        return f"the Diebold–Mariano statistic of {sides}, {self.loss} loss, {self._options()}"


class ClarkWest(EqualAccuracy):
    """Clark and West's (2007) test that two nested models forecast equally well.

    The statistic is that of `diebold_mariano`, with d = e₁² − e₂² + (e₁ − e₂)² for the errors e₁ and e₂.
    """

    of: list[Named[Method]] = Field(description="The two estimators. Give the smaller model first.")

    usual_side = "upper"

    @model_validator(mode="after")
    def _has_two_sides(self) -> Self:
        if len(self.of) != 2:
            raise Invalid("needs two estimators: the smaller model, then the larger", "of")
        return self

    def differences(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        return 2 * first * (first - second)

    def description(self) -> str:
        return f"the Clark–West statistic of {' within '.join(self.names_of('of'))}, {self._options()}"
