"""Read one column of a table as numbers."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from mcsim.base.errors import InputError
from mcsim.data.cells import to_mask
from mcsim.data.numbers import is_number, looks_numeric, number, to_single_precision
from mcsim.data.request import Request
from mcsim.data.tables import Table


@dataclass(frozen=True)
class Column:
    """A column holds arrays that have an entry for each row of the table."""

    index: int
    values: np.ndarray  # A value is NaN if its cell is missing or cannot be read.
    is_missing: np.ndarray


def _under_one_mark(table: Table, cells: np.ndarray, index: int, is_missing: np.ndarray) -> np.ndarray:
    """Return the values under the decimal mark that fits the most cells. If both fit and disagree, ask the user."""
    grid = table.grid
    points = grid.numbers(".")[cells]
    if table.points_are_plain and not np.any(np.isnan(points) & grid.is_number[cells]):
        return points
    commas = grid.numbers(",")[cells]
    fits_point, fits_comma = ~np.isnan(points) & ~is_missing, ~np.isnan(commas) & ~is_missing
    if fits_comma.sum() > fits_point.sum():
        return commas
    differs = fits_point & (points != commas)
    if differs.any() and np.array_equal(fits_point, fits_comma) and not table.points_are_plain:
        i = differs.argmax()
        cause = f"'{grid.cell(table.rows[i], index)}' may be {points[i]:g} or {commas[i]:g}"
        raise InputError(f'{grid.place(table.rows[i], index)}: {cause}; set `decimal: "."` or `","`')
    return points


def read_column(table: Table, index: int, request: Request) -> Column:
    """Read a column as numbers, and mark the cells that stand for a missing value."""
    grid = table.grid
    cells = grid.locate(table.rows, index)
    is_missing = grid.are_missing(cells)
    if request.missing:
        codes = pa.array([code.lower() for code in request.missing])
        is_missing |= to_mask(pc.is_in(pc.utf8_lower(grid.cells.take(cells)), codes))
    if request.decimal:
        values = grid.numbers(request.decimal)[cells]
    else:
        values = _under_one_mark(table, cells, index, is_missing)
    for code in request.missing:
        if (value := number(code, ".")) is not None:
            # The code -99 also stands for -99.00. Stata's single precision stores -99.99 as -99.98999786.
            is_missing |= (values == value) | (values == to_single_precision(value))
    values[is_missing] = np.nan
    return Column(index, values, is_missing)


def no_value_error(table: Table, column: Column, position: int) -> InputError:
    """Return the error that says why a row has no value."""
    row = table.rows[position]
    text, place = table.grid.cell(row, column.index), table.grid.place(row, column.index)
    if not text:
        cause = "the value is missing"
    elif not is_number(text):
        cause = f"'{text}' is not a number"
    elif column.is_missing[position]:
        cause = f"'{text}' marks a missing value"
    else:
        return InputError(f"{place}: '{text}' does not use the decimal mark of the other rows")
    return InputError(f"{place}: {cause}; a series cannot have a gap")


def span(table: Table, column: Column, positions: np.ndarray) -> tuple[int, int]:
    """Return where among these rows the values start and stop. An unreadable value is an error, even at an end."""
    has_value = ~np.isnan(column.values[positions])
    is_unreadable = ~has_value & ~column.is_missing[positions]
    # In a table without dates, words may be units or notes.
    may_hold_notes = table.times is None and not table.grid.is_frame
    for position in positions[is_unreadable]:
        if not may_hold_notes or looks_numeric(table.grid.cell(table.rows[position], column.index)):
            raise no_value_error(table, column, position)
    if not has_value.any():
        place = table.grid.place(table.rows[positions[0]], column.index)
        raise InputError(f"{place}: '{table.header.label(column.index)}' holds no numbers")
    return int(has_value.argmax()), len(positions) - int(has_value[::-1].argmax())
