"""Panels of real series, every origin, and pooling."""

import numpy as np
import pandas as pd
import pytest

import mcsim
from tests.support import cli, refused, rows, run, values, write_spec

FRAME = pd.DataFrame(
    np.random.default_rng(1).normal(size=(60, 4)).cumsum(axis=0).round(3) + 50,
    index=pd.period_range("2000-01", periods=60, freq="M", name="date"),
    columns=["a", "late", "early", "short"],
)
FRAME.iloc[:15, 1] = FRAME.iloc[50:, 2] = FRAME.iloc[22:, 3] = np.nan
PANEL = {
    "dgps": {"p": {"type": "observed", "file": "panel.csv", "each": "all"}},
    "sample_sizes": 20,
    "horizons": [1, 3],
    "estimators": {"ar": {"type": "ar", "order": 1, "forecast": "direct"}, "naive": "naive"},
    "baseline": "naive",
    "evaluation": {"origins": "all", "window": "expanding"},
    "measures": ["msfe_ratio", "mase", "smape"],
}


@pytest.fixture(autouse=True)
def panel_file(in_empty_folder):
    FRAME.to_csv("panel.csv")


def by_hand(x, h, window):
    """The ratio, MASE and sMAPE of the direct AR(1), at every origin that the horizon allows."""
    scores = []
    for origin in range(20, len(x) - h + 1):
        fitted = x[origin - 20 if window == "rolling" else 0 : 20 if window == "fixed" else origin]
        forecast, actual = np.polyval(np.polyfit(fitted[:-h], fitted[h:], 1), x[origin - 1]), x[origin + h - 1]
        error, scale = actual - forecast, np.abs(np.diff(fitted)).mean()
        scores.append([error**2, (actual - x[origin - 1]) ** 2, abs(error) / scale, abs(error) / (actual + forecast)])
    ours, naive, mase, share = np.mean(scores, axis=0)
    return [ours / naive, mase, 200 * share]


@pytest.mark.parametrize("window", ["fixed", "rolling", "expanding"])
def test_each_series_runs_over_its_own_span_and_a_short_one_is_reported(window):
    results = run(**PANEL | {"evaluation": {"origins": "all", "window": window}})
    for name in ("a", "late", "early"):
        for h in (1, 3):
            expected = by_hand(FRAME[name].dropna().to_numpy(), h, window)
            np.testing.assert_allclose(values(results, series=name, estimator="ar", horizon=h), expected)
    assert not values(results, column="failures").any()
    assert results.warnings == [
        "Series of p that are too short are left out:\n"
        "  short has 22 values, but T = 20 with these horizons and origins needs 23"
    ]


def test_a_frame_or_a_long_file_gives_what_a_wide_file_does():
    FRAME.reset_index().melt("date", var_name="id").dropna().to_csv("long.csv", index=False)
    wide = run(**PANEL).summary
    for source in ({"file": "long.csv", "by": "id"}, {"data": FRAME, "each": "all"}):
        assert run("out", workers=2, **PANEL | {"dgps": {"p": {"type": "observed"} | source}}).summary.equals(wide)
    assert "put them in files" in cli("replay", "out", "--replication", 0, expect=2).stderr
    alone = run(**PANEL | {"dgps": {"p": {"type": "observed", "data": FRAME["a"].to_numpy()}}})
    assert values(alone).tolist() == wide["value"].to_pylist()[:12] and "series" not in alone.summary.column_names


def test_pooling_gives_the_mean_and_quantiles_over_series():
    results = run(**PANEL, pooled={"all": {"measure": "msfe_ratio"}}, quantiles=[0.25, 0.5])
    ratios = values(results, "msfe_ratio", estimator="ar", horizon=3)
    assert values(results, "all", estimator="ar", horizon=3, series=None) == pytest.approx(ratios.mean())
    quantiles = values(results, "all_quantiles", estimator="ar", horizon=3)
    assert quantiles == pytest.approx(np.quantile(ratios, [0.25, 0.5]))
    assert "no result column is called 'series'" in refused(pooled={"all": {"measure": "msfe"}})


def test_series_can_be_chosen_or_excluded_and_the_name_is_free_elsewhere():
    chosen = run(**PANEL | {"evaluation": {"series": ["late", "a"]}}, exclude={"series": "a", "estimator": "ar"})
    pairs = {(row["series"], row["estimator"]) for row in rows(chosen)}
    assert pairs == {("a", "naive"), ("late", "naive"), ("late", "ar")}
    assert "did you mean 'late'" in refused(**PANEL | {"evaluation": {"series": ["a", "lat"]}})
    assert "result column in this study" in refused(**PANEL, factors={"series": [1]})
    assert rows(run(factors={"series": [0.5]}, dgps={"a": {"type": "arima", "ar": "$series"}}), series=0.5)
    assert "needs a real series" in refused(evaluation={"origins": "all"})
    assert "no series is long enough" in refused(**PANEL | {"sample_sizes": 58})


def test_validate_the_run_and_the_report_say_what_was_read():
    read = f"late: 45 monthly values, from 2001-04 ({FRAME['late'].iloc[15]}) to 2004-12"
    assert read in cli("validate", write_spec(**PANEL)).stdout
    assert read in cli("run", "spec.yaml", "--out", "out").stderr
    assert mcsim.load("out").manifest["data"][1]["outline"] == FRAME["late"].dropna().tolist()
