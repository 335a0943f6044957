"""Every shipped spec still runs when a user adds a part to it, or drops one."""

import json
from pathlib import Path

import pytest

import mcsim
from mcsim.papers import EXPERIMENTS, copy_paper, papers
from mcsim.report.choose import tables_to_print
from mcsim.results.stored import rows_of
from mcsim.study.study import resolve

SPECS = [path for paper in papers() for path in sorted((EXPERIMENTS / paper).glob("*.yaml"))]
every_spec = pytest.mark.parametrize("path", SPECS, ids=lambda path: f"{path.parent.name}/{path.stem}")
SUNSPOTS = EXPERIMENTS / "bhansali/sunspots.csv"
SECTIONS = {"dgp": "dgps", "estimator": "estimators", "statistic": "statistics"}


def run_edited(path, changes):
    """Figures are not drawn, because that would take most of the time."""
    Path("edited.yaml").write_text(json.dumps({"extends": str(path), "figures": None} | changes))
    return mcsim.run("edited.yaml", "out", replications=20, workers=1, progress=False)


def additions(experiment):
    """A copy of the last part of each section is the hardest case, because it has all that the paper's has."""
    changes = {"sample_sizes": [*experiment.sample_sizes, experiment.sample_sizes[0] - 1]}
    for section in SECTIONS.values():
        if parts := list(getattr(experiment, section).values()):
            changes[section] = {"added": parts[-1] | ({"file": str(SUNSPOTS)} if "file" in parts[-1] else {})}
    return changes


@every_spec
def test_an_added_part_is_shown_and_the_published_values_keep_their_results(path):
    study = resolve(path)
    changes = additions(study.experiment)
    results = run_edited(path, changes)
    shown = [cell for table in tables_to_print(results) for line in table.cells for cell in line if cell]
    for figure in study.experiment.figures.values():
        shown += rows_of(results).select(figure.selection)
    new = {column: "added" for column, section in SECTIONS.items() if section in changes}
    for column, value in (new | {"sample_size": changes["sample_sizes"][-1]}).items():
        assert any(row[column] == value and not row.printed for row in shown), column
    if study.printed:
        own = run_edited(path, {})
        assert results.comparison.equals(own.comparison) and own.comparison.num_rows == len(study.printed)


@every_spec
def test_without_a_dropped_part_the_other_published_values_are_still_compared(path):
    study = resolve(path)
    experiment, changes = study.experiment, additions(study.experiment)
    dropped = {"sample_size": changes["sample_sizes"].pop(-2)}
    for column, section in SECTIONS.items():
        if section in changes:
            dropped[column] = list(getattr(experiment, section))[-1]
            changes[section][dropped[column]] = None
    results = run_edited(path, changes)
    assert results.show()
    if study.printed:
        kept = [
            value
            for value in study.printed
            if all(value.where.get(key) != [str(name)] for key, name in dropped.items())
        ]
        compared = [(row["table"], row["row"], row["column"]) for row in results.comparison.to_pylist()]
        assert compared == [(value.table, value.row, value.column) for value in kept]
        assert any("has no result for" in reason for _, reason in results.manifest["comparison"]["not_compared"])


def test_a_table_of_kept_runs_does_not_stop_a_spec_whose_selecting_process_is_dropped():
    results = run_edited(EXPERIMENTS / "syuhada/figure1.yaml", {"dgps": {"given_last_and_estimate": None}})
    assert "No results match." in results.show() and any("no measure 'kept'" in text for text in results.warnings)


def test_a_spec_that_extends_another_survives_the_replacement_of_its_process():
    copy_paper("kool-merkies", Path("copy"))
    first = Path("copy/table1.yaml")
    first.write_text(first.read_text("utf-8").replace("  ar1: {type", "  mine: {type"), "utf-8")
    assert list(resolve("copy/table3.yaml").experiment.dgps) == ["mine", "arma12"]


def test_a_regression_without_one_of_the_papers_processes_is_not_compared_with_the_papers():
    results = run_edited(EXPERIMENTS / "clements-hendry/tables4-7.yaml", {"dgps": {"IXii": None}})
    assert set(results.comparison["table"].to_pylist()) == {"Table 6", "Table 7"} and results.comparison.num_rows == 832
