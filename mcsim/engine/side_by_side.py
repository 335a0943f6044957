"""Run several specs at once, so that no core idles while one of them is summarised and its figures are drawn."""

import io
import math
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, redirect_stderr
from importlib import import_module
from pathlib import Path
from queue import SimpleQueue
from typing import NamedTuple

from mcsim.base import interrupts
from mcsim.engine.assistant import Assistant
from mcsim.engine.compiling import compile_side_by_side
from mcsim.engine.progress import announcing_compiler
from mcsim.engine.run import run_study
from mcsim.engine.schedule import jobs_of
from mcsim.engine.simulation import open_accounts
from mcsim.measures.task import Task
from mcsim.study.study import Study, resolve

MOST_AT_ONCE = 8  # each is a process of some 300 MB
SECONDS_TO_REPORT = 0.1


class Order(NamedTuple):
    """A spec to run, as its file and the options that `study` was read with."""

    study: Study
    source: tuple[Path, int | None, int | None]
    out: Path

    @property
    def tasks(self) -> list[Task]:
        return [cell.task for cell in self.study.cells]

    def guess(self) -> float:
        accounts = list(open_accounts(self.tasks, self.study.experiment.replications).values())
        jobs = [(job, [account.task for account in job.accounts]) for job in jobs_of(accounts)]
        return SECONDS_TO_REPORT + sum(job.accounts[0].target * job.guess(tasks) for job, tasks in jobs)


def _with_workers(orders: list[Order], cores: int) -> list[tuple[Order, int]]:
    """The longest first, each with cores for its share of what is left. Plug-ins would start yet more processes."""
    guessed = sorted(((order.guess(), order) for order in orders), key=lambda pair: -pair[0])
    planned = []
    for i, (seconds, order) in enumerate(guessed):
        share = seconds / sum(later for later, _ in guessed[i:])
        runs_python = any(task.runs_python for task in order.tasks)
        planned.append((order, 1 if runs_python else math.ceil(cores * share)))
    return planned


def _get_ready() -> None:
    """Import numba while the parent does, and not after."""
    import_module("mcsim.kernels.lanes")


def _run_elsewhere(source: tuple[Path, int | None, int | None], out: Path, workers: int) -> str:
    """Returns what the run said, since only one process can draw on the terminal."""
    with redirect_stderr(io.StringIO()) as said:
        run_study(resolve(*source), out, workers, None, progress=True)
    return said.getvalue()


def run_side_by_side(orders: list[Order], cores: int) -> None:
    """This process and its assistants each take the next spec when they are free."""
    at_once, (first, *rest) = min(cores, len(orders), MOST_AT_ONCE), _with_workers(orders, cores)
    free: SimpleQueue[Assistant] = SimpleQueue()

    def run_here(order: Order, workers: int) -> None:
        run_study(order.study, order.out, workers, None, progress=True)

    def enlist(assistant: Assistant) -> None:
        try:
            assistant.call(_get_ready)
        finally:
            free.put(assistant)

    def hand_over(order: Order, workers: int) -> None:
        assistant = free.get()
        try:
            print(assistant.call(_run_elsewhere, order.source, order.out, workers), end="", file=sys.stderr)
        finally:
            free.put(assistant)

    with interrupts.watching(), ExitStack() as stack:
        threads = ThreadPoolExecutor(at_once - 1)
        stack.callback(threads.shutdown, cancel_futures=True)
        for _ in range(at_once - 1):
            stack.callback((assistant := Assistant()).close)
            threads.submit(enlist, assistant)
        with announcing_compiler(True):
            compile_side_by_side([task for order in orders for task in order.tasks if task.simulated], cores)
        handed = [threads.submit(hand_over, *planned) for planned in rest]
        run_here(*first)
        for planned, call in zip(rest, handed, strict=True):
            if call.cancel():  # no assistant has begun it
                run_here(*planned)
        for call in handed:
            if not call.cancelled():
                call.result()
