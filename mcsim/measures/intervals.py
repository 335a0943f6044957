"""Prediction intervals, each a lower and an upper limit."""

from typing import Literal

import numpy as np
from pydantic import Field

from mcsim.base.fields import AnyCase, Ascending, Probability
from mcsim.base.incidents import Incidents
from mcsim.dgps.base import Known
from mcsim.evaluation.condition import Condition
from mcsim.evaluation.outcome import Outcome
from mcsim.measures.accuracy import normal_cdf, normal_pdf
from mcsim.measures.base import Average, Columns, Label, OfErrors, estimator_of

_NO_LIMITS = "Some forecasts have no interval, as too many refits failed. They are failures of the interval measures"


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

    def unscorable(self, outcome: Outcome) -> np.ndarray:
        return outcome.lacks_limits

    def scored(self, outcome: Outcome) -> tuple[Columns, Incidents]:
        is_lacking = outcome.lacks_limits[..., : outcome.draws.streams.count].any()
        return self.columns(outcome), Incidents(notices=frozenset([_NO_LIMITS] if is_lacking else []))

    def limits(self, outcome: Outcome) -> list[tuple[np.ndarray, np.ndarray]]:
        """For each level, the lower and the upper limit of the error."""
        positions = [outcome.condition.tails.index(tail) for tail in self.tails]
        return [(outcome.intervals.lower[:, :, i], outcome.intervals.upper[:, :, i]) for i in positions]


class AgainstErrors(OfErrors, OfIntervals):
    exact_needs = Known.GAUSSIAN

    def margin(self, outcome: Outcome, limit: np.ndarray, side: str) -> tuple[np.ndarray, np.ndarray | None]:
        """How far the error is on the right side of a limit: the mean and sd of that, or its realized value."""
        is_exact = self.is_exact(outcome.condition)
        errors = outcome.given_state if is_exact else outcome.realized
        return (limit - errors.mean if side == "upper" else errors.mean - limit), (errors.sd if is_exact else None)

    def holds(self, outcome: Outcome, limit: np.ndarray, side: str) -> np.ndarray:
        """The chance that the error is on the right side of a limit; 0 or 1, if scoring is realized."""
        margin, sd = self.margin(outcome, limit, side)
        return np.heaviside(margin, 1) if sd is None else normal_cdf(margin / sd)

    @property
    def sides(self) -> list[str]:
        return ["lower", "upper"] if self.side == "both" else [self.side]


class Coverage(AgainstErrors):
    """How often the prediction interval holds the actual value."""

    bounded = True

    def scores(self, outcome: Outcome) -> np.ndarray:
        shares = []
        for lower, upper in self.limits(outcome):
            under = 1 if self.side == "lower" else self.holds(outcome, upper, "upper")
            over = 1 if self.side == "upper" else self.holds(outcome, lower, "lower")
            shares.append(self.average(outcome, np.asarray(under + over - 1)))
        return np.stack(shares, axis=1)


class MissRate(AgainstErrors):
    """How often the actual value falls `below` the prediction interval, and how often `above` it."""

    bounded = True

    def terms(self, condition: Condition) -> list[Label]:
        return [("below" if side == "lower" else "above", level) for level in self.levels for side in self.sides]

    def scores(self, outcome: Outcome) -> np.ndarray:
        limits = [(side, pair[side == "upper"]) for pair in self.limits(outcome) for side in self.sides]
        return np.stack([self.average(outcome, 1 - self.holds(outcome, limit, side)) for side, limit in limits], axis=1)


class IntervalScore(AgainstErrors):
    """Winkler's (1972) score: the width, plus the distance by which a limit is missed over the chance meant for that.

    Lower is better. For one side, the width is from the actual value to the limit.
    """

    def _side_score(self, outcome: Outcome, limit: np.ndarray, side: str, tail: float) -> np.ndarray:
        margin, sd = self.margin(outcome, limit, side)
        if sd is None:
            return margin + np.maximum(-margin, 0) / tail
        return margin + (sd * normal_pdf(margin / sd) - margin * normal_cdf(-margin / sd)) / tail

    def scores(self, outcome: Outcome) -> np.ndarray:
        scores = []
        for pair, tail in zip(self.limits(outcome), self.tails, strict=True):
            by_side = [self._side_score(outcome, pair[side == "upper"], side, tail) for side in self.sides]
            scores.append(self.average(outcome, np.sum(by_side, axis=0)))
        return np.stack(scores, axis=1)


class IntervalWidth(OfIntervals):
    """The interval's mean width; for one side, the distance from the forecast to the limit."""

    def scores(self, outcome: Outcome) -> np.ndarray:
        widths = []
        for lower, upper in self.limits(outcome):
            width = {"both": upper - lower, "upper": upper, "lower": -lower}[self.side]
            widths.append(self.average(outcome, width))
        return np.stack(widths, axis=1)
