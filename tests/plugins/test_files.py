from pathlib import Path

import numpy as np
import pytest

import mcsim
from tests.support import SMALL, assert_within_error, cli, refused, rows, run, values, write_spec

CODE = """
import os
from typing import Annotated

import numba
import numpy as np
from pydantic import Field

import mcsim


@mcsim.dgp
def walk(length, shocks, sd: Annotated[float, Field(gt=0)] = 1.0):
    return sd * np.cumsum(shocks)


@mcsim.dgp(block=True)
def noise(length, rng):
    return rng.standard_normal(length) + rng.standard_normal(length)


@mcsim.estimator
def last(history, horizon):
    latest = history[-1]
    history[:] = 0  # spoils only its own copy
    return np.full(horizon, latest)


@mcsim.estimator(block=True)
@numba.njit
def fast_last(series, horizon):
    return np.ones((horizon, 1)) * series[-1]


@mcsim.estimator
def guess(rng):
    return rng.standard_normal(2)


@mcsim.estimator(block=True)
def picky(series, horizon, limit: float = 1.5):
    if (series[0] > limit).any():
        raise ArithmeticError("too high")
    return np.zeros((horizon, series.shape[1]))


@mcsim.estimator
def fatal(series, horizon):
    if series[0] > 3.2 and os.path.exists(FLAG):
        os._exit(9)
    return np.zeros(horizon)


@mcsim.measure
def power(error, p: int = 2):
    if p < 0:
        raise ValueError("negative power")
    return error**p
"""
REALIZED = {"scoring": "realized"}


@pytest.fixture(autouse=True)
def plugin_file(in_empty_folder):
    Path("mine.py").write_text(f"{CODE}\nFLAG = {str(Path('flag').absolute())!r}\n")


def test_plug_ins_give_what_their_built_in_twins_do_on_any_workers():
    study = {
        "plugins": "mine.py",
        "dgps": {"theirs": {"type": "walk", "sd": 2}, "ours": {"type": "arima", "d": 1, "sd": 2}},
        "estimators": {
            "last": "last",
            "fast": "fast_last",
            "naive": "naive",
            "both": {"type": "combination", "of": ["last", "naive"]},
        },
        "measures": ["msfe", "power"],
        "evaluation": REALIZED,
    }
    results = run(**study)
    np.testing.assert_allclose(
        values(results).reshape(-1, 2), [values(results, "msfe", dgp="ours", estimator="naive")] * 16
    )
    assert results.summary.equals(run(workers=2, **study).summary)


def test_each_plug_in_has_its_own_generator():
    study = {"plugins": "mine.py", "dgps": {"a": "noise"}, "estimators": {"guess": "guess"}, "replications": 3000}
    results = run(**study)
    assert_within_error(results, "msfe", 3)
    assert rows(results) == rows(run(**study | {"estimators": {"last": "last", "guess": "guess"}}), estimator="guess")


def test_history_lets_a_plug_in_forecast_other_values():
    evaluation = REALIZED | {"sample": "independent", "origins": 3}
    results = run(plugins="mine.py", estimators={"last": "last", "naive": "naive"}, evaluation=evaluation)
    np.testing.assert_allclose(values(results, estimator="last"), values(results, estimator="naive"))
    assert "needs a `history`" in refused(plugins="mine.py", estimators={"e": "fast_last"}, evaluation=evaluation)


def test_an_exception_is_a_counted_failure_that_can_be_replayed():
    write_spec(plugins="mine.py", estimators={"picky": "picky"})
    assert "ArithmeticError: too high" in cli("run", "spec.yaml", "--out", "out").stderr
    results = mcsim.load("out")
    (failure,) = results.failures.to_pylist()
    assert failure["reason"] == "exception" and 20 < failure["count"] == rows(results)[0]["failures"] < 80
    assert "mine.py" in failure["traceback"] and 'raise ArithmeticError("too high")' in failure["traceback"]
    from mcsim.engine.replay import replay

    assert "too high" in "\n".join(replay(results, failure["replay"][0], {}))


def test_a_wrong_shape_or_a_failing_measure_is_reported():
    assert (
        "must return an array of shape (3,)"
        in run(plugins="mine.py", estimators={"e": "guess"}, horizons=3).warnings[0]
    )
    results = run(plugins="mine.py", measures=["msfe", {"type": "power", "p": -1}])
    assert values(results, column="failures").tolist() == [0, 0, 500, 500]
    assert "negative power" in results.warnings[0]


