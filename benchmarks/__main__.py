"""`python -m benchmarks [peers] [floor] [scaling] [process] [assembly]` prints Markdown tables."""

import json
import os
import platform
import shutil
import subprocess
import sys
import tempfile
import time
from importlib.util import find_spec
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"  # before NumPy loads: every peer gets one core

import numpy as np

from benchmarks import loop_peers, numpy_peers, timing
from benchmarks.workloads import W1, W2, W3
from mcsim.papers import papers
from mcsim.streams import Streams

HERE = Path(__file__).parent
STATSFORECAST = Path(sys.prefix) / "statsforecast"
PEER_SECONDS = 2
AGREE_WITHIN = 4  # standard errors, for the largest of up to 16 differences


def row(*cells):
    print("| " + " | ".join(cells) + " |", flush=True)


def header(*cells):
    print()
    row(*cells)
    row(*["---"] * len(cells))


def in_process(batch, needs="numpy"):
    return find_spec(needs) and (lambda: loop_peers.timed(batch, PEER_SECONDS))


def program(available, *words):
    def measure():
        lines = subprocess.run([*words, str(PEER_SECONDS)], capture_output=True, text=True, check=True).stdout
        return float(lines.partition("\n")[0]), np.loadtxt(lines.splitlines()[1:]).T

    return available and measure


def r(workload):
    return program(shutil.which("Rscript"), "Rscript", HERE / "peers.R", workload)


def peers():
    statsforecast = program((STATSFORECAST / "ready").exists(), STATSFORECAST / "bin/python", HERE / "loop_peers.py")
    first = {
        "NumPy, any order": in_process(numpy_peers.w1_any_order),
        "NumPy, by hand for order 2": in_process(numpy_peers.w1_by_hand),
        "R": r("w1"),
        "statsmodels": in_process(loop_peers.w1_statsmodels, "statsmodels"),
    }
    second = {"NumPy": in_process(numpy_peers.w2), "R, the iterated half alone": r("w2")}
    third = {
        "R": r("w3"),
        "statsforecast": statsforecast,
        "statsmodels": in_process(loop_peers.w3_statsmodels, "statsmodels"),
    }
    header("workload", "program", "µs per replication", "× mcsim's time", "largest z against mcsim")
    for name, spec, count, others in (
        ("W1", W1, 3_000_000, first),
        ("W2", W2, 1_500_000, second),
        ("W3", W3, 100_000, third),
    ):
        ours, summary = timing.per_replication(spec, count), timing.run(spec, count)[1].summary
        row(name, "mcsim", f"{ours * 1e6:.2f}", "", "")
        for peer, measure in others.items():
            if not measure:
                row(name, peer, "skipped: not installed", "", "")
                continue
            each, squared = sorted((measure() for _ in range(timing.ROUNDS)), key=lambda one: one[0])[
                timing.ROUNDS // 2
            ]
            value, mcse = (summary[column].to_numpy()[: len(squared)] for column in ("value", "mcse"))
            # A squared normal error has sd √2 × its mean, which is steadier than a slow peer's few scores.
            spread = np.maximum(squared.std(axis=1), np.sqrt(2) * value) / np.sqrt(squared.shape[1])
            z = np.abs((squared.mean(axis=1) - value) / np.hypot(spread, mcse)).max()
            row(name, peer, f"{each * 1e6:,.1f}", f"{each / ours:,.1f}", f"{z:.1f}")
            if z > AGREE_WITHIN:
                sys.exit(f"{peer} and mcsim disagree on {name}")


