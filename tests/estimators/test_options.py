"""Windows, trends, bias corrections, resampled intervals, weights and pretests, each beside a plain NumPy twin."""

import numpy as np
import pytest
from scipy import integrate, stats
from scipy.linalg import solve_discrete_lyapunov
from statsmodels.tsa.ar_model import AutoReg
from statsmodels.tsa.stattools import adfuller

import mcsim
from mcsim import kernels
from mcsim.dgps.setting import Output
from mcsim.estimators import bootstrap
from mcsim.kernels.streams import padded
from tests.support import assert_within_error, draw, estimator, fit, refused, rows, run, sample_of, values

pytestmark = pytest.mark.filterwarnings("ignore::FutureWarning")

X = draw(60, 8, ar=[1.1, -0.15], mean=2)
AR1 = {"type": "ar", "order": 1}


def design(x, order, terms=1):
    times = np.arange(order, len(x))
    return np.column_stack([np.vander(times + 1, terms, True), *(x[times - lag] for lag in range(1, order + 1))])


def least_squares(x, order, terms=1):
    return np.linalg.lstsq(design(x, order, terms), x[order:])[0]


def continued(start, beta, shocks, terms=1):
    """The values after `start`."""
    path, order = list(start), len(beta) - terms
    for shock in shocks:
        path.append(beta @ [*[1, len(path) + 1][:terms], *path[: -order - 1 : -1]] + shock)
    return np.array(path[len(start) :])


def made(x=X, leads=3, tails=(), target="level", **settings):
    sample = sample_of(x[None], leads, tails=tails, target=target)
    with np.errstate(all="ignore"):
        return estimator(**settings).forecast_of(sample)


def test_a_trend_gives_statsmodels_forecasts():
    expected = [AutoReg(x, 2, "ct").fit().forecast(3) for x in X.T]
    np.testing.assert_allclose(fit(X, 3, order=2, trend=True)[1], np.transpose(expected))


@pytest.mark.parametrize("settings", [AR1 | {"difference": 1}, {"type": "arma", "p": 1, "q": 1}, {"type": "mean"}])
@pytest.mark.parametrize("window", ["fixed", "rolling", "expanding"])
def test_the_last_values_are_all_that_is_fitted(settings, window):
    def errors(x, size, own_window, **more):
        study = {"dgps": {"x": {"type": "observed", "data": x}}, "estimators": {"e": settings | more}}
        return values(run(**study, sample_sizes=size, evaluation={"origins": 9, "window": own_window}))

    expected = errors(X[15:, 0], 25, "fixed" if window == "fixed" else "rolling")
    np.testing.assert_allclose(errors(X[:, 0], 40, window, last=25), expected, rtol=1e-7)


def popes_bias(ar, length, terms):
    """Pope's (1990) formula for the companion matrix, in which each deterministic term counts as the mean does."""
    eye = np.eye(len(ar))
    companion, shocks = np.vstack([ar, eye[:-1]]), np.outer(eye[0], eye[0])
    a = companion.T
    inner = terms * np.linalg.inv(eye - a) + a @ np.linalg.inv(eye - a @ a)
    inner = inner + sum(root * np.linalg.inv(eye - root * a) for root in np.linalg.eigvals(a))
    return -(shocks @ inner @ np.linalg.inv(solve_discrete_lyapunov(companion, shocks)))[0].real / length


def is_stationary(ar):
    return np.abs(np.roots([1, *-ar])).max() < 1


def corrected(x, beta, bias, terms=1):
    ar = beta[terms:]
    if not is_stationary(ar):
        return beta
    ar = next(ar - share * bias for share in np.arange(100, -1, -1) / 100 if is_stationary(ar - share * bias))
    columns = design(x, len(ar), terms)
    return np.r_[np.linalg.lstsq(columns[:, :terms], x[len(ar) :] - columns[:, terms:] @ ar)[0], ar]


@pytest.mark.parametrize("order", [1, 2, 3, 4, 5])
@pytest.mark.parametrize("terms", [0, 1, 2])
def test_the_analytic_correction_is_popes_shrunk_to_stay_stationary(order, terms):
    fitted, ours = fit(X, 2, order=order, intercept=terms > 0, trend=terms == 2, bias_correction="analytic")
    for column, x in enumerate(X.T):
        beta = least_squares(x, order, terms)
        beta = corrected(x, beta, popes_bias(beta[terms:], len(x), terms), terms)
        np.testing.assert_allclose(ours[:, column], continued(x, beta, [0, 0], terms), rtol=1e-8)
        variance = np.mean((x[order:] - design(x, order, terms) @ beta) ** 2)
        assert fitted.residual_variance[0, column] == pytest.approx(variance)


