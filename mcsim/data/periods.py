"""Read quarters, months and weeks whose meaning depends on the other cells of their column.

Alone, 2019.1 may be a quarter, October or a number, and "Q2" has no year.
"""

from enum import IntEnum

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from mcsim.data.cells import filled_down, matches, to_mask

DAY = 86_400  # Times are measured in seconds.
YEAR = r"(?:1[5-9]|2[01])\d\d"
# French and Spanish tables write T for a quarter, and S for half a year.
NUMBERED_PART = r"(?P<unit>quarter|qtr|[qtmhs])\W?(?P<part>\d\d?)"
_MONTH_NAME = r"jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|sep(t|tember)?|oct(ober)?|"
_MONTH_NAME += r"nov(ember)?|dec(ember)?"
PART_OF_YEAR = rf"(?i:(quarter|qtr|[qtmhs])\W?\d\d?|{_MONTH_NAME})\.?"
QUARTER_OR_HALF = r"(?i:quarter|qtr|[qths])\W?[1-4]"


class Kind(IntEnum):
    """A kind is a way to write a time. All the times of one series have the same kind."""

    NONE = 0
    NUMBER = 1  # The time is a year, a year with a fraction, or a count.
    HALF = 2
    QUARTER = 3
    DATE = 4  # The time is a month, a day, or a day with a time of day.


def with_years_filled(cells: pa.Array) -> pa.Array:
    """Give each quarter or month that stands alone, such as "Q2", the last year that was written before it."""
    lacks_year = matches(cells, PART_OF_YEAR)
    if not lacks_year.any():
        return cells
    names_year = matches(cells, rf"({PART_OF_YEAR}\W*)?{YEAR}(\W*{PART_OF_YEAR})?")
    years = pc.replace_substring_regex(cells, r".*?(\d{4}).*", r"\1", max_replacements=1)
    years = filled_down(years, names_year)
    return pc.if_else(lacks_year, pc.utf8_ltrim(pc.binary_join_element_wise(years, cells, " "), " "), cells)


def _parts_a_year(years: np.ndarray, parts: np.ndarray, separator: str, is_padded: bool) -> int:
    """Return the smallest of 2, 4, 12 and 53 that holds the parts. A stray part does not change the answer."""
    if len(set(parts[parts > 12])) > 2 and separator not in (".", ","):
        return 53
    may_be_quarters = separator == ":" or not (is_padded or (separator in ("-", "/") and np.ptp(years) == 0))
    if parts.max() <= 4 and may_be_quarters:
        return 2 if parts.max() <= 2 else 4
    return 4 if separator == "" and not is_padded else 12


def _weeks_as_seconds(years: np.ndarray, weeks: np.ndarray) -> np.ndarray:
    """Turn weeks into times. Calendars disagree about week 53, so a year has one only if the column holds it."""
    long_years = np.unique(years[weeks == 53])
    return 7 * DAY * (52 * (years - 1970) + weeks + np.searchsorted(long_years, years))


def read_years_with_parts(cells: pa.Array) -> tuple[Kind, np.ndarray] | None:
    """Read a column in a notation such as 2019:1, 2019.01, 20191 or 201901, or return None if it has another.

    The result holds the kind and the time of each cell. The time is NaN for a cell that does not fit the notation.
    """
    found = pc.extract_regex(cells, rf"^(?P<year>{YEAR})(?P<separator>[-:/.,]?)(?P<part>\d\d?)$")
    has_part = to_mask(found.is_valid())
    if not has_part.any():
        return None
    found = found.drop_null()
    years = found.field("year").cast(pa.int64()).to_numpy()
    separator = str(found.field("separator")[len(found) // 2])
    digits = found.field("part")
    is_decimal = separator in (".", ",")
    has_two_digits = matches(digits, r"\d\d")
    is_padded = bool(matches(digits, r"0\d").any() if separator else has_two_digits.mean() >= 0.5)
    if is_decimal and is_padded:  # A spreadsheet shortens October, 2019.10, to 2019.1.
        digits = pc.utf8_rpad(digits, 2, "0")
    parts = digits.cast(pa.int64()).to_numpy()

    times = np.full(len(cells), np.nan)
    if separator in ("-", "/") and np.all(parts == (years + 1) % 100):  # These are fiscal years, such as 2015/16.
        times[has_part] = years
        return Kind.NUMBER, times

    count = _parts_a_year(years, parts, separator, is_padded)
    fits = (parts >= 1) & (parts <= count)
    if not separator:
        fits &= has_two_digits == is_padded
    if separator in ("", ".", ","):  # These cells are also ordinary numbers, so nearly all numbers must fit.
        numbers = matches(cells, r"\d{5,}|\d+[.,]\d+").sum()
        if fits.sum() < 0.75 * numbers or (is_decimal and len(set(parts)) == 1):
            return None
    if count == 53:
        seconds = _weeks_as_seconds(years, parts)
    else:
        months = 12 * (years - 1970) + (parts - 1) * (12 // count)
        seconds = months.astype("datetime64[M]").astype("datetime64[s]").astype(np.int64)
    times[has_part] = np.where(fits, seconds, np.nan)
    return {2: Kind.HALF, 4: Kind.QUARTER}.get(count, Kind.DATE), times