def test_editing_a_plug_in_recomputes_only_what_uses_it():
    study = {"plugins": "mine.py", "estimators": SMALL["estimators"] | {"last": "last"}}
    before = run("out", **study)
    assert run("out", **study).manifest["work"]["computed"] == 0
    Path("mine.py").write_text(Path("mine.py").read_text().replace("history[-1]", "history[-2]"))
    assert "has changed" in cli("replay", "out", "--replication", 0, expect=2).stderr
    after = run("out", **study)
    assert after.manifest["work"] == {"workers": 1, "computed": 500, "reused": 500}
    assert rows(after, estimator="last") != rows(before, estimator="last")


def test_a_dead_worker_stops_the_run_and_the_same_command_carries_on():
    study = {"plugins": "mine.py", "estimators": {"e": "fatal"}, "replications": 3000}
    write_spec(**study)
    Path("flag").touch()
    assert "worker process died" in cli("run", "spec.yaml", "--out", "out", "--workers", 2, expect=1).stderr
    Path("flag").unlink()
    assert run("out", **study).summary.equals(run(**study).summary)


def test_parameters_are_validated_and_validate_says_that_code_runs():
    assert "greater than 0" in refused(plugins="mine.py", dgps={"a": {"type": "walk", "sd": -1}})
    assert "did you mean 'limit'" in refused(plugins="mine.py", estimators={"a": {"type": "picky", "limt": 1}})
    assert "runs code, from mine.py" in cli("validate", write_spec(plugins="mine.py")).stdout


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        ("x = (\n", "bad.py:1: SyntaxError"),
        ("\nimport absent_module\n", "bad.py:2: ModuleNotFoundError"),
        ("x = 1\n", "marks no function"),
    ],
)
def test_a_broken_plug_in_is_refused_with_its_line(code, cause):
    Path("bad.py").write_text(code)
    assert cause in refused(plugins="bad.py")


def test_an_installed_entry_point_is_a_plug_in():
    Path("site/tools-1.0.dist-info").mkdir(parents=True)
    Path("site/tools-1.0.dist-info/METADATA").write_text("Metadata-Version: 2.1\nName: tools\nVersion: 1.0\n")
    Path("site/tools-1.0.dist-info/entry_points.txt").write_text("[mcsim.plugins]\nmy-tools = my_tools\n")
    Path("site/my_tools.py").write_text(CODE)
    write_spec(plugins="my-tools", estimators={"last": "last", "naive": "naive"})
    cli("run", "spec.yaml", "--out", "out", "--workers", 2, env={"PYTHONPATH": str(Path("site").absolute())})
    results = mcsim.load("out")
    np.testing.assert_allclose(values(results, estimator="last"), values(results, estimator="naive"))
    assert "nor an installed plug-in" in refused(plugins="my-tools")


EXTRA = """
from typing import Literal

import numpy as np
from helper import SCALE

import mcsim


@mcsim.estimator
def weighted(series, horizon, w: list[float], more: np.ndarray, how: Literal["sum"] = "sum", k=1):
    print("chatter")
    w.reverse()
    return np.full(horizon, SCALE * k * more[0] * np.dot(w, series[-len(w) :]))


@mcsim.estimator
def noise(history, horizon, rng):
    return rng.standard_normal(horizon)


@mcsim.measure
def naive_loss(actual, series):
    return (actual - series[-1]) ** 2
"""


def test_parameters_neighbouring_files_and_later_origins(capsys):
    Path("extra.py").write_text(EXTRA)
    Path("helper.py").write_text("SCALE = 1\n")
    estimators = {"w": {"type": "weighted", "w": [1, 0], "more": 2, "how": "Sum", "k": 0.5}, "naive": "naive"}
    evaluation = REALIZED | {"origins": 3, "window": "rolling"}
    study = {
        "plugins": "extra.py",
        "estimators": estimators,
        "measures": ["msfe", "naive_loss"],
        "evaluation": evaluation,
    }
    results = run("out", **study)
    np.testing.assert_allclose(values(results).reshape(4, 2), [values(results, "msfe", estimator="naive")] * 4)
    assert "chatter" not in capsys.readouterr().out
    Path("helper.py").write_text("SCALE = 2\n")
    assert values(run("out", workers=2, **study))[0] > 1.5 * values(results)[0]
    flat = run(
        plugins="extra.py",
        dgps={"a": {"type": "arima", "sd": 0}},
        estimators={"e": "noise"},
        evaluation={"origins": 16},
    )
    np.testing.assert_allclose(values(flat, "bias", "mcse"), 1 / np.sqrt(16 * 500), rtol=0.15)
