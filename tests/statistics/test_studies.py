"""Statistics in whole studies: against known distributions, and crossed with the other features."""

import numpy as np
import pytest
from scipy import stats

import mcsim
from tests.support import ROOT, Z, assert_within_error, cli, refused, rows, run, values, write_spec

WALK = {"type": "arima", "d": 1}
PAIR = {"type": "var", "series": ["y", "x"], "ar": [[[0, "$beta"], [0, 0]]]}
ALONE = {"estimators": {}, "dgps": {"walk": WALK}, "statistics": {"adf": "adf"}}
T_TEST = {
    "estimators": {},
    "factors": {"beta": [0, 0.3]},
    "dgps": {"pair": PAIR},
    "statistics": {"t": {"type": "regression", "y": "y", "x": "x", "lag": 1}},
    "replications": 20_000,
}


def test_a_study_of_statistics_alone_has_their_column_and_their_measures():
    results = run(**ALONE, replications=20_000)
    assert {row["measure"] for row in rows(results, statistic="adf", horizon=None, estimator=None)} == {
        "statistic_mean",
        "rejection_rate",
    }
    assert_within_error(results, "rejection_rate", 0.05, at=0.05)
    assert "statistic" not in run().summary.column_names
    assert rows(run(factors={"statistic": 1}, estimators={"ar": {"type": "ar", "order": "$statistic"}}), statistic=1)


def test_a_t_ratio_has_students_distribution():
    histogram = {"type": "statistic_histogram", "min": 0, "max": 2, "bins": 1}
    rejection = {"type": "rejection_rate", "levels": [0.01, 0.2]}
    measures = ["statistic_mean", "statistic_sd", "statistic_quantiles", histogram, rejection]
    results, moments = run(**T_TEST | {"factors": {"beta": 0}}, sample_sizes=12, measures=measures), stats.t(9)
    assert_within_error(results, "statistic_mean", 0)
    assert_within_error(results, "statistic_sd", moments.std())
    assert_within_error(results, "statistic_quantiles", moments.ppf([0.05, 0.25, 0.5, 0.75, 0.95]))
    assert_within_error(results, "statistic_histogram", (moments.cdf(2) - 0.5) / 2)
    assert_within_error(results, "rejection_rate", [0.01, 0.2])


def test_a_slope_is_unbiased_and_its_interval_exact():
    slope = {"type": "regression", "y": "y", "x": "x", "lag": 1, "report": "slope", "truth": "$beta"}
    measures = ["statistic_bias", "statistic_rmse", "statistic_coverage", "rejection_rate"]
    results = run(**T_TEST | {"statistics": {"slope": slope}}, sample_sizes=12, measures=measures)
    for measure, truth in zip(measures, [0, np.sqrt(1 / (11 - 3)), 0.95, 0.05], strict=True):
        assert_within_error(results, measure, truth)


def test_size_adjusted_power_is_that_of_the_exact_test_whatever_the_critical_value():
    t = T_TEST["statistics"]["t"]
    power = {"type": "size_adjusted_power", "under": {"beta": 0}}
    study = T_TEST | {"statistics": {"t": t, "wrong": t | {"critical_value": 1}}, "measures": ["rejection_rate", power]}
    results = run(**study)
    exact = rows(results, "rejection_rate", beta=0.3, statistic="t")[0]
    assert_within_error(results, "size_adjusted_power", exact["value"], exact["mcse"], beta=0.3)
    np.testing.assert_allclose(values(results, "size_adjusted_power", beta=0), 0.05)
    assert_within_error(results, "rejection_rate", 2 * stats.t.sf(1, 27), beta=0, statistic="wrong")


def test_the_null_may_be_another_process_and_serves_each_sample_size():
    dgps = {"walk": WALK, "near": {"type": "arima", "ar": "$rho"}}
    measures = ["rejection_rate", {"type": "size_adjusted_power", "under": {"dgp": "walk"}}]
    study = {"dgps": dgps, "factors": {"rho": [0.5, 0.8]}, "sample_sizes": [25, 60], "replications": 10_000}
    results = run(**ALONE | study, measures=measures)
    nominal = [values(results, "rejection_rate", column, dgp="near") for column in ("value", "mcse")]
    assert_within_error(results, "size_adjusted_power", *nominal, dgp="near")


