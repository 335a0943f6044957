import numpy as np
import pytest
from scipy import special, stats
from scipy.linalg import toeplitz
from scipy.signal import lfilter
from statsmodels.tsa.arima_process import arma_acovf

from tests.support import assert_mean, assert_within_error, draw, process, refused, rows, run, shocks, values

MANY = 40_000


def test_arima_is_the_filter_of_its_shocks():
    x = draw(40, ar=[0.5, -0.2], ma=[0.4, 1.5], d=2, mean=0.3, sd=2, start="zero", burn_in=7)
    w = lfilter([1, 0.4, 1.5], [1, -0.5, 0.2], 2 * shocks(47), axis=0)
    np.testing.assert_allclose(x, (w + 0.3).cumsum(axis=0).cumsum(axis=0)[7:], atol=1e-9)


def test_seasonal_arima_multiplies_its_polynomials():
    seasonal = {"period": 4, "ar": [0.3], "ma": [-0.6], "d": 1}
    x = draw(40, ar=[0.5], ma=[-0.4], d=1, seasonal=seasonal, start="zero")
    ar = np.convolve(np.convolve([1, -0.5], [1, 0, 0, 0, -0.3]), np.convolve([1, -1], [1, 0, 0, 0, -1]))
    np.testing.assert_allclose(x, lfilter(np.convolve([1, -0.4], [1, 0, 0, 0, -0.6]), ar, shocks(40), axis=0))


@pytest.mark.parametrize(
    ("settings", "ar", "ma"),
    [
        ({"ar": [0.95]}, [0.95], []),
        ({"ma": [-2.0]}, [], [-2.0]),
        ({"ar": [0.8], "ma": [0.4, 0.8]}, [0.8], [0.4, 0.8]),
        ({"ar": [1.2, -0.5, 0.1], "ma": [-0.7]}, [1.2, -0.5, 0.1], [-0.7]),
        ({"ar": [0.5], "ma": [-0.5]}, [], []),
        ({"seasonal": {"period": 4, "ar": [0.8]}}, [0, 0, 0, 0.8], []),
        (
            {"type": "state_space", "transition": [[0.8, 1], [0, 0]], "loading": [1, 0.4], "observation": [1, 0]},
            [0.8],
            [0.4],
        ),
    ],
)
def test_a_stationary_start_has_the_stationary_moments_from_the_first_value(settings, ar, ma):
    x = draw(6, MANY, mean=3, **settings) - 3
    gamma = arma_acovf(np.r_[1, -np.array(ar)], np.r_[1, ma], 6)
    assert_mean(x, 0)
    assert_mean(x[:, None] * x, toeplitz(gamma))
    np.testing.assert_allclose(process(**settings).theory.moments(0).autocovariances(6), gamma, atol=1e-9)


def test_holt_is_the_local_linear_trend():
    x = draw(30, type="holt", irregular_sd=2, level_sd=0.5, slope_sd=0.1, slope=0.3, burn_in=5)
    delta, zeta, epsilon = (shocks(35, source=k) for k in range(3))
    level = (0.3 + (0.1 * zeta).cumsum(axis=0) + 0.5 * delta).cumsum(axis=0)
    np.testing.assert_allclose(x, (level + 2 * epsilon)[5:])


def test_holts_differences_have_their_known_moments():
    holt = process("holt", irregular_sd=1, level_sd=0.5, slope_sd=2)
    assert holt.theory.moments(1) is None
    np.testing.assert_allclose(holt.theory.moments(2).autocovariances(4), [6 + 0.5 + 4, -4 - 0.25, 1, 0], atol=1e-9)
    assert process("holt", irregular_sd=1, slope=0.5).theory.moments(1).mean == pytest.approx(0.5)


@pytest.mark.parametrize("d", [-0.3, 0.2, 0.45])
def test_fractional_noise_has_hoskings_autocovariances(d):
    k = np.arange(30)
    gamma = (
        special.gamma(1 - 2 * d)
        * special.gamma(k + d)
        / special.gamma(d)
        / special.gamma(1 - d)
        / special.gamma(k + 1 - d)
    )
    x = draw(30, type="arfima", d=d, mean=1)
    np.testing.assert_allclose(x, 1 + np.linalg.cholesky(toeplitz(gamma)) @ shocks(30), atol=1e-10)
    np.testing.assert_allclose(draw(30, type="arfima", d=d + 1, mean=1), x.cumsum(axis=0), atol=1e-10)


