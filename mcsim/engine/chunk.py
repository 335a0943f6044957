"""A chunk: the unit of work that a worker computes and the store keeps."""

import hashlib
import time
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np

from mcsim import kernels
from mcsim.base.errors import RunError
from mcsim.conditions import Condition
from mcsim.engine.block import Block
from mcsim.engine.machine import machine
from mcsim.engine.tally import EXAMPLES, Tally, Tree, node_size, pack, sums
from mcsim.kernels.streams import Streams
from mcsim.measures import sketch
from mcsim.measures.base import LEAF
from mcsim.measures.outcome import DISCARDED, REASONS, Outcome

BLOCK_NUMBERS = 1_500_000  # in one block, so that it stays in the last-level cache
WIDE_ENOUGH = 800  # replications to hide Python's share, for which a block may be eight times as large
_NUMERICAL = "kernels/*.py dgps/*.py estimators/*.py measures/*.py theory/*.py plugins/*.py conditions.py"


@cache
def numerical_version() -> str:
    """A digest of all the code that makes a chunk's numbers. Unlike a counter, it cannot be forgotten."""
    root = Path(__file__).parent.parent
    patterns = [*_NUMERICAL.split(), "engine/block.py", "engine/chunk.py", "engine/tally.py"]
    source = b"".join(path.read_bytes() for pattern in patterns for path in sorted(root.glob(pattern)))
    return hashlib.sha256(source.replace(b"\r", b"")).hexdigest()[:16]


@cache
def _keep_freed_memory() -> None:
    """After freeing one large array, glibc reuses smaller ones and stops asking the system for new pages."""
    np.empty(30_000_000, np.uint8)


@dataclass(frozen=True)
class Chunk:
    """Replications `start` … `stop` − 1 of conditions that share their paths, in order of sample size."""

    job: int
    conditions: list[Condition]
    start: int
    stop: int
    version: str


@dataclass(frozen=True)
class Done:
    job: int
    tallies: dict[str, Tally]  # by condition key
    records: dict[str, bytes]  # every replication's forecasts, where they are kept
    seconds: float
    notices: list[str]  # about the worker, and not the results


def _tally(outcome: Outcome) -> Tally:
    first, count = outcome.block.streams.first, outcome.count
    outcome.measure_errors.clear()
    columns = (measure.columns(outcome) for measure in outcome.condition.simulated)
    if count < LEAF:
        raw = (np.array(scores)[..., :count].copy() for scores in columns)
        arrays = dict(zip(outcome.condition.measure_keys, raw, strict=True))
    else:
        arrays = sums(outcome.condition, columns, count)
    tally = Tally(first, first + count, arrays, count < LEAF, machines=[machine()])
    if outcome.status is None and not outcome.measure_errors:
        return tally
    codes = np.zeros(count, int) if outcome.status is None else outcome.status.max(axis=0)[:count]
    tracebacks = outcome.tracebacks()
    for column, (code, text) in outcome.measure_errors.items():
        if not codes[column]:
            codes[column], tracebacks[column] = code, text
    for code, reason in REASONS.items():
        if len(failed := np.flatnonzero(codes == code)):
            tally.failures[reason] = (len(failed), (first + failed[:EXAMPLES]).tolist())
    traceback = next((text for _, text in sorted(tracebacks.items()) if text), None)
    return replace(tally, traceback=traceback, discarded=int((codes == DISCARDED).sum()))


def _record(outcome: Outcome) -> np.ndarray:
    """(forecast, actual, order and status; origin; horizon; replication)."""
    orders = np.nan if outcome.fits[0][0].orders is None else outcome.fitted("orders").sum(axis=2)
    status = 0 if outcome.status is None else outcome.status
    parts = outcome.forecasts + outcome.offset, outcome.actuals + outcome.offset, orders, status
    return np.array(np.broadcast_arrays(*parts), float)[..., : outcome.count]


def footprint(condition: Condition) -> int:
    """About how many numbers one replication of a condition holds, apart from its paths."""
    evaluation, estimator = condition.evaluation, condition.estimator
    fits = 1 if evaluation.window == "fixed" else evaluation.origins
    weights = (estimator and estimator.weight_count(condition.size)) or 0
    terms = max(len(measure.terms(condition)) for measure in condition.simulated)
    return condition.leads * (6 * evaluation.origins + fits * (weights + terms))


def compute(chunk: Chunk) -> Done:
    if chunk.version != numerical_version():
        raise RunError("a worker has another version of mcsim; install the same one everywhere")
    _keep_freed_memory()
    began, conditions, longest = time.perf_counter(), chunk.conditions, chunk.conditions[-1]
    shared = {
        other.key
        for condition in conditions
        for other in (condition.baseline, *(condition.estimator.members if condition.estimator else ()))
        if other
    }
    numbers = longest.dgp.footprint(longest.length) + (1 + len(shared)) * max(map(footprint, conditions))
    room = BLOCK_NUMBERS / numbers
    widest = min(max(room, min(8 * room, WIDE_ENOUGH), kernels.WIDTH), sketch.EXACT)
    if widest < LEAF:
        widest = 3 * kernels.WIDTH if widest >= 3 * kernels.WIDTH else kernels.WIDTH  # widths that need no padding
    trees = [Tree(condition) for condition in conditions]
    records: dict[str, list[np.ndarray]] = {}
    start = chunk.start
    with np.errstate(all="ignore"):  # overflow and 0/0 become counted failures
        while start < chunk.stop:
            count = node_size(start, chunk.stop, widest)
            block = Block(longest.dgp, Streams(longest.seed, start, count), conditions[0].size, longest.length)
            for previous, condition, tree in zip([longest, *conditions], conditions, trees, strict=False):
                if condition.size != previous.size:
                    block.next_size()
                outcome = block.outcome(condition)
                tree.add(_tally(outcome))
                if condition.keeps_records:
                    records.setdefault(condition.key, []).append(_record(outcome))
                block.release(shared)
            block.next_size()  # outcomes point back at their block, which would keep it from being freed
            start += count
    tallies = {tree.condition.key: tree.only_node() for tree in trees}
    packed = {key: pack({}, [np.concatenate(parts, axis=-1)]) for key, parts in records.items()}
    return Done(chunk.job, tallies, packed, time.perf_counter() - began, sorted(kernels.jit.notices))
