"""What an estimator is given, and what it must do."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import ClassVar, Literal, Protocol, Self

import numpy as np
from pydantic import Field

from mcsim import kernels
from mcsim.base.fields import AnyCase, Model, Name, Number
from mcsim.dgps.paths import Paths
from mcsim.dgps.setting import Setting
from mcsim.estimators.forecast import WEIGHTS, Forecast
from mcsim.kernels.streams import Streams

SHOWN_WEIGHTS = 10  # of a rule that weighs the whole sample


class BothPaths(Protocol):
    @property
    def fitted(self) -> Paths: ...

    @property
    def scored(self) -> Paths:
        """The same paths, unless the evaluation draws independent ones."""


@dataclass(frozen=True)
class Sample:
    """A block of replications: fit on times `start` … `stop` − 1, and forecast after each of the `origins`.

    Unless `window` is fixed, that is only the first origin's window, and each further one has a fit of its own.
    """

    setting: Setting
    streams: Streams
    paths: BothPaths
    start: int
    stop: int
    origins: range  # each is a count of values
    weight_count: int | None = None  # how many weights of a linear forecast are wanted, if any are
    window: str = "fixed"
    made: dict[tuple, Forecast] = field(default_factory=dict)  # those that several conditions ask for

    @property
    def leads(self) -> int:
        return self.setting.leads

    @property
    def width(self) -> int:
        return self.streams.width

    @property
    def values(self) -> np.ndarray:
        """The series to fit, (time, replication)."""
        return self.paths.fitted.system[self.setting.series, self.start : self.stop]

    @property
    def history(self) -> np.ndarray:
        """The whole series to forecast from; at an origin, only history[:origin] may be used."""
        return self.paths.scored.system[self.setting.series]

    def forecast(self, estimator: "Estimator") -> Forecast:
        setting = self.setting
        asked = (setting.series, setting.target, setting.leads, setting.tails, self.weight_count)
        key = (estimator.key, *asked, self.start, self.stop, self.origins, self.window)
        if key not in self.made:
            self.made[key] = estimator.predict(self)
        return self.made[key]

    def by_fit(self, values: np.ndarray) -> np.ndarray:
        """An array whose last axis holds the fits side by side, with a first axis for them."""
        if values.shape[-1] <= self.width:
            return values[None]
        return np.moveaxis(values.reshape(*values.shape[:-1], -1, self.width), -2, 0)

    def by_rules(self, rules: np.ndarray) -> Forecast:
        """From linear rules, (lead, intercept and weights, replication); of one fit, or of one for each origin."""
        estimates = {} if self.weight_count is None else {WEIGHTS: self.by_fit(rules)}
        if rules.shape[-1] > self.width:
            return Forecast(kernels.windows.apply_rules(rules, self.history, self.origins.start), estimates=estimates)
        levels = kernels.rules.apply(rules, self.history, self.origins.start, len(self.origins))
        return Forecast(levels, estimates=estimates, rules=rules)

    def by_filter(self, predict: Callable[[np.ndarray], np.ndarray]) -> Forecast:
        """From a linear function of all the values up to an origin."""
        levels = np.array([predict(self.history[self.start : origin]) for origin in self.origins])
        if self.weight_count is None:
            return Forecast(levels)
        impulse = np.zeros_like(self.values)
        weights = [predict(impulse)]
        for lag in range(1, self.weight_count + 1):
            impulse[:] = np.c_[len(impulse) : 0 : -1] == lag
            weights.append(predict(impulse) - weights[0])
        return Forecast(levels, estimates={WEIGHTS: np.stack(weights, axis=1)[None]})


def with_estimates(sample: Sample, forecast: Forecast, estimates: dict[str, np.ndarray]) -> Forecast:
    """Add estimates, each (lead, term, replication)."""
    by_fit = {name: sample.by_fit(values) for name, values in estimates.items()}
    return replace(forecast, estimates=forecast.estimates | by_fit)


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

    def predict(self, sample: Sample) -> Forecast:
        """Fit, and forecast. Intervals are wanted if the setting has `tails`."""
        raise NotImplementedError

    def description(self) -> str:
        """The method in words."""
        raise NotImplementedError

    def check(self, setting: Setting) -> None:
        """Raise `Invalid` unless this estimator can be used in the setting."""

    def notices(self, setting: Setting) -> list[tuple[str, str]]:
        """What the user should know about using it in the setting: each concern, with its particulars."""
        return []

    def tried(self, setting: Setting) -> Self:
        """Itself, knowing what it offers to measures. Only a plug-in has to be run to find that out."""
        return self

    def context(self, setting: Setting) -> object:
        """What its forecasts depend on, besides its own settings and the sample."""
        return None

    def windows_at_once(self, setting: Setting, window: str) -> int:
        """How many rolling or expanding windows one `Sample` may hold."""
        return 1

    def cost(self, size: int, leads: int) -> float:
        """A first guess at the seconds per fit, which sizes chunks until some have been timed."""
        return 2e-9 * size

    @property
    def members(self) -> list["Estimator"]:
        """The estimators that it is made of."""
        return []

    # What it offers to measures.

    def why_no_intervals(self, setting: Setting) -> str | None:
        return self.lacking("intervals")

    def lacking(self, what: str) -> str:
        return f"the estimator gives no {what}"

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
