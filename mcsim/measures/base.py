"""What the engine asks of a measure.

A measure scores each replication of a block. The scores become a tally, tallies merge, and the last one becomes
rows. Tallies have a fixed size, so memory does not grow with the number of replications.
"""

from collections.abc import Sequence
from itertools import accumulate, product
from typing import ClassVar, Literal, NamedTuple

import numpy as np
from pydantic import Field

from mcsim import kernels
from mcsim.base.errors import Invalid
from mcsim.base.fields import AnyCase, Model, Name
from mcsim.base.incidents import NO_INCIDENTS, Incidents
from mcsim.dgps.base import Known
from mcsim.estimators.base import Estimator
from mcsim.evaluation.condition import Condition
from mcsim.evaluation.errors import Errors
from mcsim.evaluation.outcome import Outcome

LEAF = 100  # replications summed directly; all larger sums follow one binary tree over these

Columns = Sequence[np.ndarray]  # each is (column, replication), with NaN where a replication is left out
Label = tuple[str | None, float | None]  # the `term` and `at` of a row
NO_LABEL: list[Label] = [(None, None)]


class Row(NamedTuple):
    horizon: int | None
    term: str | None
    at: float | None
    value: float
    mcse: float
    replications: int
    why: str | None = None  # the value is null, if it is


class Measure(Model):
    type: str
    name: Name | None = Field(default=None, description="Its name in the results, so that it can be listed twice.")

    label_keys = frozenset({"name"})
    closed_form: ClassVar[bool] = False  # it needs no replications
    of_process: ClassVar[bool] = False  # it has one set of rows per process, with no estimator
    of_statistic: ClassVar[bool] = False
    of_fit: ClassVar[bool] = False  # it needs more of an estimator than its forecasts
    of_weights: ClassVar[bool] = False
    needs_null: ClassVar[bool] = False  # its rows come from its own tally by group, and another condition's

    @property
    def label(self) -> str:
        return self.name or self.type

    @property
    def paired(self) -> bool:
        """Whether it needs the baseline."""
        return False

    @property
    def tails(self) -> list[float]:
        """For each interval that it needs, the chance beyond a limit."""
        return []

    def is_for(self, condition: Condition) -> bool:
        """Each measure is of estimators, of statistics, or of the process alone."""
        return (self.of_statistic, self.of_process) == (bool(condition.statistic), not condition.method)

    def obstacle(self, condition: Condition) -> str | None:
        """Why it does not apply. Such a condition gets no rows, and a measure that applies to none is an error."""
        return None

    def notices(self, condition: Condition, beside: Sequence["Measure"]) -> list[str]:
        """What the user should know about its numbers in the condition, beside these measures'."""
        return []

    def check(self, condition: Condition) -> None:
        """Raise `Invalid` if it applies but cannot be computed as asked."""

    def terms(self, condition: Condition) -> list[Label]:
        """The rows at each horizon."""
        return NO_LABEL

    def context(self, condition: Condition) -> str | None:
        """What its tally depends on, besides its own settings and the forecasts."""
        return condition.baseline.key if self.paired and condition.baseline else None

    def unscorable(self, outcome: Outcome) -> np.ndarray | None:
        """(origin, horizon, replication): where a forecast may count, and yet have no score of this measure."""
        return None

    def average(self, outcome: Outcome, scores: np.ndarray) -> np.ndarray:
        """Over the origins. A real series keeps those that can be scored; a replication falls with any one."""
        if not outcome.condition.counts_origins or (unscorable := self.unscorable(outcome)) is None:
            return outcome.average(scores)
        return outcome.average(np.where(unscorable, 0, scores)) / outcome.average(~unscorable)

    def columns(self, outcome: Outcome) -> Columns:
        raise NotImplementedError

    def scored(self, outcome: Outcome) -> tuple[Columns, Incidents]:
        return self.columns(outcome), NO_INCIDENTS

    def tally(self, columns: Columns, count: int, leaf: int = LEAF) -> np.ndarray:
        """Of the first `count` replications, with one entry for each column."""
        raise NotImplementedError

    def merge(self, earlier: np.ndarray, later: np.ndarray) -> np.ndarray:
        raise NotImplementedError

    def rows(self, tally: np.ndarray, condition: Condition) -> list[Row]:
        raise NotImplementedError

    def is_shown(self, row: Row, condition: Condition) -> bool:
        return True

    def deviations(self, groups: np.ndarray, rows: list[Row], condition: Condition) -> np.ndarray:
        """(row, group): what each group of replications adds to each row's error, by the jackknife."""
        before = list(accumulate(groups, self.merge))
        after = list(accumulate(groups[::-1], self.merge))[::-1]
        without = [after[1], *map(self.merge, before[:-2], after[2:]), before[-2]]
        values = np.array([[row.value for row in self.rows(tally, condition)] for tally in without]).T
        return (values.mean(axis=1, keepdims=True) - values) * np.sqrt(1 - 1 / len(groups))

    def is_dominated(self, tally: np.ndarray, condition: Condition) -> bool:
        """Whether a few replications decide the result."""
        return False

    def laid_out(self, condition: Condition, values: np.ndarray, mcses: np.ndarray, counts: np.ndarray) -> list[Row]:
        """Rows from flat arrays that run over horizons, and over terms within each."""
        places = product(condition.reported_horizons, self.terms(condition))
        numbers = zip(values.tolist(), mcses.tolist(), counts.astype(int).tolist(), strict=True)
        return [Row(horizon, *label, *rest) for (horizon, label), rest in zip(places, numbers, strict=True)]


