"""The `evaluation` section of a spec."""

import re
from collections.abc import Callable
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, ValidationInfo, field_serializer, field_validator

from mcsim.base import limits
from mcsim.base.fields import AnyCase, Many, Model, Name

FILLED = "its factors are filled in"  # This is the context of the second check.


def _count_or_all(value: Any) -> Any:
    if str(value).lower() == "all":
        return "all"
    if not re.fullmatch(r"[0-9]{1,9}(\.0*)?", str(value)) or not 1 <= float(value) <= limits.ORIGINS:
        raise ValueError(f"should be a whole number from 1 to {limits.ORIGINS:,}, or all (it is {value!r:.60})")
    return int(float(value))


class Evaluation(Model):
    """What is forecast, and how it is scored. Any of these keys may be a factor or a formula."""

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

    @field_validator("*", mode="wrap")
    @classmethod
    def _may_hold_factors(cls, value: Any, check: Callable[[Any], Any], info: ValidationInfo) -> Any:
        """A value with a `$` is checked later, at each level of its factors."""
        return value if "$" in str(value) and info.context != FILLED else check(value)

    @field_serializer("*")
    def _as_it_is(self, value: Any) -> Any:
        return value
