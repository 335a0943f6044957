"""Compile a run's kernels side by side.

numba compiles one kernel at a time in a process, and only when it is called, which a run does in single file: draw,
fit, score. So the run is first rehearsed on a few replications, in scenes that do not need each other's kernels.
If a kernel is missing, other processes join in. Each skips a scene that another is compiling, and all share the cache.

A rehearsal's numbers are thrown away, and what it misses is compiled by the run itself.
"""

from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, suppress
from dataclasses import replace

import numpy as np

from mcsim import kernels
from mcsim.base.fields import Model
from mcsim.base.interrupts import stop_if_interrupted
from mcsim.dgps.base import Dgp
from mcsim.dgps.paths import Paths
from mcsim.engine.assistant import Assistant
from mcsim.engine.schedule import guessed_seconds
from mcsim.estimators.simple import Naive
from mcsim.evaluation.block import outcomes
from mcsim.kernels import waiting
from mcsim.kernels.streams import Streams
from mcsim.measures.tally import tally_of
from mcsim.measures.task import Task

MOST_ASSISTANTS = 3  # a run has few kernels that take longer to compile than a process takes to start
LONGEST_SCENE = 0.1  # guessed seconds, which a run pays even if nothing needs compiling
PATIENCE = 0.2  # seconds: long enough for another process to load a kernel


class _Noise(Dgp):
    """Stands in for a process, and needs no kernel."""

    type: str = "noise"
    names: list[str]

    @property
    def series_names(self) -> list[str]:
        return self.names

    def equation(self) -> str:
        return "x[t] = e[t]"

    def draw(self, streams: Streams, size: int, length: int) -> Paths:
        return Paths(np.random.default_rng(0).standard_normal((self.series_count, length, streams.width)))


def _kind(settings: object) -> object:
    """Settings without their numbers, which seldom decide what kernels a part calls."""
    if isinstance(settings, dict):
        return tuple((key, _kind(value)) for key, value in settings.items())
    if isinstance(settings, list):
        return frozenset(map(_kind, settings))
    return settings if isinstance(settings, str) else None


def scenes_of(tasks: list[Task]) -> list[Task]:
    """Each kind of method without its process; then each kind of process with its measures, without the method."""
    kinds: dict[int, object] = {}  # by the identity of a part, since many tasks share it

    def kind(*parts: Model | None) -> tuple[object, ...]:
        for part in parts:
            if id(part) not in kinds:
                kinds[id(part)] = _kind(part.identity()) if part else None
        return tuple(kinds[id(part)] for part in parts)

    methods: dict[object, Task] = {}
    processes: dict[object, Task] = {}
    for task in sorted(tasks, key=lambda task: task.size):
        if task.dgp.is_random and not task.runs_python:  # a plug-in is not called for nothing
            if (key := (kind(task.method), task.evaluation_key[1:])) not in methods:
                methods[key] = replace(task, dgp=_Noise(names=task.dgp.series_names))
            if (key := (kind(task.dgp, *task.simulated), task.evaluation_key[1:])) not in processes:
                processes[key] = replace(task, estimator=task.estimator and Naive(type="naive"), baseline=None)
    costs = {one: one.dgp.cost(one.length) + guessed_seconds(one) for one in (*methods.values(), *processes.values())}
    return [scene for scene, seconds in costs.items() if seconds * kernels.WIDTH < LONGEST_SCENE]


def rehearse(scenes: list[Task]) -> None:
    before = waiting.patience.set(PATIENCE)
    try:
        for scene in scenes:
            # Besides a busy compiler, a stand-in may lack something that a part asks for.
            with suppress(Exception), np.errstate(all="ignore"):
                (outcome,) = outcomes([scene], Streams(scene.seed, 0, kernels.WIDTH))
                tally = tally_of(scene, outcome).summed(scene)
                tally.then(tally, scene)
            stop_if_interrupted()
    finally:
        waiting.patience.reset(before)


def compile_side_by_side(tasks: list[Task], workers: int) -> None:
    scenes = scenes_of(tasks) if workers > 1 else []
    calls: list[Future[None]] = []
    with ThreadPoolExecutor(MOST_ASSISTANTS) as threads, ExitStack() as hired:

        def call_for_help() -> None:
            for _ in range(0 if calls or not kernels.jit.CACHE else min(workers - 1, MOST_ASSISTANTS)):
                with suppress(OSError):  # no more processes are allowed
                    hired.callback((assistant := Assistant()).close)
                    calls.append(threads.submit(assistant.call, rehearse, scenes))

        with waiting.on_compiling(call_for_help):
            rehearse(scenes)
        wait(calls)
