"""Define the interface that every measure meets.

A measure scores each replication of a block. The scores are summed into a tally, the tallies of all blocks are merged,
and the final tally gives the result rows. A tally has a fixed size, so memory does not grow with the number of
replications.

A new measure usually derives from `Loss` in averages.py, and defines only `losses`.
"""

from abc import abstractmethod
from collections.abc import Sequence
from itertools import accumulate, product
from typing import ClassVar, Literal, NamedTuple

import numpy as np
from pydantic import Field

from mcsim.base.fields import Model, Name
from mcsim.base.incidents import NO_INCIDENTS, Incidents
from mcsim.dgps.setting import Output
from mcsim.evaluation.condition import Condition
from mcsim.evaluation.outcome import Outcome

LEAF = 100  # This many replications are summed directly. All larger sums follow one binary tree over such groups.

Columns = Sequence[np.ndarray]  # Each is (column, replication), with NaN where a replication is left out.
Label = tuple[str | None, float | None]  # It holds the `term` and `at` of a row.
NO_LABEL: list[Label] = [(None, None)]


class Row(NamedTuple):
    """This is one result of a measure in one condition."""

    horizon: int | None
    term: str | None
    at: float | None
    value: float
    mcse: float
    replications: int
    why: str | None = None  # If the value is null, this is the reason.


class Needs(NamedTuple):
    """This lists what a measure reads besides forecasts and actual values. A method computes only what is needed."""

    outputs: tuple[Output, ...] = ()
    tails: tuple[float, ...] = ()  # For each prediction interval, this is the probability beyond either limit.
    confidence_levels: tuple[float, ...] = ()
    baseline: bool = False


class Measure(Model):
    """A measure gives result rows. A class that derives directly from this one is a closed form."""

    type: str
    name: Name | None = Field(
        default=None,
        description="The measure's name in the results. With different names, one type can be listed twice.",
    )

    label_keys = frozenset({"name"})
    subject: ClassVar[Literal["estimator", "statistic", "process"]] = "estimator"
    closed_form: ClassVar[bool] = True
    outputs: ClassVar[tuple[Output, ...]] = ()  # It reads these outputs of the method, whatever its settings are.
    # If true, the rows need two tallies by group: its own and that of the null condition.
    needs_null: ClassVar[bool] = False

    @abstractmethod
    def rows(self, tally: np.ndarray, condition: Condition) -> list[Row]:
        """Return the results of one condition. A closed form gets an empty tally."""

    @property
    def needs(self) -> Needs:
        return Needs(self.outputs)

    def terms(self, condition: Condition) -> list[Label]:
        """Return the labels of the rows at each horizon."""
        return NO_LABEL

    def obstacle(self, condition: Condition) -> str | None:
        """Say why the measure does not apply to a condition, or return None if it applies.

        Such a condition gets no rows. It is an error if a measure applies to no condition.
        """
        return None

    def check(self, condition: Condition) -> None:
        """Raise `Invalid` if the measure applies but cannot be computed as asked."""

    def notices(self, condition: Condition, beside: Sequence["Measure"]) -> list[str]:
        """Return any warnings about this measure's results, given that the study also has the measures `beside`."""
        return []

    @property
    def label(self) -> str:
        return self.name or self.type

    def is_for(self, condition: Condition) -> bool:
        return self.subject == (
            "estimator" if condition.estimator else "statistic" if condition.statistic else "process"
        )

    def why_left_out(self, condition: Condition) -> str | None:
        """Say why the condition gets no rows: the estimator lacks a needed output, or there is another obstacle."""
        lacking = [condition.offers.why_no(output) for output in self.needs.outputs if condition.estimator]
        return next(filter(None, lacking), None) or self.obstacle(condition)

    def laid_out(self, condition: Condition, values: np.ndarray, mcses: np.ndarray, counts: np.ndarray) -> list[Row]:
        """Return rows from flat arrays that run over the horizons, and over the terms within each horizon."""
        places = product(condition.reported_horizons, self.terms(condition))
        numbers = zip(values.tolist(), mcses.tolist(), counts.astype(int).tolist(), strict=True)
        return [Row(horizon, *label, *rest) for (horizon, label), rest in zip(places, numbers, strict=True)]


class Tallied(Measure):
    """A tallied measure is estimated from replications."""

    closed_form = False

    @abstractmethod
    def columns(self, outcome: Outcome) -> Columns:
        """Score every replication of a block, and return arrays of shape (column, replication)."""

    @abstractmethod
    def tally(self, columns: Columns, count: int, leaf: int = LEAF) -> np.ndarray:
        """Sum up the first `count` replications, with one entry for each column."""

    @abstractmethod
    def merge(self, earlier: np.ndarray, later: np.ndarray) -> np.ndarray:
        """Join the tallies of two successive runs of replications."""

    def scored(self, outcome: Outcome) -> tuple[Columns, Incidents]:
        return self.columns(outcome), NO_INCIDENTS

    def context(self, condition: Condition) -> object:
        """Return what the tally depends on, besides the measure's settings and the forecasts."""
        return condition.baseline.key if self.needs.baseline and condition.baseline else None

    def unscorable(self, outcome: Outcome) -> np.ndarray | None:
        """Mark the forecasts that succeeded but have no score, as (origin, horizon, [term,] replication)."""
        return None

    def is_shown(self, row: Row, condition: Condition) -> bool:
        return True

    def deviations(self, groups: np.ndarray, rows: list[Row], condition: Condition) -> np.ndarray:
        """Return what each group of replications adds to each row's error, as (row, group), by the jackknife."""
        before = list(accumulate(groups, self.merge))
        after = list(accumulate(groups[::-1], self.merge))[::-1]
        without = [after[1], *map(self.merge, before[:-2], after[2:]), before[-2]]
        values = np.array([[row.value for row in self.rows(tally, condition)] for tally in without]).T
        return (values.mean(axis=1, keepdims=True) - values) * np.sqrt(1 - 1 / len(groups))

    def is_dominated(self, tally: np.ndarray, condition: Condition) -> bool:
        """Say whether a few extreme replications dominate the result."""
        return False


def as_columns(outcome: Outcome, scores: np.ndarray) -> np.ndarray:
    """Turn scores (horizon, [term,] replication or 1) into (column, replication), with NaN for those left out."""
    width = outcome.draws.streams.width
    if (left_out := outcome.left_out()) is not None:
        by_score = left_out[:, :, None] if scores.ndim == 3 else left_out
        scores = np.where(by_score.all(axis=0), np.nan, scores)
    if scores.shape[-1] != width:
        scores = np.repeat(scores, width, axis=-1)
    return np.ascontiguousarray(scores, float).reshape(-1, width)
