"""Find the names of a table's columns."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest

import numpy as np

from mcsim.base.errors import InputError, suggest
from mcsim.base.lazy import cached_property
from mcsim.data.grid import Grid
from mcsim.data.numbers import is_number, looks_numeric, marks_missing
from mcsim.data.sheets import heading

SAMPLE = 100  # This many rows are examined to learn the layout.
UNNAMED_INDEX = "__index"  # In a Parquet file, pandas starts the name of an unnamed index in this way.
TIME_NAME = re.compile(
    r"(.*[ _])?(date|datetime|time|timestamp|year|yr|period|datum|jahr|jaar|année|annee|año|ano|anno|fecha)"
    r"|t|ds|month|quarter|week|day"
)
# This pattern matches a date or a number in any notation that has no letters.
_DIGITS_WITHOUT_LETTERS = re.compile(r"[\W\d]*\d[\W\d]*")


@dataclass(frozen=True)
class Header:
    """A header holds the names of a table's columns, and finds the column that a spec names."""

    row: int | None  # The row is None if the table has no header.
    names: list[str]
    other_rows: list[list[str]]  # These rows give further names for a column, such as its ticker or its code.
    place: str
    has_row_names: bool = False  # R writes a first column of row names, and leaves it out of the header.
    names_rows: bool = False  # If the table was transposed, the names are the ids of the file's rows.

    @property
    def next_row(self) -> int:
        """Return the first row under the header."""
        return 0 if self.row is None else self.row + 1

    def name(self, column: int) -> str:
        return self.names[column] if column < len(self.names) else ""

    def label(self, column: int) -> str:
        return self.name(column) or f"column {column + 1}"

    @cached_property
    def _columns(self) -> dict[str, list[int]]:
        """Map each heading to the columns over which it stands in any row of the header."""
        columns: dict[str, list[int]] = {}
        for names in [self.names, *self.other_rows]:
            # A shorter row is a title or a note. It may give a new name, but does not make a known name ambiguous.
            known = set(columns) if sum(map(bool, names)) < sum(map(bool, self.names)) - 1 else set()
            for column, name in enumerate(names):
                is_code = names is not self.names and is_number(name)
                if not is_code and heading(name) not in known:
                    columns.setdefault(heading(name), []).append(column)
        return {name: sorted(set(found)) for name, found in columns.items()}

    def _full_name(self, column: int) -> str:
        name = self.name(column)
        others = [row[column] for row in self.other_rows[:3] if column < len(row) and row[column] not in name]
        return ", ".join(filter(None, [name, *others]))

    def named(self, name: str) -> list[int]:
        """Return the columns that have this name."""
        return self._columns.get(heading(name), [])

    def find(self, name: str, width: int) -> list[int]:
        """Return the columns of this name, or else the column at this position."""
        if named := self.named(name):
            return named
        if name.isdecimal() and 1 <= int(name) <= width and not self.names_rows:
            return [int(name) - 1]
        return []

    def may_be_merged(self, name: str, column: int) -> bool:
        """Return whether the name has a blank to its right, over a row of names that repeat, as a merged cell has."""
        rows = [[*row, *[""] * (column + 2 - len(row))] for row in (self.names, *self.other_rows)]
        has_blank = any(heading(row[column]) == heading(name) and not row[column + 1] for row in rows)
        return has_blank and any(row[column + 1] and row.count(row[column + 1]) > 1 for row in rows)

    def position(self, name: str, width: int) -> int:
        """Return the one column that the name stands for, or raise an error that lists the choices."""
        found = self.find(name, width)
        if len(found) == 1:
            return found[0]
        if self.names_rows and found:
            choices = ", ".join(map(self.name, found[:40]))
            raise InputError(f"{self.place}: several series fit '{name}'; choose from {choices}")
        if self.names_rows:
            raise InputError(f"{self.place}: has no series '{name}'{suggest(name, self.names[1:])}")
        if found:
            positions = " or ".join(f"{column + 1} ({self._full_name(column)})" for column in found[:5])
            raise InputError(f"{self.place}: two columns are called '{name}'; choose by position, {positions}")
        advice = suggest(name, filter(None, map(heading, self.names))) or f"; give a position from 1 to {width}"
        raise InputError(f"{self.place}: has no column '{name}'{advice}")


