"""A reading is one series, with a description of how it was read."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

RUNS_SHOWN = 5


def lines_in_words(lines: np.ndarray, word: str) -> str:
    """List ascending line numbers briefly, as in "rows 2, 5–7". The `word` is "row" or "column"."""
    if len(lines) == 0:
        return f"no {word}s"
    starts = np.flatnonzero(np.diff(lines) > 1) + 1
    runs = np.split(lines, starts[:RUNS_SHOWN])
    shown = [str(run[0]) if len(run) == 1 else f"{run[0]}–{run[-1]}" for run in runs[:RUNS_SHOWN]]
    rest = f" and {len(runs[-1]):,} more" if len(runs) > RUNS_SHOWN else ""
    return f"{word}{'' if len(lines) == 1 else 's'} {', '.join(shown)}{rest}"


class Gaps(NamedTuple):
    """A daily or hourly series may skip some periods. This record counts them, and says where the longest gap is."""

    absent: int
    longest_place: str
    description: str


@dataclass(frozen=True, eq=False)
class Reading:
    """The `values` start with the oldest, and any transform has been applied to them.

    The first and last dates and values are given as the file writes them. `skipped` lists the rows that gave no value,
    apart from the header and blank rows.
    """

    name: str
    values: np.ndarray
    frequency: str | None
    first_date: str | None
    last_date: str | None
    first_value: str
    last_value: str
    skipped: str
    gaps: Gaps | None = None

    def describe(self) -> str:
        noun = "value" if len(self.values) == 1 else "values"
        length = " ".join(filter(None, [f"{len(self.values):,}", self.frequency, noun]))
        if self.first_date is None:
            ends = f"from {self.first_value} to {self.last_value}"
        else:
            ends = f"from {self.first_date} ({self.first_value}) to {self.last_date} ({self.last_value})"
        gaps = f"; {self.gaps.description}" if self.gaps else ""
        return f"{self.name}: {length}, {ends}; {self.skipped} skipped{gaps}"
