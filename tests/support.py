"""Short ways to run a study, draw a process and fit an estimator."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pytest

import mcsim
from mcsim.dgps import DGPS
from mcsim.dgps.base import Paths
from mcsim.estimators import ESTIMATORS
from mcsim.estimators.base import Sample, Window
from mcsim.kernels.streams import Streams, padded

ROOT = Path(__file__).parent.parent
MCSIM = [sys.executable, "-m", "mcsim"]
Z = 4.5  # standard errors; the suite makes thousands of comparisons, which this many leaves a 1% chance in all

SMALL = {
    "replications": 500,
    "dgps": {"ar1": {"type": "arima", "ar": [0.5]}},
    "sample_sizes": [30],
    "horizons": [1, 2],
    "estimators": {"ar": {"type": "ar", "order": 1}},
}


def run(out=None, workers=1, **changes):
    return mcsim.run(SMALL | changes, out or tempfile.mkdtemp(dir="."), workers=workers, progress=False)


def rows(results, measure=None, **where):
    where |= {"measure": measure} if measure else {}
    found = [row for row in results.summary.to_pylist() if all(row[key] == value for key, value in where.items())]
    assert found, f"no row has {where}"
    return found


def values(results, measure=None, column="value", **where):
    return np.array([row[column] for row in rows(results, measure, **where)], float)


def assert_within_error(results, measure, truth, extra=0.0, **where):
    """`extra` is the standard error of the truth itself."""
    gaps = values(results, measure, **where) - truth
    assert np.all(np.abs(gaps) <= Z * np.hypot(values(results, measure, "mcse", **where), extra) + 1e-9), gaps


def assert_mean(scores, truth):
    """Scores have replications on their last axis."""
    gaps = scores.mean(axis=-1) - truth
    assert np.all(np.abs(gaps) <= Z * scores.std(axis=-1) / np.sqrt(scores.shape[-1]) + 1e-9), gaps


def refused(**changes):
    with pytest.raises(mcsim.InputError) as error:
        run(**changes)
    return str(error.value)


def process(type="arima", **settings):
    return DGPS[type](type=type, **settings)


def draw(length, count=16, size=None, **settings):
    return process(**settings).draw(Streams(1, 0, count), size or length, length).values[:, :count]


def shocks(length, count=16, source=0):
    """Those behind `draw`."""
    return Streams(1, 0, count).normal(f"shocks/{source}", length)[:, :count]


def fit(series, leads=1, type="ar", dgp=None, **settings):
    """The fit to each column, and its forecasts (lead, column)."""
    series = np.asarray(series, float).reshape(len(series), -1)
    count = series.shape[1]
    block = series.take(np.resize(np.arange(count), padded(count)), axis=1)
    sample = Sample(block, tuple(range(1, leads + 1)), dgp or process(), Streams(1, 0, count))
    with np.errstate(all="ignore"):
        fitted = ESTIMATORS[type](type=type, **settings).estimate(sample)
        return fitted, fitted.forecast(Paths(block), Window(0, len(block)))[0, :, :count]


def sunspots():
    return np.loadtxt(ROOT / "experiments/bhansali/sunspots.csv", delimiter=",", skiprows=1)[:, 1]


def write_spec(path="spec.yaml", **changes):
    Path(path).write_text(json.dumps(SMALL | changes, indent=1))
    return path


def cli(*arguments, expect=0, command=MCSIM, env=None, **options):
    done = subprocess.run(
        [*command, *map(str, arguments)], capture_output=True, text=True, env=os.environ | (env or {}), **options
    )
    assert done.returncode == expect, done.stderr
    assert "Traceback" not in done.stderr
    return done
