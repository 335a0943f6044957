"""Refuse the dates of a series if they are unreadable, out of order or incomplete, and say why.

A message suggests a key only if that key cannot join two series, reverse one, or hide a gap that is known.
"""

from dataclasses import dataclass

import numpy as np

from mcsim.base.errors import InputError
from mcsim.base.lazy import cached_property
from mcsim.data.cells import matches
from mcsim.data.dates import Times
from mcsim.data.ids import advice_on_ids, rows_by_id
from mcsim.data.periods import DAY, Kind
from mcsim.data.reading import Gaps
from mcsim.data.request import Request
from mcsim.data.tables import Table, unreadable_date_error
from mcsim.data.timeline import HOUR, Timeline, date_order, forbidden_gap, short_step, timelines


def _clocks_go_back(line: Timeline) -> bool:
    """Return whether summer time explains every fault of the dates: once a year, one hour of a night repeats."""
    if line.is_regular or line.runs_backwards or np.median(line.steps) > HOUR or line.steps.max() > 2 * HOUR:
        return False
    repeats = line.times[1:][line.steps <= 0]
    is_at_night = np.all((repeats + HOUR) % DAY < 5 * HOUR)
    return bool(line.steps.min() > -HOUR and is_at_night and np.all(np.diff(repeats) > 300 * DAY))


def _has_fiscal_years(line: Timeline) -> bool:
    """Return whether months or quarters follow each other for over a year, but the year does not change in January."""
    if line.frequency not in ("monthly", "quarterly"):
        return False
    period = line.usual_step
    return set(line.steps.tolist()) == {period, period - 12, period + 12}


