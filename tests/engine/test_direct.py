"""`simulate` and `forecast` agree with a run, and refuse what they cannot do."""

import pydoc
import re
from importlib.resources import files

import numpy as np
import pytest

import mcsim
from mcsim.engine.replay import replay
from tests.support import run

VAR = {"type": "var", "series": ["y", "x"], "ar": [[[0.5, 0.2], [0, 0.8]]]}
BROKEN = {"type": "arima", "ar": [0.9], "breaks": [{"at": "origin", "mean": 3}]}


def replayed(replication, **study):
    return "\n".join(replay(run(seed=7, **study), replication, {}))


def numbers_after(label, text):
    return np.array([line.split() for line in re.findall(rf"^{label}[^:]*: (.*)", text, re.MULTILINE)], float)


@pytest.mark.parametrize("dgp", [BROKEN, VAR])
def test_simulate_gives_the_paths_that_replay_shows(dgp):
    paths, text = mcsim.simulate(dgp, 32, 150, 7, sample_size=30), replayed(123, dgps={"a": dgp})
    shown = np.hstack([numbers_after("Sample", text), numbers_after("Then", text)])
    np.testing.assert_allclose(paths[123], shown.T.reshape(paths[123].shape), rtol=1e-9)


def test_forecast_gives_what_replay_shows():
    estimator = {"type": "ar", "order": {"criterion": "aic", "max": 3}, "forecast": "direct", "difference": 1}
    text = replayed(5, estimators={"e": estimator})
    lines = [line.split() for line in text.splitlines() if re.match(r" *30 +[12] ", line)]
    made = mcsim.forecast(estimator, mcsim.simulate({"type": "arima", "ar": [0.5]}, 30, 6, 7)[5], 2)
    np.testing.assert_allclose(made["forecast"], [float(line[2]) for line in lines], rtol=1e-9)
    assert made["order"].tolist() == [int(line[6]) for line in lines]


def test_a_plug_in_that_returns_what_forecast_gives_is_the_built_in():
    built_in = {"type": "arma", "p": 1, "q": 1}

    @mcsim.estimator
    def twin(series, horizon, levels):
        return mcsim.forecast(built_in, series, horizon, levels)

    x = mcsim.simulate("arima", 60)[0]
    ours, theirs = (mcsim.forecast(one, x, 3, [0.5, 0.9], plugins=[twin]) for one in (built_in, "twin"))
    assert ours["lower"].shape == (2, 3) and ours["order"] == {"p": 1, "q": 1}
    np.testing.assert_allclose(theirs["upper"], ours["upper"])
    np.testing.assert_allclose(ours["upper"][1] - ours["forecast"], 1.6448536 * ours["sd"], rtol=1e-6)


def test_a_system_gets_an_axis_of_series_and_members_may_be_written_inside():
    table = mcsim.simulate(VAR, 50)[0]
    made = mcsim.forecast({"type": "combination", "of": [{"type": "var", "order": 0}, "naive"]}, table, 2)
    np.testing.assert_allclose(made["forecast"], np.tile((table.mean(axis=0) + table[-1])[:, None] / 2, 2))
    assert mcsim.forecast({"type": "var", "order": 1}, table, 4, [0.5, 0.8, 0.9])["lower"].shape == (3, 2, 4)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: mcsim.simulate({"type": "arima", "ar": [1.5]}, 10), "mcsim.simulate: dgp.ar: is not stationary"),
        (lambda: mcsim.simulate("arima", 0), "length"),
        (lambda: mcsim.forecast({"type": "ar", "order": 5}, [1, 2, 3]), "needs a sample size of at least"),
        (lambda: mcsim.forecast("naive", [1, np.nan, 3]), "position 1"),
        (lambda: mcsim.forecast("mean", np.ma.array([1, 2, 999], mask=[0, 0, 1])), "position 2"),
        (lambda: mcsim.forecast("mean", [1j, 2]), "complex numbers"),
        (lambda: mcsim.forecast("mean", [1, 2], plugins="absent.py"), "absent.py"),
        (lambda: mcsim.forecast("smoothing", np.arange(9.0), 1, 0.9), "has no intervals"),
        (lambda: mcsim.forecast("naive", [1, 2, 3], levels=[95]), "between 0 and 1"),
        (lambda: mcsim.forecast("oracle", [1, 2, 3]), "is not known"),
    ],
)
def test_bad_input_names_its_argument(call, cause):
    with pytest.raises(mcsim.InputError, match=cause):
        call()


def test_a_fit_that_fails_raises():
    with pytest.raises(mcsim.RunError, match="out of range"):
        mcsim.forecast({"type": "mean", "transform": "log"}, [1, -2, 3])


def test_the_package_is_typed_and_its_help_opens_with_run():
    assert (files("mcsim") / "py.typed").is_file()
    assert "mcsim - run(spec)" in pydoc.plain(pydoc.render_doc(mcsim)).splitlines()[3]
