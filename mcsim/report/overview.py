"""The report's own charts: a set for every measure that the spec asks for."""

from typing import Any

from mcsim.report.charts import chart
from mcsim.report.labels import labels_of
from mcsim.report.lines import panels_of
from mcsim.results.rows import Result, varying
from mcsim.results.stored import StoredResults, method_columns, rows_of

# A browser stays quick with this many; the Parquet files hold the rest.
MOST_CHARTS = 240  # shared among the measures
FEWEST_EACH = 12
MOST_LINES = 21


def _x_column(found: list[Result], changing: list[str], methods: list[str]) -> str:
    """The first of the usual axes that varies; else any number that does; else any name."""
    numbers = [name for name in changing if not any(isinstance(row[name], str | bool) for row in found)]
    usual = [name for name in ("at", "horizon", "sample_size") if name in changing]
    of_methods = [name for name in changing if name in methods]
    return [*usual, *numbers, *of_methods, *changing, "dgp"][0]


def _guide(kind: str | None, x: str, found: list[Result]) -> float | str | None:
    """Where a measure would lie if nothing were amiss."""
    if kind in ("coverage", "statistic_coverage"):
        return "diagonal" if x == "at" else found[0]["at"]
    return {"msfe_ratio": 1.0, "bias": 0.0, "statistic_bias": 0.0}.get(kind or "")


def _section(results: StoredResults, measure: str, kind: str | None, most: int) -> dict[str, Any]:
    rows, labels, methods = rows_of(results), labels_of(results), method_columns(results)
    found = rows.select({"measure": [measure]})
    changing = varying(found, rows.dimensions)
    x = _x_column(found, changing, methods)
    by = [name for name in changing if name != x and name not in methods]
    panels, is_cut = panels_of(found, rows.dimensions, x, by, {}, labels, most)
    for panel in panels:
        is_cut |= len(panel.lines) > MOST_LINES
        del panel.lines[MOST_LINES:]
    x_label = "nominal level" if (kind, x) == ("coverage", "at") else labels.column(x)
    charts = [chart(panel, x_label, _guide(kind, x, found)) for panel in panels]
    return {"name": labels.value("measure", measure), "cut": is_cut, "charts": charts}


def chart_sections(results: StoredResults, kinds: dict[str, str | None]) -> list[dict[str, Any]]:
    """`kinds` gives the type of each measure to chart, which a derived one lacks."""
    return [_section(results, name, kind, max(MOST_CHARTS // len(kinds), FEWEST_EACH)) for name, kind in kinds.items()]
