"""Round a table's cells, so that a column has one number of decimals."""

from dataclasses import dataclass
from decimal import Decimal
from itertools import chain

from mcsim.report.digits import EXACT_DIGITS, decimals_for, has_error, mcse_text, value_text
from mcsim.report.tables import Wide
from mcsim.results.rows import Result, text_of

_ORDERS = {"best_order", "excess_bound_order", "order_mean", "order_mode"}


@dataclass(slots=True)
class Rounded:
    result: Result  # in percent, if the table is
    value: str
    bracket: str  # its MCSE or standard error, if it has one


def _in_percent(cell: Result) -> Result:
    scaled = {key: 100 * cell[key] for key in ("value", "mcse") if cell[key] is not None}
    for key in ("text", "mcse_text"):
        if cell.get(key):
            scaled[key] = f"{Decimal(cell[key]).scaleb(2):f}"
    if cell.get("standard_error"):
        scaled["standard_error"] = _in_percent(cell["standard_error"])
    return cell | scaled


def _quantity(cell: Result) -> tuple:
    return cell["measure"], cell["term"]


def _is_count(cells: list[Result]) -> bool:
    """Counts and orders stay whole; no one would write an order as 8.000."""
    if any((cell["value"] or 0) % 1 for cell in cells):
        return False
    return cells[0]["measure"] in _ORDERS or any((cell["mcse"] or 0) >= 1 for cell in cells)


def _column_decimals(columns: list[list[Result]], quantities: dict[tuple, list[Result]]) -> list[int]:
    """A quantity needs the same decimals wherever it stands, and a column gets the most that any in it needs."""
    # A closed form among simulated numbers must not stretch them.
    is_simulated = any(has_error(cell) for cells in quantities.values() for cell in cells)
    exact_digits = 3 if is_simulated else EXACT_DIGITS
    needs = {quantity: decimals_for(cells, exact_digits) for quantity, cells in quantities.items()}
    return [max((needs[_quantity(cell)] for cell in column), default=0) for column in columns]


def _value(cell: Result, decimals: int) -> str:
    """A printed figure keeps the digits that it was printed with."""
    if "text" in cell:
        return cell["text"]
    return "" if cell["value"] is None else value_text(cell["value"], decimals)


def _bracket(cell: Result, decimals: int) -> str:
    if "standard_error" in cell:
        return _value(cell["standard_error"], decimals) if cell["standard_error"] else ""
    if not has_error(cell):
        return ""
    if "text" in cell:  # older folders do not hold the text of a printed error
        return cell.get("mcse_text") or f"{Decimal(text_of(cell['mcse'])):f}"
    return mcse_text(cell["mcse"], decimals)


def rounded_cells(table: Wide) -> list[list[Rounded | None]]:
    lines = table.cells
    if table.settings.percent:
        lines = [[_in_percent(cell) if cell else None for cell in line] for line in lines]
    ours = [[cell for cell in column if cell and "text" not in cell] for column in zip(*lines, strict=True)]
    quantities: dict[tuple, list[Result]] = {}
    for cell in chain(*ours):
        quantities.setdefault(_quantity(cell), []).append(cell)
    counts = {quantity for quantity, cells in quantities.items() if _is_count(cells)}
    fixed = table.settings.digits
    decimals = _column_decimals(ours, quantities) if fixed is None else [fixed for _ in ours]

    def rounded(cell: Result | None, places: int) -> Rounded | None:
        if cell is None:
            return None
        if _quantity(cell) in counts:
            places = 0
        return Rounded(cell, _value(cell, places), _bracket(cell, places))

    return [list(map(rounded, line, decimals)) for line in lines]
