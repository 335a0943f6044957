"""Typed columns, from Arrow, pandas, Polars or NumPy. They become text, so that one set of rules reads everything."""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from mcsim.base import limits
from mcsim.base.errors import InputError
from mcsim.data.grid import Grid, joined

MOST_CELLS = limits.DATA_BYTES // 5
Columns = list[tuple[str, Any]]  # each a name, and anything that Arrow can make an array of


def check_size(cells: int, source: str) -> None:
    if cells > MOST_CELLS:
        raise InputError(f"{source}: has more than the limit of {MOST_CELLS:,} cells")


def _as_text(values: Any) -> pa.Array:
    """Arrow writes a float with the digits that give it back exactly."""
    try:
        column = values if isinstance(values, pa.Array) else pa.array(values, from_pandas=True)
        if isinstance(column, pa.ChunkedArray):
            column = column.combine_chunks()
        if pa.types.is_floating(column.type):
            column = column.cast(pa.float64())
        if pa.types.is_timestamp(column.type):
            local = pc.local_timestamp(column).cast(pa.string())
            column = pc.replace_substring_regex(local, r"( 00:00:00)?(\.0+)?$", "", max_replacements=1)
        return column.cast(pa.string()).fill_null("")
    except (pa.ArrowException, TypeError, ValueError, OverflowError):  # mixed or nested values
        return pa.array(["" if value is None else str(value) for value in values], pa.string())


def frame_grid(columns: Columns, source: str) -> Grid:
    lengths = {len(values) for _, values in columns}
    if len(lengths) > 1:
        raise InputError(f"{source}: its columns differ in length")
    if not any(lengths):
        raise InputError(f"{source}: has no rows of data")
    height, width = lengths.pop() + 1, len(columns)
    check_size(height * width, source)
    by_column = pa.concat_arrays([part for name, values in columns for part in (pa.array([name]), _as_text(values))])
    row_order = np.arange(height * width, dtype=np.int32).reshape(width, height).T.ravel()
    cells = joined([pc.utf8_trim_whitespace(by_column.take(row_order))])
    return Grid(source, cells, np.full(height, width, np.int32), np.arange(height, dtype=np.int32), is_frame=True)


def pandas_columns(frame: Any) -> Columns:
    """The index comes first, unless it only numbers the rows."""
    named = []
    for level, name in enumerate(frame.index.names):
        index = frame.index.get_level_values(level)
        holds_years = index.dtype.kind in "iu" and len(index) > 0 and 1500 <= index.min() <= index.max() < 2200
        if name is not None or index.dtype.kind not in "iu" or holds_years:
            named.append(("" if name is None else name, index))
    named += frame.items()
    columns = []
    for name, values in named:
        if str(values.dtype).startswith("period"):
            is_weekly = str(values.dtype).startswith("period[W")  # which pandas writes as two dates
            values = values.array.to_timestamp() if is_weekly else values.astype(str)
        words = name if isinstance(name, tuple) else [name]
        columns.append((" ".join(map(str, words)), values))
    return columns


def is_array(data: Any) -> bool:
    return isinstance(data, np.ndarray | list | tuple | range)


def _array_columns(data: Any) -> Columns:
    array = data if isinstance(data, np.ndarray) else np.array(data, object)
    if array.dtype.names:
        return [(name, array[name]) for name in array.dtype.names]
    if array.ndim not in (1, 2):
        raise InputError(f"data: has {array.ndim} dimensions; give one series, or a column for each")
    if array.ndim == 1:
        return [("", array)]
    return [("", column) for column in array.T]


def object_grid(data: Any) -> Grid:
    """Objects are known by their classes' names, so that neither pandas nor Polars need be imported."""
    libraries = {kind.__module__.partition(".")[0] for kind in type(data).__mro__}
    if libraries & {"pandas", "polars"} and hasattr(data, "to_frame"):
        data = data.to_frame()
    if is_array(data):
        columns = _array_columns(data)
    elif "pandas" in libraries and hasattr(data, "columns"):
        columns = pandas_columns(data)
    elif "polars" in libraries and hasattr(data, "get_columns"):
        columns = [(column.name, column.to_arrow()) for column in data.get_columns()]
    else:
        wanted = "an array, a list, or a pandas or Polars Series or DataFrame"
        raise InputError(f"data: should be {wanted}, not {type(data).__name__}; a path belongs in `file`")
    return frame_grid(columns, "data")
