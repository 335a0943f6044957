"""Read a column of cells as dates."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from dateutil import parser

from mcsim.data.cells import BATCH, distinct, matches, to_plain_numbers
from mcsim.data.grid import Grid, joined
from mcsim.data.numbers import ANY_MARK, is_number
from mcsim.data.periods import DAY, NUMBERED_PART, Kind, read_years_with_parts, with_years_filled

COMPACT = r"([12]\d{3})(0[1-9]|1[0-2])([0-3]\d)?"
_MONTH_DOT_YEAR = r"(0[1-9]|1[0-2])\.([12]\d{3})"
_PERIODS = [
    re.compile(rf"(?P<year>\d{{4}})\W{{0,3}}{NUMBERED_PART}", re.IGNORECASE),
    re.compile(rf"{NUMBERED_PART}\W{{0,3}}(?P<year>\d{{4}})", re.IGNORECASE),
    re.compile(r"(?P<part>\d)(?:st|nd|rd|th)? ?(?P<unit>quarter|qtr|q|t)\W{0,3}(?P<year>\d{4})", re.IGNORECASE),
]
# The first letter of a period's unit gives its kind and its length in months.
_UNITS = {"h": (Kind.HALF, 6), "s": (Kind.HALF, 6), "q": (Kind.QUARTER, 3), "t": (Kind.QUARTER, 3), "m": (Kind.DATE, 1)}
_MONTH_YEAR = re.compile(r"([A-Za-z]{3})\W(\d\d)")  # Spreadsheets show months in this form, as in Jan-99.
_ISO_DAY = re.compile(r"\d{4}-\d\d-\d\d", re.ASCII)
_DAY_AND_MONTH = re.compile(r"(\d\d?)[-./](\d\d?)[-./](\d{4})")
_OFFSET = r"([-+])(\d\d):?(\d\d)?"
CLOCK = r"\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[AaPp][Mm])?(?:Z| ?[-+]\d\d(?::?\d\d)?)?"
# Only text of this form goes to dateutil, which would take a ticker such as 3M for a time.
_COULD_BE_DATE = re.compile(r"\d\D+\d|\d.*[A-Za-z]{3}|[A-Za-z]{3}.*\d")
_EPOCH = datetime(1970, 1, 1)


@dataclass(frozen=True)
class Times:
    """These are the parsed times of a column. Each array has one entry for every cell.

    A time is the number itself for `Kind.NUMBER`, and otherwise the seconds since 1970 on the local clock.
    It is given twice, because 01/02/2020 may have its month or its day first.
    """

    cells: pa.Array
    kinds: np.ndarray
    month_first: np.ndarray
    day_first: np.ndarray
    # An offset is the seconds by which the local clock is ahead of UTC. It is 0 if it is not known.
    offsets: np.ndarray

    def text(self, row: int) -> str:
        return self.cells[int(row)].as_py()

    def at(self, indices: np.ndarray) -> "Times":
        """Return the times at these indices, with a blank for each index that is out of range."""
        indices = np.where((indices >= 0) & (indices < len(self.cells)), indices, len(self.cells))
        arrays = (self.kinds, self.month_first, self.day_first, self.offsets)
        return Times(joined([self.cells]).take(indices), *(np.append(array, 0)[indices] for array in arrays))


def _parse(text: str) -> tuple[Kind, datetime, datetime]:
    """Return the kind, and the date when read month first and day first. Raise ValueError if the text is no date."""
    # The first two forms are the commonest in large files, and dateutil is slow.
    if _ISO_DAY.fullmatch(text):
        date = datetime.fromisoformat(text)
        return Kind.DATE, date, date
    if numeric := _DAY_AND_MONTH.fullmatch(text):
        first, second, year = map(int, numeric.groups())
        if max(first, second) > 12:
            date = datetime(year, min(first, second), max(first, second))
            return Kind.DATE, date, date
        return Kind.DATE, datetime(year, first, second), datetime(year, second, first)
    for pattern in _PERIODS:
        if period := pattern.fullmatch(text):
            kind, months = _UNITS[period["unit"][0].lower()]
            date = datetime(int(period["year"]), (int(period["part"]) - 1) * months + 1, 1)
            return kind, date, date
    if month_year := _MONTH_YEAR.fullmatch(text):
        date = datetime.strptime(" ".join(month_year.groups()), "%b %y")
    elif month_year := re.fullmatch(_MONTH_DOT_YEAR, text):
        date = datetime(int(month_year[2]), int(month_year[1]), 1)
    elif compact := re.fullmatch(COMPACT, text):
        date = datetime(int(compact[1]), int(compact[2]), int(compact[3] or 1))
    elif len(text) > 60 or not _COULD_BE_DATE.search(text) or (re.search(ANY_MARK, text) and is_number(text)):
        raise ValueError(text)
    elif re.match(r"\d{4}", text):
        date = _parse_freely(text, day_first=False)
    else:
        return Kind.DATE, _parse_freely(text, day_first=False), _parse_freely(text, day_first=True)
    return Kind.DATE, date, date


def _parse_freely(text: str, day_first: bool) -> datetime:
    """Parse a date in any common notation, and ignore its time zone."""
    with suppress(ValueError):
        return datetime.fromisoformat(text).replace(tzinfo=None)
    return parser.parse(text, default=datetime(2000, 1, 1), dayfirst=day_first, ignoretz=True)


def _clock_seconds(text: str) -> float:
    """Return the seconds since midnight, or NaN if the text is no time of day."""
    if text in ("24:00", "24:00:00"):  # Some files write the end of a day's last hour in this way.
        return DAY
    try:
        moment = _parse_freely(f"1970-01-01 {text}", day_first=False)
    except (ValueError, OverflowError):
        return np.nan
    return (moment - _EPOCH).total_seconds()


def _offset_seconds(clock: str) -> int:
    if offset := re.search(rf"{_OFFSET}$", clock):
        sign, hours, minutes = offset.groups("0")
        return int(f"{sign}1") * (3600 * int(hours) + 60 * int(minutes))
    return 0


def with_clocks(times: Times, clocks: pa.Array) -> Times:
    """Add a time of day, such as 09:30 or 02:00+01:00, to each date."""
    different, which = distinct(clocks)
    seconds = np.array([_clock_seconds(clock) for clock in different.to_pylist()])[which]
    offsets = np.array([_offset_seconds(clock) for clock in different.to_pylist()], np.int32)[which]
    kinds = times.kinds.copy()
    kinds[np.isnan(seconds)] = Kind.NONE
    return Times(times.cells, kinds, times.month_first + seconds, times.day_first + seconds, times.offsets + offsets)


def _days_and_clocks(cells: pa.Array) -> tuple[pa.Array, pa.Array]:
    """Split each cell in two. A long column holds few different days and clock times, so less must be parsed."""
    days, clocks = [], []
    for start in range(0, len(cells), BATCH):
        batch = cells[start : start + BATCH]
        parts = pc.extract_regex(batch, rf"^(?P<day>[^ T]+)[ T](?P<clock>{CLOCK})$")
        days.append(pc.coalesce(pc.struct_field(parts, "day"), batch))
        clocks.append(pc.struct_field(parts, "clock").fill_null(""))
    return pa.concat_arrays(days), pa.concat_arrays(clocks)


def _as_numbers(cells: pa.Array) -> np.ndarray:
    """Return the cells as numbers under the decimal mark that fits more of them."""
    numbers = to_plain_numbers(cells, ".")
    if pc.any(pc.match_substring(cells, ",")).as_py():
        with_commas = to_plain_numbers(cells, ",")
        if np.isnan(with_commas).sum() < np.isnan(numbers).sum():
            return with_commas
    return numbers


def _read_days(cells: pa.Array) -> Times:
    """Read cells that hold no time of day."""
    different, which = distinct(cells)
    month_first = _as_numbers(different)
    # No time is so large, and the differences between such numbers could overflow.
    month_first[np.abs(month_first) > 1e20] = np.nan
    is_long_number = ~np.isnan(month_first) & (pc.binary_length(different).to_numpy() > 4)
    periods = read_years_with_parts(different)
    is_compact_date = matches(different.filter(is_long_number), f"{COMPACT}|{_MONTH_DOT_YEAR}")
    # In such a column, a long number is either a date or a mistake.
    if periods or is_compact_date.sum() >= 0.75 * len(is_compact_date):
        month_first[is_long_number] = np.nan
    kinds = np.where(np.isnan(month_first), Kind.NONE, Kind.NUMBER).astype(np.int8)
    if periods:
        kind, times = periods
        is_period = ~np.isnan(times)
        kinds[is_period], month_first[is_period] = kind, times[is_period]

    day_first = month_first.copy()
    for i in np.flatnonzero(kinds == Kind.NONE).tolist():
        with suppress(ValueError, ArithmeticError):
            kinds[i], month_first_date, day_first_date = _parse(different[i].as_py())
            month_first[i] = (month_first_date - _EPOCH).total_seconds()
            day_first[i] = (day_first_date - _EPOCH).total_seconds()
    return Times(cells, kinds[which], month_first[which], day_first[which], np.zeros(len(cells), np.int32))


def read_times(cells: pa.Array) -> Times:
    """Read text cells as times. A cell that is no time gets `Kind.NONE`."""
    if not pc.any(pc.match_substring_regex(cells, r"[ T]\d\d?:\d\d")).as_py():
        return _read_days(with_years_filled(cells))
    days, clocks = _days_and_clocks(cells)
    return replace(with_clocks(_read_days(with_years_filled(days)), clocks), cells=cells)


def grid_times(grid: Grid, rows: int | np.ndarray, column: int | np.ndarray) -> Times:
    """Read a column or a row of a grid as times. A cell that its source stores as a date is taken as it is."""
    cells = grid.column(rows, column)
    typed = grid.typed_dates
    if typed is None:
        return read_times(cells)
    is_typed, indices = typed.find(grid.locate(rows, column))
    times = read_times(pc.if_else(is_typed, "", cells))
    times.kinds[is_typed] = Kind.DATE
    times.month_first[is_typed] = times.day_first[is_typed] = typed.seconds[indices]
    times.offsets[is_typed] = typed.offsets[indices]
    return replace(times, cells=pc.if_else(is_typed, cells, times.cells))
