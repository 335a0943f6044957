"""Read a results folder into memory, and look things up in it."""

import json
import re
from dataclasses import dataclass, field
from decimal import Decimal
from os import PathLike
from pathlib import Path
from typing import Any, Self, TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from mcsim.base.errors import InputError, suggest
from mcsim.base.lazy import cached_property
from mcsim.results.compare import MATCH_WITHIN, record_key
from mcsim.results.folder import Folder
from mcsim.results.outputs import Table, measure_name
from mcsim.results.rows import SOURCE, AsPrinted, Result, Rows, Where, text_of, wanted
from mcsim.results.schema import DEVIATIONS
from mcsim.results.scores import Comparison


def _with_tolerance(comparison: pa.Table) -> pa.Table:
    """Add the `tolerance` that format 1 lacks. It follows from z for a simulated value, and is null otherwise."""
    rows = comparison.to_pylist()
    tolerances = [MATCH_WITHIN * (row["value"] - row["published"]) / row["z"] if row["z"] else None for row in rows]
    return comparison.append_column("tolerance", pa.array(tolerances, pa.float64()))


def _published_row(record: dict[str, Any], verdict: str, columns: list[str]) -> Result:
    """Turn a published value's record in the manifest into a result that a table can show."""
    # Older folders hold every column under its own name.
    place = {column: record.get(record_key(column), record.get(column)) for column in columns}
    row = Result(place | {SOURCE: "published"}, record["value"], record["mcse"])
    error = record.get("mcse_text", "")
    if row.mcse and not error:  # Older folders do not hold the text of a printed error.
        error = f"{Decimal(text_of(row.mcse)):f}"
    row.printed = AsPrinted(value=record["text"], error=error, matches=verdict == "match")
    return row


@dataclass(eq=False, repr=False)
class StoredResults:
    """This holds the files of a results folder. The functions of this module look things up in it.

    They are not methods, so that the public class `Results` shows only its documented names.
    """

    folder: Path
    manifest: dict[str, Any]
    summary: pa.Table
    failures: pa.Table
    comparison: pa.Table | None = None
    tables: dict[str, pa.Table] = field(default_factory=dict)
    _deviations: pa.Table | None = None  # The function `deviations_table` describes this.

    @property
    def warnings(self) -> list[str]:
        return self.manifest["warnings"]

    @cached_property
    def _rows(self) -> Rows:
        names = self.summary.column_names
        columns = names[: names.index("value")]
        numbers = [self.summary[name].to_pylist() for name in ("value", "mcse", "replications", "failures")]
        rows = list(map(Result, self.summary.select(columns).to_pylist(), *numbers))
        for record in [] if self._deviations is None else self._deviations.to_pylist():
            rows[record["row"]].deviations = np.array(record["deviations"])
        return Rows(rows, columns)

    @cached_property
    def _published_rows(self) -> Rows:
        columns = self._rows.dimensions
        if self.comparison is None or "printed" not in self.manifest:
            return Rows([], columns)
        pairs = zip(self.manifest["printed"], self.comparison["verdict"].to_pylist(), strict=True)
        return Rows([_published_row(record, verdict, columns) for record, verdict in pairs], columns)

    @cached_property
    def _specs(self) -> dict[str, Self]:
        return {name: self.read(self.folder / name) for name in self.manifest.get("specs", [])}

    @classmethod
    def _read_files(cls, folder: Folder, manifest: dict[str, Any]) -> Self:
        def table(name: str) -> pa.Table:
            # Threads are off, because an Arrow thread that still holds Python's bytes at exit aborts the process.
            return pq.ParquetFile(pa.BufferReader(folder.read(name))).read(use_threads=False)

        comparison = table("comparison.parquet") if "comparison.parquet" in manifest["files"] else None
        if comparison is not None and manifest["format_version"] == 1:
            comparison = _with_tolerance(comparison)
        tables = {name: table(file) for name, file in manifest["tables"].items()}
        deviations = table("deviations.parquet") if "deviations.parquet" in manifest["files"] else None
        summary, failures = table("summary.parquet"), table("failures.parquet")
        return cls(folder.path, manifest, summary, failures, comparison, tables, deviations)

    @classmethod
    def read(cls, folder: str | PathLike[str]) -> Self:
        """Read the last complete results. If a run replaces them meanwhile, read them again."""
        source = Folder(Path(folder))
        while True:
            if (manifest := source.manifest()) is None:
                raise InputError(f"{folder}: is not an mcsim results folder")
            if not manifest["complete"]:
                raise InputError(f"{folder}: its first run has not finished; the same command carries on")
            try:
                results = cls._read_files(source, manifest)
            except (OSError, pa.ArrowException) as error:
                if source.manifest() == manifest:
                    cause = f"a result file is missing or damaged ({error}); run the spec again"
                    raise InputError(f"{folder}: {cause}") from None
            else:
                # If the manifest has changed, a run replaced the results while we read them.
                if source.manifest() == manifest:
                    return results