def is_time_name(name: str) -> bool:
    return TIME_NAME.fullmatch(heading(name)) is not None


def _lacks_first_name(grid: Grid, names: list[str], body: np.ndarray) -> bool:
    """Return whether each row starts with a name that has no heading, as in the files that R writes."""
    rows = [grid.row(row) for row in body[:10]]
    if not rows or any(len(row) != len(names) + 1 for row in rows) or not any(row[-1] for row in rows):
        return False
    if grid.separator is None or (is_time_name(names[0]) and rows[0][0] != "1"):
        return False
    if len(names) == 1 and [row[0] for row in rows[:3]] == ["1", "2", "3"]:
        return True
    if grid.separator == "," and not grid.is_quoted:  # The extra cell may be the decimals of a number.
        return not all(is_number(f"{row[-2].rpartition(' ')[2]},{row[-1]}") for row in rows)
    return True


def _header(grid: Grid, row: int | None, other_rows: list[int], body: np.ndarray) -> Header:
    if row is None:
        return Header(None, [], [], grid.place(body[0]))
    names = grid.row(row)
    is_last = all(other < row for other in other_rows)
    if is_last and _lacks_first_name(grid, names, body):
        return Header(row, ["", *names], [], grid.place(row), has_row_names=True)
    return Header(row, names, [grid.row(other) for other in other_rows], grid.place(row))


def _with_distinct_names(grid: Grid, header: Header, other_rows: list[int]) -> Header:
    """If names repeat, such as Close for each ticker, add the words of a second header row to them."""
    filled = [name for name in header.names if name]
    if header.row is None or len(set(filled)) == len(filled):
        return header
    for other in other_rows:
        upper, lower = (grid.row(row) for row in sorted([header.row, other]))
        names = [" ".join(pair).strip() for pair in zip_longest(upper, lower, fillvalue="")]
        if len(set(names)) == len(names):
            return replace(header, names=names, other_rows=[header.names, *header.other_rows])
    return header


def header_above(grid: Grid, above: np.ndarray, body: np.ndarray, time: int, named_row: int | None) -> Header:
    """Choose, from the rows above a run of dates, the one that best names the other columns."""
    if grid.is_frame:
        return _header(grid, 0, [], body)
    width = grid.widths[body[:SAMPLE]].max()
    filled = above[grid.has_text[above]][-SAMPLE:].tolist()
    blanks = above[~grid.has_text[above] & (above < max(filled, default=0))]
    last_blank = blanks.max(initial=-1)

    def names_in(row: int) -> list[str]:
        cells = grid.row(row)
        if row == filled[-1] and _lacks_first_name(grid, cells, body):
            return cells
        return [cell for column, cell in enumerate(cells[:width]) if cell and column != time]

    def score(row: int) -> tuple[int, ...]:
        names = names_in(row)
        words = [name for name in names if not _DIGITS_WITHOUT_LETTERS.fullmatch(name)]
        is_near = row > last_blank
        names_time = is_time_name(grid.cell(row, time))
        return row == named_row, len(names), len(words), is_near, len(set(names)), names_time, grid.widths[row], -row

    def is_data(row: int) -> bool:
        """Return whether the row holds values, beside a date that is mistyped or is marked as `n/a`."""
        label = grid.cell(row, time)
        is_bad_date = looks_numeric(label) or (marks_missing(label) and label[:1].isalpha())
        return row != named_row and is_bad_date and is_number(grid.row(row)[-1])

    rows = [row for row in filled if names_in(row) and not is_data(row)]  # A row without names is a title.
    best = max(rows, key=score, default=None)
    others = [row for row in rows if row != best]
    return _with_distinct_names(grid, _header(grid, best, others, body), others)