@pytest.mark.parametrize(
    "entry, drift",
    [
        ({"type": "adf", "form": "coefficient", "deterministic": "trend"}, 0),
        ({"type": "adf", "detrend": "gls"}, 0),
        ({"type": "engle_granger"}, 0),
        ({"type": "johansen", "deterministic": "none"}, 0),
        ({"type": "johansen", "deterministic": "restricted_constant", "form": "max"}, 0),
        ({"type": "johansen"}, 1),
    ],
)
def test_published_critical_values_give_about_the_right_size_in_a_long_sample(entry, drift):
    walks = {"type": "var", "ar": [np.eye(2).tolist()], "start": "zero", "intercept": drift}
    study = {"dgps": {"walks": walks}, "statistics": {"s": entry}, "sample_sizes": 500, "replications": 4_000}
    assert_within_error(run(**ALONE | study), "rejection_rate", 0.05)


def test_the_true_impulse_response_comes_from_the_process():
    ar, covariance = np.array([[0.5, 0.2], [0.3, 0.4]]), np.array([[2, 0.8], [0.8, 1]])
    dgps = {"var": {"type": "var", "series": ["a", "b"], "ar": [ar], "covariance": covariance}}
    methods = {name: {"type": "impulse_response", "method": name} for name in ("var", "local_projection")}
    study = {"dgps": dgps, "statistics": methods, "sample_sizes": 3_000, "horizons": [1, 3], "replications": 1_000}
    results = run(**ALONE | study, measures=["statistic_mean", "statistic_bias", "statistic_coverage"])
    truth = np.array([np.linalg.matrix_power(ar, h) @ covariance[0] / 2 for h in (1, 3)]).T.ravel()
    found = values(results, "statistic_mean", statistic="var") - values(results, "statistic_bias", statistic="var")
    np.testing.assert_allclose(found, truth)
    assert_within_error(results, "statistic_coverage", 0.95)


@pytest.mark.parametrize("change", [{"ma": 2}, {"breaks": {"at": 0.5, "ar": 0.2}}, {"outliers": {"size": 3, "at": 5}}])
def test_no_true_response_is_claimed_where_the_shocks_are_not_the_innovations(change):
    study = {"dgps": {"a": {"type": "arima"} | change}, "statistics": {"irf": "impulse_response"}}
    assert "true responses are known only for" in refused(**ALONE | study, measures="statistic_bias")


def test_a_statistic_that_cannot_be_computed_is_a_counted_failure():
    dgps = {"line": {"type": "arima", "sd": 0, "trend": {"slope": 0.1}}}
    statistics = {"adf": "adf", "gls": {"type": "adf", "detrend": "gls", "deterministic": "trend"}}
    statistics["kpss"] = {"type": "kpss", "deterministic": "trend"}
    results = run(**ALONE | {"dgps": dgps, "statistics": statistics})
    assert {(row["value"], row["failures"]) for row in rows(results)} == {(None, 500)}
    assert results.failures["reason"].to_pylist() == ["singular"] * 3


def test_a_variance_that_is_not_positive_rejects_and_says_so():
    dm = {"type": "diebold_mariano", "series": ["x1", "x2"], "lags": 3, "critical_value": 1e50}
    dgps = {"errors": {"type": "var", "covariance": [[1, 0], [0, 1]]}}
    results = run(**ALONE | {"dgps": dgps, "statistics": {"dm": dm}}, sample_sizes=8)
    assert values(results, "rejection_rate")[0] * 500 == pytest.approx(rows(results, "statistic_mean")[0]["failures"])
    assert values(results, "rejection_rate")[0] > 0.1 and "not positive" in "".join(results.warnings)


def test_methods_that_agree_do_not_reject():
    estimators = {"naive": "naive", "same": {"type": "ar", "order": 0, "difference": 1, "intercept": False}}
    study = {"estimators": estimators, "evaluation": {"origins": 20}, "measures": "rejection_rate"}
    results = run(**study, statistics={"dm": {"type": "diebold_mariano", "of": ["naive", "same"]}})
    assert {(row["value"], row["failures"]) for row in rows(results)} == {(0, 0)} and "equal" in results.warnings[0]


def test_a_comparison_fails_with_its_estimators():
    dgps, estimators = {"flat": {"type": "arima", "sd": 0}}, {"a": {"type": "ar", "order": 1}, "b": "mean"}
    study = {"dgps": dgps, "estimators": estimators, "statistics": {"cw": {"type": "clark_west", "of": ["b", "a"]}}}
    results = run(**study, evaluation={"origins": 9}, measures="rejection_rate")
    assert {(row["value"], row["failures"]) for row in rows(results)} == {(None, 500)}


