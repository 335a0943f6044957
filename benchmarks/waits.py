"""Where users wait: the first run, the papers, each core's work, and long paths and backtests.

`AGAINST` names another checkout, such as one from `git worktree add`. The two take turns in fresh processes.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from unittest.mock import patch

import numpy as np
from numba.core.dispatcher import Dispatcher

from benchmarks import timing
from benchmarks.timing import header, row
from benchmarks.workloads import COMMON, W1, W2, W3, W4, W5, W6
from mcsim.papers import papers

HERE = Path(__file__).parent.parent
CHECKOUTS = [HERE, *([Path(os.environ["AGAINST"]).resolve()] if os.environ.get("AGAINST") else [])]
ROUNDS = int(os.environ.get("ROUNDS") or 3)

ARMA_SEARCH = COMMON | {
    "dgps": {"arma": {"type": "arima", "ar": [0.5], "ma": [0.6]}},
    "sample_sizes": 200,
    "horizons": 1,
    "estimators": {"search": {"type": "arma", "p": "0..2", "q": "0..2"}},
}

# Each checkout runs this, so it uses only public names.
ON_ONE_CORE = """
import json, sys, tempfile, time
import mcsim

spec, count = json.loads(sys.argv[1]), int(sys.argv[2])
for replications in (1, count):
    with tempfile.TemporaryDirectory() as folder:
        began = time.process_time()
        mcsim.run(spec | {"replications": replications}, folder, workers=1, progress=False)
