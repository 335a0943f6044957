"""Hold the outcome of one condition on one block, in the forms that measures score."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import reduce
from operator import or_

import numpy as np

from mcsim.base.incidents import Incidents
from mcsim.base.lazy import cached_property
from mcsim.dgps.base import Known
from mcsim.dgps.paths import Paths
from mcsim.dgps.setting import Output
from mcsim.estimators.base import Estimator
from mcsim.estimators.forecast import Forecast, Intervals
from mcsim.estimators.linear import target_coefficients
from mcsim.evaluation import errors, failures, methods
from mcsim.evaluation.condition import Condition
from mcsim.evaluation.draws import Draws
from mcsim.evaluation.errors import Errors
from mcsim.statistics.values import Data, Values


@dataclass(frozen=True)
class Outcome:
    """This is what one condition gave on one block. Each array is computed when a measure first reads it."""

    condition: Condition
    draws: Draws
    forecast: Forecast | None  # It is None for a statistic, and for measures of the process alone.
    find: Callable[[Condition], "Outcome"]  # It returns another condition's outcome on the same block.

    def of(self, estimator: Estimator) -> "Outcome":
        """Return the outcome of another estimator on the same series and target."""
        return self.find(replace(self.condition, estimator=estimator, statistic=None))

    @property
    def baseline(self) -> "Outcome":
        assert self.condition.baseline, "checked with the spec"
        return self.of(self.condition.baseline)

    @property
    def scored(self) -> Paths:
        return self.draws.scored

    @property
    def made(self) -> Forecast:
        assert self.forecast, "a measure of the process asks for no forecast"
        return self.forecast

    # What was forecast, and what happened. Arrays are (origin or fit, horizon, [term,] replication).

    @cached_property
    def forecasts(self) -> np.ndarray:
        return errors.as_target(self.condition, self.scored, self.made.levels)

    @cached_property
    def actuals(self) -> np.ndarray:
        return errors.actuals(self.condition, self.scored)

    @property
    def offset(self) -> float:
        """Adding this to a forecast or an actual value undoes any centring."""
        return self.scored.offset(self.condition.series) if self.condition.target == "level" else 0.0

    def _require(self, output: Output, is_given: bool) -> None:
        """Raise an error that names the mistake if a new measure or estimator lacks an output."""
        if not is_given:
            raise TypeError(
                f"a measure reads the {output} of {type(self.condition.estimator).__name__}, and there is none. "
                f"The measure must list Output.{output.name} in `outputs`, and the estimator must give what it offers"
            )

    @cached_property
    def intervals(self) -> Intervals:
        """These are the limits of the error at every tail that the study asks for."""
        limits = self.made.intervals(self.condition.tails)
        self._require(Output.INTERVALS, limits is not None)
        assert limits
        return Intervals(*(errors.at_horizons(self.condition, side) for side in (limits.lower, limits.upper)))

    @cached_property
    def sds(self) -> np.ndarray:
        """These are the standard deviations that the estimator gives for its own errors."""
        self._require(Output.SD, self.made.variances is not None)
        assert self.made.variances is not None
        return np.sqrt(errors.at_horizons(self.condition, self.made.variances))

    def estimates(self, output: Output) -> np.ndarray:
        self._require(output, output in self.made.estimates)
        by_lead = self.made.estimates[output]
        if output == Output.WEIGHTS:
            by_lead = np.moveaxis(target_coefficients(np.moveaxis(by_lead, 0, 2), self.condition.target), 2, 0)
        return errors.at_horizons(self.condition, by_lead)

    # A statistic.

    @cached_property
    def compared(self) -> list["Outcome"]:
        """These are the outcomes of the estimators that the statistic names."""
        statistic = self.condition.statistic
        return [self.of(estimator) for estimator in statistic.named_parts] if statistic else []

    @property
    def data(self) -> Data:
        condition, compared = self.condition, self.compared
        data = Data(condition, self.draws.streams, self.draws.fitted.system[:, : condition.size])
        if compared:
            data = replace(
                data,
                errors=[self.shared_by(compared, other.realized.mean) for other in compared],
                forecasts=[self.shared_by(compared, other.forecasts + other.offset) for other in compared],
                actuals=self.shared_by(compared, compared[0].actuals + compared[0].offset),
            )
        return data

    @cached_property
    def values(self) -> Values:
        return methods.compute(self.condition, self.data)

    @staticmethod
    def shared_by(outcomes: list["Outcome"], values: np.ndarray) -> np.ndarray:
        """Return values (origin, horizon, replication), with NaN where any of the outcomes is left out."""
        return outcomes[0].masked(values, *outcomes[1:])

    # Errors.

    @property
    def future(self) -> Errors:
        return self.draws.future(self.condition)

    @cached_property
    def realized(self) -> Errors:
        return Errors(self.actuals - self.forecasts)

    @cached_property
    def given_state(self) -> Errors:
        return Errors(self.future.mean - self.forecasts, self.future.variance)

    @cached_property
    def exact(self) -> Errors:
        """These are the errors with as much of their randomness integrated out as is possible."""
        condition, coefficients = self.condition, self.made.coefficients
        if coefficients is not None and condition.is_independent and condition.dgp.theory.is_stationary:
            return errors.on_a_typical_stretch(condition, coefficients)
        return self.given_state

    # Failures.

    @cached_property
    def incidents(self) -> Incidents:
        of_paths = self.draws.fitted.incidents
        if self.condition.dgp.runs_python:
            of_paths |= self.scored.incidents
        if self.condition.statistic:
            return reduce(or_, [of_paths, *(other.incidents for other in self.compared), self.values.incidents])
        return of_paths | self.forecast.incidents if self.forecast else of_paths

    def _sizes(self) -> np.ndarray:
        condition = self.condition
        if condition.statistic:
            return np.where(np.isinf(self.values.value), 0, self.values.value**2)[None]
        if not condition.has_future:
            return self.draws.fitted.system[None, None, condition.series, condition.size - 1] ** 2
        if not self.forecast:
            return errors.actuals(condition, self.draws.fitted) ** 2
        if condition.dgp.traits.future == Known.NOTHING or condition.scoring == "realized":
            return self.realized.squared
        return self.exact.squared

    def _codes(self) -> np.ndarray | None:
        """Return the failure codes that the fits report. A simulated comparison fails with either of its estimators."""
        codes = [other.status for other in self.compared if other.status is not None]
        if codes and self.condition.dgp.is_random:
            worst = reduce(np.maximum, codes)
            return worst if self.condition.statistic_offers.by_horizon else worst.max(axis=1, keepdims=True)
        return failures.fit_codes(self.condition, self.forecast.status if self.forecast else None)

    @cached_property
    def status(self) -> np.ndarray | None:
        """This code (origin, horizon, replication) says why each forecast is left out. It is None if none is.

        A simulated replication fails if any of its origins does. A real series loses only that origin.
        """
        condition = self.condition
        codes = self._codes()
        runs_plugin = any(part.runs_python for part in (condition.dgp, condition.method) if part)
        is_of_sample = condition.statistic and not self.compared  # Then a future that overflows does not matter.
        length = condition.size if is_of_sample else condition.length
        status = failures.status_of(self.draws, length, self._sizes(), codes, self.incidents, runs_plugin)
        if status is None:
            return None
        if not condition.counts_origins:
            return status.max(axis=0, keepdims=True)
        return np.where(np.isnan(self.actuals), failures.BEYOND_THE_DATA, status)

    def left_out(self, *others: "Outcome") -> np.ndarray | None:
        """Return where this outcome, or any of the others, does not count."""
        masks = [outcome.status > 0 for outcome in (self, *others) if outcome.status is not None]
        return np.logical_or.reduce(masks) if masks else None

    def masked(self, scores: np.ndarray, *others: "Outcome") -> np.ndarray:
        """Return the scores (origin, horizon, [term,] replication), with NaN for those that are left out."""
        if (mask := self.left_out(*others)) is None:
            return scores
        return np.where(mask[:, :, None] if scores.ndim == 4 else mask, np.nan, scores)

    def average(self, scores: np.ndarray, *others: "Outcome") -> np.ndarray:
        """Return the mean score over the origins that count for this outcome and the others, or NaN if none does."""
        mask = self.left_out(*others)
        if mask is None or len(mask) == 1:
            mean = scores[:1] if len(scores) == 1 else scores.mean(axis=0, keepdims=True)
            return self.masked(mean, *others)[0]
        counts = ~mask[:, :, None] if scores.ndim == 4 else ~mask
        return np.where(counts, scores, 0).sum(axis=0) / counts.sum(axis=0)
