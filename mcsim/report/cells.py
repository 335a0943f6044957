"""Round a table's cells, so that a column has one number of decimals."""

from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import chain

from mcsim.report.digits import EXACT_DIGITS, decimals_for, has_error, mcse_text, value_text
from mcsim.report.tables import Wide
from mcsim.results.rows import Result, group_by

_ORDERS = {"best_order", "excess_bound_order", "order_mean", "order_mode"}


@dataclass(slots=True)
class Rounded:
    """This holds one result of a table, with its numbers as text."""

    result: Result  # Its numbers are multiplied by 100 if the table is in percent.
    value: str
    bracket: str  # This is its MCSE or its standard error. It is empty if there is none.


def _times_100(text: str) -> str:
    """Multiply a printed number by 100, and keep its digits."""
    return f"{Decimal(text).scaleb(2):f}" if text else ""


def _in_percent(cell: Result) -> Result:
    scaled = replace(cell, value=cell.value and 100 * cell.value, mcse=cell.mcse and 100 * cell.mcse)
    if printed := cell.printed:
        scaled.printed = replace(printed, value=_times_100(printed.value), error=_times_100(printed.error))
    if cell.standard_error:
        scaled.standard_error = _in_percent(cell.standard_error)
    return scaled


def _quantity(cell: Result) -> tuple:
    """Return what a cell measures. Cells of the same quantity need the same decimals."""
    return cell.place["measure"], cell.place["term"]


def _is_count(cells: list[Result]) -> bool:
    """Say whether the cells are counts or orders. They stay whole, because no one writes an order as 8.000."""
    if any((cell.value or 0) % 1 for cell in cells):
        return False
    return cells[0]["measure"] in _ORDERS or any((cell.mcse or 0) >= 1 for cell in cells)


def _column_decimals(columns: list[list[Result]], quantities: dict[tuple, list[Result]]) -> list[int]:
    """Return the decimals of each column. A column gets the most decimals that any of its quantities needs."""
    # A closed form must not add decimals to the simulated numbers around it.
    is_simulated = any(has_error(cell) for cells in quantities.values() for cell in cells)
    exact_digits = 3 if is_simulated else EXACT_DIGITS
    needs = {quantity: decimals_for(cells, exact_digits) for quantity, cells in quantities.items()}
    return [max((needs[_quantity(cell)] for cell in column), default=0) for column in columns]


def _value(cell: Result, decimals: int) -> str:
    """Return the text of a value. A published value keeps the digits that it was printed with."""
    if cell.printed:
        return cell.printed.value
    return "" if cell.value is None else value_text(cell.value, decimals)


def _bracket(cell: Result, decimals: int, brackets: str) -> str:
    """Return the text of the MCSE or the standard error, or nothing where the cell has none."""
    if brackets == "standard_error":
        return _value(cell.standard_error, decimals) if cell.standard_error else ""
    if not has_error(cell):
        return ""
    return cell.printed.error if cell.printed else mcse_text(cell.mcse or 0, decimals)


def rounded_cells(table: Wide) -> list[list[Rounded | None]]:
    """Return the table's cells, row by row. A cell without a result is None."""
    lines = table.cells
    if table.settings.percent:
        lines = [[_in_percent(cell) if cell else None for cell in line] for line in lines]
    ours = [[cell for cell in column if cell and not cell.printed] for column in zip(*lines, strict=True)]
    quantities = group_by(chain(*ours), _quantity)
    counts = {quantity for quantity, cells in quantities.items() if _is_count(cells)}
    fixed = table.settings.digits
    decimals = _column_decimals(ours, quantities) if fixed is None else [fixed for _ in ours]

    def rounded(cell: Result | None, places: int) -> Rounded | None:
        if cell is None:
            return None
        if _quantity(cell) in counts:
            places = 0
        return Rounded(cell, _value(cell, places), _bracket(cell, places, table.settings.brackets))

    return [list(map(rounded, line, decimals)) for line in lines]
