import re
from pathlib import Path

from tests.report.support import NAMES, in_chromium, needs
from tests.support import run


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