@pytest.mark.parametrize("kind", ["analytic", "bootstrap"])
@pytest.mark.parametrize("trend", [False, True])
def test_a_correction_removes_nine_tenths_of_the_bias(kind, trend):
    plain = AR1 | {"trend": trend}
    estimators = {"plain": plain, "corrected": plain | {"bias_correction": kind, "draws": 15}}
    study = {"estimators": estimators, "sample_sizes": 100, "horizons": 1, "replications": 10_000}
    results = run(**study, measures="coefficient_bias")
    before = values(results, estimator="plain", term="1")[0]
    (after,) = rows(results, estimator="corrected", term="1")
    assert before < -0.02 and abs(after["value"]) < 0.1 * abs(before) + 4.5 * after["mcse"]


def resampled(name, column, residuals, parameters, draws, steps):
    """(draw, step). Only the row numbers are the kernel's."""
    rows = len(residuals)
    numbers, key = np.tile(np.arange(float(rows)), (8, 1, 1)), sample_of(X[None]).streams.key(f"bootstrap/{name}")
    each = padded(draws)
    nothing = np.zeros((2, 1, each)), np.zeros((1, 0, each))
    drawn = kernels.recursions.run_resampled(*nothing, numbers, (key, np.arange(8), each, column * each), steps, 0)
    return ((residuals - residuals.mean()) * np.sqrt(rows / (rows - parameters)))[drawn[0].T[:draws].astype(int)]


def refits(name, column, x, beta, draws):
    order = len(beta) - 1
    residuals = x[order:] - design(x, order) @ beta
    drawn = resampled(name, column, residuals, order + 1, draws, len(residuals))
    rebuilt = [np.r_[x[:order], continued(x[:order], beta, shocks)] for shocks in drawn]
    return residuals, rebuilt, np.array([least_squares(one, order) for one in rebuilt])


def test_resampled_rows_are_uniform_and_differ_between_replications():
    first, second = (resampled("a", column, np.arange(7.0), 0, 999, 50) for column in (0, 1))
    assert stats.chisquare(np.unique(first, return_counts=True)[1]).pvalue > 1e-4
    for a, b in ((first, second), (first[1:], first[:-1]), (first[:, 1:], first[:, :-1])):
        assert abs(np.corrcoef(a.ravel(), b.ravel())[0, 1]) < 4.5 / np.sqrt(a.size)


@pytest.mark.parametrize("correction", ["none", "analytic", "bootstrap"])
@pytest.mark.parametrize("difference", [0, 1])
def test_bootstrap_intervals_are_those_of_a_loop_over_draws(correction, difference):
    levels = X.cumsum(axis=0) if difference else X
    settings = {"order": 2, "draws": 59, "bias_correction": correction, "difference": difference}
    ours = made(levels, tails=(0.05, 0.13), interval="bootstrap", **settings)
    for column in (0, 5):
        x = np.diff(levels[:, column], difference)
        beta = least_squares(x, 2)
        bias = (refits("bias", column, x, beta, 59)[2].mean(axis=0) - beta)[1:]

        def correct(series, own, bias=bias):
            shift = popes_bias(own[1:], len(series), 1) if correction == "analytic" else bias
            return own if correction == "none" else corrected(series, own, shift)

        beta = correct(x, beta)
        residuals, rebuilt, betas = refits("series", column, x, beta, 59)
        shocks = resampled("future/60", column, residuals, 3, 59, 3)
        futures = np.array([continued(x, correct(s, b), e) for s, b, e in zip(rebuilt, betas, shocks, strict=True)])
        if difference:
            futures = levels[-1, column] + futures.cumsum(axis=1)
        for limits, chances in ((ours.limits.lower, [0.05, 0.13]), (ours.limits.upper, [0.95, 0.87])):
            found = ours.levels[0, :, None, column] + limits[0, ..., column]
            np.testing.assert_allclose(found, np.quantile(futures, chances, 0, method="weibull").T, rtol=1e-8)


def test_the_bootstrap_does_not_depend_on_how_many_draws_fit_in_memory(monkeypatch):
    settings = {"tails": (0.1,), "order": 2, "interval": "bootstrap", "bias_correction": "bootstrap", "draws": 99}
    whole = made(**settings)
    monkeypatch.setattr(bootstrap, "BATCH_NUMBERS", 5_000)
    assert np.array_equal(made(**settings).limits.upper, whole.limits.upper, equal_nan=True)


def past_errors(x, forecast, origins, leads=3):
    """By lead. `forecast(t)` is from the first t values."""
    return [np.array([x[t + h] - forecast(t)[h] for t in origins if t + h < len(x)]) for h in range(leads)]


