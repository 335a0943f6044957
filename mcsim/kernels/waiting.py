"""How a run learns that a kernel is being compiled, and chooses not to wait for one. This needs no numba."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

listeners: list[Callable[[], None]] = []
patience = ContextVar("patience", default=-1.0)  # seconds to wait for another process's compiler; −1 is for ever


@contextmanager
def on_compiling(listener: Callable[[], None]) -> Iterator[None]:
    """Call `listener` as any thread is about to compile a kernel that the cache lacks."""
    listeners.append(listener)
    try:
        yield
    finally:
        listeners.remove(listener)
