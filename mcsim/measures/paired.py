"""An estimator against its baseline, on the replications in which both succeeded."""

from typing import ClassVar

import numpy as np
from pydantic import Field

from mcsim.conditions import Condition
from mcsim.measures.base import Average, Label, Moments, OfErrors, Row
from mcsim.measures.outcome import Outcome, over_origins
from mcsim.spec.fields import Probability, Replications

# These are too plain to need a notice.
NO_BASELINE = "it needs a `baseline`"
OWN_BASELINE = "the estimator is its own baseline"


class Paired(OfErrors, Average):
    paired = True

    against_itself: ClassVar[bool] = False

    def obstacle(self, condition: Condition) -> str | None:
        if not (condition.estimator and condition.baseline):
            return NO_BASELINE
        if condition.estimator.key == condition.baseline.key and not self.against_itself:
            return OWN_BASELINE
        return None


class MsfeRatio(Paired):
    """MSFE over the baseline's MSFE, with the MCSE of a paired ratio."""

    against_itself = True

    def scores(self, outcome: Outcome) -> tuple[np.ndarray, np.ndarray]:
        return self.errors(outcome).squared, outcome.baseline.masked(self.errors(outcome.baseline).squared)

    def estimate(self, moments: Moments, condition: Condition) -> tuple[np.ndarray, np.ndarray]:
        if condition.estimator and condition.baseline and condition.estimator.key == condition.baseline.key:
            return moments.a / moments.a, 0 * moments.mcse()
        ratio = moments.a / moments.b
        return ratio, moments.mcse(1, -ratio) / moments.b


class VarianceRatio(Paired):
    """Realized error variance over the baseline's, with Pitman's (1939) limits, at the first origin.

    The terms are `ratio`, `lower` and `upper`. The limits assume normal errors.
    """

    level: Probability = Field(default=0.95, description="The interval's confidence level.")
    study_size: Replications | None = Field(
        default=None,
        ge=3,
        description="Give the limits that a study of this many replications would have around our ratio.",
    )

    exact_needs = None

    def terms(self, condition: Condition) -> list[Label]:
        return [("ratio", None), ("lower", None), ("upper", None)]

    def scores(self, outcome: Outcome) -> tuple[np.ndarray, np.ndarray]:
        ours, theirs = outcome.realized.mean[0], outcome.baseline.masked(outcome.baseline.realized.mean[0])
        return np.stack([ours, ours**2], axis=1), np.stack([theirs, theirs**2], axis=1)

    def rows(self, tally: np.ndarray, condition: Condition) -> list[Row]:
        from scipy.special import stdtrit

        m, squares = Moments.of(tally[::2]), Moments.of(tally[1::2])
        ratio, unshared = m.aa / m.bb, np.maximum(1 - m.ab**2 / m.aa / m.bb, 0)
        freedom = (self.study_size or m.n) - 2
        k = 1 + 2 * unshared * stdtrit(freedom, (1 + self.level) / 2) ** 2 / freedom
        values = ratio[:, None] * np.column_stack([k**0, k - np.sqrt(k * k - 1), k + np.sqrt(k * k - 1)])
        mcses = values * squares.mcse(1 / m.aa, -1 / m.bb)[:, None]  # exact without bias, and too large with it
        return self.laid_out(condition, values.ravel(), mcses.ravel(), np.repeat(m.n, 3))


def _closer(outcome: Outcome) -> np.ndarray:
    """1 where the estimator's realized error is the smaller, −1 where the baseline's is, and 0 in a tie."""
    ours, theirs = np.abs(outcome.realized.mean), np.abs(outcome.baseline.realized.mean)
    return np.where(np.abs(ours - theirs) <= 1e-9 * theirs, 0, np.sign(theirs - ours))  # equal but for rounding


class WinShare(Paired):
    """How often its realized error is smaller in size than the baseline's. A tie counts half."""

    exact_needs = None
    bounded = True

    def scores(self, outcome: Outcome) -> np.ndarray:
        return outcome.baseline.masked(over_origins((1 + _closer(outcome)) / 2))


class SignTest(Paired):
    """The two-sided sign test against the baseline at the first origin: `wins`, `losses` and `p_value`.

    Ties are left out. A p-value has no MCSE.
    """

    exact_needs = None
    bounded = True

    def terms(self, condition: Condition) -> list[Label]:
        return [("wins", None), ("losses", None), ("p_value", None)]

    def scores(self, outcome: Outcome) -> tuple[np.ndarray, np.ndarray]:
        closer = _closer(outcome)[0]
        return outcome.baseline.masked(1.0 * (closer > 0)), 1.0 * (closer < 0)

    def rows(self, tally: np.ndarray, condition: Condition) -> list[Row]:
        from scipy.special import betainc

        m = Moments.of(tally)
        wins, losses = np.round(m.n * m.a), np.round(m.n * m.b)
        tail = betainc(np.maximum(wins, losses), np.minimum(wins, losses) + 1, 0.5)
        values = np.column_stack([wins, losses, np.where(wins == losses, 1, np.minimum(2 * tail, 1))])
        mcses = np.column_stack([m.n * m.mcse(), m.n * m.mcse(0, 1), m.n * np.nan])
        return self.laid_out(condition, values.ravel(), mcses.ravel(), np.repeat(m.n, 3))
