"""The results of a run, as users hold them."""

from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from mcsim.base.errors import InputError, suggest
from mcsim.base.lazy import cached_property
from mcsim.base.problems import validate
from mcsim.report.folder import Folder
from mcsim.report.formats import FORMATS
from mcsim.report.rows import SOURCE, Rows, Where, text_of, wanted
from mcsim.report.tables import Wide, lay_out
from mcsim.spec.outputs import Table

GLANCE_ROWS = 60


@dataclass(eq=False, repr=False)
class Results:
    """A results folder in memory. `summary`, `failures`, `comparison` and each of `tables` are Arrow tables."""

    folder: Path
    manifest: dict[str, Any]
    summary: pa.Table
    failures: pa.Table
    comparison: pa.Table | None = None
    tables: dict[str, pa.Table] = field(default_factory=dict)

    @property
    def warnings(self) -> list[str]:
        return self.manifest["warnings"]

    def to_arrow(self) -> pa.Table:
        """The summary: one number a row."""
        return self.summary

    def to_pandas(self) -> Any:
        """The summary as a DataFrame. Needs pandas."""
        return self.summary.to_pandas()

    def show(
        self,
        table: str | None = None,
        *,
        measure: str | list[str] | None = None,
        rows: str | list[str] | None = None,
        columns: str | list[str] | None = None,
        where: dict[str, Any] | None = None,
        format: str = "text",
    ) -> str:
        """Tables as `text`, `markdown`, `latex` or `csv`: the spec's, or one for each measure."""
        if format.lower() not in FORMATS:
            raise InputError(f"unknown format '{format}'{suggest(format, FORMATS)}")
        given = {"measure": measure, "rows": rows, "columns": columns, "where": where}
        choices = {key: value for key, value in given.items() if value}
        wides = chosen_tables(self, table, choices, together=format.lower() == "csv")
        return "\n\n".join(map(FORMATS[format.lower()], wides))

    @cached_property
    def _rows(self) -> Rows:
        names = self.summary.column_names
        return Rows(self.summary.to_pylist(), names[: names.index("value")])

    def __repr__(self) -> str:
        return "\n\n".join(map(FORMATS["text"], glance(self))) or f"<Results in {self.folder}>"

    def _repr_html_(self) -> str:
        from mcsim.report.html import render_tables

        return render_tables(glance(self))


def rows_of(results: Results) -> Rows:
    return results._rows


def measure_names(results: Results) -> list[str]:
    return list(dict.fromkeys(row["measure"] for row in rows_of(results).all))


def spec_measures(results: Results) -> dict[str, str]:
    """The type of each measure that the spec lists, by its name in the results."""
    parts = results.manifest.get("spec", {}).get("measures", [])
    return {part.get("name") or part["type"].lower(): part["type"].lower() for part in parts}


def spec_tables(results: Results) -> dict[str, Table]:
    return {name: Table(**table) for name, table in results.manifest.get("spec", {}).get("tables", {}).items()}


def wide_table(results: Results, name: str, table: Table) -> Wide:
    rows = rows_of(results)
    if table.published:
        sources = {"published": results.manifest.get("printed", []), "mcsim": rows.all}
        marked = [row | {SOURCE: source} for source, some in sources.items() for row in some]
        rows = Rows(marked, [*rows.dimensions, SOURCE])
    return lay_out(rows, name, table, list(spec_measures(results)))


def measure_tables(results: Results) -> list[Wide]:
    return [wide_table(results, name, Table(measure=[name])) for name in measure_names(results)]


def glance(results: Results) -> list[Wide]:
    """The spec's tables in full, or else the start of one for each measure."""
    laid_out = [wide_table(results, name, table) for name, table in spec_tables(results).items()]
    return laid_out or [wide.head(GLANCE_ROWS) for wide in measure_tables(results)]


def check_values(results: Results, where: Where) -> None:
    for column, values in where.items():
        present = dict.fromkeys(row[column] for row in rows_of(results).all if row[column] is not None)
        if not wanted(values) & present.keys():
            asked = values[0] if values else ""
            raise InputError(f"the results have no {column} '{asked}'{suggest(asked, map(text_of, present))}")


def chosen_tables(results: Results, name: str | None, choices: dict[str, Any], together: bool) -> list[Wide]:
    """One of the spec's tables, or all, or one for each measure; `together` puts the measures in one."""
    tables, known = spec_tables(results), rows_of(results).dimensions
    if name is not None and name not in tables:
        raise InputError(f"the spec has no table '{name}'{suggest(name, tables)}")
    asked = validate(Table, choices, lambda keys, cause: f"{keys[0]}: {cause}")
    axes = [*asked.rows, *(asked.columns or [])]
    for column in (*axes, *asked.where):
        if column not in known:
            raise InputError(f"no result column is called '{column}'{suggest(column, known)}")
    if len(set(axes)) < len(axes):
        raise InputError("a result column is named twice in the rows and columns")
    check_values(results, asked.where)
    available = measure_names(results)
    measures = [m if m in available else m.lower() for m in map(str, asked.selection.get("measure", available))]
    for measure in measures:
        if measure not in available:
            raise InputError(f"the results have no measure '{measure}'{suggest(measure, available)}")
    if name is not None:
        changes = {key: getattr(asked, key) for key in choices} | {"where": tables[name].where | asked.where}
        if "rows" in choices or "columns" in choices:
            changes = {"rows": [], "columns": None} | changes
        tables = {name: tables[name].changed(**changes)}
    elif together or "measure" in axes:
        tables = {", ".join(measures): asked.changed(measure=measures)} if measures else {}
    elif choices or not tables:
        tables = {measure: asked.changed(measure=[measure]) for measure in measures}
    return [wide_table(results, title, table) for title, table in tables.items()]


def load(folder: str | PathLike[str]) -> Results:
    """Open the last complete results in a folder, even while a new run is writing to it."""
    place = Folder(Path(folder))

    def table(name: str) -> pa.Table:
        # An Arrow thread that still holds Python's bytes at exit aborts the process.
        return pq.ParquetFile(pa.BufferReader(place.read(name))).read(use_threads=False)

    while True:
        if (manifest := place.manifest()) is None:
            raise InputError(f"{folder}: is not an mcsim results folder")
        if not manifest["complete"]:
            raise InputError(f"{folder}: its first run has not finished; the same command carries on")
        try:
            results = Results(place.path, manifest, table("summary.parquet"), table("failures.parquet"))
            if "comparison.parquet" in manifest["files"]:
                results.comparison = table("comparison.parquet")
            results.tables = {name: table(file) for name, file in manifest["tables"].items()}
        except (OSError, pa.ArrowException) as error:
            if place.manifest() == manifest:
                raise InputError(
                    f"{folder}: a result file is missing or damaged ({error}); run the spec again"
                ) from None
        else:
            if place.manifest() == manifest:  # else a run replaced the results as we read them
                return results
