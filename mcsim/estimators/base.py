"""What an estimator is given, and what it must do."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Literal, Protocol, Self, TypeVar

import numpy as np
from pydantic import Field, field_validator, model_validator

from mcsim import kernels
from mcsim.base.errors import Invalid, suggest
from mcsim.base.fields import AnyCase, Name, SampleSize
from mcsim.dgps.method import Method
from mcsim.dgps.paths import Paths
from mcsim.dgps.setting import Setting
from mcsim.estimators.forecast import WEIGHTS, Forecast
from mcsim.kernels.streams import Streams

SHOWN_WEIGHTS = 10  # of a rule that weighs the whole sample

T = TypeVar("T")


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
    made: dict[tuple, Any] = field(default_factory=dict)  # what several conditions ask for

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

    def latest(self, series: list[int], origin: int, count: int, difference: int = 0) -> np.ndarray:
        """The last values, or differences, that a forecast at the origin may start from: (series, time, …)."""
        return np.diff(self.paths.scored.system[series, origin - count - difference : origin], difference, axis=1)

    def shared(self, estimator: "Estimator", what: object, make: Callable[[], T]) -> T:
        """Made once for all the conditions that ask the estimator for the same thing on this sample."""
        setting = self.setting
        asked = (what, setting.target, setting.leads, setting.tails, self.weight_count)
        key = (estimator.key, *asked, self.start, self.stop, self.origins, self.window)
        if key not in self.made:
            self.made[key] = make()
        return self.made[key]

    def forecast(self, estimator: "Estimator") -> Forecast:
        return self.shared(estimator, self.setting.series, lambda: estimator.predict(self))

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


class Estimator(Method):
    """A forecasting method."""

    baseline: Name | None = Field(default=None, description="Its own baseline, in place of the spec's.")
    target: AnyCase[Literal["level", "difference"]] | None = Field(
        default=None, description="Its own target, in place of the evaluation's."
    )
    last: SampleSize | None = Field(default=None, description="Fit on only this many of the latest values.")
    interval: AnyCase[str] = Field(
        default="plug_in",
        json_schema_extra={"enum": ["plug_in", "empirical"]},
        description="`plug_in` is the method's own, if it has one. `empirical` takes quantiles of its past errors.",
    )
    holdout: SampleSize | None = Field(
        default=None,
        description="Take past errors from forecasts of this many last values, each from a fit on those before it. "
        "If absent, `empirical` takes the fit's errors within the sample.",
    )

    label_keys = frozenset({"baseline", "target", "attributes"})

    @field_validator("interval")
    @classmethod
    def _has_such_an_interval(cls, kind: str) -> str:
        choices: Any = cls.model_fields["interval"].json_schema_extra
        if kind not in choices["enum"]:
            raise ValueError(f"unknown value '{kind}'{suggest(kind, choices['enum'])}")
        return kind

    @model_validator(mode="after")
    def _holdout_is_used(self) -> Self:
        if self.holdout and self.interval != "empirical" and not self.needs_holdout:
            raise Invalid("is only for `interval: empirical`, and for a combination's estimated weights", "holdout")
        return self

    @property
    def needs_holdout(self) -> bool:
        return False

    def predict(self, sample: Sample) -> Forecast:
        """Fit, and forecast. Intervals are wanted if the setting has `tails`."""
        raise NotImplementedError

    def notices(self, setting: Setting) -> list[tuple[str, str]]:
        """What the user should know about using it in the setting: each concern, with its particulars."""
        return []

    def windows_at_once(self, setting: Setting, window: str) -> int:
        """How many rolling or expanding windows one `Sample` may hold."""
        return 1

    def cost(self, size: int, leads: int) -> float:
        """A first guess at the seconds per fit, which sizes chunks until some have been timed."""
        return 2e-9 * size

    @property
    def memory(self) -> int | None:
        """How many of the latest values a forecast starts from, if that is a fixed few."""
        return None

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

    def parameter_names(self, setting: Setting) -> list[str]:
        return []

    @property
    def has_residual_variance(self) -> bool:
        return False

    @property
    def has_intercept(self) -> bool:
        return getattr(self, "intercept", True)

    @property
    def has_moments(self) -> bool:
        """False if its estimates are known to have no finite mean."""
        return True
