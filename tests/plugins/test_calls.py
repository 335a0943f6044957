"""No fault of the moment is stored as a result, and no draw is repeated unseen."""

import random
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pyarrow.parquet as pq
import pytest
from scipy import stats

import mcsim
from tests.platforms import needs_posix
from tests.support import MCSIM, assert_within_error, cli, rows, run, values, write_spec

HEAD = "import os, random, signal, time\nimport numba\nimport numpy as np\nimport mcsim\n"
STUDY = {"plugins": "mine.py", "estimators": {"e": "mine"}, "measures": "forecast", "horizons": 1}


def write(body, above="", decorators="@mcsim.estimator"):
    Path("mine.py").write_text(f"{HEAD}{above}\n{decorators}\ndef mine(series):\n    {body}\n")


@pytest.mark.parametrize("module", ["helper", "helper.inner"])
def test_a_neighbour_imported_inside_the_function_follows_every_edit(module):
    write(f"from {module} import LEVEL\n    return LEVEL")
    path = Path(module.replace(".", "/") + ".py")
    path.parent.mkdir(exist_ok=True)
    if "." in module:
        path.with_name("__init__.py").touch()
    for level, count in ((1, 100), (2, 100), (1, 400)):
        path.write_text(f"LEVEL = {level}\n")
        assert values(run("out", **STUDY, replications=count)) == level
    assert "helper" not in sys.modules


def test_a_cached_kernel_follows_an_edit_to_its_neighbour():
    cached = "@mcsim.estimator(block=True)\n@numba.njit(cache=True)"
    write("return np.full((1, series.shape[1]), LEVEL)", "from helper import LEVEL", cached)
    for level in (1.0, 2.0):
        Path("helper.py").write_text(f"LEVEL = {level}\n")
        cli("run", write_spec(**STUDY), "--out", "out", "--workers", 1)
        assert values(mcsim.load("out")) == level


def test_a_missing_file_is_counted_and_tried_again():
    write("return float(open('level.txt').read())")
    assert values(run("out", **STUDY), column="failures") == 500
    Path("level.txt").write_text("3")
    assert values(run("out", **STUDY)) == 3


@pytest.mark.parametrize("handling", ["raise SystemError from error", "return np.nan"])
@needs_posix
def test_an_interrupt_stays_one_whatever_the_function_makes_of_it(handling):
    press = "os.path.exists('press') and series[0] > 2 and (os.kill(os.getpid(), signal.SIGINT), time.sleep(9))"
    write(f"try:\n        {press}\n    except BaseException as error:\n        {handling}\n    return 1")
    Path("press").touch()
    assert "interrupted" in cli("run", write_spec(**STUDY), "--out", "out", "--workers", 1, expect=1).stderr
    Path("press").unlink()
    assert values(run("out", **STUDY), column="failures") == 0


@needs_posix
def test_a_slow_function_loses_only_a_few_calls_to_a_kill():
    write("os.path.exists('slow') and (open('calls', 'a').write('.'), time.sleep(0.3))\n    return series[0]")
    Path("slow").touch()
    Path("calls").touch()
    process = subprocess.Popen([*MCSIM, "run", write_spec(**STUDY), "--out", "out", "--workers", "1"])
    while len(Path("calls").read_text()) < 10 and process.poll() is None:
        time.sleep(0.05)
    process.send_signal(signal.SIGKILL)
    process.wait()
    Path("slow").unlink()
    resumed = run("out", **STUDY)
    assert resumed.manifest["work"]["reused"] >= 5 and resumed.summary.equals(run(**STUDY).summary)


DRAWS = {
    "numpy": ("return np.random.normal()", "", "@mcsim.estimator"),
    "python": ("return random.gauss(0, 1)", "", "@mcsim.estimator"),
    "a global": ("return RNG.normal()", "RNG = np.random.default_rng(1)", "@mcsim.estimator"),
    "a block": ("return np.random.normal(size=series.shape[1])", "", "@mcsim.estimator(block=True)"),
    "numba": ("return np.random.normal()", "", "@mcsim.estimator\n@numba.njit"),
}


@pytest.mark.parametrize("name", DRAWS)
def test_global_generators_give_each_replication_its_own_draws(name):
    write(*DRAWS[name])
    np.random.seed(5)
    study = STUDY | {"keep_replications": True}
    results = run("out", **study)
    assert np.random.random() == np.random.RandomState(5).random()
    assert len(set(pq.read_table("out/replications.parquet")["predicted"].to_pylist())) == 500
    assert_within_error(results, "forecast", 0)
    assert not results.warnings and results.summary.equals(run(workers=2, **study).summary)


