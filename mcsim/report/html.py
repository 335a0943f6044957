"""Write the self-contained HTML report. Templates escape everything they are given, and so does `as_html`."""

import base64
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import jinja2

from mcsim.report import charts, verdicts
from mcsim.report.choose import all_tables, wide_table, wide_tables
from mcsim.report.design import design_sentences
from mcsim.report.digits import decimals_for, with_mcse
from mcsim.report.html_table import as_html
from mcsim.report.labels import labels_of
from mcsim.report.overview import chart_sections
from mcsim.report.paper import paper_tables
from mcsim.report.readme import Readme
from mcsim.report.tables import Wide
from mcsim.results.folder import Folder
from mcsim.results.outputs import Table
from mcsim.results.rows import label_of, text_of
from mcsim.results.stored import StoredResults, comparison_of, measure_names, spec_measures, specs_of

# These limits keep the report quick in a browser. The Parquet files hold everything.
MOST_CELLS = 8_000
MOST_ENTRIES = 500


def outline_points(values: list[float]) -> str:
    """Return the points of a real series, as a line across a box of 300 × 80."""
    low, span, step = min(values), (max(values) - min(values)) or 1, 300 / max(len(values) - 1, 1)
    return " ".join(f"{i * step:.1f},{78 - 76 * (value - low) / span:.1f}" for i, value in enumerate(values))


@cache
def _templates() -> jinja2.Environment:
    loader = jinja2.FileSystemLoader(Path(__file__).parent / "templates")
    environment = jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True, lstrip_blocks=True)
    helpers = (as_html, label_of, outline_points, text_of, verdicts.our_result, with_mcse)
    environment.globals.update({helper.__name__: helper for helper in helpers}, frame=charts, most=MOST_ENTRIES)
    return environment


def render_tables(tables: list[Wide]) -> str:
    """Return tables and their style, for a notebook to show."""
    style = _templates().get_template("tables.css").render()
    return f'<style>{style}</style><div class="mcsim">{"".join(map(as_html, tables))}</div>'


def _first_rows(table: Wide) -> Wide:
    """Keep as many rows of a table as a browser can show quickly."""
    return table.head(max(MOST_CELLS // (len(table.column_values) + len(table.row_names) + 1), 5))


def _comparison_section(results: StoredResults) -> dict[str, Any]:
    """Return what the template shows of the comparison with a paper. It is empty if there is none."""
    comparison = comparison_of(results)
    if not comparison:
        return {}
    tables = comparison.tables
    return {
        "headline": verdicts.headline(comparison),
        "scores": verdicts.score_lines(comparison),
        "tolerance": verdicts.TOLERANCE,
        "reasons": verdicts.reason_lines(comparison),
        "tables": [(name, rows, decimals_for(list(map(verdicts.our_result, rows)))) for name, rows in tables.items()],
    }


def _drawings(results: StoredResults, folder: Path, prefix: str = "") -> dict[str, str]:
    """Return the SVG file of each figure in base64, by the figure's name. A file that was deleted is left out."""
    drawings = {}
    for name, stem in results.manifest["figures"].items():
        with suppress(FileNotFoundError):
            drawings[prefix + name] = base64.b64encode(Folder(folder).read(f"{stem}.svg")).decode()
    return drawings


def _paper_sections(results: StoredResults) -> dict[str, Any]:
    """Return what the template shows only for a whole paper."""
    specs, readme = specs_of(results), Readme(results.manifest.get("readme", ""))
    return {
        "source": readme.source,
        "readme": readme.as_html(),
        "specs": specs,
        "tables": paper_tables(results),
        "figures": {
            name: svg for spec, own in specs.items() for name, svg in _drawings(own, own.folder, f"{spec}: ").items()
        },
    }


def _study_sections(results: StoredResults, folder: Path) -> dict[str, Any]:
    """Return what the template shows only for a single study."""
    spec, kinds, names = results.manifest["spec"], spec_measures(results), measure_names(results)
    heat = [name for name in names if kinds.get(name) == "order_distribution"]
    asked = [name for name in names if name in kinds or name in spec["derived"]]

    def table(measure: str, **layout: Any) -> Wide:
        return _first_rows(wide_table(results, measure, Table(measure=[measure], **layout)))

    return {
        "tables": list(map(_first_rows, wide_tables(results, all_tables(results)))),
        "measures": [table(name) for name in names if name not in heat],
        "heat_maps": [table(name, columns=["at"]) for name in heat],
        "sections": chart_sections(results, [name for name in asked if name not in heat]),
        "figures": _drawings(results, folder),
        "design": design_sentences(results),
        "failures": results.failures.slice(0, MOST_ENTRIES).to_pylist(),
        "failure_count": results.failures.num_rows,
        "condition_names": results.failures.column_names[:-4],
    }


def render_report(results: StoredResults, folder: Path) -> str:
    """Return the text of `report.html`. A study's figures must already be in `folder`."""
    manifest = results.manifest
    spec = manifest.get("spec", {})
    parts = _study_sections(results, folder) if spec else _paper_sections(results)
    template = _templates().get_template("report.html")
    return template.render(
        title=spec.get("title") or manifest.get("title") or manifest["name"],
        manifest=manifest,
        spec=spec,
        labels=labels_of(results),
        published=_comparison_section(results),
        **parts,
    )
