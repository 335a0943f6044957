"""Make sure that Ctrl-C stops the run, even if other code catches or changes its exception.

Compiled code turns a KeyboardInterrupt into a SystemError, and a plug-in's bare `except` swallows it. Either would
otherwise be stored as a failed replication.
"""

import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

_ctrl_c_pressed = threading.Event()
_deadlines: list[float] = []


class OutOfTime(BaseException):
    """A time limit has passed. Like an interrupt, this is never the failure of a replication."""


def stop_if_interrupted() -> None:
    """Raise an exception if Ctrl-C was pressed, or if a time limit has passed."""
    if _ctrl_c_pressed.is_set():
        raise KeyboardInterrupt
    if _deadlines and time.monotonic() > _deadlines[-1]:
        raise OutOfTime


@contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    """Raise `OutOfTime` after the first call of a plug-in that ends beyond this time."""
    _deadlines.append(time.monotonic() + seconds)
    try:
        yield
    finally:
        _deadlines.pop()


def is_an_interrupt(error: BaseException | None) -> bool:
    """Say whether Ctrl-C caused this exception. This serves a process that does not use `watching`."""
    for _ in range(20):  # The search is limited, because a chain of causes can be a loop.
        if error is None or isinstance(error, KeyboardInterrupt):
            break
        error = error.__cause__ or error.__context__
    return isinstance(error, KeyboardInterrupt)


def _on_ctrl_c(number: int, frame: Any) -> None:
    _ctrl_c_pressed.set()
    raise KeyboardInterrupt


@contextmanager
def watching() -> Iterator[None]:
    """Remember any Ctrl-C that arrives inside the block. If the user has set a signal handler, it is left alone."""
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    signal.signal(signal.SIGINT, _on_ctrl_c)
    try:
        yield
    except Exception:
        if _ctrl_c_pressed.is_set():
            raise KeyboardInterrupt from None
        raise
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        _ctrl_c_pressed.clear()
