"""Define the interface that every data-generating process meets."""

from abc import abstractmethod
from dataclasses import dataclass
from enum import IntEnum
from typing import Annotated, Any, ClassVar

import numpy as np
from pydantic import AfterValidator, Field

from mcsim.base import limits
from mcsim.base.errors import Keys
from mcsim.base.fields import Many, Model, Name, Number
from mcsim.data.reading import Reading
from mcsim.dgps.breaks import Date
from mcsim.dgps.paths import Paths
from mcsim.kernels.streams import Streams
from mcsim.theory.processes import ProcessMoments


def _all_different(names: list[str]) -> list[str]:
    if len(set(names)) < len(names):
        raise ValueError("names a series twice")
    return names


def within_our_limit(by_series: Any) -> Any:
    """Refuse a list that has an entry for more series than the built-in processes take."""
    if isinstance(by_series, list) and len(by_series) > limits.SERIES:
        cause = f"is for {len(by_series)} series, and a built-in process has at most {limits.SERIES}"
        raise ValueError(f"{cause}; a plug-in process may have up to {limits.PLUGIN_SERIES:,}")
    return by_series


ManySeriesNames = Annotated[Many[Name], Field(max_length=limits.PLUGIN_SERIES), AfterValidator(_all_different)]
SeriesNames = Annotated[ManySeriesNames, AfterValidator(within_our_limit)]


class Known(IntEnum):
    """This says how much is known about the future, given the state at the origin."""

    NOTHING = 0
    MOMENTS = 1  # Its mean and variance are known.
    GAUSSIAN = 2  # It is known to be normal, with that mean and variance.


@dataclass(frozen=True)
class Traits:
    """The engine may assume these things about the paths of a process. The defaults are always safe."""

    future: Known = Known.NOTHING
    shares_paths: bool = False  # A short sample is the start of a long one, so one path serves every sample size.
    discards: bool = False  # Some replications are discarded, because of `keep`.
    is_centred: bool = False  # A mean has been subtracted from the values, and is added back to the forecasts.
    rarest_event: float = 1.0  # This is the least probability of a random outlier at any one time.


class Theory:
    """This holds what is known about a process in closed form. The base class knows nothing."""

    is_stationary = False  # Every stretch of a path has exactly the moments that `moments(0)` gives.
    has_typical_origin = True  # No option makes the values at the origin special.
    obeys_bartlett = False  # Bartlett's formula gives the covariance of the sample autocorrelations.

    def __init__(self, process: "Dgp") -> None:
        self.process_type = process.type

    def moments(self, difference: int, series: int = 0) -> ProcessMoments | None:
        """Return the moments that the differenced series settles into, if it is known to be stationary."""
        return None

    def why_no_moments(self, difference: int) -> str:
        return f"the moments of a process of type {self.process_type} are not known"

    def impulse_responses(self, steps: int) -> np.ndarray | None:
        """Return the responses to the recursively identified shocks as (shock, series, step), if they are fixed."""
        return None

    def without_trend(self) -> "Theory":
        return self

    def has_forgotten_its_start(self, moments: ProcessMoments) -> bool:
        """Say whether the sample has these moments from its first value on."""
        return False


class Dgp(Model):
    """This is a data-generating process. A new one defines `draw` and `equation`, and the rest has safe defaults."""

    type: str
    attributes: dict[Name, Number] = Field(
        default={}, description="These numbers describe the process. A formula of the results may use them."
    )

    label_keys = frozenset({"attributes"})
    is_random: ClassVar[bool] = True

    @abstractmethod
    def draw(self, streams: Streams, size: int, length: int) -> Paths:
        """Draw paths of `length` values, of which the first `size` are the sample.

        If several sample sizes share the paths, `size` is the smallest of them.
        """

    @abstractmethod
    def equation(self) -> str:
        """Write the process out for the report."""

    @property
    def traits(self) -> Traits:
        return Traits()

    @property
    def theory(self) -> Theory:
        return Theory(self)

    def check(self, size: int, length: int) -> None:
        """Raise `Invalid` unless a sample of `size` values can be drawn and continued to `length` values."""

    def footprint(self, length: int) -> int:
        """Return about how many numbers one replication holds."""
        return length

    def cost(self, length: int) -> float:
        """Guess the seconds that one replication takes. The guess sizes the chunks until some have been timed."""
        return 2e-9 * self.footprint(length)

    # The series that it holds.

    @property
    def series_names(self) -> list[str]:
        """The list is empty unless the process is a system."""
        return []

    @property
    def series_count(self) -> int:
        return max(len(self.series_names), 1)

    @property
    def is_panel(self) -> bool:
        return False

    def each_series(self) -> dict[str, tuple["Dgp", int]]:
        """Return, for each named series, the process that draws it and its position in that process."""
        return {name: (self, i) for i, name in enumerate(self.series_names)}

    @property
    def readings(self) -> list[Reading]:
        """These are the real series that it holds."""
        return []

    # What the user should be told.

    @property
    def notices(self) -> list[str]:
        """These are warnings about how its data were read."""
        return []

    def surprises(self, size: int) -> dict[Keys, str]:
        """Return a warning for each setting that may do more than the user meant, by its place in the spec."""
        return {}

    def dates(self) -> dict[Keys, Date]:
        """Return the date of each break and dated outlier, by its place in the spec."""
        return {}


def written(terms: list[tuple[float, str]]) -> str:
    """Write a sum such as `0.5 x[t−1] − e[t]`, and leave out its zero terms."""
    text = ""
    for coefficient, symbol in terms:
        if coefficient:
            size = "" if abs(coefficient) == 1 and symbol else f"{abs(coefficient):g} "
            text += f" {'−' if coefficient < 0 else '+'} {size}{symbol}".rstrip()
    return text.removeprefix(" + ").strip() or "0"


def lagged(symbol: str, coefficients: list[float] | np.ndarray) -> list[tuple[float, str]]:
    """Return the terms of a lag polynomial, in the form that `written` takes."""
    return [(value, f"{symbol}[t−{lag}]") for lag, value in enumerate(coefficients, 1)]
