"""Define the measures of prediction intervals and of predictive distributions."""

from typing import Literal

import numpy as np
from pydantic import Field

from mcsim.base.fields import AnyCase, Ascending, Probability
from mcsim.base.incidents import Incidents
from mcsim.dgps.base import Known
from mcsim.dgps.setting import Output
from mcsim.evaluation.condition import Condition
from mcsim.evaluation.outcome import Outcome
from mcsim.measures.accuracy import mean_absolute_value, normal_cdf, normal_pdf
from mcsim.measures.averages import Loss, OfErrors
from mcsim.measures.base import Columns, Label, Needs

_NO_LIMITS = "Some forecasts have no interval, as too many refits failed. The interval measures count them as failures"


class OfIntervals(Loss):
    """This is a measure of two-sided prediction intervals. By default it has one term for each level."""

    levels: Ascending[Probability] = Field(
        default=[0.95], max_length=100, description="The nominal coverage probabilities. The results give each in `at`."
    )

    @property
    def tails(self) -> list[float]:
        """These are the nominal tail probabilities, one for each level: a level of 0.9 gives 0.05."""
        return [(1 - level) / 2 for level in self.levels]

    @property
    def needs(self) -> Needs:
        return Needs((Output.INTERVALS,), tuple(self.tails))

    def terms(self, condition: Condition) -> list[Label]:
        return [(None, level) for level in self.levels]

    def limits(self, outcome: Outcome) -> tuple[np.ndarray, np.ndarray]:
        """Return the lower and the upper limits, each (origin, horizon, level, replication).

        They are on the scale of `outcome.actuals`. At level 1 − α they are the quantiles α/2 and 1 − α/2. In
        general they are the quantiles p and 1 − p, for each p in `self.tails`.
        """
        lower, upper = self.stacked_error_limits(outcome)
        return outcome.forecasts[:, :, None] + lower, outcome.forecasts[:, :, None] + upper

    def error_limits(self, outcome: Outcome) -> list[tuple[np.ndarray, np.ndarray]]:
        """Return each level's limits for the error, actual − forecast, as (origin or 1, horizon, replication or 1)."""
        positions = [outcome.condition.tails.index(tail) for tail in self.tails]
        return [(outcome.intervals.lower[:, :, i], outcome.intervals.upper[:, :, i]) for i in positions]

    def stacked_error_limits(self, outcome: Outcome) -> list[np.ndarray]:
        """Return the lower and the upper `error_limits`, each as (origin or 1, horizon, level, replication or 1)."""
        return [np.stack(side, axis=2) for side in zip(*self.error_limits(outcome), strict=True)]

    def _lacks_limits(self, outcome: Outcome) -> np.ndarray:
        """Mark the forecasts that have no interval because refits failed, as (origin, horizon, level, replication)."""
        counts = np.broadcast_to(True if outcome.status is None else outcome.status == 0, outcome.forecasts.shape)
        return np.stack([np.isnan(lower + upper) & counts for lower, upper in self.error_limits(outcome)], axis=2)

    def unscorable(self, outcome: Outcome) -> np.ndarray:
        return self._lacks_limits(outcome).repeat(len(self.terms(outcome.condition)) // len(self.levels), axis=2)

    def scored(self, outcome: Outcome) -> tuple[Columns, Incidents]:
        may_lack = any(np.isnan(lower + upper).any() for lower, upper in self.error_limits(outcome))
        is_lacking = may_lack and self._lacks_limits(outcome)[..., : outcome.draws.streams.count].any()
        return self.columns(outcome), Incidents(notices=frozenset([_NO_LIMITS] if is_lacking else []))


class WithSide(OfIntervals):
    """This measure also takes one-sided intervals. Its `losses` must then use only the limit that `side` names."""

    side: AnyCase[Literal["both", "upper", "lower"]] = Field(
        default="both",
        description="`both` is a two-sided interval. An `upper` interval has only an upper limit, and a `lower` one "
        "only a lower limit.",
    )

    @property
    def tails(self) -> list[float]:
        sides = 2 if self.side == "both" else 1
        return [min((1 - level) / sides, 1 - 1e-16) for level in self.levels]


class AgainstErrors(OfErrors, WithSide):
    """This measure compares the limits of an interval with the error."""

    exact_needs = Known.GAUSSIAN

    def margin(self, outcome: Outcome, limit: np.ndarray, side: str) -> tuple[np.ndarray, np.ndarray | None]:
        """Return the margin by which the error is inside a limit. It is negative if the error is outside.

        Exact scoring gives the margin's mean and standard deviation. Realized scoring gives its value and None.
        """
        is_exact = self.is_exact(outcome.condition)
        errors = outcome.given_state if is_exact else outcome.realized
        return (limit - errors.mean if side == "upper" else errors.mean - limit), (errors.sd if is_exact else None)

    def holds(self, outcome: Outcome, limit: np.ndarray, side: str) -> np.ndarray:
        """Return the probability that the error is inside a limit. Realized scoring gives 0 or 1."""
        margin, sd = self.margin(outcome, limit, side)
        return np.heaviside(margin, 1) if sd is None else normal_cdf(margin / sd)

    @property
    def sides(self) -> list[str]:
        return ["lower", "upper"] if self.side == "both" else [self.side]


class Coverage(AgainstErrors):
    """The probability that the prediction interval contains the actual value."""

    bounded = True

    def losses(self, outcome: Outcome) -> np.ndarray:
        shares = []
        for lower, upper in self.error_limits(outcome):
            under = 1 if self.side == "lower" else self.holds(outcome, upper, "upper")
            over = 1 if self.side == "upper" else self.holds(outcome, lower, "lower")
            shares.append(np.asarray(under + over - 1))
        return np.stack(shares, axis=2)


class MissRate(AgainstErrors):
    """The probabilities that the actual value falls `below` the prediction interval, and `above` it."""

    bounded = True

    def terms(self, condition: Condition) -> list[Label]:
        return [("below" if side == "lower" else "above", level) for level in self.levels for side in self.sides]

    def losses(self, outcome: Outcome) -> np.ndarray:
        limits = [(side, pair[side == "upper"]) for pair in self.error_limits(outcome) for side in self.sides]
        return np.stack([1 - self.holds(outcome, limit, side) for side, limit in limits], axis=2)


class IntervalScore(AgainstErrors):
    """Winkler's (1972) score: the width, plus 2/α times the distance from the interval to a value outside it.

    Here α is 1 − level, and lower is better. For one side, the factor is 1/α, and the width is measured from the
    actual value to the limit.
    """

    def _side_score(self, outcome: Outcome, limit: np.ndarray, side: str, tail: float) -> np.ndarray:
        margin, sd = self.margin(outcome, limit, side)
        if sd is None:
            return margin + np.maximum(-margin, 0) / tail
        return margin + (sd * normal_pdf(margin / sd) - margin * normal_cdf(-margin / sd)) / tail

    def losses(self, outcome: Outcome) -> np.ndarray:
        scores = []
        for pair, tail in zip(self.error_limits(outcome), self.tails, strict=True):
            by_side = [self._side_score(outcome, pair[side == "upper"], side, tail) for side in self.sides]
            scores.append(np.sum(by_side, axis=0))
        return np.stack(scores, axis=2)


class IntervalWidth(WithSide):
    """The mean width of the prediction interval. For a one-sided one, it is the distance from forecast to limit."""

    def losses(self, outcome: Outcome) -> np.ndarray:
        lower, upper = self.stacked_error_limits(outcome)
        return {"both": upper - lower, "upper": upper, "lower": -lower}[self.side]


class Crps(OfErrors, Loss):
    """The continuous ranked probability score of a normal forecast distribution. Lower is better.

    For X ~ N(f, s²), the score is E|X − actual| − s/√π.
    """

    exact_needs = Known.GAUSSIAN
    outputs = (Output.SD,)

    def losses(self, outcome: Outcome) -> np.ndarray:
        # X − actual is normal, and with exact scoring its variance includes that of the future.
        errors = outcome.given_state if self.is_exact(outcome.condition) else outcome.realized
        sd = np.sqrt(np.maximum(outcome.sds**2 + errors.variance, 1e-300))
        return mean_absolute_value(errors.mean, sd) - outcome.sds / np.sqrt(np.pi)
