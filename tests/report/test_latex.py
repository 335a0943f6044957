import re
import subprocess
from pathlib import Path

from tests.report.support import needs
from tests.support import run


def compiled(body, points):
    start = rf"\documentclass[{points}pt]{{article}}\usepackage{{booktabs}}\begin{{document}}"
    Path("paper.tex").write_text(rf"{start}{body}\end{{document}}")
    done = subprocess.run(["pdflatex", "-halt-on-error", "paper.tex"], capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout
    return done.stdout


@needs("pdflatex")
def test_a_table_has_a_label_and_a_numbered_title_keeps_its_number():
    tables = {"first θ": {}, "theirs": {"title": "Table 4. Their sizes"}, "last": {"title": "Table salt. 5%"}}
    latex = run(name="mine", tables=tables).show(format="latex")
    compiled(latex, 12)
    numbers = re.findall(r"newlabel{(.*?)}{{(.*?)}", Path("paper.aux").read_text())
    assert numbers == [("tab:mine:first-+3b8", "1"), ("tab:mine:theirs", "4"), ("tab:mine:last", "2")]
    assert r"\caption{Their sizes}" in latex and r"\caption{Table salt. 5\%}" in latex


@needs("pdflatex")
def test_the_latex_compiles_and_fits_its_pages(awkward):
    tables = awkward.show(format="latex") + awkward.show(measure="msfe", columns="estimator", format="latex")
    labels = {
        "ar": "Θ̂ₙ², ĝ and a label that is so long that it must be wrapped over several lines",
        "ar1": ["$a$", "b"],
    }
    large = run(sample_sizes="10..99", horizons="1..9", replications=100, labels=labels)
    tables += large.show(measure="msfe", format="latex")
    tables += large.show(measure="bias", rows=["sample_size", "estimator"], mcse="beneath", format="latex")
    tables += large.show(measure="msfe", columns=["dgp", "sample_size"], format="latex")
    tables += awkward.show(measure="msfe", best="lowest", percent=True, mcse="note", format="latex")
    for points in (10, 11, 12):
        log = compiled(tables, points)
        assert "Float too large" not in log and "Overfull" not in log
    assert r"\cmidrule" in tables and r"\hat{\Theta}" in tables and r"\hat{g}" in tables and Path("paper.pdf").exists()