def test_arfima_has_the_variance_of_its_moving_average():
    weights = np.cumprod(np.r_[1, (np.arange(200_000) + 0.1) / np.arange(1, 200_001)])
    psi = lfilter([1, 0.3], [1, -0.5], weights)
    gamma = process("arfima", d=0.1, ar=[0.5], ma=[0.3]).theory.moments(0).autocovariances(2)
    np.testing.assert_allclose(gamma, [psi @ psi, psi[1:] @ psi[:-1]], atol=1e-4)


def test_threshold_ar_follows_its_sides():
    below, above = {"intercept": 1, "ar": [0.5, 0.1], "sd": 2}, {"ar": [-0.4]}
    x, e = np.zeros((42, 16)), shocks(40)
    for t in range(2, 42):
        x[t] = np.where(x[t - 2] <= 0.3, 1 + 0.5 * x[t - 1] + 0.1 * x[t - 2] + 2 * e[t - 2], -0.4 * x[t - 1] + e[t - 2])
    drawn = draw(30, type="threshold", below=below, above=above, threshold=0.3, delay=2, burn_in=10)
    np.testing.assert_allclose(drawn, x[12:])


def test_the_absolute_autoregression_has_its_skew_normal_moments():
    x = draw(1, MANY, type="threshold", below={"ar": [-0.6]}, above={"ar": [0.6]})[0]
    assert_mean(x, np.sqrt(2 / np.pi) * 0.6 / np.sqrt(1 - 0.36))
    assert_mean(x**2, 1 / (1 - 0.36))


def test_a_trend_and_dated_outliers_are_added_to_the_path():
    extra = draw(12, size=10, trend={"intercept": 1, "slope": 0.5}, outliers={"size": 9, "at": [2, "origin"]}) - draw(
        12
    )
    expected = 1 + 0.5 * np.arange(1, 13) + 9 * np.isin(np.arange(1, 13), [2, 10])
    np.testing.assert_allclose(extra[:, 0], expected)


def test_random_outliers_have_their_variance_and_leave_the_process_alone():
    extra = draw(5, MANY, ar=[0.9], outliers={"size": 5, "probability": 0.1}) - draw(5, MANY, ar=[0.9])
    assert_mean(extra, 0)
    assert_mean(extra[:, None] * extra, 2.5 * np.eye(5))


@pytest.mark.parametrize(("at", "time"), [(6, 6), (0.25, 5), (-3, 17), ("origin", 20)])
def test_a_break_changes_parameters_after_its_date(at, time):
    change = {"at": at, "ar": [0.2, 0.1], "mean": 4, "sd": 3}
    x = draw(24, size=20, ar=[0.9], start="zero", burn_in=2, breaks=[change])
    w, e = np.zeros((28, 16)), shocks(26)
    for t in range(2, 28):
        w[t] = 0.2 * w[t - 1] + 0.1 * w[t - 2] + 3 * e[t - 2] if t - 4 >= time else 0.9 * w[t - 1] + e[t - 2]
    np.testing.assert_allclose(x, w[4:] + 4 * (np.c_[:24] >= time))


def test_breaks_reach_every_kind_of_process():
    holt = draw(10, type="holt", slope=1, breaks=[{"at": 5, "slope": -1}])[:, 0]
    np.testing.assert_allclose(holt, [1, 2, 3, 4, 5, 4, 3, 2, 1, 0])
    side = {"intercept": 1, "sd": 0}
    jump = draw(4, type="threshold", below=side, above=side, breaks=[{"at": 2, "above": {"intercept": 7}}])[:, 0]
    np.testing.assert_allclose(jump, [1, 1, 7, 7])
    noise = draw(8, type="arfima", d=0.3, breaks=[{"at": 4, "d": 0}])
    np.testing.assert_allclose(noise[4:], shocks(8)[4:])


def test_student_and_skewed_innovations_have_their_laws():
    t = draw(1, MANY, innovations={"type": "t", "df": 5})[0]
    assert stats.kstest(t * np.sqrt(5 / 3), stats.t(5).cdf).pvalue > 1e-4
    for skewness in (1, -0.5):
        e = draw(10, MANY, innovations={"type": "skewed", "skewness": skewness}).ravel()
        assert_mean(np.array([e, e**2, e**3]), [0, 1, skewness])


