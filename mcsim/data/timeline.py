"""Which way a run of dates goes, how often, and whether it skips a period."""

import re
from dataclasses import dataclass

import numpy as np

from mcsim.data.dates import Kind, Times

DAY = 86_400
ADVICE = "if the rows do run from oldest to newest with none missing, set `time: none`"
_BY_MONTHS = {1: "monthly", 3: "quarterly", 6: "half-yearly", 12: "annual"}
_BY_SECONDS = {60: "minutely", 1800: "half-hourly", 3600: "hourly", DAY: "daily", 7 * DAY: "weekly"}


class BadDate(Exception):
    """Raised with the row and the cause, for the caller to place in the file."""

    def __init__(self, row: int, cause: str, is_disorder: bool = False) -> None:
        self.row, self.cause, self.is_disorder = row, cause, is_disorder


@dataclass(frozen=True)
class Timeline:
    steps: np.ndarray  # from each row to the next, positive if in order
    runs_backwards: bool
    is_regular: bool  # whether equal steps can be expected: not of days, which skip weekends
    frequency: str | None


def _months(seconds: np.ndarray) -> np.ndarray:
    return seconds.astype("datetime64[s]").astype("datetime64[M]").astype(np.int64)


def _across_centuries(seconds: np.ndarray) -> np.ndarray:
    """Put each two-digit year in the century nearest the date before it."""
    months = _months(seconds)
    centuries = np.cumsum(np.round(np.diff(months, prepend=months[0]) / 1200)).astype(np.int64)
    old_start = months.astype("datetime64[M]").astype("datetime64[s]")
    new_start = (months - 1200 * centuries).astype("datetime64[M]").astype("datetime64[s]")
    return seconds + (new_start - old_start).astype(np.int64)


def _timeline(times: np.ndarray, is_regular: bool, names: dict[int, str]) -> Timeline:
    runs_backwards = bool(times[-1] < times[0])
    steps = -np.diff(times) if runs_backwards else np.diff(times)
    frequency = None
    if len(steps) > 0:
        usual_step = np.sort(np.abs(steps))[(len(steps) - 1) // 2]
        frequency = names.get(round(usual_step))
    return Timeline(steps, runs_backwards, is_regular, frequency)


def _of_numbers(numbers: np.ndarray) -> Timeline:
    if np.abs(numbers).max() >= 10_000:
        return _timeline(numbers, False, {})
    months = 12 * numbers  # years, or R's fractions of them
    is_regular = bool(np.all(np.abs(months - np.round(months)) < 0.05))
    are_years = numbers.min() >= 1000 and numbers.max() < 2200
    return _timeline(months, is_regular, _BY_MONTHS if are_years else {})


def _of_dates(seconds: np.ndarray) -> Timeline:
    months, steps = _months(seconds), np.diff(seconds)
    if np.all((np.diff(months) != 0) | (steps == 0)):
        return _timeline(months, True, _BY_MONTHS)
    return _timeline(seconds, bool(np.all(steps % (7 * DAY) == 0)), _BY_SECONDS)


def _interpretations(times: Times, rows: np.ndarray) -> list[np.ndarray]:
    ways = [times.month_first[rows]]
    if not np.array_equal(ways[0], times.day_first[rows]):
        ways.append(times.day_first[rows])
    if not re.search(r"\d{4}", times.text(rows[0])):
        return [_across_centuries(way) for way in ways]
    return ways


def timelines(times: Times, rows: np.ndarray) -> list[Timeline]:
    """Each way to read these rows' dates, the likeliest first: one in order, and then one in whole months."""
    if times.kinds[rows[0]] == Kind.NUMBER:
        return [_of_numbers(times.month_first[rows])]
    found = [_of_dates(way) for way in _interpretations(times, rows)]
    in_order = [line for line in found if np.all(line.steps > 0)]
    return sorted(in_order, key=lambda line: not line.is_regular) or found[:1]


def checked_timeline(times: Times, rows: np.ndarray) -> Timeline:
    """Raises `BadDate` unless the rows hold dates in order, with no gap."""
    is_unreadable = times.kinds[rows] == Kind.NONE
    if is_unreadable.any():
        raise BadDate(rows[is_unreadable.argmax()], f"cannot be read as a date; {ADVICE}")
    line, *others = timelines(times, rows)
    if any(other.runs_backwards != line.runs_backwards for other in others):
        raise BadDate(rows[0], "starts dates that run either way, as day/month or month/day; write year-month-day")
    if len(line.steps) == 0:
        return line
    if line.steps.min() <= 0:
        step = np.argmax(line.steps <= 0)
        cause = "repeats the date before it" if line.steps[step] == 0 else "is out of order"
        raise BadDate(rows[step + 1], f"{cause}; {ADVICE}", is_disorder=True)
    if line.is_regular:
        longest = 1.5 * line.steps.min()
    elif times.kinds[rows[0]] == Kind.NUMBER:  # in unknown units
        return line
    else:  # far longer than a holiday
        longest = max(10 * np.median(line.steps), 14 * DAY)
    if line.steps.max() > longest:
        raise BadDate(rows[np.argmax(line.steps > longest) + 1], f"leaves a gap after the row before it; {ADVICE}")
    return line


def has_five_day_week(times: Times, rows: np.ndarray) -> bool:
    """Whether daily values fall on only five days of the week, as those of a market do."""
    return any(len(np.unique(seconds // DAY % 7)) <= 5 for seconds in _interpretations(times, rows))
