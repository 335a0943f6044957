"""Choose the table and the columns that were asked for, or say which key would decide."""

import re
from itertools import pairwise

import numpy as np

from mcsim.base.errors import InputError
from mcsim.data.grid import Grid
from mcsim.data.header import is_time_name
from mcsim.data.ids import id_columns
from mcsim.data.request import Request
from mcsim.data.sheets import heading
from mcsim.data.tables import Table, find_tables

_YEAR = re.compile(r"^\D*((?:1[5-9]|2[01])\d\d)|(?<!\d)((?:1[5-9]|2[01])\d\d)$")


def _listed(tables: list[Table]) -> str:
    entries = []
    for number, table in enumerate(tables[:10], 1):
        sheet = None if table.grid.sheet is None else f"sheet '{table.grid.sheet}'"
        first, last = table.grid.lines[table.rows[[0, -1]]]
        details = ", ".join(filter(None, [sheet, table.frequency, f"rows {first}–{last}"]))
        entries.append(f"{number} ({details})")
    return ", ".join(entries)


def _all_tables(grids: list[Grid], request: Request) -> list[Table]:
    """A sheet that holds no table, such as one of notes, is an error only if it is asked for or all are such."""
    tables, errors = [], []
    for grid in grids:
        try:
            tables += find_tables(grid, request)
        except InputError as error:
            if request.table and heading(grid.sheet or "") == heading(request.table):
                raise
            errors.append((len(grid), error))
    if not tables:
        raise max(errors, key=lambda pair: pair[0])[1]
    return tables


def _tables_named(name: str, tables: list[Table]) -> list[Table]:
    """Those in the sheet of this name; else the one of this number; else those of this frequency."""
    if found := [table for table in tables if heading(table.grid.sheet or "") == heading(name)]:
        return found
    if name.isdecimal() and 1 <= int(name) <= len(tables):
        return [tables[int(name) - 1]]
    return [table for table in tables if table.frequency == heading(name)]


def choose_table(grids: list[Grid], request: Request, source: str) -> tuple[Table, list[str]]:
    """The table, and notices about the choice."""
    tables = _all_tables(grids, request)
    candidates = _tables_named(request.table, tables) if request.table else tables
    if not candidates:
        raise InputError(f"{source}: has no table '{request.table}'; choose from {_listed(tables)}")

    def score(table: Table) -> tuple[bool, ...]:
        has_columns = all(table.header.find(name, table.width) for name in request.names)
        return has_columns, table.times is not None, len(table.rows) > 1

    chosen = max(candidates, key=score)  # the first of the best
    if len(candidates) == 1:
        return chosen, []
    if chosen.is_stacked and any(other is not chosen and other.header is chosen.header for other in candidates):
        cause = "the dates are of several frequencies; set `table` to a frequency or its number"
        raise InputError(f"{chosen.grid.place(chosen.rows[0])}: {cause}: {_listed(tables)}")
    number = tables.index(chosen) + 1
    return chosen, [f"{source}: table {number} was read, and there is another; `table` chooses from {_listed(tables)}"]


def value_columns(table: Table, request: Request) -> list[int]:
    grid, header = table.grid, table.header
    if request.value_names:
        columns = [header.position(name, table.width) for name in request.value_names]
        if len(set(columns)) < len(columns):
            raise InputError(f"{header.place}: a column is asked for twice, in {', '.join(request.value_names)}")
        return columns
    reserved = {*table.time_columns, *id_columns(table, request)}
    if header.has_row_names:
        reserved.add(0)
    others = [i for i in range(table.width) if i not in reserved]
    numeric = [i for i in others if grid.is_number[grid.locate(table.rows, i)].any()]
    numeric = [i for i in numeric if not is_time_name(header.name(i))] or numeric
    if not numeric:
        raise InputError(f"{header.place}: no column of numbers was found")
    if header.row is None and table.times is None and table.width > 1 and not request.is_panel:
        raise InputError(f"{header.place}: has several columns and no header; give `column` as a position")
    if len(numeric) > 1 and numeric[0] == 0 and header.name(1) and not header.name(0):  # pandas' numbers for the rows
        numeric = numeric[1:]
    if len(numeric) == 1 or (request.is_panel and not request.by):
        return numeric
    names = ", ".join(header.name(i) or str(i + 1) for i in numeric[:40])
    raise InputError(f"{header.place}: say which `column` holds the series ({names})")


def _years_decrease(cells: list[str]) -> bool:
    """Whether every cell holds a year, in whatever notation, and they run backwards."""
    years = [int(found[1] or found[2]) for cell in cells if (found := _YEAR.search(cell))]
    is_steady = all(0 <= earlier - later <= 1 for earlier, later in pairwise(years))
    return len(years) == len(cells) and is_steady and years[-1] < years[0]


def refuse_hidden_dates(table: Table, columns: list[int]) -> None:
    """Rows that seem to run forwards may not, if a column that was not taken for the dates says otherwise."""
    grid = table.grid
    rows = table.rows[grid.has_text[table.rows]]
    others = np.setdiff1d(np.arange(table.width), columns + table.time_columns)
    for column in others.tolist():
        if _YEAR.search(grid.cell(rows[0], column)) and _years_decrease(grid.column(rows, column).to_pylist()):
            cause = "looks like dates that run backwards; sort the rows, or name the column in `time`"
            raise InputError(f"{grid.place(rows[0])}: '{table.header.label(column)}' {cause}")
