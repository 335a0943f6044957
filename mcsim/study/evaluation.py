"""Define the `evaluation` section of a spec."""

import re
from collections.abc import Callable
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, ValidationInfo, field_serializer, field_validator

from mcsim.base import limits
from mcsim.base.fields import AnyCase, Many, Model, Name

FILLED = "its factors are filled in"  # The section is validated again with this context, once its factors have values.


def _count_or_all(value: Any) -> Any:
    """Check the value of `origins`, which is a whole number or the word `all`."""
    if str(value).lower() == "all":
        return "all"
    if not re.fullmatch(r"[0-9]{1,9}(\.0*)?", str(value)) or not 1 <= float(value) <= limits.ORIGINS:
        raise ValueError(f"should be a whole number from 1 to {limits.ORIGINS:,}, or all (it is {value!r:.60})")
    return int(float(value))


class Evaluation(Model):
    """This section says what is forecast and how it is scored. Any of its keys may be a factor or a formula."""

    sample: AnyCase[Literal["continuation", "independent"]] = Field(
        default="continuation",
        description="`continuation` forecasts the series that was fitted. `independent` applies the fitted model to a "
        "new series from the same process.",
    )
    origins: Annotated[int | Literal["all"], BeforeValidator(_count_or_all)] = Field(
        default=1,
        description="The scores are averaged over this many forecast origins T, T + 1, …. On a real "
        "series, `all` takes every origin that each horizon allows.",
    )
    window: AnyCase[Literal["fixed", "rolling", "expanding"]] = Field(
        default="fixed",
        description="`fixed` fits the model once. At each origin, `rolling` refits it to the last T values, and "
        "`expanding` refits it to all values so far.",
    )
    target: AnyCase[Literal["level", "difference"]] = Field(
        default="level",
        description="`level` forecasts x at T + h. `difference` forecasts the change in x from T + h − 1 to T + h.",
    )
    scoring: AnyCase[Literal["auto", "exact", "realized"]] = Field(
        default="auto",
        description="`realized` scores a forecast against one simulated future, and `exact` takes the expected score "
        "over all futures. `auto` uses `exact` wherever it is valid.",
    )
    series: Many[Name] = Field(
        default=[], description="These series of a system or panel are scored. By default all are."
    )

    @field_validator("*", mode="wrap")
    @classmethod
    def _may_hold_factors(cls, value: Any, check: Callable[[Any], Any], info: ValidationInfo) -> Any:
        """Let a value that contains `$` pass. It is checked later, at each level of its factors."""
        return value if "$" in str(value) and info.context != FILLED else check(value)

    @field_serializer("*")
    def _as_it_is(self, value: Any) -> Any:
        """Write a value without checking its type, since it may still be text such as `$P`."""
        return value
