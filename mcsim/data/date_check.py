"""Refuse the dates of a series if they are unreadable, out of order or incomplete, and say why.

A message suggests a key only if that key cannot join two series, reverse one, or hide a gap that is known.
"""

from collections.abc import Callable

import numpy as np

from mcsim.base.errors import InputError
from mcsim.data.periods import DAY, Kind
from mcsim.data.reading import Gaps
from mcsim.data.tables import Table, unreadable_date_error
from mcsim.data.timeline import HOUR, Timeline, forbidden_gap, timelines


def _error(table: Table, row: int, cause: str) -> InputError:
    assert table.times is not None
    return InputError(f"{table.grid.place(row)}: '{table.times.text(row)}' {cause}")


def _clocks_go_back(line: Timeline) -> bool:
    """Return whether summer time explains every fault of the dates: once a year, one hour of a night repeats."""
    if line.is_regular or line.runs_backwards or np.median(line.steps) > HOUR or line.steps.max() > 2 * HOUR:
        return False
    repeats = line.times[1:][line.steps <= 0]
    is_at_night = np.all((repeats + HOUR) % DAY < 5 * HOUR)
    return bool(line.steps.min() > -HOUR and is_at_night and np.all(np.diff(repeats) > 300 * DAY))


def _disorder_error(
    table: Table, rows: np.ndarray, line: Timeline, advice_on_ids: Callable[[], str | None]
) -> InputError:
    assert table.times is not None
    word = table.grid.row_word
    is_repeat = np.ones(len(rows), bool)
    is_repeat[np.unique(line.times, return_index=True)[1]] = False
    first_fault = rows[np.argmax(line.steps <= 0) + 1]
    if not is_repeat.any():
        return _error(table, first_fault, f"is out of order; sort the {word}s by date, or correct this date")

    first_repeat = rows[is_repeat.argmax()]
    if table.times.kinds[rows[0]] == Kind.DATE and _clocks_go_back(line):
        advice = "if that is the reason, set `time: none`, which takes the rows as they stand"
        return _error(table, first_repeat, f"repeats an hour, as happens when the clocks go back; {advice}")
    if other_ids := advice_on_ids():
        return _error(table, first_repeat, f"comes again, and {other_ids}")
    repeats = "1 date repeats" if is_repeat.sum() == 1 else f"{is_repeat.sum():,} dates repeat"
    if np.all(is_repeat[1:][line.steps <= 0]):
        return _error(table, first_repeat, f"repeats an earlier date ({repeats} in all); keep one {word} for each date")
    example = f"such as '{table.times.text(first_repeat)}' at {table.grid.place(first_repeat)}"
    advice = f"sort the {word}s by date, and keep one {word} for each date"
    return _error(table, first_fault, f"is out of order, and {repeats}, {example}; {advice}")


def checked_timeline(table: Table, rows: np.ndarray, advice_on_ids: Callable[[], str | None]) -> Timeline:
    """Return the timeline of these rows of a dated table, or raise an error that names the first fault.

    `advice_on_ids` searches the whole table, so it is called only if dates repeat.
    """
    times = table.times
    assert times is not None
    is_unreadable = times.kinds[rows] == Kind.NONE
    if is_unreadable.any():
        raise unreadable_date_error(table.grid, rows[is_unreadable.argmax()], times, rows)
    line, *others = timelines(times, rows)
    if not line.is_in_order:
        raise _disorder_error(table, rows, line, advice_on_ids)
    if any(other.is_in_order and other.runs_backwards != line.runs_backwards for other in others):
        raise _error(
            table, rows[0], "starts dates that run either way, as day/month or month/day; write year-month-day"
        )
    if (step := forbidden_gap(line, times.kinds[rows[0]])) is not None:
        count = int(line.absent[step])
        absent = "1 period is absent" if count == 1 else f"{count:,} periods are absent"
        advice = "add what is absent, or keep only one side of the gap"
        raise _error(table, rows[step + 1], f"leaves a gap after '{times.text(rows[step])}' ({absent}); {advice}")
    return line


def allowed_gaps(table: Table, rows: np.ndarray, line: Timeline) -> Gaps | None:
    """Count the gaps that `checked_timeline` let pass, and find the longest."""
    assert table.times is not None
    if not line.absent.any():
        return None
    step = line.absent.argmax()
    before, after = (table.times.text(row) for row in rows[step : step + 2])
    return Gaps(
        count=int(np.count_nonzero(line.absent)),
        absent=int(line.absent.sum()),
        periods=len(rows) + int(line.absent.sum()),
        longest=int(line.absent[step]),
        longest_between=(after, before) if line.runs_backwards else (before, after),
        longest_place=table.grid.place(rows[step + 1]),
    )
