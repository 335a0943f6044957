"""A reading is one series, with an account of how it was read."""

from dataclasses import dataclass

import numpy as np

Ranges = tuple[tuple[int, int], ...]  # the first and last of each run of lines
RANGES_SHOWN = 5


def as_ranges(lines: np.ndarray) -> Ranges:
    """Group line numbers into runs."""
    if len(lines) == 0:
        return ()
    lines = np.sort(lines)
    breaks = np.flatnonzero(np.diff(lines) > 1)
    firsts = [int(lines[0]), *lines[breaks + 1].tolist()]
    lasts = [*lines[breaks].tolist(), int(lines[-1])]
    return tuple(zip(firsts, lasts, strict=True))


def ranges_in_words(ranges: Ranges, word: str) -> str:
    shown = [str(first) if first == last else f"{first}–{last}" for first, last in ranges[:RANGES_SHOWN]]
    rest = sum(last - first + 1 for first, last in ranges[RANGES_SHOWN:])
    is_one = len(ranges) == 1 and ranges[0][0] == ranges[0][1]
    words = f"{word}{'' if is_one else 's'} {', '.join(shown)}"
    if rest:
        return f"{words} and {rest:,} more"
    return words


@dataclass(frozen=True)
class Gaps:
    """A daily or hourly series may skip some periods, and this record counts them."""

    count: int
    absent: int  # the periods in all the gaps
    periods: int  # from the first date to the last, whether present or absent
    longest: int  # the periods in the longest gap
    longest_between: tuple[str, str]
    longest_place: str

    def describe(self, frequency: str | None) -> str:
        unit = {"daily": "days", "hourly": "hours"}.get(frequency or "", "periods")
        gaps = "1 gap" if self.count == 1 else f"{self.count:,} gaps"
        before, after = self.longest_between
        longest = f"the longest gap has {self.longest:,}, between {before} and {after}"
        return f"{self.absent:,} of {self.periods:,} {unit} absent in {gaps} ({longest})"


@dataclass(frozen=True, eq=False)
class Reading:
    name: str
    values: np.ndarray  # oldest first, after any transform
    frequency: str | None
    first_date: str | None  # this and the next three are as the file writes them
    last_date: str | None
    first_value: str
    last_value: str
    skipped: Ranges  # the rows, other than the header and blank ones, that gave no value
    gaps: Gaps | None = None
    row_word: str = "row"  # "column" if time runs across the file

    def describe(self) -> str:
        noun = "value" if len(self.values) == 1 else "values"
        length = " ".join(filter(None, [f"{len(self.values):,}", self.frequency, noun]))
        if self.first_date is None:
            ends = f"from {self.first_value} to {self.last_value}"
        else:
            ends = f"from {self.first_date} ({self.first_value}) to {self.last_date} ({self.last_value})"
        skipped = ranges_in_words(self.skipped, self.row_word) if self.skipped else f"no {self.row_word}s"
        gaps = f"; {self.gaps.describe(self.frequency)}" if self.gaps else ""
        return f"{self.name}: {length}, {ends}; {skipped} skipped{gaps}"