def test_garch_follows_its_recursion_and_has_its_kurtosis():
    garch = {"type": "garch", "alpha": 0.1, "beta": 0.6}
    z, e, variance = shocks(20), np.zeros((20, 16)), np.ones(16)
    for t in range(20):
        e[t] = np.sqrt(variance) * z[t]
        variance = 0.3 + 0.1 * e[t] ** 2 + 0.6 * variance
    np.testing.assert_allclose(draw(20, innovations=garch), e)
    x = draw(1, 5 * MANY, innovations=garch, burn_in=40)[0]
    assert_mean(np.array([x**2, x**4]), [1, 3 * (1 - 0.49) / (1 - 0.49 - 0.02)])


def test_conditional_draws_are_the_partitioned_normal():
    x = draw(8, 10 * MANY, size=6, ar=[0.6], ma=[0.5], mean=1, given=[3, -1])
    sigma, fixed, free = toeplitz(arma_acovf([1, -0.6], [1, 0.5], 8)), [4, 5], [0, 1, 2, 3, 6, 7]
    weights = sigma[np.ix_(free, fixed)] @ np.linalg.inv(sigma[np.ix_(fixed, fixed)])
    centred = x[free] - (1 + weights @ [2, -2])[:, None]
    assert np.all(x[4] == 3) and np.all(x[5] == -1)
    assert_mean(centred, 0)
    assert_mean(centred[:, None] * centred, sigma[np.ix_(free, free)] - weights @ sigma[np.ix_(fixed, free)])


def test_keep_reports_its_count_and_is_no_failure():
    dgp = {"type": "arima", "keep": {"statistic": "last", "min": 1}}
    results = run(dgps={"a": dgp}, estimators={"naive": "naive"}, measures="forecast", replications=10_000)
    assert_within_error(results, "kept", stats.norm.sf(1), term="share")
    assert_within_error(results, "forecast", stats.norm.pdf(1) / stats.norm.sf(1))
    forecast = rows(results, "forecast")[0]
    assert (forecast["replications"], forecast["failures"]) == (values(results, "kept", term="count")[0], 0)


def test_keeping_nothing_gives_nulls_and_says_so():
    results = run(dgps={"a": {"type": "arima", "keep": {"statistic": "mean", "min": 50}}})
    assert all(row["value"] is None and row["replications"] == 0 for row in rows(results, "msfe"))
    assert "No replication was kept" in results.warnings[0]


EXACTLY_SCORED = {
    "non-invertible": {"type": "arima", "ar": [1], "ma": [-1.5], "start": "zero"},
    "seasonal": {"type": "arima", "d": 1, "seasonal": {"period": 2, "ma": [0.5], "d": 1}},
    "holt": {"type": "holt", "irregular_sd": 1, "level_sd": 0.5, "slope_sd": 0.2, "slope": 1},
    "arfima": {"type": "arfima", "d": 0.7, "ar": [0.3]},
    "fractional noise": {"type": "arfima", "d": 0.3, "breaks": {"at": 31, "d": 0.8, "sd": 2}},
    "break at the origin": {"type": "arima", "ar": [0.5], "breaks": {"at": "origin", "ar": [0.9], "sd": 2, "mean": 1}},
    "break in the horizon": {"type": "arima", "ma": [0.5], "breaks": {"at": 31, "ma": [-0.9], "sd": 2}},
    "trend and outliers": {"type": "arima", "trend": {"slope": 0.1}, "outliers": {"size": 4, "probability": 0.1}},
    "student": {"type": "arima", "ar": [0.5], "innovations": {"type": "t", "df": 12}},
    "garch": {"type": "arima", "ar": [0.5], "innovations": {"type": "garch", "alpha": 0.1, "beta": 0.7}},
    "conditioned": {"type": "arima", "ar": [0.5], "ma": [0.6], "given": [2]},
    "stationary": {"type": "arima", "ar": [0.5], "ma": [0.6], "mean": 2},
}


