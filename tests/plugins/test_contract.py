"""A plug-in gets all that a built-in part gets. Twins of built-in parts show that the numbers are the same."""

import math
from pathlib import Path

import numpy as np
import pytest

import mcsim
from tests.support import assert_within_error, refused, rows, run, values

MEMBERS = {"ar": {"type": "ar", "order": 1}, "naive": "naive"}
REAL = {
    "type": "observed",
    "data": mcsim.simulate({"type": "arima", "ar": [0.6], "mean": 5}, 60)[0],
    "centre": "sample",
}
EVALUATIONS = [
    {},
    {"evaluation": {"origins": 3}},
    {"evaluation": {"origins": 3, "window": "rolling"}},
    {"evaluation": {"sample": "independent"}},
    {"evaluation": {"origins": "all", "window": "expanding"}, "dgps": {"a": REAL}},
]


@mcsim.estimator
def inverse_mse(forecasts, past_errors):
    precisions = 1 / np.nanmean(past_errors**2, axis=1)
    return (precisions * forecasts).sum(axis=0) / precisions.sum(axis=0)


@mcsim.statistic
def equal_accuracy(errors, forecasts, actuals, horizons):
    np.testing.assert_allclose(errors, actuals - forecasts, atol=1e-9)
    found = []
    for i, h in enumerate(horizons):
        gaps = (errors[0, :, i] ** 2 - errors[1, :, i] ** 2)[~np.isnan(actuals[:, i])]
        centred, n = gaps - gaps.mean(), len(gaps)
        variance = sum((2 - (lag == 0)) * (1 - lag / h) * (centred[lag:] @ centred[: n - lag]) for lag in range(h))
        found.append(gaps.mean() * n / math.sqrt(variance))
    return {"value": found, "p_value": [math.erfc(abs(one) / math.sqrt(2)) for one in found]}


@mcsim.measure
def covers(actual, lower, upper):
    return (lower <= actual) & (actual <= upper)


@mcsim.measure
def mean_width(lower, upper, levels):
    return ((upper - lower) / levels[:, None]).sum(axis=0)


@mcsim.measure
def width_from_sd(sd):
    return 2 * 1.959963984540054 * sd


@pytest.mark.parametrize("design", EVALUATIONS)
@pytest.mark.parametrize("options", [{}, {"last": 12}, {"difference": 1}])
def test_a_twin_of_combination(design, options):
    common = {"of": list(MEMBERS), "holdout": 14} | options
    both = {
        "ours": {"type": "combination", "weights": "inverse_mse"} | common,
        "twin": {"type": "inverse_mse"} | common,
    }
    if "difference" in options:  # The built-in one weighs the summed errors, and the plug-in those that it is given.
        design = design | {"horizons": 1}
    results = run(**design, plugins=[inverse_mse], estimators=MEMBERS | both, measures="forecast", replications=30)
    np.testing.assert_allclose(values(results, estimator="twin"), values(results, estimator="ours"))


@pytest.mark.parametrize("design", [{"evaluation": {"origins": 20, "window": "rolling"}}, EVALUATIONS[-1]])
def test_a_twin_of_diebold_mariano(design):
    ours = {"type": "diebold_mariano", "of": list(MEMBERS), "window": "bartlett"}
    tests = {"ours": ours, "twin": {"type": "equal_accuracy", "of": list(MEMBERS)}}
    measures = ["statistic_mean", "rejection_rate", "p_value"]
    results = run(**design, plugins=[equal_accuracy], estimators=MEMBERS, statistics=tests, measures=measures)
    np.testing.assert_allclose(values(results, statistic="twin"), values(results, statistic="ours"))


@pytest.mark.parametrize("design", EVALUATIONS)
def test_a_twin_of_coverage_and_of_the_width(design):
    levels = {"levels": [0.5, 0.9]}
    measures = [{"type": "coverage", "scoring": "realized"} | levels, {"type": "covers"} | levels]
    measures += [
        {"type": "interval_width", "levels": [0.5, 0.9, 0.95]},
        {"type": "mean_width"} | levels,
        "width_from_sd",
    ]
    results = run(**design, plugins=[covers, mean_width, width_from_sd], measures=measures, replications=100)
    np.testing.assert_allclose(values(results, "covers"), values(results, "coverage"))
    assert [row["at"] for row in rows(results, "covers")] == [0.5, 0.9] * 2
    widths = values(results, "interval_width").reshape(2, 3)
    np.testing.assert_allclose(values(results, "mean_width"), widths[:, :2] @ [2, 1 / 0.9])
    np.testing.assert_allclose(values(results, "width_from_sd"), widths[:, 2])


