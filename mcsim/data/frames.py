"""Bring typed columns from Arrow, pandas, Polars or NumPy into a grid.

Numbers become text with all their digits, so that one set of rules reads every source. Dates keep their type.
"""

from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from mcsim.base import limits
from mcsim.base.errors import InputError
from mcsim.data.cells import to_mask
from mcsim.data.grid import Grid, TypedDates, joined
from mcsim.data.header import SAMPLE

MOST_CELLS = limits.DATA_BYTES // 5
_TICKS_A_SECOND = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}


class FrameColumn(NamedTuple):
    """A column's `values` may be anything from which Arrow can make an array.

    If the values are periods such as 1990Q4, `starts` holds the first moment of each.
    """

    name: str
    values: Any
    starts: Any = None


def check_size(cells: int, source: str) -> None:
    if cells > MOST_CELLS:
        raise InputError(f"{source}: has more than the limit of {MOST_CELLS:,} cells")


def _as_array(values: Any) -> pa.Array:
    try:
        array = values if isinstance(values, pa.Array) else pa.array(values, from_pandas=True)
    except (pa.ArrowException, TypeError, ValueError, OverflowError):  # The values are of mixed types.
        return _spelled_out(values)
    if isinstance(array, pa.ChunkedArray):
        array = array.combine_chunks()
    if pa.types.is_date(array.type):
        return array.cast(pa.timestamp("ms"))
    return array


def _spelled_out(values: Any) -> pa.Array:
    return pa.array(["" if value is None else str(value) for value in values], pa.string())


def _as_text(array: pa.Array) -> pa.Array:
    """Return the cells as text. Arrow writes a float with the digits that give it back exactly."""
    try:
        if pa.types.is_floating(array.type):
            array = array.cast(pa.float64())
        if pa.types.is_timestamp(array.type):
            local = pc.local_timestamp(array).cast(pa.string())
            array = pc.replace_substring_regex(local, r"( 00:00:00)?(\.0+)?$", "", max_replacements=1)
        return array.cast(pa.string()).fill_null("")
    except pa.ArrowException:  # The values are nested.
        return _spelled_out(array.to_pylist())


def _typed_dates(arrays: list[pa.Array]) -> TypedDates | None:
    """Collect the timestamps of all the columns, with their places in a grid that has one row of header."""
    cells, seconds, offsets = [], [], []
    for column, array in enumerate(arrays):
        if pa.types.is_timestamp(array.type):
            rows = np.flatnonzero(to_mask(array.is_valid())) + 1
            moments = array.drop_null()
            local = pc.local_timestamp(moments).cast(pa.int64()).to_numpy()
            ticks = _TICKS_A_SECOND[array.type.unit]
            cells.append(rows * len(arrays) + column)
            seconds.append(local // ticks + local % ticks / ticks)
            offsets.append((local - moments.cast(pa.int64()).to_numpy()) // ticks)
    if not cells:
        return None
    order = np.argsort(np.concatenate(cells))
    return TypedDates(*(np.concatenate(parts)[order] for parts in (cells, seconds, offsets)))


def frame_grid(columns: list[FrameColumn], source: str, unnamed_index: Any = None) -> Grid:
    """Build a grid whose first row holds the names of the columns."""
    lengths = {len(column.values) for column in columns}
    if len(lengths) > 1:
        raise InputError(f"{source}: its columns differ in length")
    if not any(lengths):
        raise InputError(f"{source}: has no rows of data")
    height, width = lengths.pop() + 1, len(columns)
    check_size(height * width, source)
    texts, typed = [], []
    for column in columns:
        array = _as_array(column.values)
        texts += [pa.array([column.name]), _as_text(array)]
        typed.append(array if column.starts is None else _as_array(column.starts))
    is_typed_number = np.zeros((height, width), bool)
    is_typed_number[1:] = [pa.types.is_floating(array.type) or pa.types.is_decimal(array.type) for array in typed]
    row_order = np.arange(height * width, dtype=np.int32).reshape(width, height).T.ravel()
    return Grid(
        source=source,
        cells=joined([pc.utf8_trim_whitespace(pa.concat_arrays(texts).take(row_order))]),
        widths=np.full(height, width, np.int32),
        lines=np.arange(height, dtype=np.int32),
        is_frame=True,
        typed_dates=_typed_dates(typed),
        is_typed_number=np.append(is_typed_number, False),
        unnamed_index=None if unnamed_index is None else _as_text(_as_array(unnamed_index[:SAMPLE])),
    )


def pandas_columns(frame: Any) -> list[FrameColumn]:
    """Return the index and then the columns. An index that only numbers the rows is left out."""
    named = []
    for level, name in enumerate(frame.index.names):
        index = frame.index.get_level_values(level)
        holds_years = index.dtype.kind in "iu" and len(index) > 0 and 1500 <= index.min() <= index.max() < 2200
        if name is not None or index.dtype.kind not in "iu" or holds_years:
            named.append(("" if name is None else name, index))
    named += frame.items()
    columns = []
    for name, values in named:
        words = name if isinstance(name, tuple) else [name]
        label = " ".join(map(str, words))
        if str(values.dtype).startswith("period"):
            columns.append(FrameColumn(label, values.astype(str), starts=values.array.to_timestamp().to_numpy()))
        else:
            columns.append(FrameColumn(label, values))
    return columns


def is_array(data: Any) -> bool:
    return isinstance(data, np.ndarray | list | tuple | range)


def _array_columns(data: Any) -> list[FrameColumn]:
    array = data if isinstance(data, np.ndarray) else np.array(data, object)
    if array.dtype.names:
        return [FrameColumn(name, array[name]) for name in array.dtype.names]
    if array.ndim not in (1, 2):
        raise InputError(f"data: has {array.ndim} dimensions; give one series, or a column for each")
    if array.ndim == 1:
        return [FrameColumn("", array)]
    return [FrameColumn("", column) for column in array.T]


def object_grid(data: Any) -> Grid:
    """Recognise an object by the names of its classes, so that neither pandas nor Polars has to be imported."""
    libraries = {kind.__module__.partition(".")[0] for kind in type(data).__mro__}
    if libraries & {"pandas", "polars"} and hasattr(data, "to_frame"):
        data = data.to_frame()
    if is_array(data):
        columns = _array_columns(data)
    elif "pandas" in libraries and hasattr(data, "columns"):
        is_left_out = data.index.names == [None] and data.index.dtype.kind in "iu"
        return frame_grid(pandas_columns(data), "data", data.index if is_left_out else None)
    elif "polars" in libraries and hasattr(data, "get_columns"):
        columns = [FrameColumn(column.name, column.to_arrow()) for column in data.get_columns()]
    else:
        wanted = "an array, a list, or a pandas or Polars Series or DataFrame"
        raise InputError(f"data: should be {wanted}, not {type(data).__name__}; a path belongs in `file`")
    return frame_grid(columns, "data")
