"""Run chunks: on threads for compiled kernels, in processes for Python plug-ins, or on a Dask cluster."""

import pickle
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor
from contextlib import closing, contextmanager
from functools import cache
from itertools import islice
from numbers import Integral
from typing import Any, Protocol

import joblib
from threadpoolctl import threadpool_limits

from mcsim import limits
from mcsim.engine.chunk import Chunk, Done, compute
from mcsim.errors import CARRY_ON, InputError, RunError


class Workers(Protocol):
    def map(self, chunks: Iterator[Chunk]) -> Iterator[Done]:
        """Results as they finish. Chunks are drawn only a few ahead, so they can be sized by what has run."""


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


class Local:
    def __init__(self, count: int, processes: bool) -> None:
        self.count, self.processes = count, processes and count > 1

    def map(self, chunks: Iterator[Chunk]) -> Iterator[Done]:
        if self.processes:
            config = joblib.parallel_config("loky", inner_max_num_threads=1, idle_worker_timeout=10)
            calls = (joblib.delayed(_compute_elsewhere)(pickle.dumps(chunk)) for chunk in chunks)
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

    def map(self, chunks: Iterator[Chunk]) -> Iterator[Done]:
        from distributed import as_completed

        pending = as_completed(loop=self.client.loop, with_results=True)

        def top_up() -> None:
            room = 2 * max(sum(self.client.nthreads().values()), 1) - pending.count()
            for chunk in islice(chunks, max(room, 0)):
                pending.add(self.client.submit(_compute_elsewhere, pickle.dumps(chunk), pure=False))

        try:
            top_up()
            for _, done in pending:
                yield done
                top_up()
        except Exception as error:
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
    with client:
        yield Cluster(client)
