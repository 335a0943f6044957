"""A condition: one process, sample size and estimator, and how they are evaluated."""

from dataclasses import dataclass
from typing import Literal

from pydantic import Field

from mcsim.base import limits
from mcsim.base.fields import AnyCase, Model, Whole
from mcsim.dgps.setting import Setting
from mcsim.estimators.base import Estimator


class Evaluation(Model):
    """What is forecast, and how it is scored."""

    sample: AnyCase[Literal["continuation", "independent"]] = Field(
        default="continuation", description="Forecast the series that was fitted, or a fresh draw of the process."
    )
    origins: Whole = Field(
        default=1, ge=1, le=limits.ORIGINS, description="Forecast from T, T + 1, … this many times, and average."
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


@dataclass(frozen=True, eq=False, kw_only=True)
class Condition(Setting):
    seed: int
    evaluation: Evaluation
    quantiles: tuple[float, ...]
    estimator: Estimator | None = None  # None for measures of the process alone
    baseline: Estimator | None = None
    wants_weights: bool = False

    @property
    def is_independent(self) -> bool:
        return self.evaluation.sample == "independent"

    @property
    def fits(self) -> int:
        return 1 if self.evaluation.window == "fixed" else self.origins
