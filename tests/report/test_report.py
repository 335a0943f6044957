import csv
import io
import os
import re
import shutil
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from matplotlib.image import imread

import mcsim
from mcsim.report.lines import panels_of
from mcsim.report.tables import rounded
from tests.support import ROOT, cli, refused, run, values, write_spec

NAMES = ["<script>alert(1)</script>", "a&b_c", "_$x^2$", "[red]hot[/red]", "=1+1", "50% #|~\\ {θ} 你", "../up\x1b[2J"]


def needs(program):
    """Missing tools skip a test on a contributor's machine, and fail it in CI."""
    return pytest.mark.skipif(not shutil.which(program) and not os.environ.get("CI"), reason=f"needs {program}")


@pytest.fixture
def awkward():
    return run(
        "out",
        title=NAMES[0],
        factors={"p": [1]},
        estimators={name: {"type": "ar", "order": k} for k, name in enumerate(NAMES)},
        baseline=NAMES[1],
        measures=["msfe", "msfe_ratio", "bias", "order_distribution", {"type": "coverage", "levels": [0.5, 0.9]}],
        tables={name: {"measure": "bias"} for name in (NAMES[0], NAMES[-1], "Case", "case")},
        figures={NAMES[2]: {"measure": "msfe"}},
    )


@pytest.mark.parametrize(
    ("value", "mcse", "shown"),
    [
        (1.06834, 0.0021, ("1.068", "0.002")),
        (1.06834, 0.00096, ("1.068", "0.001")),
        (823.78, 12, ("820", "10")),
        (-0.0004, 0.02, ("0.00", "0.02")),
        (1.23456e12, 3e9, ("1.235e+12", "3e+09")),
        (1.390812, 0.0, ("1.3908", "")),
        (8.0, None, ("8", "")),
    ],
)
def test_digits_follow_the_mcse(value, mcse, shown):
    assert rounded(value, mcse) == shown


def test_show_lays_out_the_chosen_rows_columns_and_measure():
    results = run("out", sample_sizes=[30, 60])
    words = ["show", "out", "--measure", "msfe", "--rows", "horizon", "--columns", "sample_size", "--format", "CSV"]
    header, *lines = csv.reader(io.StringIO(cli(*words).stdout))
    assert header == ["horizon", "T=30", "T=30 mcse", "T=60", "T=60 mcse"]
    shown = np.array(lines, float)
    assert np.all(np.abs(shown[:, 3] - values(results, "msfe", sample_size=60)) <= shown[:, 4])
    assert "h=1" not in cli("show", "out", "--where", "horizon=2").stdout
    assert "no estimator 'nope'" in cli("show", "out", "--where", "estimator=nope", expect=2).stderr
    assert "did you mean 'msfe'" in cli("show", "out", "--measure", "mfse", expect=2).stderr
    assert "did you mean 'horizon'" in cli("show", "out", "--rows", "horizons", expect=2).stderr


def test_stored_tables_hold_full_precision():
    results = run("out", tables={"t": {"measure": "msfe"}})
    assert mcsim.load("out").tables["t"].to_pylist() == [
        {"estimator": "ar"}
        | {
            f"h={h}{end}": values(results, "msfe", column, horizon=h)[0]
            for h in (1, 2)
            for end, column in (("", "value"), (" mcse", "mcse"))
        }
    ]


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


def test_figures_are_svg_and_png_with_names_as_text(awkward):
    (svg,), (png,) = Path("out/figures").glob("*.svg"), Path("out/figures").glob("*.png")
    texts = {element.text.strip() for element in ElementTree.parse(svg).iter("{http://www.w3.org/2000/svg}text")}
    assert texts >= set(NAMES[:-1])
    assert imread(png).std() > 0.05


