"""Run chunks: on threads, in processes for Python plug-ins and long runs, or on a Dask cluster."""

import logging
import pickle
import sys
from asyncio import CancelledError
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from functools import cache
from itertools import islice
from numbers import Integral
from typing import Any, Protocol

import joblib
from threadpoolctl import threadpool_limits

from mcsim.base import limits
from mcsim.base.errors import CARRY_ON, InputError, RunError
from mcsim.engine.chunk import Chunk, ChunkResult, compute
from mcsim.engine.pool import DIED, Pool, can_start_processes

SECONDS_BETWEEN_LOOKS = 2
# Threads take turns at the Python between kernels, which is a fifth of a quick fit. From this many seconds of work
# on one core, that loses more than the second that processes take to start.
LONG_RUN = 20


class Workers(Protocol):
    """Workers compute chunks, on this machine or on a cluster."""

    def map(self, chunks: Iterator[Chunk], seconds: float) -> Iterator[ChunkResult]:
        """Yield results as they finish. Chunks are drawn only a few ahead, so they can be sized by what has run.

        `seconds` is a guess at the time that they all take on one core.
        """


def worker_count(asked: int | None) -> int:
    """Return the number asked for, or by default the cores that CPU affinity and any quota allow."""
    if asked is not None and not (isinstance(asked, Integral) and 1 <= asked <= limits.WORKERS):
        raise InputError(f"--workers: should be from 1 to {limits.WORKERS} (it is {asked!r})")
    return int(asked or 0) or joblib.cpu_count()


@cache
def _one_blas_thread() -> None:
    threadpool_limits(1)


def _compute_elsewhere(pickled: bytes) -> ChunkResult:
    """The chunk is unpickled here, and not by Dask's scheduler, so that only workers load plug-ins."""
    chunk = pickle.loads(pickled)
    _one_blas_thread()
    return compute(chunk)


class Local:
    """This uses this machine's cores. Without `may_reuse`, the run gets fresh processes."""

    def __init__(self, count: int, runs_python: bool, may_reuse: bool) -> None:
        self.count, self.runs_python = count, runs_python
        self.pool = Pool(count, is_reusable=may_reuse)

    def _as_they_finish(self, submit: Callable[[Chunk], Future], chunks: Iterator[Chunk]) -> Iterator[ChunkResult]:
        pending: set[Future] = set()
        while pending := pending | set(map(submit, islice(chunks, 2 * self.count - len(pending)))):
            # On Windows, Ctrl-C cannot break a wait that has no timeout.
            finished, pending = wait(pending, SECONDS_BETWEEN_LOOKS, FIRST_COMPLETED)
            yield from (future.result() for future in finished)

    def map(self, chunks: Iterator[Chunk], seconds: float) -> Iterator[ChunkResult]:
        if self.count > 1 and (self.runs_python or seconds > LONG_RUN) and can_start_processes():
            try:
                yield from self._as_they_finish(
                    lambda one: self.pool.submit(_compute_elsewhere, pickle.dumps(one)), chunks
                )
            except BrokenExecutor:
                raise RunError(DIED) from None
        elif self.count == 1 or self.runs_python:  # Only one plug-in can run at a time in a process.
            yield from map(compute, chunks)
        else:
            threads = ThreadPoolExecutor(self.count)
            try:
                yield from self._as_they_finish(lambda one: threads.submit(compute, one), chunks)
            finally:
                threads.shutdown(wait=False, cancel_futures=True)


class Cluster:
    """This uses a Dask cluster. Chunks and results travel by the network, so no file system is shared."""

    def __init__(self, client: Any) -> None:
        self.client = client

    def _threads(self) -> int:
        if self.client.status != "running":
            raise ConnectionError("the scheduler was lost")
        return sum(self.client.nthreads().values())

    def _as_they_finish(self, chunks: Iterator[Chunk]) -> Iterator[ChunkResult]:
        import distributed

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
            with suppress(TimeoutError):  # After the timeout, the workers are counted again.
                distributed.wait(pending, timeout=SECONDS_BETWEEN_LOOKS, return_when="FIRST_COMPLETED")
            for future in [future for future in pending if future.done()]:
                pending.remove(future)
                yield future.result()  # This raises if it was cancelled, as when the scheduler is lost.

    def map(self, chunks: Iterator[Chunk], seconds: float) -> Iterator[ChunkResult]:
        try:
            with self.client.as_current():
                yield from self._as_they_finish(chunks)
        except (Exception, CancelledError) as error:
            raise RunError(f"the cluster failed ({type(error).__name__}: {error}); {CARRY_ON}") from None


@contextmanager
def _without_dask_logs() -> Iterator[None]:
    """Silence all of Dask's loggers, because several of them print tracebacks for what becomes our one `RunError`."""
    names = [name for name in list(logging.root.manager.loggerDict) if name.partition(".")[0] == "distributed"]
    loggers = [logger for logger in map(logging.getLogger, names) if not logger.disabled]
    for logger in loggers:
        logger.disabled = True
    try:
        yield
    finally:
        for logger in loggers:
            logger.disabled = False


@contextmanager
def start_workers(count: int, scheduler: str | None, runs_python: bool, may_reuse: bool = True) -> Iterator[Workers]:
    """Provide the workers of a run, and stop them when it ends."""
    if scheduler is None:
        local = Local(count, runs_python, may_reuse)
        with threadpool_limits(1), local.pool:
            yield local
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs the dask extra: pip install ".[dask]" in a clone of mcsim') from None
    try:
        client = Client(scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError, TimeoutError) as error:
        raise InputError(f"--scheduler: cannot reach {scheduler}: {error}") from None
    with _without_dask_logs():
        try:
            yield Cluster(client)
        finally:
            with suppress(Exception):  # A lost scheduler cannot be told.
                client.close(timeout=5)
