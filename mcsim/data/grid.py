"""A grid holds the cells of a file, a sheet or a data frame. Every format is brought to this one form."""

from array import array
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from mcsim.base.lazy import cached_property
from mcsim.data.cells import BATCH, characters_in, distinct, to_mask, to_numbers
from mcsim.data.numbers import UNIT_SIGNS, marks_missing


class TypedDates(NamedTuple):
    """These are the cells that their source stores as dates. The text of such a cell is only shown in messages."""

    cells: np.ndarray  # These are the positions in `Grid.cells`, in ascending order.
    seconds: np.ndarray  # These count from 1970, on the local clock.
    offsets: np.ndarray  # These are the seconds by which the local clock is ahead of UTC.

    def find(self, located: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return which of these cells are dates, and the indices of those dates in this record."""
        indices = np.searchsorted(self.cells, located)
        is_date = np.searchsorted(self.cells, located, side="right") > indices
        return is_date, indices[is_date]


@dataclass(eq=False)
class Grid:
    """A grid holds rows of text cells, and the rows may differ in length.

    An array named `is_…` has an entry for each cell, and an array named `has_…` has an entry for each row.
    """

    source: str  # Messages call the grid by this name.
    cells: pa.Array  # The rows follow each other. One last blank stands for every cell that a short row lacks.
    widths: np.ndarray  # These count the cells of each row. A row has at least one.
    lines: np.ndarray  # These are the numbers of the rows in the user's file.
    separator: str | None = None  # Only a text file has a separator.
    is_quoted: bool = False
    is_frame: bool = False  # In a frame, row 0 is known to be the header, and all other rows are data.
    sheet: str | None = None
    typed_dates: TypedDates | None = None
    is_typed_number: np.ndarray | None = None  # The source stores these cells as numbers, so their point is decimal.
    unnamed_index: pa.Array | None = None  # This is a frame's index of whole numbers, which is not among the cells.
    # Only a transposed grid has these. Its `lines` then number the columns of the file.
    lines_of_columns: np.ndarray | None = None
    _numbers: dict[str, np.ndarray] = field(default_factory=dict)
    times: dict[Any, Any] = field(default_factory=dict)  # This caches the columns that were read as dates.

    def __len__(self) -> int:
        return len(self.widths)

    @property
    def row_word(self) -> str:
        """Return what a row of this grid is in the user's file."""
        return "row" if self.lines_of_columns is None else "column"

    def _line_place(self, line: int) -> str:
        if self.separator:
            return f"{self.source}:{line}"
        return f"{self.source}, row {line}" if line else self.source

    def place(self, row: int, column: int = 0) -> str:
        """Say where a cell is in the user's file."""
        if self.lines_of_columns is None:
            return self._line_place(self.lines[row])
        return f"{self._line_place(self.lines_of_columns[column])}, column {self.lines[row]}"

    @cached_property
    def starts(self) -> np.ndarray:
        """Return the position in `cells` of each row's first cell."""
        return np.cumsum(self.widths, dtype=np.int32) - self.widths

    def row(self, row: int) -> list[str]:
        return self.cells.slice(self.starts[row], self.widths[row]).to_pylist()

    def cell(self, row: int, column: int) -> str:
        if column >= self.widths[row]:
            return ""
        return self.cells[int(self.starts[row]) + column].as_py()

    def locate(self, rows: int | np.ndarray, column: int | np.ndarray) -> np.ndarray:
        """Return the positions of these cells in `cells`, and in every array that has an entry for each cell."""
        return np.where(column < self.widths[rows], self.starts[rows] + column, len(self.cells) - 1)

    def column(self, rows: int | np.ndarray, column: int | np.ndarray) -> pa.Array:
        return self.cells.take(self.locate(rows, column))

    def are_numbers(self, rows: int | np.ndarray, column: int | np.ndarray) -> np.ndarray:
        return self.is_number[self.locate(rows, column)]

    def are_filled(self, rows: np.ndarray, column: int) -> np.ndarray:
        return self.is_filled[self.locate(rows, column)]

    def count_by_row(self, mask: np.ndarray) -> np.ndarray:
        """Count the true entries of each row, in a mask that has an entry for each cell."""
        return np.add.reduceat(mask[:-1], self.starts, dtype=np.int32)

    def numbers(self, decimal: str) -> np.ndarray:
        """Return every cell's value under this decimal mark, with NaN where the cell is no number."""
        if decimal not in self._numbers:
            values = to_numbers(self.cells, decimal)
            if decimal != "." and self.is_typed_number is not None:
                values = np.where(self.is_typed_number, self.numbers("."), values)
            self._numbers[decimal] = values
        return self._numbers[decimal]

    def are_missing(self, located: np.ndarray) -> np.ndarray:
        """Return which of these cells are blank, or hold a mark such as `NA`."""
        found = ~self.is_filled[located]
        is_text = ~found & ~self.is_number[located]
        if is_text.any():
            texts, which = distinct(self.cells.take(located[is_text]))
            found[is_text] = np.array([marks_missing(text) for text in texts.to_pylist()])[which]
        return found

    @cached_property
    def holds_units(self) -> bool:
        """Return whether any cell holds a currency sign or a percent sign."""
        return bool(characters_in(self.cells, UNIT_SIGNS))

    @cached_property
    def is_with_comma(self) -> np.ndarray:
        return to_mask(pc.match_substring(self.cells, ","))

    @cached_property
    def is_number(self) -> np.ndarray:
        """Return which cells are numbers. A cell counts if it is a number with either decimal mark."""
        found = ~np.isnan(self.numbers("."))
        needs_comma = ~found & (self.is_with_comma | to_mask(pc.match_substring(self.cells, ".")))
        # The file has decimal commas, so all its cells will be converted in this way later.
        if 4 * needs_comma.sum() > len(found):
            return found | ~np.isnan(self.numbers(","))
        found[needs_comma] = ~np.isnan(to_numbers(self.cells.filter(needs_comma), ","))
        return found

    @cached_property
    def is_filled(self) -> np.ndarray:
        return pc.binary_length(self.cells).to_numpy() > 0

    @cached_property
    def has_text(self) -> np.ndarray:
        return self.count_by_row(self.is_filled) > 0

    @cached_property
    def has_number(self) -> np.ndarray:
        return self.count_by_row(self.is_number) > 0


def joined(batches: Iterable[pa.Array]) -> pa.Array:
    """Join batches of trimmed cells, and add the final blank cell that a `Grid` needs."""
    return pa.concat_arrays([*batches, pa.array([""])])


def _trimmed(cells: list[str]) -> pa.Array:
    return pc.utf8_trim_whitespace(pa.array(cells, pa.string()))


def from_rows(source: str, rows: Iterable[tuple[int, list[str]]], **details: Any) -> Grid:
    """Build a grid from numbered rows, without holding all their cells as Python objects at once."""
    batches, cells = [], []
    widths, lines = array("i"), array("i")
    for line, row in rows:
        if row == [""]:  # A row with one empty cell must differ from an empty line.
            row = ["", ""]
        cells += row or [""]
        widths.append(len(row) or 1)
        lines.append(line)
        if len(cells) > BATCH:
            batches.append(_trimmed(cells))
            cells = []
    batches.append(_trimmed(cells))
    return Grid(source, joined(batches), np.array(widths, np.int32), np.array(lines, np.int32), **details)
