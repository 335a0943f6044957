"""Find the tables in a grid. A table is a block of rows with dates, and a row outside it is never an observation."""

import re
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from mcsim.base.errors import InputError
from mcsim.base.lazy import cached_property
from mcsim.data.cells import most, to_numbers
from mcsim.data.dates import Times
from mcsim.data.grid import Grid
from mcsim.data.header import SAMPLE, Header, first_header, header_above
from mcsim.data.numbers import has_digit, is_number, looks_numeric, marks_missing
from mcsim.data.periods import YEAR, Kind
from mcsim.data.request import Request
from mcsim.data.sheets import heading
from mcsim.data.time_column import find_time, rows_of_one_series, sample_rows, times_of
from mcsim.data.timeline import sorted_frequency, timelines

TOTAL = re.compile(r"(grand |sub-?)?(totals?|sum|mean|average)\b:?", re.IGNORECASE)


@dataclass(eq=False)
class Table:
    """A table is the rows of data in a grid, with their header. Its `times` have an entry for each row of the grid.

    Its `notices` collect the warnings for the user while the table is read.
    """

    grid: Grid
    header: Header
    rows: np.ndarray
    times: Times | None = None
    time_columns: list[int] = field(default_factory=list)
    is_stacked: bool = False  # A table is stacked if a table of another frequency shares its header.
    notices: list[str] = field(default_factory=list)

    def warn(self, text: str, row: int | None = None, column: int = 0) -> None:
        """Add a notice about a cell of the grid, or about the header if no row is given."""
        place = self.header.place if row is None else self.grid.place(row, column)
        self.notices.append(f"{place}: {text}")

    @cached_property
    def width(self) -> int:
        return max(int(self.grid.widths[self.rows].max()), len(self.header.names))

    @cached_property
    def frequency(self) -> str | None:
        return None if self.times is None else sorted_frequency(self.times, self.rows)

    @cached_property
    def outside(self) -> np.ndarray:
        """Return the rows of the grid that hold something, and are neither data nor the header."""
        is_outside = self.grid.has_text.copy()
        is_outside[self.rows] = False
        if self.header.row is not None:
            is_outside[self.header.row] = False
        return np.flatnonzero(is_outside)

    @cached_property
    def points_are_plain(self) -> bool:
        """Return whether the file lacks the semicolons and commas that suggest that 1.234 has a thousands separator."""
        numbers_with_comma = self.grid.count_by_row(self.grid.is_with_comma & self.grid.is_number)
        return self.grid.separator != ";" and not numbers_with_comma[self.rows].any()

    @cached_property
    def shows_decimal_point(self) -> bool:
        """Return whether the first rows hold a number such as 0.5, whose point cannot separate thousands."""
        columns = np.setdiff1d(np.arange(self.width), self.time_columns)
        located = self.grid.locate(self.rows[:SAMPLE, None], columns).ravel()
        located = located[~np.isnan(self.grid.numbers(".")[located])]
        return bool(np.isnan(to_numbers(self.grid.cells.take(located), ",")).any())


def _is_header(grid: Grid, row: int, data_row: int, time: int) -> bool:
    """Return whether the row has a word where the data have a number."""
    words = [i for i, cell in enumerate(grid.row(row)) if not is_number(cell) and not marks_missing(cell)]
    return any(i != time and is_number(grid.cell(data_row, i)) for i in words)


def _dates_continue(times: Times, earlier: int, last: int, following: int) -> bool:
    """Return whether the date in the row `following` goes on in the direction from `earlier` to `last`."""
    steps = [np.diff(seconds[[earlier, last, following]]) for seconds in (times.month_first, times.day_first)]
    return times.kinds[last] == times.kinds[following] and any(before * after >= 0 for before, after in steps)


