"""On the same series, each statistic equals that of statsmodels or arch."""

import numpy as np
import pytest
import statsmodels.api as sm
from arch.unitroot import DFGLS
from scipy import stats
from statsmodels.stats.stattools import durbin_watson
from statsmodels.tsa.api import VAR
from statsmodels.tsa.stattools import adfuller, coint, kpss
from statsmodels.tsa.vector_ar.vecm import VECM, coint_johansen

from mcsim.dgps.setting import Setting
from mcsim.statistics import STATISTICS
from tests.support import draw, macro, named, observed, run, statistic, values

pytestmark = pytest.mark.filterwarnings("ignore:The test statistic is outside", "ignore::FutureWarning")

THEIRS = {"none": "n", "constant": "c", "trend": "ct"}
WALKS = draw(80, 24, ar=[0.4], d=1, mean=0.1)
MACRO = macro()
SYSTEM = MACRO.T[:, :, None]


def critical(type, level, rows, count=1, **settings):
    setting = Setting(dgp=named(count), size=200, horizons=(1,))
    null = STATISTICS[type](type=type, **settings).null_distribution(setting)
    if null.usual_side == "both":
        return null.critical_value(level / 2, "upper", rows)
    return null.critical_value(level, null.usual_side, rows)


@pytest.mark.parametrize("deterministic", THEIRS)
@pytest.mark.parametrize("lags", [0, 4, "aic", "bic"])
def test_adf(deterministic, lags):
    selects = isinstance(lags, str)
    ours = statistic(
        WALKS[None], "adf", deterministic=deterministic, lags={"criterion": lags, "max": 6} if selects else lags
    )
    theirs = [adfuller(x, 6 if selects else lags, THEIRS[deterministic], lags if selects else None) for x in WALKS.T]
    np.testing.assert_allclose(ours.value[0], [one[0] for one in theirs], rtol=1e-8)
    limits = np.broadcast_to(critical("adf", 0.05, ours.rows, deterministic=deterministic), 48)[:24]
    np.testing.assert_allclose(limits, [one[4]["5%"] for one in theirs])


@pytest.mark.parametrize("deterministic", ["constant", "trend"])
@pytest.mark.parametrize("lags", [2, None])
def test_df_gls(deterministic, lags):
    settings = {"deterministic": deterministic, "detrend": "gls"}
    ours = statistic(WALKS[None], "adf", lags=lags or {"criterion": "aic", "max": 5}, **settings)
    theirs = [DFGLS(x, lags, THEIRS[deterministic], max_lags=5) for x in WALKS.T]
    np.testing.assert_allclose(ours.value[0], [one.stat for one in theirs], rtol=1e-8)
    limits = np.broadcast_to(critical("adf", 0.1, ours.rows, **settings), 48)[:24]
    np.testing.assert_allclose(limits, [one.critical_values["10%"] for one in theirs], rtol=1e-7)


def test_the_coefficient_form():
    x = WALKS[:, 0]
    fitted = adfuller(x, 2, "c", None, regresults=True)[-1].resols
    expected = (fitted.nobs + 1) * fitted.params[0] / (1 - fitted.params[1:3].sum())
    assert statistic(x[None, :, None], "adf", lags=2, form="coefficient").value[0, 0] == pytest.approx(expected)


@pytest.mark.parametrize("deterministic", ["constant", "trend"])
def test_kpss(deterministic):
    ours = statistic(WALKS[None], "kpss", deterministic=deterministic, lags=5)
    theirs = [kpss(x, THEIRS[deterministic], 5) for x in WALKS.T]
    np.testing.assert_allclose(ours.value[0], [one[0] for one in theirs], rtol=1e-9)
    assert critical("kpss", 0.025, 80, deterministic=deterministic) == theirs[0][3]["2.5%"]


@pytest.mark.parametrize("se, options", [("ols", {}), ("white", {}), ("newey_west", {"se_lags": 3})])
def test_regression(se, options):
    kinds = {"ols": {}, "white": {"cov_type": "HC0"}, "newey_west": {"cov_type": "HAC", "cov_kwds": {"maxlags": 3}}}
    theirs = sm.OLS(MACRO[2:, 0], sm.add_constant(MACRO[:-2, [2, 1]])).fit(**kinds[se])

    def ours(report):
        return statistic(SYSTEM, "regression", y="a", x=["c", "b"], lag=2, se=se, report=report, truth=0.1, **options)

    found = [ours(report).value[0, 0] for report in ("slope", "t", "r_squared", "durbin_watson")]
    t = (theirs.params[1] - 0.1) / theirs.bse[1]
    np.testing.assert_allclose(found, [theirs.params[1], t, theirs.rsquared, durbin_watson(theirs.resid)], rtol=1e-8)
    assert ours("slope").standard_error[0, 0] == pytest.approx(theirs.bse[1], rel=1e-8)


@pytest.mark.parametrize("deterministic", ["constant", "trend"])
def test_engle_granger(deterministic):
    value, _, limits = coint(MACRO[:, 1], MACRO[:, [0, 2]], THEIRS[deterministic], maxlag=4, autolag="aic")
    settings = {"deterministic": deterministic, "series": ["b", "a", "c"], "lags": {"criterion": "aic", "max": 4}}
    ours = statistic(SYSTEM, "engle_granger", **settings)
    assert ours.value[0, 0] == pytest.approx(value, rel=1e-8)
    assert critical("engle_granger", 0.05, ours.rows, 3, **settings) == pytest.approx(limits[1])