def test_ties_at_the_critical_value_reject_at_random():
    dm = {"type": "diebold_mariano", "series": ["x1", "x2"], "lags": 3}
    study = {"factors": {"v": [1, 10]}, "dgps": {"g": {"type": "var", "covariance": [[1, 0], [0, "$v"]]}}}
    measures = ["statistic_mean", {"type": "size_adjusted_power", "under": {"v": 1}}]
    results = run(**ALONE | study | {"statistics": {"dm": dm}}, sample_sizes=16, measures=measures, replications=4_000)
    infinite = values(results, "statistic_mean", "failures")
    np.testing.assert_allclose(values(results, "size_adjusted_power"), 0.05 * infinite / infinite[0])


def test_a_future_that_overflows_leaves_a_statistic_of_the_sample_alone():
    study = ALONE | {"dgps": {"a": {"type": "arima", "ar": 1.3, "start": "zero"}}, "sample_sizes": 100, "horizons": 16}
    both = run(**study | {"estimators": {"n": "naive"}})
    assert rows(both, "statistic_mean") == rows(run(**study), "statistic_mean") and rows(both, "msfe")[0]["failures"]


def test_a_critical_value_applies_to_the_t_ratio_of_an_estimate():
    study = {"dgps": {"a": {"type": "arima", "ar": "$phi"}}, "factors": {"phi": [0, 0.8]}, "sample_sizes": 400}
    study["statistics"] = {"irf": {"type": "impulse_response", "critical_value": 1.96}}
    assert_within_error(run(**ALONE | study, horizons=1, measures="rejection_rate"), "rejection_rate", [0.05, 1])


def test_excluding_a_series_leaves_the_statistics_of_the_whole_system():
    results = run(**T_TEST | {"replications": 9}, exclude=[{"series": "y"}], measures="statistic_mean")
    assert len(rows(results, series=None)) == 2


def test_a_kept_sample_conditions_the_statistic():
    dgps = {"walk": WALK | {"keep": {"statistic": "last", "min": 0}}}
    results = run(**ALONE | {"dgps": dgps})
    (row,) = rows(results, "rejection_rate")
    assert row["replications"] == values(results, "kept", term="count")[0] and row["failures"] == 0
    assert abs(row["replications"] - 250) < Z * np.sqrt(125)


DM = {"estimators": {"a": "naive", "b": "mean"}, "statistics": {"s": {"type": "diebold_mariano", "of": ["a", "b"]}}}


@pytest.mark.parametrize(
    "changes, cause",
    [
        ({"statistics": {"s": {"type": "adf", "lags": 14}}}, "needs a sample size of at least 32, not 30"),
        ({"measures": {"type": "rejection_rate", "levels": 0.2}}, "at 0.01, 0.05, 0.1, not 0.2; give `critical_value`"),
        ({"statistics": {"s": {"type": "adf", "side": "upper"}}}, "no published critical values"),
        ({"statistics": {"s": {"type": "adf", "form": "coefficient"}}, "sample_sizes": 10}, "no published critical"),
        (
            {
                "statistics": {"s": {"type": "adf", "critical_value": -3}},
                "measures": {"type": "rejection_rate", "levels": [0.05, 0.1]},
            },
            "cannot serve several levels",
        ),
        (DM, "needs at least 3 origins, not 1; raise `origins`"),
        ({"statistics": {"s": {"type": "regression", "y": "y", "x": "x"}}}, "only a system has named series"),
        ({"statistics": {"s": "engle_granger"}}, "at least two series"),
        ({"measures": {"type": "size_adjusted_power", "under": {"c": 0}}}, "changing to c=0 leads to no condition"),
        (
            {"measures": {"type": "size_adjusted_power", "under": {"dgp": "walk"}}, "replications": {"precision": 0.1}},
            "size-adjusted power cannot be the measure of a `precision` target",
        ),
        ({"measures": "statistic_bias"}, "the statistic estimates no true value"),
        ({"statistics": {}, "measures": "rejection_rate"}, "it needs `statistics`"),
        ({"factors": {"statistic": [1]}}, "is a result column in this study"),
    ],
)
def test_impossible_settings_are_refused_with_the_way_out(changes, cause):
    assert cause in refused(**ALONE | changes)


