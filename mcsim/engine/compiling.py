"""Compile a run's kernels side by side.

numba compiles one kernel at a time in a process, and only when it is called. A run calls them one after another:
draw, fit, score. So a few replications are first put through small trial tasks that do not need each other's kernels.
If a kernel is missing, other processes join in. Each skips a task that another is compiling, and all share the cache.

The numbers of a trial run are thrown away, and the run itself compiles whatever the trials miss.
"""

from collections.abc import Iterator
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager, suppress
from dataclasses import replace

import numpy as np

from mcsim import kernels
from mcsim.base.fields import Model
from mcsim.base.interrupts import stop_if_interrupted
from mcsim.dgps.given_values import GivenValues
from mcsim.dgps.paths import Paths
from mcsim.engine.pool import Pool, can_start_processes
from mcsim.engine.schedule import guessed_seconds
from mcsim.estimators.simple import Naive
from mcsim.evaluation.block import outcomes
from mcsim.kernels import waiting
from mcsim.kernels.streams import Streams
from mcsim.measures.tally import tally_of
from mcsim.measures.task import Task

MOST_PROCESSES = 3  # A run has few kernels that take longer to compile than a process takes to start.
LONGEST_TRIAL = 0.1  # A run pays these guessed seconds even if nothing needs compiling.
PATIENCE = 0.2  # These seconds are enough for another process to load a kernel.


class _Noise(GivenValues):
    """This stands in for a process, and needs no kernel."""

    is_random = True

    def draw(self, streams: Streams, size: int, length: int) -> Paths:
        return Paths(np.random.default_rng(0).standard_normal((self.series_count, length, streams.width)))


def _kind(settings: object) -> object:
    """Return settings without their numbers, which seldom decide what kernels a part calls."""
    if isinstance(settings, dict):
        return tuple((key, _kind(value)) for key, value in settings.items())
    if isinstance(settings, list):
        return frozenset(map(_kind, settings))
    return settings if isinstance(settings, str) else None


def trial_tasks(tasks: list[Task]) -> list[Task]:
    """Return each kind of method without its process, and each kind of process and measures without the method."""
    kinds: dict[int, object] = {}  # Many tasks share a part, so its kind is kept under its `id`.

    def kind(*parts: Model | None) -> tuple[object, ...]:
        for part in parts:
            if id(part) not in kinds:
                kinds[id(part)] = _kind(part.identity()) if part else None
        return tuple(kinds[id(part)] for part in parts)

    methods: dict[object, Task] = {}
    processes: dict[object, Task] = {}
    for task in sorted(tasks, key=lambda task: task.size):
        if task.dgp.is_random and not task.runs_python:  # A plug-in is not called only for a trial.
            if (key := (kind(task.method), task.evaluation_key[1:])) not in methods:
                methods[key] = replace(task, dgp=_Noise(values=None, names=task.dgp.series_names))
            if (key := (kind(task.dgp, *task.simulated), task.evaluation_key[1:])) not in processes:
                processes[key] = replace(task, estimator=task.estimator and Naive(type="naive"), baseline=None)
    costs = {one: one.dgp.cost(one.length) + guessed_seconds(one) for one in (*methods.values(), *processes.values())}
    return [trial for trial, seconds in costs.items() if seconds * kernels.WIDTH < LONGEST_TRIAL]


def trial_run(trials: list[Task]) -> None:
    """Run each trial task on one group of lanes, which compiles or loads its kernels."""
    before = waiting.patience.set(PATIENCE)
    try:
        for trial in trials:
            # Besides a busy compiler, a stand-in may lack something that a part asks for.
            with suppress(Exception), np.errstate(all="ignore"):
                (outcome,) = outcomes([trial], Streams(trial.seed, 0, kernels.WIDTH))
                tally = tally_of(trial, outcome).summed(trial)
                tally.merged(tally, trial)
            stop_if_interrupted()
    finally:
        waiting.patience.reset(before)


@contextmanager
def compiling_side_by_side(tasks: list[Task], workers: int) -> Iterator[None]:
    """Make the trial runs. The other processes go on compiling inside this context, and nobody waits for them."""
    others = min(workers - 1, MOST_PROCESSES) if can_start_processes() else 0
    trials = trial_tasks(tasks) if others else []
    unasked = list(range(others))
    with Pool(max(others, 1)) as pool:

        def ask_for_help() -> None:
            while unasked and kernels.jit.CACHE:
                unasked.pop()
                with suppress(OSError, BrokenExecutor):  # The system allows no more processes.
                    pool.submit(trial_run, trials)

        with waiting.on_compiling(ask_for_help):
            trial_run(trials)
        yield
