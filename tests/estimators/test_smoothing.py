import numpy as np
import pytest
from statsmodels.tsa.arima_process import arma2ar, arma_acovf
from statsmodels.tsa.holtwinters import Holt, SimpleExpSmoothing

from mcsim import kernels
from mcsim.estimators.spectral import cosines
from tests.support import draw, fit, run, values

X = draw(60, 6, type="holt", irregular_sd=1, level_sd=0.7, slope_sd=0.1)


def in_sample_error(x, alpha, beta, lead):
    """By the textbook's recursion, for whole grids of constants at once."""
    trend = int(beta is not None)
    level, slope, total = x[trend], x[trend] - x[0], 0
    for t in range(trend + 1, len(x)):
        if t - 1 + lead < len(x):
            total += (x[t - 1 + lead] - level - lead * slope) ** 2
        previous, level = level, alpha * x[t] + (1 - alpha) * (level + slope)
        slope = beta * (level - previous) + (1 - beta) * slope if trend else 0
    return total


def test_smoothing_with_given_constants_is_statsmodels():
    x = X[:, 0]
    simple = [
        SimpleExpSmoothing(x, initialization_method="known", initial_level=x[0]).fit(a, optimized=False)
        for a in (0.8, 0.2)
    ]
    np.testing.assert_allclose(
        fit(x, 2, type="smoothing", alpha=[0.8, 0.2])[1][:, 0], [s.forecast(1)[0] for s in simple]
    )
    holt = Holt(x[2:], initialization_method="known", initial_level=x[1], initial_trend=x[1] - x[0])
    theirs = holt.fit(0.5, 0.2, optimized=False).forecast(3)
    np.testing.assert_allclose(fit(x, 3, type="smoothing", alpha=0.5, beta=0.2)[1][:, 0], theirs)


@pytest.mark.parametrize("beta", [None, "fit", 0.1])
def test_fitted_constants_beat_a_fine_grid_at_each_horizon(beta):
    fitted, _ = fit(X, 3, type="smoothing", beta=beta)
    grid = np.linspace(0, 1, 201)
    assert not fitted.status.any()
    for i, h in np.ndindex(6, 3):
        alpha, *rest = fitted.parameters[h, :, i]
        least = np.min(in_sample_error(X[:, i], grid, grid[:, None] if beta == "fit" else beta, h + 1))
        assert in_sample_error(X[:, i], alpha, rest[0] if rest else None, h + 1) <= least * (1 + 1e-8)


def test_smoothings_weights_decay_geometrically():
    results = run(estimators={"ses": {"type": "smoothing", "alpha": 0.3}}, measures="coefficients", horizons=2)
    np.testing.assert_allclose(values(results, "coefficients"), [0, *(0.3 * 0.7 ** np.arange(10))], atol=1e-12)


def test_a_true_spectrum_on_a_fine_grid_gives_the_ar_infinity_weights():
    gamma = np.repeat(arma_acovf([1, -0.5], [1, 0.6], 80, sigma2=2)[:, None], 16, axis=1)
    weights, variance, status = kernels.spectral.factorise(gamma, cosines(1000, 79), 30, 0.0)
    np.testing.assert_allclose(weights[:, 0], -arma2ar([1, -0.5], [1, 0.6], 31)[1:], atol=1e-10)
    np.testing.assert_allclose(variance, 2)
    assert not status.any()


WINDOWS = {
    "tukey_hanning": np.hanning(21)[10:],
    "bartlett": np.bartlett(21)[10:],
    "parzen": np.array([1, 0.946, 0.808, 0.622, 0.424, 0.25, 0.128, 0.054, 0.016, 0.002, 0]),
}


@pytest.mark.parametrize("window", WINDOWS)
def test_the_spectral_predictor_is_its_fft_twin(window):
    x = draw(75, 1, ar=[0.5], ma=[0.3], mean=5)[:, 0]
    z = x - x.mean()
    gamma = np.correlate(z, z, "full")[74:85] / 75 * WINDOWS[window]
    cepstrum = np.fft.irfft(np.log(2 * np.fft.rfft(gamma, 128).real - gamma[0]))
    weights = -np.fft.irfft(np.exp(-np.fft.rfft(np.r_[0, cepstrum[1:10]], 1024)))[1:10]
    fitted, forecasts = fit(x, type="spectral", lags=10, grid=64, window=window)
    np.testing.assert_allclose(fitted.rules[0, 1:, 0], weights, atol=1e-10)
    np.testing.assert_allclose(forecasts[0, 0], x.mean() + weights @ z[:-10:-1])


def test_a_spectrum_that_is_not_positive_fails_unless_floored():
    estimators = {"plain": {"type": "spectral", "lags": 10}, "floored": {"type": "spectral", "lags": 10, "floor": 0.01}}
    results = run(dgps={"cycle": {"type": "arima", "ar": [1.5, -0.99]}}, sample_sizes=300, estimators=estimators)
    assert results.failures.select(["estimator", "reason"]).to_pylist() == [
        {"estimator": "plain", "reason": "spectrum not positive"}
    ]


@pytest.mark.parametrize("beta", [None, "fit"])
@pytest.mark.parametrize(
    "settings",
    [{"ar": [0.7]}, {"d": 1, "ma": [-0.6]}, {"ar": [1.4, -0.8]}, {"d": 2, "ma": [-0.9]}],
)
def test_the_least_of_several_valleys_is_found_at_a_long_horizon(beta, settings):
    series, grid = draw(50, 96, **settings), np.r_[np.linspace(0, 0.1, 41), np.linspace(0.11, 1, 50)]
    fitted, _ = fit(series, 8, type="smoothing", beta=beta)
    assert not fitted.status.any()
    for x, (alpha, *rest) in zip(series.T, fitted.parameters[7].T, strict=False):
        least = np.min(in_sample_error(x, grid, grid[:, None] if beta else None, 8))
        assert in_sample_error(x, alpha, rest[0] if rest else None, 8) <= least * (1 + 1e-3)


def test_a_perfect_fit_converges():
    for series, beta, expected in (([0.1] * 9, None, 0.1), ([0.1] * 9, "fit", 0.1), (0.1 * np.arange(9), "fit", 1)):
        fitted, forecasts = fit(series, 2, type="smoothing", beta=beta)
        assert not fitted.status.any() and forecasts[1] == pytest.approx(expected)
