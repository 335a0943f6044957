"""Find the column that holds a table's dates, and any that complete them."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from mcsim.data.cells import distinct, filled_down, matches, most
from mcsim.data.dates import COMPACT, Times, grid_times, read_times, with_clocks
from mcsim.data.grid import Grid
from mcsim.data.header import SAMPLE, UNNAMED_INDEX, Header, is_time_name
from mcsim.data.numbers import has_digit, is_number
from mcsim.data.periods import PART_OF_YEAR, QUARTER_OR_HALF, YEAR, Kind
from mcsim.data.request import Request
from mcsim.data.sheets import heading
from mcsim.data.timeline import sorted_frequency, timelines

_PART_NAMES = {
    "month": ("month", "mon", "mo", "monat", "mois", "mes"),
    "quarter": ("quarter", "qtr", "quartal", "trimestre"),
    "period": ("period", "week"),
    "day": ("day",),
    "hour": ("hour", "hr"),
    "minute": ("minute",),
    "clock": ("time",),
}
# What joins each part to the date before it. A code names its own unit, as Q1, M01 and Jan do.
_DATE_SEPARATORS = {"code": " ", "month": "-", "quarter": "Q", "period": ":", "day": "-"}


class TimeColumns(NamedTuple):
    """The `first` column holds the dates. Each of the `parts` gives a unit, and the column that adds it to the date."""

    first: int
    parts: tuple[tuple[str, int], ...] = ()

    @property
    def all(self) -> list[int]:
        return [self.first, *(column for _, column in self.parts)]


def sample_rows(grid: Grid, header: Header) -> np.ndarray:
    """Return the first rows under the header that hold a number."""
    return np.flatnonzero(grid.has_number[header.next_row :])[:SAMPLE] + header.next_row


def rows_of_one_series(grid: Grid, header: Header, request: Request) -> np.ndarray:
    """Return the rows under the header that hold a number. In a long file, return only those of the commonest id."""
    rows = np.flatnonzero(grid.has_number[header.next_row :]) + header.next_row
    width = int(grid.widths[rows].max(initial=0))
    for column in (column for name in request.by for column in header.find(name, width)):
        _, id_of_row = distinct(grid.column(rows, column))
        counts = np.bincount(id_of_row)
        if counts.max(initial=0) > 1:
            rows = rows[id_of_row == counts.argmax()]
    return rows


def holds_dates(grid: Grid, rows: np.ndarray, column: int) -> bool:
    """Return whether a column holds typed dates, or dates that are written with words or separators.

    In the first column two dates are enough, because rows of codes may outnumber the rows of data.
    """
    located = grid.locate(rows, column)
    if grid.typed_dates is not None and most(grid.typed_dates.find(located)[0]):
        return True
    is_text = ~grid.is_number[located] & ~grid.are_missing(located)
    if not is_text.any():
        return False
    dates = int(np.count_nonzero(grid_times(grid, rows, column).kinds[is_text]))
    return 2 * dates > len(rows) or (column == 0 and dates >= 2)


def _counts_time(grid: Grid, rows: np.ndarray, column: int, any_order: bool) -> bool:
    """Return whether a column of numbers holds years or dates in order, or is the first and has equal steps."""
    rows = rows[grid.are_numbers(rows, column)]
    if len(rows) < 2:
        return False
    # Look no further than a title, a header or a note.
    words = np.flatnonzero((grid.has_text & ~grid.has_number)[rows[1] : rows[-1]])
    if len(words):
        rows = rows[rows < rows[1] + words[0]]
    cells = grid.column(rows, column)
    times = grid_times(grid, rows, column)
    if len(set(times.kinds[:50])) > 1 or times.kinds[0] == Kind.NONE:
        return False
    if any_order and sorted_frequency(times, np.arange(len(rows))):  # The rows of a long file may have any order.
        return True
    line = timelines(times, np.arange(min(len(rows), 50)))[0]
    steps = line.steps
    if steps.min() <= 0:
        return False
    is_even = np.all(np.abs(steps / steps[0] - 1) < 0.15)
    in_range = np.all((times.month_first >= 1000) & (times.month_first < 2200))
    are_years = in_range and (is_even or line.is_regular)
    are_periods = times.kinds[0] != Kind.NUMBER and (np.median(steps) == steps.min() or matches(cells, COMPACT).all())
    return bool((is_even and column == 0) or are_years or are_periods)


def _unnamed_parts(grid: Grid, rows: np.ndarray) -> tuple[tuple[str, int], ...]:
    """Find the parts of a date in a table without a header.

    They are a column of years that repeat, and then as many columns of small whole numbers as tell the rows apart.
    """
    if not matches(grid.column(rows, 0), YEAR).all():
        return ()
    parts: list[tuple[str, int]] = []
    dates = grid.column(rows, 0).to_pylist()
    for column, (unit, largest) in enumerate([("month", 12), ("day", 31), ("hour", 23)], 1):
        if len(set(dates)) == len(dates):
            break
        cells = grid.column(rows, column).to_pylist()
        if not all(cell.isdecimal() and float(cell) <= largest for cell in cells):
            return ()
        if unit == "month" and max(map(int, cells)) == 4 and len(set(dates)) > 1:
            return (("quarter", column),)
        parts.append((unit, column))
        dates = [f"{date}-{cell}" for date, cell in zip(dates, cells, strict=True)]
    return tuple(parts)


def _code_column(grid: Grid, rows: np.ndarray, taken: set[int]) -> int | None:
    """Return a column of codes such as Q1, M01 or Jan, whatever its name is."""
    for column in range(min(grid.widths[rows].max(), 20)):
        cells = grid.column(rows, column)
        codes = cells.filter(matches(cells, PART_OF_YEAR))
        if column not in taken and 2 * len(codes) > len(rows) and len(codes.unique()) > 1:
            return column
    return None


def _lone_quarter(grid: Grid, rows: np.ndarray, first: int) -> tuple[tuple[str, int], ...]:
    """Find a code such as Q1 beside only the first or the last of the years. That row does not hold a whole year."""
    codes = grid.column(rows, first + 1)
    with_code = np.flatnonzero(matches(codes, QUARTER_OR_HALF)).tolist()
    is_alone = with_code in ([0], [len(rows) - 1]) and grid.are_filled(rows, first + 1).sum() == 1
    return (("code", first + 1),) if is_alone and matches(grid.column(rows, first), YEAR).all() else ()


def _named_parts(
    grid: Grid, rows: np.ndarray, header: Header, first: int, taken: set[int]
) -> tuple[tuple[str, int], ...]:
    """Find the columns that complete a date: a year by a quarter or month, a month by a day, a day by the time."""
    firsts = grid.column(rows, first).to_pylist()
    # A date that never repeats needs nothing more, and a column called hour may then be a series.
    if len(set(firsts) - {""}) == len(firsts):
        return _lone_quarter(grid, rows, first)
    columns = {}
    for column, name in enumerate(map(heading, header.names)):
        for unit, names in _PART_NAMES.items():
            if name in names and column != first and column not in taken:
                columns[unit] = column
    units: list[str] = []
    if 2 * matches(grid.column(rows, first), r"\d{4}(\.0+)?").sum() > sum(map(bool, firsts)):
        if "month" in columns:
            units = ["month", "day"] if "day" in columns else ["month"]
        elif (code := _code_column(grid, rows, taken)) is not None:
            return (("code", code),)
        else:
            units = [unit for unit in columns if unit in ("quarter", "period")][:1]
    if "day" in units or heading(header.name(first)) == "date":
        if "clock" in columns:
            units.append("clock")
        elif "hour" in columns:
            units += ["hour", "minute"] if "minute" in columns else ["hour"]
    # A part that only repeats what the date holds would spoil it.
    if "day" not in units and ":" in grid.cell(rows[-1], first):
        return ()
    return tuple((unit, columns[unit]) for unit in units)


def _guess(grid: Grid, rows: np.ndarray, header: Header, taken: set[int], any_order: bool) -> int | None:
    """Prefer dates that are named like a time or are an index. Then try such a name, any dates, and counts of time."""
    typical = grid.row(rows[len(rows) // 2])
    width = max(len(typical), grid.widths[rows[0]])
    others = [i for i in range(width) if i not in taken and grid.are_filled(rows, i).any()]
    if not taken and len(others) < 2:
        return None
    named = [i for i in others if is_time_name(header.name(i))]
    named.sort(key=lambda i: heading(header.name(i)) in ("month", "quarter", "week", "day"))
    named.sort(key=lambda i: not grid_times(grid, rows, i).kinds.any())
    typical += [""] * width
    texts = [i for i in others if i < 5 or (has_digit(typical[i]) and not is_number(typical[i]))]
    dated = [i for i in texts if holds_dates(grid, rows, i)]
    unnamed = [i for i in dated if not header.name(i) or header.name(i).startswith(UNNAMED_INDEX)]
    indices = [i for i in unnamed if len(grid.column(rows, i).unique()) == len(rows)]
    if found := [i for i in named if i in dated] or indices or named or dated:
        return found[0]
    if 0 in others and header.row is None and _unnamed_parts(grid, rows):
        return 0
    years = [i for i in others if re.fullmatch(rf"[12]\d{{3}}([.,]?\d\d?|[.,]\d+)?|{COMPACT}", typical[i])]
    for i in [*years, *others[:1]]:  # Prefer a column of years to one that counts the rows.
        if _counts_time(grid, rows, i, any_order):
            return i
    for i in others[:1]:  # Labels with digits may be dates that cannot be read.
        if has_digit(typical[i]) and not is_number(typical[i]) and not header.has_row_names:
            return i
    return None


def find_time(grid: Grid, header: Header, request: Request) -> TimeColumns | None:
    """Return the columns that hold the dates, or None if the table has no dates."""
    rows = rows_of_one_series(grid, header, request)[:SAMPLE]
    if len(rows) == 0:
        return None
    width = int(grid.widths[rows].max())
    named = [*request.value_names, *request.by]
    taken = {column for name in named for column in header.find(name, width)}
    # A file may be long even without `by`, if it has numbers beside the dates and the spec has not said how to read it.
    has_several_numbers = sum(map(is_number, grid.row(rows[0]))) > 1
    may_be_long = bool(request.by) or (has_several_numbers and not request.value_names and not request.each)
    if request.time and not request.ignores_time:
        above = [grid.row(row) for row in range(max(rows[0] - SAMPLE, 0), rows[0])]
        first = replace(header, other_rows=above).position(request.time, width)
    elif (guessed := _guess(grid, rows, header, taken, any_order=may_be_long)) is not None:
        first = guessed
    else:
        return None
    if header.row is None and first == 0:
        parts = _unnamed_parts(grid, rows)
        return TimeColumns(first, tuple(part for part in parts if part[1] not in taken))
    return TimeColumns(first, _named_parts(grid, rows, header, first, taken))


def _joined_dates(years: pa.Array, parts: dict[str, pa.Array]) -> pa.Array:
    """Join the parts of each date into one text, such as 2021-3-1. A year stands for the blank cells beneath it."""
    # If a column has blanks, pandas writes 2015 as 2015.0.
    years = pc.replace_substring_regex(years, r"^(\d{4})\.0+$", r"\1")
    dates = filled_down(years, ~matches(years, ""))
    has_parts = np.zeros(len(years), bool)
    for unit, part in parts.items():
        if unit in ("month", "quarter"):
            part = pc.replace_substring_regex(part, r"(?i)^(quarter|qtr|q|m) ?(\d)", r"\2")
        if unit in _DATE_SEPARATORS:
            dates = pc.binary_join_element_wise(dates, part, _DATE_SEPARATORS[unit])
            has_parts |= ~matches(part, "")
    return pc.if_else(has_parts, dates, years)


def _joined_clocks(parts: dict[str, pa.Array]) -> pa.Array | None:
    """Return the time of day of each row, such as 9:00, or None if no column holds it."""
    if "hour" not in parts:
        return parts.get("clock")
    hours = parts["hour"]
    minutes = pc.utf8_lpad(parts["minute"], 2, "0") if "minute" in parts else "00"
    return pc.if_else(pc.match_substring(hours, ":"), hours, pc.binary_join_element_wise(hours, minutes, ":"))


def times_of(grid: Grid, columns: TimeColumns) -> Times:
    """Return the date of every row of the grid."""
    if columns not in grid.times:
        rows = np.arange(len(grid), dtype=np.int32)
        parts = {unit: grid.column(rows, column) for unit, column in columns.parts}
        if parts.keys() & _DATE_SEPARATORS:
            times = read_times(_joined_dates(grid.column(rows, columns.first), parts))
        else:
            times = grid_times(grid, rows, columns.first)
        if (clocks := _joined_clocks(parts)) is not None:
            times = replace(with_clocks(times, clocks), cells=pc.binary_join_element_wise(times.cells, clocks, " "))
        times.kinds[~grid.has_text] = Kind.NONE
        if grid.is_frame:
            times.kinds[0] = Kind.NONE
        grid.times[columns] = times
    return grid.times[columns]
