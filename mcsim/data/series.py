"""Find one series in a CSV or Parquet file, oldest value first."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from mcsim.base import limits
from mcsim.base.errors import InputError, suggest
from mcsim.base.text import read_bytes
from mcsim.data import dates
from mcsim.data.numbers import is_number, read_numbers
from mcsim.data.sheets import Row, heading, read_rows
from mcsim.data.time_column import TIME_NAME, guess_time, time_cells

_FIGURES = re.compile(r"[\W\d]*\d[\W\d]*")  # digits without letters, as in a date or an odd number
_MISSING = re.compile(r"|\W{1,3}|#?n\W?a\W?|nan|null|none", re.IGNORECASE)
_TOTAL = re.compile(r"(grand )?(total|sum|mean|average)\b", re.IGNORECASE)


class Series(NamedTuple):
    values: np.ndarray
    places: list[str]  # of each value in the file, for messages
    notices: list[str]  # what was done that the user may not expect


def _parquet_rows(path: Path) -> list[Row]:
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        file = pq.ParquetFile(pa.BufferReader(read_bytes(path, limits.DATA_BYTES)))
        if file.metadata.num_rows * file.metadata.num_columns > limits.DATA_BYTES // 5:
            raise InputError(f"{path}: has more than the limit of {limits.DATA_BYTES // 5:,} cells")
        table = file.read(use_threads=False)  # Arrow's threads can abort Python's exit
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"{path}: is not a Parquet file: {error}") from None
    columns = {}
    for field, column in zip(table.schema, table.columns, strict=True):
        if "pandas.period" in str(field.type) + str(field.metadata):  # a count of periods
            columns["period"] = pa.chunked_array([getattr(part, "storage", part) for part in column.chunks]).to_pylist()
        elif not (pa.types.is_integer(field.type) and field.name.startswith("__index")):
            columns[field.name] = column.to_pylist()
    for index in (table.schema.pandas_metadata or {}).get("index_columns", []):
        if isinstance(index, dict) and index["name"]:  # pandas stores a regular index as its ends alone
            columns = {str(index["name"]): range(index["start"], index["stop"], index["step"]), **columns}
    cells = zip(*columns.values(), strict=False)
    rows = [Row(i, ["" if cell is None else str(cell) for cell in row]) for i, row in enumerate(cells, 1)]
    return [Row(0, list(columns)), *rows]


def _find_header(rows: list[Row], column: str | None, path: Path) -> int:
    """The index of the header row: the last row of words before the numbers. −1 if there is none."""
    filled = [i for i, row in enumerate(rows) if any(row.cells)]
    if not filled:
        raise InputError(f"{path}: is empty")
    named = [i for i in filled[:100] if column and heading(column) in map(heading, rows[i].cells)]
    if named:  # a title above the header may repeat the column's name
        return max(named, key=lambda i: (sum(map(bool, rows[i].cells)), i))
    if rows[filled[0]].cells == ["", "0"]:  # how pandas heads a series without a name
        return filled[0]
    numeric = {i for i in filled[:102] if any(is_number(cell) or _FIGURES.fullmatch(cell) for cell in rows[i].cells)}
    for before, i, after in zip([-1, *filled], filled[:100], [*filled[1:], filled[-1]], strict=False):
        if i in numeric and after in numeric:
            return before
    raise InputError(f"{path}:{rows[filled[0]].line}: no column of numbers was found")


def _position(name: str, header: Row, path: Path) -> int:
    names = [heading(cell) for cell in header.cells]
    if names.count(heading(name)) > 1:
        raise InputError(f"{path}:{header.line}: two columns are called '{name}'")
    if heading(name) not in names:
        raise InputError(f"{path}:{header.line}: has no column '{name}'{suggest(name, filter(None, names))}")
    return names.index(heading(name))


def _only_column(header: Row, body: list[Row], time: int | None, path: Path) -> int:
    numeric = [
        i
        for i in range(max(len(row.cells) for row in body[:100]))
        if i != time and any(is_number(row.cell(i)) for row in body[:100])
    ]
    numeric = [i for i in numeric if not TIME_NAME.fullmatch(heading(header.cell(i)))] or numeric
    if len(numeric) != 1:
        names = ", ".join(filter(None, header.cells))
        raise InputError(f"{path}:{max(header.line, 1)}: say which `column` holds the series ({names})")
    return numeric[0]


def _table(path: Path, column: str | None, is_parquet: bool) -> tuple[Row, list[Row]]:
    """The header and all the rows under it."""
    if is_parquet:
        header, *body = _parquet_rows(path)
        return header, body
    rows = read_rows(path)
    start = _find_header(rows, column, path)
    if start >= 0 and len(rows[start].cells) == 1:  # one column, in which commas can only be part of numbers
        rows = read_rows(path, separator="\x1f")
    if start < 0 and any(len(row.cells) > 1 for row in rows):
        raise InputError(f"{path}:1: has several columns, or decimal commas, and no header to tell which; add one")
    words = [len(row.cell(0).split()) for row in rows[max(start, 0) :] if any(row.cells)]
    if all(len(row.cells) <= 1 for row in rows) and min(words) == max(words) > 1:
        raise InputError(f"{path}:{start + 1 or 1}: its columns seem to be separated by spaces; use commas")
    if start < 0 and rows[0].cells == ["0"]:
        raise InputError(f"{path}:1: 0 may be a value, or the header that pandas writes; add or change the header")
    return rows[start] if start >= 0 else Row(0, []), rows[start + 1 :]


def _is_observation(row: Row, index: int, when: int | None) -> bool:
    """Not a row of units, a total or a note. A dated row is one whatever it holds, so that junk is an error."""
    if _TOTAL.match(row.cell(0)):
        return False
    if when is not None and row.cell(when) and dates.readings([row.cell(when)]):
        return True
    return bool(re.search(r"\d", row.cell(index))) and len(re.findall(r"[^\W\d]", row.cell(index))) < 6


def _first_and_last(rows: list[Row], holds: Callable[[Row], bool]) -> list[Row]:
    """From the first row of which something holds to the last."""
    start = next((i for i, row in enumerate(rows) if holds(row)), len(rows))
    stop = next((i for i in range(len(rows), start, -1) if holds(rows[i - 1])), start)
    return rows[start:stop]


def read_series(path: Path, column: str | None, time: str | None, decimal: str | None) -> Series:
    is_parquet = path.suffix.lower() in (".parquet", ".pq")
    header, rows = _table(path, column, is_parquet)
    body = [row for row in rows if any(row.cells)]
    if not body:
        raise InputError(f"{path}: has no rows of data")
    index = _position(column, header, path) if column else None
    if time is None:
        when = guess_time(header, [row for row in body if re.search(r"\d", "".join(row.cells))] or body, index)
    else:
        when = None if time.lower() == "none" else _position(time, header, path)
    if index is None:
        index = _only_column(header, body, when, path)

    def place(row: Row) -> str:
        return f"{path}, row {row.line}" if is_parquet else f"{path}:{row.line}"

    table = _first_and_last(rows, lambda row: _is_observation(row, index, when))
    span = _first_and_last(table, lambda row: not _MISSING.fullmatch(row.cell(index)))
    if not span:
        raise InputError(f"{place(body[0])}: the column '{header.cell(index)}' holds no numbers")
    notices = []
    if len(span) < len(table):
        notices.append(f"{place(span[0])}: the series has values only from here to row {span[-1].line}")
    # Without dates, nothing tells a blank row from a lost value in a file of one column.
    blanks_are_gaps = is_parquet or (len(body[0].cells) == 1 and any(row.cells for row in span[1::2]))
    body = [row for row in span if any(row.cells) or blanks_are_gaps]
    for row in body:
        if header.cells and any(row.cells[len(header.cells) :]):
            raise InputError(f"{place(row)}: has more cells than the header; quote numbers that hold a comma")
    places = [place(row) for row in body]
    has_commas = any("," in cell and is_number(cell) for row in body for cell in row.cells)
    values = read_numbers(
        [row.cell(index) for row in body], places, decimal, not has_commas and header.separator != ";"
    )
    if when is None and len(body) < len(span) and any(len(row.cells) > 1 and not any(row.cells) for row in span):
        notices.append(f"{path}: rows of empty cells were skipped, and without dates they may be missing values")
    if when is not None and dates.runs_backwards(time_cells(header, body, when), places):
        values, places = values[::-1], places[::-1]
        notices.append(f"{path}: '{header.cell(when)}' runs backwards, so the series is read from the last row up")
    elif time is None:
        for i, name in enumerate(header.cells):
            if i != index and dates.years_fall([row.cell(i) for row in body]):
                cause = f"'{name}' looks like dates that run backwards; sort the rows, or name the column in `time`"
                raise InputError(f"{places[0]}: {cause}")
    return Series(np.array(values), places, notices)