@pytest.mark.parametrize("deterministic, order", [("none", -1), ("constant", 0)])
@pytest.mark.parametrize("rank", range(3))
def test_johansen(deterministic, order, rank):
    theirs = coint_johansen(MACRO, order, 2)
    for form, value, limits in (("trace", theirs.lr1, theirs.cvt), ("max", theirs.lr2, theirs.cvm)):
        settings = {"deterministic": deterministic, "rank": rank, "form": form, "lags": 2}
        assert statistic(SYSTEM, "johansen", **settings).value[0, 0] == pytest.approx(value[rank], rel=1e-6)
        assert critical("johansen", 0.05, 0, 3, **settings) == limits[rank, 1]


def test_johansen_with_a_restricted_constant_is_a_likelihood_ratio():
    likelihoods = [VECM(MACRO, k_ar_diff=1, coint_rank=rank, deterministic="ci").fit().llf for rank in (1, 3)]
    ours = statistic(SYSTEM, "johansen", deterministic="restricted_constant", rank=1, lags=1)
    assert ours.value[0, 0] == pytest.approx(2 * (likelihoods[1] - likelihoods[0]), rel=1e-6)


@pytest.mark.parametrize("shock, response", [(0, 2), (1, 0), (2, 1), (1, 1)])
def test_the_impulse_responses_of_a_var_and_their_standard_errors(shock, response):
    growth = np.diff(MACRO, axis=0)
    theirs = VAR(growth).fit(2).irf(8)
    settings = {"shock": "abc"[shock], "response": "abc"[response], "order": 2, "horizons": (1, 2, 5, 8)}
    ours = statistic(growth.T[:, :, None], "impulse_response", impact="sd", **settings)
    np.testing.assert_allclose(ours.value[:, 0], theirs.orth_irfs[[1, 2, 5, 8], response, shock], rtol=1e-8)
    errors = theirs.stderr(orth=True)[[1, 2, 5, 8], response, shock]
    np.testing.assert_allclose(ours.standard_error[:, 0], errors, rtol=1e-7)
    unit = statistic(growth.T[:, :, None], "impulse_response", **settings)
    np.testing.assert_allclose(unit.value, ours.value / theirs.orth_irfs[0, shock, shock])


def test_a_local_projection():
    h, lags = 4, 2
    rows = np.arange(lags, len(MACRO) - h)
    design = np.column_stack([MACRO[rows, 1], MACRO[rows, 0], MACRO[rows - 1], MACRO[rows - 2], np.ones(len(rows))])
    theirs = sm.OLS(MACRO[rows + h, 2], design).fit(cov_type="HC0")
    ours = statistic(SYSTEM, "impulse_response", (h,), method="local_projection", order=2, shock="b", response="c")
    np.testing.assert_allclose([ours.value[0, 0], ours.standard_error[0, 0]], [theirs.params[0], theirs.bse[0]], 1e-7)


def t_of_the_mean(differences, lags, kernel="uniform"):
    options = {"maxlags": lags, "kernel": kernel, "use_correction": False}
    return sm.OLS(differences, np.ones(len(differences))).fit(cov_type="HAC", cov_kwds=options).tvalues[0]


def test_diebold_mariano_and_clark_west_on_a_backtest_whose_origins_differ_by_horizon():
    x, size = np.diff(MACRO[:, 0]), 120
    results = run(
        dgps={"gdp": {"type": "observed", "data": x}},
        sample_sizes=size,
        horizons=[1, 3],
        evaluation={"origins": "all", "window": "expanding"},
        estimators={"mean": "mean", "naive": "naive"},
        statistics={
            "squared": {"type": "diebold_mariano", "of": ["mean", "naive"]},
            "absolute": {"type": "diebold_mariano", "of": ["mean", "naive"], "loss": "absolute", "window": "bartlett"},
            "hln": {"type": "diebold_mariano", "of": ["mean", "naive"], "correction": "hln"},
            "nested": {"type": "clark_west", "of": ["mean", "naive"]},
        },
        measures="statistic_mean",
    )
    for h in (1, 3):
        origins = np.arange(size, len(x) - h + 1)
        a, b = x[origins + h - 1] - np.cumsum(x)[origins - 1] / origins, x[origins + h - 1] - x[origins - 1]
        n, squared = len(a), t_of_the_mean(a**2 - b**2, h - 1)
        expected = [
            squared,
            t_of_the_mean(abs(a) - abs(b), h - 1, "bartlett"),
            squared * np.sqrt((n + 1 - 2 * h + h * (h - 1) / n) / n),
            t_of_the_mean(a**2 - b**2 + (a - b) ** 2, h - 1),
        ]
        np.testing.assert_allclose(values(results, horizon=h), expected, rtol=1e-9)


def test_diebold_mariano_on_two_series_of_errors_may_use_the_whole_of_a_real_system():
    errors = np.diff(MACRO, axis=0)
    statistics = {"dm": {"type": "diebold_mariano", "series": ["a", "b"], "lags": 2}}
    results = run(
        dgps={"e": observed(errors)}, sample_sizes=len(errors), estimators={}, statistics=statistics, horizons=1
    )
    (row,) = [row for row in results.summary.to_pylist() if row["measure"] == "statistic_mean"]
    assert row["value"] == pytest.approx(t_of_the_mean(errors[:, 0] ** 2 - errors[:, 1] ** 2, 2))
    assert (row["series"], row["horizon"], row["estimator"], row["mcse"]) == (None, None, None, None)
    assert critical("diebold_mariano", 0.1, 9, series=["a", "b"], correction="hln") == pytest.approx(
        stats.t.isf(0.05, 8)
    )
