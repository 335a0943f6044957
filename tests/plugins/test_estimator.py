"""A plug-in estimator gives all that a built-in one does."""

import numpy as np
import pytest
from scipy import stats

import mcsim
from tests.support import refused, rows, run, values

MEASURES = [
    "msfe",
    {"type": "coverage", "levels": [0.8, 0.95]},
    {"type": "coverage", "side": "upper", "levels": 0.7, "name": "upper"},
    "interval_width",
    "order_mean",
    "order_mode",
]


def ar1(series, history, horizon):
    slope, intercept = np.polyfit(series[:-1], series[1:], 1)
    variance = np.mean((series[1:] - intercept - slope * series[:-1]) ** 2)
    powers = slope ** np.arange(horizon)
    forecast = intercept * np.cumsum(powers) + slope * powers * history[-1]
    return forecast, np.sqrt(variance * np.cumsum(powers**2)), slope


@mcsim.estimator
def with_sd(series, history, horizon):
    forecast, sd, slope = ar1(series, history, horizon)
    return {"forecast": forecast, "sd": sd, "order": 1, "parameters": {"slope": slope}}


@mcsim.estimator
def with_limits(series, history, horizon, levels):
    forecast, sd, slope = ar1(series, history, horizon)
    reach = np.outer(stats.norm.ppf((1 + levels) / 2), sd)
    limits = {"lower": forecast - reach, "upper": forecast + reach}
    return {"forecast": forecast, "order": [1] * horizon, "parameters": [slope]} | limits


@mcsim.estimator(block=True)
def signs(series, horizon):
    zeros = np.zeros((horizon, series.shape[1]))
    return {"forecast": zeros, "sd": zeros + 1, "order": {"p": 3 * (series[0] > 0), "q": 1}}


@pytest.mark.parametrize("evaluation", [{}, {"origins": 3}, {"origins": 2, "window": "rolling", "scoring": "realized"}])
def test_its_intervals_orders_and_parameters_are_measured_like_a_built_ins(evaluation):
    results = run(
        plugins=[with_sd, with_limits],
        estimators={"ar": {"type": "ar", "order": 1}, "sd": "with_sd", "limits": "with_limits"},
        horizons=[1, 3],
        measures=[*MEASURES, "parameters", "coefficients"],
        evaluation=evaluation,
        replications=100,
    )
    for name in ("sd", "limits"):
        for measure in MEASURES:
            label = measure if isinstance(measure, str) else measure.get("name", "coverage")
            np.testing.assert_allclose(values(results, label, estimator=name), values(results, label, estimator="ar"))
        slope = values(results, "coefficients", term="1", horizon=1)
        np.testing.assert_allclose(values(results, "parameters", estimator=name), [*slope, *slope])
    assert {row["term"] for row in rows(results, "parameters")} == {"slope", "1", "intercept", "x_1"}


def test_a_block_lists_the_orders_that_it_chose():
    results = run(plugins=[signs], estimators={"e": "signs"}, horizons=1, measures="order_distribution")
    assert [(row["term"], row["at"]) for row in rows(results)] == [("p", 0), ("p", 3), ("q", 1)]
    assert values(results, term="p").sum() == pytest.approx(1)


@pytest.mark.parametrize(
    ("returned", "cause"),
    [
        ({"forecast": [0, 0]}, "returns no `sd`, nor `lower` and `upper`"),
        ({"forecast": [0, 0], "sdd": [1, 1]}, "did you mean 'sd'"),
        ({"forecast": [0, 0], "sd": [1, -1]}, "`sd` is negative"),
        ({"forecast": [0, 0], "lower": [0, 0]}, "`upper` must be an array of shape (1, 2)"),
        ({"forecast": [0, 0], "lower": [1, 1], "upper": [0, 0]}, "`lower` is above `upper`"),
        ({"forecast": [0, 0], "sd": [1, 1], "order": 1.5}, "whole number"),
    ],
)
def test_what_it_lacks_or_gets_wrong_is_the_cause_given(returned, cause):
    @mcsim.estimator
    def fixed(levels):
        return returned

    assert cause in refused(plugins=[fixed], estimators={"e": "fixed"}, measures="coverage")


def test_its_own_parameters_may_have_the_names_of_our_keys_and_arguments():
    @mcsim.estimator
    def own(horizon, system: float, levels: int = 3, last: int = 1, cost: int = 0):
        return np.full(horizon, system + levels + last + cost)

    estimator = {"type": "own", "system": 0.5, "last": 10, "cost": 100}
    assert values(run(plugins=[own], estimators={"e": estimator}, measures="forecast"))[0] == 113.5
