"""Choose what to show: the spec's own tables and figures, the default ones, or those that a caller asks for."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

from mcsim.base.errors import InputError, Keys, suggest
from mcsim.base.problems import validate
from mcsim.report.additions import tables_of_additions
from mcsim.report.best import with_best_marked
from mcsim.report.labels import labels_of
from mcsim.report.overview import natural_x
from mcsim.report.tables import Wide, lay_out
from mcsim.results.outputs import Figure, Table
from mcsim.results.rows import SOURCE, Result, Where, varying
from mcsim.results.stored import (
    StoredResults,
    check_values,
    measure_names,
    method_columns,
    published_rows_of,
    rows_of,
    spec_measures,
    spec_tables,
)

ROWS_PRINTED = 60
APPEARANCE = ("digits", "percent", "mcse", "best")  # These choices change how a table looks, and not what it holds.


def _selected(results: StoredResults, where: Where, published: bool) -> list[Result]:
    """Return the results that `where` keeps. With `published`, add the published values and mark each row's source."""
    ours = rows_of(results).select(where)
    if not published:
        return ours
    return [row.moved({SOURCE: "mcsim"}) for row in ours] + published_rows_of(results).select(where)


def _with_standard_errors(found: list[Result], errors: list[Result], dimensions: list[str]) -> list[Result]:
    """Give each coefficient of a response surface its standard error, which is one of `errors`."""

    def place(row: Result, measure: str) -> tuple:
        return tuple(measure if name == "measure" else row[name] for name in dimensions)

    error_at = {place(row, row["measure"].removesuffix("_se")): row for row in errors}
    return [replace(row, standard_error=error_at.get(place(row, row["measure"]))) for row in found]


def _with_best(results: StoredResults, found: list[Result], dimensions: list[str], best: str | float) -> list[Result]:
    """Mark the best methods among the results that differ only in their method."""
    # The same factor may be a setting of one process, and only a setting of the methods on another process.
    methods = {dgp: method_columns(results, dgp) for dgp in {row["dgp"] for row in found}}
    conditions = {dgp: [column for column in dimensions if column not in own] for dgp, own in methods.items()}
    return with_best_marked(found, lambda row: row.key(conditions[row["dgp"]]), best)


def wide_table(results: StoredResults, name: str, table: Table) -> Wide:
    """Select the results that a table of the spec asks for, and place them in rows and columns."""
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


def wide_tables(results: StoredResults, tables: dict[str, Table]) -> list[Wide]:
    return [wide_table(results, name, table) for name, table in tables.items()]


def all_tables(results: StoredResults) -> dict[str, Table]:
    """Return the spec's tables. Those of a paper are followed by tables of any parts that a user has added."""
    own = spec_tables(results)
    if not (own and results.manifest["spec"].get("published")):
        return own
    added = tables_of_additions(results, list(own.values()))
    return own | {name: table for name, table in added.items() if name not in own}


def tables_to_print(results: StoredResults) -> list[Wide]:
    """Return the spec's tables in full, or else the start of one table for each measure."""
    if tables := all_tables(results):
        return wide_tables(results, tables)
    return [wide_table(results, name, Table(measure=[name])).head(ROWS_PRINTED) for name in measure_names(results)]


def _check_columns(results: StoredResults, axes: list[str], where: Where) -> None:
    """Raise an `InputError` unless the results have the columns and the values that a caller asks for."""
    known = rows_of(results).dimensions
    for column in (*axes, *where):
        if column not in known:
            raise InputError(f"no result column is called '{column}'{suggest(column, known)}")
    if len(set(axes)) < len(axes):
        raise InputError(f"a result column is named twice in {', '.join(axes)}")
    check_values(results, where)


def _check_name(kind: str, name: str | None, known: Collection[str], measures: list[str]) -> None:
    """Refuse a name that is neither a measure nor one of the spec's tables or figures, which are `known`."""
    if name is not None and name not in known and not {name, name.lower()} & set(measures):
        raise InputError(f"the results have no {kind} '{name}'{suggest(name, [*known, *measures])}")


def _about_argument(keys: Keys, cause: str) -> str:
    """Word a problem with one of the caller's arguments."""
    return f"{keys[0]}: {cause}"


def _chosen_measures(results: StoredResults, names: list[Any]) -> list[str]:
    """Return the measures that a caller names, in any case."""
    available = measure_names(results)
    measures = [name if name in available else name.lower() for name in map(str, names)]
    for measure in measures:
        if measure not in available:
            raise InputError(f"the results have no measure '{measure}'{suggest(measure, available)}")
    return measures


def chosen_tables(results: StoredResults, name: str | None, choices: dict[str, Any], together: bool) -> list[Wide]:
    """Return one of the spec's tables, or all, or one for each measure. `together` puts all measures in one table."""
    tables, available = all_tables(results), measure_names(results)
    _check_name("table", name, tables, available)
    if name is not None and name not in tables:  # A measure's default table has the measure's name.
        name, choices = None, {"measure": [name]} | choices
    asked = validate(Table, choices, _about_argument)
    axes = [*asked.rows, *(asked.columns or [])]
    _check_columns(results, axes, asked.where)
    measures = _chosen_measures(results, asked.selection.get("measure", available))
    changes = {key: measures if key == "measure" else getattr(asked, key) for key in choices}
    if name is not None:
        if "rows" in choices or "columns" in choices:
            changes = {"rows": asked.rows, "columns": asked.columns} | changes
        tables = {name: tables[name].changed(**changes | {"where": tables[name].where | asked.where})}
    elif together or "measure" in axes:
        tables = {", ".join(measures): asked.changed(measure=measures)} if measures else {}
    elif choices.keys() - APPEARANCE or not tables:
        tables = {measure: asked.changed(measure=[measure]) for measure in measures}
    else:
        tables = {title: table.changed(**changes) for title, table in tables.items()}
    return wide_tables(results, tables)


def chosen_figure(results: StoredResults, name: str | None, keys: dict[str, Any]) -> Figure:
    """Return one of the spec's figures with `keys` changed, or else a new figure of one measure."""
    if specs := results.manifest.get("specs"):
        raise InputError(f"{results.folder}: holds a whole paper; load one of its folders: {', '.join(specs)}")
    figures, available = results.manifest["spec"]["figures"], measure_names(results)
    _check_name("figure", name, figures, available)
    start = {} if name is None else figures.get(name, {"measure": name})
    asked = validate(Figure, start | keys, _about_argument)
    if name not in figures or "measure" in keys:
        asked = asked.changed(measure=_chosen_measures(results, asked.selection.get("measure", available[:1])))
    _check_columns(results, [], asked.where)
    rows = rows_of(results)
    found = rows.select(asked.selection)
    if "x" not in start | keys:
        changing = [column for column in varying(found, rows.dimensions) if column not in (*asked.panels, *asked.y)]
        asked = asked.changed(x=natural_x(found, changing, method_columns(results)))
    _check_columns(results, [column for names in asked.axes.values() for column in names], {})
    if "x" in asked.axes and found and all(row[asked.x] is None for row in found):
        raise InputError(f"x: these results have no {asked.x}{suggest('', varying(found, rows.dimensions))}")
    return asked
