"""Start worker processes from joblib's process pool. They run chunks, compile kernels, and run whole specs.

The pool starts fresh interpreters on every platform, and never runs the user's script again. It is mcsim's own
instance, so it does not disturb a pool that the caller's code is using.
"""

import multiprocessing
import os
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Future
from contextlib import suppress
from typing import Any, Self

import joblib

from mcsim.base import startup
from mcsim.base.errors import CARRY_ON

IDLE_SECONDS = 10  # A worker waits this long for another run, as in a notebook, and then ends.
DIED = f"a worker process died (out of memory, or a crash in a plug-in); {CARRY_ON}"
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS"), "1")

_idle: dict[tuple, Any] = {}  # It holds the pool of the last run, under what its workers were started with.


def can_start_processes() -> bool:
    """A worker of `multiprocessing` or Dask may have no children, and JOBLIB_MULTIPROCESSING=0 forbids them."""
    return "loky" in joblib.parallel.BACKENDS and not multiprocessing.current_process().daemon


def _end_with(parent: int) -> None:
    """End this worker when the run ends, since a run that is killed cannot stop its workers."""
    import psutil

    with suppress(psutil.Error):
        run = psutil.Process(parent)
        while run.is_running() and run.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.2)
    os._exit(1)


def _prepare_worker(parent: int, without_pandas: bool) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the run, which then ends its workers.
    threading.Thread(target=_end_with, args=[parent], daemon=True).start()
    startup.start_quickly()
    if without_pandas:
        startup.refuse_pandas()


class Pool:
    """A context in which calls can be submitted. The processes start with the first call, and not before."""

    def __init__(self, count: int, is_reusable: bool = False) -> None:
        self.count, self.is_reusable = count, is_reusable
        self._executor: Any = None
        self._pending: set[Future] = set()
        self._lock = threading.Lock()
        self._is_closed = False

    def _new_executor(self) -> Any:
        from joblib.externals.loky import ProcessPoolExecutor

        # The pool replaces a worker that has been idle or has grown, which is routine and needs no warning.
        warnings.filterwarnings("ignore", "A worker stopped while some jobs were given")
        arguments = (os.getpid(), startup.refuses_pandas())
        return ProcessPoolExecutor(
            self.count, timeout=IDLE_SECONDS, initializer=_prepare_worker, initargs=arguments, env=_ONE_THREAD
        )

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Future:
        with self._lock:
            if self._is_closed:
                raise BrokenExecutor("the pool is closed")
            if self._executor is None:
                self._key = (self.count, os.getpid(), os.getcwd(), *sys.path, *sorted(os.environ.items()))
                self._executor = (_idle.pop(self._key, None) if self.is_reusable else None) or self._new_executor()
            future = self._executor.submit(function, *arguments)
            self._pending = {future, *(other for other in self._pending if not other.done())}
        return future

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error_type: Any, *_: Any) -> None:
        """A worker may be killed at any moment, since whatever it writes is renamed into place only when whole."""
        with self._lock:
            self._is_closed = True
        if self._executor is None:
            return
        if self.is_reusable and not error_type and all(future.done() for future in self._pending):
            _idle.clear()
            _idle[self._key] = self._executor
        else:
            self._executor.shutdown(kill_workers=True)
