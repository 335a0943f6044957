"""Run several specs at once, so that no core idles while one of them is summarised and its figures are drawn."""

import math
import os
import sys
import threading
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, CancelledError
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from mcsim.base import interrupts
from mcsim.base.errors import RunError
from mcsim.base.text import printable
from mcsim.engine.compiling import compiling_side_by_side
from mcsim.engine.memory import Budget
from mcsim.engine.pool import DIED, Pool, can_start_processes
from mcsim.engine.progress import announcing_compiler, progress_of, work_in_words
from mcsim.engine.run import run_study
from mcsim.engine.schedule import jobs_of
from mcsim.engine.simulation import task_states
from mcsim.engine.workers import worker_count
from mcsim.measures.task import Task
from mcsim.study.study import Study, resolve

MOST_AT_ONCE = 8  # Each is a process of some 300 MB.
SECONDS_TO_REPORT = 0.1

Work = dict[str, int]  # It holds how many replications a run `computed` and `reused`.


class SpecToRun(NamedTuple):
    """A checked spec, with the file and the options from which another process can read it again."""

    study: Study
    source: tuple[Path, int | None, int | None]
    out: Path

    def jobs(self) -> list[tuple[int, float, list[Task]]]:
        """Return each job's replications, its guessed seconds for one replication, and its tasks."""
        states = task_states([named.task for named in self.study.named_tasks], self.study.experiment.replications)
        return [(job.states[0].target, job.guess(job.tasks), job.tasks) for job in jobs_of(list(states.values()))]


def _with_workers(specs: list[SpecToRun], seconds: list[float], cores: int) -> list[tuple[SpecToRun, int]]:
    """Put the longest first, and give each its share of the cores. Plug-ins would start yet more processes."""
    guessed = sorted(zip(seconds, specs, strict=True), key=lambda pair: -pair[0])
    planned = []
    for i, (own, spec) in enumerate(guessed):
        share = own / sum(later for later, _ in guessed[i:])
        runs_python = any(named.task.runs_python for named in spec.study.named_tasks)
        planned.append((spec, 1 if runs_python else math.ceil(cores * share)))
    return planned


def _get_ready() -> None:
    """Import numba while the parent does, and not after it."""
    import_module("mcsim.kernels.lanes")


def _run_elsewhere(source: tuple[Path, int | None, int | None], out: Path, workers: int) -> Work:
    return run_study(resolve(*source), out, workers, None, progress=False).manifest["work"]


class _SharedList:
    """This process and the pool's workers take these specs one at a time, each when it is free.

    A worker takes a spec only once it has started, so nobody waits for a worker that cannot start.
    """

    def __init__(self, planned: list[tuple[SpecToRun, int]], finished: Callable[[Work], None]) -> None:
        self._waiting, self._finished, self._changed = deque(planned), finished, threading.Condition()
        self._running = 0
        self._error: Exception | None = None

    def work_with(self, run: Callable[[SpecToRun, int], Work]) -> None:
        while True:
            with self._changed:
                if self._error or not self._waiting:
                    return
                spec, workers = self._waiting.popleft()
                self._running += 1
            try:
                self._finished(run(spec, workers))
            except Exception as error:
                self._error = self._error or (RunError(DIED) if isinstance(error, BrokenExecutor) else error)
            finally:
                with self._changed:
                    self._running -= 1
                    self._changed.notify_all()

    def work_in(self, pool: Pool) -> None:
        # The pool raises a RuntimeError if it breaks, or if it is closed because all the specs are already done.
        with suppress(RuntimeError, OSError, CancelledError):
            pool.submit(_get_ready).result()
            self.work_with(lambda spec, workers: pool.submit(_run_elsewhere, spec.source, spec.out, workers).result())

    def wait(self) -> None:
        with self._changed:
            while self._running and not self._error:
                self._changed.wait(timeout=0.5)  # On Windows, Ctrl-C cannot break a wait that has no timeout.
        if self._error:
            raise self._error


def run_specs(specs: list[SpecToRun], workers: int | None, scheduler: str | None) -> None:
    """Run the specs, and print one summary. With the whole machine to use they run side by side, else in turn."""
    began, cores, jobs = time.perf_counter(), worker_count(workers), [spec.jobs() for spec in specs]
    tasks_by_job = [tasks for own in jobs for _, _, tasks in own]
    cores = Budget(tasks_by_job, cores, is_chosen=workers is not None).workers
    in_turn = workers is not None or scheduler or not can_start_processes()
    others = 0 if in_turn else min(cores, len(specs), MOST_AT_ONCE) - 1
    seconds = [SECONDS_TO_REPORT + sum(count * each for count, each, _ in own) for own in jobs]
    for line in dict.fromkeys(line for spec in specs for line in spec.study.what_was_read(10)):
        print(printable(line), file=sys.stderr)

    done: list[Work] = []
    with interrupts.watching(), announcing_compiler(True), progress_of("specs", True, counts=True) as shown:

        def finished(work: Work) -> None:
            done.append(work)
            shown.advance(1)

        def run_here(spec: SpecToRun, workers: int) -> Work:
            return run_study(spec.study, spec.out, workers, scheduler, progress=False).manifest["work"]

        shown.expect(len(specs))
        planned = _with_workers(specs, seconds, cores) if others else [(spec, cores) for spec in specs]
        shared = _SharedList(planned, finished)
        with Pool(max(others, 1)) as pool:
            for _ in range(others):
                threading.Thread(target=shared.work_in, args=[pool], daemon=True).start()
            tasks = [task for own in tasks_by_job for task in own]
            with compiling_side_by_side(tasks, 1 if scheduler else cores):
                shared.work_with(run_here)
                shared.wait()

    conditions = sum(len(spec.study.named_tasks) for spec in specs)
    computed, reused = (sum(work[key] for work in done) for key in ("computed", "reused"))
    folder = Path(os.path.commonpath([spec.out.parent for spec in specs]))
    many = "1 spec" if len(specs) == 1 else f"{len(specs)} specs"
    print(printable(f"{many}: {work_in_words(conditions, began, computed, reused, folder)}"), file=sys.stderr)
