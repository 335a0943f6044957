"""What the engine asks of an estimator."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import ClassVar, Literal, NamedTuple

import numpy as np
from pydantic import Field

from mcsim import kernels
from mcsim.base.errors import Invalid
from mcsim.base.fields import AnyCase, Model, Name, Number
from mcsim.conditions import Condition
from mcsim.dgps.base import Dgp, Paths
from mcsim.kernels.streams import Streams

SHOWN_WEIGHTS = 10  # of a rule that weighs the whole sample


class Window(NamedTuple):
    """Forecast from values[start:origin], then from one value more, `origins` times in all."""

    start: int
    origin: int
    origins: int = 1


@dataclass
class Fit:
    """A fitted block. Arrays end in the replication axis, and a lead axis may have length 1 for "all"."""

    forecast: Callable[[Paths, Window], np.ndarray]  # (origin, lead, replication), of the level
    rules: np.ndarray | None = None  # (lead, intercept and weights, replication), if the rule is short
    status: np.ndarray | None = None  # (lead, replication); a NaN forecast needs no code of its own
    orders: np.ndarray | None = None  # (lead, term, replication)
    residual_variance: np.ndarray | None = None  # (lead, replication)
    parameters: np.ndarray | None = None  # (lead, term, replication)
    variance: Callable[[Paths, Window, str], np.ndarray] | None = None  # what an interval takes for the MSFE
    errors: dict[int, str] | None = None  # tracebacks from a user's code, by column
    members: list["Fit"] = field(default_factory=list)  # fits that this one is made of

    def parts(self) -> list["Fit"]:
        """This fit and all those whose failure is its own."""
        return [self, *(part for member in self.members for part in member.parts())]


def rule_fit(rules: np.ndarray) -> Fit:
    return Fit(lambda paths, window: kernels.rules.apply(rules, paths.values, window.origin, window.origins), rules)


def each_origin(forecast: Callable[[np.ndarray], np.ndarray]) -> Callable[[Paths, Window], np.ndarray]:
    """A `Fit.forecast` from a function of all the values up to one origin."""
    return lambda paths, window: np.array(
        [forecast(paths.values[window.start : window.origin + shift]) for shift in range(window.origins)]
    )


@dataclass
class Sample:
    """A block of samples, (time, replication), with the fits already made on it."""

    values: np.ndarray
    horizons: tuple[int, ...]
    dgp: Dgp
    streams: Streams
    _fits: dict[str, Fit] = field(default_factory=dict)

    @property
    def leads(self) -> int:
        return self.horizons[-1]

    def fit(self, estimator: "Estimator") -> Fit:
        if estimator.key not in self._fits:
            self._fits[estimator.key] = estimator.estimate(self)
        return self._fits[estimator.key]

    def release(self, shared: set[str]) -> None:
        self._fits = {key: fit for key, fit in self._fits.items() if key in shared}


class Estimator(Model):
    """A forecasting method."""

    type: str
    baseline: Name | None = Field(default=None, description="Its own baseline, in place of the spec's.")
    target: AnyCase[Literal["level", "difference"]] | None = Field(
        default=None, description="Its own target, in place of the evaluation's."
    )
    attributes: dict[Name, Number] = Field(default={}, description="Numbers that describe it, for use in formulas.")

    labels = frozenset({"baseline", "target", "attributes"})
    has_residual_variance: ClassVar[bool] = False
    has_intervals: ClassVar[bool] = False

    def estimate(self, sample: Sample) -> Fit:
        raise NotImplementedError

    def check(self, condition: Condition) -> None:
        """Raise `Invalid` unless this estimator can be used in the condition."""

    def notices(self, condition: Condition) -> list[tuple[str, str]]:
        """What the user should know about using it in the condition: each concern, with its particulars."""
        return []

    def cost(self, size: int, leads: int) -> float:
        """A first guess at the seconds per fit, which sizes chunks until some have been timed."""
        return 2e-9 * size

    @property
    def members(self) -> list["Estimator"]:
        """The estimators that it is made of."""
        return []

    # What its fits offer to measures.

    def weight_count(self, size: int) -> int | None:
        """How many weights its rule shows; None if its forecast is not linear in the series."""
        return None

    @property
    def order_ranges(self) -> dict[str | None, range]:
        return {}

    @property
    def parameter_names(self) -> list[str]:
        return []

    @property
    def has_moments(self) -> bool:
        """False if its estimates are known to have no finite mean."""
        return True


def require_size(condition: Condition, needed: int, what: str, *keys: str) -> None:
    if condition.size < needed:
        raise Invalid(f"{what} needs a sample size of at least {needed}, not {condition.size}", *keys)
