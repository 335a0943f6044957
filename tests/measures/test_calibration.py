"""An MCSE is the spread of its value over seeds. Every simulated measure goes through this test."""

from contextlib import suppress

import numpy as np
import pytest
from scipy import stats

import mcsim
from mcsim.measures import MEASURES
from mcsim.study.study import resolve
from tests.support import rows, run, values

SEEDS = 120
OPTIONS = {
    "coefficient_histogram": {"min": 0, "max": 1, "bins": 2},
    "error_histogram": {"min": -1, "max": 2, "bins": 2},
    "predictive_density": {"min": 19, "max": 25, "points": 4},
    "variance_ratio": {"study_size": 10},
    "statistic_histogram": {"min": -1, "max": 1, "bins": 2},
    "size_adjusted_power": {"under": {"beta": 0}, "levels": [0.05, 0.3]},
}
SIMULATED = [name for name, measure in MEASURES.items() if not measure.closed_form]
AR = {"type": "ar", "order": 1}
# Between them these give every measure something to work on. Means are far from 0, or the MAPE has no variance.
DESIGNS = {
    "misspecified": {
        "dgps": {"a": {"type": "arima", "ar": 0.5, "ma": 0.8, "mean": 20}},
        "estimators": {"e": AR | {"order": {"criterion": "bic", "min": 1, "max": 2}}, "base": AR},
        "evaluation": {"origins": 2},
    },
    "biased and thinned": {
        "dgps": {
            "a": {
                "type": "arima",
                "mean": 20,
                "breaks": {"at": "origin", "mean": 25},
                "keep": {"statistic": "last", "min": 20},
            }
        },
        "estimators": {"e": {"type": "smoothing", "alpha": "fit"}, "base": "naive"},
    },
    "statistics": {
        "factors": {"beta": [0, 0.3]},
        "dgps": {"a": {"type": "var", "ar": [[[0, "$beta"], [0, 0.5]]]}},
        "statistics": {"s": {"type": "regression", "y": "x1", "x": "x2", "lag": 1, "report": "slope"}},
        "baseline": None,
    },
}
COMMON = {"replications": 1_000, "sample_sizes": 40, "horizons": 2, "baseline": "base", "quantiles": [0.1, 0.7]}
COMBINED = {
    "factors": {"phi": [0.3, 0.45, 0.6]},
    "dgps": {"a": {"type": "arima", "ar": "$phi"}},
    "estimators": {"e": AR | {"forecast": "direct"}, "base": AR},
    "measures": ["msfe", "error_quantiles"],
    "derived": {
        "gap": {
            "formula": "a - b",
            "inputs": {"a": {"measure": "msfe"}, "b": {"measure": "msfe", "estimator": "base"}},
        },
        "pooled": {"formula": "log(m)", "inputs": {"m": {"measure": "msfe", "phi": [0.3, 0.45, 0.6]}}},
        "spread": {
            "formula": "high - low",
            "inputs": {name: {"measure": "error_quantiles", "at": p} for name, p in (("high", 0.7), ("low", 0.1))},
        },
        "chained": {"formula": "g / m", "inputs": {"g": {"measure": "gap"}, "m": {"measure": "pooled"}}},
    },
    "surfaces": {"surface": {"measure": "msfe", "by": "estimator", "terms": {"phi": "phi"}}},
}


def over_seeds(study):
    """The first run's rows; and every run's values and MCSEs, as (seed, row)."""
    runs = [run(**study, seed=seed) for seed in range(SEEDS)]
    return rows(runs[0]), *(np.array([values(one, column=key) for one in runs]) for key in ("value", "mcse"))


def assert_calibrated(estimates, mcses, label):
    spread, claimed = estimates.std(ddof=1), np.sqrt(np.mean(mcses**2))
    # The standard error of a log standard deviation, which grows with the kurtosis.
    error = np.sqrt((max(stats.kurtosis(estimates), 0) + 2) / (4 * SEEDS))
    assert abs(np.log(claimed / spread)) < 4.5 * error, f"{label}: claims {claimed:.3g}, and spreads {spread:.3g}"


def calibrated_measures(study):
    first, estimates, mcses = over_seeds(COMMON | study)
    checked = set()
    for row, own, own_mcses in zip(first, estimates.T, mcses.T, strict=True):
        if np.isfinite(own_mcses).all() and own_mcses.min() > 1e-9:
            assert_calibrated(own, own_mcses, row)
            checked.add(row["measure"])
    return checked


