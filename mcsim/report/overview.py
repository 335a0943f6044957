"""Choose the report's own charts, which show whatever the spec's figures do not."""

from typing import Any

from mcsim.base.text import shortened
from mcsim.report.charts import chart, heights_of
from mcsim.report.labels import labels_of
from mcsim.report.lines import Panel, grouped, has_common_scale, panels_of
from mcsim.report.remarks import transform_remark
from mcsim.results.outputs import Figure
from mcsim.results.rows import Result, group_by, varying
from mcsim.results.stored import StoredResults, method_columns, rows_of

# These limits keep the report quick in a browser. The Parquet files hold everything.
MOST_CHARTS = 240  # The measures share this number of charts.
FEWEST_EACH = 12
MOST_LINES = 21


def natural_x(found: list[Result], changing: list[str], methods: list[str]) -> str:
    """Choose the column for the x axis: a usual one that varies, or else one of numbers, or else one of names."""
    numbers = [name for name in changing if not any(isinstance(row[name], str | bool) for row in found)]
    usual = [name for name in ("at", "horizon", "sample_size") if name in changing]
    of_methods = [name for name in changing if name in methods]
    return [*usual, *numbers, *of_methods, *changing, "dgp"][0]


def _drawn_rows(results: StoredResults) -> set[Result]:
    """Return the results that the spec's figures show."""
    figures = [Figure(**figure) for figure in results.manifest["spec"]["figures"].values()]
    return {row for figure in figures for row in rows_of(results).select(figure.selection)}


def _merge_equal_panels(panels: list[Panel]) -> list[Panel]:
    """Draw equal panels once, under all their titles. A closed form is often the same at every sample size."""
    equal = group_by(panels, lambda panel: repr(panel.lines))
    for first, *others in equal.values():
        first.title = shortened("; ".join(panel.title for panel in (first, *others)), 240)
    return [same[0] for same in equal.values()]


def _charts_of_measure(results: StoredResults, measure: str, drawn: set[Result], most: int) -> dict[str, Any]:
    """Return what the template needs for at most `most` charts. A panel is left out if all its rows are in `drawn`."""
    rows, methods = rows_of(results), method_columns(results)
    found = rows.select({"measure": [measure]})
    labels = labels_of(results).about(found)
    changing = varying(found, rows.dimensions)
    x = natural_x(found, changing, methods)
    by = [name for name in changing if name != x and name not in methods]
    new = [row for members in grouped(found, by, {}).values() if not drawn.issuperset(members) for row in members]
    # A row with a null is in several groups, and is needed only once.
    panels, is_cut = panels_of(list(dict.fromkeys(new)), rows.dimensions, x, by, {}, labels, most)
    panels = _merge_equal_panels(panels)
    for panel in panels:
        is_cut |= len(panel.lines) > MOST_LINES
        del panel.lines[MOST_LINES:]
    heights = list(map(heights_of, panels))
    if has_common_scale(found, labels.kinds):
        every = [height for own in heights for height in own]
        heights = [[min(every, default=0), max(every, default=0)] for _ in panels]
    return {
        "name": labels.value("measure", measure),
        "cut": is_cut,
        "has_bands": any(row.mcse for row in found),
        "remark": transform_remark(new, labels),
        "charts": [chart(panel, labels.column(x), span) for panel, span in zip(panels, heights, strict=True)],
    }


def chart_sections(results: StoredResults, measures: list[str]) -> list[dict[str, Any]]:
    """Return the charts of each measure, leaving out those whose results a figure of the spec shows."""
    drawn = _drawn_rows(results)
    sections = [
        _charts_of_measure(results, name, drawn, max(MOST_CHARTS // len(measures), FEWEST_EACH)) for name in measures
    ]
    return [section for section in sections if section["charts"]]
