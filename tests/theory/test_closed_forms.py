import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from statsmodels.tsa.arima_process import arma2ma, arma_acovf

from mcsim.theory import processes
from tests.support import assert_within_error, refused, run, values

ARMA = {"a": {"type": "arima", "ar": [0.8], "ma": [0.4, 0.8]}}
COEFFICIENTS = st.lists(st.integers(-12, 12).map(lambda k: k / 10.3), max_size=4)


def both(**settings):
    return {name: {"type": "ar", "forecast": name, "intercept": False} | settings for name in ("iterated", "direct")}


@given(COEFFICIENTS, COEFFICIENTS)
def test_stationarity_and_autocovariances_agree_with_roots_and_statsmodels(ar, ma):
    ar, ma = np.array(ar), np.array(ma)
    largest = np.abs(np.roots(np.r_[1, -ar])).max(initial=0)
    if abs(largest - 1) > 1e-6:
        assert processes.is_stationary(ar) == (largest < 1)
    if largest < 0.999:
        theirs = arma_acovf(np.r_[1, -ar], np.r_[1, ma], 8, sigma2=4)
        np.testing.assert_allclose(processes.arma_autocovariances(ar, ma, 2, 8), theirs, atol=1e-8)


def test_ar1_asymptotic_msfe_is_yamamotos():
    h, phi = np.arange(1, 6), 0.9
    results = run(
        dgps={"a": {"type": "arima", "ar": [phi]}},
        estimators=both(order=1),
        horizons="1..5",
        measures=["asymptotic_msfe", "optimal_coefficients", "smallest_root"],
    )
    limit = (1 - phi ** (2 * h)) / (1 - phi**2)
    np.testing.assert_allclose(
        values(results, "asymptotic_msfe", estimator="iterated"), limit + h**2 * phi ** (2 * h - 2) / 30
    )
    bartlett = (1 + phi**2) * (1 - phi ** (2 * h)) / (1 - phi**2) - 2 * h * phi ** (2 * h)
    np.testing.assert_allclose(
        values(results, "asymptotic_msfe", estimator="direct"), limit + bartlett / (1 - phi**2) / 30
    )
    np.testing.assert_allclose(values(results, "optimal_coefficients", estimator="direct"), phi**h)
    np.testing.assert_allclose(values(results, "smallest_root"), 1 / phi)


def test_best_orders_and_their_msfe_agree_with_a_separate_numpy_implementation():
    estimators = both(order={"criterion": "aic", "max": 15})
    measures = ["best_order", {"type": "asymptotic_msfe", "order": "best", "formula": "textbook"}]
    results = run(dgps=ARMA, estimators=estimators, sample_sizes=100, horizons="1..4", measures=measures)
    assert values(results, "best_order", estimator="direct").tolist() == [8, 9, 4, 2]
    expected = [1.141, 2.782, 6.205, 8.397, 1.141, 2.774, 6.084, 8.175]
    np.testing.assert_allclose(values(results, "asymptotic_msfe"), expected, atol=5e-4)


@pytest.mark.parametrize(("d", "target"), [(0, "level"), (0, "difference"), (1, "level")])
def test_the_asymptotic_msfe_is_what_a_long_simulation_finds(d, target):
    results = run(
        dgps={"a": {"type": "arima", "ar": [0.5], "d": d, "mean": 1}},
        estimators=both(order=2, intercept=True, difference=d),
        sample_sizes=2000,
        horizons=[1, 3],
        evaluation={"sample": "independent", "target": target},
        measures=["msfe", "limit_msfe", "asymptotic_msfe"],
        replications=3000,
    )
    assert_within_error(results, "msfe", values(results, "asymptotic_msfe"))
    assert np.all(
        values(results, "asymptotic_msfe") - values(results, "limit_msfe") > 10 * values(results, "msfe", "mcse")
    )


def test_the_minimum_msfe_uses_the_invertible_form():
    dgps = ARMA | {"flipped": {"type": "arima", "ma": [2]}, "level": {"type": "holt", "irregular_sd": 1, "level_sd": 1}}
    results = run(dgps=dgps, horizons="1..3", measures="minimum_msfe")
    np.testing.assert_allclose(values(results, dgp="a"), np.cumsum(arma2ma([1, -0.8], [1, 0.4, 0.8], 3) ** 2))
    np.testing.assert_allclose(values(results, dgp="flipped"), [4, 5, 5])
    np.testing.assert_allclose(values(results, dgp="level"), (3 + np.sqrt(5)) / 2 + np.arange(3))


def test_the_excess_bound_is_bhansalis_closed_form_for_an_ma1():
    beta, k = 0.8, np.arange(1, 31)
    estimators = both(order={"criterion": "shibata", "max": 30})
    results = run(
        dgps={"a": {"type": "arima", "ma": [-beta]}},
        estimators=estimators,
        sample_sizes=500,
        measures=["excess_bound", "efficiency", "msfe"],
        evaluation={"sample": "independent"},
    )
    one_step = (beta ** (2 * k + 2) * (1 - beta**2) / (1 - beta ** (2 * k + 2)) + k / 470).min()
    bounds = values(results, "excess_bound", estimator="direct")
    np.testing.assert_allclose(bounds, [one_step, (1 + beta**2) / 469])
    excess = values(results, "msfe", estimator="direct") - [1, 1 + beta**2]
    np.testing.assert_allclose(values(results, "efficiency", estimator="direct"), bounds / excess)


def test_smoothings_limit_and_best_alpha_are_coxs():
    results = run(
        dgps={"a": {"type": "arima", "ar": [0.8]}},
        estimators={"ses": {"type": "smoothing", "alpha": 0.4}},
        sample_sizes=100,
        measures=["limit_msfe", "best_alpha", "msfe"],
        replications=10_000,
    )
    assert_within_error(results, "msfe", values(results, "limit_msfe"))
    assert values(results, "best_alpha", horizon=1) == pytest.approx((3 * 0.8 - 1) / (2 * 0.8))


@pytest.mark.parametrize(
    ("measure", "extra"),
    [
        ("limit_msfe", {"given": 3}),
        ("limit_msfe", {"outliers": {"size": 5, "at": "origin"}}),
        ("asymptotic_msfe", {"outliers": {"size": 5, "probability": 0.1}}),
        ("asymptotic_msfe", {"innovations": {"type": "garch", "alpha": 0.3, "beta": 0.3}}),
    ],
)
def test_theory_is_not_offered_where_it_does_not_hold(measure, extra):
    assert "applies to nothing" in refused(dgps={"a": ARMA["a"] | extra}, measures=measure)


def test_a_long_season_is_seen_whole_or_gives_null():
    dgps = {"a": {"type": "arima", "seasonal": {"period": 365, "ma": [0.8]}}}
    results = run(
        dgps=dgps,
        estimators={"e": {"type": "ar", "order": 0}},
        horizons=1,
        measures=["asymptotic_msfe", "minimum_msfe"],
    )
    assert values(results, "asymptotic_msfe") == pytest.approx(1.64 + 1.8**2 / 30)
    assert np.isnan(values(results, "minimum_msfe"))