@pytest.mark.parametrize("holdout", [None, 30])
@pytest.mark.parametrize("target", ["level", "difference"])
def test_empirical_intervals_are_quantiles_of_past_errors(holdout, target):
    ours, x = made(tails=(0.1,), target=target, order=2, interval="empirical", holdout=holdout), X[:, 3]

    def forecast(t):
        return continued(x[:t], least_squares(x[:t] if holdout else x, 2), np.zeros(3))

    errors = past_errors(x, forecast, range(30 if holdout else 2, 60))
    if target == "difference":
        errors = [errors[0], errors[1] - errors[0][:-1], errors[2] - errors[1][:-1]]
    found = [ours.limits.lower[0, :, 0, 3], ours.limits.upper[0, :, 0, 3]]
    np.testing.assert_allclose(np.transpose(found), [np.quantile(one, [0.1, 0.9], method="weibull") for one in errors])


@pytest.mark.parametrize("weights", [[0.2, 1.3, -0.5], "inverse_mse", "least_squares"])
def test_combination_weights(weights):
    x, members = X[:, 2], [estimator(order=2), estimator("naive"), estimator("mean")]
    twins = [
        lambda t: continued(x[:t], least_squares(x[:t], 2), np.zeros(3)),
        lambda t: np.full(3, x[t - 1]),
        lambda t: np.full(3, x[:t].mean()),
    ]
    ours = made(type="combination", of=members, weights=weights, holdout=20 if isinstance(weights, str) else None)
    for h, errors in enumerate(zip(*(past_errors(x, twin, range(40, 60)) for twin in twins), strict=True)):
        products = np.array(errors) @ np.array(errors).T
        by_kind = {"inverse_mse": 1 / np.diag(products), "least_squares": np.linalg.solve(products, np.ones(3))}
        expected = np.array(by_kind[weights] if isinstance(weights, str) else weights)
        expected = expected / expected.sum()
        np.testing.assert_allclose(ours.estimates[Output.PARAMETERS][0, :, :, 2].take(h, 0, mode="clip"), expected)
        assert ours.levels[0, h, 2] == pytest.approx(expected @ [twin(60)[h] for twin in twins])


def test_weights_are_shown_by_name_and_a_combined_rule_scores_as_its_forecasts_do():
    mix = {"type": "combination", "of": ["ar", "naive"], "weights": "inverse_mse", "holdout": 10}
    measures = ["parameters", "msfe", {"type": "msfe", "scoring": "realized", "name": "realized"}]
    evaluation = {"sample": "independent", "target": "difference"}
    study = {"estimators": {"ar": AR1, "naive": "naive", "mix": mix}, "evaluation": evaluation, "replications": 20_000}
    results = run(**study, measures=measures)
    assert [row["term"] for row in rows(results, "parameters", horizon=1, estimator="mix")] == ["ar", "naive"]
    assert_within_error(results, "realized", values(results, "msfe"), values(results, "msfe", "mcse"))


def test_a_pretest_chooses_as_the_test_does():
    x = draw(60, 32, ar=[0.8])
    choices = {"reject": estimator(order=1), "otherwise": estimator(order=0, difference=1)}
    ours = made(x, tails=(0.1,), type="pretest", statistic="adf", level=0.1, **choices)
    rejected = np.array([(one := adfuller(column, 0, autolag=None))[0] < one[4]["10%"] for column in x.T])
    assert 4 < rejected.sum() < 28
    both = made(x, tails=(0.1,), order=1), made(x, tails=(0.1,), order=0, difference=1)
    for part in (lambda one: one.levels[..., :32], lambda one: one.intervals((0.1,)).upper[..., :32]):
        assert np.array_equal(part(ours), np.where(rejected, *map(part, both)))


@pytest.mark.parametrize("side", ["both", "upper"])
def test_the_misses_and_the_score_of_a_true_interval(side):
    kinds = ("coverage", "miss_rate", "interval_score")
    measures = [
        {"type": kind, "levels": 0.8, "side": side, "scoring": scoring, "name": f"{scoring} {kind}"}
        for kind in kinds
        for scoring in ("exact", "realized")
    ]
    results = run(estimators={"oracle": "oracle"}, measures=measures, horizons=1, replications=20_000)
    tail, sides = (0.1, 2) if side == "both" else (0.2, 1)
    limit = stats.norm.isf(tail)
    score = sides * (limit + integrate.quad(lambda e: (e - limit) * stats.norm.pdf(e), limit, 40)[0] / tail)
    for kind, truth in zip(kinds, (0.8, tail, score), strict=True):
        np.testing.assert_allclose(values(results, f"exact {kind}"), truth)
        assert_within_error(results, f"realized {kind}", truth)


