"""Compute a chunk, which is the unit of work that a worker does and the store keeps."""

import hashlib
import math
import time
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np

from mcsim import kernels
from mcsim.base import incidents
from mcsim.base.errors import RunError
from mcsim.dgps.setting import Output
from mcsim.engine.machine import machine
from mcsim.engine.memory import numbers_per_replication
from mcsim.engine.tree import Tree, node_size
from mcsim.evaluation.block import outcomes
from mcsim.evaluation.outcome import Outcome
from mcsim.kernels.streams import Streams
from mcsim.measures import sketch
from mcsim.measures.averages import Average
from mcsim.measures.base import LEAF
from mcsim.measures.tally import Tally, pack, tally_of
from mcsim.measures.task import Task

# Python takes about 0.2 ms for each condition in a block, and a wide block spreads that over many replications.
# That gains more than staying in a core's own cache would, since a kernel works on one group of lanes at a time.
BLOCK_NUMBERS = 3_000_000  # A block holds up to this many numbers, which about fill a shared last-level cache.
WIDE_ENOUGH = 3_200  # To reach this many replications, a block may be four times as large.
_NUMERICAL_PACKAGES = ("kernels", "theory", "dgps", "statistics", "estimators", "evaluation", "measures", "plugins")


@cache
def numerical_version() -> str:
    """Return a digest of all the code that makes a chunk's numbers. Unlike a counter, it cannot be forgotten."""
    root = Path(__file__).parent.parent
    patterns = [f"{package}/*.py" for package in _NUMERICAL_PACKAGES]
    patterns += ["statistics/*.csv", "engine/chunk.py", "engine/tree.py"]
    source = b"".join(path.read_bytes() for pattern in patterns for path in sorted(root.glob(pattern)))
    return hashlib.sha256(source.replace(b"\r", b"")).hexdigest()[:16]


@cache
def _keep_freed_memory() -> None:
    """Free one large array. After that, glibc reuses smaller ones and stops asking the system for new pages."""
    np.empty(30_000_000, np.uint8)


@dataclass(frozen=True)
class Chunk:
    """A chunk is the replications `start` … `stop` − 1 of tasks that share their paths, in order of sample size."""

    job: int
    tasks: list[Task]
    start: int
    stop: int
    version: str
    most_numbers: float = math.inf  # The memory of one worker has room for a block of this many numbers.


@dataclass(frozen=True)
class ChunkResult:
    """A worker returns this for each chunk."""

    job: int
    tallies: dict[str, Tally]  # Each is under its task's key.
    records: dict[str, bytes]  # These hold every replication's forecasts, if the spec keeps them.
    seconds: float
    notices: list[str]  # They are about the worker, and not about the results.
    python_seconds: dict[str, float]  # Each plain Python plug-in has taken this much of the time.


def _record(outcome: Outcome) -> np.ndarray:
    """Return the forecast, the actual value, the order and the status, as (4, origin, horizon, replication)."""
    orders = outcome.estimates(Output.ORDERS).sum(axis=2) if Output.ORDERS in outcome.made.estimates else np.nan
    status = 0 if outcome.status is None else outcome.status
    parts = outcome.forecasts + outcome.offset, outcome.actuals + outcome.offset, orders, status
    return np.array(np.broadcast_arrays(*parts), float)[..., : outcome.draws.streams.count]


def _widest_block(chunk: Chunk) -> float:
    numbers = numbers_per_replication(chunk.tasks)
    in_the_cache = BLOCK_NUMBERS / numbers
    widest = min(max(in_the_cache, min(4 * in_the_cache, WIDE_ENOUGH)), chunk.most_numbers / numbers)
    if not all(isinstance(measure, Average) for task in chunk.tasks for measure in task.simulated):
        widest = min(widest, sketch.EXACT)  # The quantiles of a wider block would depend on its width.
    if widest >= LEAF:
        return widest
    return 3 * kernels.WIDTH if widest >= 3 * kernels.WIDTH else kernels.WIDTH  # These widths need no padding.


def compute(chunk: Chunk) -> ChunkResult:
    """Take a chunk through its tasks, a block at a time, and return each task's tally."""
    if chunk.version != numerical_version():
        raise RunError("a worker has another version of mcsim; install the same one everywhere")
    _keep_freed_memory()
    began, tasks, widest = time.perf_counter(), chunk.tasks, _widest_block(chunk)
    trees = [Tree(task) for task in tasks]
    records: dict[str, list[np.ndarray]] = {task.key: [] for task in tasks if task.keeps_records}
    start = chunk.start
    with np.errstate(all="ignore"):  # Overflow and 0/0 become counted failures.
        while start < chunk.stop:
            streams = Streams(tasks[0].seed, start, node_size(start, chunk.stop, widest))
            for outcome, task, tree in zip(outcomes(tasks, streams), tasks, trees, strict=True):
                tree.add(tally_of(task, outcome))
                if task.keeps_records:
                    records[task.key].append(_record(outcome))
            start += streams.count
    tallies = {tree.task.key: replace(tree.only_node(), machines=[machine()]) for tree in trees}
    packed = {key: pack({}, [np.concatenate(parts, axis=-1)]) for key, parts in records.items()}
    seconds = time.perf_counter() - began
    return ChunkResult(
        chunk.job, tallies, packed, seconds, sorted(kernels.jit.notices), incidents.take_python_seconds()
    )
