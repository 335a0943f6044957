"""Write every replication's forecasts to Parquet, a chunk at a time."""

from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from mcsim.base.errors import RunError
from mcsim.engine.schedule import TaskState
from mcsim.engine.store import Store
from mcsim.evaluation.failures import BEYOND_THE_DATA, status_name
from mcsim.measures.tally import unpack
from mcsim.results.schema import records_schema
from mcsim.study.study import Study

_STATUS = pa.array([status_name(code) for code in range(BEYOND_THE_DATA + 1)])


def write_records(path: Path, study: Study, states: dict[str, TaskState], store: Store) -> None:
    """Write one row for each replication, origin and horizon, from the stored chunks."""
    schema = records_schema(study.factors)
    with pq.ParquetWriter(path, schema) as writer:
        for named in study.named_tasks:
            state = states.get(named.task.key)
            for chunk in sorted(state.chunks) if state else ():
                if (data := store.read(chunk, "records")) is None:
                    raise RunError(f"the chunk {chunk.file} was damaged during the run; run the same command again")
                # The last axes are now the replication, the origin and the horizon.
                values = unpack(data)[1][0].transpose(0, 3, 1, 2)
                replication, origin, horizon = np.indices(values.shape[1:]).reshape(3, -1)
                forecast, actual, order, status = values.reshape(4, -1)
                with np.errstate(all="ignore"):
                    forecast = np.where(status == 0, forecast, np.nan)
                    numbers = {"predicted": forecast, "actual": actual, "error": actual - forecast}
                columns = {name: pa.array(x, mask=~np.isfinite(x)) for name, x in numbers.items()} | {
                    "replication": replication + chunk.start,
                    "origin": origin + named.task.size,
                    "horizon": np.array(named.task.horizons)[horizon],
                    "fitted_order": pa.array(np.nan_to_num(order).astype(int), mask=np.isnan(order) | (status != 0)),
                    "status": _STATUS.take(status.astype(int)),
                }
                for field in schema:
                    if field.name not in columns:
                        columns[field.name] = pa.repeat(
                            pa.scalar(named.coordinates.get(field.name), field.type), len(order)
                        )
                writer.write_table(pa.table(columns, schema))
