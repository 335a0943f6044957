"""Which tables to show: the spec's, one for each measure, or what `show` asks for."""

from dataclasses import replace
from typing import Any

from mcsim.base.errors import InputError, suggest
from mcsim.base.problems import validate
from mcsim.report.best import with_best_marked
from mcsim.report.labels import Labels
from mcsim.report.tables import Wide, lay_out
from mcsim.results.outputs import Table
from mcsim.results.rows import SOURCE, Result, Rows, Where
from mcsim.results.stored import (
    StoredResults,
    check_values,
    measure_names,
    method_columns,
    printed_rows,
    rows_of,
    spec_measures,
    spec_tables,
)

GLANCE_ROWS = 60
LOOKS = ("digits", "percent", "mcse", "best")  # the choices that change how a table looks, and not what it holds


def labels_of(results: StoredResults) -> Labels:
    return Labels(results.manifest.get("spec", {}).get("labels", {}))


def _selected(results: StoredResults, where: Where, published: bool) -> list[Result]:
    rows = rows_of(results)
    if not published:
        return rows.select(where)
    printed = Rows(printed_rows(results), rows.dimensions)
    ours = [row.moved({SOURCE: "mcsim"}) for row in rows.select(where)]
    return ours + [row.moved({SOURCE: "published"}) for row in printed.select(where)]


def _with_standard_errors(found: list[Result], errors: list[Result], dimensions: list[str]) -> list[Result]:
    def place(row: Result, measure: str) -> tuple:
        return tuple(measure if name == "measure" else row[name] for name in dimensions)

    error_at = {place(row, row["measure"].removesuffix("_se")): row for row in errors}
    return [replace(row, standard_error=error_at.get(place(row, row["measure"]))) for row in found]


def _with_best(results: StoredResults, found: list[Result], dimensions: list[str], best: str | float) -> list[Result]:
    # One factor can change one process, and change only the methods on another.
    conditions = {}
    for dgp in {row["dgp"] for row in found}:
        methods = method_columns(results, dgp)
        conditions[dgp] = [column for column in dimensions if column not in methods]
    return with_best_marked(found, lambda row: row.key(conditions[row["dgp"]]), best)


def wide_table(results: StoredResults, name: str, table: Table) -> Wide:
    if "measure" not in table.selection:
        table = table.changed(measure=list(spec_measures(results)))
    dimensions = rows_of(results).dimensions
    if table.published:
        dimensions = [*dimensions, SOURCE]
    found = _selected(results, table.selection, table.published)
    if table.brackets == "standard_error":
        # A surface's regression errors are results of their own, under its name and `_se`.
        names = list({f"{row['measure']}_se" for row in found})
        errors = _selected(results, table.selection | {"measure": names}, table.published)
        found = _with_standard_errors(found, errors, dimensions)
    if table.best is not None:
        found = _with_best(results, found, dimensions, table.best)
    return lay_out(found, dimensions, name, table, labels_of(results))


def measure_tables(results: StoredResults) -> list[Wide]:
    return [wide_table(results, name, Table(measure=[name])) for name in measure_names(results)]


def glance(results: StoredResults) -> list[Wide]:
    """The spec's tables in full, or else the start of one for each measure."""
    laid_out = [wide_table(results, name, table) for name, table in spec_tables(results).items()]
    return laid_out or [wide.head(GLANCE_ROWS) for wide in measure_tables(results)]


def chosen_tables(results: StoredResults, name: str | None, choices: dict[str, Any], together: bool) -> list[Wide]:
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
    elif choices.keys() - LOOKS or not tables:
        tables = {measure: asked.changed(measure=[measure]) for measure in measures}
    else:
        looks = {key: getattr(asked, key) for key in choices}
        tables = {title: table.changed(**looks) for title, table in tables.items()}
    return [wide_table(results, title, table) for title, table in tables.items()]
