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
from mcsim.engine.chunk import Chunk, numerical_version
from mcsim.engine.store import Store, Stored
from mcsim.engine.tree import Tree, node_size
from mcsim.evaluation.block import in_working_order
from mcsim.measures.base import LEAF
from mcsim.measures.tally import Tally
from mcsim.measures.task import Task

JOB_TASKS = 256  # At most this many tasks share one block of paths.
# A path that serves several sample sizes keeps nearly all its shocks, so it may hold only this many numbers.
SHARED_NUMBERS = 1_000_000
# With these seconds, a killed run loses little, and a long run makes few files.
SHORTEST_CHUNK, LONGEST_CHUNK = 0.25, 2.0
KEPT_NUMBERS = 2_000_000  # One chunk holds at most this many numbers of per-replication records.


@dataclass(eq=False)
class TaskState:
    """This holds the replications that one task has, and those that it still lacks."""

    task: Task
    target: int
    reached: int = 0  # Replications before this are in the tree, or have been handed out.
    gaps: list[tuple[int, int]] = field(default_factory=list)
    chunks: list[Stored] = field(default_factory=list)  # These chunks hold its records, if it keeps any.

    def __post_init__(self) -> None:
        self.tree = Tree(self.task)

    def load_stored(self, store: Store) -> None:
        """Take what the store has below the target, and note the gaps."""
        self.gaps = []
        for chunk in store.stored(self.task):
            usable = self.reached <= chunk.start and chunk.stop <= self.target
            if usable and (tally := store.tally(self.task, chunk, self.task.keeps_records)):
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
        if self.task.keeps_records:
            self.chunks.append(chunk)


def guessed_seconds(task: Task) -> float:
    """Guess the seconds that one replication takes, apart from drawing the paths."""
    fits = task.origins if task.runs_python else task.fits  # A plug-in is called at every origin.
    if task.fits > 1 and task.workload.windows_at_once > 1:
        fits = 1 + fits // 8
    fitting = task.workload.seconds * (fits if task.estimator else 1)
    if task.statistic:
        fitting += fits * sum(part.workload(task).seconds for part in task.statistic.named_parts)
    terms = sum(len(measure.terms(task)) + 1e5 * measure.runs_python for measure in task.simulated)
    return fitting + 3e-9 * task.leads * (task.origins + terms)


@dataclass
class Job:
    """A job is a group of tasks that share their paths."""

    states: list[TaskState]
    slowness: float | None = None  # This is the measured time over the guessed time.

    @property
    def tasks(self) -> list[Task]:
        return [state.task for state in self.states]

    def guess(self, tasks: list[Task]) -> float:
        return tasks[-1].dgp.cost(tasks[-1].length) + sum(map(guessed_seconds, tasks))

    def stretches(self) -> Iterator[tuple[int, int, list[Task]]]:
        """Yield each stretch of replications, with the tasks that lack it."""
        edges = sorted({edge for state in self.states for gap in state.gaps for edge in gap})
        for start, stop in pairwise(edges):
            lacking = [one.task for one in self.states if any(low <= start < high for low, high in one.gaps)]
            if lacking:
                yield start, stop, lacking


def jobs_of(states: list[TaskState]) -> list[Job]:
    """Group the tasks that can share their paths."""
    groups: dict[tuple, dict[Task, TaskState]] = defaultdict(dict)
    for state in states:
        task = state.task
        shares = task.dgp.traits.shares_paths and task.dgp.footprint(task.length) < SHARED_NUMBERS
        groups[task.dgp.key, task.evaluation_key, 0 if shares else task.size][task] = state
    jobs = []
    for by_task in groups.values():
        group = [by_task[task] for task in in_working_order(list(by_task))]
        most = JOB_TASKS * group[0].task.count  # One fit may serve all the series of a system, so they stay together.
        jobs += [Job(group[i : i + most]) for i in range(0, len(group), most)]
    return jobs


class Schedule:
    """This cuts the missing replications into chunks, and sizes them by the times measured so far."""

    def __init__(self, states: list[TaskState], block_numbers: float = math.inf) -> None:
        self.block_numbers = block_numbers
        self.jobs = jobs_of([state for state in states if state.gaps])
        self.began = time.perf_counter()
        # This is the slowness of the last job with plug-ins. The very first call is timed alone.
        self._python_slowness = math.inf

    def guess(self) -> float:
        """Guess the seconds that the remaining work takes on one core."""
        return sum((stop - start) * job.guess(tasks) for job in self.jobs for start, stop, tasks in job.stretches())

    def _most(self, job: Job, guess: float, runs_python: bool) -> float:
        """Return how many replications should take the time of one chunk."""
        seconds = min(max((time.perf_counter() - self.began) / 40, SHORTEST_CHUNK), LONGEST_CHUNK)
        slowness = job.slowness or (self._python_slowness if runs_python else 1.0)
        most = seconds / (guess * slowness)
        if most * LONGEST_CHUNK / seconds >= LEAF:
            return max(most, LEAF)
        return most if runs_python else max(most, kernels.WIDTH)

    def chunks(self) -> Iterator[Chunk]:
        for index, job in enumerate(self.jobs):
            for start, stop, tasks in job.stretches():
                guess, runs_python = job.guess(tasks), any(task.runs_python for task in tasks)
                recorded = sum(4 * c.origins * len(c.horizons) for c in tasks if c.keep_replications)
                while start < stop:
                    most = min(self._most(job, guess, runs_python), KEPT_NUMBERS / recorded if recorded else math.inf)
                    size = node_size(start, stop, most)
                    yield Chunk(index, tasks, start, start + size, numerical_version(), self.block_numbers)
                    start += size

    def timed(self, index: int, tasks: list[Task], count: int, seconds: float) -> None:
        job, runs_python = self.jobs[index], any(task.runs_python for task in tasks)
        job.slowness = seconds / (job.guess(tasks) * (count if runs_python else max(count, kernels.WIDTH)))
        if runs_python:
            self._python_slowness = job.slowness
