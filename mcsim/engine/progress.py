"""Progress on stderr: a bar on a terminal, and plain lines anywhere else."""

import sys
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from datetime import timedelta
from functools import cache
from typing import Any

from mcsim.base.text import printable
from mcsim.kernels import waiting

SECONDS_BETWEEN_LINES = 5


class Progress:
    """Counts work, and shows nothing."""

    def __init__(self, name: str) -> None:
        self.name, self.total, self.done = printable(name), 0.0, 0.0
        self.notices: set[str] = set()  # from the workers, for the end of the run

    def expect(self, work: float) -> None:
        self.total += work
        self.show()

    def advance(self, work: float) -> None:
        self.done += work
        self.show()

    def show(self) -> None:
        pass


@cache
def _announce_once() -> None:
    print("Compiling kernels; they are kept, so later runs start at once", file=sys.stderr, flush=True)


def announcing_compiler(visible: bool) -> AbstractContextManager[None]:
    """Say that kernels are being compiled, if any are."""
    return waiting.on_compiling(_announce_once) if visible else nullcontext()


class Lines(Progress):
    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.began = self.shown = self.head_start = 0.0

    def show(self) -> None:
        now = time.monotonic()
        if not self.head_start:  # the first chunk may include compiling, so the pace is measured after it
            self.began, self.shown, self.head_start = now, now, self.done
        # Less often as a run goes on, so that hours of it do not fill a log.
        elif now - self.shown > max(SECONDS_BETWEEN_LINES, (now - self.began) / 20) and self.done > self.head_start:
            pace = (now - self.began) / (self.done - self.head_start)
            left = timedelta(seconds=round(pace * max(self.total - self.done, 0)))
            print(f"{self.name}: {self.done / self.total:.0%}, about {left} left", file=sys.stderr, flush=True)
            self.shown = now


class Bar(Progress):
    def __init__(self, name: str, display: Any) -> None:
        super().__init__(name)
        self.display, self.task = display, display.add_task(self.name, total=None)

    def show(self) -> None:
        self.display.update(self.task, total=self.total or None, completed=self.done)


@contextmanager
def progress_of(name: str, visible: bool) -> Iterator[Progress]:
    if not (visible and sys.stderr.isatty()):
        yield Lines(name) if visible else Progress(name)
        return
    from rich import progress
    from rich.console import Console

    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeRemainingColumn(),
        progress.TextColumn("left"),
    )
    with progress.Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as display:
        yield Bar(name, display)
