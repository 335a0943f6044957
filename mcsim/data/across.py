"""Read a table that holds one series in each row. It is transposed, and then the usual rules apply."""

from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc

from mcsim.base.errors import InputError
from mcsim.data.cells import contains, matches
from mcsim.data.dates import Times, read_cells, read_times
from mcsim.data.frames import MOST_CELLS
from mcsim.data.grid import Grid, joined
from mcsim.data.header import SAMPLE, Header, first_header
from mcsim.data.ids import by_key, joined_ids
from mcsim.data.numbers import has_digit
from mcsim.data.periods import PART_OF_YEAR, YEAR, Kind
from mcsim.data.request import Request
from mcsim.data.tables import Table, dated_tables
from mcsim.data.timeline import timelines

_TITLE_ROWS_WITH_NUMBERS = 5  # more than these are data
_LABEL_COLUMNS = 40  # the number of columns that are searched for ids


class DateHeader(NamedTuple):
    row: int  # the first row of the header, which names the columns of ids
    last_row: int  # the next row if that holds quarters or months, and otherwise the same
    times: Times  # one for each column


def _cells_of_row(grid: Grid, row: int, width: int) -> np.ndarray:
    return grid.locate(np.array([row]), np.arange(width))


def _read_header(grid: Grid, row: int) -> DateHeader:
    """Read a row as times. Years may have their quarters or months in the row beneath."""
    width = int(grid.widths[row : row + 2].max())
    located = _cells_of_row(grid, row, width)
    if row + 1 < len(grid):
        parts = grid.cells.take(_cells_of_row(grid, row + 1, width))
        if 2 * matches(parts, PART_OF_YEAR).sum() > width:
            dates = pc.binary_join_element_wise(grid.cells.take(located), parts, " ")
            return DateHeader(row, row + 1, read_times(pc.utf8_trim_whitespace(dates)))
    return DateHeader(row, row, read_cells(grid, located))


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
        located = _cells_of_row(grid, row, grid.widths[row])
        if grid.has_number[:row].sum() > _TITLE_ROWS_WITH_NUMBERS:
            break
        if not has_digit("".join(grid.row(row))):
            continue
        dates = _read_header(grid, row)
        if _is_run_of_dates(dates.times, is_expected) and _has_values_beneath(grid, dates):
            return dates
        if grid.is_number[located].sum() >= 3:
            break
    return None


def _series_rows(grid: Grid, start: int) -> np.ndarray:
    """Return the rows that hold a number, or hold enough cells to be a series whose values are all missing."""
    rows = np.flatnonzero(grid.has_text[start:]) + start
    numbers = grid.count_by_row(grid.is_number)[rows]
    if not numbers.any():
        raise InputError(f"{grid.source}: has no rows of data")
    follows_blank_row = rows - rows[0] > np.arange(len(rows))
    is_note = follows_blank_row & (numbers < min(2, numbers.max()))  # a note may hold one number, such as a year
    is_wide = grid.widths[rows] >= grid.widths[rows[(numbers > 0) & ~is_note]].min()
    return rows[((numbers > 0) | is_wide) & ~is_note]


def _with_corner(grid: Grid, dates: DateHeader, rows: np.ndarray) -> DateHeader:
    """Add the header's first cell if it is absent, as it is from R's tables and from files separated by spaces."""
    times, width = dates.times, grid.widths[dates.last_row]
    if (
        times.kinds[0] == Kind.NONE
        or np.median(grid.widths[rows]) != width + 1
        or grid.is_number[grid.starts[rows]].all()
    ):
        return dates
    return dates._replace(times=times.at(np.arange(-1, width)))


def _refuse_cells_without_date(grid: Grid, rows: np.ndarray, width: int) -> None:
    """Refuse a row that is longer than the header, because it has probably been split at the wrong places."""
    if grid.separator is None:
        return
    for row in rows[grid.widths[rows] > width]:
        if any(grid.row(row)[width:]):
            raise InputError(f"{grid.place(row)}: has more cells than the header; quote cells that hold the separator")


def _refuse_second_header(grid: Grid, rows: np.ndarray, dates: DateHeader) -> None:
    """Refuse a second table, whose years would otherwise be read as the values of a series."""
    first_dated = np.flatnonzero(dates.times.kinds)[:2]
    has_years = np.all([contains(grid.column(rows, i), rf"\b{YEAR}(\b|[QM])") for i in first_dated], axis=0)
    for row in rows[has_years]:
        times = read_cells(grid, _cells_of_row(grid, row, grid.widths[row]))
        if _is_run_of_dates(times, is_expected=False) and grid.has_number[row + 1 :].any():
            follows_series = grid.has_number[row - 1] and grid.cell(row, 0) != grid.cell(dates.row, 0)
            if not follows_series:
                cause = "starts a second table whose dates run across; give each table its own file or sheet"
                raise InputError(f"{grid.place(row)}: {cause}")


def _are_distinct(grid: Grid, rows: np.ndarray, columns: list[int]) -> bool:
    return len(joined_ids(grid, rows, columns).unique()) == len(rows)


