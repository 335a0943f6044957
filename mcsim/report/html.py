"""The self-contained HTML report. Templates escape everything they are given."""

import base64
from functools import cache
from pathlib import Path
from typing import Any

import jinja2

from mcsim.report import charts
from mcsim.report.choose import labels_of, wide_table
from mcsim.report.digits import decimals_for, with_mcse
from mcsim.report.overview import chart_sections
from mcsim.report.sheet import sheet_of
from mcsim.report.tables import Wide
from mcsim.results.compare import VERDICTS, verdicts_by_table
from mcsim.results.outputs import Table
from mcsim.results.rows import label_of, text_of
from mcsim.results.stored import StoredResults, measure_names, spec_measures, spec_tables

# A browser stays quick with this much of each kind; the Parquet files hold the rest.
MOST_CELLS = 8_000
MOST_ENTRIES = 500


@cache
def _templates() -> jinja2.Environment:
    loader = jinja2.FileSystemLoader(Path(__file__).parent / "templates")
    environment = jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True, lstrip_blocks=True)
    helpers = (decimals_for, label_of, sheet_of, text_of, with_mcse)
    environment.globals.update({helper.__name__: helper for helper in helpers}, frame=charts, most=MOST_ENTRIES)
    return environment


def render_tables(tables: list[Wide]) -> str:
    macro = _templates().get_template("table.html").module.wide  # type: ignore[attr-defined]
    style = _templates().get_template("tables.css").render()
    return f'<style>{style}</style><div class="mcsim">{"".join(map(macro, tables))}</div>'


def _capped(table: Wide) -> Wide:
    return table.head(max(MOST_CELLS // (len(table.column_values) + len(table.row_names) + 1), 5))


def _comparison(results: StoredResults) -> list[dict[str, Any]]:
    rows = results.comparison.to_pylist() if results.comparison is not None else []
    return [
        {
            "name": name,
            "counts": [(counts[v], v) for v in VERDICTS if counts[v]],
            "rows": [r for r in rows if r["table"] == name],
        }
        for name, counts in verdicts_by_table(rows).items()
    ]


def render_report(results: StoredResults, drawings: dict[str, bytes]) -> str:
    spec = results.manifest.get("spec", {})
    kinds = spec_measures(results)
    names = measure_names(results)
    heat = [name for name in names if kinds.get(name) == "order_distribution"]
    asked = [name for name in names if name in kinds or name in spec.get("derived", {})]

    def table(measure: str, **layout: Any) -> Wide:
        return _capped(wide_table(results, measure, Table(measure=[measure], **layout)))

    return (
        _templates()
        .get_template("report.html")
        .render(
            manifest=results.manifest,
            spec=spec,
            labels=labels_of(results),
            comparison=_comparison(results),
            tables=[_capped(wide_table(results, name, one)) for name, one in spec_tables(results).items()],
            measures=[table(name) for name in names if name not in heat],
            heat_maps=[table(name, columns=["at"]) for name in heat],
            sections=chart_sections(results, {name: kinds.get(name) for name in asked if name not in heat}),
            figures={name: base64.b64encode(svg).decode() for name, svg in drawings.items()},
            failures=results.failures.slice(0, MOST_ENTRIES).to_pylist(),
            failure_count=results.failures.num_rows,
            condition_names=results.failures.column_names[:-4],
        )
    )
