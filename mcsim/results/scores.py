"""Count the published values by outcome: the kinds of match, and the kinds of difference."""

from collections import Counter
from dataclasses import dataclass, field
from statistics import median
from typing import Any, Literal

from mcsim.base.lazy import cached_property
from mcsim.results.compare import Compared
from mcsim.results.rows import group_by

LOOSE_BEYOND = 0.2  # This is a share of the published value. A wider tolerance would let a wrong model match too.

Outcome = Literal["match", "loose match", "match with slip", "explained", "unknown cause"]


@dataclass
class Comparison:
    """These are the rows of `comparison.parquet`, with what the manifest says about them."""

    rows: list[Compared]
    # These notes describe a difference whose cause is not known.
    unknown_cause: list[str] = field(default_factory=list)
    # These notes are on values that match only if we assume a mistake in the paper.
    inferred_slip: list[str] = field(default_factory=list)
    not_compared: list[list[str]] = field(default_factory=list)  # Each item holds a table's name and the reason.

    def __bool__(self) -> bool:
        return bool(self.rows or self.not_compared)

    def outcome(self, row: Compared, is_wide: bool) -> Outcome:
        """Refine a row's stored verdict. `is_wide` says whether its tolerance is too wide to be evidence."""
        if row["verdict"] == "match":
            if row["note"] in self.inferred_slip:
                return "match with slip"
            return "loose match" if is_wide else "match"
        # A note on a mistake in the paper says why the value should match, so it cannot explain a difference.
        is_explained = row["note"] and row["note"] not in (*self.unknown_cause, *self.inferred_slip)
        return "explained" if is_explained else "unknown cause"

    @cached_property
    def tables(self) -> dict[str, list[Compared]]:
        """Return each table's rows, with their `outcome` and with the tolerance as a `share` of the published value.

        Any tolerance is a large share of a value near 0. So a value that is smaller than the median of its table is
        replaced by that median.
        """
        tables = group_by(map(dict, self.rows), lambda row: row["table"])
        for rows in tables.values():
            usual = median(abs(row["published"]) for row in rows)
            for row in rows:
                size, tolerance = max(abs(row["published"]), usual), row["tolerance"]
                row["share"] = tolerance / size if tolerance is not None and size else None
                is_wide = not _must_be_equal(row) and (row["share"] or 0) > LOOSE_BEYOND
                row["outcome"] = self.outcome(row, is_wide)
        return tables

    @property
    def counts(self) -> Counter[Outcome]:
        """Count the outcomes of all the tables."""
        return Counter(row["outcome"] for rows in self.tables.values() for row in rows)


def _must_be_equal(row: Compared) -> bool:
    """Say whether the row is a whole number that is not simulated, such as an order."""
    return row["z"] is None and row["tolerance"] == 0.5


@dataclass
class Score:
    """A score sums up the comparison of one published table."""

    counts: Counter[Outcome]
    tolerance: float | None  # This is the median tolerance.
    share: float | None  # This is the median of the tolerance as a share of the published value.
    is_exact: bool  # This says whether every value had to be equal.


def _median_of(rows: list[dict[str, Any]], key: str) -> float | None:
    known = [row[key] for row in rows if row[key] is not None]
    return median(known) if known else None


def _score(rows: list[Compared]) -> Score:
    inexact = [row for row in rows if not _must_be_equal(row)]
    return Score(
        counts=Counter(row["outcome"] for row in rows),
        tolerance=_median_of(inexact, "tolerance"),
        share=_median_of(inexact, "share"),
        is_exact=not inexact,
    )


def scores(comparison: Comparison) -> dict[str, Score]:
    """Return the score of each published table, by its name."""
    return {name: _score(rows) for name, rows in comparison.tables.items()}
