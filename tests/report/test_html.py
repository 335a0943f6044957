import html
import re
from pathlib import Path

from tests.report.support import NAMES, SALES, UNIT_ROOTS, in_chromium, needs
from tests.support import run


@needs("chromium")
def test_the_report_is_whole_offline_and_inert(awkward):
    page = Path("out/report.html").read_text()
    assert not re.search(r'(src|href)="(?!#|data:)', page)
    assert "x[t] = 0.5 x[t−1] + e[t]" in page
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
    assert in_chromium("out/report.html", script) == "2"  # the MSFE and the bias


def test_every_measure_that_was_asked_for_is_charted():
    derived = {"twice": {"formula": "2 * m", "inputs": {"m": {"measure": "msfe"}}, "where": {"horizon": 1}}}
    estimators = {"ar": {"type": "ar", "order": 1}, "other": {"type": "ar", "order": 2}}
    measures = ["msfe", "minimum_msfe", "coefficients", "error_quantiles"]
    run("out", estimators=estimators, measures=measures, derived=derived, labels={"twice": "<2 MSFE>"})
    charted = set(re.findall(r'role="img" aria-label="([^:"]+)', Path("out/report.html").read_text()))
    assert charted == {"MSFE", "minimum MSFE", "coefficients", "error quantiles", "&lt;2 MSFE&gt;"}


def test_the_report_plots_a_real_series_and_describes_statistics():
    dgps = {"<real>": {"type": "observed", "data": [0.0, 4.0, 1.0, 3.0, 2.0, 0.5, 2.5]}}
    results = run(dgps=dgps, sample_sizes=7, estimators={}, statistics={"level": "kpss"})
    page = (results.folder / "report.html").read_text()
    assert 'points="0.0,78.0 50.0,2.0 100.0,59.0' in page and "&lt;real&gt;: " in page and "the KPSS statistic" in page


def charts_of(results):
    return re.findall(r'role="img" aria-label="([^"]+: [^"]*)"', (results.folder / "report.html").read_text())


def test_a_report_does_not_draw_the_same_chart_twice():
    assert len(charts_of(run(**UNIT_ROOTS))) == 2
    assert charts_of(run(**UNIT_ROOTS, figures={"f": {"x": "rho"}})) == []
    assert charts_of(run(**UNIT_ROOTS, figures={"f": {"x": "rho", "where": {"rho": 1}}})) == ["rejection rate: rho=0.5"]
    assert charts_of(run(sample_sizes=[30, 40], measures="minimum_msfe")) == ["minimum MSFE: T=30; T=40"]


def test_a_report_describes_only_the_settings_that_the_study_uses():
    def design(**changes):
        page = (run(**changes).folder / "report.html").read_text()
        return page.partition('<h2 id="Design">')[2].partition("<details")[0]

    assert all(words in design() for words in ("500 replications", "seed 0", "h = 1, 2", "exact scoring"))
    real = design(dgps={"sales": SALES}, evaluation={"origins": 5, "window": "rolling"})
    assert "5 origins" in real and not any(words in real for words in ("replications", "seed", "integrated"))
    assert "replications" not in design(measures="minimum_msfe")
    assert not any(words in design(**UNIT_ROOTS) for words in ("h =", "origin", "integrated"))


@needs("chromium")
def test_on_a_phone_every_table_shows_a_value_without_scrolling():
    labels = {"ar1": "a process with a rather long name", "ar": "an estimator with a name as long as that"}
    table = {"rows": ["dgp", "measure", "sample_size", "estimator"]}
    run("out", sample_sizes=[30, 40], horizons="1..8", labels=labels, tables={"t": table})
    # A window cannot be made this narrow, so the report is opened in a frame.
    page = html.escape(Path("out/report.html").read_text())
    Path("phone.html").write_text(f'<body><iframe width="390" height="800" srcdoc="{page}"></iframe>')
    script = """addEventListener("load", () => {
        const page = frames[0].document, cell = page.querySelector("td.t");
        document.body.dataset.found = [cell.getBoundingClientRect().right, page.documentElement.scrollWidth,
            page.querySelector("tr.group").innerText.trim()].join("|")})"""
    right, width, group = in_chromium("phone.html", script).split("|")
    assert 0 < float(right) <= 374 and int(width) <= 390 and group == f"{labels['ar1']}, MSFE, T=30"