@dataclass
class DateCheck:
    """This class checks the dates of each series of one table. Its methods take the grid's rows of one series."""

    table: Table
    times: Times
    request: Request
    value_columns: list[int]
    runs_backwards: bool = False  # This becomes true when the dates of any series run backwards.
    _last: tuple[list[bytes], list[Timeline]] = ([], [])

    def _timelines(self, rows: np.ndarray) -> list[Timeline]:
        """Return each way to read the dates. The last answer is kept, because most series of a panel share dates."""
        dates = [array[rows].tobytes() for array in (self.times.month_first, self.times.day_first, self.times.offsets)]
        if dates != self._last[0]:
            self._last = dates, timelines(self.times, rows)
        return self._last[1]

    def order(self, rows: np.ndarray) -> np.ndarray | None:
        """Return the order that sorts the rows. Return None if they need no sorting, or if they cannot be sorted."""
        if not self.times.kinds[rows].all() or self._timelines(rows)[0].is_in_order:
            return None
        return None if self._why_not_to_sort(rows) else date_order(self.times, rows)

    def _why_not_to_sort(self, rows: np.ndarray) -> str | None:
        """Say why the rows may be in the right order, although their dates are not."""
        if _has_fiscal_years(self._timelines(rows)[0]):
            return "the years seem to be fiscal years; write calendar years"
        grid = self.table.grid
        if grid.typed_dates is not None:
            is_typed, _ = grid.typed_dates.find(grid.locate(rows, self.table.time_columns[0]))
            if is_typed.any() and matches(self.times.cells.take(rows[~is_typed]), r"\d\d?[-./]\d\d?[-./].*").any():
                return "only some dates are text; correct any others in which a spreadsheet has swapped day and month"
        return None

    def timeline(self, rows: np.ndarray) -> Timeline:
        """Return the timeline of the rows, or raise an error that names the first fault."""
        kinds = self.times.kinds[rows]
        if not kinds.all():
            raise unreadable_date_error(self.table.grid, rows[np.argmax(kinds == Kind.NONE)], self.times, rows)
        line, *others = self._timelines(rows)
        if not line.is_in_order:
            raise self._disorder_error(rows, line)
        if any(other.is_in_order and other.runs_backwards != line.runs_backwards for other in others):
            cause = "starts dates that run either way, as day/month or month/day"
            raise self._error(rows[0], f"{cause}; write year-month-day")
        if (step := forbidden_gap(line, kinds[0])) is not None:
            count = int(line.absent[step])
            absent = "1 period is absent" if count == 1 else f"{count:,} periods are absent"
            cause = f"leaves a gap after '{self.times.text(rows[step])}' ({absent})"
            raise self._error(rows[step + 1], f"{cause}; add what is absent, or keep only one side of the gap")
        if (step := short_step(line)) is not None:
            before, after = (self.times.text(row) for row in rows[step : step + 2])
            self.table.warn(f"'{after}' is unusually close to '{before}'; one of them may be mistyped", rows[step + 1])
        self.runs_backwards |= line.runs_backwards
        return line

    def gaps(self, rows: np.ndarray, line: Timeline) -> Gaps | None:
        """Count the gaps that are allowed, and find the longest."""
        if not line.absent.any():
            return None
        count, absent, step = np.count_nonzero(line.absent), int(line.absent.sum()), line.absent.argmax()
        before, after = (self.times.text(row) for row in rows[step : step + 2])
        if line.runs_backwards:
            before, after = after, before
        unit = {"daily": "days", "hourly": "hours"}.get(line.frequency or "", "periods")
        gaps = "1 gap" if count == 1 else f"{count:,} gaps"
        longest = f"the longest gap has {int(line.absent[step]):,}, between {before} and {after}"
        description = f"{absent:,} of {len(rows) + absent:,} {unit} absent in {gaps} ({longest})"
        return Gaps(absent, self.table.grid.place(rows[step + 1]), description)

    def _error(self, row: int, cause: str) -> InputError:
        return InputError(f"{self.table.grid.place(row)}: '{self.times.text(row)}' {cause}")

    @cached_property
    def _advice_on_ids(self) -> str | None:
        # `each: all` takes a column of numeric ids for a series, so its columns must be searched for ids too.
        takes_every_column = self.request.each == "all" and len(self.value_columns) > 1
        return advice_on_ids(self.table, self.request, [] if takes_every_column else self.value_columns)

    @cached_property
    def _every_series_is_in_order(self) -> bool:
        """Return whether summer time is the only fault in each series. `time: none` would apply to all of them."""
        if not self.request.by:
            return True
        every_series = (self.table.rows[positions] for positions in rows_by_id(self.table, self.request).values())
        return all(self.times.kinds[rows].all() and _clocks_go_back(self._timelines(rows)[0]) for rows in every_series)

    def _disorder_error(self, rows: np.ndarray, line: Timeline) -> InputError:
        """Return the error for dates that repeat or are out of order, with the likeliest cause."""
        word = self.table.grid.row_word
        is_repeat = np.ones(len(rows), bool)
        is_repeat[np.unique(line.times, return_index=True)[1]] = False
        first_fault = rows[np.argmax(line.steps <= 0) + 1]
        if not is_repeat.any():
            if reason := self._why_not_to_sort(rows):
                return self._error(first_fault, f"is out of order, and {reason}")
            return self._error(first_fault, f"is out of order; sort the {word}s by date, or correct this date")

        first_repeat = rows[is_repeat.argmax()]
        if self.times.kinds[rows[0]] == Kind.DATE and _clocks_go_back(line):
            advice = "if that is the reason, write the offset after each time, such as +01:00"
            if self._every_series_is_in_order:
                advice += ", or set `time: none`, which takes the rows as they stand and never sorts them"
            return self._error(first_repeat, f"repeats an hour, as happens when the clocks go back; {advice}")
        if self._advice_on_ids:
            return self._error(first_repeat, f"comes again, and {self._advice_on_ids}")
        repeats = "1 date repeats" if is_repeat.sum() == 1 else f"{is_repeat.sum():,} dates repeat"
        advice = f"keep one {word} for each date"
        if np.all(is_repeat[1:][line.steps <= 0]):
            return self._error(first_repeat, f"repeats an earlier date ({repeats} in all); {advice}")
        example = f"such as '{self.times.text(first_repeat)}' at {self.table.grid.place(first_repeat)}"
        cause = f"is out of order, and {repeats}, {example}"
        return self._error(first_fault, f"{cause}; sort the {word}s by date, and {advice}")
