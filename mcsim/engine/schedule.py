"""Decide what is left to compute, and cut it into chunks.

Chunks are sized by the clock, which cannot move a result: every cut falls on a node of the one summation tree.
"""

import math
import time
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

from mcsim import kernels
from mcsim.conditions import Condition
from mcsim.engine.chunk import Chunk, numerical_version
from mcsim.engine.store import Store, Stored
from mcsim.engine.tally import Tally, Tree, node_size
from mcsim.measures.base import LEAF

JOB_CONDITIONS = 256  # that share one block of paths
SHORTEST_CHUNK, LONGEST_CHUNK = 0.25, 2.0  # seconds: a kill loses little, and a long run makes few files
KEPT_NUMBERS = 2_000_000  # of per-replication records in one chunk


@dataclass(eq=False)
class Account:
    """Where one condition stands."""

    condition: Condition
    target: int
    reached: int = 0  # replications before this are in the tree, or have been handed out
    gaps: list[tuple[int, int]] = field(default_factory=list)
    chunks: list[Stored] = field(default_factory=list)  # those that hold its records, if it keeps any

    def __post_init__(self) -> None:
        self.tree = Tree(self.condition)

    def catch_up(self, store: Store) -> None:
        """Take what the store has below the target, and note the gaps."""
        self.gaps = []
        for chunk in store.stored(self.condition):
            usable = self.reached <= chunk.start and chunk.stop <= self.target
            if usable and (tally := store.tally(self.condition, chunk, self.condition.keeps_records)):
                self._skip_to(chunk.start)
                self.add(tally, chunk)
                self.reached = chunk.stop
        self._skip_to(self.target)

    def _skip_to(self, replication: int) -> None:
        if replication > self.reached:
            self.gaps.append((self.reached, replication))
        self.reached = replication

    def add(self, tally: Tally, chunk: Stored) -> None:
        self.tree.add(tally)
        if self.condition.keeps_records:
            self.chunks.append(chunk)


def guessed_seconds(condition: Condition) -> float:
    """Per replication, apart from drawing the paths."""
    evaluation, estimator = condition.evaluation, condition.estimator
    refits = evaluation.window != "fixed" or condition.runs_python
    fitting = (
        estimator.cost(condition.size, condition.leads) * (evaluation.origins if refits else 1) if estimator else 0
    )
    terms = sum(len(measure.terms(condition)) + 1e5 * measure.runs_python for measure in condition.simulated)
    return fitting + 3e-9 * condition.leads * (evaluation.origins + terms)


@dataclass
class Job:
    """Conditions that share their paths."""

    accounts: list[Account]
    slowness: float | None = None  # measured time over guessed time

    def guess(self, conditions: list[Condition]) -> float:
        return conditions[-1].dgp.cost(conditions[-1].length) + sum(map(guessed_seconds, conditions))

    def stretches(self) -> Iterator[tuple[int, int, list[Condition]]]:
        """Each stretch of replications, with the conditions that lack it."""
        edges = sorted({edge for account in self.accounts for gap in account.gaps for edge in gap})
        for start, stop in pairwise(edges):
            lacking = [a.condition for a in self.accounts if any(low <= start < high for low, high in a.gaps)]
            if lacking:
                yield start, stop, lacking


def jobs_of(accounts: list[Account]) -> list[Job]:
    groups: dict[tuple[str, int], list[Account]] = defaultdict(list)
    for account in accounts:
        condition = account.condition
        groups[condition.dgp.key, 0 if condition.dgp.shares_paths else condition.size].append(account)
    ordered = [sorted(group, key=lambda account: account.condition.size) for group in groups.values()]
    return [Job(group[i : i + JOB_CONDITIONS]) for group in ordered for i in range(0, len(group), JOB_CONDITIONS)]


class Schedule:
    def __init__(self, accounts: list[Account]) -> None:
        self.jobs = jobs_of([account for account in accounts if account.gaps])
        self.began = time.perf_counter()
        self._python_slowness = math.inf  # of the last job with plug-ins; the very first call is timed alone

    def _most(self, job: Job, guess: float, runs_python: bool) -> float:
        """How many replications should take a chunk's time."""
        seconds = min(max((time.perf_counter() - self.began) / 40, SHORTEST_CHUNK), LONGEST_CHUNK)
        slowness = job.slowness or (self._python_slowness if runs_python else 1.0)
        most = seconds / (guess * slowness)
        if most * LONGEST_CHUNK / seconds >= LEAF:
            return max(most, LEAF)
        return most if runs_python else max(most, kernels.WIDTH)

    def chunks(self) -> Iterator[Chunk]:
        for index, job in enumerate(self.jobs):
            for start, stop, conditions in job.stretches():
                guess, runs_python = job.guess(conditions), any(condition.runs_python for condition in conditions)
                recorded = sum(4 * c.evaluation.origins * len(c.horizons) for c in conditions if c.keep_replications)
                while start < stop:
                    most = min(self._most(job, guess, runs_python), KEPT_NUMBERS / recorded if recorded else math.inf)
                    size = node_size(start, stop, most)
                    yield Chunk(index, conditions, start, start + size, numerical_version())
                    start += size

    def timed(self, index: int, conditions: list[Condition], count: int, seconds: float) -> None:
        job, runs_python = self.jobs[index], any(condition.runs_python for condition in conditions)
        job.slowness = seconds / (job.guess(conditions) * (count if runs_python else max(count, kernels.WIDTH)))
        if runs_python:
            self._python_slowness = job.slowness
