"""Decide whether time runs down the columns of a grid or across its rows."""

import re
from contextlib import suppress

import numpy as np

from mcsim.base.errors import InputError
from mcsim.data.across import tables_across
from mcsim.data.cells import contains, most
from mcsim.data.date_header import DateHeader, find_date_header
from mcsim.data.dates import grid_times
from mcsim.data.grid import Grid
from mcsim.data.header import Header, first_header, is_time_name
from mcsim.data.numbers import has_digit
from mcsim.data.periods import YEAR, Kind
from mcsim.data.request import Request
from mcsim.data.tables import Table, find_tables
from mcsim.data.time_column import sample_rows
from mcsim.data.timeline import timelines

_CHOICE = "set `layout: rows` if each row is a series, or `layout: columns` if each column is one"


def _dates_run_down(grid: Grid, header: Header, request: Request) -> bool:
    """Return whether one of the first columns holds times in order."""
    if request.time and not request.ignores_time:
        return True
    rows = sample_rows(grid, header)
    if header.row is not None and grid.has_number[header.row]:  # The supposed header may be the first row of data.
        rows = np.append(header.row, rows)
    for column in range(min(grid.widths[rows].max(initial=0), 5)):
        times = grid_times(grid, rows, column)
        dated = np.flatnonzero(times.kinds == times.kinds[len(rows) // 2])
        if times.kinds[dated[0]] == Kind.NONE or len(dated) < max(len(rows) / 2, 2):
            continue
        line = timelines(times, dated)[0]
        are_times = line.frequency or times.kinds[dated[0]] != Kind.NUMBER or is_time_name(header.name(column))
        if line.is_in_order and are_times:
            return True
    return False


def _has_an_id_for_each_row(grid: Grid, rows: np.ndarray, id_column: int) -> bool:
    if len(grid.column(rows, id_column).unique()) < len(rows):
        return False
    # A long file that is sorted by date may not repeat an id within the sample.
    all_ids = grid.column(np.flatnonzero(grid.has_number), id_column)
    return 2 * len(all_ids.unique()) > len(all_ids)


def _rows_look_like_series(grid: Grid, header: Header, request: Request) -> bool:
    """Return whether each row has an id and several numbers, under a header that numbers them or holds years."""
    rows = sample_rows(grid, header)
    if len(rows) == 0:
        return False
    id_column = next(iter(header.find(request.by[0], grid.widths[rows[0]])), 0) if request.by else 0
    if not request.by and most(grid.are_numbers(rows, id_column)):
        return False
    if is_time_name(header.name(id_column)) or most(contains(grid.column(rows, id_column), YEAR)):
        return False
    numeric = np.flatnonzero(grid.are_numbers(rows[0], np.arange(grid.widths[rows[0]]))).tolist()
    are_numbered = header.row is None or most([has_digit(header.name(i)) for i in numeric])
    if len(numeric) < 3 or not are_numbered or _dates_run_down(grid, header, request):
        return False
    if most([bool(re.search(YEAR, header.name(i))) for i in numeric]) and not any(map(is_time_name, header.names)):
        return True
    return len(request.by) <= 1 and _has_an_id_for_each_row(grid, rows, id_column)


def _down_with_notice(grid: Grid, request: Request, header: Header) -> list[Table]:
    """Read down the columns. No notice is needed if the table proves to have another header."""
    tables = find_tables(grid, request)
    for table in tables:
        if table.header.row == header.row or (table.times is None and table.header.row is None):
            table.notices.append(f"{header.place}: time may run across, but was taken to run down; {_CHOICE}")
    return tables


def _tables_with_date_header(grid: Grid, dates: DateHeader, request: Request) -> list[Table]:
    """Read across the rows, unless the spec or a column of dates shows that time runs down."""
    row_above = [grid.row(dates.row - 1)] if dates.row > 0 and grid.cell(dates.row - 1, 1) else []
    header = Header(dates.row, grid.row(dates.row), row_above, grid.place(dates.row))
    names_a_column = bool(request.value_names) and all(map(header.named, request.value_names))
    if names_a_column or _dates_run_down(grid, header, request):
        return _down_with_notice(grid, request, header)
    if request.ignores_time:
        raise InputError(f"{header.place}: the header is a run of dates, but `time` is none; {_CHOICE}")
    return tables_across(grid, dates, request)


def _tables_without_date_header(grid: Grid, request: Request) -> list[Table]:
    """Read down the columns, but ask for `layout` if the rows look like series."""
    header = first_header(grid, request.by)
    if not _rows_look_like_series(grid, header, request):
        return find_tables(grid, request)
    # A spec that names columns of the header has shown which way it means, unless that way fails.
    if request.value_names and all(header.find(name, grid.widths.max()) for name in request.value_names):
        with suppress(InputError):
            return _down_with_notice(grid, request, header)
    raise InputError(f"{header.place}: the rows have names and no dates, so time may run across; {_CHOICE}")


def tables_in(grid: Grid, request: Request) -> list[Table]:
    """Return the tables of a grid. Time runs down in each of them, because a table of rows is transposed."""
    if request.layout == "columns":
        return find_tables(grid, request)
    dates = find_date_header(grid, is_expected=request.layout == "rows")
    if request.layout == "rows":
        return tables_across(grid, dates, request)
    if dates:
        return _tables_with_date_header(grid, dates, request)
    return _tables_without_date_header(grid, request)
