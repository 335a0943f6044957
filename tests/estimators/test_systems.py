"""VARs and VECMs against statsmodels, against `ar`, and against what is known of the process."""

from dataclasses import replace

import numpy as np
import pytest
import statsmodels.api as sm
from statsmodels.tsa.api import VAR
from statsmodels.tsa.vector_ar.vecm import VECM

import mcsim
from mcsim.dgps.setting import Output
from tests.support import assert_within_error, estimator, macro, named, observed, refused, rows, run, sample_of, values

MACRO = macro()
GROWTH = np.diff(MACRO, axis=0)
AR = np.array([[0.5, 0.2], [0, 0.8]])
SYSTEM = {"type": "var", "series": ["y", "x"], "ar": [AR], "covariance": [[1, 0.5], [0.5, 1]], "intercept": [1, 0]}


def forecasts(table, leads=4, type="var", **settings):
    """One for each series."""
    sample = sample_of(table.T[:, :, None], leads, named(table.shape[1]), tails=(0.05,))
    samples = [replace(sample, setting=replace(sample.setting, series=k)) for k in range(table.shape[1])]
    return [estimator(type, **settings).forecast_of(one) for one in samples]


def levels(made):
    return np.array([one.levels[0, :, 0] for one in made]).T


def reaches(made):
    return np.array([one.intervals((0.05,)).upper[0, :, 0, 0] for one in made]).T


@pytest.mark.parametrize("table", [MACRO, GROWTH], ids=["levels", "growth"])
@pytest.mark.parametrize("theirs, ours", [("n", {"intercept": False}), ("c", {}), ("ct", {"trend": True})])
def test_coefficients_forecasts_and_intervals_are_statsmodels(table, theirs, ours):
    fitted, made = VAR(table).fit(3, trend=theirs), forecasts(table, order=3, divisor="freedom", **ours)
    np.testing.assert_allclose(
        np.array([one.estimates[Output.PARAMETERS][0, 0, :, 0] for one in made]).T, fitted.params, 1e-6
    )
    point, _, upper = fitted.forecast_interval(table[-3:], 4, alpha=0.1)
    np.testing.assert_allclose(levels(made), point, rtol=1e-8)
    np.testing.assert_allclose(reaches(made), upper - point, rtol=1e-7)


@pytest.mark.parametrize("criterion, theirs", [("aic", "aic"), ("bic", "bic"), ("hq", "hqic"), ("fpe", "fpe")])
@pytest.mark.parametrize("table", [MACRO, GROWTH, MACRO[:90], GROWTH[100:, 1:]], ids=range(4))
def test_selected_orders_are_statsmodels(criterion, theirs, table):
    fitted, made = VAR(table).fit(8, ic=theirs), forecasts(table, order={"criterion": criterion, "max": 8})
    assert made[0].estimates[Output.ORDERS][0, 0, 0, 0] == fitted.k_ar
    np.testing.assert_allclose(levels(made), fitted.forecast(table[-8:], 4), rtol=1e-8)


@pytest.mark.parametrize("ours, theirs", [("none", "n"), ("constant", "co"), ("restricted_constant", "ci")])
@pytest.mark.parametrize("rank, order", [(1, 1), (1, 3), (2, 2)])
def test_vecm_forecasts_and_intervals_are_statsmodels(ours, theirs, rank, order):
    fitted = VECM(MACRO, k_ar_diff=order - 1, coint_rank=rank, deterministic=theirs).fit()
    point, _, upper = fitted.predict(4, alpha=0.1)
    made = forecasts(MACRO, type="vecm", rank=rank, order=order, deterministic=ours)
    np.testing.assert_allclose(levels(made), point, rtol=1e-8)
    np.testing.assert_allclose(reaches(made), upper - point, rtol=1e-6)


@pytest.mark.parametrize("fit", ["johansen", "engle_granger"])
def test_the_extreme_ranks_are_vars(fit):
    for rank, var in ((0, {"order": 1, "difference": 1}), (3, {"order": 2})):
        ours, same = forecasts(MACRO, type="vecm", rank=rank, order=2, fit=fit), forecasts(MACRO, **var)
        np.testing.assert_allclose([levels(ours), reaches(ours)], [levels(same), reaches(same)], rtol=1e-8)


def test_engle_and_grangers_two_steps():
    gap = sm.OLS(MACRO[:, 0], sm.add_constant(MACRO[:, 1:])).fit().resid
    for deterministic, constant in (("constant", [np.ones(len(GROWTH))]), ("restricted_constant", [])):
        design = np.column_stack([gap[1:], GROWTH, *constant])
        step = design[-1] @ np.linalg.lstsq(design[:-1], GROWTH[1:])[0]
        made = forecasts(MACRO, 1, "vecm", rank=1, order=2, fit="engle_granger", deterministic=deterministic)
        np.testing.assert_allclose(levels(made)[0], MACRO[-1] + step, rtol=1e-10)


def test_a_direct_forecast_from_other_series_is_a_predictive_regression():
    made = forecasts(GROWTH, 3, order=1, forecast="direct", using="c")
    fitted = sm.OLS(GROWTH[3:, 0], sm.add_constant(GROWTH[:-3, 2])).fit()
    np.testing.assert_allclose(made[0].estimates[Output.PARAMETERS][0, 2, :, 0], fitted.params)
    assert levels(made)[2, 0] == pytest.approx(fitted.params @ [1, GROWTH[-1, 2]])


