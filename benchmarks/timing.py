"""Time mcsim through its public entry points, always into an empty results folder."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import mcsim

ROUNDS = 7


def in_turns(*timers, rounds=ROUNDS):
    """Each timer's results, (timer, round). Taking turns makes a shared machine's slow spells hit all alike."""
    return np.array([[timer() for timer in timers] for _ in range(rounds)]).T


def run(spec, replications, workers=1, clock=time.perf_counter):
    """The seconds that `mcsim.run` takes, files and report included, and its results."""
    with tempfile.TemporaryDirectory() as folder:
        began = clock()
        results = mcsim.run(spec | {"replications": replications}, folder, workers=workers, progress=False)
        return clock() - began, results


def per_replication(spec, replications, workers=1, clock=time.perf_counter):
    """A timer, with the kernels already loaded."""
    run(spec, 100)
    return lambda: run(spec, replications, workers, clock)[0] / replications


def command(*arguments, cold=False):
    """The seconds and peak megabytes of a whole `mcsim` process; `cold` gives it an empty numba cache."""
    with tempfile.TemporaryDirectory() as folder:
        environment = os.environ | ({"NUMBA_CACHE_DIR": str(Path(folder) / "cache")} if cold else {})
        environment.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
        words = [sys.executable, "-m", "mcsim", *map(str, arguments)]
        began, peak = time.perf_counter(), 0.0
        process = subprocess.Popen(
            words, cwd=folder, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        )
        while process.poll() is None:
            peak = max(peak, _peak_megabytes(process.pid))
            time.sleep(0.01)
        if process.returncode:
            raise RuntimeError(f"mcsim {arguments} exited with {process.returncode}")
        return time.perf_counter() - began, peak


def _peak_megabytes(pid):
    """From Linux's own record; `getrusage` would count the memory of the process that forked."""
    try:
        lines = Path(f"/proc/{pid}/status").read_text().splitlines()
    except OSError:
        return 0.0
    return next((int(line.split()[1]) / 1000 for line in lines if line.startswith("VmHWM")), 0.0)


def row(*cells):
    print("| " + " | ".join(cells) + " |", flush=True)


def header(*cells):
    print()
    row(*cells)
    row(*["---"] * len(cells))
