"""Whether a folder's file system has locks. Some network ones do not, and waiting for a lock there never ends."""

import os
import threading
from contextlib import suppress
from pathlib import Path

from filelock import FileLock


def can_lock(folder: Path) -> bool:
    probe = folder / f"probe-{os.getpid()}-{threading.get_ident()}.lock"  # which nobody else can hold
    try:
        with FileLock(probe).acquire(blocking=False):
            return True
    except (OSError, NotImplementedError):
        return False
    finally:
        with suppress(OSError):
            probe.unlink()