@pytest.mark.parametrize(
    "settings",
    [
        {"order": 0},
        {"order": 2, "difference": 1, "intercept": False},
        {"order": 2, "difference": 2, "forecast": "direct"},
        {"order": {"criterion": "aicc", "max": 4}, "forecast": "direct"},
        {"order": {"criterion": "aic", "min": 1, "max": 4, "refit": False}},
        {"order": 1, "trend": True, "difference": 1},
        {"order": 2, "trend": True, "forecast": "direct"},
        {"order": 2, "interval": "bootstrap", "draws": 39, "trend": True},
        {"order": 1, "interval": "empirical", "last": 45},
    ],
)
@pytest.mark.parametrize(
    "evaluation", [{"origins": 3, "sample": "independent"}, {"origins": 3, "window": "rolling", "target": "difference"}]
)
def test_a_var_of_one_series_gives_the_numbers_of_ar(settings, evaluation):
    results = run(
        dgps={"a": {"type": "arima", "ar": 0.6, "d": 1, "mean": 0.3}},
        estimators={kind: {"type": kind} | settings for kind in ("ar", "var")},
        measures=["msfe", "bias", "coverage", "interval_width", "order_mean", "residual_variance"],
        evaluation=evaluation,
        sample_sizes=50,
        horizons=[1, 3],
        replications=100,
    )
    np.testing.assert_allclose(values(results, estimator="var"), values(results, estimator="ar"), rtol=1e-7)


def test_a_real_system_is_backtested_series_by_series():
    study = {"dgps": {"us": observed(GROWTH)}, "estimators": {"var": {"type": "var", "order": 2}}, "horizons": 2}
    results = run(**study, sample_sizes=190, evaluation={"origins": "all", "window": "expanding"}, measures="msfe")
    errors = [GROWTH[t + 1] - VAR(GROWTH[:t]).fit(2).forecast(GROWTH[:t], 2)[1] for t in range(190, len(GROWTH) - 1)]
    np.testing.assert_allclose(values(results), np.mean(np.square(errors), axis=0))


@pytest.mark.parametrize(
    "dgp",
    [
        SYSTEM | {"ma": [[[0.3, 0], [0.9, -0.4]]], "breaks": {"at": 31, "ar": [AR.T, -AR / 4], "intercept": 2}},
        SYSTEM | {"innovations": {"type": "garch", "alpha": 0.1, "beta": 0.6}},
        {"type": "vecm", "alpha": [-0.3, 0.1], "beta": [1, -1], "gamma": [AR / 2], "burn_in": 5},
        {"type": "state_space", "transition": 0.7, "loading": 1, "observation": [[1], [2]], "noise_sd": [1, 0.5]},
    ],
)
@pytest.mark.parametrize("evaluation", [{"target": "difference", "origins": 2}, {"sample": "independent"}])
def test_exact_and_realized_scoring_agree(dgp, evaluation):
    estimators = {"own": {"type": "ar", "order": 1}, "var": {"type": "var", "order": 1}, "oracle": "oracle"}
    measures = [{"type": "msfe", "scoring": kind, "name": kind} for kind in ("exact", "realized")]
    results = run(dgps={"s": dgp}, estimators=estimators, measures=measures, evaluation=evaluation, replications=8_000)
    assert_within_error(results, "realized", values(results, "exact"), values(results, "exact", "mcse"))


def test_the_oracle_has_the_msfe_of_the_moving_average_form():
    results = run(dgps={"s": SYSTEM}, estimators={"oracle": "oracle"}, measures=["msfe", "coverage"])
    covariance = np.array(SYSTEM["covariance"])
    expected = np.array([np.diag(covariance), np.diag(covariance + AR @ covariance @ AR.T)]).T
    np.testing.assert_allclose(values(results, "msfe"), expected.ravel())
    np.testing.assert_allclose(values(results, "coverage"), 0.95)


def test_bootstrap_intervals_of_a_system_tend_to_the_normal_ones():
    kinds = {kind: {"type": "var", "order": 1, "interval": kind} for kind in ("plug_in", "bootstrap")}
    results = run(dgps={"s": SYSTEM}, estimators=kinds, measures="coverage", sample_sizes=1_500, replications=32)
    assert_within_error(results, "coverage", 0.95)


@mcsim.dgp
def lagging(shocks):
    return np.column_stack([shocks[:, 0] + np.r_[0, shocks[:-1, 1]], shocks[:, 1]])


@mcsim.estimator
def from_the_other(system, horizon):
    return np.r_[system[-1, 1], np.zeros(horizon - 1)]


def test_plug_ins_make_and_forecast_systems():
    study = {"dgps": {"s": {"type": "lagging", "series": ["y", "x"]}}, "estimators": {"e": "from_the_other"}}
    results = run(**study, plugins=[lagging, from_the_other], evaluation={"series": "y"})
    assert_within_error(results, "msfe", [1, 2], series="y")


def test_parameters_are_named_by_series_and_lag():
    results = run(
        dgps={"s": SYSTEM}, estimators={"v": {"type": "var", "order": 1}}, measures="parameters", sample_sizes=5_000
    )
    found = {row["term"]: row["value"] for row in rows(results, series="y", horizon=1)}
    assert found == pytest.approx({"intercept": 1, "y_1": 0.5, "x_1": 0.2}, abs=0.01)


@pytest.mark.parametrize(
    "entry, cause",
    [
        ({"type": "var", "order": 10}, "order 10 of 2 series needs a sample size of at least 32, not 30"),
        ({"type": "var", "order": 1, "using": "z"}, "the process has no series 'z'"),
        ({"type": "var", "order": {"criterion": "cv", "max": 2}}, "cross-validation is only for"),
        ({"type": "vecm", "rank": 3}, "is above the number of series, 2"),
        ({"type": "vecm", "rank": 1, "using": "x"}, "lacks a series that is scored"),
    ],
)
def test_impossible_models_are_refused(entry, cause):
    assert cause in refused(dgps={"s": SYSTEM}, estimators={"e": entry})
