"""Define the interface that every estimator meets."""

from abc import abstractmethod
from dataclasses import dataclass, field
from typing import Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from mcsim.base import limits
from mcsim.base.errors import Invalid, suggest
from mcsim.base.fields import AnyCase, Differences, Name, SampleSize, Whole
from mcsim.dgps.method import Method, Workload
from mcsim.dgps.setting import Output, Setting
from mcsim.estimators.forecast import Forecast
from mcsim.estimators.linear import Summation
from mcsim.estimators.offers import Offers
from mcsim.estimators.sample import Sample

SHOWN_WEIGHTS = 10  # A forecast that weighs the whole sample shows only this many of its weights.


class Estimator(Method):
    """This is a forecasting method, as the engine sees it.

    A new method derives from `SimpleEstimator`, which is right at every origin by construction. Derive from this
    class only to forecast all origins in one step, or to combine other estimators. The options below are put around
    any estimator by wrappers.py, so a method does nothing to support them.
    """

    baseline: Name | None = Field(
        default=None, description="This estimator is compared with this baseline, in place of the spec's baseline."
    )
    target: AnyCase[Literal["level", "difference"]] | None = Field(
        default=None, description="This estimator forecasts this target, in place of the evaluation's target."
    )
    last: SampleSize | None = Field(
        default=None,
        description="The fit uses only this many of the latest values. Each fit in a `holdout` uses at most as many.",
    )
    interval: AnyCase[str] = Field(
        default="plug_in",
        json_schema_extra={"enum": ["plug_in", "empirical"]},
        description="`plug_in` gives the method's own intervals, if it has any. `empirical` takes quantiles of its "
        "past errors.",
    )
    holdout: SampleSize | None = Field(
        default=None,
        description="The method forecasts this many of the last values in the sample, each from a fit on earlier "
        "values. These forecasts give its past errors. Without a holdout, `empirical` uses the errors of "
        "one fit within the sample.",
    )
    transform: AnyCase[Literal["none", "log", "sqrt"]] = Field(
        default="none",
        description="The method fits the transformed values, and its forecasts and limits are transformed back. "
        "`empirical` intervals use errors in the units of the data.",
    )
    seasonal_difference: Whole | None = Field(
        default=None,
        ge=2,
        le=limits.PROCESS_LAGS,
        description="This is a period s. The method fits xₜ − xₜ₋ₛ, and its forecasts are added back.",
    )
    difference: Differences = Field(
        default=0,
        description="The method fits the series differenced this many times, and its forecasts are summed back.",
    )

    label_keys = frozenset({"baseline", "target", "attributes"})
    differences_itself: ClassVar[bool] = False  # It then needs no wrapper for `difference`.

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
            users = "`interval: empirical`, a combination's estimated weights, and a plug-in that takes `past_errors`"
            raise Invalid(f"is only for {users}", "holdout")
        return self

    @property
    def needs_holdout(self) -> bool:
        return False

    @property
    def also_fits(self) -> str | None:
        """This is the key of another estimator whose fit is a part of this one's, if there is such an estimator."""
        return None

    @abstractmethod
    def predict(self, sample: Sample) -> Forecast:
        """Fit on the sample, and forecast every lead from the history at each of the sample's origins."""

    def offers(self, setting: Setting) -> Offers:
        """Say what `predict` gives besides forecasts."""
        return Offers()

    def workload(self, setting: Setting) -> Workload:
        return Workload(seconds=2e-9 * setting.size)

    def forecast_of(self, sample: Sample) -> Forecast:
        """Return what `predict` gives. It is computed once, however many conditions ask for it."""
        forecast = sample.shared(self.key, sample.setting.series, lambda: self.predict(sample))
        if forecast.levels.shape != (wanted := (len(sample.origins), sample.leads, sample.width)):
            cause = f"must return forecasts (origin, lead, replication) of shape {wanted}, not {forecast.levels.shape}"
            raise TypeError(f"{type(self).__name__}.predict {cause}; `SimpleEstimator` takes care of the origins")
        return forecast


