"""Choose the number of workers and the size of a block to fit the memory that is available."""

from contextlib import suppress
from pathlib import Path

from mcsim import kernels
from mcsim.evaluation.block import worth_keeping
from mcsim.measures.task import Task

BYTES_PER_NUMBER = 12  # A number has 8 bytes, and the rest allows for the temporary arrays that footprints omit.
PROCESS_BYTES = 250_000_000  # A worker needs this much for Python, numba and the libraries.
SHARE = 0.8  # A run plans to use this share of the available memory.

# A container's limit and its use, under versions 2 and 1 of Linux's control groups. psutil sees only the machine.
_CONTAINER_FILES = [
    ("memory.max", "memory.stat", "anon"),
    ("memory/memory.limit_in_bytes", "memory/memory.stat", "rss"),
]


def available_bytes() -> int:
    """Return the memory that is free on this machine, or in its container if that is less."""
    import psutil

    available, root = psutil.virtual_memory().available, Path("/sys/fs/cgroup")
    for limit, statistics, name in _CONTAINER_FILES:
        with suppress(OSError, ValueError, KeyError):  # There is no such file, or there is no limit.
            used = dict(line.split() for line in (root / statistics).read_text().splitlines())[name]
            available = min(available, int((root / limit).read_text()) - int(used))
    return available


def numbers_per_replication(tasks: list[Task]) -> int:
    """Return about how many numbers one replication holds at a time, for tasks that share their paths."""
    longest, held_at_once = tasks[-1], 1 + max(map(len, worth_keeping(tuple(tasks))))
    paths = longest.dgp.footprint(longest.length) * (1 + longest.is_independent)
    return paths + held_at_once * max(task.footprint for task in tasks)


def least_bytes(jobs: list[list[Task]]) -> int:
    """Return what one worker needs for the narrowest block of the largest job."""
    return PROCESS_BYTES + BYTES_PER_NUMBER * kernels.WIDTH * max(map(numbers_per_replication, jobs), default=0)


class Budget:
    """One run's memory is shared among `workers`. Unless the user chose that number, it is lowered to fit."""

    def __init__(self, jobs: list[list[Task]], workers: int, is_chosen: bool) -> None:
        usable, least = SHARE * available_bytes(), least_bytes(jobs)
        self.workers = workers if is_chosen else max(min(workers, int(usable // least)), 1)
        self.block_numbers = (usable / self.workers - PROCESS_BYTES) / BYTES_PER_NUMBER
        self.notices = []
        sizes = f"Each worker needs about {least / 1e9:.1f} GB, and {usable / SHARE / 1e9:.1f} GB are available"
        if self.workers * least > usable / SHARE:
            self.notices.append(f"{sizes}, so the run may run out of memory")
        elif self.workers < workers:
            self.notices.append(f"{sizes}, so the run uses {self.workers} of the {workers} cores")
