"""Group the rows of a long table by their ids, and find the columns of ids that `by` does not name yet."""

import json
import re
from difflib import get_close_matches
from unicodedata import normalize

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from mcsim.base.errors import InputError, suggest
from mcsim.data.cells import distinct, filled_down, matches
from mcsim.data.grid import Grid
from mcsim.data.header import Header, is_time_name
from mcsim.data.request import Request
from mcsim.data.tables import Table

_COLUMNS_TRIED = 40
_IDS_EXAMINED = 20
_LAST_PARTS = {4, 12, 23, 24, 48, 52, 53}  # These are the numbers of the last quarter, month, hour, half-hour and week.


def joined_ids(grid: Grid, rows: np.ndarray, columns: list[int]) -> pa.Array:
    """Return the name of each row's series, such as AT/price."""
    return pc.binary_join_element_wise(*(grid.column(rows, column) for column in columns), "/")


def by_key(header: Header, columns: list[int]) -> str:
    """Write the key `by` for these columns, in a form that can be pasted into a spec."""
    words = []
    for column in columns:
        name = header.name(column)
        if not name or len(header.named(name)) > 1:
            name = str(column + 1)
        words.append(name if re.fullmatch(r"\w[\w .-]*", name) else json.dumps(name, ensure_ascii=False))
    return f"`by: {words[0]}`" if len(words) == 1 else f"`by: [{', '.join(words)}]`"


def id_columns(table: Table, request: Request) -> list[int]:
    return [table.header.position(name, table.width) for name in request.by]


def _warn_about_misspelt_ids(table: Table, names: list[str], id_of_row: np.ndarray) -> None:
    """Warn about two ids that are spelt nearly alike and share no date, because they may be parts of one series.

    Ids that differ in their digits, such as firm1 and firm2, are different. Only the rarest ids are examined.
    """
    if table.times is None:
        return
    dates, date_of_row = distinct(table.times.cells.take(table.rows))
    counts = np.bincount(id_of_row)
    plain = [normalize("NFKC", name).casefold() for name in names]
    digits = np.array([re.sub(r"\D", "", name) for name in plain])
    for rare in np.argsort(counts, kind="stable")[:_IDS_EXAMINED]:
        is_candidate = digits == digits[rare]
        if counts[rare] >= len(dates) or is_candidate.sum() < 2:
            continue
        is_candidate[id_of_row[np.isin(date_of_row, date_of_row[id_of_row == rare])]] = False
        spellings = {plain[i]: names[i] for i in np.flatnonzero(is_candidate)}
        if close := get_close_matches(plain[rare], spellings, n=1, cutoff=0.8):
            cause = f"'{names[rare]}' and '{spellings[close[0]]}' share no date, and were read as two series"
            table.warn(f"{cause}; if they are one, correct the id", table.rows[np.argmax(id_of_row == rare)])
            return


def blank_id_notices(grid: Grid, rows: np.ndarray, columns: list[int]) -> list[str]:
    """Return a notice if blank ids make the rows of two series alike, and otherwise no notice.

    Such blanks are common, because a merged cell gives its id only to its first row.
    """
    for i, column in enumerate(columns[:-1]):
        is_blank = ~grid.are_filled(rows, column)
        if is_blank[0] or not is_blank.any():
            continue
        above = filled_down(grid.column(rows, column), ~is_blank).filter(is_blank)
        others = joined_ids(grid, rows[is_blank], columns[i + 1 :])
        if len(pc.binary_join_element_wise(above, others, "/").unique()) > len(others.unique()):
            cause = "an id is blank here, and was not taken from the row above"
            return [f"{grid.place(rows[is_blank.argmax()])}: {cause}; write each row's ids in full"]
    return []