@dataclass(frozen=True)
class Fit:
    """This holds what a `SimpleEstimator` has estimated. Only `state` is required."""

    state: Any  # `forecast_from` is handed this.
    status: np.ndarray | None = None  # (lead or 1, replication) holds failure codes. A NaN forecast needs none.
    estimates: dict[Output, np.ndarray] = field(default_factory=dict)  # Each is (lead or 1, term, replication).

    # Normal intervals need both of these.
    shock_variance: np.ndarray | None = None  # (replication)
    psi_weights: np.ndarray | None = None  # (lead, replication) holds the responses ψ₀ = 1, ψ₁, … to a shock.


class SimpleEstimator(Estimator):
    """This is an estimator in two steps: estimate once on a window, and then forecast from any history.

    Every array has the replications on its last axis, and each replication's result depends on its own column alone.
    """

    @abstractmethod
    def estimate(self, values: np.ndarray, setting: Setting) -> Fit:
        """Estimate the parameters from the window (time, replication). Do not forecast here."""

    @abstractmethod
    def forecast_from(self, state: Any, history: np.ndarray, setting: Setting) -> np.ndarray:
        """Return forecasts (lead, replication) of the `setting.leads` values after `history` (time, replication).

        The history begins where the window does. It is longer than the window at the later origins of a fixed
        window, and it is another series altogether on an independent sample.
        """

    def predict(self, sample: Sample) -> Forecast:
        # The method gets copies, since other estimators share the paths.
        setting, fit = sample.setting, self.estimate(sample.values.copy(), sample.setting)
        self._check(fit, sample)
        histories = (sample.history[sample.start : origin].copy() for origin in sample.origins)
        levels = np.array([self.forecast_from(fit.state, history, setting) for history in histories])
        self._check_shape(
            "forecast_from must return (lead, replication)", np.asarray(levels[0]), (sample.leads, sample.width)
        )
        estimates = {name: values[None] for name, values in fit.estimates.items()}
        if sample.weight_count is not None:
            estimates[Output.WEIGHTS] = self._weights(fit, sample)[None]
        variances = None
        if setting.wants_variances and fit.psi_weights is not None and fit.shock_variance is not None:
            variances = Summation.of(setting).error_variances(fit.psi_weights, fit.shock_variance)[None]
        status = None if fit.status is None else fit.status[None]
        return Forecast(levels, status=status, variances=variances, estimates=estimates)

    def _check_shape(self, rule: str, array: np.ndarray | None, *shapes: tuple[int, ...]) -> None:
        if array is not None and np.shape(array) not in shapes:
            raise TypeError(f"{type(self).__name__}.{rule}, which is {shapes[0]} here, and not {np.shape(array)}")

    def _check(self, fit: Fit, sample: Sample) -> None:
        """Name a mistake in `estimate` at once. NumPy would broadcast some wrong shapes into wrong numbers."""
        if not isinstance(fit, Fit):
            raise TypeError(f"{type(self).__name__}.estimate must return a `Fit`, and not {type(fit).__name__}")
        by_lead, width = (sample.leads, sample.width), sample.width
        self._check_shape("estimate must give `status` as (lead or 1, replication)", fit.status, by_lead, (1, width))
        self._check_shape("estimate must give `psi_weights` as (lead, replication)", fit.psi_weights, by_lead)
        self._check_shape("estimate must give `shock_variance` as (replication)", fit.shock_variance, (width,))
        for output, values in fit.estimates.items():
            offers = self.offers(sample.setting)
            terms = {Output.ORDERS: len(offers.orders), Output.PARAMETERS: len(offers.parameters)}.get(output, 1)
            rule = f"estimate must give the {output} as (lead or 1, term that it offers, replication)"
            self._check_shape(rule, values, (sample.leads, terms, width), (1, terms, width))

    def _weights(self, fit: Fit, sample: Sample) -> np.ndarray:
        """Find a linear forecast's coefficients (lead, 1 + lags, replication) from its responses to single values."""
        intercept = self.forecast_from(fit.state, np.zeros_like(sample.values), sample.setting)
        coefficients = [intercept]
        for lag in range(1, (sample.weight_count or 0) + 1):
            impulse = np.zeros_like(sample.values)
            impulse[:] = np.c_[len(impulse) : 0 : -1] == lag
            coefficients.append(self.forecast_from(fit.state, impulse, sample.setting) - intercept)
        return np.stack(coefficients, axis=1)
