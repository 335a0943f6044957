"""Which way a column of dates runs, and whether it skips a period."""

import re
from contextlib import suppress
from datetime import datetime
from itertools import pairwise

from dateutil import parser

from mcsim.data.numbers import number
from mcsim.errors import InputError

_YEAR_FIRST = re.compile(r"(?P<year>\d{4})\W?(?P<unit>[qmh])(?P<part>\d\d?)", re.IGNORECASE)
_YEAR_LAST = re.compile(r"(?P<unit>[qmh])(?P<part>\d\d?)\W?(?P<year>\d{4})", re.IGNORECASE)
_COMPACT = re.compile(r"([12]\d{3})(0[1-9]|1[0-2])([0-3]\d)?")
_MONTH_YEAR = re.compile(r"([A-Za-z]{3})\W(\d\d)")  # as spreadsheets show months: Jan-99
_MONTHS = {"m": 1, "q": 3, "h": 6}


def _date(text: str, day_first: bool) -> datetime | None:
    with suppress(ValueError, OverflowError):
        if period := _YEAR_FIRST.fullmatch(text) or _YEAR_LAST.fullmatch(text):
            month = (int(period["part"]) - 1) * _MONTHS[period["unit"].lower()] + 1
            return datetime(int(period["year"]), month, 1)
        if month_year := _MONTH_YEAR.fullmatch(text):
            return datetime.strptime(" ".join(month_year.groups()), "%b %y")
        if compact := _COMPACT.fullmatch(text):
            return datetime(*map(int, compact.groups("1")))  # type: ignore[arg-type]
        if number(text, ".") is None and re.search(r"\d", text):
            with suppress(ValueError):
                return datetime.fromisoformat(text).replace(tzinfo=None)
            day_first = day_first and not re.match(r"\d{4}", text)
            return parser.parse(text, default=datetime(2000, 1, 1), dayfirst=day_first, ignoretz=True)
    return None


def _as_times(dates: list[datetime]) -> tuple[list[float], bool]:
    """Dates as numbers, and whether equal steps can be expected: not of days, which skip weekends."""
    months = [date.year * 12.0 + date.month for date in dates]
    if len(set(months)) == len(set(dates)):
        return months, True
    seconds = [(date - datetime.min).total_seconds() for date in dates]
    return seconds, all((time - seconds[0]) % (7 * 86400) == 0 for time in seconds)


def readings(cells: list[str]) -> list[tuple[list[float], bool]]:
    """Each way to read all the cells as times. None, if they are not times."""
    found = []
    for day_first in (False, True):
        if _date(cells[0], day_first):
            dates = [date for cell in cells if (date := _date(cell, day_first))]
            if len(dates) == len(cells):
                found.append(_as_times(dates))
    for decimal in "" if found else ".,":
        times = [time for cell in cells if (time := number(cell, decimal)) is not None]
        if len(times) == len(cells):
            return [(times, all(time.is_integer() for time in times) and max(times) < 10_000)]
    return found


def _fault(times: list[float], regular: bool) -> tuple[int, str] | None:
    sign = -1 if times[-1] < times[0] else 1
    steps = [sign * (later - earlier) for earlier, later in pairwise(times)]
    for i, step in enumerate(steps, 1):
        if step <= 0:
            return i, "repeats the date before it" if step == 0 else "is out of order"
    shortest = min(steps, default=0)
    for i, step in enumerate(steps if regular else [], 1):
        if step > shortest:
            return i, "leaves a gap after the row before it"
    return None


def look_like_times(cells: list[str], is_first: bool) -> bool:
    """Whether unnamed numbers count time: years or dates in order, or a first column in equal steps."""
    for times, _ in readings(cells):
        steps = [later - earlier for earlier, later in pairwise(times)]
        if steps and not _fault(times, False):
            even = all(abs(step / steps[0] - 1) < 0.15 for step in steps)
            years = all(1000 <= time < 2200 for time in times) and (even or all(map(str.isdigit, cells)))
            return (even and is_first) or years or all(map(_COMPACT.fullmatch, cells))
    return False


def runs_backwards(cells: list[str], places: list[str]) -> bool:
    advice = "to take the rows as they stand, oldest first, set `time: none`"
    ways = readings(cells)
    if not ways:
        i = next((i for i, cell in enumerate(cells) if not readings([cell])), 0)
        raise InputError(f"{places[i]}: '{cells[i]}' cannot be read as a date; {advice}")
    # Of day-first and month-first, believe one that is in order; then one that is monthly, and can show gaps.
    ordered = [way for way in ways if not _fault(way[0], False)] or ways[:1]
    if len({times[-1] < times[0] for times, _ in ordered}) > 1:
        raise InputError(f"{places[0]}: the dates run either way, as day/month or month/day; write year-month-day")
    times, regular = max(ordered, key=lambda way: way[1])
    if fault := _fault(times, regular):
        raise InputError(f"{places[fault[0]]}: '{cells[fault[0]]}' {fault[1]}; {advice}")
    return times[-1] < times[0]