def _runs(grid: Grid, times: Times, time: int, has_value: np.ndarray, named_row: int | None) -> list[np.ndarray]:
    """Split the dated rows at each new header, and at each line of words after which the dates start again."""
    dated = np.flatnonzero(times.kinds).astype(np.int32)
    words = np.flatnonzero(grid.has_text & ~has_value & (times.kinds == Kind.NONE))
    cuts = {0, len(dated)}
    if named_row is not None:
        cuts.add(int(np.searchsorted(dated, named_row)))
    for row, i in zip(words.tolist(), np.searchsorted(dated, words).tolist(), strict=True):
        if i in cuts:
            continue
        continues = _dates_continue(times, dated[max(i - 2, 0)], dated[i - 1], dated[i])
        if not continues or _is_header(grid, row, dated[i], time):
            cuts.add(i)
    return [dated[start:stop] for start, stop in pairwise(sorted(cuts))]


def _shape(text: str) -> str:
    """Replace each digit by 9 and each word by the letter a, so that dates in one notation become equal."""
    return re.sub(r"\d", "9", re.sub(r"[^\W\d]+", "a", text))


def _with_malformed_dates(times: Times, rows: np.ndarray, is_undated_value: np.ndarray) -> np.ndarray:
    """Add the rows that have a value but no valid date, if they are inside the table or look like 2021-13 beside it.

    The check of the dates will then refuse these rows. They would otherwise be skipped without a warning.
    """
    malformed = (np.flatnonzero(is_undated_value[rows[0] : rows[-1]]) + rows[0]).tolist()
    for end, beside in ((rows[0], rows[0] - 1), (rows[-1], rows[-1] + 1)):
        is_value = 0 <= beside < len(is_undated_value) and is_undated_value[beside]
        if is_value and _shape(times.text(beside)) == _shape(times.text(end)):
            malformed.append(beside)
    below = np.flatnonzero(is_undated_value[rows[-1] + 1 : rows[-1] + 3]) + rows[-1] + 1
    # One row without a date may be a total, but two show that dates are missing.
    if [times.text(row) for row in below] == ["", ""]:
        malformed.append(below[0])
    return np.union1d(rows, malformed) if malformed else rows


def _warn_about_neighbours(table: Table, times: Times, is_undated_value: np.ndarray) -> None:
    """Warn about a row next to the table that has a value but no valid date. It may be meant as part of the series."""
    grid = table.grid
    for row in (table.rows[0] - 1, table.rows[-1] + 1):
        if 0 <= row < len(grid) and row != table.header.row:
            text = times.text(row)
            # Where spaces separate the cells, a blank date leaves no trace, and the value moves into its column.
            has_moved = grid.separator == " " and row > table.rows[0] and is_number(text) and not is_undated_value[row]
            if has_moved or (is_undated_value[row] and (looks_numeric(text) or marks_missing(text))):
                table.warn(f"'{text}' is not a date, so the {grid.row_word} is not part of the series", row)


def dated_tables(grid: Grid, times: Times, time_columns: list[int], named_row: int | None) -> list[Table]:
    """Return a table for each run of dates, and for each frequency within a run."""
    is_value = grid.is_number.copy()
    for column in time_columns:
        is_value[grid.locate(np.arange(len(grid), dtype=np.int32), column)] = False
    has_value = grid.count_by_row(is_value) > 0
    is_undated_value = has_value & (times.kinds == Kind.NONE)

    tables = []
    top = 0
    for run in _runs(grid, times, time_columns[0], has_value, named_row):
        kinds = [kind for kind in Kind if has_value[run[times.kinds[run] == kind]].any()]
        if not kinds:  # These dates have no values, so they belong to a title or a note.
            continue
        groups = sorted((run[times.kinds[run] == kind] for kind in kinds), key=lambda group: group[0])
        header = header_above(grid, np.arange(top, run[0]), run, time_columns[0], named_row)
        is_stacked = sum(len(group) > 1 for group in groups) > 1
        for rows in groups:
            rows = _with_malformed_dates(times, rows, is_undated_value)
            table = Table(grid, header, rows, times, time_columns, is_stacked)
            _warn_about_neighbours(table, times, is_undated_value)
            tables.append(table)
        top = run[-1] + 1
    return tables