def test_skewed_shocks_miss_a_normal_interval_above():
    dgps = {"a": {"type": "arima", "innovations": {"type": "skewed", "skewness": 3}}}
    results = run(dgps=dgps, estimators={"oracle": "oracle"}, measures="miss_rate", horizons=1, replications=5_000)
    assert values(results, term="below")[0] == 0 and values(results, term="above")[0] > 0.03


@pytest.mark.parametrize(
    "entry, cause",
    [
        (AR1 | {"last": 3}, "last: is too few: order 1 needs a sample size of at least 4, not 3"),
        (AR1 | {"trend": True, "fit": "burg"}, "needs `fit: ols`"),
        (AR1 | {"bias_correction": "analytic", "forecast": "direct"}, "is for an iterated forecast"),
        (AR1 | {"interval": "bootstrap", "forecast": "direct"}, "`interval: empirical` suits any"),
        (AR1 | {"interval": "bootstrap", "draws": 19}, "need at least 39 draws"),
        (AR1 | {"interval": "empirical"}, "needs a sample size of at least 41, not 30"),
        (AR1 | {"interval": "empirical", "holdout": 20}, "must be at least 40"),
        (AR1 | {"holdout": 20}, "is only for `interval: empirical`"),
        ({"type": "smoothing", "alpha": 0.5, "interval": "empirical"}, "needs a `holdout`"),
        ({"type": "naive", "interval": "bootstrap"}, "unknown value 'bootstrap'"),
        ({"type": "combination", "of": ["a", "b"], "weights": [1, 1]}, "must sum to 1"),
        ({"type": "combination", "of": ["a", "b"], "weights": "inverse_mse"}, "need a `holdout`"),
        ({"type": "combination", "of": ["a", "a"], "weights": "inverse_mse", "holdout": 28}, "leaves 2 values to fit"),
        ({"type": "combination", "of": ["a", "b"], "weights": "inverse_mse", "holdout": 9}, "oracle has no errors"),
        ({"type": "pretest", "statistic": "adg", "reject": "a", "otherwise": "b"}, "did you mean 'adf'"),
        ({"type": "pretest", "statistic": "adf", "level": 0.3, "reject": "a", "otherwise": "b"}, "not 0.3"),
    ],
)
def test_impossible_options_are_refused_with_the_way_out(entry, cause):
    assert cause in refused(estimators={"a": AR1, "b": "oracle", "e": entry}, measures="coverage")


@pytest.mark.parametrize("option", [{"last": 20}, {"trend": True}, {"bias_correction": "analytic"}])
def test_a_closed_form_is_not_given_for_a_fit_that_it_does_not_describe(option):
    assert "applies to nothing" in refused(estimators={"e": AR1 | option}, measures="asymptotic_msfe")


FLAT_STRETCH = {"type": "observed", "data": [3, 1, 4, 1, 5, 9, 2, 6, 5, 3, 5, 8, 2, 2, 2, 2, 2, 2, 7, 1, 8, 2, 8, 1]}


def test_a_real_series_keeps_the_origins_that_have_an_interval():
    study = {"dgps": {"a": FLAT_STRETCH}, "sample_sizes": 10, "evaluation": {"origins": "all", "window": "rolling"}}
    estimators = {"a": AR1 | {"last": 8, "interval": "empirical", "holdout": 3}}
    results = run(**study, estimators=estimators, horizons=1, measures=["msfe", {"type": "coverage", "levels": 0.5}])
    msfe, coverage = rows(results)
    covered = coverage["value"] * (14 - coverage["failures"])
    assert msfe["failures"] < coverage["failures"] < 14 and covered == pytest.approx(round(covered)) and covered > 0
    assert "have no interval" in "".join(results.warnings)


def test_a_member_without_errors_in_the_holdout_gets_all_the_weight():
    mix = {"type": "combination", "of": ["naive", "mean"], "weights": "inverse_mse", "holdout": 3}
    estimators = {"naive": "naive", "mean": "mean", "mix": mix}
    results = run(dgps={"a": FLAT_STRETCH}, sample_sizes=17, estimators=estimators, horizons=1, measures="parameters")
    assert values(results).tolist() == [1, 0]


@mcsim.estimator
def needs_thirty(series, horizon):
    assert len(series) >= 30 or series[-1] < 2
    return np.full(horizon, series[-1])


def test_a_past_fit_that_raises_costs_the_interval_and_not_the_forecast():
    estimators = {"e": {"type": "needs_thirty", "interval": "empirical", "holdout": 9}}
    measures = ["msfe", {"type": "coverage", "levels": 0.8}]
    msfe, coverage = rows(run(plugins=[needs_thirty], estimators=estimators, measures=measures, horizons=1))
    assert msfe["failures"] == 0 < coverage["failures"]