print((time.process_time() - began) / count)
"""


def _refits(fit, origins):
    estimators, evaluation = {"ar": {"type": "ar", "order": 4, "fit": fit}}, {"origins": origins, "window": "expanding"}
    return ARMA_SEARCH | {"estimators": estimators, "evaluation": evaluation}


def _arfima(size, **short_memory):
    return ARMA_SEARCH | {
        "dgps": {"a": {"type": "arfima", "d": 0.3} | short_memory},
        "sample_sizes": size,
        "estimators": {"n": "naive"},
    }


def in_a_process(checkout, *words, cold=False):
    """Return what a process prints, and its seconds by the clock and of CPU, with those of its workers."""
    with tempfile.TemporaryDirectory() as folder:
        environment = os.environ | {"PYTHONPATH": str(checkout)} | ({"NUMBA_CACHE_DIR": folder} if cold else {})
        environment.pop("PYTHONDONTWRITEBYTECODE", None)
        began, used = time.perf_counter(), sum(os.times()[2:4])
        done = subprocess.run([sys.executable, *map(str, words)], cwd=folder, env=environment, capture_output=True)
        if done.returncode:
            raise RuntimeError(f"{checkout}: {done.stderr.decode()}")
        return done.stdout, time.perf_counter() - began, sum(os.times()[2:4]) - used


def _on_one_core(checkout, spec, count):
    return float(in_a_process(checkout, "-c", ON_ONE_CORE, json.dumps(spec), count)[0]) * 1e6


def _compare(label, spec, count, checkouts=CHECKOUTS):
    times = timing.in_turns(*(partial(_on_one_core, one, spec, count) for one in checkouts), rounds=ROUNDS)
    other = (f"{np.median(times[1]):,.2f}", f"{np.median(times[1] / times[0]):.2f}") if len(times) > 1 else ("", "")
    row(label, f"{np.median(times[0]):,.2f}", *other)


def cores():
    header("on one core", "µs of CPU a replication", "the other checkout", "its time over ours")
    _compare("W1", W1, 1_200_000)
    _compare("W2", W2, 600_000)
    _compare("W3", W3, 40_000)
    _compare("W4", W4, 3_200)
    _compare("W5", W5, 1_600_000)
    _compare("W6", W6, 200_000)
    _compare("ARMA search, p and q 0…2, T = 200", ARMA_SEARCH, 3_200)


def lock():
    """Kernels release the interpreter's lock, and so do NumPy's longer loops; so this share is an upper bound."""
    header("on one worker", "share of the time outside kernels")
    for name, spec, count in (("W1", W1, 3_000_000), ("W2", W2, 1_500_000), ("ARMA search", ARMA_SEARCH, 3_200)):
        timing.run(spec, 200)  # loads the kernels
        inside = []
        with ExitStack() as patches:
            for module in [module for key, module in sys.modules.items() if key.startswith("mcsim.kernels.")]:
                for key, kernel in list(vars(module).items()):
                    if isinstance(kernel, Dispatcher):
                        patches.enter_context(patch.object(module, key, partial(_timed, kernel, inside)))
            began = time.thread_time()
            timing.run(spec, count)
            row(name, f"{1 - sum(inside) / (time.thread_time() - began):.1%}")


def _timed(kernel, seconds, *arguments):
    began = time.thread_time()
    result = kernel(*arguments)
    seconds.append(time.thread_time() - began)
    return result


def lengths():
    header("on one core", "µs of CPU a replication", "the other checkout", "its time over ours")
    for fit in ("ols", "yule_walker"):
        for origins in (100, 1_000):
            _compare(f"AR(4) by {fit}, refitted at {origins:,} origins", _refits(fit, origins), 3_200_000 // origins)
    for size, count in ((100, 400_000), (1_000, 25_600), (10_000, 400)):
        _compare(f"ARFIMA, T = {size:,}", _arfima(size), count)
    _compare("ARFIMA, T = 100,000", _arfima(100_000), 200, [HERE])  # older checkouts refuse it
    for size, count in ((100, 400_000), (1_000, 12_800), (2_000, 3_200), (10_000, 400)):
        _compare(f"ARFIMA with `ar` and `ma`, T = {size:,}", _arfima(size, ar=[0.5], ma=[0.4]), count)
    _compare("ARFIMA with `ar` and `ma`, T = 100,000", _arfima(100_000, ar=[0.5], ma=[0.4]), 200, [HERE])


def _command(label, *words, cold=False):
    timers = [lambda one=one: in_a_process(one, "-m", "mcsim", *words, cold=cold)[1:] for one in CHECKOUTS]
    clock, cpu = timing.in_turns(*timers, rounds=ROUNDS)
    cells = [f"{np.median(took):.1f} ({np.median(used / took):.1f})" for took, used in zip(clock, cpu, strict=True)]
    row(label, *cells, *([f"{np.median(clock[1] / clock[0]):.2f}"] if len(cells) > 1 else ["", ""]))


def _run_of_w1(replications, cold=False):
    with tempfile.TemporaryDirectory() as folder:
        (spec := Path(folder) / "study.yaml").write_text(json.dumps(W1 | {"replications": replications}))
        _command(f"`run` of W1, {replications:,} replications", "run", spec, cold=cold)


def first():
    header("on an empty numba cache", "seconds (busy cores)", "the other checkout", "its time over ours")
    _run_of_w1(10_000, cold=True)
    _command("`reproduce kool-merkies`", "reproduce", "kool-merkies", cold=True)


def warm():
    header("with the kernels compiled", "seconds (busy cores)", "the other checkout", "its time over ours")
    for checkout in CHECKOUTS:
        in_a_process(checkout, "-m", "mcsim", "reproduce", "all")
    in_both = [paper for paper in papers() if (CHECKOUTS[-1] / "experiments" / paper).is_dir()]
    for paper in [*in_both, "all"] if len(in_both) == len(papers()) else in_both:
        _command(f"`reproduce {paper}`", "reproduce", paper)
    _run_of_w1(30_000_000)  # long enough for processes


def papers_on_one_core():
    header("with the kernels compiled", "seconds of CPU", "the other checkout", "its time over ours")
    words = ("-m", "mcsim", "reproduce", "all", "--workers", 1)
    ours, *others = timing.in_turns(*(lambda one=one: in_a_process(one, *words)[2] for one in CHECKOUTS), rounds=ROUNDS)
    other = (f"{np.median(others[0]):.1f}", f"{np.median(others[0] / ours):.2f}") if others else ("", "")
    row("`reproduce all --workers 1`", f"{np.median(ours):.1f}", *other)