def applicable(design):
    """The simulated measures that the design does not refuse."""
    measures = []
    for name in SIMULATED:
        with suppress(mcsim.InputError):
            measure = {"type": name} | OPTIONS.get(name, {})
            resolve(COMMON | design | {"measures": measure})
            measures.append(measure)
    return measures


def test_the_mcse_of_every_measure_is_its_spread_over_seeds():
    checked = [calibrated_measures(design | {"measures": applicable(design)}) for design in DESIGNS.values()]
    assert set().union(*checked) | {"order_mode"} == set(SIMULATED)  # a mode needs rivals, and has the next test


def test_so_is_that_of_derived_measures_and_surfaces_whose_rows_share_random_numbers():
    assert calibrated_measures(COMBINED) >= {*COMBINED["derived"], "surface", "surface_se"}


def test_the_mcse_of_a_mode_is_its_spread_when_two_orders_are_rivals():
    study = {
        "dgps": {"a": {"type": "arima", "ar": 0.28}},
        "estimators": {"e": {"type": "ar", "order": {"criterion": "aic", "max": 1}}},
        "horizons": 1,
        "measures": "order_mode",
        "replications": 100,
    }
    _, estimates, mcses = over_seeds(study)
    assert_calibrated(estimates[:, 0], mcses[:, 0], "order_mode")


def test_an_average_keeps_a_member_that_lacks_the_others_factor():
    mean = {"formula": "m", "inputs": {"m": {"measure": "msfe", "estimator": ["ar", "mean"]}}}
    estimators = {"ar": {"type": "ar", "order": "$p"}, "mean": "mean"}
    results = run(factors={"p": [1, 2]}, estimators=estimators, horizons=1, derived={"both": mean})
    expected = (values(results, "msfe", estimator="ar") + values(results, "msfe", estimator="mean")) / 2
    np.testing.assert_allclose(values(results, "both", estimator="ar"), expected)
    assert rows(results, "both", estimator="mean")[0]["value"] is None and "is missing" in results.warnings[0]


def test_an_identity_among_rows_has_no_error():
    inputs = {"m": {"measure": "msfe"}, "v": {"measure": "error_variance"}, "b": {"measure": "bias"}}
    zero = {"formula": "m - v - b^2", "inputs": inputs}
    results = run(measures=["msfe", "error_variance", "bias"], derived={"zero": zero}, replications=5_000)
    assert np.all(values(results, "zero", "mcse") < 0.02 * values(results, "msfe", "mcse"))


@pytest.mark.parametrize("seed", range(5))
def test_a_precision_waits_for_a_rare_outlier(seed):
    study = {
        "dgps": {"a": {"type": "arima", "outliers": {"size": 40, "probability": 0.0004}}},
        "estimators": {"naive": "naive"},
        "sample_sizes": 2,
        "horizons": 1,
        "measures": "msfe",
    }
    (row,) = rows(run(**study, seed=seed, replications={"precision": 0.03}))
    assert abs(row["value"] - 2 * (1 + 0.0004 * 40**2)) < 4.5 * row["mcse"]
    assert "too rare" in "".join(run(**study, seed=seed).warnings)


def test_a_density_that_the_state_all_but_fixes_is_null():
    lagged = {"type": "state_space", "transition": [[0.5, 1], [0, 0]], "loading": [0, 1], "observation": [1, 0]}
    dgps = {"known": lagged, "nearly": lagged | {"noise_sd": 1e-4}}
    results = run(dgps=dgps, measures={"type": "predictive_density", "min": 0, "max": 1, "points": 2})
    assert np.isnan(values(results, horizon=1)).all() and "all but fixes" in results.warnings[0]
    np.testing.assert_allclose(values(results, horizon=2, at=0), stats.norm.pdf(0, 0, np.sqrt(4 / 3)), rtol=0.03)


def test_a_pool_keeps_a_member_that_lacks_the_others_factor():
    estimators, pooled = {"ar": {"type": "ar", "order": "$p"}, "mean": "mean"}, {"measure": "msfe", "over": "estimator"}
    results = run(factors={"p": [1, 2]}, estimators=estimators, horizons=1, pooled={"both": pooled})
    expected = (values(results, "msfe", estimator="ar") + values(results, "msfe", estimator="mean")) / 2
    np.testing.assert_allclose(values(results, "both"), expected)
