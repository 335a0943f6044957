"""A numba function gives the same numbers and the same failures from the compiled loop as from Python."""

import numba
import numpy as np
import pytest

import mcsim
from mcsim.kernels.streams import Streams
from mcsim.plugins import calls
from tests.support import run, values


@mcsim.estimator
@numba.njit
def moody(series, horizon, rng, shifts: list[float], weights: np.ndarray, label: str = "a"):
    first = series[0]
    series[:], weights[0] = 0, weights[0] + 1  # No later call may see this.
    shifts.append(1.0)
    if first > 2:
        raise ValueError("too high")
    leads = horizon + (first < -2)  # That is the wrong shape.
    forecast = np.full(leads, first + sum(shifts) + weights[0] + len(label) + rng.normal() + rng.integers(0, 9))
    return {
        "forecast": forecast,
        "sd": np.full(leads, 1.9 - first),
        "order": int(first > 0),
        "parameters": {"a": first},
    }


@mcsim.statistic
@numba.njit
def ratio(series, horizons):
    return {"value": 1.0 * horizons * (1 // int(series[0] < 1.5)), "standard_error": np.abs(series[: len(horizons)])}


@mcsim.statistic
@numba.njit
def at_times_none(series):
    if series[1] > 2:
        raise ValueError(f"the count is {int(series[1])}")
    return None if series[0] > 1.5 else series[1]


@mcsim.dgp
@numba.njit
def drawn(length, rng):
    return [rng.random() for _ in range(length)]


@mcsim.measure
@numba.njit
def cubed(actual, forecast, function: int = 3):
    return (actual - forecast) ** function  # The arguments are not in mcsim's own order.


STUDIES = {
    "estimator": {
        "plugins": [moody],
        "estimators": {"e": {"type": "moody", "shifts": [1, 2], "weights": [3]}},
        "evaluation": {"origins": 2, "window": "rolling"},
        "measures": ["msfe", "coverage", "order_mean", "parameters"],
    },
    "statistic": {"plugins": [ratio], "estimators": {}, "statistics": {"s": "ratio"}, "measures": "statistic_width"},
    "none": {
        "plugins": [at_times_none],
        "estimators": {},
        "statistics": {"s": "at_times_none"},
        "measures": "statistic_mean",
    },
    "process and measure": {"plugins": [drawn, cubed], "dgps": {"a": "drawn"}, "measures": "cubed"},
}


@pytest.mark.parametrize("name", STUDIES)
def test_the_loop_changes_no_number_and_no_failure(name, monkeypatch):
    in_a_loop = run(**STUDIES[name])
    monkeypatch.setattr(calls, "FEWEST_FOR_A_LOOP", np.inf)
    from_python = run(**STUDIES[name])
    assert in_a_loop.summary.equals(from_python.summary) and in_a_loop.failures.equals(from_python.failures)
    failures = values(in_a_loop, column="failures")
    assert failures.all() == (name != "process and measure") and (failures < 100).all()


def test_python_makes_only_the_first_call_of_a_block_and_those_that_fail(monkeypatch):
    columns, real = [], calls.Calls._call_each
    monkeypatch.setattr(calls.Calls, "_call_each", lambda self, own: columns.extend(own) or real(self, own))
    monkeypatch.setattr("mcsim.engine.schedule.Schedule._most", lambda *arguments: 400)
    results = run(**STUDIES["statistic"], replications=400)
    assert len(columns) <= values(results, column="failures")[0] + 6  # The trial takes up to five.


@pytest.mark.parametrize("first", [0, 2**32 - 2])
def test_the_loop_starts_its_generator_where_numpy_does(first):
    streams = Streams(3, first, 4)
    expected = [streams.generator("name", column).bit_generator.state["state"]["state"] for column in range(4)]
    assert np.array_equal(streams.generator_states("name"), expected)


def test_the_first_call_of_a_function_with_a_mixed_mapping_is_made_only_once():
    @mcsim.estimator
    @numba.njit
    def raised(series, horizon):
        series += 100
        return {"forecast": np.full(horizon, series.mean()), "order": 1}

    results = run(plugins=[raised], estimators={"e": "raised", "mean": "mean"}, measures="forecast", replications=4)
    np.testing.assert_allclose(values(results, estimator="e"), values(results, estimator="mean") + 100)


def test_a_passed_numba_function_follows_an_edit_to_a_value_that_it_has_compiled_in():
    level = 1.0

    @mcsim.estimator
    @numba.njit
    def constant(horizon):
        return np.full(horizon, level)

    study = {"plugins": [constant], "estimators": {"e": "constant"}, "measures": "forecast", "replications": 4}
    assert constant(1) == values(run("out", **study))[0] == 1
    level = 10.0
    assert values(run("out", **study))[0] == 10
