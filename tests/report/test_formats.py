import csv
import io
from pathlib import Path

import mcsim
from tests.report.support import NAMES
from tests.support import cli, run


def test_names_stay_text_in_the_terminal_markdown_csv_notebooks_and_file_names(awkward):
    text = cli("show", "out", env={"FORCE_COLOR": "1"}).stdout
    assert all(name in text for name in NAMES[:-1]) and "\x1b" not in text
    markdown = awkward.show(format="markdown")
    assert "<script>" not in markdown and r"\_\$x^2\$" in markdown and r"\[red\]" in markdown and r"\#\|" in markdown
    firsts = [line[0] for line in csv.reader(io.StringIO(awkward.show(measure="msfe", format="csv")))]
    assert firsts[1:-1] == [name.replace("=", "'=") for name in NAMES[:-1]]
    assert "<script>" not in awkward._repr_html_() and "<table>" in awkward._repr_html_()
    assert len({path.name.lower() for path in Path("out/tables").iterdir()}) == 4
    assert sorted(path.name for path in Path().iterdir()) == ["out"]
    assert list(mcsim.load("out").tables) == list(awkward.tables)


def test_csv_repeats_labels_and_markdown_does_not():
    estimators = {"ar": {"type": "ar", "order": 1}, "naive": "naive"}
    results = run(estimators=estimators, labels={"ar": "=AR|1"})
    layout = {"measure": "msfe", "rows": ["estimator", "horizon"], "columns": "dgp", "best": "lowest"}
    header, *lines = csv.reader(io.StringIO(results.show(**layout, format="csv")))
    assert header == ["estimator", "horizon", "ar1", "ar1 mcse", "ar1 best"]
    assert [(line[0], line[4]) for line in lines] == [("'=AR|1", "true")] * 2 + [("naive", "false")] * 2
    assert len({len(line[2]) for line in lines}) == 1
    markdown = results.show(**layout, format="markdown")
    assert markdown.count(r"=AR\|1") == 1 and f"**{lines[0][2]}**" in markdown and f"**{lines[2][2]}" not in markdown


def test_redirected_output_is_utf_8_whatever_the_code_page():
    results = run("out", estimators={"naïve": "naive", "θ": "mean"})
    for format in ("csv", "latex"):
        written = cli("show", "out", "--format", format, env={"PYTHONIOENCODING": "cp1252"}, encoding="utf-8").stdout
        assert written == results.show(format=format) + "\n" and "naïve" in written
