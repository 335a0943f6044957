"""Short ways to run a study, draw a process and fit an estimator."""

import json
import os
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

import mcsim
from mcsim.dgps import DGPS
from mcsim.dgps.paths import Paths
from mcsim.dgps.setting import Output, Setting
from mcsim.estimators import ESTIMATORS
from mcsim.estimators.sample import Sample
from mcsim.estimators.wrappers import wrapped
from mcsim.kernels.streams import Streams, padded
from mcsim.statistics import STATISTICS
from mcsim.statistics.values import Data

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
    return process(**settings).draw(Streams(1, 0, count), size or length, length).system[0, :, :count]


def shocks(length, count=16, source=0):
    """Those behind `draw`."""
    return Streams(1, 0, count).normal(f"shocks/{source}", length)[:, :count]


def sample_of(system, leads=1, dgp=None, **setting):
    """The columns of (series, time, column) as a block to fit, and to forecast from."""
    count, size = system.shape[-1], system.shape[1]
    paths = Paths(system.take(np.resize(np.arange(count), padded(count)), axis=-1))
    setting = Setting(dgp=dgp or process(), size=size, horizons=tuple(range(1, leads + 1)), **setting)
    return Sample(
        setting=setting,
        streams=Streams(1, 0, count),
        fitted=paths,
        scored=paths,
        start=0,
        stop=size,
        origins=range(size, size + 1),
    )


def fit(series, leads=1, type="ar", dgp=None, **settings):
    """The fit to each column, as (lead, …, column); and its forecasts, (lead, column)."""
    series = np.asarray(series, float).reshape(1, len(series), -1)
    sample = sample_of(series, leads, dgp, tails=(stats.norm.sf(1),))
    with np.errstate(all="ignore"):
        made = estimator(type, **settings).forecast_of(sample)
    estimates = {name: values[0] for name, values in made.estimates.items()}
    fitted = SimpleNamespace(
        rules=made.coefficients,
        status=np.zeros(1) if made.status is None else made.status[0],
        orders=estimates.get(Output.ORDERS),
        parameters=estimates.get(Output.PARAMETERS),
        residual_variance=estimates[Output.RESIDUAL_VARIANCE][:, 0] if Output.RESIDUAL_VARIANCE in estimates else None,
        sd=limits.upper[0, :, 0] if (limits := made.intervals(sample.setting.tails)) else None,
    )
    return fitted, made.levels[0, :, : series.shape[-1]]


def estimator(type="ar", **settings):
    return wrapped(ESTIMATORS[type](type=type, **settings))


def named(count):
    """A process whose series are called a, b, c, …."""
    return process("var", series=list("abcdef"[:count]))


def statistic(system, type, horizons=(1,), dgp=None, **settings):
    """Of (series, time, column), with only those columns in its arrays."""
    sample = sample_of(np.asarray(system, float), horizons[-1], dgp or named(len(system)))
    setting, count = replace(sample.setting, horizons=horizons), system.shape[-1]
    with np.errstate(all="ignore"):
        found = STATISTICS[type](type=type, **settings).compute(Data(setting, sample.streams, sample.fitted.system))
    error = None if found.standard_error is None else found.standard_error[:, :count]
    return replace(found, value=found.value[:, :count], standard_error=error)


def macro():
    """US output, consumption and investment in logs, as (time, series)."""
    import statsmodels.api as sm

    return np.log(sm.datasets.macrodata.load_pandas().data[["realgdp", "realcons", "realinv"]].to_numpy())


def observed(table):
    """The columns of (time, series) as a real system, called a, b, c, …."""
    import pandas as pd

    names = list("abcdef"[: table.shape[1]])
    return {"type": "observed", "data": pd.DataFrame(table, columns=names), "column": names}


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