def test_a_statistics_own_limits_are_measured():
    @mcsim.statistic
    def centre(series, levels):
        reach = levels / 2  # The first value is uniform, so this covers exactly.
        return {"value": series[0], "truth": 0.5, "lower": series[0] - reach, "upper": series[0] + reach}

    @mcsim.dgp
    def uniform(length, rng):
        return rng.random(length)

    measures = [{"type": "statistic_coverage", "levels": [0.3, 0.8]}, {"type": "statistic_width", "levels": 0.6}]
    study = {"dgps": {"a": "uniform"}, "estimators": {}, "statistics": {"s": "centre"}, "measures": measures}
    results = run(plugins=[centre, uniform], **study)
    assert_within_error(results, "statistic_coverage", [0.3, 0.8])
    assert values(results, "statistic_width") == pytest.approx(0.6)


SYSTEM = """
import numpy as np, mcsim

@mcsim.dgp
def factor(shocks):
    return shocks + shocks[:, :1]

@mcsim.estimator(system=True)
def means(system, horizon):
    with open("calls", "a") as file:
        file.write(".")
    return np.tile(system.mean(axis=0)[:, None], horizon)
"""


def test_a_system_estimator_of_hundreds_of_series_is_called_once_for_them_all():
    Path("mine.py").write_text(SYSTEM)
    study = {"plugins": "mine.py", "dgps": {"a": {"type": "factor", "series": "1..300"}}, "replications": 3}
    study |= {"evaluation": {"origins": 2, "window": "rolling"}, "horizons": 1, "measures": "msfe"}
    results = run(**study, estimators={"twin": "means", "ours": "mean"})
    np.testing.assert_allclose(values(results, estimator="twin"), values(results, estimator="ours"))
    assert len(Path("calls").read_text()) == 3 * 2
    assert "a built-in method takes at most 40" in refused(**study, estimators={"e": {"type": "var", "order": 0}})
    assert "a built-in process has at most 40" in refused(dgps={"a": {"type": "var", "series": "1..41"}})


@mcsim.dgp
def noise(shocks):
    return shocks


def test_a_plug_in_process_takes_the_options_of_a_built_in_one():
    options = {"innovations": {"type": "t", "df": 5}, "trend": {"slope": 0.1}, "burn_in": 3}
    options |= {"outliers": {"size": 4, "probability": 0.1, "at": 5}, "keep": {"statistic": "last", "min": 2}}
    ours, theirs = (mcsim.simulate({"type": kind} | options, 20, 50, plugins=[noise]) for kind in ("arima", "noise"))
    np.testing.assert_allclose(theirs, ours)
    assert 0 < np.isnan(ours[:, 0]).sum() < 50


def test_a_parameter_keeps_its_name_when_mcsim_gains_a_key_of_that_name():
    @mcsim.estimator
    def own(horizon, of: float, difference: float, transform: str, forecasts: float, past_errors: float = 5):
        return np.full(horizon, of + difference + len(transform) + forecasts + past_errors)

    entry = {"type": "own", "of": 1, "difference": 2, "transform": "log", "forecasts": 4}
    assert values(run(plugins=[own], estimators={"e": entry}, measures="forecast")).tolist() == [15, 15]


def test_errors_say_what_a_plug_in_may_take_and_what_it_lacks():
    @mcsim.estimator
    def odd(series, horizon, sd):
        return np.full(horizon, sd)

    assert "can pass to it are series, horizon, history" in refused(plugins=[odd], estimators={"e": "odd"})
    entry = {"e": {"type": "odd", "sd": 1}}
    assert "`window: expanding` or `rolling`" in refused(plugins=[odd], estimators=entry, evaluation={"origins": 2})
    assert "`of: [a, b]`" in refused(plugins=[inverse_mse], estimators={"e": "inverse_mse"})
    lacking = MEMBERS | {"e": {"type": "inverse_mse", "of": "ar"}}
    assert "needs a `holdout`" in refused(plugins=[inverse_mse], estimators=lacking)


def test_a_measure_of_all_levels_together_may_depend_on_the_horizons():
    @mcsim.measure
    def weighted(lower, upper):
        return (upper - lower).mean(axis=0) * np.array([3, 2, 1])

    found = rows(run(plugins=[weighted], horizons="1..3", measures={"type": "weighted", "levels": [0.5, 0.9]}))
    assert [(row["at"], row["failures"]) for row in found] == [(None, 0)] * 3
