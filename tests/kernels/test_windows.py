"""Updating the sums gives what fitting each window afresh does."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mcsim.estimators import ESTIMATORS
from mcsim.estimators.forecast import joined
from tests.estimators.test_ar import dense_ols
from tests.support import draw, run, sample_of, values

SELECTIONS = [{"criterion": "aic", "min": low, "max": 5, "refit": refit} for low in (0, 2) for refit in (True, False)]
ORDERS = [0, 1, 4, *SELECTIONS]


def both_ways(series, size, window, leads=1, tails=(), **settings):
    """The forecasts from every origin after `size`: all at once, and one at a time."""
    estimator = ESTIMATORS["ar"](type="ar", **settings)
    whole = sample_of(series[None], leads, tails=tails)
    whole = replace(whole, setting=replace(whole.setting, size=size, window=window), weight_count=1)
    origins = range(size, min(len(series) + 1, size + estimator.workload(whole.setting).windows_at_once))
    rolls = window == "rolling"
    assert len(origins) > 1
    with np.errstate(all="ignore"):
        together = estimator.forecast_of(replace(whole, stop=size, origins=origins, window=window))
        samples = [replace(whole, start=(t - size) * rolls, stop=t, origins=range(t, t + 1)) for t in origins]
        alone = [estimator.forecast_of(sample) for sample in samples]
    return together, joined(alone)


@given(
    st.sampled_from(["rolling", "expanding"]),
    st.sampled_from(["ols", "yule_walker"]),
    st.sampled_from(ORDERS),
    st.sampled_from([("iterated", 0), ("iterated", 1), ("direct", 0)]),
    st.booleans(),
    st.integers(1, 4),
)
def test_every_estimate_is_the_same(window, fit, order, form, intercept, leads):
    settings = {"fit": fit, "order": order, "forecast": form[0], "difference": form[1], "intercept": intercept}
    together, alone = both_ways(draw(70, 20, ar=[0.5, 0.3], mean=1), 30, window, leads, (0.1,), **settings)
    np.testing.assert_allclose(together.levels, alone.levels, atol=1e-9)
    np.testing.assert_allclose(together.variances, alone.variances, atol=1e-9)
    for name, estimates in alone.estimates.items():
        np.testing.assert_allclose(together.estimates[name], estimates, atol=1e-9)


@pytest.mark.parametrize("window", ["rolling", "expanding"])
@pytest.mark.parametrize("offset", [0, 1e8])
def test_no_accuracy_is_lost_on_twice_integrated_data(window, offset):
    series = offset + draw(1_200, 4, d=2, burn_in=1_000)
    together, _ = both_ways(series, 200, window, order=4)
    origin = 200 + len(together.levels) - 1
    for i, x in enumerate(series[origin - 200 if window == "rolling" else 0 : origin].T):
        rule, _ = dense_ols(x - x[-1], 4, 1, True)
        assert abs(together.levels[-1, 0, i] - x[-1] - rule @ np.r_[1, x[:-5:-1] - x[-1]]) < 1e-6


@pytest.mark.parametrize("fit", ["ols", "yule_walker"])
def test_a_huge_value_leaves_nothing_behind_it(fit):
    series = draw(60, 4, ar=[0.5])
    series[3] = 1e9
    together, alone = both_ways(series, 30, "rolling", order=2, fit=fit)
    np.testing.assert_allclose(together.levels[4:], alone.levels[4:], atol=1e-9)


@pytest.mark.parametrize("window", ["rolling", "expanding"])
def test_a_study_of_many_runs_of_windows_is_that_of_single_ones(window, monkeypatch):
    estimators = {
        "ar": {"type": "ar", "order": 2, "forecast": "direct"},
        "naive": "naive",
        "both": {"type": "combination", "of": ["ar", "naive"]},
    }
    study = {"estimators": estimators, "evaluation": {"origins": 53, "window": window}, "replications": 50}
    study["measures"] = ["msfe", "coefficients", "coverage", "order_mean"]
    together = run(**study)
    monkeypatch.setattr(ESTIMATORS["ar"], "_windows_at_once", lambda *arguments: 1)
    np.testing.assert_allclose(values(together), values(run(**study)), atol=1e-10)
