"""Read a column of cells as dates."""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, time
from enum import IntEnum

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from dateutil import parser

from mcsim.data.cells import BATCH, distinct, matches, to_plain_numbers

COMPACT = r"([12]\d{3})(0[1-9]|1[0-2])([0-3]\d)?"
_MONTH_DOT_YEAR = r"(0[1-9]|1[0-2])\.([12]\d{3})"
_YEAR_AND_PART = r"[12]\d{3}[-:/]\d\d?"  # 2021:2, or the fiscal 2015/16
_PART = r"(?P<unit>quarter|qtr|[qmh])\W?(?P<part>\d\d?)"
_PERIODS = [
    re.compile(rf"(?P<year>\d{{4}})\W{{0,3}}{_PART}", re.IGNORECASE),
    re.compile(rf"{_PART}\W{{0,3}}(?P<year>\d{{4}})", re.IGNORECASE),
    re.compile(r"(?P<part>\d)(?:st|nd|rd|th)? ?(?P<unit>quarter|qtr|q)\W{0,3}(?P<year>\d{4})", re.IGNORECASE),
]
_MONTH_YEAR = re.compile(r"([A-Za-z]{3})\W(\d\d)")  # as spreadsheets show months: Jan-99
_DAY_AND_MONTH = re.compile(r"(\d\d?)[-./](\d\d?)[-./](\d{4})")
_CLOCK = r"\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[AaPp][Mm])?(?:Z| ?[-+]\d\d:?\d\d)?"
_COULD_BE_DATE = re.compile(r"\d\D+\d|\d.*[A-Za-z]{3}|[A-Za-z]{3}.*\d")  # dateutil takes a ticker like 3M for a time
_EPOCH = datetime(1970, 1, 1)


class Kind(IntEnum):
    """How a time is written. One series keeps to one kind."""

    NONE = 0
    NUMBER = 1  # a year, a fraction of one, or a count
    HALF = 2
    QUARTER = 3
    DATE = 4  # a month, a day or a moment


_UNITS = {"h": (Kind.HALF, 6), "q": (Kind.QUARTER, 3), "m": (Kind.DATE, 1)}  # with their months


@dataclass(frozen=True)
class Times:
    """A time is the number itself for `Kind.NUMBER`, and otherwise seconds since 1970."""

    cells: pa.Array
    kinds: np.ndarray
    month_first: np.ndarray
    day_first: np.ndarray

    def text(self, row: int) -> str:
        return self.cells[int(row)].as_py()


def _parse(text: str) -> tuple[Kind, datetime, datetime]:
    """The kind, and the date if read month first and day first. Raises ValueError if it is none."""
    if numeric := _DAY_AND_MONTH.fullmatch(text):  # common, and slow in dateutil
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
    elif len(text) > 60 or not _COULD_BE_DATE.search(text):
        raise ValueError(text)
    elif re.match(r"\d{4}", text):
        date = _parse_freely(text, day_first=False)
    else:
        return Kind.DATE, _parse_freely(text, day_first=False), _parse_freely(text, day_first=True)
    return Kind.DATE, date, date


def _parse_freely(text: str, day_first: bool) -> datetime:
    with suppress(ValueError):
        return datetime.fromisoformat(text).replace(tzinfo=None)
    return parser.parse(text, default=datetime(2000, 1, 1), dayfirst=day_first, ignoretz=True)


def _clock_seconds(text: str) -> float:
    if not text:
        return 0.0
    if text in ("24:00", "24:00:00"):  # the end of a day's last hour
        return 86_400.0
    try:
        clock = time.fromisoformat(text)
    except ValueError:
        try:
            clock = parser.parse(text, ignoretz=True).time()
        except (ValueError, OverflowError):
            return np.nan
    return 3600 * clock.hour + 60 * clock.minute + clock.second + clock.microsecond / 1e6


def _split_off_clocks(cells: pa.Array) -> tuple[pa.Array, np.ndarray]:
    """Days, and seconds into them. A million moments hold few different days, and few different clock times."""
    if not pc.any(pc.match_substring(cells, ":")).as_py():
        return cells, np.zeros(len(cells))
    days, clocks = [], []
    for start in range(0, len(cells), BATCH):
        batch = cells[start : start + BATCH]
        parts = pc.extract_regex(batch, rf"^(?P<day>[^ T]+)[ T](?P<clock>{_CLOCK})$")
        days.append(pc.coalesce(pc.struct_field(parts, "day"), batch))
        clocks.append(pc.struct_field(parts, "clock").fill_null(""))
    different, which = distinct(pa.concat_arrays(clocks))
    seconds = np.array([_clock_seconds(clock) for clock in different.to_pylist()])
    return pa.concat_arrays(days), seconds[which]


def _years_with_parts(cells: list[str]) -> np.ndarray | float:
    """2021:2 and 2015/16 as years. NaN if they are months written as 2021/02, which are dates."""
    years = np.array([int(cell[:4]) for cell in cells])
    parts = np.array([int(cell[5:]) for cell in cells])
    has_colon = np.array([":" in cell for cell in cells])
    if not has_colon.all():
        is_fiscal = np.all(parts == (years + 1) % 100)
        return years if is_fiscal else np.nan
    parts_a_year = next(count for count in (2, 4, 12, 100) if parts.max() <= count)
    return years + (parts - 1) / parts_a_year


def _as_numbers(cells: pa.Array) -> np.ndarray:
    """The cells that count time as a number. What 202101 or 2021:1 means depends on the whole column."""
    numbers = to_plain_numbers(cells, ".")
    if pc.any(pc.match_substring(cells, ",")).as_py():
        with_commas = to_plain_numbers(cells, ",")
        if np.isnan(with_commas).sum() < np.isnan(numbers).sum():
            numbers = with_commas
    is_long = ~np.isnan(numbers) & (pc.binary_length(cells).to_numpy() > 4)
    if matches(cells.filter(is_long), f"{COMPACT}|{_MONTH_DOT_YEAR}").all():
        numbers[is_long] = np.nan
    has_part = matches(cells, _YEAR_AND_PART)
    if has_part.any():
        numbers[has_part] = _years_with_parts(cells.filter(has_part).to_pylist())
    return numbers


def read_times(cells: pa.Array) -> Times:
    days, clock = _split_off_clocks(cells)
    different, which = distinct(days)
    month_first = _as_numbers(different)
    day_first = month_first.copy()
    kinds = np.where(np.isnan(month_first), Kind.NONE, Kind.NUMBER).astype(np.int8)
    for i in np.flatnonzero(kinds == Kind.NONE).tolist():
        with suppress(ValueError, ArithmeticError):
            kinds[i], one_way, other_way = _parse(different[i].as_py())
            month_first[i] = (one_way - _EPOCH).total_seconds()
            day_first[i] = (other_way - _EPOCH).total_seconds()
    kinds = kinds[which]
    kinds[np.isnan(clock)] = Kind.NONE
    return Times(cells, kinds, month_first[which] + clock, day_first[which] + clock)
