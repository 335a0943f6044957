"""Options that every simulated process shares: breaks, trend, outliers, innovations and dates within the sample."""

import math
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, ConfigDict, Field, field_validator, model_validator

from mcsim.base.errors import Invalid
from mcsim.base.fields import AnyCase, Many, Model, Number, Share
from mcsim.kernels.streams import Streams


def _date(value: Any) -> Any:
    if isinstance(value, str) and value.lower() == "origin":
        return "origin"
    if isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e9:
        if isinstance(value, float) and 0 < value < 1:
            return value
        if value == int(value):
            return int(value)
    raise ValueError("should be a time (60), steps before the origin (-5), a share of the sample (0.5) or origin")


Date = Annotated[int | float | Literal["origin"], BeforeValidator(_date)]


def time_of(date: Date, size: int) -> int:
    """The t that a date means, with t = 1 the sample's first value."""
    if isinstance(date, str):
        return size
    if isinstance(date, float):
        return round(date * size)
    return date if date >= 0 else size + date


def moves_with_size(date: Date) -> bool:
    return not isinstance(date, int) or date < 0


class Break(Model):
    """New values for any of the process's parameters, as in `{at: origin, mean: 2}`."""

    model_config = ConfigDict(extra="allow")

    at: Date = Field(
        description="The last time under the old values: a t, steps before the origin (-5), "
        "a share of the sample (0.5), or `origin`."
    )

    @field_validator("at")
    @classmethod
    def _is_unambiguous(cls, at: Date) -> Date:
        if at == 1:
            raise ValueError("1 could be the first value or the whole sample; for the second, write origin")
        return at


class Trend(Model):
    """Adds intercept + slope · t, with t = 1 at the sample's first value."""

    intercept: Number = Field(default=0, description="Its value at t = 0.")
    slope: Number = Field(default=0, description="Its rise per step.")
    kink: bool = Field(default=False, description="A new slope at a break carries on from where the line was.")


class Outliers(Model):
    """Additive outliers: they disturb what is observed, and not the process beneath."""

    size: Number = Field(description="What an outlier adds.")
    probability: Share = Field(default=0, description="The chance of one at each time, of either sign equally often.")
    at: Many[Date] = Field(default=[], description="Dates that get one for certain, with the sign of `size`.")

    @model_validator(mode="after")
    def _occur(self) -> Self:
        if not self.at and "probability" not in self.model_fields_set:
            raise Invalid("needs `probability` or `at`")
        return self


_OPTIONS = {"normal": (), "t": ("df",), "skewed": ("skewness",), "garch": ("alpha", "beta")}


class Innovations(Model):
    """The shocks' distribution, always with mean 0 and variance 1 before any `sd` scales them."""

    type: AnyCase[Literal["normal", "t", "skewed", "garch"]] = Field(
        description="`skewed` is a shifted lognormal. `garch` is σ²ₜ = 1 − α − β + α e²ₜ₋₁ + β σ²ₜ₋₁."
    )
    df: Number | None = Field(default=None, gt=2, description="Degrees of freedom, for `t`.")
    skewness: Number | None = Field(default=None, ge=-1000, le=1000, description="The third moment, for `skewed`.")
    alpha: Share | None = Field(default=None, description="The weight on the last squared shock, for `garch`.")
    beta: Share | None = Field(default=None, description="The weight on the last variance, for `garch`.")

    @model_validator(mode="after")
    def _has_its_options(self) -> Self:
        for option in ("df", "skewness", "alpha", "beta"):
            if (getattr(self, option) is None) == (wanted := option in _OPTIONS[self.type]):
                raise Invalid(f"{self.type} innovations {'need' if wanted else 'have no'} `{option}`", option)
        if self.persistence >= 1:
            raise Invalid("alpha + beta must be below 1, for the variance to exist", "beta")
        return self

    @property
    def persistence(self) -> float:
        return (self.alpha or 0) + (self.beta or 0)

    def reshape(self, normals: np.ndarray, streams: Streams, name: str, span: slice) -> None:
        """Turn normals[span] into these innovations in place, so all distributions share their draws."""
        z = normals[span]
        if self.df:
            # Bailey's (1994) polar method, with the radius and angle of a pair of normals.
            radius = z**2 + streams.normal(f"{name}/partner", len(normals))[span] ** 2
            z *= np.sqrt((self.df - 2) * np.expm1(radius / self.df) / radius)
        elif self.skewness and abs(self.skewness) > 1e-12:
            spread = 2 * math.sinh(math.asinh(self.skewness / 2) / 3)  # solves s³ + 3s = skewness
            sigma = math.copysign(math.sqrt(math.log1p(spread**2)), spread)
            z[:] = np.expm1(sigma * z - sigma**2 / 2) / spread

    def __str__(self) -> str:
        options = ", ".join(f"{option} = {getattr(self, option):g}" for option in _OPTIONS[self.type])
        return f"{self.type} ({options})" if options else self.type
