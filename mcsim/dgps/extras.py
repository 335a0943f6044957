"""Add a trend and outliers to a path that has been drawn."""

from typing import Self

import numpy as np
from pydantic import Field, model_validator

from mcsim.base.errors import Invalid
from mcsim.base.fields import Many, Model, Number, Share
from mcsim.dgps.breaks import Date, time_of
from mcsim.dgps.shocks import Shocks
from mcsim.kernels.streams import Streams


class Trend(Model):
    """A trend adds intercept + slope · t to the process. The first value of the sample has t = 1."""

    intercept: Number = Field(default=0, description="This is the value of the trend at t = 0.")
    slope: Number = Field(default=0, description="The trend rises by this much in each step.")
    kink: bool = Field(
        default=False,
        description="If this is true, a new slope at a break continues from the old line, so the level does not jump.",
    )


class Outliers(Model):
    """Additive outliers change the observed values. They do not enter the dynamics of the process."""

    size: Number = Field(description="An outlier adds this much to the value.")
    probability: Share = Field(
        default=0, description="This is the probability of an outlier at each time. Both signs are equally likely."
    )
    at: Many[Date] = Field(default=[], description="These times always get an outlier, with the sign of `size`.")

    @model_validator(mode="after")
    def _occur(self) -> Self:
        if not self.at and "probability" not in self.model_fields_set:
            raise Invalid("needs `probability` or `at`")
        return self


def add_trends(values: np.ndarray, trends: list[Trend | None], spans: list[range]) -> None:
    """Add each trend over its span of times to the values ([series,] time, replication), in place."""
    slope = offset = 0.0
    for given, span in zip(trends, spans, strict=True):
        trend = given or Trend()
        if trend.kink:
            offset += (slope - trend.slope) * span.start
        elif trend.slope != slope:
            offset = 0.0
        slope = trend.slope
        if given:
            times = np.c_[span.start + 1 : span.stop + 1]
            values[..., span.start : span.stop, :] += offset + trend.intercept + slope * times


def add_dated_outliers(values: np.ndarray, outliers: list[Outliers | None], spans: list[range], size: int) -> None:
    """Add each regime's dated outliers to the values (time, replication), in place."""
    for one, span in zip(outliers, spans, strict=True):
        if one:
            for time in {time_of(date, size) for date in one.at}:
                if time - 1 in span:
                    values[time - 1] += one.size


def add_random_outliers(
    values: np.ndarray, outliers: list[Outliers | None], spans: list[range], size: int, streams: Streams
) -> Shocks:
    """Add random outliers to the values in place, and return them as one more source of shocks."""
    chance, height = np.zeros((2, len(values), 1))
    for one, span in zip(outliers, spans, strict=True):
        if one:
            chance[span], height[span] = one.probability, one.size
    draws = streams.uniform("outliers", len(values))
    added = np.where(draws < chance, np.where(draws < chance / 2, height, -height), 0.0)
    values += added
    return Shocks(added[size:], (chance * height**2)[size:])
