import numpy as np
import pyarrow.parquet as pq
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from mcsim import kernels
from mcsim.measures import sketch
from tests.support import assert_within_error, rows, run, values

NOISE = {"noise": "arima"}
SIMPLE = {"mean": "mean", "naive": "naive"}


def test_value_within_1_96_mcse_covers_the_truth_95_percent_of_the_time():
    size, seeds = 10, 400
    sd = np.sqrt(1 + 1 / size)
    exact = {
        ("msfe", "mean"): sd**2,
        ("bias", "mean"): 0,
        ("error_variance", "naive"): 2,
        ("mae", "naive"): 2 / np.sqrt(np.pi),
        ("msfe_ratio", "naive"): 2 / sd**2,
    }
    others = {("variance_ratio", "naive"): 2 / sd**2, ("error_quantiles", "mean"): sd * stats.norm.ppf(0.9)}
    measures = [name for name, _ in exact | others]
    measures += [{"type": name, "name": f"realized {name}", "scoring": "realized"} for name, _ in exact]
    truths = exact | others | {(f"realized {name}", estimator): truth for (name, estimator), truth in exact.items()}
    study = {"dgps": NOISE, "estimators": SIMPLE, "baseline": "mean", "sample_sizes": size, "horizons": 1}
    covered = dict.fromkeys(truths, 0)
    for seed in range(seeds):
        results = run(**study, seed=seed, replications=800, measures=measures, quantiles=0.9)
        for (measure, estimator), truth in truths.items():
            row = rows(results, measure, estimator=estimator)[0]
            covered[measure, estimator] += abs(row["value"] - truth) <= 1.96 * row["mcse"]
    print({key: count / seeds for key, count in covered.items()})
    for key, count in covered.items():
        assert abs(count / seeds - 0.95) < 3.5 * np.sqrt(0.95 * 0.05 / seeds), key


@given(st.integers(1, 900), st.sampled_from([0.0, 1e8]), st.floats(0, 0.9))
def test_the_moments_kernel_is_its_numpy_twin(count, offset, missing):
    rng = np.random.default_rng(count)
    a, b = offset + rng.normal(size=(2, 1, 912))
    b[rng.random(b.shape) < missing] = np.nan
    ok = ~np.isnan(b[0, :count])
    x, y = a[0, :count][ok], b[0, :count][ok]
    tally = kernels.moments.summarise(a, b, True, count, 100)[0]
    assert tally[0] == len(x)
    if len(x):
        dx, dy = x - x.mean(), y - y.mean()
        expected = [x.mean(), y.mean(), dx @ dx, dy @ dy, dx @ dy, x.min(), x.max()]
        np.testing.assert_allclose(tally[1:], expected, rtol=1e-6, atol=1e-5)


def test_realized_measures_are_those_of_the_kept_replications():
    measures = [
        "msfe",
        "bias",
        "mae",
        "mape",
        "error_variance",
        "origin_variance",
        "win_share",
        "sign_test",
        "variance_ratio",
        "forecast",
    ]
    estimators = {"ar": {"type": "ar", "order": {"criterion": "aic", "max": 3}}, "naive": "naive"}
    results = run(
        "out",
        estimators=estimators,
        baseline="naive",
        horizons=2,
        measures=[*measures, "order_mean", "order_mode", "order_distribution"],
        evaluation={"scoring": "realized", "origins": 3},
        keep_replications=True,
        replications=730,
    )
    kept = pq.read_table("out/replications.parquet").to_pandas()
    ar, naive = (kept[kept.estimator == name] for name in estimators)
    assert ar.replication.tolist() == np.repeat(np.arange(730), 3).tolist()
    e, other, actual = (column.to_numpy().reshape(730, 3) for column in (ar.error, naive.error, ar.actual))
    orders = ar.fitted_order.to_numpy(int)[::3]
    scores = {
        "msfe": e**2,
        "bias": e,
        "mae": np.abs(e),
        "mape": 100 * np.abs(e / actual),
        "origin_variance": e.var(axis=1, keepdims=True),
        "win_share": np.abs(e) < np.abs(other),
        "order_mean": orders[:, None],
    }
    for measure, score in scores.items():
        (row,) = rows(results, measure, estimator="ar")
        np.testing.assert_allclose([row["value"], row["mcse"]], [score.mean(), stats.sem(score.mean(axis=1))])
    wins = int(np.sum(np.abs(e[:, 0]) < np.abs(other[:, 0])))
    expected = {
        "error_variance": e.var(),
        "forecast": (actual - e).mean(axis=0),
        "order_mode": np.bincount(orders).argmax(),
        "order_distribution": np.bincount(orders) / 730,
        "sign_test": [wins, 730 - wins, stats.binomtest(wins, 730).pvalue],
    }
    for measure, value in expected.items():
        np.testing.assert_allclose(values(results, measure, estimator="ar"), value)
    # At Pitman's limits, the Pitman-Morgan test of that ratio is just significant.
    for limit in values(results, "variance_ratio")[1:]:
        scaled = np.sqrt(limit) * other[:, 0]
        assert stats.pearsonr(e[:, 0] + scaled, e[:, 0] - scaled).pvalue == pytest.approx(0.05)


