"""Open a file of any format as grids of cells."""

import datetime
import importlib
import io
import re
import warnings
from array import array
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from mcsim.base import limits
from mcsim.base.errors import InputError
from mcsim.base.text import read_bytes
from mcsim.data.archives import unpacked
from mcsim.data.delimited import FILES_KEPT, text_grid
from mcsim.data.frames import FrameColumn, check_size, frame_grid, pandas_columns
from mcsim.data.grid import Grid, TypedDates, from_rows
from mcsim.data.header import UNNAMED_INDEX
from mcsim.data.request import Request

# This maps pandas' codes for periods to NumPy's units.
_PERIOD_LENGTHS = {"Y": "Y", "A": "Y", "Q": "3M", "M": "M", "D": "D", "H": "h", "h": "h"}


def _optional(library: str, extra: str, path: Path) -> Any:
    """Import a library that is an optional extra, or say how to install it."""
    try:
        return importlib.import_module(library)
    except ImportError:
        advice = f"run `pip install {library}`, or install mcsim with its extra `{extra}`"
        raise InputError(f"{path}: reading it needs {library}; {advice}") from None


def _period_column(name: str, field: pa.Field, column: pa.Array) -> FrameColumn:
    """Turn pandas' periods, which Parquet stores as counts from 1970, into dates. Unusual periods stay counts."""
    counts = getattr(column, "storage", column)
    description = str(getattr(field.type, "freq", field.metadata))
    unit = re.search(r'(?:^|"freq": ?")([YAQMDHh])(?:-DEC)?(?:$|")', description)
    if unit is None or counts.null_count:
        return FrameColumn("period", counts)
    starts = counts.to_numpy().astype(f"datetime64[{_PERIOD_LENGTHS[unit[1]]}]").astype("datetime64[s]")
    return FrameColumn(name, starts)


def _parquet(content: bytes, path: Path) -> list[Grid]:
    import pyarrow.parquet as pq

    file = pq.ParquetFile(pa.BufferReader(content))
    check_size(file.metadata.num_rows * file.metadata.num_columns, str(path))
    table = file.read(use_threads=False)  # Arrow's threads can make Python abort when it exits.
    columns, unnamed_index = [], None
    for index in (table.schema.pandas_metadata or {}).get("index_columns", []):
        if isinstance(index, dict):  # For a regular index, pandas stores only the start, the stop and the step.
            numbers = range(index["start"], index["stop"], index["step"])
            if index["name"]:
                columns.append(FrameColumn(str(index["name"]), numbers))
            else:
                unnamed_index = numbers
    for field, chunks in zip(table.schema, table.columns, strict=True):
        column = chunks.combine_chunks()
        if "pandas.period" in str(field.type) + str(field.metadata):
            columns.append(_period_column(field.name, field, column))
        elif pa.types.is_integer(field.type) and field.name.startswith(UNNAMED_INDEX):
            unnamed_index = column
        else:
            columns.append(FrameColumn(field.name, column))
    return [frame_grid(columns, str(path), unnamed_index)]


def _excel_text(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    return str(value).replace("\u00a0", " ")


def _sheet_grid(sheet: Any, path: Path, cells_before: int) -> Grid:
    """Read one sheet. The cells of the earlier sheets count towards the limit on the size."""
    dates: list[tuple[int, int, datetime.date]] = []  # Each entry holds a row, a column and a date. Both count from 0.
    float_rows, float_columns = array("i"), array("i")  # These locate the numbers that have decimals.

    def rows() -> Iterator[tuple[int, list[str]]]:
        cells = cells_before
        sheet.reset_dimensions()  # Some programs record a wrong size.
        for row, values in enumerate(sheet.iter_rows(values_only=True)):
            cells += len(values) + 1
            check_size(cells, str(path))
            dates.extend((row, i, value) for i, value in enumerate(values) if isinstance(value, datetime.date))
            floats = [i for i, value in enumerate(values) if isinstance(value, float)]
            float_rows.extend([row] * len(floats))
            float_columns.extend(floats)
            yield row + 1, [_excel_text(value) for value in values]

    grid = from_rows(f"{path}, sheet '{sheet.title}'", rows(), sheet=sheet.title)
    grid.is_typed_number = np.zeros(len(grid.cells), bool)
    grid.is_typed_number[grid.locate(np.asarray(float_rows), np.asarray(float_columns))] = True
    if dates:
        date_rows, date_columns, moments = zip(*dates, strict=True)
        seconds = np.array(moments, "datetime64[ms]").astype(np.int64) / 1000
        grid.typed_dates = TypedDates(grid.starts[list(date_rows)] + date_columns, seconds, np.zeros(len(dates), int))
    return grid


def _excel(content: bytes, path: Path) -> list[Grid]:
    openpyxl = _optional("openpyxl", "excel", path)
    workbook = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    grids: list[Grid] = []
    for sheet in sorted(workbook.worksheets, key=lambda sheet: sheet.sheet_state != "visible"):
        grids.append(_sheet_grid(sheet, path, cells_before=sum(len(grid.cells) + len(grid) for grid in grids)))
    return grids


def _stata(content: bytes, path: Path) -> list[Grid]:
    pandas = _optional("pandas", "stata", path)
    frame = pandas.read_stata(io.BytesIO(content), convert_categoricals=False)
    return [frame_grid(pandas_columns(frame), str(path))]


_FORMATS = {
    ".parquet": ("a Parquet file", _parquet),
    ".pq": ("a Parquet file", _parquet),
    ".xlsx": ("an Excel workbook", _excel),
    ".xlsm": ("an Excel workbook", _excel),
    ".dta": ("a Stata file", _stata),
}


@lru_cache(FILES_KEPT)
def _binary_grids(content: bytes, path: Path, suffix: str) -> list[Grid]:
    kind, read = _FORMATS[suffix]
    try:
        with warnings.catch_warnings(action="ignore"):  # The warnings concern styles and labels, and not the values.
            return read(content, path)
    except InputError:
        raise
    except Exception as error:  # These libraries raise errors of many types on a damaged file.
        raise InputError(f"{path}: is not {kind}: {error}") from None


def file_grids(path: Path, request: Request) -> list[Grid]:
    """Return one grid for each sheet of a workbook, and a single grid for any other file."""
    content, suffix = unpacked(read_bytes(path, limits.DATA_BYTES), path)
    if suffix in _FORMATS:
        return _binary_grids(content, path, suffix)
    if content.startswith((b"\xd0\xcf\x11\xe0", b"PK\x03\x04")):
        raise InputError(f"{path}: is an archive, or a kind of workbook that cannot be read; save it as .xlsx or CSV")
    return [text_grid(content, path, request)]
