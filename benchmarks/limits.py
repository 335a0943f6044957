"""mcsim against its own limits: the random numbers, the cores, long series, large studies, and start-up."""

import cProfile
import json
import pstats
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

from benchmarks import loop_peers, numpy_peers, timing
from benchmarks.timing import header, row
from benchmarks.workloads import W1, W2, W3, W4, W5, W6
from mcsim.kernels.streams import Streams
from mcsim.papers import papers


def _normals():
    began = time.perf_counter()
    for first in range(0, 3_200_000, 3_200):
        Streams(1, first, 3_200).normal("shocks/0", 204)
    return (time.perf_counter() - began) / 3_200_000


def _alone(replications):
    return timing.per_replication(W1, replications)()


def _against(label, slower, faster):
    times = f"{np.median(slower) * 1e6:.2f} µs against {np.median(faster) * 1e6:.2f} µs"
    row(label, times, f"{np.median(slower / faster):.2f}")


def exact_scoring():
    header("W1", "replications that realized scoring needs for the MCSE of one exact one")
    specs = (W1 | {"evaluation": {"scoring": scoring}} for scoring in ("realized", "exact"))
    realized, exact = (timing.run(spec, 1_000_000)[1].summary["mcse"].to_numpy() for spec in specs)
    gains = (realized / exact) ** 2
    row("over the result rows", f"{gains.min():.0f} to {gains.max():.0f}, with a median of {np.median(gains):.0f}")


def floor():
    header("W1", "measured", "ratio")
    one, two = timing.per_replication(W1, 3_000_000), timing.per_replication(W1, 6_000_000, workers=2)
    with ProcessPoolExecutor(2) as pool:
        times = timing.in_turns(_normals, one, two, lambda: np.mean(list(pool.map(_alone, [3_000_000] * 2))) / 2)
    _against("against drawing its 204 normals alone", times[1], times[0])
    _against("one worker against two", times[1], times[2])
    _against("one worker against two unrelated runs, which is all that this machine gives", times[1], times[3])
    took, results = timing.run(W1, {"precision": 1e-4, "max": 10**9})
    count = max(results.summary["replications"].to_pylist())
    for label, batch in (("any order", numpy_peers.w1_any_order), ("by hand", numpy_peers.w1_by_hand)):
        each, squared = loop_peers.timed(batch, 5, 1)
        theirs = each * (squared.std(axis=1) / squared.mean(axis=1) / 1e-4).max() ** 2
        measured = f"{theirs:,.0f} s, extrapolated, against {took:.1f} s for {count:,} replications"
        row(f"to a relative MCSE of 0.01%: NumPy ({label}, realized) against mcsim", measured, f"{theirs / took:,.0f}")


def _written(folder, spec):
    path = Path(folder) / "spec.yaml"
    path.write_text(json.dumps(spec))
    return path


def _varied(**changes):
    return {"dgps": {"ima": W1["dgps"]["ima"] | changes}}


def scaling():
    header("W1 without burn-in, T", "µs per replication", "ns per value")
    sizes = (100, 1_000, 10_000)
    timers = [timing.per_replication(W1 | _varied(burn_in=0) | {"sample_sizes": T}, 200_000_000 // T) for T in sizes]
    for size, each in zip(sizes, np.median(timing.in_turns(*timers), axis=1), strict=True):
        row(f"{size:,}", f"{each * 1e6:.2f}", f"{each / size * 1e9:.1f}")
    with tempfile.TemporaryDirectory() as folder:
        header("W1 on all cores, replications", "seconds", "peak MB")
        for count in (10**6, 10**7, 10**8):
            took, peak = timing.command("run", _written(folder, W1), "--replications", count)
            row(f"{count:,}", f"{took:.1f}", f"{peak:.0f}")
        header("10,000 conditions of 100 replications", "ms per condition, all included", "peak MB")
        one = W1 | _varied(ma=["$theta"]) | {"estimators": {"ar": W1["estimators"]["iterated"]}, "replications": 100}
        for name, thetas, span in (("10,000 processes", 10_000, 100), ("100 processes × 100 sizes", 100, "51..150")):
            grid = {"factors": {"theta": np.linspace(-0.9, 0.9, thetas).tolist()}, "sample_sizes": span}
            took, peak = timing.command("run", _written(folder, one | grid))
            row(name, f"{took / 10:.2f}", f"{peak:.0f}")


def process():
    with tempfile.TemporaryDirectory() as folder:
        example = Path(folder) / "study.yaml"
        readme = (Path(__file__).parent.parent / "README.md").read_text()
        example.write_text(readme.split("```yaml\n")[1].split("```")[0])
        commands = {
            "`--help`": ["--help"],
            "`validate`": ["validate", example],
            "the README's example": ["run", example],
        }
        commands |= {f"`reproduce {paper}`": ["reproduce", paper] for paper in [*papers(), "all"]}
        header("whole process, all cores", "seconds", "on an empty numba cache")
        for label, words in commands.items():
            rounds = 3 if "reproduce" in words else timing.ROUNDS
            warm = np.median([timing.command(*words)[0] for _ in range(rounds)])
            cold = f"{timing.command(*words, cold=True)[0]:.1f}" if words[0] in ("run", "reproduce") else ""
            row(label, f"{warm:.2f}" if warm < 5 else f"{warm:.1f}", cold)


def profile():
    header("workload", "share of the time")
    counts = (4_000_000, 2_000_000, 100_000, 10_000, 4_000_000, 600_000)
    for number, (spec, count) in enumerate(zip((W1, W2, W3, W4, W5, W6), counts, strict=True), 1):
        timing.run(spec, 100)
        with cProfile.Profile() as profiler:
            timing.run(spec, count)
        stats = pstats.Stats(profiler)
        shares = {
            f"`{Path(file).stem}.{function}`": own / stats.total_tt
            for (file, _, function), (_, _, own, *_) in stats.stats.items()
            if Path(file).parent.name == "kernels" and own > 0.02 * stats.total_tt
        }
        shares = dict(sorted(shares.items(), key=lambda item: -item[1])) | {"the rest": 1 - sum(shares.values())}
        row(f"W{number}", ", ".join(f"{part} {share:.0%}" for part, share in shares.items()))
