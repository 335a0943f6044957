"""Give tables to the processes, methods and sample sizes that a user has added to a paper.

A paper's tables often select the paper's own parts by name, and so they would hide a new one.
"""

from typing import Any

from mcsim.report.labels import labels_of
from mcsim.results.outputs import Figure, Table
from mcsim.results.rows import wanted
from mcsim.results.stored import StoredResults, rows_of, spec_measures


def _selected_by_name(spec: dict[str, Any], column: str) -> set[Any]:
    """Return the values of a column that some `where` names. The spec's author has chosen where to show these."""
    sections = ("tables", "figures", "derived", "pooled", "surfaces")
    selections = [entry["where"] for section in sections for entry in spec.get(section, {}).values()]
    selections += [where for derived in spec["derived"].values() for where in derived["inputs"].values()]
    return wanted(value for where in selections for value in where.get(column, []))


def tables_of_additions(results: StoredResults, tables: list[Table]) -> dict[str, Table]:
    """Return tables of the parts that neither `tables` nor the spec's figures show."""
    spec, rows = results.manifest["spec"], rows_of(results)
    listed = {"measure": list(spec_measures(results))}
    views = [*tables, *(Figure(**figure) for figure in spec["figures"].values())]
    shown = [row for view in views for row in rows.select(listed | view.selection)]
    measured, additions = rows.select(listed), {}
    for column in ("dgp", "estimator", "statistic", "sample_size"):
        known = {None, *(row.place.get(column) for row in shown), *_selected_by_name(spec, column)}
        hidden = [row for row in measured if row.place.get(column) not in known]
        # Distributions have many rows, so they are shown only if there is nothing else.
        if hidden := [row for row in hidden if row["at"] is None] or hidden:
            where = {key: list(dict.fromkeys(row[key] for row in hidden)) for key in (column, "measure")}
            names = ", ".join(labels_of(results).of([column], [value]) for value in where[column])
            title = f"Results for {names}, which the tables of {results.manifest['name']} leave out"
            additions[f"added {column}"] = Table(title=title, where=where)
    return additions
