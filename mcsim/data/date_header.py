"""Recognise a header whose cells are consecutive dates."""

from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc

from mcsim.base.errors import InputError
from mcsim.data.cells import contains, matches, most
from mcsim.data.dates import Times, grid_times, read_times
from mcsim.data.grid import Grid
from mcsim.data.header import SAMPLE
from mcsim.data.numbers import has_digit
from mcsim.data.periods import PART_OF_YEAR, QUARTER_OR_HALF, YEAR, Kind
from mcsim.data.timeline import timelines

_TITLE_ROWS_WITH_NUMBERS = 5  # If more rows than this hold numbers, they are data and not titles.
_WORLD_BANK_YEAR = rf"({YEAR}) \[YR\d+\]"
_LABELLED_YEAR = rf"(?i:[fc]y|yr|year)[ _]?({YEAR})"  # Such labels may also name series, or dummy variables.


class DateHeader(NamedTuple):
    """A header of dates has one time for each column.

    Its first `row` also names the columns of ids. Its `last_row` is the next row if that holds quarters or months, and
    is otherwise the same row.
    """

    row: int
    last_row: int
    times: Times


def _read_header(grid: Grid, row: int, is_expected: bool = False) -> DateHeader:
    """Read a row as times. Years may have their quarters or months in the row beneath."""
    columns = np.arange(grid.widths[row : row + 2].max())
    if row + 1 < len(grid):
        parts = grid.column(row + 1, columns)
        filled = parts[1:].filter(~matches(parts[1:], ""))  # Most of the columns may hold whole years.
        if most(matches(parts, PART_OF_YEAR)) or (len(filled) > 0 and matches(filled, QUARTER_OR_HALF).all()):
            dates = pc.binary_join_element_wise(grid.column(row, columns), parts, " ")
            return DateHeader(row, row + 1, read_times(pc.utf8_trim_whitespace(dates)))
    names = grid.column(row, columns)
    for pattern in (_WORLD_BANK_YEAR, _LABELLED_YEAR) if is_expected else (_WORLD_BANK_YEAR,):
        if 2 * matches(names, pattern).sum() > contains(names, r"\d").sum():
            return DateHeader(row, row, read_times(pc.replace_substring_regex(names, f"^{pattern}$", r"\1")))
    return DateHeader(row, row, grid_times(grid, row, columns))


def _is_run_of_dates(times: Times, is_expected: bool) -> bool:
    """Return whether a row of times is a header. `is_expected` means that the spec says `layout: rows`."""
    kind = np.bincount(times.kinds, minlength=2)[1:].argmax() + 1
    dated = np.flatnonzero(times.kinds == kind)
    if len(dated) < (2 if is_expected else 3):
        return False
    cells = times.cells.take(dated)
    if not matches(cells, r"[-+]?\d*[.,]?\d*").any() and kind != Kind.NUMBER:
        return True
    # Numbers may be values, so they must follow the calendar, or count the periods in equal steps.
    line = timelines(times, dated)[0]
    if not is_expected:
        return line.is_in_order and line.frequency is not None
    is_count = line.is_in_order and np.ptp(line.steps) == 0 and matches(cells, r"\d+").all()
    return line.frequency is not None or bool(is_count)


def _has_values_beneath(grid: Grid, dates: DateHeader) -> bool:
    rows = np.arange(dates.last_row + 1, min(dates.last_row + SAMPLE, len(grid)))
    located = grid.locate(rows[:, None], np.flatnonzero(dates.times.kinds)[:SAMPLE]).ravel()
    return 2 * grid.is_number[located].sum() > np.sum(~grid.are_missing(located))


def find_date_header(grid: Grid, is_expected: bool) -> DateHeader | None:
    """Look for a run of dates above the values, which start where a row holds several numbers."""
    top = 1 if grid.is_frame else SAMPLE
    for row in np.flatnonzero(grid.widths[:top] >= 3).tolist():
        if grid.has_number[:row].sum() > _TITLE_ROWS_WITH_NUMBERS:
            break
        if not has_digit("".join(grid.row(row))):
            continue
        dates = _read_header(grid, row, is_expected)
        if _is_run_of_dates(dates.times, is_expected) and _has_values_beneath(grid, dates):
            return dates
        if grid.are_numbers(row, np.arange(grid.widths[row])).sum() >= 3:
            break
    return None


def with_corner(grid: Grid, dates: DateHeader, rows: np.ndarray) -> Times:
    """Return the header's times. Add a first cell if it is absent, as in R's tables and files separated by spaces."""
    times, width = dates.times, grid.widths[dates.last_row]
    rows_start_with_ids = np.median(grid.widths[rows]) == width + 1 and not grid.are_numbers(rows, 0).all()
    if times.kinds[0] == Kind.NONE or not rows_start_with_ids:
        return times
    return times.at(np.arange(-1, width))


def refuse_second_header(grid: Grid, rows: np.ndarray, dates: DateHeader) -> None:
    """Refuse a second table, whose years would otherwise be read as the values of a series."""
    first_dated = np.flatnonzero(dates.times.kinds)[:2]
    has_years = np.all([contains(grid.column(rows, i), rf"\b{YEAR}(\b|[QM])") for i in first_dated], axis=0)
    for row in rows[has_years]:
        may_start_table = not grid.has_number[row - 1] or grid.cell(row, 0) == grid.cell(dates.row, 0)
        if may_start_table and row < rows[-1] and _is_run_of_dates(_read_header(grid, row).times, is_expected=False):
            cause = "starts a second table whose dates run across; give each table its own file or sheet"
            raise InputError(f"{grid.place(row)}: {cause}")
