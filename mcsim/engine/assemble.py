"""Complete a study's results with its derived measures, its comparison with a paper, and its tables."""

from pathlib import Path
from typing import Any

import pyarrow as pa

from mcsim.base.errors import Concerns, suggest
from mcsim.base.text import file_name
from mcsim.report.choose import wide_table
from mcsim.report.results import Results
from mcsim.results import schema
from mcsim.results.compare import compare, printed_record
from mcsim.results.derived import derive, pool, regress
from mcsim.results.outputs import ranked_measures
from mcsim.results.rows import SOURCE, Result, Rows, dimensions
from mcsim.results.stored import deviations_table
from mcsim.study.study import Study


def _completed(study: Study, measured: list[dict[str, Any]], concerns: Concerns) -> Rows:
    columns = dimensions(list(study.factors))
    rows = Rows([Result.from_record(record, columns) for record in measured], columns)
    for name, derived in study.experiment.derived.items():
        rows.extend(derive(rows, name, derived, concerns))
    for name, pooled in study.experiment.pooled.items():
        rows.extend(pool(rows, name, pooled, study.experiment.quantiles, concerns))
    for name, surface in study.experiment.surfaces.items():
        rows.extend(regress(rows, name, surface))
    return rows


def _idle_labels(study: Study, rows: Rows) -> list[str]:
    """A measure's terms are not known before it has run, so a misspelt label is a warning and not an error."""
    experiment = study.experiment
    if not experiment.labels:
        return []
    names = {row[column] for row in rows.all for column in rows.dimensions if isinstance(row[column], str)}
    names |= {*rows.dimensions, *experiment.estimators, *experiment.tables, SOURCE, "mcsim", "published"}
    idle = [name for name in experiment.labels if name not in names]
    return [study.source.message(("labels", name), f"labels nothing{suggest(name, sorted(names))}") for name in idle]


def _files(folder: str, names: list[str], ending: str) -> dict[str, str]:
    """Return a file name for each name. They are distinct even where the file system ignores case."""
    files: dict[str, str] = {}
    for name in names:
        stem = file_name(name)
        while f"{folder}/{stem}{ending}".lower() in map(str.lower, files.values()):
            stem += "_"
        files[name] = f"{folder}/{stem}{ending}"
    return files


def assemble(
    study: Study,
    manifest: dict[str, Any],
    measured: list[dict[str, Any]],
    realized: list[dict[str, Any]],
    failures: list[dict[str, Any]],
    folder: Path,
) -> Results:
    experiment, concerns = study.experiment, Concerns()
    rows = _completed(study, measured, concerns)
    manifest["warnings"] += concerns.texts() + _idle_labels(study, rows)
    summary = pa.Table.from_pylist([row.as_record() for row in rows.all], schema.summary_schema(study.factors))
    comparison = None
    if experiment.published:
        others, count = _completed(study, realized, Concerns()), experiment.published.replications
        compared = [compare(value, rows, others, count) for value in study.printed]
        comparison = pa.Table.from_pylist(compared, schema.COMPARISON)
        if any(table.published for table in experiment.tables.values()):
            manifest["printed"] = [printed_record(value, rows) for value in study.printed]
    manifest["tables"] = _files("tables", list(experiment.tables), ".parquet")
    manifest["figures"] = _files("figures", list(experiment.figures), "")
    columns = summary.schema.append(pa.field(SOURCE, schema.TEXT))
    failed = pa.Table.from_pylist(failures, schema.failures_schema(study.factors))
    deviations = deviations_table(rows.all, ranked_measures(experiment.tables, experiment.measures))
    results = Results(folder, manifest, summary, failed, comparison, _deviations=deviations)
    for name, table in experiment.tables.items():
        results.tables[name] = wide_table(results, name, table).to_arrow(columns)
    return results
