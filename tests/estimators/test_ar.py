"""Autoregressions against statsmodels, or a dense computation where it has no equivalent."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import solve_toeplitz, toeplitz
from scipy.optimize import minimize
from statsmodels.regression.linear_model import burg, yule_walker
from statsmodels.sandbox.regression.gmm import IV2SLS
from statsmodels.tsa.ar_model import AutoReg, ar_select_order
from statsmodels.tsa.arima.model import ARIMA
from statsmodels.tsa.arima_process import arma_acovf

from mcsim.estimators import ar_fits
from tests.support import assert_within_error, draw, fit, process, run, values

X = draw(80, 20, ar=[0.6, 0.2], ma=[0.5], mean=2)


def regression(x, order, lead, intercept, first=None):
    """The design and target of x[t + lead] on x[t], …, from origin `first` on."""
    origins = np.arange(order - 1 if first is None else first, len(x) - lead)
    design = np.column_stack([np.ones(len(origins)), *(x[origins - j] for j in range(order))])
    return design[:, 1 - intercept :], x[origins + lead]


def dense_ols(x, order, lead, intercept, first=None):
    design, target = regression(x, order, lead, intercept, first)
    q, r = np.linalg.qr(design)
    beta = np.linalg.solve(r, q.T @ target)
    return np.r_[[0.0] * (1 - intercept), beta], np.mean((target - design @ beta) ** 2)


def dense_yule_walker(x, order, lead, intercept):
    z = x - intercept * x.mean()
    gamma = np.correlate(z, z, "full")[len(z) - 1 :] / len(z)
    weights = np.linalg.solve(toeplitz(gamma[:order]), gamma[lead : lead + order]) if order else np.zeros(0)
    return np.r_[intercept * x.mean() * (1 - weights.sum()), weights], gamma[0] - weights @ gamma[lead : lead + order]


def test_iterated_ols_is_statsmodels_autoreg():
    fitted, forecasts = fit(X, 5, order=3)
    for i, x in enumerate(X.T):
        theirs = AutoReg(x, 3).fit()
        np.testing.assert_allclose(fitted.rules[0, :, i], theirs.params)
        np.testing.assert_allclose(fitted.residual_variance[0, i], theirs.sigma2)
        np.testing.assert_allclose(forecasts[:, i], theirs.forecast(5))
        sd = fitted.sd[:, i]
        np.testing.assert_allclose(sd, theirs.get_prediction(80, 84).se_mean)


@given(
    st.integers(0, 6), st.integers(1, 5), st.booleans(), st.integers(20, 80), st.sampled_from(["ols", "yule_walker"])
)
def test_direct_fits_are_the_dense_solutions(order, leads, intercept, size, method):
    x = X[:size, 3]
    fitted, _ = fit(x, leads, order=order, forecast="direct", intercept=intercept, fit=method)
    for h in range(leads):
        rule, variance = {"ols": dense_ols, "yule_walker": dense_yule_walker}[method](x, order, h + 1, intercept)
        np.testing.assert_allclose(fitted.rules[h, :, 0], rule, atol=1e-8)
        np.testing.assert_allclose(fitted.residual_variance[h, 0], variance)


def test_yule_walker_and_burg_are_statsmodels():
    walker, burgs = fit(X, order=4, fit="yule_walker")[0], fit(X, order=4, fit="burg")[0]
    for i, x in enumerate(X.T):
        weights, sd = yule_walker(x, 4, method="mle", result_object=False)
        np.testing.assert_allclose(walker.rules[0, 1:, i], weights)
        np.testing.assert_allclose(walker.residual_variance[0, i], sd**2)
        np.testing.assert_allclose(burgs.rules[0, 1:, i], burg(x, 4)[0])


def test_direct_burg_projects_the_autocovariances_of_a_longer_burg_fit():
    gamma = arma_acovf(np.r_[1, -burg(X[:, 0], 4)[0]], [1], 5)
    fitted, _ = fit(X, 3, order=2, fit="burg", forecast="direct")
    np.testing.assert_allclose(fitted.rules[2, 1:, 0], solve_toeplitz(gamma[:2], gamma[3:]))


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(("lead", "intercept"), [(1, True), (1, False), (3, True)])
def test_qml_reaches_statsmodels_exact_likelihood(lead, intercept):
    fitted, _ = fit(X, lead, order=2, fit="qml", forecast="direct", intercept=intercept)
    assert not fitted.status.any()
    for i, x in enumerate(X.T[:5]):
        model = ARIMA(
            x, order=([lead, lead + 1], 0, 0), trend="c" if intercept else "n", enforce_stationarity=lead == 1
        )
        model.enforce_stationarity = True
        model.initialize_default()
        constant, *weights = fitted.rules[-1, :, i]
        ours = np.r_[[constant / (1 - sum(weights))] * intercept, weights, fitted.residual_variance[-1, i]]
        climbed = minimize(lambda params, model=model: -model.loglike(params), ours * 0.99, method="Nelder-Mead")
        assert model.loglike(ours) >= -climbed.fun - 1e-7
        np.testing.assert_allclose(ours, climbed.x, atol=2e-3)


def test_qml_stays_stationary_where_least_squares_does_not():
    x = draw(60, 48, ar=[1.5, -0.7])

    def largest_roots(method):
        rules = fit(x, 2, order=2, fit=method, forecast="direct", intercept=False)[0].rules[1, 1:, :48]
        return np.array([np.abs(np.roots([1, 0, *-weights])).max() for weights in rules.T])

    assert largest_roots("ols").max() > 1 > largest_roots("qml").max()


@pytest.mark.parametrize(("ours", "theirs"), [("aic", "aic"), ("bic", "bic"), ("hq", "hqic")])
def test_selected_orders_are_statsmodels(ours, theirs):
    orders = fit(X, order={"criterion": ours, "max": 8})[0].orders[0, 0, :20]
    assert orders.tolist() == [len(ar_select_order(x, 8, ic=theirs).ar_lags or []) for x in X.T]


CRITERIA = {
    "aic": lambda v, k, n: n * np.log(v) + 2 * k,
    "aicc": lambda v, k, n: n * np.log(v) + 2 * (k + 1) * n / (n - k - 2),
    "bic": lambda v, k, n: n * np.log(v) + k * np.log(n),
    "hq": lambda v, k, n: n * np.log(v) + 2 * k * np.log(np.log(n)),
    "fpe": lambda v, k, n: v * (n + k) / (n - k),
    "shibata": lambda v, k, n: v * (n + 2 * k),
}


@pytest.mark.parametrize("criterion", CRITERIA)
@pytest.mark.parametrize(
    ("selector", "refit"), [("ols", True), ("ols", False), ("yule_walker", True), ("yule_walker", False)]
)
@pytest.mark.parametrize("intercept", [True, False])
def test_direct_selection_is_the_dense_search(criterion, selector, refit, intercept):
    order = {"criterion": criterion, "max": 6, "select_with": selector, "refit": refit}
    series = X[:40] - 2
    fitted, _ = fit(series, 4, order=order, forecast="direct", intercept=intercept)
    for i, h in np.ndindex(20, 4):
        x, n = series[:, i], 40 - 6 - h if selector == "ols" else 40
        fits = [
            dense_ols(x, p, h + 1, intercept, 5) if selector == "ols" else dense_yule_walker(x, p, h + 1, intercept)
            for p in range(7)
        ]
        best = np.argmin([CRITERIA[criterion](v, p + intercept, n) for p, (_, v) in enumerate(fits)])
        rule, _ = dense_ols(x, best, h + 1, intercept, None if refit else 5)
        assert fitted.orders[h, 0, i] == best
        np.testing.assert_allclose(fitted.rules[h, :, i], np.r_[rule, np.zeros(6 - best)], atol=1e-9)


@pytest.mark.parametrize("method", ["burg", "qml"])
def test_selection_with_other_fits_compares_their_own_variances(method):
    variances = np.array([fit(X, order=p, fit=method)[0].residual_variance[0] for p in range(1, 6)])
    chosen = fit(X, order={"criterion": "aic", "min": 1, "max": 5, "penalty": 3}, fit=method)[0].orders[0, 0]
    assert np.array_equal(chosen, 1 + np.argmin(np.log(variances) + 3 * np.c_[1:6] / 80, axis=0))


@pytest.mark.parametrize("intercept", [True, False])
def test_cross_validation_leaves_out_overlapping_rows(intercept):
    fitted, _ = fit(X[:40], 3, order={"criterion": "cv", "max": 3}, forecast="direct", intercept=intercept)
    for i, h in np.ndindex(20, 3):
        scores = []
        for order in range(4):
            design, target = regression(X[:40, i], order, h + 1, intercept, 2)
            far = np.abs(np.c_[: len(target)] - np.r_[: len(target)]) > h
            predictions = [design[t] @ np.linalg.lstsq(design[k], target[k])[0] for t, k in enumerate(far)]
            scores.append(np.mean((target - predictions) ** 2))
        assert fitted.orders[h, 0, i] == np.argmin(scores)


@pytest.mark.parametrize("intercept", [True, False])
@pytest.mark.parametrize(("order", "lags"), [(1, None), (2, None), (2, [3, 4, 6])])
def test_iv_is_two_stage_least_squares(order, lags, intercept):
    fitted, _ = fit(X, 3, order=order, fit="iv", forecast="direct", instruments=lags, intercept=intercept)
    lags = lags or list(range(2, order + 2))
    for h in range(3):
        every, target = regression(X[:, 0], lags[-1], h + 1, True)
        theirs = IV2SLS(target, every[:, 1 - intercept : 1 + order], every[:, [0] * intercept + lags]).fit()
        np.testing.assert_allclose(fitted.rules[h, 1 - intercept :, 0], theirs.params, rtol=1e-6)
        np.testing.assert_allclose(fitted.residual_variance[h, 0], np.mean(theirs.resid**2), rtol=1e-6)


@pytest.mark.parametrize("difference", [1, 2])
@pytest.mark.parametrize("forecast", ["iterated", "direct"])
def test_differenced_forecasts_are_integrated_back(difference, forecast):
    x = X.cumsum(axis=0)
    expected = fit(np.diff(x, difference, axis=0), 4, order=2, forecast=forecast)[1]
    for left in reversed(range(difference)):
        expected = np.diff(x, left, axis=0)[-1] + expected.cumsum(axis=0)
    np.testing.assert_allclose(fit(x, 4, order=2, forecast=forecast, difference=difference)[1], expected)


def test_backward_regression_fits_the_reversed_sample():
    rule = fit(X, order=2, direction="backward")[0].rules[0, :, 0]
    np.testing.assert_allclose(rule, dense_ols(X[::-1, 0], 2, 1, True)[0])


@pytest.mark.parametrize("intercept", [True, False])
@pytest.mark.parametrize("series", [draw(3000, d=2, burn_in=3000), 1e8 + draw(200, ar=[0.5]), 1e8 + draw(500, d=2)])
def test_least_squares_on_trending_and_huge_series_agrees_with_qr(series, intercept):
    _, forecasts = fit(series, 4, order=4, forecast="direct", intercept=intercept)
    for i, h in np.ndindex(16, 4):
        x = series[:, i] - intercept * series[-1, i]
        theirs = dense_ols(x, 4, h + 1, intercept)[0] @ np.r_[1, x[:-5:-1]] + intercept * series[-1, i]
        assert abs(forecasts[h, i] - theirs) < 1e-5  # of a shock's sd; far tighter than 1e-6 of the forecast


def test_population_values_are_pseudo_true():
    ma1 = process(ma=[0.5], mean=2)
    settings = {"order": 1, "fit": "population", "dgp": ma1}
    np.testing.assert_allclose(fit(X, 2, **settings)[0].rules[..., 0], [[1.2, 0.4], [1.68, 0.16]])
    np.testing.assert_allclose(fit(X, 2, forecast="direct", **settings)[0].rules[1, :, 0], [2, 0], atol=1e-12)
    np.testing.assert_allclose(fit(X, 1, intercept=False, **settings)[0].rules[0, :, 0], [0, 4.5 / 5.25])
    walk = process(d=1, ar=[0.5], mean=1)
    np.testing.assert_allclose(fit(X, 1, order=2, fit="population", dgp=walk)[0].rules[0, :, 0], [0.5, 1.5, -0.5])


def test_a_singular_fit_is_counted_and_left_out():
    results = run(
        dgps={"line": {"type": "holt", "slope": 1}}, estimators={"ar": {"type": "ar", "order": 2}, "naive": "naive"}
    )
    assert values(results, "msfe", "failures", estimator="ar").tolist() == [500, 500]
    assert values(results, "msfe", estimator="naive").tolist() == [1, 4]
    assert results.failures.select(["reason", "count", "replay"]).to_pylist() == [
        {"reason": "singular", "count": 500, "replay": [0, 1, 2, 3, 4]}
    ]


def test_mean_naive_and_their_combination_on_white_noise():
    estimators = {"mean": "mean", "naive": "naive", "both": {"type": "combination", "of": ["mean", "naive"]}}
    for sample in ("continuation", "independent"):
        results = run(dgps={"a": "arima"}, estimators=estimators, replications=20_000, evaluation={"sample": sample})
        assert_within_error(results, "msfe", 1 + 1 / 30, estimator="mean")
        assert_within_error(results, "msfe", 2, estimator="naive")
        shared = 2 / 30 * (sample == "continuation")
        assert_within_error(results, "msfe", 1 + (1 + 1 / 30 + shared) / 4, estimator="both")


@pytest.mark.parametrize("intercept", [True, False])
def test_qml_and_arma_find_the_same_peak_beside_a_double_unit_root(intercept):
    x = draw(100, 1000, ar=[1.96, -0.9604])
    qml, arma = (
        fit(x, 3, order=2, fit="qml", forecast="direct", intercept=intercept)[0],
        fit(x, type="arma", p=2, intercept=intercept)[0],
    )
    assert not qml.status.any() and not arma.status.any()
    np.testing.assert_allclose(qml.rules[0, 1:], arma.parameters[0, :2], atol=1e-4)


def test_a_failed_lead_spoils_the_next_change_and_any_selection_it_was_part_of(monkeypatch):
    real = ar_fits._likelihood

    def failing(z, centre, lags):
        rules, variance, status = real(z, centre, lags)
        return rules, variance, status + 2 * (lags.tolist() == [0, 2, 3])

    monkeypatch.setattr(ar_fits, "_likelihood", failing)
    direct = {"type": "ar", "fit": "qml", "forecast": "direct"}
    estimators = {
        "change": direct | {"order": 2, "target": "difference"},
        "chosen": direct | {"order": {"criterion": "bic", "max": 2}},
    }
    assert values(run(estimators=estimators, horizons="1..4"), "msfe", "failures").tolist() == [
        0,
        500,
        500,
        0,
        0,
        500,
        0,
        0,
    ]


@pytest.mark.parametrize("fit_by", ["ols", "population"])
@pytest.mark.parametrize(("difference", "target"), [(1, "level"), (0, "difference"), (2, "difference")])
def test_a_direct_interval_comes_from_the_direct_rules_own_errors(fit_by, difference, target):
    estimator = {"type": "ar", "order": 1, "forecast": "direct", "difference": difference, "fit": fit_by}
    results = run(
        dgps={"a": {"type": "arima", "d": difference, "ma": [-0.7]}},
        estimators={"e": estimator},
        sample_sizes=2_000,
        horizons=[1, 9],
        evaluation={"target": target},
        measures="coverage",
        replications=2_000,
    )
    assert_within_error(results, "coverage", 0.95, 1 / 2_000)


def test_a_selection_among_nearly_as_many_coefficients_as_rows_is_warned_of():
    def warnings(criterion, highest):
        order = {"criterion": criterion, "max": highest}
        return run(estimators={"e": {"type": "ar", "order": order}}, measures="order_mean").warnings

    assert "13 coefficients on 18 rows" in warnings("aic", 12)[0]
    assert not warnings("aic", 8) and not warnings("aicc", 12)
