"""Tell a run that a kernel is being compiled, and let it choose not to wait. This module needs no numba."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

listeners: list[Callable[[], None]] = []
LONGEST_WAIT = 120.0  # After these seconds a process stops waiting for another's compiler, and compiles by itself.
patience = ContextVar("patience", default=LONGEST_WAIT)  # With less patience than that, it gives the kernel up.


@contextmanager
def on_compiling(listener: Callable[[], None]) -> Iterator[None]:
    """Call `listener` as any thread is about to compile a kernel that the cache lacks."""
    listeners.append(listener)
    try:
        yield
    finally:
        listeners.remove(listener)
