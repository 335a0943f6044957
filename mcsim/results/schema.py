"""These are the columns of the Parquet files. A change needs a new format version, and a migration in `load`."""

from typing import Any

import pyarrow as pa

FORMAT_VERSION = 2

TEXT, WHOLE, NUMBER = pa.string(), pa.int64(), pa.float64()
_FACTOR_TYPES = {bool: pa.bool_(), int: WHOLE, float: NUMBER, str: TEXT}

COMPARISON = pa.schema(
    {
        **dict.fromkeys(("table", "row", "column"), TEXT),
        **dict.fromkeys(("published", "value", "mcse", "z"), NUMBER),
        **dict.fromkeys(("verdict", "note"), TEXT),
        "tolerance": NUMBER,
    }
)

# `row` is a position in the summary. Only a study with a table that marks the best method has this file.
DEVIATIONS = pa.schema({"row": WHOLE, "deviations": pa.list_(NUMBER)})


def _condition_columns(factors: dict[str, list[Any]]) -> dict[str, pa.DataType]:
    """Return the columns that name a condition. Each factor's column takes the type of its values."""
    columns = {name: _FACTOR_TYPES[type(values[0])] for name, values in factors.items()}
    return {"dgp": TEXT, **columns, "sample_size": WHOLE, "estimator": TEXT}


def summary_schema(factors: dict[str, list[Any]]) -> pa.Schema:
    own = {"horizon": WHOLE, "measure": TEXT, "term": TEXT, "at": NUMBER, "value": NUMBER, "mcse": NUMBER}
    return pa.schema(_condition_columns(factors) | own | {"replications": WHOLE, "failures": WHOLE})


def failures_schema(factors: dict[str, list[Any]]) -> pa.Schema:
    return pa.schema(
        _condition_columns(factors) | {"reason": TEXT, "count": WHOLE, "replay": pa.list_(WHOLE), "traceback": TEXT}
    )


def records_schema(factors: dict[str, list[Any]]) -> pa.Schema:
    places = dict.fromkeys(("replication", "origin", "horizon"), WHOLE)
    numbers = dict.fromkeys(("predicted", "actual", "error"), NUMBER)
    own = places | numbers | {"fitted_order": WHOLE, "status": TEXT}
    return pa.schema(_condition_columns(factors) | own)