EVERYTHING = {
    "factors": {"beta": [0, 0.3]},
    "dgps": {"pair": PAIR},
    "sample_sizes": 45,
    "evaluation": {"origins": 4, "window": "rolling"},
    "estimators": {
        "boot": {"type": "ar", "order": {"criterion": "aic", "max": 2}, "interval": "bootstrap", "draws": 39},
        "fixed": {"type": "ar", "order": 1, "trend": True, "bias_correction": "bootstrap", "draws": 19, "last": 30},
        "joint": {"type": "var", "order": {"criterion": "bic", "max": 2}, "interval": "empirical"},
        "ecm": {"type": "vecm", "rank": 1, "order": 2},
        "mix": {"type": "combination", "of": ["ecm", "joint"], "weights": "least_squares", "holdout": 5},
        "test": {"type": "pretest", "statistic": "adf", "reject": "boot", "otherwise": "ecm"},
    },
    "statistics": {
        "adf": {"type": "adf", "detrend": "gls", "lags": {"criterion": "bic", "max": 3}},
        "kpss": "kpss",
        "rank": "johansen",
        "irf": {"type": "impulse_response", "side": "both"},
        "cw": {"type": "clark_west", "of": ["boot", "joint"]},
    },
    "measures": ["msfe", "interval_score", "statistic_mean", {"type": "size_adjusted_power", "under": {"beta": 0}}],
}


def test_the_bits_depend_neither_on_the_workers_nor_on_a_resume():
    whole = run(**EVERYTHING, replications=730).summary
    run("steps", **EVERYTHING, replications=137)
    assert run("steps", workers=2, **EVERYTHING, replications=730).summary.equals(whole)


def test_replay_shows_the_statistic_of_one_replication():
    cli("run", write_spec(**ALONE, replications=1), "--out", "out")
    value = values(mcsim.load("out"), "statistic_mean")[0]
    assert f"{value:.10g}" in cli("replay", "out", "--replication", 0).stdout


def test_a_precision_watches_a_rejection_rate():
    (row,) = rows(run(**ALONE, measures="rejection_rate", replications={"precision": 0.03}))
    assert row["mcse"] <= 0.03 * row["value"] and row["replications"] < 40_000


@mcsim.statistic
def mean_test(series, known_sd=1.0):
    error = known_sd / np.sqrt(len(series))
    p_value = 2 * stats.norm.sf(abs(series.mean()) / error)
    return {"value": series.mean(), "standard_error": error, "truth": 0, "p_value": p_value}


@mcsim.statistic(block=True)
def correlation(system):
    return (system[:, 0] * system[:, 1]).mean(axis=0)


@mcsim.statistic
def fussy(series):
    return 1 / int(series[0] > 0)


def test_plug_in_statistics_get_every_measure_that_their_keys_allow():
    dgps = {"pair": {"type": "var", "covariance": [[1, 0.5], [0.5, 1]]}}
    results = run(
        dgps=dgps,
        plugins=[mean_test, correlation, fussy],
        statistics={"mean": "mean_test", "joint": "correlation", "fussy": "fussy"},
        estimators={
            "a": "naive",
            "b": "mean",
            "c": {"type": "pretest", "statistic": "mean", "reject": "a", "otherwise": "b"},
        },
        measures=["statistic_mean", "statistic_coverage", "rejection_rate", "parameters"],
        evaluation={"series": "x2"},
    )
    assert_within_error(results, "statistic_mean", 0.5, statistic="joint", series=None)
    assert_within_error(results, "statistic_coverage", 0.95, series="x2")
    np.testing.assert_allclose(values(results, "parameters"), values(results, "rejection_rate")[0])
    np.testing.assert_allclose(values(results, "rejection_rate"), 1 - values(results, "statistic_coverage"))
    assert abs(rows(results, statistic="fussy")[0]["failures"] - 250) < Z * np.sqrt(125)
    assert "correlation returns no `truth`" in "".join(results.warnings)


def test_local_projections_cover_as_in_an_independent_run_of_10_000():
    results = mcsim.run(ROOT / "experiments/examples/local-projections.yaml", progress=False)
    theirs = np.array([0.888, 0.836, 0.797, 0.803, 0.831])
    error = np.sqrt(theirs * (1 - theirs) / 10_000)
    assert_within_error(results, "statistic_coverage", theirs, error, statistic="projection")


def test_a_p_value_leaves_no_side_to_choose():
    statistics = {"s": {"type": "mean_test", "side": "lower"}}
    assert "is settled by the `p_value`" in refused(**ALONE | {"statistics": statistics}, plugins=[mean_test])
