"""Define the measures that are means of scores, or smooth functions of such means."""

from abc import abstractmethod
from typing import ClassVar, Literal, NamedTuple

import numpy as np
from pydantic import Field

from mcsim import kernels
from mcsim.base.errors import Invalid
from mcsim.base.fields import AnyCase
from mcsim.dgps.base import Known
from mcsim.evaluation.condition import Condition
from mcsim.evaluation.errors import Errors
from mcsim.evaluation.outcome import Outcome
from mcsim.measures.base import LEAF, Columns, Measure, Row, Tallied, as_columns


class Moments(NamedTuple):
    """For each column, a tally holds the count, two scores' means and covariances, and the first score's range."""

    n: np.ndarray
    a: np.ndarray
    b: np.ndarray
    aa: np.ndarray
    bb: np.ndarray
    ab: np.ndarray
    low: np.ndarray
    high: np.ndarray

    @classmethod
    def of(cls, tally: np.ndarray) -> "Moments":
        n, a, b, aa, bb, ab, low, high = tally.T
        constant = low == high  # A constant score then gets its exact mean and no spread.
        freedom = np.where(n > 1, n - 1, np.nan)
        a = np.where(constant, low, np.where(n > 0, a, np.nan))
        return cls(n, a, b, aa * ~constant / freedom, bb / freedom, ab * ~constant / freedom, low, high)

    def mcse(self, by_a: np.ndarray | float = 1.0, by_b: np.ndarray | float = 0.0) -> np.ndarray:
        """Return the MCSE of a function of the two means that has these derivatives, by the delta method."""
        apart = by_a**2 * self.aa + by_b**2 * self.bb
        variance = apart + 2 * by_a * by_b * self.ab
        # A smaller variance is only rounding error.
        return np.sqrt(np.where(variance < 1e-13 * apart, 0, variance) / self.n)

    def root(self) -> tuple[np.ndarray, np.ndarray]:
        """Return the square root of the first mean, and its MCSE."""
        return np.sqrt(self.a), np.where(self.a == 0, 0, self.mcse(0.5 / np.sqrt(self.a)))


class Average(Tallied):
    """A smooth function of the means of one or two scores per replication."""

    bounded: ClassVar[bool] = False  # If true, the score is bounded, so no replication can dominate the mean.

    @abstractmethod
    def scores(self, outcome: Outcome) -> np.ndarray | tuple[np.ndarray, np.ndarray]:
        """Return one score or a pair, each (horizon, replication) or (horizon, term, replication)."""

    def estimate(self, moments: Moments, condition: Condition) -> tuple[np.ndarray, np.ndarray]:
        return moments.a, moments.mcse()

    @staticmethod
    def over_origins(
        outcome: Outcome, losses: np.ndarray, unscorable: np.ndarray | None, *others: Outcome
    ) -> np.ndarray:
        """Average losses over the origins. A real series keeps those that have a score; a replication needs all."""
        if unscorable is None:
            return outcome.average(losses, *others)
        if not outcome.condition.counts_origins:
            return outcome.average(np.where(unscorable, np.nan, losses), *others)
        return outcome.average(np.where(unscorable, 0, losses), *others) / outcome.average(~unscorable, *others)

    def columns(self, outcome: Outcome) -> Columns:
        scores = self.scores(outcome)
        return [as_columns(outcome, score) for score in (scores if isinstance(scores, tuple) else [scores])]

    def tally(self, columns: Columns, count: int, leaf: int = LEAF) -> np.ndarray:
        return kernels.moments.summarise(columns[0], columns[-1], len(columns) == 2, count, leaf)

    def merge(self, earlier: np.ndarray, later: np.ndarray) -> np.ndarray:
        return kernels.moments.merge(earlier, later)

    def rows(self, tally: np.ndarray, condition: Condition) -> list[Row]:
        moments = Moments.of(tally)
        return self.laid_out(condition, *self.estimate(moments, condition), moments.n)

    def is_dominated(self, tally: np.ndarray, condition: Condition) -> bool:
        if self.bounded:
            return False
        if not condition.offers.has_moments:
            return True
        # One replication in hundreds that makes half the variance and 2% of the mean marks a tail without moments.
        m = Moments.of(tally)
        farthest = np.maximum(m.high - m.a, m.a - m.low)
        return bool(
            np.any((m.n >= 500) & (farthest**2 > 0.5 * m.aa * m.n) & (farthest > 0.02 * m.n * np.abs(m.a) + 1e-9))
        )


class Loss(Average):
    """This is the mean of a loss that each forecast has. The class handles the origins and failed forecasts."""

    @abstractmethod
    def losses(self, outcome: Outcome) -> np.ndarray:
        """Return (origin, horizon, replication), or (origin, horizon, term, replication) if `terms` lists several."""

    def scores(self, outcome: Outcome) -> np.ndarray:
        condition, losses = outcome.condition, self.losses(outcome)
        terms = losses.shape[2] if losses.ndim == 4 else 1
        if losses.ndim not in (3, 4) or (losses.shape[1], terms) != (
            len(condition.horizons),
            len(self.terms(condition)),
        ):
            cause = "must return (origin, horizon, [term,] replication), with as many terms as `terms` gives"
            raise TypeError(f"{type(self).__name__}.losses {cause}, and not the shape {losses.shape}")
        return self.over_origins(outcome, losses, self.unscorable(outcome) if condition.counts_origins else None)


class OfErrors(Measure):
    """This is a measure of forecast errors, which exact scoring can sharpen where the process allows."""

    scoring: AnyCase[Literal["auto", "exact", "realized"]] | None = Field(
        default=None, description="This measure uses this scoring, in place of the evaluation's."
    )

    # Exact scoring needs this much knowledge. None means that the measure is about realized errors.
    exact_needs: ClassVar[Known | None] = Known.MOMENTS

    def is_exact(self, condition: Condition) -> bool:
        possible = self.exact_needs is not None and condition.dgp.traits.future >= self.exact_needs
        return possible and (self.scoring or condition.scoring) != "realized"

    def check(self, condition: Condition) -> None:
        if (self.scoring or condition.scoring) == "exact" and not self.is_exact(condition):
            raise Invalid(f"{self.type} has no exact scoring here; use `scoring: auto`")

    def errors(self, outcome: Outcome) -> Errors:
        return outcome.exact if self.is_exact(outcome.condition) else outcome.realized
