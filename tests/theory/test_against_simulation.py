"""Every closed form, crossed with processes and fits, against what a long simulation finds."""

import numpy as np
import pytest
from scipy.linalg import toeplitz
from scipy.signal import lfilter
from statsmodels.tsa.arima_process import arma_acovf

from mcsim.measures import MEASURES
from tests.support import Z, assert_within_error, refused, rows, run, values

PROCESSES = {
    "right": {"type": "arima", "ar": [0.6], "mean": 2},
    "cycle": {"type": "arima", "ar": [1.6, -0.8]},  # its best two-step filter is not stationary
    "skewed arma": {"type": "arima", "ar": [0.5], "ma": [0.7], "innovations": {"type": "skewed", "skewness": 1}},
    "noisy": {"type": "state_space", "transition": 0.8, "loading": 1, "observation": 1, "noise_sd": 1.5},
}
FITS = {
    f"{fit} {forecast} {order}": {"type": "ar", "fit": fit, "forecast": forecast, "order": order}
    for fit in ("ols", "yule_walker", "burg", "qml")
    for forecast in ("iterated", "direct")
    for order in (1, 2)
}
INDEPENDENT = {"sample": "independent"}
# Each closed form, and the simulated measure that it is checked against below.
CHECKED_BY = {
    "asymptotic_msfe": "msfe",
    "limit_msfe": "msfe",
    "optimal_coefficients": "coefficients",
    "smallest_root": "coefficients",
    "minimum_msfe": "msfe",
    "autocovariance": "residual_variance",
    "best_order": "msfe",
    "excess_bound": "msfe",
    "excess_bound_order": "msfe",
    "best_alpha": "parameters",
}


def test_no_closed_form_escapes_these_checks():
    assert {name for name, measure in MEASURES.items() if measure.closed_form} == set(CHECKED_BY)


@pytest.mark.parametrize("name", PROCESSES)
@pytest.mark.parametrize(("difference", "target"), [(0, "level"), (0, "difference"), (1, "level")])
def test_the_limit_and_its_first_order_term_are_right_for_every_fit(name, difference, target):
    size = 1_500
    results = run(
        dgps={name: PROCESSES[name]},
        estimators={key: fit | {"difference": difference} for key, fit in FITS.items()},
        sample_sizes=size,
        horizons=[2, 4],
        evaluation=INDEPENDENT | {"target": target},
        measures=["msfe", "limit_msfe", "asymptotic_msfe"],
        replications=10_000,
    )
    msfe, limit, asymptotic = (values(results, key) for key in ("msfe", "limit_msfe", "asymptotic_msfe"))
    known = ~np.isnan(asymptotic)
    # What the expansion leaves out is O(1/T²); its constant is large where the roots are near 1.
    allowed = Z * values(results, "msfe", "mcse") + 1_000 * limit / size**2
    assert np.all(np.abs(msfe - asymptotic)[known] < allowed[known])
    assert np.all(np.abs(msfe / limit - 1) < 30 / size)
    unknown = {row["estimator"] for row in rows(results, "asymptotic_msfe") if row["value"] is None}
    assert unknown <= {"qml direct 2"}
    assert known.all() or "edge of the stationary region" in "".join(results.warnings)


def test_the_bias_of_a_misspecified_iterated_filter_counts():
    estimators = {key: FITS[f"{key} iterated 1"] for key in ("ols", "yule_walker", "burg", "qml")}
    results = run(
        dgps={"a": {"type": "arima", "ar": [1.2, -0.5]}},
        estimators=estimators,
        sample_sizes=1_000,
        horizons=4,
        evaluation=INDEPENDENT,
        measures=["msfe", "asymptotic_msfe", {"type": "asymptotic_msfe", "formula": "textbook", "name": "textbook"}],
        replications=100_000,
    )
    assert_within_error(results, "msfe", values(results, "asymptotic_msfe"))
    assert np.all(values(results, "textbook") - values(results, "msfe") > 2 * Z * values(results, "msfe", "mcse"))


@pytest.mark.parametrize("name", PROCESSES)
def test_the_other_closed_forms_are_what_a_long_sample_gives(name):
    size, selected = 10_000, {"type": "ar", "order": {"criterion": "aic", "max": 2}}
    estimators = FITS | {"selected": selected, "long": {"type": "ar", "order": 20}, "none": {"type": "ar", "order": 0}}
    results = run(
        dgps={name: PROCESSES[name]},
        estimators=estimators,
        sample_sizes=size,
        horizons=2,
        evaluation=INDEPENDENT,
        measures=sorted({*CHECKED_BY, *CHECKED_BY.values()} - {"best_alpha", "parameters"}),
        replications=200,
    )
    assert_within_error(results, "coefficients", values(results, "optimal_coefficients"), 10 / size)
    np.testing.assert_allclose(values(results, "msfe"), values(results, "limit_msfe"), rtol=50 / size)
    np.testing.assert_allclose(values(results, "msfe", estimator="long"), values(results, "minimum_msfe"), 50 / size)
    variance = values(results, "autocovariance", at=0)
    assert_within_error(results, "residual_variance", variance, 5 * variance / size, estimator="none")
    for key in FITS:
        weights = values(results, "coefficients", estimator=key)[1:]
        root = np.abs(np.roots([*-weights[::-1], 0, 1])).min()
        assert values(results, "smallest_root", estimator=key) == pytest.approx(root, rel=0.02)
        excess = values(results, "msfe", estimator=key) - values(results, "minimum_msfe")
        noise = values(results, "msfe", "mcse", estimator=key)
        own_cost = values(results, "minimum_msfe") * FITS[key]["order"] / size  # the bound takes it as given
        assert values(results, "excess_bound", estimator=key) < excess + own_cost + Z * noise
        assert values(results, "excess_bound_order", estimator=key) <= FITS[key]["order"]


