"""Default bandwidths, p-values, two-sided tests, and numbers that are very small or have heavy tails."""

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats
from statsmodels.tsa.stattools import kpss

import mcsim
from tests.support import assert_within_error, observed, refused, rows, run, statistic, values

TABLE = mcsim.simulate({"type": "var", "ar": [[[0.6, 0.2], [0, 0.7]]]}, 1_700)[0]
STUDY = {"estimators": {}, "horizons": 1}


def newey_west(target, regressors, lags):
    options = {"maxlags": lags, "use_correction": False}
    return sm.OLS(target, sm.add_constant(regressors)).fit(cov_type="HAC", cov_kwds=options).bse[-1]


@pytest.mark.filterwarnings("ignore:The test statistic is outside")
@pytest.mark.parametrize(("size", "lags"), [(30, 2), (99, 3), (100, 4), (500, 5), (1_600, 8)])
def test_the_default_bandwidth_of_kpss(size, lags):
    ours = statistic(TABLE[:size].T[:, :, None], "kpss").value
    assert ours == pytest.approx(kpss(TABLE[:size, 0], nlags=lags)[0])


@pytest.mark.parametrize(("size", "lags"), [(30, 3), (99, 3), (100, 4), (500, 5), (1_600, 7)])
def test_the_default_bandwidth_of_a_regression(size, lags):
    found = statistic(TABLE[:size].T[:, :, None], "regression", y="a", x="b", report="slope", se="newey_west")
    assert found.standard_error == pytest.approx(newey_west(*TABLE[:size].T, lags))


def test_the_default_bandwidth_of_a_projection_is_its_horizon():
    x, options = TABLE[:200, 0], {"method": "local_projection", "se": "newey_west"}
    found = statistic(x[None, :, None], "impulse_response", horizons=(1, 3, 8), **options)
    np.testing.assert_allclose(found.standard_error[:, 0], [newey_west(x[h:], x[:-h], h) for h in (1, 3, 8)])


def test_a_p_value_is_that_of_statsmodels_or_null_with_its_reason():
    slope = {"type": "regression", "y": "a", "x": "b"}
    tests = {"both": slope, "upper": slope | {"side": "upper"}, "johansen": "johansen"}
    results = run(**STUDY, dgps={"a": observed(TABLE)}, statistics=tests, measures="p_value")
    fitted = sm.OLS(TABLE[:30, 0], sm.add_constant(TABLE[:30, 1])).fit()
    np.testing.assert_allclose(values(results), [fitted.pvalues[1], stats.t.sf(fitted.tvalues[1], 28), np.nan])
    assert "only a few critical values of johansen" in results.warnings[0]


@pytest.mark.parametrize("method", ["var", "local_projection"])
def test_the_impact_of_a_shock(method):
    dgps = {"a": {"type": "var", "covariance": [[4, 1], [1, 1]]}}
    response = {"type": "impulse_response", "method": method}
    tests = {"unit": response, "sd": response | {"impact": "sd"}, "later": response | {"shock": "x2"}}
    measures = ["statistic_mean", "statistic_coverage", "statistic_width", "msfe"]
    results = run(dgps=dgps, statistics=tests, horizons="0..1", sample_sizes=500, measures=measures)
    for name, truths in {"unit": [1, 0.25], "sd": [2, 0.5], "later": [0, 1]}.items():
        assert_within_error(results, "statistic_mean", truths, statistic=name, horizon=0)
    assert values(results, "statistic_coverage", statistic="later", horizon=0).tolist() == [1, 1]
    assert values(results, "statistic_width", statistic="later", horizon=0).tolist() == [0, 0]
    assert_within_error(results, "statistic_coverage", 0.95, statistic="sd", horizon=0)
    assert {row["horizon"] for row in rows(results, "msfe")} == {1}
    assert "only for a statistic" in refused(horizons="0..2")


def test_the_standard_error_of_a_tiny_response_does_not_underflow():
    study = {"dgps": {"a": "arima"}, "sample_sizes": 240, "horizons": [60, 150], "measures": "statistic_coverage"}
    assert values(run(**STUDY | study, statistics={"s": "impulse_response"})).tolist() == [1, 1]


@pytest.mark.parametrize("innovations", [{"type": "t", "df": 9}, {"type": "skewed", "skewness": 1.2}])
def test_a_robust_interval_for_a_shock_of_one_sd_does_not_assume_normal_shocks(innovations):
    tests = {"s": {"type": "impulse_response", "method": "local_projection", "se": "white", "impact": "sd"}}
    study = {"dgps": {"a": {"type": "arima", "ar": 0.9, "innovations": innovations}}, "sample_sizes": 3_000}
    results = run(**STUDY | study, statistics=tests, measures="statistic_coverage", replications=1_500)
    assert_within_error(results, "statistic_coverage", 0.95)


def test_the_mcse_of_an_sd_that_is_tiny_beside_its_mean():
    @mcsim.statistic(block=True)
    def near_one(series):
        return 1 + 1e-9 * series[0] ** 3

    study = {"plugins": [near_one], "dgps": {"a": "arima"}, "statistics": {"s": "near_one"}, "replications": 1_000}
    (row,) = rows(run(**STUDY | study, measures="statistic_sd"))
    squares = ((cubes := mcsim.simulate("arima", 1, 1_000)[:, 0] ** 3) - cubes.mean()) ** 2
    assert row["mcse"] == pytest.approx(1e-9 * stats.sem(squares) / (2 * np.sqrt(squares.mean())), rel=1e-4)


def test_equal_tails_suit_a_skewed_null_and_the_absolute_value_is_warned_of():
    test = {"type": "adf", "form": "coefficient", "deterministic": "none", "side": "$side"}
    study = {"dgps": {"a": {"type": "arima", "ar": "$rho", "start": "zero"}}, "statistics": {"s": test}}
    study |= {"factors": {"rho": [1, 1.04], "side": ["both", "equal_tails"]}, "sample_sizes": 80, "replications": 2_000}
    results = run(**STUDY | study, measures={"type": "size_adjusted_power", "under": {"rho": 1}})
    null, other = (mcsim.simulate({"type": "arima", "ar": rho, "start": "zero"}, 80, 2_000) for rho in (1, 1.04))
    null, other = ((x[:, 1:] * x[:, :-1]).sum(axis=1) / (x[:, :-1] ** 2).sum(axis=1) for x in (null, other))
    low, high = np.sort(null)[[50, -51]]
    assert values(results, rho=1.04, side="equal_tails") == pytest.approx(np.mean((other < low) | (other > high)))
    (warning,) = results.warnings
    assert "not symmetric" in warning and "side = both" in warning and "side = equal_tails" not in warning


def test_the_absolute_value_of_a_negative_variance():
    errors = mcsim.simulate({"type": "var", "series": ["a", "b"]}, 8, 200).transpose(2, 1, 0)
    centred = (gaps := errors[0] ** 2 - errors[1] ** 2) - gaps.mean(axis=0)
    variance = sum((2 - (lag == 0)) * (centred[lag:] * centred[: 8 - lag]).sum(axis=0) for lag in range(3)) / 8
    found = statistic(errors, "diebold_mariano", series=["a", "b"], lags=2, negative_variance="absolute")
    assert (variance < 0).any()
    np.testing.assert_allclose(found.value[0], gaps.mean(axis=0) / np.sqrt(np.abs(variance) / 8))