def _is_observation(grid: Grid, row: int, labels: int | None, sample: np.ndarray) -> bool:
    """Return whether a row holds data, and not units, codes, a total or a note.

    `labels` is the column of dates, if the spec says that they are not to be checked. `sample` holds typical rows.
    """
    if labels is not None and (label := grid.cell(row, labels)):
        stands_apart = row > sample[0] and not grid.has_text[row - 1] and grid.has_text[sample[0] + 1]
        is_unusual = _shape(label) != _shape(grid.cell(sample[0], labels)) and not looks_numeric(label)
        if not has_digit(label) or (stands_apart and is_unusual):
            return False
    first = grid.cell(row, 0)
    starts_with_number = most(grid.are_numbers(sample, 0))
    if TOTAL.match(first) or (starts_with_number and not looks_numeric(first) and not marks_missing(first)):
        return False
    return any(looks_numeric(cell) or marks_missing(cell) for cell in grid.row(row) if cell)


def _undated_table(grid: Grid, header: Header, labels: int | None) -> Table:
    start = header.next_row
    stop = len(grid)
    if not grid.is_frame:
        sample = sample_rows(grid, header)
        while start < stop and not _is_observation(grid, start, labels, sample):
            start += 1
        while start < stop and not _is_observation(grid, stop - 1, labels, sample):
            stop -= 1
    if start == stop:
        raise InputError(f"{grid.source}: has no rows of data")
    rows = np.arange(start, stop, dtype=np.int32)
    is_blank = ~grid.has_text[rows]
    has_cells = grid.widths[rows] > 1
    # In a file of one column a blank row is a lost value, unless every other line is empty.
    is_double_spaced = np.all((is_blank & ~has_cells)[1::2])
    if grid.is_frame or not (has_cells[0] or is_double_spaced):
        return Table(grid, header, rows)
    notices = []
    if np.any(is_blank & has_cells) or (is_blank.any() and grid.sheet is not None):
        notices.append(f"{grid.source}: rows of empty cells were skipped, and without dates they may be missing values")
    return Table(grid, header, rows[~is_blank], notices=notices)


def _may_stand_unchecked(times: Times, rows: np.ndarray) -> bool:
    """Return whether these dates seem to be in an unknown notation, and show no repeat and no fall.

    A few unreadable dates are typing errors. They should be corrected, so that the rest is still checked.
    """
    readable = rows[times.kinds[rows] != Kind.NONE]
    if len(rows) - len(readable) <= max(len(rows) / 4, 1):
        return False
    # Unreadable rows that all stand above the dates are more likely a part of the header.
    if len(readable) > 0 and (readable[0] == rows[-len(readable)] or timelines(times, readable)[0].runs_backwards):
        return False
    labels = times.cells.take(rows).to_pylist()
    years = [year[0] for label in labels if (year := re.search(YEAR, label))]
    return len(set(labels)) == len(labels) and years == sorted(years)


def unreadable_date_error(grid: Grid, row: int, times: Times, rows: np.ndarray) -> InputError:
    """Return the error for one row, among the rows of one series."""
    advice = "write it as 2021-03-31, 2021-03, 2021Q1 or 2021"
    if _may_stand_unchecked(times, rows):
        advice += f", or set `time: none` if the {grid.row_word}s run from oldest to newest with none absent"
    return InputError(f"{grid.place(row)}: '{times.text(row)}' cannot be read as a date; {advice}")


def find_tables(grid: Grid, request: Request) -> list[Table]:
    """Return the tables of a grid in which time runs down the columns."""
    header = first_header(grid, request.names)
    columns = find_time(grid, header, request)
    if columns is None:
        return [_undated_table(grid, header, None)]
    sample = sample_rows(grid, header)
    if request.ignores_time:
        with_digits = sum(map(has_digit, grid.column(sample, columns.first).to_pylist()))
        return [_undated_table(grid, header, columns.first if 2 * with_digits >= len(sample) else None)]
    times = times_of(grid, columns)
    if not times.kinds[sample].any():
        raise unreadable_date_error(grid, sample[0], times, rows_of_one_series(grid, header, request))
    holds_name = bool(request.names) and heading(request.names[0]) in map(heading, header.names)
    if tables := dated_tables(grid, times, columns.all, header.row if holds_name else None):
        return tables
    raise InputError(f"{grid.place(sample[0])}: no column of numbers was found beside the dates")
