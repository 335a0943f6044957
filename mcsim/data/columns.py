"""Decide which columns of a table hold the series. The user is told whenever a column of values is left out."""

import numpy as np

from mcsim.base.errors import InputError
from mcsim.data.cells import matches
from mcsim.data.dates import grid_times
from mcsim.data.header import SAMPLE, is_time_name
from mcsim.data.ids import id_columns
from mcsim.data.other_dates import mostly_dates
from mcsim.data.periods import YEAR, Kind
from mcsim.data.request import Request
from mcsim.data.tables import Table

# This pattern matches amounts such as USD 12.5 or 1.2K, but not an id such as A12.
_AMOUNT = r"(\pL{1,3} )?[^\pL\d]*\d[\d.,' ]*\D{0,4}"


def _holds_unreadable_amounts(table: Table, column: int) -> bool:
    """Return whether a column without numbers seems to hold values in a notation that cannot be read."""
    rows = table.rows[:SAMPLE]
    cells = table.grid.column(rows, column)
    is_amount = matches(cells, _AMOUNT) & (grid_times(table.grid, rows, column).kinds == Kind.NONE)
    return 2 * len(cells.filter(is_amount).unique()) > max(len(rows), 2)


def _reason_to_pass_over(table: Table, column: int) -> str | None:
    """Say why a column of numbers is probably no series, or return None if it may be one."""
    header = table.header
    is_unnamed_first = column == 0 and header.name(1) and not header.name(0)
    if not (is_unnamed_first or is_time_name(header.name(column))):
        return None
    rows = table.rows[table.grid.are_numbers(table.rows, column)]
    if not matches(table.grid.column(rows, column), rf"\d+([.,]0+)?|{YEAR}[.,]\d+").all():
        return None
    return "row numbers" if is_unnamed_first else "a part of the date"


def _listed(table: Table, reasons: dict[int, str]) -> str:
    return ", ".join(f"'{table.header.label(column)}' ({reason})" for column, reason in sorted(reasons.items()))


def _warn_about_time(table: Table, request: Request) -> None:
    """Warn if the column taken for the time may be a series, since a steady rise looks like a count of time."""
    times, rows = table.times, table.rows
    if times is None or request.time or request.by or times.kinds[rows[0]] != Kind.NUMBER:
        return
    name = table.header.name(table.time_columns[0])
    counts_rows = np.array_equal(times.month_first[rows], times.month_first[rows[0]] + np.arange(len(rows)))
    if name and not is_time_name(name) and (request.each == "all" or not (counts_rows or table.frequency)):
        table.warn(f"'{name}' was taken for the time; if it is a series, set `time: none`")


def value_columns(table: Table, request: Request) -> list[int]:
    """Return the columns that hold the series, and warn about the columns that are left out."""
    grid, header = table.grid, table.header
    if request.value_names:
        columns = [header.position(name, table.width) for name in request.value_names]
        if len(set(columns)) < len(columns):
            raise InputError(f"{header.place}: a column is asked for twice, in {', '.join(request.value_names)}")
        for name, column in zip(request.value_names, columns, strict=True):
            if not header.named(name) and mostly_dates(table, table.rows[:SAMPLE], column):
                advice = "if it is a name, put a letter before it in the file and in the spec"
                table.warn(f"{name} was taken as a position, but that column looks like dates; {advice}")
            if header.may_be_merged(name, column) and grid.are_numbers(table.rows, column + 1).any():
                cause = f"'{name}' was taken as column {column + 1}, but may also stand over column {column + 2}"
                table.warn(f"{cause}; choose by position")
        return columns

    reserved = {*table.time_columns, *id_columns(table, request)}
    if header.has_row_names:
        reserved.add(0)
    others = [i for i in range(table.width) if i not in reserved]
    numeric = [i for i in others if grid.are_numbers(table.rows, i).any()]
    if not numeric:
        raise InputError(f"{header.place}: no column of numbers was found")
    if header.row is None and table.times is None and table.width > 1 and not request.is_panel:
        raise InputError(f"{header.place}: has several columns and no header; give `column` as a position")
    passed_over = {i: reason for i in numeric if (reason := _reason_to_pass_over(table, i))}
    columns = [i for i in numeric if i not in passed_over]
    if not columns:
        columns, passed_over = numeric, {}
    texts = sorted(set(others) - set(numeric))

    _warn_about_time(table, request)
    if request.each == "all" and not request.by:
        visible = [i for i in texts if header.name(i) or grid.are_filled(table.rows, i).any()]
        if left_out := passed_over | dict.fromkeys(visible, "no numbers"):
            table.warn(f"`each: all` leaves out {_listed(table, left_out)}")
        return columns

    columns = sorted(columns + [i for i in texts if _holds_unreadable_amounts(table, i)])
    if len(columns) > 1:
        names = ", ".join(header.name(i) or str(i + 1) for i in columns[:40])
        question = "say which `column` holds the series"
        if header.names_rows:
            question = "each row is a series; set `each: all`, or name one in `column`"
        raise InputError(f"{header.place}: {question} ({names})")
    if named := {i: reason for i, reason in passed_over.items() if header.name(i)}:
        choice = f"'{header.label(columns[0])}' was read, and not {_listed(table, named)}"
        table.warn(f"{choice}; name the series in `column`")
    return columns