def _naming_columns(grid: Grid, rows: np.ndarray, labels: list[int], named: list[int]) -> list[int]:
    """Add to the named columns the first that tells all the rows apart, or else all those that vary."""
    if named and _are_distinct(grid, rows, named):
        return named
    others = [i for i in labels if i not in named]
    for column in others:
        if _are_distinct(grid, rows, [*named, column]):
            return [*named, column]
    return named + [i for i in others if len(grid.column(rows, i).unique()) > 1]


def _series_names(grid: Grid, header: Header, rows: np.ndarray, labels: list[int], named: list[int]) -> list[str]:
    columns = _naming_columns(grid, rows, labels, named)
    if named and columns != named:
        advice = f"set {by_key(header, columns)}"
        raise InputError(f"{header.place}: several rows have the same '{header.label(named[0])}'; {advice}")
    names = joined_ids(grid, rows, columns).to_pylist() if columns else [""] * len(rows)
    counts = Counter(names)
    for i, (name, line) in enumerate(zip(names, grid.lines[rows].tolist(), strict=True)):
        if not name:
            names[i] = f"row {line}"
        elif counts[name] > 1:
            names[i] = f"{name} (row {line})"
    return names


def _transposed(grid: Grid, top: int, rows: np.ndarray, columns: np.ndarray) -> Grid:
    """Return a grid with one row for each of these columns. Its first row and column are blank."""
    height, width = len(columns) + 1, len(rows) + 1
    if height * width > max(MOST_CELLS, 2 * len(grid.cells)):  # short rows are filled up with blanks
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
        lines_of_columns=grid.lines[np.append(top, rows)],
    )


def _undated_periods(header: Header, columns: np.ndarray) -> np.ndarray:
    """Return the span of the columns of numbers. Under names such as V2 and V3, a name without a digit is no period."""
    is_numbered = np.array([has_digit(header.name(column)) for column in columns])
    if 2 * is_numbered.sum() > len(columns):
        columns = columns[is_numbered]
    return np.arange(columns[0], columns[-1] + 1)


def _rises_in_whole_numbers(grid: Grid, row: int, columns: np.ndarray) -> bool:
    """Return whether a row could count time in an unknown unit, as the day numbers of a spreadsheet do."""
    values = grid.numbers(".")[grid.locate(np.array([row]), columns)]
    return bool(np.all(np.diff(values) > 0) and np.all(values == np.round(values)))


def tables_across(grid: Grid, dates: DateHeader | None, request: Request) -> list[Table]:
    """Return the transposed table, or one for each frequency if the header has several."""
    if dates:
        rows = _series_rows(grid, dates.last_row + 1)
        dates = _with_corner(grid, dates, rows)
        _refuse_second_header(grid, rows, dates)
        # A date is no name for `by`, which may then give a position.
        names = pc.if_else(dates.times.kinds == Kind.NONE, dates.times.cells, "").to_pylist()
        header = Header(dates.row, names, [], grid.place(dates.row))
    else:
        header = first_header(grid, Request(by=request.by))
        rows = _series_rows(grid, 0 if header.row is None else header.row + 1)
    if request.time and not request.ignores_time:
        raise InputError(f"{header.place}: where each row is a series, the header holds the dates; remove `time`")
    if header.row is not None:
        _refuse_cells_without_date(grid, rows, len(header.names))

    width = max(int(grid.widths[rows].max()), len(header.names))
    named = [header.position(name, width) for name in request.by]
    holds_numbers = np.array([grid.is_number[grid.locate(rows, column)].any() for column in range(width)])
    holds_numbers[named] = False
    if not holds_numbers.any():
        raise InputError(f"{header.place}: no column of numbers was found")
    if dates:
        dates = dates._replace(times=dates.times.at(np.arange(width)))
        periods = np.flatnonzero(dates.times.kinds)
    else:
        periods = _undated_periods(header, np.flatnonzero(holds_numbers))
    columns = np.setdiff1d(np.union1d(periods, np.flatnonzero(holds_numbers)), named)
    labels = [i for i in range(width) if i < periods[0] or (i > periods[-1] and header.name(i) and i not in columns)]
    labels = sorted(labels[:_LABEL_COLUMNS], key=lambda column: holds_numbers[column])

    transposed = _transposed(grid, rows[0] if header.row is None else header.row, rows, columns)
    series_header = Header(
        row=0,
        names=["", *_series_names(grid, header, rows, labels, named)],
        other_rows=[[header.name(i), *grid.column(rows, i).to_pylist()] for i in named or labels],
        place=header.place,
        names_rows=True,
    )
    if dates is None or request.ignores_time:
        table = Table(transposed, series_header, np.flatnonzero(np.isin(columns, periods)) + 1, time_columns=[0])
        if header.row is None and _rises_in_whole_numbers(grid, rows[0], periods):
            advice = "if it is the header, name its column of ids in `by`"
            table.notices.append(
                f"{grid.place(rows[0])}: this row was read as a series, but looks like times; {advice}"
            )
        return [table]
    tables = dated_tables(transposed, dates.times.at(np.append(-1, columns)), [0], named_row=0)
    return [replace(table, header=series_header) for table in tables]
