"""Read a table that holds one series in each row. It is transposed, and then the usual rules apply."""

import re
from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from mcsim.base.errors import InputError
from mcsim.data.cells import most
from mcsim.data.date_header import DateHeader, refuse_second_header, with_corner
from mcsim.data.dates import Times
from mcsim.data.frames import MOST_CELLS
from mcsim.data.grid import Grid, joined
from mcsim.data.header import Header, distinct_names, first_header, refuse_long_rows
from mcsim.data.ids import blank_id_notices, by_key, joined_ids
from mcsim.data.numbers import has_digit
from mcsim.data.periods import Kind
from mcsim.data.request import Request
from mcsim.data.tables import Table, dated_tables

_LABEL_COLUMNS = 40  # Only this many columns are searched for ids.


def _series_rows(grid: Grid, start: int) -> np.ndarray:
    """Return the rows that hold a number, or hold enough cells to be a series whose values are all missing."""
    rows = np.flatnonzero(grid.has_text[start:]) + start
    numbers = grid.count_by_row(grid.is_number)[rows]
    if not numbers.any():
        raise InputError(f"{grid.source}: has no rows of data")
    follows_blank_row = rows - rows[0] > np.arange(len(rows))
    is_note = follows_blank_row & (numbers < min(2, numbers.max()))  # A note may hold one number, such as a year.
    is_wide = grid.widths[rows] >= grid.widths[rows[(numbers > 0) & ~is_note]].min()
    return rows[((numbers > 0) | is_wide) & ~is_note]


def _naming_columns(grid: Grid, rows: np.ndarray, labels: list[int], named: list[int]) -> list[int]:
    """Return the named columns, with one more if that makes each id unique. If none does, add all that vary."""
    others = [i for i in labels if i not in named]
    for columns in [named, *([*named, i] for i in others)]:
        if columns and len(joined_ids(grid, rows, columns).unique()) == len(rows):
            return columns
    return named + [i for i in others if len(grid.column(rows, i).unique()) > 1]


def _series_names(grid: Grid, header: Header, rows: np.ndarray, columns: list[int], named: list[int]) -> list[str]:
    """Name each row by its ids in these columns. `named` holds the columns that `by` gives."""
    if named and columns != named:
        advice = f"set {by_key(header, columns)}"
        raise InputError(f"{header.place}: several rows have the same '{header.label(named[0])}'; {advice}")
    names = joined_ids(grid, rows, columns).to_pylist() if columns else [""] * len(rows)
    return distinct_names(names, [f"row {line}" for line in grid.lines[rows]])


def _transposed(grid: Grid, top: int, rows: np.ndarray, columns: np.ndarray) -> Grid:
    """Return a grid with one row for each of these columns. Its first row and column are blank."""
    height, width = len(columns) + 1, len(rows) + 1
    # Short rows are filled with blanks, so the grid may grow.
    if height * width > max(MOST_CELLS, 2 * len(grid.cells)):
        raise InputError(f"{grid.source}: has more than the limit of {MOST_CELLS:,} cells")
    located = np.full((height, width), len(grid.cells) - 1, np.int32)
    located[1:, 1:] = grid.locate(rows.astype(np.int32), columns[:, None].astype(np.int32))
    return Grid(
        source=grid.source,
        cells=joined([grid.cells.take(located.ravel())]),
        widths=np.full(height, width, np.int32),
        lines=np.append(0, columns + 1),
        separator=grid.separator,
        is_frame=True,
        sheet=grid.sheet,
        is_typed_number=None if grid.is_typed_number is None else grid.is_typed_number[np.append(located, -1)],
        lines_of_columns=grid.lines[np.append(top, rows)],
    )


def _undated_periods(header: Header, columns: np.ndarray) -> np.ndarray:
    """Return the span of the columns of numbers. Under names such as V2 and V3, a name without a digit is no period."""
    is_numbered = np.array([has_digit(header.name(column)) for column in columns])
    if most(is_numbered):
        columns = columns[is_numbered]
    return np.arange(columns[0], columns[-1] + 1)


def _looks_like_times(grid: Grid, row: int, columns: np.ndarray) -> bool:
    """Return whether a row rises in years or in whole numbers, or consists mostly of years that are close together."""
    values = np.nan_to_num(grid.numbers(".")[grid.locate(row, columns)])
    middle = np.median(values)
    rises = bool(np.all(np.diff(values) > 0))
    if 1500 <= middle < 2200:
        return rises or most(np.abs(values - middle) <= len(values))
    return rises and bool(np.all(values == np.round(values)))


