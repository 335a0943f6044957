"""Speed up the start of the command line. These settings affect the whole process, so the library avoids them."""

import atexit
import gc
import os
import sys
from typing import Any


class _WithoutPandas:
    """This import finder makes pandas look as if it were not installed."""

    def find_spec(self, name: str, path: Any, target: Any = None) -> None:
        if name == "pandas":
            raise ModuleNotFoundError(name)


def refuse_pandas() -> None:
    """Block the import of pandas.

    Otherwise pyarrow imports it to build any array, which takes a fifth of a short run.
    """
    sys.meta_path.insert(0, _WithoutPandas())


def refuses_pandas() -> bool:
    """Say whether `refuse_pandas` has been called in this process."""
    return any(isinstance(finder, _WithoutPandas) for finder in sys.meta_path)


def start_quickly() -> None:
    """Turn off the work at start-up that a run does not need. Call this before NumPy and pydantic are imported."""
    # The replications already use every core, and BLAS would lose time starting its own threads.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # To look for its extensions, pydantic would read the metadata of every installed package.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")
    # Start-up creates many objects and no garbage. Garbage collection would take a third of a short run.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
