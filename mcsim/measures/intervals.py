"""Prediction intervals, each a lower and an upper limit."""

from typing import Literal

import numpy as np
from pydantic import Field

from mcsim.base.fields import AnyCase, Ascending, Probability
from mcsim.dgps.base import Known
from mcsim.evaluation.condition import Condition
from mcsim.evaluation.outcome import Outcome
from mcsim.measures.accuracy import normal_cdf
from mcsim.measures.base import Average, Label, OfErrors, estimator_of


class OfIntervals(Average):
    levels: Ascending[Probability] = Field(
        default=[0.95], max_length=100, description="Nominal levels, reported in `at`."
    )
    side: AnyCase[Literal["both", "upper", "lower"]] = Field(
        default="both", description="`upper` has only an upper limit, and `lower` only a lower one."
    )

    of_fit = True

    @property
    def tails(self) -> list[float]:
        sides = 2 if self.side == "both" else 1
        return [min((1 - level) / sides, 1 - 1e-16) for level in self.levels]

    def obstacle(self, condition: Condition) -> str | None:
        return estimator_of(condition).why_no_intervals(condition)

    def terms(self, condition: Condition) -> list[Label]:
        return [(None, level) for level in self.levels]

    def limits(self, outcome: Outcome) -> list[tuple[np.ndarray, np.ndarray]]:
        """For each level, the lower and the upper limit of the error."""
        positions = [outcome.condition.tails.index(tail) for tail in self.tails]
        return [(outcome.intervals.lower[:, :, i], outcome.intervals.upper[:, :, i]) for i in positions]


class Coverage(OfErrors, OfIntervals):
    """How often the prediction interval holds the actual value."""

    exact_needs = Known.GAUSSIAN
    bounded = True

    def holds(self, outcome: Outcome, limit: np.ndarray, side: str) -> np.ndarray:
        """The chance that the error is on the right side of a limit; 0 or 1, if scoring is realized."""
        is_exact = self.is_exact(outcome.condition)
        errors = outcome.given_state if is_exact else outcome.realized
        margin = limit - errors.mean if side == "upper" else errors.mean - limit
        return normal_cdf(margin / errors.sd) if is_exact else np.heaviside(margin, 1)

    def scores(self, outcome: Outcome) -> np.ndarray:
        shares = []
        for lower, upper in self.limits(outcome):
            under = 1 if self.side == "lower" else self.holds(outcome, upper, "upper")
            over = 1 if self.side == "upper" else self.holds(outcome, lower, "lower")
            shares.append(outcome.average(np.asarray(under + over - 1)))
        return np.stack(shares, axis=1)


class IntervalWidth(OfIntervals):
    """The interval's mean width; for one side, the distance from the forecast to the limit."""

    def scores(self, outcome: Outcome) -> np.ndarray:
        widths = []
        for lower, upper in self.limits(outcome):
            width = {"both": upper - lower, "upper": upper, "lower": -lower}[self.side]
            widths.append(outcome.average(width))
        return np.stack(widths, axis=1)