def rows_by_id(table: Table, request: Request) -> dict[str, np.ndarray]:
    """Return the positions in the table of each series that was asked for."""
    grid, columns = table.grid, id_columns(table, request)
    is_empty = ~np.any([grid.are_filled(table.rows, column) for column in columns], axis=0)
    if is_empty.any():
        raise InputError(f"{grid.place(table.rows[is_empty.argmax()])}: the column '{request.by[0]}' is empty here")
    table.notices += blank_id_notices(grid, table.rows, sorted(columns))
    ids, id_of_row = distinct(joined_ids(grid, table.rows, columns))
    order = np.argsort(id_of_row, kind="stable")
    ends = np.cumsum(np.bincount(id_of_row))
    groups = dict(zip(ids.to_pylist(), np.split(order, ends[:-1]), strict=True))
    _warn_about_misspelt_ids(table, list(groups), id_of_row)
    if not isinstance(request.each, tuple):
        return groups
    for name in request.each:
        if name not in groups:
            cause = f"the column '{'/'.join(request.by)}' has no '{name}'"
            raise InputError(f"{table.header.place}: {cause}{suggest(name, groups)}")
    return {name: groups[name] for name in request.each}


def _split(groups: np.ndarray, id_of_row: np.ndarray) -> np.ndarray:
    """Split groups of rows further by an id, and number the new groups from 0."""
    return np.unique(groups.astype(np.int64) * (id_of_row.max() + 1) + id_of_row, return_inverse=True)[1]


def _repeats(groups: np.ndarray) -> int:
    """Count the rows that are not the first of their group."""
    return len(groups) - int(groups.max()) - 1


def _possible_ids(table: Table, taken: list[int], groups: np.ndarray) -> dict[int, np.ndarray]:
    """Return the id of each row for every column that might hold ids, with columns of text first."""
    texts, numbers = {}, {}
    for column in range(min(table.width, _COLUMNS_TRIED)):
        ids, id_of_row = distinct(table.grid.column(table.rows, column))
        if column in taken or 2 * len(ids) > len(table.rows):
            continue
        if not table.grid.are_numbers(table.rows, column).all():
            texts[column] = id_of_row
            continue
        # Any column of values tells a few rows apart, so numbers need more evidence than text does.
        are_few = len(ids) <= 2 * np.bincount(groups).max()
        if are_few and matches(ids, r"\d+").all() and 4 * _repeats(groups) >= len(groups):
            numbers[column] = id_of_row
    return texts | numbers


def _further_id_columns(table: Table, named: list[int], values: list[int]) -> list[int]:
    """Return the columns that tell apart nearly all the rows that share their date and their named ids."""
    assert table.times is not None
    groups = distinct(table.times.cells.take(table.rows))[1]
    for column in named:
        groups = _split(groups, distinct(table.grid.column(table.rows, column))[1])
    repeats_at_first = _repeats(groups)
    candidates = _possible_ids(table, table.time_columns + named + values, groups)
    chosen = []
    while candidates and _repeats(groups) > 0:
        splits = {column: _split(groups, ids) for column, ids in candidates.items()}
        best = min(splits, key=lambda column: _repeats(splits[column]))
        if _repeats(groups) - _repeats(splits[best]) < 2:  # A single row is a duplicate, and not a second series.
            break
        chosen.append(best)
        groups = splits[best]
    return sorted(chosen) if _repeats(groups) <= repeats_at_first / 10 else []


def _may_be_part_of_date(table: Table, column: int) -> bool:
    """Return whether a column may hold hours, weeks, months or quarters, such as 09:00, W05, K1, IV or gennaio."""
    cells = table.grid.column(table.rows, column).unique()
    if is_time_name(table.header.name(column)) or matches(cells, r"I{1,3}|IV|\d\d?:\d\d.*").all():
        return True
    if matches(cells, r"\pL{0,2}\W?\d\d?").all():
        return max(int(re.sub(r"\D", "", cell)) for cell in cells.to_pylist()) in _LAST_PARTS
    return len(cells) == 12 and table.frequency == "annual"


def advice_on_ids(table: Table, request: Request, values: list[int]) -> str | None:
    """Say which columns tell apart the rows that share a date. The columns in `values` are never suggested."""
    named = id_columns(table, request)
    further = _further_id_columns(table, named, values)
    if not further:
        return None
    names = " and ".join(f"'{table.header.label(column)}'" for column in further)
    cause = f"the rows that share a date differ in {names}"
    for column in further:
        if _may_be_part_of_date(table, column):
            advice = "is a part of the date, write the whole date in one column; if it names series, add it to `by`"
            return f"{cause}; if '{table.header.label(column)}' {advice}"
    return f"{cause}; set {by_key(table.header, named + further)}"
