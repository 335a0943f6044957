"""Real series as processes."""

from pathlib import Path

import numpy as np
import pytest
from statsmodels.tsa.ar_model import AutoReg

import mcsim
from tests.support import ROOT, refused, rows, run, sunspots, values, write_spec

SUNSPOTS = {"type": "observed", "file": str(ROOT / "experiments/bhansali/sunspots.csv")}


def test_trimming_and_reversing_are_announced():
    Path("x.csv").write_text("year,x\n2005,NA\n2004,4\n2003,3\n2002,2\n2001,1\n")
    results = run(dgps={"a": {"type": "observed", "file": "x.csv"}}, sample_sizes=2, estimators={"n": "naive"})
    assert values(results, "bias").tolist() == [1, 2]
    assert "x.csv:3: the series has values only" in results.warnings[0] and "backwards" in results.warnings[1]


@pytest.mark.parametrize("window", ["fixed", "rolling", "expanding"])
def test_forecasts_of_a_real_series_are_statsmodels_and_have_no_mcse(window):
    results = run(
        dgps={"sun": SUNSPOTS | {"transform": "sqrt", "centre": "sample"}},
        sample_sizes=200,
        horizons=2,
        estimators={"ar": {"type": "ar", "order": 2}},
        evaluation={"origins": 5, "window": window},
        measures=["forecast", "msfe", "mape", "order_mean", "order_mode", "error_quantiles"],
    )
    x, expected = np.sqrt(sunspots()), []
    for shift in range(5):
        fitted = x[shift * (window == "rolling") : 200 + shift * (window != "fixed")]
        expected.append(AutoReg(fitted, 2).fit().apply(x[: 200 + shift]).forecast(2)[1])
    np.testing.assert_allclose(values(results, "forecast"), expected)
    np.testing.assert_allclose(values(results, "msfe"), np.mean((x[201:206] - expected) ** 2))
    np.testing.assert_allclose(values(results, "mape"), 100 * np.mean(np.abs(1 - expected / x[201:206])))
    assert {(row["mcse"], row["replications"]) for row in rows(results)} == {(None, 1)}


def test_the_path_is_relative_to_the_spec_and_new_contents_are_new_results():
    Path("study").mkdir()
    spec = write_spec(
        "study/spec.yaml", dgps={"a": {"type": "observed", "file": "x.csv"}}, sample_sizes=2, estimators={"n": "naive"}
    )
    for last in (4, 9):
        Path("study/x.csv").write_text(f"x\n1\n2\n3\n{last}\n")
        assert values(mcsim.run(spec, "out", progress=False), "bias").tolist() == [1, last - 2]


def test_a_real_series_refuses_what_it_cannot_do():
    assert "sunspots.csv:13: 0 has no log" in refused(dgps={"a": SUNSPOTS | {"transform": "log"}})
    assert "has 284 values" in refused(dgps={"a": SUNSPOTS}, sample_sizes=283)
    assert "no independent sample" in refused(dgps={"a": SUNSPOTS}, evaluation={"sample": "independent"})


def test_a_real_series_pools_its_origins_for_quantiles_and_histograms():
    measures = ["error_quantiles", {"type": "error_histogram", "min": -1000, "max": 1000, "bins": 2}]
    results = run(
        dgps={"a": SUNSPOTS}, estimators={"n": "naive"}, horizons=1, evaluation={"origins": 200}, measures=measures
    )
    errors = np.diff(sunspots())[29:229]
    np.testing.assert_allclose(values(results, "error_quantiles"), np.quantile(errors, [0.05, 0.25, 0.5, 0.75, 0.95]))
    np.testing.assert_allclose(1000 * values(results, "error_histogram"), [np.mean(errors < 0), np.mean(errors >= 0)])