def test_paired_measures_use_the_replications_in_which_both_succeeded():
    estimators = {"fragile": {"type": "spectral", "lags": 10}, "naive": "naive"}
    study = {
        "dgps": {"a": {"type": "arima", "ar": [1.4, -0.9]}},
        "sample_sizes": 100,
        "horizons": 1,
        "estimators": estimators,
    }
    results = run(
        "out",
        **study,
        baseline="fragile",
        measures=["msfe", "msfe_ratio"],
        keep_replications=True,
        evaluation={"scoring": "realized"},
    )
    errors = (
        pq.read_table("out/replications.parquet")
        .to_pandas()
        .pivot(index="replication", columns="estimator", values="error")
        .dropna()
    )
    (row,) = rows(results, "msfe_ratio", estimator="naive")
    assert 0 < row["replications"] == len(errors) == 500 - row["failures"] < 500
    assert row["value"] == pytest.approx((errors.naive**2).sum() / (errors.fragile**2).sum())
    assert rows(results, "msfe", estimator="naive")[0]["failures"] == 0


@pytest.mark.parametrize(("side", "tails"), [("both", 2), ("upper", 1), ("lower", 1)])
def test_the_plug_in_interval_on_white_noise_has_students_coverage(side, tails):
    options = {"levels": [0.8, 0.95], "side": side}
    results = run(
        dgps=NOISE,
        estimators={"ar": {"type": "ar", "order": 0}, "oracle": "oracle"},
        sample_sizes=10,
        horizons=2,
        measures=[{"type": "coverage", **options}, {"type": "interval_width", **options}],
        replications=20_000,
    )
    z = stats.norm.isf((1 - np.array([0.8, 0.95])) / tails)
    assert_within_error(results, "coverage", 1 - tails * stats.t(9).sf(z * np.sqrt(9 / 11)), estimator="ar")
    assert_within_error(results, "interval_width", tails * z * stats.chi(9).mean() / np.sqrt(10), estimator="ar")
    np.testing.assert_allclose(values(results, "coverage", estimator="oracle"), [0.8, 0.95])


def test_de_lunas_interval_has_its_stated_width():
    estimator = {"type": "ar", "order": 1, "intercept": False, "interval": "de_luna"}
    results = run(
        dgps={"a": {"type": "arima", "ma": [0.5], "given": 3}},
        estimators={"e": estimator},
        horizons=1,
        measures="interval_width",
    )
    rho, psi2 = 0.4, 1.25 - 0.25 / 1.25
    w = 1 - 3 * rho**2 + 4 * rho**4
    assert values(results) == pytest.approx(2 * stats.norm.ppf(0.975) * np.sqrt(psi2 + w * 9 / 30))


def test_densities_are_the_known_normals():
    grid = {"min": -3, "max": 3}
    results = run(
        dgps={"a": {"type": "arima", "ma": [0.5], "given": 2}},
        estimators={"zero": {"type": "ar", "order": 0, "intercept": False}},
        horizons=1,
        measures=[{"type": "predictive_density", "points": 7, **grid}, {"type": "error_histogram", "bins": 6, **grid}],
        replications=20_000,
    )
    moments = stats.norm(0.8, np.sqrt(1.05))
    assert_within_error(results, "predictive_density", moments.pdf(np.arange(-3, 4)))
    assert_within_error(results, "error_histogram", np.diff(moments.cdf(np.arange(-3, 4))))


def test_coefficient_quantiles_and_histograms_of_the_sample_mean():
    measures = ["coefficient_quantiles", {"type": "coefficient_histogram", "min": 0, "max": 0.5, "bins": 2}]
    results = run(
        dgps=NOISE, estimators={"mean": "mean"}, sample_sizes=25, horizons=1, measures=measures, replications=30_000
    )
    moments = stats.norm(0, 0.2)
    assert_within_error(results, "coefficient_quantiles", moments.ppf([0.05, 0.25, 0.5, 0.75, 0.95]), term="intercept")
    assert_within_error(results, "coefficient_histogram", np.diff(moments.cdf([0, 0.25, 0.5])) / 0.25)


@pytest.mark.parametrize(
    "make",
    [
        lambda rng, n: rng.normal(size=n),
        lambda rng, n: 1e8 + rng.normal(size=n),
        lambda rng, n: 1 + 1e-4 * rng.standard_cauchy(n),
        lambda rng, n: rng.exponential(size=n) * (rng.random(n) < 0.6),
    ],
)
def test_a_sketch_is_within_its_mcse_of_the_exact_quantiles(make):
    data, p = make(np.random.default_rng(1), 3200 * 2048), np.array([0.001, 0.05, 0.25, 0.5, 0.75, 0.999])
    level = [sketch.of(part) for part in data.reshape(-1, 3200)]
    while len(level) > 1:
        level = [sketch.merge(a, b) for a, b in zip(level[::2], level[1::2], strict=True)]
    quantiles, mcses, count = sketch.quantiles(level[0], p)
    assert count == len(data) and level[0].nbytes < 17_000
    assert np.all(np.abs(quantiles - np.quantile(data, p)) <= mcses)
    few = sketch.merge(sketch.of(data[:999]), sketch.of(data[999:2000]))
    np.testing.assert_allclose(sketch.quantiles(few, p)[0], np.quantile(data[:2000], p), rtol=1e-12)


