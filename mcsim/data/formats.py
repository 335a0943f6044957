"""Open a file of any format as grids of cells."""

import datetime
import importlib
import io
import warnings
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from typing import Any

import pyarrow as pa

from mcsim.base import limits
from mcsim.base.errors import InputError
from mcsim.base.text import read_bytes
from mcsim.data.archives import unpacked
from mcsim.data.delimited import FILES_KEPT, text_grid
from mcsim.data.frames import Columns, check_size, frame_grid, pandas_columns
from mcsim.data.grid import Grid, from_rows
from mcsim.data.request import Request


def _optional(library: str, extra: str, path: Path) -> Any:
    try:
        return importlib.import_module(library)
    except ImportError:
        advice = f"run `pip install {library}`, or install mcsim with its extra `{extra}`"
        raise InputError(f"{path}: reading it needs {library}; {advice}") from None


def _parquet(content: bytes, path: Path) -> list[Grid]:
    import pyarrow.parquet as pq

    file = pq.ParquetFile(pa.BufferReader(content))
    check_size(file.metadata.num_rows * file.metadata.num_columns, str(path))
    table = file.read(use_threads=False)  # Arrow's threads can abort Python's exit
    columns: Columns = []
    for index in (table.schema.pandas_metadata or {}).get("index_columns", []):
        if isinstance(index, dict) and index["name"]:  # pandas stores a regular index as its ends alone
            columns.append((str(index["name"]), range(index["start"], index["stop"], index["step"])))
    for field, chunks in zip(table.schema, table.columns, strict=True):
        column = chunks.combine_chunks()
        if "pandas.period" in str(field.type) + str(field.metadata):  # a count of periods
            columns.append(("period", getattr(column, "storage", column)))
        elif not (pa.types.is_integer(field.type) and field.name.startswith("__index")):
            columns.append((field.name, column))
    return [frame_grid(columns, str(path))]


def _excel_text(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    return str(value).replace("\u00a0", " ")


def _excel(content: bytes, path: Path) -> list[Grid]:
    openpyxl = _optional("openpyxl", "excel", path)
    workbook = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    cells = 0

    def rows_of(sheet: Any) -> Iterator[tuple[int, list[str]]]:
        nonlocal cells
        sheet.reset_dimensions()  # some programs record a wrong size
        for line, row in enumerate(sheet.iter_rows(values_only=True), 1):
            cells += len(row) + 1
            check_size(cells, str(path))
            yield line, [_excel_text(value) for value in row]

    sheets = sorted(workbook.worksheets, key=lambda sheet: sheet.sheet_state != "visible")
    return [from_rows(f"{path}, sheet '{sheet.title}'", rows_of(sheet), sheet=sheet.title) for sheet in sheets]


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
        with warnings.catch_warnings(action="ignore"):  # they concern styles and labels, and not the values
            return read(content, path)
    except InputError:
        raise
    except Exception as error:  # these libraries raise all manner of errors on a damaged file
        raise InputError(f"{path}: is not {kind}: {error}") from None


def file_grids(path: Path, request: Request) -> list[Grid]:
    """One for each sheet."""
    content, suffix = unpacked(read_bytes(path, limits.DATA_BYTES), path)
    if suffix in _FORMATS:
        return _binary_grids(content, path, suffix)
    if content.startswith((b"\xd0\xcf\x11\xe0", b"PK\x03\x04")):
        raise InputError(f"{path}: is an archive, or a kind of workbook that cannot be read; save it as .xlsx or CSV")
    return [text_grid(content, path, request)]
