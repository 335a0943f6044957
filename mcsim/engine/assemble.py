"""Complete a study's results with its derived measures, its comparison with a paper, and its tables."""

from collections import Counter
from pathlib import Path
from typing import Any

import pyarrow as pa

from mcsim.base.errors import Concerns
from mcsim.base.text import file_name
from mcsim.engine.summary import Summary
from mcsim.report.choose import wide_table
from mcsim.report.results import Results
from mcsim.results import schema
from mcsim.results.compare import compare, printed_record
from mcsim.results.derived import add_computed
from mcsim.results.outputs import Published, ranked_measures
from mcsim.results.rows import SOURCE, Result, Rows, dimensions
from mcsim.results.stored import deviations_table
from mcsim.study.review import Review
from mcsim.study.study import Study


def _completed(study: Study, measured: list[Result], concerns: Concerns) -> Rows:
    """Return the measured results, together with the derived, pooled and surface ones that follow from them."""
    experiment, rows = study.experiment, Rows(measured, dimensions(list(study.factors)))
    add_computed(
        rows,
        experiment.derived,
        experiment.pooled,
        experiment.surfaces,
        experiment.quantiles,
        experiment.random_factors,
        concerns,
    )
    return rows


def _about_comparison(published: Published, review: Review) -> dict[str, Any]:
    """Return what the manifest adds to the rows of the comparison; see `Comparison`."""
    not_compared = [[table, reason] for table, reason in published.not_compared.items()]
    compared_tables = {value.table for value in review.compared}
    for table, count in Counter(value.table for value in review.left_out).items():
        name = f"part of {table}" if table in compared_tables else table
        not_compared.append([name, f"The spec has no result for {count:,} of its published values."])
    return {
        "unknown_cause": [published.notes[name] for name in published.unknown_cause],
        "inferred_slip": [published.notes[name] for name in published.inferred_slip],
        "not_compared": not_compared,
    }


def _files(folder: str, names: list[str], ending: str) -> dict[str, str]:
    """Return a file name for each name. They are distinct even where the file system ignores case."""
    files: dict[str, str] = {}
    for name in names:
        stem = file_name(name)
        while f"{folder}/{stem}{ending}".lower() in map(str.lower, files.values()):
            stem += "_"
        files[name] = f"{folder}/{stem}{ending}"
    return files


def assemble(study: Study, manifest: dict[str, Any], measured: Summary, folder: Path) -> Results:
    """Return the results as `load` would, before any of their files is written."""
    experiment, concerns = study.experiment, Concerns()
    rows = _completed(study, measured.rows, concerns)
    review = Review(study, rows)
    manifest["warnings"] += concerns.texts() + review.warnings()
    summary = pa.Table.from_pylist([row.as_record() for row in rows.all], schema.summary_schema(study.factors))
    comparison = None
    if experiment.published:
        others, count = _completed(study, measured.realized, Concerns()), experiment.published.replications
        compared = [compare(value, rows, others, count) for value in review.compared]
        comparison = pa.Table.from_pylist(compared, schema.COMPARISON)
        manifest["comparison"] = _about_comparison(experiment.published, review)
        if any(table.published for table in experiment.tables.values()):
            manifest["printed"] = [printed_record(value, rows) for value in review.compared]
    manifest["tables"] = _files("tables", list(experiment.tables), ".parquet")
    manifest["figures"] = _files("figures", list(experiment.figures), "")
    columns = summary.schema.append(pa.field(SOURCE, schema.TEXT))
    failed = pa.Table.from_pylist(measured.failures, schema.failures_schema(study.factors))
    deviations = deviations_table(rows.all, ranked_measures(experiment.tables, experiment.measures))
    results = Results(folder, manifest, summary, failed, comparison, _deviations=deviations)
    for name, table in experiment.tables.items():
        results.tables[name] = wide_table(results, name, table).to_arrow(columns)
    return results
