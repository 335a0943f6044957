"""Define the options that every random process takes, whether it is built in or a plug-in."""

from dataclasses import replace
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from mcsim.base import limits
from mcsim.base.errors import Invalid, Keys
from mcsim.base.fields import Whole, shorthand
from mcsim.base.lazy import cached_property
from mcsim.dgps import extras
from mcsim.dgps.base import Dgp, Traits, written
from mcsim.dgps.breaks import Date, time_of
from mcsim.dgps.conditioning import Keep
from mcsim.dgps.extras import Outliers, Trend
from mcsim.dgps.shocks import Innovations, Shocks
from mcsim.kernels.streams import Streams


class WithOptions(Dgp):
    """A random process with a burn-in, a distribution for its shocks, a trend, outliers and the option `keep`."""

    burn_in: Whole = Field(
        default=0,
        ge=0,
        le=limits.SAMPLE_SIZE,
        description="This many values are simulated and discarded before the sample.",
    )
    innovations: Annotated[Innovations, shorthand("type")] = Field(
        default_factory=lambda: Innovations(type="normal"),
        description="This is the distribution of the shocks. It is normal by default.",
    )
    trend: Trend | None = Field(default=None, description="This deterministic trend is added to the process.")
    outliers: Outliers | None = Field(
        default=None, description="These outliers are added to the process, which must have one series."
    )
    keep: Keep | None = Field(
        default=None,
        description="Only the replications whose sample meets this rule are kept. The process must have one series.",
    )

    @property
    def regimes(self) -> list[Self]:
        """These are the process before any break, and then the process after each break."""
        return [self]

    @model_validator(mode="after")
    def _options_suit_a_system(self) -> Self:
        for key in ("outliers", "given", "keep") if self.series_names else ():
            if any(getattr(regime, key, None) for regime in self.regimes):
                raise Invalid("is for a process of one series, and not for a system", key)
        return self

    @cached_property
    def has_random_outliers(self) -> bool:
        return any(regime.outliers and regime.outliers.probability for regime in self.regimes)

    @property
    def traits(self) -> Traits:
        outliers = [regime.outliers for regime in self.regimes if regime.outliers]
        rarest = min((one.probability for one in outliers if one.probability and one.size), default=1.0)
        return replace(super().traits, discards=self.keep is not None, rarest_event=rarest)

    def dates(self) -> dict[Keys, Date]:
        return {("outliers", "at", i): date for i, date in enumerate(self.outliers.at if self.outliers else [])}

    def check(self, size: int, length: int) -> None:
        for regime in self.regimes:
            if regime.outliers and any(time_of(date, size) < 1 for date in regime.outliers.at):
                raise Invalid(f"falls before the sample when T = {size}", "outliers", "at")
        if self.keep and "correlation" in self.keep.statistic and self.keep.lag >= size:
            raise Invalid(f"is too long for a sample of {size}", "keep", "lag")

    def add_trend_and_outliers(
        self, values: np.ndarray, spans: list[range], size: int, streams: Streams
    ) -> list[Shocks]:
        """Change the values ([series,] time, replication) in place. `spans` holds the times of each regime.

        Random outliers are one more source of shocks, and are returned as such.
        """
        trends, outliers = [one.trend for one in self.regimes], [one.outliers for one in self.regimes]
        if any(trends):
            extras.add_trends(values, trends, spans)
        extras.add_dated_outliers(values, outliers, spans, size)
        return [extras.add_random_outliers(values, outliers, spans, size, streams)] if self.has_random_outliers else []

    def options_in_words(self) -> list[str]:
        parts = []
        if self.trend:
            parts.append("plus the trend " + written([(self.trend.intercept, ""), (self.trend.slope, "t")]))
        if self.outliers:
            parts.append(f"outliers: {self.outliers.model_dump(exclude_defaults=True)}")
        if self.keep:
            parts.append(f"kept if {self.keep.model_dump(exclude_defaults=True)}")
        if self.burn_in:
            parts.append(f"burn-in {self.burn_in}")
        return [part.replace("'", "") for part in parts]
