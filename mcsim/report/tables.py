"""Lay results out as wide tables."""

from dataclasses import dataclass, replace
from typing import Any

import pyarrow as pa

from mcsim.report.labels import Labels
from mcsim.results.outputs import Table
from mcsim.results.rows import SOURCE, Result, label_of, ordered_keys, varying

MOST_ACROSS = 20


@dataclass
class Wide:
    """A wide table holds results in rows and columns, before any rounding.

    `row_names` are the result columns that label the rows, and `row_values` has a tuple of their values for each row.
    The same holds for the columns. `cells[i][j]` is the result in row i and column j, or None.
    """

    name: str
    row_names: list[str]
    row_values: list[tuple[Any, ...]]
    column_names: list[str]
    column_values: list[tuple[Any, ...]]
    cells: list[list[Result | None]]
    fixed_names: list[str]  # All its cells agree in these result columns.
    settings: Table
    labels: Labels
    rows_left_out: int = 0

    @property
    def title(self) -> str:
        return self.settings.title or self.labels.value("measure", self.name)

    def head(self, count: int) -> "Wide":
        """Return a table of at most `count` rows."""
        left_out = max(len(self.cells) - count, 0)
        return replace(self, row_values=self.row_values[:count], cells=self.cells[:count], rows_left_out=left_out)

    def to_arrow(self, schema: pa.Schema) -> pa.Table:
        """Return the row labels, then a value and an MCSE for each column. Display settings play no part."""
        names = list(self.row_names)
        arrays = []
        for i, name in enumerate(names):
            arrays.append(pa.array([values[i] for values in self.row_values], schema.field(name).type))
        for j, values in enumerate(self.column_values):
            label = label_of(self.column_names, values) or "value"
            column = [line[j] or Result({}) for line in self.cells]
            parts = {label: [cell.value for cell in column], f"{label} mcse": [cell.mcse for cell in column]}
            for name, numbers in parts.items():
                arrays.append(pa.array(numbers, pa.float64()))
                while name in names:
                    name += "'"
                names.append(name)
        return pa.table(arrays, names=names)


def _default_columns(rows: list[Result], taken: list[str]) -> list[str]:
    """Put `at` across the table if it has a few values, and otherwise the horizon. The rows already use `taken`."""
    if "at" not in taken and 1 < len({row["at"] for row in rows}) <= MOST_ACROSS:
        return ["at"]
    return [] if "horizon" in taken else ["horizon"]


def lay_out(found: list[Result], dimensions: list[str], name: str, table: Table, labels: Labels) -> Wide:
    """Place the results `found`, which the table has selected, in rows and columns."""
    across = _default_columns(found, table.rows) if table.columns is None else table.columns
    down = table.rows + [key for key in varying(found, dimensions) if key not in across + table.rows]
    if not down:
        is_statistic = (
            bool(found) and found[0]["estimator"] is None and isinstance(found[0].place.get("statistic"), str)
        )
        down = [key for key in ("statistic" if is_statistic else "estimator", "dgp") if key not in across][:1]
    cells = {(row.key(down), row.key(across)): row for row in found}
    row_values = ordered_keys((row for row, _ in cells), down, table.selection)
    column_values = ordered_keys((column for _, column in cells), across, table.selection)
    return Wide(
        name=name,
        row_names=down,
        row_values=row_values,
        column_names=across,
        column_values=column_values,
        cells=[[cells.get((row, column)) for column in column_values] for row in row_values],
        fixed_names=[key for key in dimensions if key not in (*across, *down, SOURCE)],
        settings=table,
        labels=labels.about(found),
    )
