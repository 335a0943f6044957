"""Define dates within a sample, and the regimes into which breaks cut a path."""

import math
from typing import Annotated, Any, Literal, TypeVar

import numpy as np
from pydantic import BeforeValidator, ConfigDict, Field, field_validator

from mcsim.base.errors import Invalid
from mcsim.base.fields import Model
from mcsim.base.problems import validate_inner

Process = TypeVar("Process", bound=Model)

_WHOLE_PATH = {"type", "attributes", "burn_in", "start", "initial", "breaks", "given", "keep", "series"}


def _date(value: Any) -> Any:
    if isinstance(value, str) and value.lower() == "origin":
        return "origin"
    if isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e9:
        if isinstance(value, float) and 0 < value < 1:
            return value
        if value == 0 and math.copysign(1, value) < 0:
            return "origin"  # `-$k` with k = 0 is no steps before the origin.
        if value == int(value):
            return int(value)
    raise ValueError("should be a time (60), steps before the origin (-5), a share of the sample (0.5) or origin")


Date = Annotated[int | float | Literal["origin"], BeforeValidator(_date)]


def time_of(date: Date, size: int) -> int:
    """Return the t that a date means, where t = 1 is the sample's first value."""
    if isinstance(date, str):
        return size
    if isinstance(date, float):
        return round(date * size)
    return date if date >= 0 else size + date


def moves_with_size(date: Date) -> bool:
    """Say whether the time that a date means depends on the sample size."""
    return not isinstance(date, int) or date < 0


class Break(Model):
    """A break gives new values to any parameters of the process, as in `{at: origin, mean: 2}`."""

    model_config = ConfigDict(extra="allow")

    at: Date = Field(
        description="This is the last time at which the old values hold. Give a time such as 30, a number of steps "
        "before the origin such as -5, a share of the sample such as 0.5, or `origin`."
    )

    @field_validator("at")
    @classmethod
    def _is_unambiguous(cls, at: Date) -> Date:
        if at == 1:
            raise ValueError("1 could be the first value or the whole sample; for the second, write origin")
        return at


def regimes_of(process: Process, breaks: list[Break]) -> list[Process]:
    """Return the process itself, and then one like it for the time after each break."""
    regimes = [process]
    settings = process.model_dump(exclude=_WHOLE_PATH - {"type", "series"}, exclude_unset=True)
    if "start" in type(process).model_fields:
        settings["start"] = "zero"  # A later regime starts where the last one ended.
    for i, change in enumerate(breaks):
        changes = change.model_extra or {}
        for key in changes.keys() & _WHOLE_PATH:
            raise Invalid("belongs to the whole path, and cannot change at a break", "breaks", i, key)
        if not changes:
            raise Invalid("names no parameter to change", "breaks", i)
        for key, value in changes.items():
            old = settings.get(key)
            if isinstance(old, dict) and isinstance(value, dict) and "type" not in value:
                value = old | value
            settings[key] = value
        regimes.append(validate_inner(type(process), settings, "breaks", i))
    return regimes


def stacked(rows: list[np.ndarray]) -> np.ndarray:
    """Return the coefficients as (regime, lag, …), padded with zeros to one length of at least 1."""
    table = np.zeros((len(rows), max(1, *map(len, rows)), *rows[0].shape[1:]))
    for target, row in zip(table, rows, strict=True):
        target[: len(row)] = row
    return table
