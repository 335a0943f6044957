"""Warn about values that could be read, but may not mean what they were read as."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from mcsim.data.cells import characters_in, contains, matches, to_mask, to_numbers
from mcsim.data.numbers import UNIT, UNIT_SIGNS
from mcsim.data.request import Request
from mcsim.data.tables import Table
from mcsim.data.values import Column

_NINES = re.compile(r"-?99+(\.9+)?")
Suspect = tuple[int, str]  # the index of a value in its series, and what may be wrong with it


def _distance_from_others(value: float, others: np.ndarray) -> float:
    """Return the distance to the nearest other value, in units of the range of the others."""
    distance, spread = float(np.abs(others - value).min()), float(np.ptp(others))
    if spread == 0:
        return np.inf if distance > 0 else 0.0
    return distance / spread


def _missing_code(values: np.ndarray) -> Suspect | None:
    """Find a value such as −99.99 that lies far from all the others."""
    for index in (values.argmin(), values.argmax()):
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
    if table.grid.separator == "," and has_point.all():  # commas between cells go with decimal points
        return None
    i = int(has_point.argmax())
    return (
        i,
        f"""'{cells[i]}' was read with a decimal point; set `decimal: ","` if it separates thousands, or else `"."`""",
    )


def _name_at_top(table: Table, column: int, rows: np.ndarray, values: np.ndarray) -> Suspect | None:
    """Find a name such as the ticker 7203 at the top. Without dates, only its unlikeness to the values shows it."""
    is_header_adjacent = table.header.row == table.rows[0] - 1
    names_every_column = is_header_adjacent and len(table.header.names) == table.grid.widths[table.rows[0]] > 1
    if len(values) < 3 or names_every_column or not re.fullmatch(r"[1-9]\d*", table.grid.cell(rows[0], column)):
        return None
    cells = table.grid.column(rows, column)
    distance = _distance_from_others(values[0], values[1:])
    if not is_header_adjacent or " " in table.header.name(column):  # then the header is absent, or may be a title
        is_unlike = distance > 1 or not matches(cells[1:], r"-?\d+").any()
    else:
        is_unlike = distance > 5
    if not is_unlike:
        return None
    return 0, f"{cells[0]} was read as a value, but is unlike the others; if it is a name, put a letter before it"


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
        suspects.append(_name_at_top(table, column.index, rows, values))
    for i, cause in filter(None, suspects):
        table.warn(cause, rows[i], column.index)
