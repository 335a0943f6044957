"""Warn about values that could be read, but may not mean what they were read as."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from mcsim.data.cells import characters_in, contains, matches, to_mask, to_numbers
from mcsim.data.dates import read_times
from mcsim.data.grid import Grid
from mcsim.data.numbers import CURRENCY_SIGNS, UNIT, UNIT_SIGNS, to_single_precision
from mcsim.data.periods import Kind
from mcsim.data.request import Request
from mcsim.data.tables import Table
from mcsim.data.values import Column

_NINES = re.compile(r"-?99+(\.9+)?")
Suspect = tuple[int, str]  # This holds the index of a value in its series, and what may be wrong with it.


def _distance_from_others(value: float, others: np.ndarray) -> float:
    """Return the distance to the nearest other value, in units of the range of the others."""
    distance, spread = float(np.abs(others - value).min()), float(np.ptp(others))
    if spread == 0:
        return np.inf if distance > 0 else 0.0
    return distance / spread


def _missing_code(values: np.ndarray) -> Suspect | None:
    """Find a value such as −99.99 that lies far from all the others."""
    for index in (values.argmin(), values.argmax()):
        text = f"{values[index]:.7g}"
        if values[index] != to_single_precision(float(text)):
            text = f"{values[index]:.12g}"
        if _NINES.fullmatch(text):
            others = values[values != values[index]]
            if len(others) > 1 and _distance_from_others(values[index], others) > 0.5:
                return int(index), f"{text} was read as a value; if it marks a missing value, set `missing: {text}`"
    return None


def _other_unit(cells: pa.Array) -> Suspect | None:
    """Find a change of unit, as from $ to €. Tables often print a currency sign once, so its absence is no change."""
    if not characters_in(cells, UNIT_SIGNS):
        return None
    units = pc.struct_field(pc.extract_regex(cells, f"(?P<unit>{UNIT})"), "unit")
    first_unit = units.drop_null()[0].as_py()
    units = units.fill_null("" if first_unit == "%" else first_unit)
    differs = to_mask(pc.not_equal(units, units[0]))
    if not differs.any():
        return None
    i = int(differs.argmax())
    return i, f"'{cells[i]}' seems to have another unit than '{cells[0]}'; both were read without their signs"


def _thousands_point(table: Table, cells: pa.Array) -> Suspect | None:
    """Find numbers such as 1.020 in a file where nothing shows that the point is the decimal mark."""
    has_point = contains(cells, r"\.")
    if not has_point.any() or np.isnan(to_numbers(cells, ",")).any():
        return None
    # Commas between cells go with decimal points, but amounts of money seldom have three decimals.
    if table.grid.separator == "," and has_point.all() and not characters_in(cells, CURRENCY_SIGNS):
        return None
    i = int(has_point.argmax())
    advice = 'set `decimal: ","` if it separates thousands, or else `"."`'
    return i, f"'{cells[i]}' was read with a decimal point; {advice}"


def _follows_title(grid: Grid, rows: np.ndarray) -> bool:
    """Return whether the text above the values is a title, which leaves their header still to come.

    A title is a date, or it has several words and a blank line under it.
    """
    above = np.flatnonzero(grid.has_text[: rows[0]])
    if len(above) == 0:
        return False
    text = " ".join(grid.row(above[-1])).strip()
    stands_apart = rows[0] - above[-1] > rows[1] - rows[0]
    return bool(
        (stands_apart and len(re.findall(r"\w+", text)) > 1) or read_times(pa.array([text])).kinds[0] == Kind.DATE
    )


def _is_unlike_others(cells: pa.Array, values: np.ndarray) -> bool:
    """Return whether the first value is far from the others, or is the only one that is written as bare digits."""
    sizes = np.log1p(np.abs(values))
    if _distance_from_others(values[0], values[1:]) > 1 or _distance_from_others(sizes[0], sizes[1:]) > 1:
        return True
    others, is_large = cells[1:], np.abs(values[1:]) >= 1000
    if values[0] >= 1000 and is_large.any():  # Only large numbers show whether the file separates thousands.
        others = others.filter(is_large)
    return not matches(others, r"-?\d+").any()


def _name_at_top(table: Table, column: Column, positions: np.ndarray, request: Request) -> Suspect | None:
    """Find a name such as the ticker 7203 that was read as the first value of a table without dates."""
    grid, header = table.grid, table.header
    rows, values = table.rows[positions], column.values[positions]
    first = grid.cell(rows[0], column.index)
    is_header_adjacent = header.row == rows[0] - 1
    names_every_column = is_header_adjacent and len(header.names) == grid.widths[rows[0]] > 1
    if len(values) < 3 or names_every_column or not re.fullmatch(r"[1-9]\d*", first):
        return None
    if is_header_adjacent and " " not in header.name(column.index):  # A single word is very likely the true header.
        is_unlike = _distance_from_others(values[0], values[1:]) > 5
    else:
        is_unlike = _is_unlike_others(grid.column(rows, column.index), values)
    if is_unlike:
        reason = "is unlike the others"
    elif _follows_title(grid, rows) or (header.row is None and first in request.names):
        reason = "stands where a header is expected"
    else:
        return None
    advice = "if it is a name, put a letter before it, and if not, put a one-word header directly above it"
    return 0, f"{first} was read as a value, but {reason}; {advice}"


def warn_about_values(table: Table, column: Column, positions: np.ndarray, request: Request) -> None:
    """Warn about the doubtful values of the series that has these positions in the table."""
    grid, rows = table.grid, table.rows[positions]
    values = column.values[positions]
    suspects = [_missing_code(values)]
    if grid.holds_units:
        suspects.append(_other_unit(grid.column(rows, column.index)))
    if grid.separator and not request.decimal and table.points_are_plain and not table.shows_decimal_point:
        suspects.append(_thousands_point(table, grid.column(rows, column.index)))
    if table.times is None and not grid.is_frame and positions[0] == 0:
        suspects.append(_name_at_top(table, column, positions, request))
    for i, cause in filter(None, suspects):
        table.warn(cause, rows[i], column.index)
