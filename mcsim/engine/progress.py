"""Show progress on stderr, as a bar on a terminal and as plain lines anywhere else."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from datetime import timedelta
from functools import cache
from pathlib import Path
from typing import Any

from mcsim.base.text import printable
from mcsim.kernels import waiting

SECONDS_BETWEEN_LINES = 5
SLOW_PYTHON = 60  # If a run will spend more seconds than this in a plain Python plug-in, it says how to compile it.


class Progress:
    """A count of the work that is done. This base class shows nothing."""

    def __init__(self, name: str, counts: bool = False) -> None:
        self.name, self.total, self.done = printable(name), 0.0, 0.0
        self.counts = counts  # The work is whole things, such as specs, and is shown as "3 of 6".
        self.notices: set[str] = set()  # They come from the workers, and are shown at the end of the run.
        self._python_seconds: dict[str, float] | None = {}

    def expect(self, work: float) -> None:
        self.total += work
        self.show()

    def advance(self, work: float) -> None:
        self.done += work
        self.show()

    def note_python(self, seconds: dict[str, float]) -> None:
        """Add the time that plain Python plug-ins have taken, and advise once on one that will take long."""
        for name, more in seconds.items():
            if self._python_seconds is None:
                return
            spent = self._python_seconds[name] = self._python_seconds.get(name, 0) + more
            if spent > SLOW_PYTHON / 100 and (expected := spent * self.total / self.done) > SLOW_PYTHON:
                self._python_seconds = None
                self.say(
                    f"note: this run will spend about {timedelta(seconds=round(expected))} in {printable(name)}, which "
                    "is plain Python. If it uses only loops and NumPy, put `@numba.njit` beneath mcsim's decorator, "
                    "and mcsim will call it from a compiled loop."
                )

    def say(self, line: str) -> None:
        pass

    def show(self) -> None:
        pass


@cache
def _announce_once() -> None:
    print(
        "Compiling kernels; they are kept, and a later run compiles only those that it adds",
        file=sys.stderr,
        flush=True,
    )


def announcing_compiler(visible: bool) -> AbstractContextManager[None]:
    """Say that kernels are being compiled, if any are."""
    return waiting.on_compiling(_announce_once) if visible else nullcontext()


class Printed(Progress):
    """This progress is printed on stderr."""

    def say(self, line: str) -> None:
        print(line, file=sys.stderr, flush=True)


class Lines(Printed):
    """A thread of its own prints these plain lines, so that they appear even before the first chunk has ended."""

    def __init__(self, name: str, counts: bool) -> None:
        super().__init__(name, counts)
        self.began = time.monotonic()
        self.first: tuple[float, float] | None = None  # It holds the time of the first result, and its work.
        self.ended = threading.Event()

    def show(self) -> None:
        if self.done and not self.first:  # The first chunk may include compiling, so the pace is measured after it.
            self.first = time.monotonic(), self.done

    def _state(self) -> str:
        now = time.monotonic()
        if self.counts:
            return f"{self.done:.0f} of {self.total:.0f} done after {timedelta(seconds=round(now - self.began))}"
        if not self.first or self.done == self.first[1]:
            return f"still working on the first replications after {timedelta(seconds=round(now - self.began))}"
        pace = (now - self.first[0]) / (self.done - self.first[1])
        left = timedelta(seconds=round(pace * max(self.total - self.done, 0)))
        return f"{self.done / self.total:.0%}, about {left} left"

    def print_until_ended(self) -> None:
        """Print less often as the run goes on, so that hours of it do not fill a log."""
        while not self.ended.wait(max(SECONDS_BETWEEN_LINES, (time.monotonic() - self.began) / 20)):
            self.say(f"{self.name}: {self._state()}")


class Bar(Printed):
    """This shows the progress as a bar on a terminal."""

    def __init__(self, name: str, display: Any) -> None:
        super().__init__(name)
        self.display, self.task = display, display.add_task(self.name, total=None)

    def show(self) -> None:
        self.display.update(self.task, total=self.total or None, completed=self.done)


@contextmanager
def progress_of(name: str, visible: bool, counts: bool = False) -> Iterator[Progress]:
    """Provide the kind of progress that suits stderr."""
    if not visible:
        yield Progress(name)
    elif not sys.stderr.isatty():
        lines = Lines(name, counts)
        threading.Thread(target=lines.print_until_ended, daemon=True).start()
        try:
            yield lines
        finally:
            lines.ended.set()
    else:
        from rich import progress
        from rich.console import Console

        columns = [progress.TextColumn("{task.description}", markup=False), progress.BarColumn()]
        if counts:
            columns += [progress.MofNCompleteColumn(" of "), progress.TimeElapsedColumn()]
        else:
            columns += [progress.TaskProgressColumn(), progress.TimeElapsedColumn(), progress.TextColumn("so far,")]
            columns += [progress.TimeRemainingColumn(), progress.TextColumn("left")]
        with progress.Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as shown:
            yield Bar(name, shown)


def work_in_words(conditions: int, began: float, computed: int, reused: int, folder: Path) -> str:
    many = "1 condition" if conditions == 1 else f"{conditions:,} conditions"
    work = f"{computed:,} replications computed, {reused:,} reused"
    return f"{many} in {time.perf_counter() - began:.1f} s ({work}); results in {folder}"
