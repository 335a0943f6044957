"""Lay results out as wide tables."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from mcsim.results.outputs import Table
from mcsim.results.rows import Result, Rows, label_of, ranking, varying

MOST_ACROSS = 20


@dataclass
class Wide:
    title: str
    caption: str  # what all its cells have in common
    row_names: list[str]
    row_values: list[tuple[Any, ...]]
    column_labels: list[str]
    cells: list[list[Result | None]]

    def head(self, count: int) -> "Wide":
        if len(self.cells) <= count:
            return self
        caption = f"{self.caption} (the first {count:,} of {len(self.cells):,} rows; `mcsim show` gives all)"
        return Wide(
            self.title, caption, self.row_names, self.row_values[:count], self.column_labels, self.cells[:count]
        )

    def to_arrow(self, schema: pa.Schema) -> pa.Table:
        """The row labels, then a value and an MCSE for each column."""
        arrays = [pa.array([v[i] for v in self.row_values], schema.field(n).type) for i, n in enumerate(self.row_names)]
        names = list(self.row_names)
        for j, label in enumerate(self.column_labels):
            for part, name in (("value", label), ("mcse", f"{label} mcse")):
                arrays.append(
                    pa.array([cell and cell[part] for cell in (line[j] for line in self.cells)], pa.float64())
                )
                while name in names:
                    name += "'"
                names.append(name)
        return pa.table(arrays, names=names)


def rounded(value: float | None, mcse: float | None) -> tuple[str, str]:
    """A value to the first significant digit of its MCSE, and that MCSE; without one, five significant digits."""
    if value is None:
        return "", ""
    if not mcse or mcse < 1e-12 * abs(value):
        whole = abs(value) < 1e15 and (value == round(value) or abs(value) >= 1e4)
        return f"{value + 0:.0f}" if whole else f"{value:#.5g}", ""
    place = math.floor(math.log10(float(f"{mcse:.0e}")))
    if -9 < place < 6:
        return tuple(f"{round(x, -place) + 0:.{max(-place, 0)}f}" for x in (value, mcse))  # type: ignore[return-value]
    digits = math.floor(math.log10(max(abs(value), mcse))) - place
    return f"{round(value, -place) + 0:.{max(digits, 0)}e}", f"{mcse:.0e}"


def digits_of(cell: Result) -> tuple[str, str]:
    """A printed figure keeps the digits it was printed with."""
    if "text" in cell:
        return cell["text"], np.format_float_positional(cell["mcse"]) if cell["mcse"] else ""
    return rounded(cell["value"], cell["mcse"])


def _default_columns(rows: list[Result], taken: list[str]) -> list[str]:
    if "at" not in taken and 1 < len({row["at"] for row in rows}) <= MOST_ACROSS:
        return ["at"]
    return [] if "horizon" in taken else ["horizon"]


def lay_out(rows: Rows, name: str, table: Table, measures: list[str]) -> Wide:
    """`measures` are shown unless the table chooses its own."""
    where = {"measure": measures} | table.selection
    found = rows.select(where)
    across = _default_columns(found, table.rows) if table.columns is None else table.columns
    changing = varying(found, rows.dimensions)
    down = table.rows + [key for key in changing if key not in across + table.rows]
    if not down:
        down = [key for key in ("estimator", "dgp") if key not in across][:1]
    common = [key for key in rows.dimensions if key not in across + down]
    cells = {(tuple(row[key] for key in down), tuple(row[key] for key in across)): row for row in found}
    row_values = sorted({place[0] for place in cells}, key=ranking(found, down, where))
    column_values = sorted({place[1] for place in cells}, key=ranking(found, across, where))
    title = table.title or name
    shared = [found[0][key] if found and found[0][key] != title else None for key in common]
    return Wide(
        title,
        label_of(common, shared) if found else "no results match",
        down,
        row_values,
        [label_of(across, values) or "value" for values in column_values],
        [[cells.get((row, column)) for column in column_values] for row in row_values],
    )
