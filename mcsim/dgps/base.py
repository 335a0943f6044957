"""What the engine asks of a process."""

from enum import IntEnum
from typing import Annotated, ClassVar

import numpy as np
from pydantic import AfterValidator, Field

from mcsim.base import limits
from mcsim.base.errors import Keys
from mcsim.base.fields import Many, Model, Name, Number
from mcsim.data.reading import Reading
from mcsim.dgps.paths import Paths
from mcsim.kernels.streams import Streams
from mcsim.theory.processes import Law

HUGE = 1e70  # the MCSE of a squared error needs its fourth power


def _all_different(names: list[str]) -> list[str]:
    if len(set(names)) < len(names):
        raise ValueError("names a series twice")
    return names


SeriesNames = Annotated[Many[Name], Field(max_length=limits.SERIES), AfterValidator(_all_different)]


class Known(IntEnum):
    """How much is known about the future, given the state at the origin."""

    NOTHING = 0
    MOMENTS = 1  # its mean and variance
    GAUSSIAN = 2  # its whole, normal distribution


class Dgp(Model):
    type: str
    attributes: dict[Name, Number] = Field(default={}, description="Numbers that describe it, for use in formulas.")

    label_keys = frozenset({"attributes"})
    is_random: ClassVar[bool] = True

    @property
    def series_names(self) -> list[str]:
        """Empty, unless it is a system."""
        return []

    @property
    def series_count(self) -> int:
        return max(len(self.series_names), 1)

    @property
    def is_panel(self) -> bool:
        return False

    def each_series(self) -> dict[str, tuple["Dgp", int]]:
        """By name, the process that draws each series and its position there. Empty for a lone series."""
        return {name: (self, i) for i, name in enumerate(self.series_names)}

    @property
    def readings(self) -> list[Reading]:
        """The real series that it holds."""
        return []

    @property
    def future(self) -> Known:
        return Known.NOTHING

    @property
    def shares_paths(self) -> bool:
        """Whether a short sample is the start of a long one, so that one path serves every sample size."""
        return False

    @property
    def is_stationary(self) -> bool:
        """Whether every stretch of a path has the moments of `law(0)`, exactly."""
        return False

    @property
    def has_typical_origin(self) -> bool:
        """False if the origin is made special, so that the law of a typical stretch does not describe it."""
        return True

    @property
    def obeys_bartlett(self) -> bool:
        """Whether Bartlett's formula gives the covariance of its sample autocorrelations."""
        return False

    @property
    def ceiling(self) -> float:
        """The size beyond which a value counts as an overflow."""
        return HUGE

    @property
    def rarest_event(self) -> float:
        """The least chance of a random outlier at any one time."""
        return 1.0

    @property
    def selects(self) -> bool:
        """Whether some replications are discarded."""
        return False

    @property
    def notices(self) -> list[str]:
        """What the user should know about how it was read."""
        return []

    def surprises(self, size: int) -> dict[Keys, str]:
        """Settings that may do more than was meant, by their place in the spec."""
        return {}

    def events(self, size: int) -> dict[Keys, int]:
        """The first t that each break or dated outlier touches, by its place in the spec."""
        return {}

    def law(self, difference: int, series: int = 0) -> Law | None:
        """The stationary law that the differenced series settles into, if it is known to have one."""
        return None

    def why_no_law(self, difference: int) -> str:
        return f"the moments of a process of type {self.type} are not known"

    def impulse_responses(self, steps: int) -> np.ndarray | None:
        """(shock, series, step), if they are fixed, and the shocks are the recursive innovations of the series."""
        return None

    def without_trend(self) -> "Dgp":
        return self

    def has_forgotten_its_start(self, law: Law) -> bool:
        """Whether the sample follows this, one of its laws, from its first value on."""
        return False

    def check(self, size: int, length: int) -> None:
        """Raise `Invalid` unless a sample of `size` can be drawn and continued to `length` values."""

    def footprint(self, length: int) -> int:
        """About how many numbers one replication holds."""
        return length

    def cost(self, length: int) -> float:
        """A first guess at the seconds per replication, which sizes chunks until some have been timed."""
        return 2e-9 * self.footprint(length)

    def draw(self, streams: Streams, size: int, length: int) -> Paths:
        """Paths of `length` values, of which the sample is the first `size`; the least such, if paths are shared."""
        raise NotImplementedError

    def equation(self) -> str:
        raise NotImplementedError


def written(terms: list[tuple[float, str]]) -> str:
    """A sum such as `0.5 x[t−1] − e[t]`, without its zero terms."""
    text = ""
    for coefficient, symbol in terms:
        if coefficient:
            size = "" if abs(coefficient) == 1 and symbol else f"{abs(coefficient):g} "
            text += f" {'−' if coefficient < 0 else '+'} {size}{symbol}".rstrip()
    return text.removeprefix(" + ").strip() or "0"


def lagged(symbol: str, coefficients: list[float] | np.ndarray) -> list[tuple[float, str]]:
    return [(value, f"{symbol}[t−{lag}]") for lag, value in enumerate(coefficients, 1)]