def estimator_of(condition: Condition) -> Estimator:
    assert condition.estimator, "only measures of the process go without one"
    return condition.estimator


def as_columns(outcome: Outcome, scores: np.ndarray) -> np.ndarray:
    """Scores (horizon, [term,] replication or 1) as a tally wants them: one row for each horizon and term."""
    width = outcome.draws.streams.width
    if (left_out := outcome.left_out()) is not None:
        by_score = left_out[:, :, None] if scores.ndim == 3 else left_out
        scores = np.where(by_score.all(axis=0), np.nan, scores)
    if scores.shape[-1] != width:
        scores = np.repeat(scores, width, axis=-1)
    return np.ascontiguousarray(scores, float).reshape(-1, width)


class Moments(NamedTuple):
    """By column: the count, two scores' means, their variances and covariance, and the first's range."""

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
        constant = low == high  # then its mean and spread are exact, and not just to rounding
        freedom = np.where(n > 1, n - 1, np.nan)
        a = np.where(constant, low, np.where(n > 0, a, np.nan))
        return cls(n, a, b, aa * ~constant / freedom, bb / freedom, ab * ~constant / freedom, low, high)

    def mcse(self, by_a: np.ndarray | float = 1.0, by_b: np.ndarray | float = 0.0) -> np.ndarray:
        """The delta method, for a function of the two means with these derivatives."""
        apart = by_a**2 * self.aa + by_b**2 * self.bb
        variance = apart + 2 * by_a * by_b * self.ab
        return np.sqrt(np.where(variance < 1e-13 * apart, 0, variance) / self.n)  # all that is left is rounding

    def root(self) -> tuple[np.ndarray, np.ndarray]:
        """The square root of the first mean, and its MCSE."""
        return np.sqrt(self.a), self.mcse(0.5 / np.sqrt(self.a))


class Average(Measure):
    """A smooth function of the means of one or two scores per replication."""

    bounded: ClassVar[bool] = False  # no replication can dominate it

    def scores(self, outcome: Outcome) -> np.ndarray | tuple[np.ndarray, np.ndarray]:
        """One score or a pair, each (horizon, replication) or (horizon, term, replication)."""
        raise NotImplementedError

    def estimate(self, moments: Moments, condition: Condition) -> tuple[np.ndarray, np.ndarray]:
        return moments.a, moments.mcse()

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
        if condition.estimator and not condition.estimator.has_moments:
            return True
        # One replication in hundreds that makes half the variance and 2% of the mean marks a tail without moments.
        m = Moments.of(tally)
        farthest = np.maximum(m.high - m.a, m.a - m.low)
        return bool(
            np.any((m.n >= 500) & (farthest**2 > 0.5 * m.aa * m.n) & (farthest > 0.02 * m.n * np.abs(m.a) + 1e-9))
        )


class OfErrors(Measure):
    """A measure of forecast errors, which exact scoring can sharpen where the process allows."""

    scoring: AnyCase[Literal["auto", "exact", "realized"]] | None = Field(
        default=None, description="Its own scoring, in place of the evaluation's."
    )

    exact_needs: ClassVar[Known | None] = Known.MOMENTS  # None: it is about realized errors by its nature

    def is_exact(self, condition: Condition) -> bool:
        possible = self.exact_needs is not None and condition.dgp.traits.future >= self.exact_needs
        return possible and (self.scoring or condition.evaluation.scoring) != "realized"

    def check(self, condition: Condition) -> None:
        if (self.scoring or condition.evaluation.scoring) == "exact" and not self.is_exact(condition):
            raise Invalid(f"{self.type} has no exact scoring here; use `scoring: auto`")

    def errors(self, outcome: Outcome) -> Errors:
        return outcome.exact if self.is_exact(outcome.condition) else outcome.realized
