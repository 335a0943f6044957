"""Find out whether a file system supports locks. On some network drives, waiting for a lock never ends."""

import os
import threading
from contextlib import suppress
from pathlib import Path

from filelock import FileLock


def can_lock(folder: Path) -> bool:
    """Say whether a file in this folder can be locked, without waiting."""
    probe = folder / f"probe-{os.getpid()}-{threading.get_ident()}.lock"  # No other thread or process uses this name.
    try:
        with FileLock(probe).acquire(blocking=False):
            return True
    except (OSError, NotImplementedError):
        return False
    finally:
        with suppress(OSError):
            probe.unlink()