@pytest.mark.parametrize("dgp", EXACTLY_SCORED.values(), ids=list(EXACTLY_SCORED))
@pytest.mark.parametrize("evaluation", [{}, {"target": "difference", "origins": 2}, {"sample": "independent"}])
def test_exact_scoring_agrees_with_realized(dgp, evaluation):
    study = {
        "dgps": {"a": dgp},
        "estimators": {"ar": {"type": "ar", "order": 2, "intercept": False}, "oracle": "oracle"},
        "horizons": [1, 3],
        "measures": ["msfe", "bias", "error_variance", "mae", "coverage"],
        "replications": 20_000,
    }
    exact, realized = run(**study, evaluation=evaluation), run(**study, evaluation=evaluation | {"scoring": "realized"})
    assert_within_error(exact, None, values(realized), values(realized, column="mcse"))
    assert np.all(values(exact, "msfe", "mcse") < values(realized, "msfe", "mcse"))
    assert np.all(values(exact, "bias", estimator="oracle") == 0)


def test_exact_scoring_is_refused_where_it_is_not_valid():
    threshold = {"type": "threshold", "below": {}, "above": {}}
    assert "no exact scoring" in refused(dgps={"a": threshold}, evaluation={"scoring": "exact"})
    assert "no exact scoring" in refused(
        dgps={"a": EXACTLY_SCORED["student"]}, evaluation={"scoring": "exact"}, measures="mae"
    )
    assert "is not known" in refused(dgps={"a": threshold}, estimators={"o": "oracle"})


@pytest.mark.parametrize("root", [1.15, 20, 1e30])
def test_a_process_that_overflows_gives_counted_failures(root):
    estimators = {"ar": {"type": "ar", "order": 1}, "arma": {"type": "arma", "p": 1}, "naive": "naive"}
    results = run(dgps={"a": {"type": "arima", "ar": [root], "start": "zero"}}, sample_sizes=300, estimators=estimators)
    assert all(row["value"] is None and row["failures"] == 500 for row in rows(results))
    assert set(results.failures["reason"].to_pylist()) == {"overflow"}
    assert "overflow" in results.warnings[0]


def test_a_slow_root_is_not_taken_for_a_unit_root():
    slow = process("state_space", transition=0.9996, loading=1, observation=1, noise_sd=2, drift=0.0004)
    np.testing.assert_allclose(
        slow.theory.moments(0).autocovariances(3), 0.9996 ** np.arange(3) / (1 - 0.9996**2) + [4, 0, 0]
    )
    assert slow.theory.moments(0).mean == pytest.approx(1)
    mixed = process("state_space", transition=[[1, 0], [0, 0.9998]], loading=[1, 1], observation=[1, 1], start="zero")
    assert all(mixed.theory.moments(d) is None for d in range(5))


def test_what_could_mean_two_things_is_refused():
    assert "write origin" in refused(dgps={"a": {"type": "arima", "breaks": {"at": 1.0, "mean": 1}}})
    kept = {"type": "arima", "keep": {"statistic": "last", "min": 0}}
    assert "independent" in refused(dgps={"a": kept}, evaluation={"sample": "independent"})


def test_a_new_slope_makes_a_jump_that_is_announced_or_a_kink():
    def broken(**trend):
        breaks = [{"at": 4, "trend": {"slope": 3} | trend}, {"at": 6, "mean": 0}]
        return {"sd": 0, "trend": {"slope": 1}, "breaks": breaks}

    assert draw(7, **broken())[:, 0].tolist() == [1, 2, 3, 4, 15, 18, 21]
    assert draw(7, **broken(kink=True))[:, 0].tolist() == [1, 2, 3, 4, 7, 10, 13]
    assert draw(7, **broken(kink=True, intercept=1))[:, 0].tolist() == [1, 2, 3, 4, 8, 11, 14]
    for trend, count in (({}, 1), ({"kink": True}, 0), ({"kink": False}, 0), ({"intercept": -8}, 0)):
        warnings = run(dgps={"a": {"type": "arima"} | broken(**trend)}, estimators={"e": "naive"}).warnings
        assert sum("also jumps, by 8" in text for text in warnings) == count


def test_no_steps_before_the_origin_is_the_origin():
    dgps = {name: {"type": "arima", "breaks": {"at": at, "mean": 5}} for name, at in (("a", "-$k"), ("b", "origin"))}
    results = run(factors={"k": [0, 1]}, dgps=dgps, estimators={"mean": "mean"}, measures="msfe")
    assert values(results, dgp="a", k=0).tolist() == values(results, dgp="b").tolist()
    assert not results.warnings
    counting_back = {"a": {"type": "arima", "breaks": {"at": "$k", "mean": 5}}}
    assert "0 means the time t = 0" in run(factors={"k": [-1, 0]}, dgps=counting_back).warnings[0]
