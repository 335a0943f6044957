"""What the engine adds to each call of a plug-in, beside another checkout that `AGAINST` names."""

import json

import numpy as np

from benchmarks import timing
from benchmarks.timing import header, row
from benchmarks.waits import CHECKOUTS, ROUNDS, in_a_process

# Each checkout runs this, so it uses only public names. It prints the microseconds of CPU time that a replication
# takes: the difference between a long run and a short one, which leaves out compiling and the report.
SCRIPT = '''
import json, pathlib, sys, tempfile, time
import numba, numpy as np
import mcsim

pathlib.Path("mine.py").write_text("""
import numba, numpy as np, mcsim

@mcsim.estimator
@numba.njit
def recent_mean(series, horizon):
    return np.full(horizon, series[-20:].mean())

@mcsim.estimator
def latest(series, horizon):
    return np.full(horizon, series[-1])

@mcsim.statistic
@numba.njit
def last_value(series):
    return series[-1]

@mcsim.statistic(block=True)
def last_values(series):
    return series[-1]

@mcsim.dgp
@numba.njit
def noise(shocks):
    return shocks

@mcsim.dgp(block=True)
def noises(shocks):
    return shocks

@mcsim.statistic
@numba.njit
def one_draw(rng):
    return rng.random()
""")
spec, count, seconds = json.loads(sys.argv[1]), int(sys.argv[2]), []
for replications in (800, 800, 800 + count):
    with tempfile.TemporaryDirectory() as folder:
        began = time.process_time()
        mcsim.run(spec | {"replications": replications, "plugins": "mine.py"}, folder, workers=1, progress=False)
        seconds.append(time.process_time() - began)
print((seconds[2] - seconds[1]) / count * 1e6)
'''

COMMON = {"dgps": {"a": {"type": "arima", "ar": [0.5]}}, "sample_sizes": 100, "horizons": "1..4", "measures": "msfe"}
ROLLING = COMMON | {"evaluation": {"origins": 50, "window": "rolling"}}
OF_STATISTIC = COMMON | {"measures": "statistic_mean"}

# Each has the spec, its calls in one replication, the replications to time, and a spec that lacks only the calls.
WORKLOADS = {
    "numba estimator: the mean of the last 20 values, at 50 rolling origins": (
        ROLLING | {"estimators": {"e": "recent_mean"}},
        50,
        25_600,
        ROLLING | {"estimators": {"e": "naive"}},
    ),
    "numba statistic: the last value": (
        OF_STATISTIC | {"statistics": {"s": "last_value"}},
        1,
        800_000,
        OF_STATISTIC | {"statistics": {"s": "last_values"}},
    ),
    "numba statistic: one draw from `rng`": (
        OF_STATISTIC | {"statistics": {"s": "one_draw"}},
        1,
        800_000,
        OF_STATISTIC | {"statistics": {"s": "last_values"}},
    ),
    "numba process: its shocks": (
        COMMON | {"dgps": {"a": "noise"}, "estimators": {"e": "naive"}},
        1,
        800_000,
        COMMON | {"dgps": {"a": "noises"}, "estimators": {"e": "naive"}},
    ),
    "plain Python estimator: the latest value": (
        COMMON | {"estimators": {"e": "latest"}},
        1,
        200_000,
        COMMON | {"estimators": {"e": "naive"}},
    ),
}


def _timer(checkout, spec, count):
    return lambda: float(in_a_process(checkout, "-c", SCRIPT, json.dumps(spec), count)[0])


def plugins():
    """The time of a call includes the function's own, so it is an upper bound on what the engine adds."""
    header("on one core", "µs a replication", "µs a call", "the other checkout", "its time over ours")
    for label, (spec, calls, count, without) in WORKLOADS.items():
        timers = [_timer(CHECKOUTS[0], spec, count), _timer(CHECKOUTS[0], without, count)]
        timers += [_timer(other, spec, count // 10) for other in CHECKOUTS[1:]]
        ours, rest, *theirs = timing.in_turns(*timers, rounds=ROUNDS)
        other = (f"{np.median(theirs[0]):,.1f}", f"{np.median(theirs[0] / ours):.1f}") if theirs else ("", "")
        row(label, f"{np.median(ours):.2f}", f"{np.median(ours - rest) / calls:.2f}", *other)
