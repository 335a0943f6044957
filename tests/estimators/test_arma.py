import numpy as np
import pytest
from scipy.linalg import toeplitz
from scipy.optimize import minimize
from scipy.signal import lfilter
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.tsa.arima.model import ARIMA
from statsmodels.tsa.arima_process import arma_acovf

from mcsim.estimators.arma import LjungBox
from tests.support import draw, fit, run, sunspots, values

pytestmark = pytest.mark.filterwarnings("ignore")

# (ar, ma) to simulate, and the orders to fit. Roots nearly cancel in two, and an MA root is near 1 in three.
CASES = [
    ([0.5], [0.6], 1, 1),
    ([0.5], [-0.45], 1, 1),
    ([-0.7], [0.6], 1, 1),
    ([0.8], [-0.95], 1, 1),
    ([0.3], [-0.98], 1, 1),
    ([], [-0.95], 0, 1),
    ([0.9, -0.3], [0.4], 2, 1),
    ([0.8], [0.4, 0.8], 1, 2),
]


def against_statsmodels(series, p, q):
    """For each column: our log likelihood less statsmodels's, and the largest gap between forecasts."""
    fitted, forecasts = fit(series, 3, type="arma", p=p, q=q)
    assert not fitted.status.any()
    for i, x in enumerate(series.T):
        model = ARIMA(x, order=(p, 0, q), trend="c")
        theirs, (*coefficients, mean) = model.fit(cov_type="none"), fitted.parameters[0, :, i]
        ours = model.filter([mean, *coefficients, fitted.residual_variance[0, i]], cov_type="none")
        np.testing.assert_allclose(forecasts[:, i], ours.forecast(3), atol=1e-6)
        yield ours.llf - theirs.llf, np.abs(forecasts[:, i] - theirs.forecast(3)).max() / x.std()


def test_ml_reaches_statsmodels_likelihood_or_a_higher_one():
    series = [draw(75, 40 * (k + 1), ar=ar, ma=ma, mean=1)[:, -40:] for k, (ar, ma, _, _) in enumerate(CASES)]
    gains, gaps = np.array(
        [pair for x, (*_, p, q) in zip(series, CASES, strict=True) for pair in against_statsmodels(x, p, q)]
    ).T
    print(f"of {len(gains)}: {np.sum(gains < -1e-3)} lower, {np.sum(gains > 1e-3)} higher")
    assert np.mean(gains < -1e-3) <= 0.01
    assert gaps[np.abs(gains) < 1e-6].max() < 1e-3


@pytest.mark.parametrize(("p", "q"), [(2, 0), (2, 1), (1, 2), (2, 2), (9, 0), (3, 3)])
def test_ml_on_the_sunspots(p, q):
    ((gain, gap),) = against_statsmodels(np.sqrt(sunspots())[:, None], p, q)
    assert gain > -1e-5
    assert gap < 1e-2 or gain > 1e-3


def unconditional_squares(x, ar, ma, mean):
    return (x - mean) @ np.linalg.solve(toeplitz(arma_acovf([1, -ar], [1, ma], len(x))), x - mean)


def conditional_squares(x, ar, ma, mean):
    return np.sum(lfilter([1], [1, ma], x[1:] - mean - ar * (x[:-1] - mean)) ** 2)


@pytest.mark.parametrize(
    ("method", "squares", "rows"), [("uls", unconditional_squares, 75), ("css", conditional_squares, 74)]
)
def test_least_squares_minimises_the_dense_sum(method, squares, rows):
    series = draw(75, 4, ar=[0.5], ma=[0.4], mean=3)
    fitted, _ = fit(series, type="arma", p=1, q=1, fit=method)
    for i, x in enumerate(series.T):
        bounds = [(-0.99, 0.99), (-0.99, 0.99), (None, None)]
        best = minimize(lambda params, x=x: squares(x, *params), [0.5, 0.4, 3], bounds=bounds)
        np.testing.assert_allclose(fitted.parameters[0, :, i], best.x, atol=1e-3)
        np.testing.assert_allclose(fitted.residual_variance[0, i], best.fun / rows, rtol=1e-6)


@pytest.mark.parametrize("method", ["ml", "uls", "css"])
def test_fits_stay_stationary_and_invertible(method):
    series = np.hstack([draw(50, ar=[1.05], start="zero"), draw(50, ma=[-1]), draw(50, ma=[2.5])])
    for ar1, ar2, ma1, ma2, _ in fit(series, type="arma", p=2, q=2, fit=method)[0].parameters[0].T:
        assert max(np.abs(np.roots([1, -ar1, -ar2])).max(), np.abs(np.roots([1, ma1, ma2])).max()) < 1


def test_differencing_and_intervals_are_statsmodels():
    x = draw(200, 1, ar=[0.5], ma=[0.3], d=1)[:, 0]
    fitted, forecasts = fit(x, 4, type="arma", p=1, q=1, difference=1, intercept=False)
    theirs = ARIMA(x, order=(1, 1, 1)).fit().get_forecast(4)
    np.testing.assert_allclose(forecasts[:, 0], theirs.predicted_mean, atol=1e-3)
    np.testing.assert_allclose(fitted.sd[:, 0], theirs.se_mean, rtol=1e-3)


def test_a_search_takes_the_least_criterion_among_models_that_pass():
    series, orders = draw(60, 48, ar=[0.5], ma=[0.0, 0.0, 0.6]), [(0, 0), (0, 1), (1, 0), (1, 1)]
    scores, passed = np.empty((2, 4, 48))
    for k, (p, q) in enumerate(orders):
        fitted, _ = fit(series, type="arma", p=p, q=q, intercept=False)
        for i, x in enumerate(series.T):
            params = [*fitted.parameters[0, :, i], fitted.residual_variance[0, i]]
            model = ARIMA(x, order=(p, 0, q), trend="n").filter(params, cov_type="none")
            test = acorr_ljungbox(model.standardized_forecasts_error[0], [6], model_df=p + q)
            scores[k, i], passed[k, i] = model.bic, test["lb_pvalue"].item() >= 0.05
    search = {"type": "arma", "p": "0..1", "q": "0..1", "criterion": "bic", "intercept": False}
    plain, checked = fit(series, **search)[0], fit(series, **search, ljung_box=LjungBox(lags=6))[0]
    assert np.array_equal(plain.orders[0].T, np.array(orders)[scores.argmin(axis=0)])
    assert np.array_equal(checked.orders[0].T, np.array(orders)[(scores + 1e6 * (1 - passed)).argmin(axis=0)])
    assert not np.array_equal(plain.orders, checked.orders)


def test_a_fit_that_cannot_converge_is_counted():
    results = run(dgps={"flat": {"type": "arima", "sd": 0}}, estimators={"arma": {"type": "arma", "p": 1, "q": 1}})
    assert results.failures["reason"].to_pylist() == ["not converged"]
    assert values(results, "msfe", "failures").tolist() == [500, 500]


def test_a_fit_does_not_depend_on_the_searches_that_share_its_lanes():
    series = draw(60, count=100, ar=[0.5], ma=[0.6])
    together, alone = (fit(part, type="arma", p=2, q=2)[1] for part in (series, series[:, :89:-1]))
    assert np.array_equal(together[:, :89:-1], alone)
