"""A condition: one process, sample size and method, and how they are evaluated."""

import re
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from mcsim.base import limits
from mcsim.base.fields import AnyCase, Many, Model, Name
from mcsim.dgps.setting import Setting
from mcsim.estimators.base import Estimator
from mcsim.statistics.base import Statistic


def _count_or_all(value: Any) -> Any:
    if str(value).lower() == "all":
        return "all"
    if not re.fullmatch(r"[0-9]{1,9}(\.0*)?", str(value)) or not 1 <= float(value) <= limits.ORIGINS:
        raise ValueError(f"should be a whole number from 1 to {limits.ORIGINS:,}, or all (it is {value!r:.60})")
    return int(float(value))


class Evaluation(Model):
    """What is forecast, and how it is scored."""

    sample: AnyCase[Literal["continuation", "independent"]] = Field(
        default="continuation", description="Forecast the series that was fitted, or a fresh draw of the process."
    )
    origins: Annotated[int | Literal["all"], BeforeValidator(_count_or_all)] = Field(
        default=1,
        description="Forecast from T, T + 1, … this many times, and average. On a real series, `all` takes every "
        "origin that each horizon allows.",
    )
    window: AnyCase[Literal["fixed", "rolling", "expanding"]] = Field(
        default="fixed", description="Fit once; or refit at each origin on the last T values, or on all so far."
    )
    target: AnyCase[Literal["level", "difference"]] = Field(
        default="level", description="Forecast x at T + h, or its change from T + h − 1."
    )
    scoring: AnyCase[Literal["auto", "exact", "realized"]] = Field(
        default="auto", description="`exact` integrates the future out; `auto` does so wherever that is valid."
    )
    series: Many[Name] = Field(default=[], description="Those of a system or panel to score; all by default.")

    label_keys = frozenset({"series"})


@dataclass(frozen=True, eq=False, kw_only=True)
class Condition(Setting):
    seed: int
    evaluation: Evaluation
    quantiles: tuple[float, ...]
    estimator: Estimator | None = None  # None for measures of the process alone
    statistic: Statistic | None = None  # in place of an estimator
    baseline: Estimator | None = None
    wants_weights: bool = False

    @property
    def method(self) -> Estimator | Statistic | None:
        return self.estimator or self.statistic

    @property
    def reported_horizons(self) -> tuple[int | None, ...]:
        return (None,) if self.statistic and not self.statistic.by_horizon else self.horizons

    @property
    def counts_origins(self) -> bool:
        """Whether its failures are origins, as in the backtest of a real series, and not replications."""
        return not (self.dgp.is_random or self.statistic)

    @property
    def is_independent(self) -> bool:
        return self.evaluation.sample == "independent"

    @property
    def fits(self) -> int:
        return 1 if self.evaluation.window == "fixed" else self.origins