def _counts_columns(cells: list[str], start: int) -> bool:
    """Return whether the cells only number the columns, as 0, 1, 2 do. The first cell may be blank."""
    names = cells if cells[0] else cells[1:]
    return names == [str(number) for number in range(start, start + len(names))]


def _named_row(grid: Grid, filled: list[int], first_data: int, name: str) -> int | None:
    """Return the row that holds a column's name. A title above that row may repeat the name."""
    rows = [row for row in filled if heading(name) in map(heading, grid.row(row))]
    # The name is a position, unless a header clearly holds it.
    if name.isdecimal() and 0 < int(name) <= grid.widths[first_data]:
        cells = grid.row(first_data)
        has_header = any(all(grid.cell(row, i) for i in range(1, len(cells))) for row in filled if row < first_data)
        has_words = not all(_DIGITS_WITHOUT_LETTERS.fullmatch(cell) for cell in cells if cell)
        is_header = has_words or _counts_columns(cells, 0) or (len(cells) > 1 and _counts_columns(cells, 1))
        rows = [row for row in rows if row == first_data and is_header and not has_header]
    if not rows:
        return None
    if is_number(name):  # In later rows, the same number is a value.
        return rows[0]
    end = next((row for row in filled if row > rows[0] and row >= first_data and grid.has_number[row]), len(grid))
    width = grid.widths[filled[-1] if end == len(grid) else end]

    def score(row: int) -> tuple[bool, int, int]:
        names = sum(map(bool, grid.row(row)))
        return names <= width, names, row  # A comment that was split at its spaces has more cells than the data have.

    return max((row for row in rows if row <= end), key=score)


def first_header(grid: Grid, names: Sequence[str]) -> Header:
    """Find the header without the help of dates.

    It is the row that holds the first of the spec's `names`, or else the last row before the numbers.
    """
    filled = np.flatnonzero(grid.has_text)
    if grid.is_frame:
        return _header(grid, 0, [], filled[1:])
    if len(filled) == 0:
        raise InputError(f"{grid.source}: is empty")
    numeric = grid.has_number[filled]
    if not numeric.any():
        raise InputError(f"{grid.place(filled[0])}: no column of numbers was found")
    starts_pair = numeric & np.append(numeric[1:], True)
    start = int(np.argmax(starts_pair if starts_pair.any() else numeric))
    while start > 0 and any(_DIGITS_WITHOUT_LETTERS.fullmatch(cell) for cell in grid.row(filled[start - 1])):
        start -= 1

    row = None
    if names:
        row = _named_row(grid, filled[:SAMPLE].tolist(), filled[start], names[0])
    first_cells = grid.row(filled[start])
    # This is the header that pandas writes for columns without names.
    if row is None and first_cells[0] == "" and _counts_columns(first_cells, 0):
        row = filled[start]
    if row is None and start > 0:
        row = filled[start - 1]
    if row is None and _counts_columns(first_cells, 0):
        cause = "0 may be a value, or the header that pandas writes; add or change the header"
        raise InputError(f"{grid.place(filled[0])}: {cause}")
    body = filled if row is None else filled[filled > row]
    return _header(grid, row, [], body)


def refuse_long_rows(grid: Grid, header: Header, rows: np.ndarray) -> None:
    """Refuse a line of text that has more cells than the header, because it was probably split at the wrong places."""
    if header.row is None or grid.separator is None:
        return
    for column in range(len(header.names), grid.widths[rows].max()):
        is_filled = grid.are_filled(rows, column)
        if is_filled.any():
            advice = "quote cells that hold a comma" if grid.separator == "," else "give every column a name"
            raise InputError(f"{grid.place(rows[is_filled.argmax()])}: has more cells than the header; {advice}")


def distinct_names(names: list[str], places: list[str]) -> list[str]:
    """Replace each blank name by its place, such as "row 3", and add the place to each name that repeats."""
    counts = Counter(names)
    return [
        f"{name} ({place})" if name and counts[name] > 1 else name or place
        for name, place in zip(names, places, strict=True)
    ]
