"""Check the columns of dates that were not chosen as the time, because they may show that a series was misread."""

import re
from itertools import pairwise

import numpy as np

from mcsim.base.errors import InputError
from mcsim.data.cells import matches
from mcsim.data.dates import CLOCK, COMPACT, Times, grid_times
from mcsim.data.header import SAMPLE, is_time_name
from mcsim.data.periods import YEAR, Kind
from mcsim.data.request import Request
from mcsim.data.tables import Table
from mcsim.data.time_column import holds_dates
from mcsim.data.timeline import sorted_frequency, timelines

_YEAR_AT_AN_END = re.compile(rf"^\D*({YEAR})|(?<!\d)({YEAR})$")


def _years_decrease(cells: list[str]) -> bool:
    """Return whether every cell holds a year, in whatever notation, and the years run backwards."""
    years = [int(found[1] or found[2]) for cell in cells if (found := _YEAR_AT_AN_END.search(cell))]
    is_steady = all(0 <= earlier - later <= 1 for earlier, later in pairwise(years))
    return len(years) == len(cells) and is_steady and years[-1] < years[0]


def mostly_dates(table: Table, rows: np.ndarray, column: int) -> bool:
    """Return whether most cells of a column, when they are sorted, follow the calendar."""
    times = grid_times(table.grid, rows, column)
    is_dated = matches(times.cells, rf"{YEAR}.*") & (times.kinds == np.bincount(times.kinds).argmax())
    if not (times.kinds[is_dated] != Kind.NUMBER).any():
        is_dated &= times.month_first < 2200
    return is_dated.mean() > 0.7 and sorted_frequency(times, np.flatnonzero(is_dated)) is not None


def check_unused_dates(table: Table, columns: list[int], request: Request) -> None:
    """Check for a column of dates that was not chosen, but that shows the rows to be out of order.

    Years that run backwards are an error. Other disorder gives a notice, because the column may be no dates at all.
    """
    grid = table.grid
    rows = table.rows[grid.has_text[table.rows]]
    index = grid.unnamed_index
    if table.times is None and index is not None and matches(index, rf"{YEAR}[1-4]?|{COMPACT}").all():
        table.warn("the index looks like dates, but the rows were read as they stand; to check them, give it a name")
    # `each: all` takes every column for a series, even one of dates that were not recognised.
    known = table.time_columns if request.each == "all" and table.times is None else table.time_columns + columns
    for column in np.setdiff1d(np.arange(table.width), known).tolist():
        if not any(_YEAR_AT_AN_END.search(grid.cell(row, column)) for row in rows[:2]):
            continue
        looks = f"'{table.header.label(column)}' looks like dates"
        if not request.by and column not in columns and _years_decrease(grid.column(rows, column).to_pylist()):
            raise InputError(
                f"{grid.place(rows[0])}: {looks} that run backwards; sort the rows, or name the column in `time`"
            )
        if table.times is None and mostly_dates(table, rows, column):
            advice = "to check them, name the column in `time`"
            table.warn(f"{looks}, but the rows were read as they stand; {advice}", rows[0])


def _date_columns(table: Table) -> list[int]:
    """Return the time column, any column of the same name, and the other columns in which all dates differ."""
    grid, header, time = table.grid, table.header, table.time_columns[0]
    found = {time, *header.named(header.name(time))} if header.name(time) else {time}
    first_cells = grid.locate(table.rows[0], np.arange(table.width))
    for column in np.flatnonzero(~grid.is_number[first_cells] & ~grid.are_missing(first_cells)).tolist():
        if column not in table.time_columns:
            rows = table.rows[:SAMPLE][grid.are_filled(table.rows[:SAMPLE], column)]
            cells = grid.column(rows, column)
            all_differ = len(cells.unique()) == len(rows) > 2
            if all_differ and not matches(cells, CLOCK).any() and holds_dates(grid, rows, column):
                found.add(column)
    return sorted(found)


def _are_the_same_periods(table: Table, times: Times, column: int, rows: np.ndarray) -> bool:
    """Return whether a column holds the table's periods in these rows, in whatever notation."""
    other = grid_times(table.grid, rows, column)
    if not (other.kinds.all() and times.kinds[rows].all()):
        return False
    return np.array_equal(timelines(other, np.arange(len(rows)))[0].times, timelines(times, rows)[0].times)


def check_own_dates(table: Table, columns: list[int], request: Request) -> None:
    """Warn about a series that has a column of dates of its own, as happens where series stand side by side.

    That is no error, because the column may hold something else, such as the dates of releases.
    """
    assert table.times is not None
    grid, header, time = table.grid, table.header, table.time_columns[0]
    dates = _date_columns(table)
    dates_come_last = dates[0] > 0 and dates[-1] == table.width - 1
    spans = pairwise([-1, *dates] if dates_come_last else [*dates, table.width])
    for own, (start, stop) in zip(dates, spans, strict=True):
        series = [column for column in columns if start < column < stop]
        between = [i for i in range(min(own, time) + 1, max(own, time)) if not is_time_name(header.name(i))]
        if not (series and between and grid.are_numbers(table.rows[:SAMPLE, None], np.array(between)).any()):
            continue
        if request.time and (not header.name(own) or header.name(own) != header.name(time)):
            continue  # The spec has chosen among columns that it can tell apart.
        rows = table.rows[grid.are_filled(table.rows, series[0])]
        if len(rows) > 0 and not _are_the_same_periods(table, table.times, own, rows):
            cause = f"'{header.label(series[0])}' was given the dates of column {time + 1}, and not of column {own + 1}"
            table.warn(f"{cause}; if those are its own, read it alone, with `time: {own + 1}`")
