"""Differences and transforms around any estimator, the benchmarks, and the bias of a VAR, against plain NumPy."""

import numpy as np
import pytest
from scipy.stats import norm
from statsmodels.tsa.statespace.sarimax import SARIMAX

import mcsim
from mcsim.estimators import bias
from tests.support import Z, assert_within_error, refused, rows, run, values

X = np.exp(mcsim.simulate({"type": "arima", "d": 1, "sd": 0.1, "seasonal": {"period": 4, "ar": [0.6]}}, 80)[0])
INNER = [{"type": "ar", "order": 2}, {"type": "var", "order": 1}, {"type": "arma", "q": 1}, {"type": "mean"}]


@pytest.mark.parametrize("inner", [*INNER, {"type": "smoothing", "alpha": 0.3}], ids=str)
def test_the_options_apply_from_the_outside_in(inner):
    logs = np.log(X[-60:])
    seasonal = logs[4:] - logs[:-4]
    ahead = seasonal[-1] + np.cumsum(mcsim.forecast(inner, np.diff(seasonal), 9)["forecast"])
    path = list(logs)
    for change in ahead:
        path.append(path[-4] + change)
    options = {"last": 60, "transform": "log", "seasonal_difference": 4, "difference": 1}
    np.testing.assert_allclose(mcsim.forecast(inner | options, X, 9)["forecast"], np.exp(path[-9:]), rtol=1e-9)


def test_intervals_through_seasonal_differences_and_logs_are_those_of_statsmodels():
    model = {"type": "ar", "order": 1, "intercept": False, "seasonal_difference": 4, "difference": 1}
    made, logs = mcsim.forecast(model | {"transform": "log"}, X, 9, 0.9), np.log(X)
    changes, slope = np.diff(logs[4:] - logs[:-4]), made["parameters"]["x_1"]
    variance = np.mean((changes[1:] - slope * changes[:-1]) ** 2)
    theirs = SARIMAX(logs, order=(1, 1, 0), seasonal_order=(0, 1, 0, 4)).filter([slope, variance])
    limits = np.exp(theirs.get_forecast(9).conf_int(alpha=0.1))
    np.testing.assert_allclose(np.c_[made["lower"][0], made["upper"][0]], limits, rtol=1e-6)


def test_the_benchmarks_have_their_textbook_forecasts_and_intervals():
    h, n = np.arange(1, 10), len(X)
    seasons, changes = (h - 1) // 4 + 1, np.diff(X)
    expected = {
        "naive": ({}, X[-1] + 0 * h, np.sqrt(np.mean(changes**2) * h)),
        "drift": ({"drift": True}, X[-1] + h * changes.mean(), changes.std(ddof=1) * np.sqrt(h * (1 + h / (n - 1)))),
        "seasonal": ({"period": 4}, X[-4:][(h - 1) % 4], np.sqrt(np.mean((X[4:] - X[:-4]) ** 2) * seasons)),
        "mean": ({"type": "mean"}, X.mean() + 0 * h, X.std(ddof=1) * np.sqrt(1 + 1 / n) + 0 * h),
    }
    for settings, forecast, sd in expected.values():
        made = mcsim.forecast({"type": "naive"} | settings, X, 9)
        np.testing.assert_allclose([made["forecast"], made["sd"]], [forecast, sd])


@pytest.mark.parametrize("target", ["level", "difference"])
def test_intervals_of_the_right_seasonal_model_cover(target):
    walk = {"type": "arima", "seasonal": {"period": 4, "d": 1}, "mean": 0.3}
    estimators = {
        "drift": {"type": "naive", "period": 4, "drift": True},
        "direct": {"type": "ar", "order": 1, "forecast": "direct", "seasonal_difference": 4},
        "empirical": {"type": "mean", "seasonal_difference": 4, "interval": "empirical"},
    }
    study = {"sample_sizes": 1_000, "horizons": [1, 6], "evaluation": {"target": target}, "replications": 100}
    results = run(dgps={"a": walk}, estimators=estimators, measures={"type": "coverage", "levels": 0.8}, **study)
    assert_within_error(results, "coverage", 0.8)


def test_a_value_out_of_range_fails_only_the_windows_that_hold_it():
    x = X.copy()
    x[24] = 0
    study = {"dgps": {"a": {"type": "observed", "data": x}}, "sample_sizes": 10, "horizons": 1, "measures": "forecast"}
    estimators, evaluation = {"e": {"type": "mean", "transform": "log"}}, {"origins": 40, "window": "rolling"}
    results = run(**study, estimators=estimators, evaluation=evaluation)
    (failure,) = results.failures.to_pylist()
    assert (failure["reason"], failure["count"]) == ("out of range for the transform", 10)
    assert values(results, at=35) == pytest.approx(np.exp(np.log(x[25:35]).mean()))