Stored = TypeVar("Stored", bound=StoredResults)


def deviations_table(rows: list[Result], measures: set[str]) -> pa.Table | None:
    """Return what `best` needs to pair the rows of these measures, or None if no row has deviations."""
    records = [
        {"row": i, "deviations": row.deviations.tolist()}
        for i, row in enumerate(rows)
        if row.deviations is not None and row["measure"] in measures
    ]
    return pa.Table.from_pylist(records, DEVIATIONS) if records else None


def parquet_files(results: StoredResults) -> dict[str, pa.Table]:
    """Return every table that the results hold, by the name of its file."""
    files = {
        "summary.parquet": results.summary,
        "failures.parquet": results.failures,
        "comparison.parquet": results.comparison,
        "deviations.parquet": results._deviations,
    }
    files |= {file: results.tables[name] for name, file in results.manifest["tables"].items()}
    return {file: table for file, table in files.items() if table is not None}


def rows_of(results: StoredResults) -> Rows:
    """Return the rows of the summary, which are built on first use."""
    return results._rows


def specs_of(paper: Stored) -> dict[str, Stored]:
    """Return the results of each spec of a paper, which are read on first use. Other results have none."""
    return paper._specs


def measure_names(results: StoredResults) -> list[str]:
    """Return every measure in the summary, including those that were computed from others."""
    return list(dict.fromkeys(row["measure"] for row in rows_of(results).all))


def spec_measures(results: StoredResults) -> dict[str, str]:
    """Return the type of each measure that the spec lists, by its name in the results."""
    parts = results.manifest.get("spec", {}).get("measures", [])
    return {measure_name(part): part["type"].lower() for part in parts}


def spec_tables(results: StoredResults) -> dict[str, Table]:
    return {name: Table(**table) for name, table in results.manifest.get("spec", {}).get("tables", {}).items()}


def method_columns(results: StoredResults, dgp: str | None = None) -> list[str]:
    """Return the result columns that tell methods apart on one process, or on all of them if `dgp` is None.

    These are the methods' names, and those of their factors that do not change the process or the evaluation.
    """
    design = results.manifest.get("design", {})
    methods = design.get("estimators", []) + design.get("statistics", [])
    of_methods = {name for entry in methods for name in entry["factors"]} - {"sample_size"}
    of_dgps = {name for entry in design.get("dgps", []) if dgp in (None, entry["name"]) for name in entry["factors"]}
    evaluation = json.dumps(results.manifest.get("spec", {}).get("evaluation"), ensure_ascii=False)
    of_evaluation = set(re.findall(r"\$(\w+)", evaluation))
    names = ["estimator", "statistic"] if design.get("statistics") else ["estimator"]
    return [*names, *sorted(of_methods - of_dgps - of_evaluation)]


def comparison_of(results: StoredResults) -> Comparison:
    """Return the comparison with the published values.

    The manifest of an older folder has no `comparison`, so every note in such a folder counts as an explanation.
    """
    rows = [] if results.comparison is None else results.comparison.to_pylist()
    return Comparison(rows, **results.manifest.get("comparison", {}))


def published_rows_of(results: StoredResults) -> Rows:
    """Return the published values as results. The manifest holds them only if a table shows them."""
    return results._published_rows


def check_values(results: StoredResults, where: Where) -> None:
    """Raise an `InputError` if a column has none of the values that `where` asks for."""
    for column, values in where.items():
        present = dict.fromkeys(row[column] for row in rows_of(results).all if row[column] is not None)
        if not wanted(values) & present.keys():
            asked = values[0] if values else ""
            raise InputError(f"the results have no {column} '{asked}'{suggest(asked, map(text_of, present))}")
