"""Compare the dates of a series with the calendar, to find their direction, their frequency and their gaps.

Every notation, and every typed date, comes here as `Times`, so all of them pass the same check.
"""

import re
from dataclasses import dataclass, replace

import numpy as np

from mcsim.data.cells import matches, most
from mcsim.data.dates import Times
from mcsim.data.periods import DAY, Kind

HOUR = 3600
_BY_MONTHS = {1: "monthly", 3: "quarterly", 6: "half-yearly", 12: "annual"}
_BY_SECONDS = {60: "minutely", 1800: "half-hourly", HOUR: "hourly", DAY: "daily", 7 * DAY: "weekly"}
_WORKING_WEEKS = ["Mon Tue Wed Thu Fri", "Sun Mon Tue Wed Thu"]


@dataclass(frozen=True)
class Timeline:
    """A timeline is one way to read a series' dates. `steps` and `absent` have an entry for each pair of neighbours."""

    times: np.ndarray  # The times are in months or in seconds.
    steps: np.ndarray  # A step is positive if the pair is in order.
    absent: np.ndarray  # This counts the periods that each step skips.
    runs_backwards: bool
    is_regular: bool  # A regular series may skip no period. Days and hours are not regular, because markets close.
    usual_step: float
    frequency: str | None

    @property
    def is_in_order(self) -> bool:
        return bool(np.all(self.steps > 0))

    @property
    def flaws(self) -> tuple[int, bool, int]:
        """Return a score for this way to read the dates. Of two ways, the one with the smaller score is more likely."""
        return int(np.sum(self.steps <= 0)), not self.is_regular, int(self.absent.sum())


def _months(seconds: np.ndarray) -> np.ndarray:
    return seconds.astype("datetime64[s]").astype("datetime64[M]").astype(np.int64)


def _across_centuries(seconds: np.ndarray) -> np.ndarray:
    """Put each two-digit year in the century nearest the date before it."""
    months = _months(seconds)
    centuries = np.cumsum(np.round(np.diff(months, prepend=months[0]) / 1200)).astype(np.int64)
    old_start = months.astype("datetime64[M]").astype("datetime64[s]")
    new_start = (months - 1200 * centuries).astype("datetime64[M]").astype("datetime64[s]")
    return seconds + (new_start - old_start).astype(np.int64)


def _absent(steps: np.ndarray, period: float) -> np.ndarray:
    """Count the periods that each step skips."""
    return np.where(steps > 1.5 * period, np.round(steps / period) - 1, 0)