@needs("pdflatex")
def test_the_latex_compiles(awkward):
    tables = awkward.show(format="latex") + awkward.show(measure="msfe", columns="estimator", format="latex")
    tables += run(sample_sizes="10..99", replications=100).show(measure="msfe", format="latex")
    Path("paper.tex").write_text(
        rf"\documentclass{{article}}\usepackage{{booktabs}}\begin{{document}}{tables}\end{{document}}"
    )
    done = subprocess.run(["pdflatex", "-halt-on-error", "paper.tex"], capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout
    assert "Float too large" not in done.stdout
    assert r"\toprule" in tables and Path("paper.pdf").exists()


def in_chromium(report, script):
    """What `script` returns, run in the loaded page."""
    page = Path("probe.html")
    page.write_text(f"{Path(report).read_text()}<script>document.body.dataset.found = (() => {{{script}}})()</script>")
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
    words = [
        "chromium",
        "--headless",
        "--disable-gpu",
        "--no-first-run",
        *quiet,
        f"--user-data-dir={Path('profile').absolute()}",
    ]
    words += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    dom = subprocess.run(
        [*words, "--dump-dom", page.absolute().as_uri()], capture_output=True, text=True, timeout=120
    ).stdout
    return re.search('data-found="(.*?)"', dom)[1]


@needs("chromium")
def test_the_report_is_whole_offline_and_inert(awkward):
    html = Path("out/report.html").read_text()
    assert not re.search(r'(src|href)="(?!#|data:)', html)
    assert "x[t] = 0.5 x[t−1] + e[t]" in html
    script = """return [document.scripts.length, document.querySelector("h1").textContent.length,
        document.querySelectorAll("figure svg polygon").length, document.images.length,
        document.querySelectorAll("td[style]").length]"""
    assert in_chromium("out/report.html", script) == f"2,{len(NAMES[0])},{(2 + 2) * 7},1,{2 * 7}"


@needs("chromium")
def test_the_report_of_a_large_grid_can_be_filtered():
    grid = {"factors": {"phi": [k / 100 for k in range(60)]}, "dgps": {"a": {"type": "arima", "ar": "$phi"}}}
    run("out", **grid, sample_sizes="20..110 by 10", replications=100)
    assert Path("out/report.html").stat().st_size < 1_000_000
    script = """const box = document.getElementById("filter");
        box.value = "phi=0.11 T=50"; box.dispatchEvent(new Event("input"));
        return [...document.querySelectorAll("figure")].filter(figure => figure.offsetHeight).length"""
    assert in_chromium("out/report.html", script) == "1"


def test_report_rebuilds_the_same_files(awkward):
    files = {path: path.read_bytes() for path in [Path("out/report.html"), *Path("out/figures").iterdir()]}
    for path in files:
        path.unlink()
    cli("report", "out")
    assert {path: path.read_bytes() for path in files} == files


def test_results_convert_to_pandas_and_arrow():
    results = run()
    assert (
        results.to_arrow().column_names
        == list(results.to_pandas())
        == [
            *(
                "dgp",
                "sample_size",
                "estimator",
                "horizon",
                "measure",
                "term",
                "at",
                "value",
                "mcse",
                "replications",
                "failures",
            )
        ]
    )


PRINTED = """table,row,column,published,se,measure,horizon,note
T,near,a,2.0,,msfe,1,a note never spoils a match
T,far,a,9.0,,msfe,1,a reason
T,printed se,a,2.5,0.5,msfe,1,
T,last digit,a,1.26,,minimum_msfe,2,
T,two digits,a,1.27,,minimum_msfe,2,
"""


def test_the_comparison_follows_its_rules():
    Path("printed.csv").write_text(PRINTED)
    study = {
        "estimators": {"n": "naive"},
        "measures": ["msfe", "minimum_msfe"],
        "published": {"file": "printed.csv", "replications": 20},
    }
    assert "two digits" in cli("run", write_spec(**study), "--out", "out", expect=1).stdout
    comparison = mcsim.load("out").comparison.to_pylist()
    assert [row["verdict"] for row in comparison] == ["match", "differs", "match", "match", "unexplained"]
    first, realized = comparison[0], run(**study, evaluation={"scoring": "realized"})
    theirs = values(realized, "msfe", "mcse")[0] * np.sqrt(500 / 20)
    assert first["z"] == pytest.approx((first["value"] - 2) / np.sqrt(first["mcse"] ** 2 + theirs**2 + 0.01 / 12))
    assert mcsim.load("out").summary.equals(run(**study | {"published": None}).summary)
    Path("printed.csv").write_text(PRINTED.replace("msfe,1", "msfe,7"))
    assert "printed.csv:2: the study has no horizon '7'" in refused(**study)


def test_results_in_format_1_open_whole():
    shutil.copytree(ROOT / "tests/formats/1", "old")
    results = mcsim.load("old")
    assert results.summary.num_rows == 16 and results.failures.num_rows == 1 and results.comparison.num_rows == 1
    assert values(results, "msfe", dgp="line", estimator="naive").tolist() == [1, 4]
    assert list(results.tables) == ["accuracy"] and "accuracy" in results.show()
    cli("report", "old")
    assert "Sample (T = 20)" in cli("replay", "old", "--replication", 0).stdout
    Path("old/manifest.json").write_text(
        Path("old/manifest.json").read_text().replace('"format_version": 1', '"format_version": 99')
    )
    assert "upgrade mcsim" in cli("show", "old", expect=2).stderr


def test_a_users_matplotlib_settings_do_not_reach_the_figures():
    run("plain", figures={"f": {}})
    with matplotlib.rc_context({"axes.formatter.use_mathtext": True, "axes.facecolor": "black"}):
        run("theirs", figures={"f": {}})
    assert Path("plain/figures/f.svg").read_bytes() == Path("theirs/figures/f.svg").read_bytes()


def test_a_line_has_a_gap_at_a_null_and_is_level_where_x_does_not_apply():
    def point(dgp, phi, value):
        return {"dgp": dgp, "phi": phi, "value": value, "mcse": 0.1}

    points = [point("a", 1, 5), point("a", 2, None), point("a", 3, 7), point("b", None, 4)]
    ((gapped, level),) = [panel.lines for panel in panels_of(points, ["dgp", "phi"], "phi", [], {})]
    assert [(part.x, part.y) for part in gapped.stretches()] == [([1], [5]), ([3], [7])]
    assert (level.label, level.x, level.y) == ("b", [1, 2, 3], [4, 4, 4])