def test_what_a_wrapper_cannot_carry_is_said():
    study = {"dgps": {"a": {"type": "arima", "mean": 9}}, "evaluation": {"target": "difference"}}
    logs = {"e": {"type": "ar", "order": 1, "transform": "log"}}
    assert "are those of the level" in refused(**study, estimators=logs, measures="coverage")
    assert "under a `transform`" in refused(**study, estimators=logs, measures="limit_msfe")
    assert "does not grow with T" in refused(estimators={"e": INNER[0] | {"last": 20}}, measures="limit_msfe")
    population = {"e": {"type": "ar", "order": 1, "fit": "population", "seasonal_difference": 4}}
    assert "are not known" in refused(estimators=population)


def test_a_holdout_may_be_longer_than_last():
    estimator = {"type": "mean", "last": 10, "interval": "empirical", "holdout": 39}
    errors = np.sort([X[t] - X[t - 10 : t].mean() for t in range(len(X) - 39, len(X))])
    made = mcsim.forecast(estimator, X, 1, 0.9)
    np.testing.assert_allclose([made["lower"], made["upper"]], X[-10:].mean() + errors[[1, -2], None, None])


@pytest.mark.parametrize("trend", [False, True])
@pytest.mark.parametrize("correction", ["analytic", "bootstrap"])
def test_a_correction_removes_the_bias_of_a_var(correction, trend):
    lags = [[[0.5, 0.3], [0, 0.4]], [[0.1, 0], [0.1, 0.2]]]
    dgps = {"a": {"type": "var", "ar": lags, "covariance": [[1, -0.6], [-0.6, 1]]}}
    plain = {"type": "var", "order": 2, "trend": trend}
    estimators = {"plain": plain, "corrected": plain | {"bias_correction": correction, "draws": 16}}
    results = run(
        dgps=dgps, estimators=estimators, sample_sizes=100, horizons=1, measures="parameters", replications=4_000
    )
    largest = {}
    for name in estimators:
        own = [row for row in rows(results, estimator=name) if "_" in row["term"]]
        gaps = np.array([row["value"] for row in own]) - np.transpose(lags, (1, 0, 2)).ravel()
        largest[name] = np.abs(gaps / [row["mcse"] for row in own]).max()
    # The correction removes the bias of order 1/T. A part of order 1/T² remains, which is a fraction of it.
    assert largest["corrected"] < Z + largest["plain"] / 10 and largest["plain"] > 3 * Z


def test_rmse_and_crps_against_their_definitions():
    measures = ["msfe", "rmse", "crps", {"type": "crps", "scoring": "realized", "name": "realized"}]
    results = run(dgps={"a": "arima"}, estimators={"e": "oracle", "ar": INNER[0]}, measures=measures)
    np.testing.assert_allclose(values(results, "rmse") ** 2, values(results, "msfe"))
    np.testing.assert_allclose(values(results, "crps", estimator="e"), 1 / np.sqrt(np.pi))
    assert_within_error(results, "realized", values(results, "crps"))

    made, grid = mcsim.forecast("mean", X[:30]), np.linspace(-30, 40, 1_400_001)
    integral = np.trapezoid((norm.cdf(grid, made["forecast"], made["sd"]) - (grid >= X[30])) ** 2, grid)
    real = run(dgps={"a": {"type": "observed", "data": X}}, estimators={"e": "mean"}, horizons=1, measures="crps")
    assert values(real) == pytest.approx(integral, abs=1e-4)


@pytest.mark.parametrize("terms", [0, 1, 2])
def test_the_two_analytic_formulas_agree_on_one_series(terms):
    lags = np.array([0.6, -0.3, 0.2])
    by_pope = bias._popes_bias(lags[:, None, None], np.ones((1, 1, 1)), terms)
    np.testing.assert_allclose(by_pope.ravel(), bias._bias_matrix(3, terms) @ np.r_[1, -lags])


def test_a_transform_says_that_centring_does_not_reach_it():
    estimators = {"e": {"type": "ar", "order": 1, "transform": "log"}}
    centred, plain = (
        run(dgps={"a": {"type": "observed", "data": X, "centre": centre}}, estimators=estimators, measures="forecast")
        for centre in ("sample", "none")
    )
    np.testing.assert_allclose(values(centred), values(plain))
    assert ["`centre` has no effect" in warning for warning in centred.warnings] == [True]
    assert not plain.warnings
