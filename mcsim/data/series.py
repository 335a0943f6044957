"""Read the series of a file or a Python object: one series, a system, or a panel.

The reader takes these steps, each in the modules that are named.

1. It brings the source to a grid of cells (`archives`, `formats`, `delimited`, `frames`).
2. It decides which way time runs, and transposes a table of rows (`layout`, `date_header`, `across`).
3. It finds the header and the dates, and from them the tables (`header`, `time_column`, `dates`, `periods`, `tables`).
4. It chooses the table, the columns and the ids that the spec asks for (`choice`, `columns`, `ids`).
5. It reads the values, checks the dates, and extracts each series (`values`, `timeline`, `date_check`, `extraction`).
6. It warns about values and dates that may have been misread (`suspects`, `other_dates`).
"""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from mcsim.base.errors import InputError, Invalid
from mcsim.data.cells import matches
from mcsim.data.choice import choose_table
from mcsim.data.columns import value_columns
from mcsim.data.date_check import DateCheck
from mcsim.data.extraction import extract
from mcsim.data.formats import file_grids
from mcsim.data.frames import is_array, object_grid
from mcsim.data.grid import Grid
from mcsim.data.header import distinct_names, refuse_long_rows
from mcsim.data.ids import rows_by_id
from mcsim.data.other_dates import check_own_dates, check_unused_dates
from mcsim.data.periods import YEAR
from mcsim.data.reading import Reading
from mcsim.data.request import Request
from mcsim.data.tables import TOTAL, Table
from mcsim.data.values import read_column

Found = tuple[list[Reading], list[str]]  # The reader returns the series, and the warnings for the user.


def _warn_about_short_rows(table: Table) -> None:
    """Warn about a short line in a file that spaces separate, because such a file cannot show which cell is empty."""
    grid = table.grid
    if grid.separator != " ":
        return
    rows = np.arange(table.header.next_row, table.rows[-1] + 1)
    is_lone_year = (grid.widths[rows] == 1) & matches(grid.column(rows, 0), YEAR)  # It heads its months or quarters.
    is_short = (grid.widths[rows] < grid.widths[table.rows].max()) & grid.has_number[rows] & ~is_lone_year
    if is_short.any():
        cause = "has fewer cells than other rows, so its values may be in the wrong columns"
        table.warn(f"{cause}; write NA in each empty cell", rows[is_short.argmax()])


def _names(table: Table, columns: list[int]) -> dict[str, int]:
    """Give each column a different name."""
    names = distinct_names([table.header.name(i) for i in columns], [f"column {i + 1}" for i in columns])
    return dict(zip(names, columns, strict=True))


def _panel(table: Table, request: Request, dates: DateCheck | None, columns: list[int]) -> list[Reading]:
    """Read each series of a panel. Leave out a series that has an error, unless the spec asks for it by name."""
    if request.by:
        shared = read_column(table, columns[0], request)
        members = [(name, columns[0], positions) for name, positions in rows_by_id(table, request).items()]
    else:
        every_row = np.arange(len(table.rows))
        members = [(name, index, every_row) for name, index in _names(table, columns).items()]

    readings, errors = [], []
    for name, index, positions in members:
        notices_before = len(table.notices)
        try:
            column = shared if request.by else read_column(table, index, request)
            readings += extract(table, request, dates, {name: column}, positions)
        except (InputError, Invalid) as error:
            # The spec asks for this series by name.
            if isinstance(error, InputError) and isinstance(request.each, tuple):
                raise InputError(f"{error} (in '{name}')") from None
            errors.append(error)
            table.notices[notices_before:] = [f"'{name}' is left out: {error}"]
    if not readings:
        raise errors[0]
    if not isinstance(request.each, tuple):
        _warn_about_totals(table, readings)
    return readings


def _warn_about_totals(table: Table, readings: list[Reading]) -> None:
    totals = [reading.name for reading in readings if any(map(TOTAL.fullmatch, reading.name.split("/")))]
    if totals and len(totals) < len(readings):
        table.warn(f"'{totals[0]}' was read as a series, but may be a total or an average; `each` can list the series")


def _warn_about_gaps(table: Table, readings: list[Reading]) -> None:
    """Give one warning, about the series that lacks the most periods. Each series' description has its own count."""
    with_gaps = [(reading, reading.gaps) for reading in readings if reading.gaps]
    if not with_gaps:
        return
    reading, gaps = max(with_gaps, key=lambda pair: pair[1].absent)
    notice = f"{gaps.longest_place}: '{reading.name}' has {gaps.description}"
    notice += "; the values on both sides of a gap are treated as neighbours"
    if len(with_gaps) > 1:
        notice += f", and {len(with_gaps):,} series have gaps"
    table.notices.append(notice)


def _read(grids: list[Grid], request: Request, source: str) -> Found:
    table = choose_table(grids, request, source)
    if table.header.names_rows:
        request = request.after_transposing()
    refuse_long_rows(table.grid, table.header, table.rows)
    _warn_about_short_rows(table)
    columns = value_columns(table, request)
    if table.times is not None and not table.header.names_rows:
        check_own_dates(table, columns, request)
    dates = None if table.times is None else DateCheck(table, table.times, request, columns)
    if request.is_panel:
        readings = _panel(table, request, dates, columns)
    else:
        named = {name: read_column(table, index, request) for name, index in _names(table, columns).items()}
        readings = extract(table, request, dates, named, np.arange(len(table.rows), dtype=np.int32))
    if request.time is None and not (dates and dates.runs_backwards) and not table.header.names_rows:
        check_unused_dates(table, columns, request)
    _warn_about_gaps(table, readings)
    return readings, list(dict.fromkeys(table.notices))


def read_file(path: Path, request: Request) -> Found:
    return _read(file_grids(path, request), request, str(path))


def _has_a_date_for_each_row(grid: Grid) -> bool:
    return grid.typed_dates is not None and len(np.unique(grid.typed_dates.seconds)) == len(grid) - 1


def read_object(data: Any, request: Request) -> Found:
    grid = object_grid(data)
    # An array has dates only if they are typed and all differ. Any column of numbers is a series, even if it rises.
    if is_array(data) and request.time is None and not _has_a_date_for_each_row(grid):
        request = replace(request, time="none")
    return _read([grid], request, "data")
