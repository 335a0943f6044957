"""Real series as processes."""

import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.ar_model import AutoReg

import mcsim
from mcsim.dgps.observed import Observed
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


def observed(**keys):
    return Observed(type="observed", **keys)


def test_the_members_of_a_panel_stand_alone():
    frame = pd.DataFrame(np.random.default_rng(1).uniform(1, 2, (200, 50))).add_prefix("s")
    frame.loc[7, "s3"] = -1
    panel = observed(data=frame, each="all", transform="log")
    members = panel.members
    assert panel.is_panel and list(members) == [name for name in frame if name != "s3"]
    assert panel.notices == ["'s3' is left out: data, row 8: -1 has no log"]

    pickled = pickle.dumps(members["s4"])
    assert len(pickled) < 2 * 8 * len(frame)
    member = pickle.loads(pickled)
    assert not member.is_panel
    np.testing.assert_array_equal(member.readings[0].values, np.log(frame["s4"].to_numpy()))
    assert member.identity() == observed(data=frame["s4"], transform="log").identity() != members["s5"].identity()


def test_a_system_is_identified_by_all_its_series():
    first, second = (observed(data=[[1, 5], [2, last]], column=[1, 2]) for last in (6, 7))
    assert not first.is_panel and first.identity() != second.identity()


def test_data_stay_out_of_the_dumped_spec():
    assert "123" not in str(observed(data=np.array([123.0, 5.0])).model_dump(mode="json"))


def test_keys_take_numbers_and_single_values():
    Path("a.csv").write_text("id,year,y\n7,2001,-99\n7,2002,4\n8,2001,5\n")
    (reading,) = observed(file="a.csv", by=1, each=7, column=3, missing=-99, table=1).readings
    assert (reading.name, reading.values.tolist()) == ("7", [4])


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({}, "either `file` or `data`"),
        ({"file": "a.csv", "data": [1]}, "either `file` or `data`"),
        ({"file": "a.csv", "each": "all", "column": "y"}, "`each` already chooses"),
        ({"file": "a.csv", "by": "id", "column": ["x", "y"]}, "name one column"),
        ({"file": "a.csv", "column": []}, "should be a name or a list of names"),
    ],
)
def test_keys_that_do_not_fit_together(keys, cause):
    assert cause in refused(dgps={"a": {"type": "observed", **keys}})


def test_a_panel_of_rows_with_two_ids_runs():
    Path("a.csv").write_text("area,kind,V1,V2,V3,V4\nN,price,1,2,4,7\nN,rent,3,5,4,9\n")
    panel = {"type": "observed", "file": "a.csv", "by": ["area", "kind"], "layout": "Rows"}
    results = run(dgps={"a": panel}, sample_sizes=3, horizons=1, estimators={"n": "naive"})
    assert [values(results, "bias", series=name).item() for name in ("N/price", "N/rent")] == [3, 5]
