"""Least squares stays accurate where some values are far larger than the shocks, or it counts a failure."""

from fractions import Fraction

import numpy as np
import pytest

import mcsim
from tests.support import rows, run

EXPLOSIVE = {"x": {"type": "arima", "ar": [1.1], "start": "zero"}}


def exact_forecast_and_sd(x, order, lead):
    """Solve the normal equations of a direct fit in fractions, which have no rounding error."""
    x = np.array([Fraction(value) for value in x])
    design = np.array([[1, *x[t - order + 1 : t + 1]] for t in range(order - 1, len(x))])
    regressors, targets = design[:-lead], x[order - 1 + lead :]
    system = np.column_stack([regressors.T @ regressors, regressors.T @ targets]) + Fraction(0)
    for i in range(order + 1):
        pivot_row = system[i] / system[i, i]
        system -= np.outer(system[:, i], pivot_row)
        system[i] = pivot_row
    residuals = targets - regressors @ system[:, -1]
    return float(design[-1] @ system[:, -1]), float(residuals @ residuals / len(residuals)) ** 0.5


@pytest.mark.parametrize("position", [0, 1, 2, 20, -5, -2, -1])
@pytest.mark.parametrize("order", [1, 2, 3])
def test_a_huge_value_anywhere_leaves_the_fit_accurate(order, position):
    x = np.random.default_rng(0).normal(size=40)
    x[position] = 1e9
    made = mcsim.forecast({"type": "ar", "order": order, "forecast": "direct"}, x, horizon=3, levels=[0.9])
    for lead in (1, 2, 3):
        forecast, sd = exact_forecast_and_sd(x, order, lead)
        assert made["sd"][lead - 1] == pytest.approx(sd, rel=1e-5)
        assert made["forecast"][lead - 1] == pytest.approx(forecast, rel=1e-5, abs=1e-5 * sd)


@pytest.mark.parametrize("window", ["fixed", "rolling", "expanding"])
@pytest.mark.parametrize("forecast", ["iterated", "direct"])
@pytest.mark.parametrize("order", [1, 3, {"criterion": "aic", "max": 3}])
def test_an_explosive_autoregression_equals_a_var_of_one_series(order, forecast, window):
    results = run(
        dgps=EXPLOSIVE,
        sample_sizes=[150, 240],
        horizons=[1, 3],
        replications=600,
        evaluation={"origins": 3, "window": window},
        estimators={name: {"type": name, "order": order, "forecast": forecast} for name in ("ar", "var")},
        measures=["msfe", "order_mean", "residual_variance", "coverage"],
    )
    for ours, other in zip(rows(results, estimator="ar"), rows(results, estimator="var"), strict=True):
        assert ours["failures"] == 0 and ours["value"] == pytest.approx(other["value"], rel=1e-5)


def test_the_residual_variance_of_an_explosive_series_is_that_of_its_shocks():
    estimators = {"ar": {"type": "ar", "order": 1}}
    (row,) = rows(
        run(dgps=EXPLOSIVE, sample_sizes=250, horizons=1, estimators=estimators, measures="residual_variance")
    )
    assert row["value"] == pytest.approx(247 / 249, abs=4 * row["mcse"]) and row["mcse"] < 0.02


@pytest.mark.filterwarnings("ignore::mcsim.RunWarning")
def test_cross_validation_fails_where_rounding_removes_a_candidate():
    estimator = {"type": "ar", "order": {"criterion": "cv", "max": 3}}
    study = {"dgps": EXPLOSIVE, "horizons": 1, "replications": 100, "estimators": {"cv": estimator}}
    short, long = rows(run(sample_sizes=[100, 250], measures="order_mean", **study))
    assert short["failures"] == 0 and long["failures"] > 90


@pytest.mark.parametrize("decimals", [4, 8, 12, 16])
@pytest.mark.parametrize("rule", [lambda t: t / 3 + 1, lambda t: 100 * 1.02**t, lambda t: np.sin(0.7 * t)])
def test_cross_validation_still_forecasts_an_exact_series_that_was_rounded(rule, decimals):
    x = rule(np.arange(61))
    made = mcsim.forecast({"type": "ar", "order": {"criterion": "cv", "max": 4}}, x[:60].round(decimals), horizon=1)
    assert made["forecast"][0] == pytest.approx(x[60], abs=1e-3)


def test_a_refit_does_not_hide_a_selection_that_rounding_has_spoilt():
    paths = mcsim.simulate({"type": "arima", "d": 1, "ar": [0.6]}, length=100, replications=5)
    paths += 1e8 * (np.arange(100) + 5)
    paths[:, 0] = 0
    for x in paths:
        made = [mcsim.forecast({"type": kind, "order": {"criterion": "bic", "max": 3}}, x, 1) for kind in ("ar", "var")]
        assert np.ravel(made[0]["order"]).tolist() == np.ravel(made[1]["order"]).tolist()


@pytest.mark.filterwarnings("ignore::mcsim.RunWarning")
def test_error_correction_fails_where_a_correlation_is_one_up_to_rounding():
    results = run(
        dgps={"x": {"type": "var", "ar": [[[0.5, 0.5], [0, 1.1]]], "start": "zero"}},
        sample_sizes=[100, 250],
        horizons=1,
        replications=100,
        evaluation={"series": "x1"},
        estimators={"vecm": {"type": "vecm", "rank": 1}},
        statistics={"trace": {"type": "johansen"}},
        measures=["msfe", "statistic_mean"],
    )
    assert [row["failures"] for row in rows(results, sample_size=100)] == [0, 0]
    assert [row["failures"] for row in rows(results, sample_size=250)] == [100, 100]


@pytest.mark.filterwarnings("ignore::mcsim.RunWarning")
def test_the_paths_just_below_an_overflow_are_still_fitted_well():
    estimators = {"ar": {"type": "ar", "order": {"criterion": "bic", "max": 3}}, "var": {"type": "var", "order": 1}}
    study = {"dgps": EXPLOSIVE, "sample_sizes": 295, "horizons": 1, "replications": 1000}
    for row in rows(run(estimators=estimators, measures="residual_variance", **study)):
        assert 0 < row["failures"] < 900 and row["value"] == pytest.approx(292 / 294, abs=4 * row["mcse"])
        assert row["mcse"] < 0.01