def test_the_best_order_and_the_best_alpha_are_best_in_simulation():
    estimators = {
        "fixed": {"type": "ar", "order": "$p"},
        "selected": {"type": "ar", "order": {"criterion": "aic", "max": 8}},
        "smoothing": "smoothing",
    }
    results = run(
        factors={"p": "0..8"},
        dgps={"a": PROCESSES["noisy"]},
        estimators=estimators,
        sample_sizes=1_000,
        horizons=1,
        evaluation=INDEPENDENT,
        measures=["msfe", "best_order", "best_alpha", "parameters"],
        replications=4_000,
    )
    assert values(results, "best_order", estimator="selected") == values(results, "msfe", estimator="fixed").argmin()
    assert_within_error(results, "parameters", values(results, "best_alpha"), 2 / 1_000, estimator="smoothing")


def test_direct_qml_tends_to_the_best_stationary_filter():
    estimators = {"e": FITS["qml direct 2"]}
    results = run(dgps={"a": PROCESSES["cycle"]}, estimators=estimators, horizons=2, measures="limit_msfe")
    gamma = toeplitz(arma_acovf([1, -1.6, 0.8], [1], 4))
    b = np.linspace(-1, 1, 200_001)
    # 1 − az² − bz³ is stationary between a = b² − 1 and a = 1 − |b|.
    errors = np.hstack([[1 + 0 * b, 0 * b, -a, -b] for a in (b**2 - 1, 1 - np.abs(b))])
    assert values(results) == pytest.approx(np.einsum("ik,ij,jk->k", errors, gamma, errors).min(), rel=1e-5)


def test_selection_has_one_limit_and_no_first_order_term():
    estimators = {"aic": {"type": "ar", "order": {"criterion": "aic", "max": 6}}}
    results = run(
        dgps={"a": {"type": "arima", "ma": [0.8]}},
        estimators=estimators,
        sample_sizes=[40, 400],
        horizons=1,
        measures=["limit_msfe", "asymptotic_msfe"],
    )
    np.testing.assert_allclose(values(results, "limit_msfe"), (1 - 0.8**16) / (1 - 0.8**14))
    assert np.isnan(values(results, "asymptotic_msfe")).all() and "`order: best`" in results.warnings[0]


def test_a_zero_start_or_a_continued_sample_is_not_passed_over():
    cold = {"type": "arima", "ar": [1.2, -0.5], "start": "zero"}
    results = run(dgps={"cold": cold, "warm": cold | {"burn_in": 50}}, measures=["msfe", "asymptotic_msfe"])
    assert np.isnan(values(results, "asymptotic_msfe")).tolist() == [False, True, False, False]
    assert "sample: independent" in results.warnings[0] and "zero start" in results.warnings[1]
    assert not run(measures=["msfe", "asymptotic_msfe"]).warnings


def test_the_minimum_msfe_is_the_sum_of_squared_weights_at_long_horizons():
    impulse = np.eye(1, 300)[0]
    fractional = np.cumprod(np.r_[1, (np.arange(299) + 1.3) / np.arange(1, 300)])
    cases = {
        "trend": ({"type": "arima", "ar": [0.98], "trend": {"slope": 1}}, lfilter([1], [1, -0.98], impulse)),
        "cancelled": ({"type": "arima", "d": 1, "ar": 0.9, "ma": -1, "mean": 1}, lfilter([1], [1, -0.9], impulse)),
        "holt": ({"type": "holt", "irregular_sd": 2, "slope": 1}, 2 * impulse),
        "long": ({"type": "arfima", "d": 1.3, "ma": [0.5]}, lfilter([1, 0.5], [1], fractional)),
    }
    results = run(dgps={key: dgp for key, (dgp, _) in cases.items()}, horizons=[1, 300], measures="minimum_msfe")
    for key, (_, psi) in cases.items():
        np.testing.assert_allclose(values(results, dgp=key), np.cumsum(psi**2)[[0, -1]], rtol=1e-6)


def test_a_true_intercept_that_does_not_exist_is_null():
    dgps = {
        "trend": {"type": "arima", "ar": [0.4], "trend": {"slope": 0.2}},
        "long": {"type": "arfima", "d": 0.4, "mean": 1},
        "drift": {"type": "arima", "d": 1, "ar": [-0.6], "trend": {"slope": 0.2}},
    }
    results = run(dgps=dgps, horizons=1, measures=["coefficients", "coefficient_bias"])
    truth = values(results, "coefficients") - values(results, "coefficient_bias")
    np.testing.assert_allclose(truth, [np.nan, 0.4, np.nan, 0.4, 0.32, 0.4])
    assert "no true intercept" in results.warnings[0]


def test_a_measure_that_does_not_apply_says_why_once():
    broken = {"type": "arima", "breaks": {"at": 0.5, "mean": 1}}
    assert "with breaks" in refused(dgps={"a": broken}, measures="coefficient_bias")
    estimators = {"ar": FITS["ols iterated 1"], "smoothing": "smoothing"}
    (warning,) = run(estimators=estimators, sample_sizes=[30, 40], measures=["msfe", "coverage"]).warnings
    assert warning == "coverage is left out, because the estimator gives no intervals:\n  smoothing on ar1"
    walk, fit = {"a": {"type": "arima", "d": 1}}, {"e": FITS["yule_walker iterated 2"]}
    assert "under a unit root" in refused(dgps=walk, estimators=fit, measures="msfe_decomposition")
