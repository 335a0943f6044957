"""Choose the table that was asked for, or say which key would decide."""

from mcsim.base.errors import InputError
from mcsim.data.grid import Grid
from mcsim.data.layout import tables_in
from mcsim.data.request import Request
from mcsim.data.sheets import heading
from mcsim.data.tables import Table


def _listed(tables: list[Table]) -> str:
    """List the tables for a message, each with the number that `table` accepts."""
    entries = []
    for number, table in enumerate(tables[:10], 1):
        sheet = None if table.grid.sheet is None else f"sheet '{table.grid.sheet}'"
        first, last = table.grid.lines[table.rows[[0, -1]]]
        details = ", ".join(filter(None, [sheet, table.frequency, f"{table.grid.row_word}s {first}–{last}"]))
        entries.append(f"{number} ({details})")
    return ", ".join(entries)


def _all_tables(grids: list[Grid], request: Request) -> tuple[list[Table], list[str]]:
    """Return the tables of all the sheets, and a notice for each sheet of numbers that cannot be read.

    A sheet without a table is an error only if the spec names it, or if no sheet has a table.
    """
    tables, errors, notices = [], [], []
    for grid in grids:
        try:
            tables += tables_in(grid, request)
        except InputError as error:
            if request.table and heading(grid.sheet or "") == heading(request.table):
                raise
            errors.append((len(grid), error))
            if not request.table and grid.is_number.sum() > 2:
                notices.append(f"a sheet was not read: {error}")
    if not tables:
        raise max(errors, key=lambda pair: pair[0])[1]
    return tables, notices


def _tables_named(name: str, tables: list[Table]) -> list[Table]:
    """Return the tables in the sheet of this name, or else the one of this number, or else those of this frequency."""
    if found := [table for table in tables if heading(table.grid.sheet or "") == heading(name)]:
        return found
    if name.isdecimal() and 1 <= int(name) <= len(tables):
        return [tables[int(name) - 1]]
    return [table for table in tables if table.frequency == heading(name)]


def choose_table(grids: list[Grid], request: Request, source: str) -> Table:
    """Return the table to read. If there was a choice, the table gets a notice about it."""
    tables, notices = _all_tables(grids, request)
    candidates = _tables_named(request.table, tables) if request.table else tables
    if not candidates:
        raise InputError(f"{source}: has no table '{request.table}'; choose from {_listed(tables)}")

    def score(table: Table) -> tuple[bool, ...]:
        has_columns = all(table.header.find(name, table.width) for name in request.names)
        return has_columns, table.times is not None, len(table.rows) > 1

    chosen = max(candidates, key=score)  # If several tables have the best score, `max` returns the first.
    chosen.notices += notices
    if len(candidates) == 1:
        return chosen
    if chosen.is_stacked and any(other is not chosen and other.header is chosen.header for other in candidates):
        cause = "the dates are of several frequencies; set `table` to a frequency or its number"
        raise InputError(f"{chosen.grid.place(chosen.rows[0])}: {cause}: {_listed(tables)}")
    number = tables.index(chosen) + 1
    advice = f"`table` chooses from {_listed(tables)}"
    chosen.notices.append(f"{source}: table {number} was read, and there is another; {advice}")
    return chosen