def _timeline(times: np.ndarray, is_regular: bool, frequencies: dict[int, str]) -> Timeline:
    """Measure the steps between times. `frequencies` maps the length of a step to the name of its frequency."""
    runs_backwards = bool(times[-1] < times[0])
    steps = -np.diff(times) if runs_backwards else np.diff(times)
    lengths = np.sort(np.abs(steps[steps != 0]))
    if len(lengths) == 0:
        return Timeline(times, steps, np.zeros(len(steps)), runs_backwards, is_regular, 0.0, None)
    usual_step = lengths[(len(lengths) - 1) // 2]
    absent = _absent(steps, lengths[0] if is_regular else usual_step)
    return Timeline(times, steps, absent, runs_backwards, is_regular, usual_step, frequencies.get(round(usual_step)))


def _timeline_of_numbers(numbers: np.ndarray) -> Timeline:
    # The unit is not known. It may be a spreadsheet's days or a computer's seconds.
    if np.abs(numbers).max() >= 10_000:
        return _timeline(numbers, False, {})
    months = 12 * numbers  # The numbers are years, years with fractions as R writes them, or counts.
    steps = np.abs(np.diff(months[np.diff(months, prepend=np.nan) != 0]))
    is_regular = bool(np.all((np.abs(steps - np.round(steps)) < 0.1) & (steps > 0.5)))
    are_years = numbers.min() >= 1000 and numbers.max() < 2200
    return _timeline(months, is_regular, _BY_MONTHS if are_years else {})


def _without_weekends(line: Timeline) -> Timeline:
    """Do not count weekends as gaps, if a daily series never has a value at a weekend."""
    days = np.round((line.times - line.times[0] % DAY) / DAY).astype("datetime64[D]")
    for week in _WORKING_WEEKS:
        if np.is_busday(days, week).all():
            return replace(line, absent=_absent(np.abs(np.busday_count(days[:-1], days[1:], week)), 1))
    return line


def _on_one_clock(seconds: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """Undo the changes between summer time and winter time.

    Offsets that differ by more than such a change are no time zones: 08:00-09:00 is a span of time.
    """
    return seconds - (offsets - offsets[0]) if 0 < np.ptp(offsets) <= 2 * HOUR else seconds


def _timeline_of_dates(seconds: np.ndarray, offsets: np.ndarray) -> Timeline:
    months, steps = _months(seconds), np.diff(seconds)
    if np.all((np.diff(months) != 0) | (steps == 0)):
        return _timeline(months, True, _BY_MONTHS)
    if offsets.any() and np.median(np.abs(steps)) <= 2 * HOUR:  # Days follow the local clock, but hours do not.
        seconds = _on_one_clock(seconds, offsets)
    line = _timeline(seconds, bool(np.all(steps % (7 * DAY) == 0)), _BY_SECONDS)
    return _without_weekends(line) if line.frequency == "daily" else line


def _interpretations(times: Times, rows: np.ndarray) -> list[np.ndarray]:
    """Return the times of these rows, once for each order of day and month that the cells allow."""
    month_first, day_first = times.month_first[rows], times.day_first[rows]
    found = [month_first]
    if not np.array_equal(month_first, day_first):
        cells = times.cells.take(rows)
        shows_day_first = matches(cells, r"(1[3-9]|[23]\d)[-./]\d\d?[-./]\d{4}.*").any()
        shows_month_first = matches(cells, r"\d\d?[-./](1[3-9]|[23]\d)[-./]\d{4}.*").any()
        if shows_day_first == shows_month_first:
            found = [month_first, day_first]
        elif shows_day_first:
            found = [day_first]
    if not re.search(r"\d{4}", times.text(rows[0])) and times.kinds[rows[0]] != Kind.NUMBER:
        return [_across_centuries(seconds) for seconds in found]
    return found


def timelines(times: Times, rows: np.ndarray) -> list[Timeline]:
    """Return each way to read the dates of these rows, with the likeliest first."""
    if times.kinds[rows[0]] == Kind.NUMBER:
        return [_timeline_of_numbers(times.month_first[rows])]
    found = [_timeline_of_dates(seconds, times.offsets[rows]) for seconds in _interpretations(times, rows)]
    return found if len(found) == 1 else sorted(found, key=lambda line: line.flaws)


def date_order(times: Times, rows: np.ndarray) -> np.ndarray | None:
    """Return the order that sorts these rows by date, or None if a date repeats or two orders are equally likely."""
    orders = [np.argsort(_on_one_clock(seconds, times.offsets[rows])) for seconds in _interpretations(times, rows)]
    lines = [timelines(times, rows[order])[0] for order in orders]
    best = min(range(len(lines)), key=lambda i: lines[i].flaws)
    is_doubtful = lines[0].flaws == lines[-1].flaws and not np.array_equal(orders[0], orders[-1])
    return orders[best] if lines[best].is_in_order and not is_doubtful else None


def sorted_frequency(times: Times, rows: np.ndarray) -> str | None:
    """Return the frequency of the different dates among these rows, which may have any order."""
    rows = rows[times.kinds[rows] != Kind.NONE]
    rows = rows[np.unique(times.month_first[rows], return_index=True)[1]]
    order = date_order(times, rows) if len(rows) > 0 else None
    return None if order is None else timelines(times, rows[order])[0].frequency


def forbidden_gap(line: Timeline, kind: Kind) -> int | None:
    """Return the first step that skips more than a series may skip."""
    is_forbidden = line.absent > 0
    if not is_forbidden.any() or (kind == Kind.NUMBER and not line.is_regular):
        return None
    if not line.is_regular:  # Such a series may skip a holiday, but not a much longer time.
        is_forbidden &= line.steps > max(10 * np.median(line.steps), 14 * DAY)
    return int(is_forbidden.argmax()) if is_forbidden.any() else None


def short_step(line: Timeline) -> int | None:
    """Return a step that has less than half the usual length, if most steps have about the usual length."""
    is_short = line.steps < line.usual_step / 2
    if is_short.any() and most(np.isclose(line.steps, line.usual_step, rtol=0.15)):
        return int(is_short.argmax())
    return None


def has_five_day_week(times: Times, rows: np.ndarray) -> bool:
    """Return whether daily values fall on only five days of the week, as those of a market do."""
    return any(len(np.unique(seconds // DAY % 7)) <= 5 for seconds in _interpretations(times, rows))
