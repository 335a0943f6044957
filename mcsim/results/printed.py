"""Read the values that a paper printed.

The file's columns are `table`, `row`, `column` and `published`; optionally `se` and `note`; and any result
columns, which say what each value is compared with.
"""

from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any

from mcsim.base.errors import InputError, suggest
from mcsim.base.text import plain_minus
from mcsim.data.numbers import number
from mcsim.data.sheets import heading, read_rows

REQUIRED = ("table", "row", "column", "published", "measure")


@dataclass(frozen=True)
class Printed:
    """This is one published value, as a row of the file gives it."""

    table: str
    row: str
    column: str
    value: float
    unit: float  # This is the size of its last printed digit, such as 0.01.
    se: Decimal | None  # The standard error keeps the digits that the paper printed.
    note: str
    where: dict[str, list[Any]]  # This selects the result that the value is compared with.
    place: str  # This names the file and the line, for messages.


def _number(text: str, place: str) -> Decimal:
    plain = plain_minus(text).replace(",", ".")
    if number(plain, ".") is None or " " in plain or "'" in plain:
        raise InputError(f"{place}: '{text}' is not a number")
    return Decimal(plain)


def read_printed(path: Path, dimensions: list[str], notes: dict[str, str]) -> list[Printed]:
    """Read a file of published values. `dimensions` are the result columns, and `notes` are the spec's named notes."""
    rows = [row for row in read_rows(path) if any(row.cells)]
    start = next((i for i, row in enumerate(rows) if "published" in map(heading, row.cells)), None)
    if start is None:
        raise InputError(f"{path}:1: needs a header with the columns {', '.join(REQUIRED)}")
    header = rows[start]
    known = {heading(name): name for name in (*REQUIRED, "se", "note", *dimensions)}
    positions: dict[str, int] = {}
    for i, name in enumerate(map(heading, header.cells)):
        if name and name not in known:
            raise InputError(f"{path}:{header.line}: unknown column '{name}'{suggest(name, known)}")
        if name and positions.setdefault(known[name], i) != i:
            raise InputError(f"{path}:{header.line}: two columns are called '{name}'")
    for name in REQUIRED:
        if name not in positions:
            raise InputError(f"{path}:{header.line}: the column '{name}' is required")
    values = []
    for row in rows[start + 1 :]:
        cells, place = {name: row.cell(i) for name, i in positions.items()}, f"{path}:{row.line}"
        if any(row.cells[len(header.cells) :]):
            raise InputError(f"{place}: has more cells than the header; quote text that holds a comma")
        if not cells["measure"]:
            raise InputError(f"{place}: names no measure")
        value, note = _number(cells["published"], place), cells.get("note", "")
        values.append(
            Printed(
                table=cells["table"],
                row=cells["row"],
                column=cells["column"],
                value=float(value),
                unit=10.0 ** int(value.as_tuple().exponent),
                se=_number(cells["se"], place) if cells.get("se") else None,
                note=notes.get(note, note),
                where={name: [cells[name]] for name in dimensions if cells.get(name)},
                place=place,
            )
        )
    return values