def floor():
    def normals():
        began = time.perf_counter()
        for first in range(0, 3_200_000, 3_200):
            Streams(1, first, 3_200).normal("shocks/0", 204)
        return (time.perf_counter() - began) / 3_200_000

    header("W1", "measured", "ratio")
    one = timing.per_replication(W1, 5_000_000)
    draws = timing.median_of(normals)
    row(
        "against drawing its 204 normals alone",
        f"{one * 1e6:.2f} µs against {draws * 1e6:.2f} µs",
        f"{one / draws:.1f}",
    )
    two = timing.per_replication(W1, 5_000_000, workers=2)
    row("one worker against two", f"{one * 1e6:.2f} µs against {two * 1e6:.2f} µs", f"{one / two:.2f}")
    took, results = timing.run(W1, {"precision": 1e-4, "max": 10**9})
    each, squared = loop_peers.timed(numpy_peers.w1_by_hand, PEER_SECONDS)
    theirs = each * (squared.std(axis=1) / squared.mean(axis=1) / 1e-4).max() ** 2
    count = max(results.summary["replications"].to_pylist())
    measured = f"{theirs:,.0f} s, extrapolated, against {took:.1f} s for {count:,} replications"
    row("NumPy by hand, realized, against mcsim, to a relative MCSE of 0.01%", measured, f"{theirs / took:,.0f}")


def _written(folder, spec):
    path = Path(folder) / "spec.yaml"
    path.write_text(json.dumps(spec))
    return path


def scaling():
    header("W1 without burn-in, T", "µs per replication", "ns per value")
    for size in (100, 1_000, 10_000):
        spec = W1 | {"sample_sizes": size, "dgps": {"ima": W1["dgps"]["ima"] | {"burn_in": 0}}}
        each = timing.per_replication(spec, 300_000_000 // size)
        row(f"{size:,}", f"{each * 1e6:.2f}", f"{each / size * 1e9:.1f}")
    with tempfile.TemporaryDirectory() as folder:
        header("W1 on all cores, replications", "seconds", "peak MB")
        for count in (10**6, 10**7, 10**8):
            took, peak = timing.command("run", _written(folder, W1), "--replications", count)
            row(f"{count:,}", f"{took:.1f}", f"{peak:.0f}")
        header("10,000 conditions of 100 replications", "ms per condition, all included", "peak MB")
        one = {"estimators": {"ar": W1["estimators"]["iterated"]}, "replications": 100}
        for name, thetas, sizes in (
            ("10,000 processes", 10_000, 100),
            ("100 processes × 100 sample sizes", 100, "51..150"),
        ):
            dgps = {"ima": W1["dgps"]["ima"] | {"ma": ["$theta"]}}
            grid = {"factors": {"theta": np.linspace(-0.9, 0.9, thetas).tolist()}, "dgps": dgps, "sample_sizes": sizes}
            took, peak = timing.command("run", _written(folder, W1 | one | grid))
            row(name, f"{took / 10:.2f}", f"{peak:.0f}")


def process():
    with tempfile.TemporaryDirectory() as folder:
        example = Path(folder) / "study.yaml"
        example.write_text((HERE.parent / "README.md").read_text().split("```yaml\n")[1].split("```")[0])
        header("whole process, all cores", "seconds", "on an empty numba cache")
        for label, words in {"`mcsim --help`": ["--help"], "`mcsim validate`": ["validate", example]}.items():
            row(label, f"{timing.median_of(lambda words=words: timing.command(*words)[0]):.2f}", "")
        runs = {"the README's example": ["run", example]} | {
            f"`reproduce {p}`": ["reproduce", p] for p in [*papers(), "all"]
        }
        for label, words in runs.items():
            warm = timing.median_of(lambda words=words: timing.command(*words)[0])
            row(label, f"{warm:.1f}", f"{timing.command(*words, cold=True)[0]:.1f}")


def assembly():
    with tempfile.TemporaryDirectory() as folder:  # numba cannot show code that it loaded from its cache
        subprocess.run(
            [sys.executable, "-m", "benchmarks.assembly"], env=os.environ | {"NUMBA_CACHE_DIR": folder}, check=True
        )


if __name__ == "__main__":
    parts = {part.__name__: part for part in (peers, floor, scaling, process, assembly)}
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}, NumPy {np.__version__}")
    for name in sys.argv[1:] or parts:
        parts[name]()
