import subprocess
from pathlib import Path

from tests.report.support import needs
from tests.support import run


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
    Path("paper.tex").write_text(
        rf"\documentclass{{article}}\usepackage{{booktabs}}\begin{{document}}{tables}\end{{document}}"
    )
    done = subprocess.run(["pdflatex", "-halt-on-error", "paper.tex"], capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout
    assert "Float too large" not in done.stdout and "Overfull" not in done.stdout
    assert r"\cmidrule" in tables and r"\hat{\Theta}" in tables and r"\hat{g}" in tables and Path("paper.pdf").exists()
