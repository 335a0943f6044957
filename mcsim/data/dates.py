"""Which way a column of dates runs, and whether it skips a period."""

import re
from contextlib import suppress
from datetime import datetime
from itertools import pairwise
from statistics import median

from dateutil import parser
from dateutil.relativedelta import relativedelta

from mcsim.base.errors import InputError
from mcsim.data.numbers import number

_YEAR_FIRST = re.compile(r"(?P<year>\d{4})\W?(?P<unit>[qmh])(?P<part>\d\d?)", re.IGNORECASE)
_YEAR_LAST = re.compile(r"(?P<unit>[qmh])(?P<part>\d\d?)\W?(?P<year>\d{4})", re.IGNORECASE)
_COMPACT = re.compile(r"([12]\d{3})(0[1-9]|1[0-2])([0-3]\d)?")
_MONTH_YEAR = re.compile(r"([A-Za-z]{3})\W(\d\d)")  # as spreadsheets show months: Jan-99
_MONTH_DOT_YEAR = re.compile(r"(0[1-9]|1[0-2])\.([12]\d{3})")
_YEAR_AND_PART = re.compile(r"([12]\d{3})[:/](\d\d?)")  # 2021:2, or the fiscal 2015/16
_YEAR = re.compile(r"^\D*((?:1[5-9]|2[01])\d\d)|(?<!\d)((?:1[5-9]|2[01])\d\d)$")
DAY = 86_400
_MONTHS = {"m": 1, "q": 3, "h": 6}


def _date(text: str, day_first: bool) -> datetime | None:
    with suppress(ValueError, OverflowError):
        if period := _YEAR_FIRST.fullmatch(text) or _YEAR_LAST.fullmatch(text):
            month = (int(period["part"]) - 1) * _MONTHS[period["unit"].lower()] + 1
            return datetime(int(period["year"]), month, 1)
        if month_year := _MONTH_YEAR.fullmatch(text):
            return datetime.strptime(" ".join(month_year.groups()), "%b %y")
        if month_year := _MONTH_DOT_YEAR.fullmatch(text):
            return datetime(int(month_year[2]), int(month_year[1]), 1)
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
    return seconds, all((time - seconds[0]) % (7 * DAY) == 0 for time in seconds)


def _across_centuries(dates: list[datetime]) -> list[datetime]:
    """Put each two-digit year in the century nearest the date before it."""
    moved = dates[:1]
    for date in dates[1:]:
        moved.append(date + relativedelta(years=100 * round((moved[-1].year - date.year) / 100)))
    return moved


def readings(cells: list[str]) -> list[tuple[list[float], bool]]:
    """Each way to read all the cells as times, and whether steps should be equal. None, if they are not times."""
    found = []
    for day_first in (False, True) if _date(cells[0], False) else ():
        dates = [date for cell in cells if (date := _date(cell, day_first))]
        if len(dates) == len(cells):
            found.append(_as_times(dates if re.search(r"\d{4}", cells[0]) else _across_centuries(dates)))
    parts = [part for cell in cells if (part := _YEAR_AND_PART.fullmatch(cell))]
    if len(parts) == len(cells) and not (found and "/" in cells[0]):
        return [([int(part[1]) + int(part[2]) / 100 for part in parts], False)]
    for decimal in "" if found else ".,":
        times = [time for cell in cells if (time := number(cell, decimal)) is not None]
        if len(times) == len(cells):  # years, or R's fractions of them
            return [(times, max(times) < 10_000 and all(abs(12 * time - round(12 * time)) < 0.05 for time in times))]
    return found


def _fault(times: list[float]) -> tuple[int, str] | None:
    sign = -1 if times[-1] < times[0] else 1
    steps = [sign * (later - earlier) for earlier, later in pairwise(times)]
    for i, step in enumerate(steps, 1):
        if step <= 0:
            return i, "repeats the date before it" if step == 0 else "is out of order"
    return None


def _gap(times: list[float], regular: bool) -> tuple[int, str] | None:
    """Any skipped period; or, among days, a break far longer than a holiday."""
    steps = [abs(later - earlier) for earlier, later in pairwise(times)]
    longest = 1.5 * min(steps, default=0) if regular else max(10 * median(steps or [0]), 14 * DAY)
    return next(
        ((i, "leaves a gap after the row before it") for i, step in enumerate(steps, 1) if step > longest), None
    )


def years_fall(cells: list[str]) -> bool:
    """Whether every cell holds a year, in whatever notation, and they run backwards."""
    years = [int(found[1] or found[2]) for cell in cells if (found := _YEAR.search(cell))]
    steady = all(0 <= earlier - later <= 1 for earlier, later in pairwise(years))
    return len(years) == len(cells) and steady and years[-1] < years[0]


def look_like_times(cells: list[str], is_first: bool) -> bool:
    """Whether unnamed numbers count time: years or dates in order, or a first column in equal steps."""
    for times, _ in readings(cells):
        steps = [later - earlier for earlier, later in pairwise(times)]
        if steps and not _fault(times):
            even = all(abs(step / steps[0] - 1) < 0.15 for step in steps)
            years = all(1000 <= time < 2200 for time in times) and (even or all(map(str.isdigit, cells)))
            return (even and is_first) or years or all(map(_COMPACT.fullmatch, cells))
    return False


def runs_backwards(cells: list[str], places: list[str]) -> bool:
    advice = "if the rows do run from oldest to newest with none missing, set `time: none`"
    ways = readings(cells)
    if not ways:
        i = next((i for i, cell in enumerate(cells) if not readings([cell])), 0)
        raise InputError(f"{places[i]}: '{cells[i]}' cannot be read as a date; {advice}")
    # Of day-first and month-first, believe one that is in order; then one that is monthly, and can show gaps.
    ordered = [way for way in ways if not _fault(way[0])] or ways[:1]
    if len({times[-1] < times[0] for times, _ in ordered}) > 1:
        raise InputError(f"{places[0]}: the dates run either way, as day/month or month/day; write year-month-day")
    times, regular = max(ordered, key=lambda way: way[1])
    if fault := _fault(times) or _gap(times, regular):
        raise InputError(f"{places[fault[0]]}: '{cells[fault[0]]}' {fault[1]}; {advice}")
    return times[-1] < times[0]