def test_coefficient_bias_is_kendalls():
    results = run(sample_sizes=400, horizons=1, measures="coefficient_bias", replications=20_000)
    assert_within_error(results, "coefficient_bias", -(1 + 3 * 0.5) / 400, term="1")


def test_the_true_and_the_pseudo_true_rule_differ_under_misspecification():
    measures = ["coefficient_bias", {"type": "coefficient_bias", "against": "population", "name": "own"}]
    estimators = {"control": {"type": "ar", "order": 1, "fit": "population", "intercept": False}}
    results = run(dgps={"a": {"type": "arima", "ma": [0.5]}}, estimators=estimators, measures=measures)
    np.testing.assert_allclose(values(results, "coefficient_bias"), [0.4 - 0.5, 0.16])
    np.testing.assert_allclose(values(results, "own"), 0, atol=1e-12)


def test_the_decomposition_sums_to_the_msfe():
    results = run(
        dgps={"a": {"type": "arima", "ma": [0.5]}},
        horizons=1,
        measures=["msfe", "msfe_decomposition"],
        replications=20_000,
    )
    assert values(results, "msfe_decomposition").sum() == pytest.approx(values(results, "msfe")[0])
    assert_within_error(results, "msfe_decomposition", 1, term="shocks")
    assert_within_error(results, "msfe_decomposition", 0.05, term="misspecification")


def test_distances_from_theory_on_white_noise():
    results = run(
        dgps=NOISE,
        estimators={"zero": {"type": "ar", "order": 0, "intercept": False}},
        horizons=1,
        evaluation={"origins": 20},
        measures=["residual_variance", "residual_variance_rmse", "origin_variance_rmse"],
        replications=20_000,
    )
    assert_within_error(results, None, [1, np.sqrt(2 / 30), np.sqrt(2 * 19 + 1) / 20])


def test_means_that_a_few_replications_dominate_are_flagged():
    walk = {"a": {"type": "arima", "d": 1, "ma": [-0.9]}}
    estimators = {"iv": {"type": "ar", "order": 1, "fit": "iv"}, "ols": {"type": "ar", "order": 1}}
    (warning,) = run(dgps=walk, estimators=estimators, replications=5000).warnings
    assert "trusted" in warning and ", iv: msfe" in warning and "ols" not in warning
    (warning,) = run(measures="mape", replications=5000).warnings  # actuals near 0, found from the scores alone
    assert "mape" in warning


def test_derived_measures_and_response_surfaces():
    results = run(
        factors={"phi": [0.1, 0.3, 0.5, 0.7]},
        dgps={
            "a": {"type": "arima", "ar": "$phi", "attributes": {"big": 0}},
            "b": {"type": "arima", "ar": "$phi", "sd": 2, "attributes": {"big": 1}},
        },
        derived={
            "root": {"formula": "sqrt(m) * horizon", "inputs": {"m": {"measure": "msfe"}}},
            "mean": {"formula": "m", "inputs": {"m": {"measure": "msfe", "horizon": "1..2"}}, "where": {"horizon": 2}},
        },
        surfaces={
            "fit": {
                "measure": "msfe",
                "by": "horizon",
                "response": "log(value)",
                "terms": {"phi2": "phi^2", "big": "big", "again": "2 * big"},
            }
        },
    )
    msfe, mcse, horizon = (values(results, "msfe", column) for column in ("value", "mcse", "horizon"))
    np.testing.assert_allclose(values(results, "root"), np.sqrt(msfe) * horizon)
    np.testing.assert_allclose(values(results, "root", "mcse"), mcse / 2 / np.sqrt(msfe) * horizon, rtol=1e-6)
    np.testing.assert_allclose(values(results, "mean"), msfe.reshape(-1, 2).mean(axis=1))
    design = np.column_stack([np.ones(8), values(results, "msfe", "phi", horizon=2) ** 2, np.repeat([0, 1], 4)])
    theirs = sm.OLS(np.log(msfe[1::2]), design).fit()
    np.testing.assert_allclose(values(results, "fit", horizon=2), [*theirs.params, np.nan, theirs.rsquared])
    np.testing.assert_allclose(values(results, "fit_se", horizon=2), [*theirs.bse, np.nan])


def test_the_error_variance_survives_a_huge_bias():
    study = {
        "dgps": {"a": {"type": "arima", "mean": 1e8}},
        "estimators": {"e": {"type": "ar", "order": 0, "intercept": False}},
    }
    for scoring in ("exact", "realized"):
        results = run(**study, measures="error_variance", evaluation={"scoring": scoring})
        assert_within_error(results, "error_variance", 1, 1e-7)
        assert values(results, column="mcse").max() < 0.1


def test_a_quantile_beyond_the_sample_has_no_mcse():
    results = run(measures="error_quantiles", quantiles=[0.001, 0.5], horizons=1)
    assert [row["mcse"] is None for row in rows(results)] == [True, False]
