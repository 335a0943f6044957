"""Define what an estimator or a statistic is told about the condition in which it works."""

from dataclasses import dataclass
from enum import StrEnum

from mcsim.base import limits
from mcsim.base.errors import Invalid, suggest
from mcsim.dgps.base import Dgp
from mcsim.theory.processes import ProcessMoments


class Output(StrEnum):
    """This is something that a method can give besides its forecasts or its value."""

    INTERVALS = "intervals"
    SD = "standard deviation of the forecast"
    ORDERS = "order"
    PARAMETERS = "parameters"
    RESIDUAL_VARIANCE = "residual variance"
    WEIGHTS = "weights"  # These are the intercept and the first weights of a forecast that is linear in the series.
    THEORY = "closed forms"
    STANDARD_ERROR = "standard error"
    TRUTH = "true value"


@dataclass(frozen=True, eq=False, kw_only=True)
class Setting:
    """This holds the process, the sample size and what is asked for. It does not say which method works in it."""

    dgp: Dgp
    size: int
    horizons: tuple[int, ...]
    series: int = 0  # This is the position of the scored series in the process.
    target: str = "level"
    origins: int = 1
    window: str = "fixed"
    is_independent: bool = False  # Forecasts start from a second draw of the process.
    has_future: bool = True  # It is false if nothing in the study looks beyond the sample.

    # What the measures need. A method may skip an output that is not wanted.
    wanted: frozenset[Output] = frozenset(Output)
    tails: tuple[float, ...] = ()  # For each prediction interval, this is the probability beyond either limit.
    confidence_levels: tuple[float, ...] = ()  # These are the levels of a statistic's confidence intervals.

    # What the wrappers around an estimator have done to the series.
    earlier: int = 0  # This many values lie before the sample, because `last` has cut them off.
    removed_lags: tuple[int, ...] = ()  # For each lag s here, the series was replaced by xₜ − xₜ₋ₛ.
    is_transformed: bool = False

    @property
    def leads(self) -> int:
        """An estimator forecasts every lead from 1 to this, the longest horizon."""
        return self.horizons[-1]

    @property
    def length(self) -> int:
        """The sample and all its forecasts span this many values."""
        return self.size + self.origins - 1 + self.leads if self.has_future else self.size

    @property
    def from_other_values(self) -> bool:
        """It is true if some forecasts start from other values than those that were fitted."""
        return self.is_independent or (self.origins > 1 and self.window == "fixed")

    @property
    def wants_variances(self) -> bool:
        return bool(self.tails) or Output.SD in self.wanted

    def origins_at(self, horizon: int) -> int:
        """Return how many origins the horizon has. That is fewer than `origins` where a real series ends too soon."""
        if self.dgp.is_random:
            return self.origins
        return min(self.origins, len(self.dgp.readings[0].values) - self.size - horizon + 1)

    @property
    def count(self) -> int:
        """The process has this many series."""
        return self.dgp.series_count

    def positions(self, names: list[str], *keys: str) -> list[int]:
        """Return the positions of the named series, or of all series if none is named."""
        known = self.dgp.series_names
        for name in names:
            if name not in known:
                advice = suggest(name, known) if known else "; only a system has named series"
                raise Invalid(f"the process has no series '{name}'{advice}", *keys)
        if len(set(names)) < len(names):
            raise Invalid("names a series twice", *keys)
        return [known.index(name) for name in names] or list(range(self.count))

    def system_positions(self, names: list[str], *keys: str) -> list[int]:
        """Return `positions`, for a built-in method that models those series together."""
        positions = self.positions(names, *keys)
        if len(positions) > limits.SERIES:
            cause = f"would model {len(positions)} series together, and a built-in method takes at most {limits.SERIES}"
            raise Invalid(f"{cause}; name fewer series, or write the method as a plug-in", *keys)
        return positions

    @property
    def _has_known_moments(self) -> bool:
        return not self.is_transformed and set(self.removed_lags) <= {1}

    def moments(self, difference: int, has_trend: bool = True) -> ProcessMoments | None:
        """Return the true moments of the series, differenced so many times, if it is known to be stationary."""
        theory = self.dgp.theory if has_trend else self.dgp.theory.without_trend()
        return theory.moments(difference + len(self.removed_lags), self.series) if self._has_known_moments else None

    def why_no_moments(self, difference: int) -> str:
        if not self._has_known_moments:
            return "the moments of a transformed or seasonally differenced series are not known"
        return self.dgp.theory.why_no_moments(difference)

    def require_size(self, needed: int, what: str, *keys: str) -> None:
        """Raise `Invalid` if the sample is too short. The message counts the values before any differencing."""
        if self.size < needed:
            lost = sum(self.removed_lags)
            raise Invalid(f"{what} needs a sample size of at least {needed + lost}, not {self.size + lost}", *keys)