def test_a_function_that_seeds_them_itself_is_warned_of():
    write("np.random.seed(1)\n    return np.random.choice(series)")
    assert "mine seeds a global generator" in run("out", **STUDY).warnings[0]
    assert "mine seeds a global generator" in run("out", **STUDY).warnings[0]  # from stored chunks too

    @mcsim.dgp
    def fixed(length):
        return np.random.default_rng(1).normal(size=length)

    assert "the same series in every replication" in run(plugins=[fixed], dgps={"a": "fixed"}).warnings[0]


BUFFER = np.zeros(2)  # The function returns this same array every time.


@mcsim.estimator
def in_many_forms(series, horizon):
    latest = series[-1]
    series[:] = 0  # This must not reach another call.
    if latest > 1.5:
        raise ValueError("too high")
    BUFFER[:] = latest
    return BUFFER if latest > 0 else list(BUFFER) if latest > -1 else {"forecast": BUFFER}


def test_results_in_many_forms_land_in_their_own_replications():
    noise = {"type": "arima"}
    latest = mcsim.simulate(noise, 30, replications=500, seed=3)[:, -1]
    study = {"plugins": [in_many_forms], "dgps": {"a": noise}, "sample_sizes": 30, "seed": 3, "replications": 500}
    results = run(**study, estimators={"e": "in_many_forms"}, horizons=[2], measures="forecast")
    (row,) = rows(results)
    assert row["failures"] == (latest > 1.5).sum()
    assert row["value"] == pytest.approx(latest[latest <= 1.5].mean(), abs=1e-12)


def _forecasts(function):
    """Run a passed function, and return its forecast in each replication."""
    study = {"plugins": [mcsim.estimator(function)], "estimators": {"e": function.__name__}}
    run("out", **STUDY | study, replications=20, keep_replications=True)
    return pq.read_table("out/replications.parquet")["predicted"].to_numpy()


def _forecasts_of_numpys_normal():
    def drawn(series):
        return np.random.normal()

    return _forecasts(drawn)


@pytest.mark.parametrize("normal", [np.random.normal, stats.norm().rvs], ids=["numpy", "scipy"])
def test_a_passed_function_that_holds_numpys_global_generator_draws_as_if_it_named_it(normal):
    def drawn(series):
        return normal()

    assert np.array_equal(_forecasts(drawn), _forecasts_of_numpys_normal())


def test_a_passed_function_that_holds_pythons_global_generator_draws_as_if_it_named_it():
    def forecasts(gauss):
        def drawn(series):
            return (gauss or random.gauss)(0, 1)

        return _forecasts(drawn)

    assert np.array_equal(forecasts(random.gauss), forecasts(None))


@pytest.mark.parametrize(
    "parameter, use",
    [
        ("centre=np.median", "centre([1, 3, 9])"),
        ("weights=np.array([1.0, 2.0])", "np.add(weights, 0.5, out=weights).sum() - 1"),  # It changes its argument.
        ("weights: np.ndarray = [1, 2]", "sum(weights)"),
        ("weights: np.ndarray = None", "weights or 3"),
        ("count=np.int64(3)", "count"),
        ("lags=range(3)", "len(lags)"),
    ],
)
def test_a_default_may_be_any_python_value(parameter, use):
    Path("mine.py").write_text(f"{HEAD}@mcsim.estimator\ndef mine(series, {parameter}):\n    return {use}\n")
    assert values(run(**STUDY, replications=20)) == 3


def test_a_default_that_is_or_holds_a_generator_gives_each_replication_its_own_draws():
    own, frozen = np.random.default_rng(1), stats.norm()

    def drawn(series, generator=own):
        return generator.normal()

    def sampled(series, distribution=frozen):
        return distribution.rvs()

    first = _forecasts(drawn)
    own.random()
    assert len(set(first)) == 20 and np.array_equal(_forecasts(drawn), first)
    assert len(set(_forecasts(sampled))) == 20


def test_a_function_may_close_over_a_variable_that_was_never_set():
    def make(has_level):
        if has_level:
            level = 1

        def constant(series):
            return level if has_level else 3

        return constant

    assert set(_forecasts(make(False))) == {3}


def test_an_optional_array_takes_a_list_from_the_spec():
    function = (
        "def mine(series, weights: np.ndarray | None = None):\n    return 3 if weights is None else weights.sum()\n"
    )
    Path("mine.py").write_text(f"{HEAD}@mcsim.estimator\n{function}")
    estimators = {"absent": "mine", "given": {"type": "mine", "weights": [1, 4]}}
    assert values(run(**STUDY | {"estimators": estimators}, replications=20)).tolist() == [3, 5]
