"""Each workload beside its peers, with a check that their answers agree."""

import shutil
import subprocess
import sys
import time
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from benchmarks import loop_peers, numba_peers, numpy_peers, timing
from benchmarks.timing import header, row
from benchmarks.workloads import W1, W2, W3, W4, W5, W6

HERE = Path(__file__).parent
STATSFORECAST = Path(sys.prefix) / "statsforecast"
SECONDS = 1.5  # for a peer, in each round
AGREE_WITHIN = 4  # standard errors, for the largest of up to 24 differences


# A peer is a function from a seed to (seconds per replication, scores), or None if it is not installed.


def _python(batch, needs="numpy", seconds=SECONDS):
    return find_spec(needs) and (lambda seed: loop_peers.timed(batch, seconds, seed))


def _program(*words):
    def peer(seed):
        done = subprocess.run([*words, str(SECONDS), str(seed)], capture_output=True, text=True, check=True)
        first, *lines = done.stdout.splitlines()
        return float(first), np.loadtxt(lines, ndmin=2).T

    return peer


def _r(workload):
    return shutil.which("Rscript") and _program("Rscript", HERE / "peers.R", workload)


def _compare(name, spec, count, peers):
    present = {label: peer for label, peer in peers.items() if peer}
    scores = {label: [] for label in present}

    def timer(label):
        def once():
            each, found = present[label](len(scores[label]))
            scores[label].append(found)
            return each

        return once

    ours, *theirs = timing.in_turns(timing.per_replication(spec, count, clock=time.process_time), *map(timer, present))
    summary = timing.run(spec, count)[1].summary
    row(name, "mcsim", f"{np.median(ours) * 1e6:.2f}", "", "")
    for label, each in zip(present, theirs, strict=True):
        found = np.hstack(scores[label])
        value, mcse = (summary[column].to_numpy()[: len(found)] for column in ("value", "mcse"))
        # A squared normal error has sd √2 × its mean, which is steadier than a slow peer's few scores.
        least = np.sqrt(2) * value if spec["measures"] == ["msfe"] else 0
        spread = np.maximum(found.std(axis=1), least) / np.sqrt(found.shape[1])
        z = np.abs((found.mean(axis=1) - value) / np.hypot(spread, mcse)).max()
        row(name, label, f"{np.median(each) * 1e6:,.2f}", f"{np.median(each / ours):,.2f}", f"{z:.1f}")
        if z > AGREE_WITHIN:
            sys.exit(f"{label} and mcsim disagree on {name}")
    for label in peers.keys() - present.keys():
        row(name, label, "skipped: not installed", "", "")


def loops():
    """Compare with the strongest peers."""
    header("workload", "program", "µs per replication", "× mcsim's time", "largest z against mcsim")
    for name, spec, count, loop in (
        ("W1", W1, 1_200_000, numba_peers.w1),
        ("W2", W2, 600_000, numba_peers.w2),
        ("W4", W4, 4_000, numba_peers.w4),
        ("W5", W5, 1_600_000, numba_peers.w5),
        ("W6", W6, 200_000, numba_peers.w6),
    ):
        _compare(name, spec, count, {"a numba loop": _python(loop, seconds=0.5)})


def peers():
    header("workload", "program", "µs per replication", "× mcsim's time", "largest z against mcsim")
    first = {
        "NumPy, any order": _python(numpy_peers.w1_any_order),
        "NumPy, by hand for order 2": _python(numpy_peers.w1_by_hand),
        "R": _r("w1"),
        "statsmodels": _python(loop_peers.w1_statsmodels, "statsmodels"),
    }
    _compare("W1", W1, 2_000_000, first)
    _compare("W2", W2, 1_000_000, {"NumPy": _python(numpy_peers.w2), "R, the iterated half alone": _r("w2")})
    statsforecast = (STATSFORECAST / "ready").exists() and _program(
        STATSFORECAST / "bin/python", HERE / "loop_peers.py"
    )
    statsmodels = _python(loop_peers.w3_statsmodels, "statsmodels")
    _compare("W3", W3, 60_000, {"R": _r("w3"), "statsforecast": statsforecast, "statsmodels": statsmodels})


def tests_and_systems():
    header("workload", "program", "µs per replication", "× mcsim's time", "largest z against mcsim")
    bootstraps = {"NumPy, any order": numpy_peers.w4_any_order, "NumPy, by hand for order 2": numpy_peers.w4_by_hand}
    _compare("W4", W4, 10_000, {label: _python(peer) for label, peer in bootstraps.items()})
    loops = [_python(loop, "statsmodels") for loop in (loop_peers.w5_statsmodels, loop_peers.w6_statsmodels)]
    _compare("W5", W5, 4_000_000, {"NumPy": _python(numpy_peers.w5), "statsmodels": loops[0]})
    _compare("W6", W6, 600_000, {"NumPy": _python(numpy_peers.w6), "statsmodels": loops[1]})
