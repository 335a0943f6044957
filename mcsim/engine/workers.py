"""Run chunks: on threads, in processes for Python plug-ins and long runs, or on a Dask cluster."""

import logging
import os
import pickle
import sys
import threading
import time
from asyncio import CancelledError
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor
from contextlib import closing, contextmanager, suppress
from functools import cache
from itertools import islice
from numbers import Integral
from typing import Any, Protocol

import joblib
from threadpoolctl import threadpool_limits

from mcsim.base import limits
from mcsim.base.errors import CARRY_ON, InputError, RunError
from mcsim.engine.chunk import Chunk, Done, compute

SECONDS_BETWEEN_LOOKS = 2
# Threads take turns at the Python between kernels, which is a fifth of a quick fit. From this many seconds of work
# on one core, that loses more than the second that processes take to start.
LONG_RUN = 20


class Workers(Protocol):
    def map(self, chunks: Iterator[Chunk], seconds: float) -> Iterator[Done]:
        """Results as they finish. Chunks are drawn only a few ahead, so they can be sized by what has run.

        `seconds` is a guess at the time that they all take on one core.
        """


def worker_count(asked: int | None) -> int:
    """By default the cores that CPU affinity and any container's quota allow."""
    if asked is not None and not (isinstance(asked, Integral) and 1 <= asked <= limits.WORKERS):
        raise InputError(f"--workers: should be from 1 to {limits.WORKERS} (it is {asked!r})")
    return int(asked or 0) or joblib.cpu_count()


@cache
def _one_blas_thread() -> None:
    threadpool_limits(1)


def _compute_elsewhere(pickled: bytes) -> Done:
    """Unpickled here, and not by Dask's scheduler, so that only workers load plug-ins."""
    chunk = pickle.loads(pickled)
    _one_blas_thread()
    return compute(chunk)


@cache
def _end_with(parent: int) -> None:
    """A run that is killed cannot stop its workers."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    if os.name == "posix":  # elsewhere a parent's number outlives it, and workers end by being idle
        threading.Thread(target=watch, daemon=True).start()


def _compute_for(parent: int, pickled: bytes) -> Done:
    _end_with(parent)
    return _compute_elsewhere(pickled)


class Local:
    def __init__(self, count: int, runs_python: bool) -> None:
        self.count, self.runs_python = count, runs_python

    def map(self, chunks: Iterator[Chunk], seconds: float) -> Iterator[Done]:
        if self.count > 1 and (self.runs_python or seconds > LONG_RUN):
            config = joblib.parallel_config("loky", inner_max_num_threads=1, idle_worker_timeout=10)
            calls = (joblib.delayed(_compute_for)(os.getpid(), pickle.dumps(chunk)) for chunk in chunks)
        else:
            config = joblib.parallel_config("threading")
            calls = (joblib.delayed(compute)(chunk) for chunk in chunks)
        with config:
            parallel = joblib.Parallel(self.count, return_as="generator_unordered", batch_size=1)
        try:
            with closing(parallel(calls)) as results:
                yield from results
        except BrokenExecutor:
            raise RunError(f"a worker process died (out of memory, or a crash in a plug-in); {CARRY_ON}") from None


class Cluster:
    """Chunks carry all they need and results come back by the network, so no file system is shared."""

    def __init__(self, client: Any) -> None:
        self.client = client

    def _threads(self) -> int:
        if self.client.status != "running":
            raise ConnectionError("the scheduler was lost")
        return sum(self.client.nthreads().values())

    def _as_they_finish(self, chunks: Iterator[Chunk]) -> Iterator[Done]:
        from distributed import wait

        pending: set[Any] = set()
        had_workers = True
        while True:
            threads = self._threads()
            for chunk in islice(chunks, max(2 * max(threads, 1) - len(pending), 0)):
                pending.add(self.client.submit(_compute_elsewhere, pickle.dumps(chunk), pure=False))
            if not pending:
                return
            if had_workers and not threads:
                print(f"waiting: {self.client.scheduler.address} has no workers", file=sys.stderr, flush=True)
            had_workers = bool(threads)
            with suppress(TimeoutError):  # to look at the workers again
                wait(pending, timeout=SECONDS_BETWEEN_LOOKS, return_when="FIRST_COMPLETED")
            for future in [future for future in pending if future.done()]:
                pending.remove(future)
                yield future.result()  # raises if it was cancelled, as when the scheduler is lost

    def map(self, chunks: Iterator[Chunk], seconds: float) -> Iterator[Done]:
        try:
            with self.client.as_current():
                yield from self._as_they_finish(chunks)
        except (Exception, CancelledError) as error:
            raise RunError(f"the cluster failed ({type(error).__name__}: {error}); {CARRY_ON}") from None


@contextmanager
def hire(count: int, scheduler: str | None, runs_python: bool) -> Iterator[Workers]:
    if scheduler is None:
        with threadpool_limits(1):
            yield Local(count, runs_python)
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs the dask extra: pip install ".[dask]" in a clone of mcsim') from None
    try:
        client = Client(scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError, TimeoutError) as error:
        raise InputError(f"--scheduler: cannot reach {scheduler}: {error}") from None
    log = logging.getLogger("distributed.client")
    log.disabled, was_disabled = True, log.disabled  # it prints tracebacks for what becomes our one RunError
    try:
        yield Cluster(client)
    finally:
        with suppress(Exception):  # a lost scheduler cannot be told
            client.close(timeout=5)
        log.disabled = was_disabled