def _only_numbers_periods(names: list[str]) -> bool:
    """Return whether each name holds one number that is 1 more than the one before, as in V2, V3 and V4."""
    numbers = [re.findall(r"\d+", name) for name in names]
    return all(len(found) == 1 for found in numbers) and all(np.diff([float(found[0]) for found in numbers]) == 1)


def _warn_about_unread_dates(
    table: Table, grid: Grid, header: Header, first_row: int, periods: np.ndarray, request: Request
) -> None:
    """Warn if a table that was read without dates seems to have them, in its first row or in its header."""
    if header.row is None and _looks_like_times(grid, first_row, periods):
        cause = "this row was read as a series, but looks like times"
        table.notices.append(f"{grid.place(first_row)}: {cause}; if it is the header, name its column of ids in `by`")
    names = [header.name(i) for i in periods.tolist()]
    if most([has_digit(name) for name in names]) and not _only_numbers_periods(names) and not request.ignores_time:
        cause = "the header looks like dates, but they cannot be read or do not follow the calendar"
        advice = "write them as 2021-03, 2021Q1 or 2021"
        table.warn(f"{cause}, so the first column was taken as the oldest and no gap can be noticed; {advice}")


def _header_and_rows(grid: Grid, dates: DateHeader | None, request: Request) -> tuple[Header, np.ndarray, Times | None]:
    """Return the header that names the columns of ids, the rows of the series, and the time of each column."""
    if dates is None:
        header = first_header(grid, request.by)
        return header, _series_rows(grid, header.next_row), None
    rows = _series_rows(grid, dates.last_row + 1)
    times = with_corner(grid, dates, rows)
    refuse_second_header(grid, rows, dates)
    # A date is no name for `by`, which may then give a position.
    names = pc.if_else(times.kinds == Kind.NONE, times.cells, "").to_pylist()
    return Header(dates.row, names, [], grid.place(dates.row)), rows, times


def _refuse_keys_for_columns(request: Request, place: str) -> None:
    if request.time and not request.ignores_time:
        raise InputError(f"{place}: where each row is a series, the header holds the dates; remove `time`")
    if request.each and request.columns:
        raise InputError(f"{place}: where each row is a series, `each` chooses the rows; remove `column`")


def tables_across(grid: Grid, dates: DateHeader | None, request: Request) -> list[Table]:
    """Return the transposed table, or one for each frequency if the header has several."""
    header, rows, times = _header_and_rows(grid, dates, request)
    _refuse_keys_for_columns(request, header.place)
    refuse_long_rows(grid, header, rows)

    width = max(int(grid.widths[rows].max()), len(header.names))
    ids = [header.position(name, width) for name in request.by]
    numeric = np.setdiff1d([i for i in range(width) if grid.are_numbers(rows, i).any()], ids)
    if len(numeric) == 0:
        raise InputError(f"{header.place}: no column of numbers was found")
    periods = _undated_periods(header, numeric) if times is None else np.flatnonzero(times.kinds)
    # Numbers outside the periods are transposed too, so that the description of the reading lists them as skipped.
    columns = np.setdiff1d(np.union1d(periods, numeric), ids)
    transposed = _transposed(grid, rows[0] if header.row is None else header.row, rows, columns)

    labels_after = [i for i in range(periods[-1] + 1, width) if header.name(i) and i not in numeric]
    labels = [*range(periods[0]), *labels_after][:_LABEL_COLUMNS]
    labels.sort(key=lambda column: column in numeric)  # Words make better names than numeric codes do.
    naming = _naming_columns(grid, rows, labels, ids)
    series_header = Header(
        row=0,
        names=["", *_series_names(grid, header, rows, naming, ids)],
        other_rows=[[header.name(i), *grid.column(rows, i).to_pylist()] for i in ids or labels],
        place=header.place,
        names_rows=True,
    )

    if times is not None and not request.ignores_time:
        tables = dated_tables(transposed, times.at(np.append(-1, columns)), [0], named_row=0)
        if not tables:
            raise InputError(f"{header.place}: no numbers were found under the dates")
        tables = [replace(table, header=series_header) for table in tables]
    else:
        tables = [Table(transposed, series_header, np.flatnonzero(np.isin(columns, periods)) + 1, time_columns=[0])]
        _warn_about_unread_dates(tables[0], grid, header, rows[0], periods, request)
    notices = blank_id_notices(grid, rows, sorted(naming))
    for table in tables:
        table.notices += notices
    return tables
