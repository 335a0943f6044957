"""Settings for a process that is all mcsim's own, which a library would not impose on its caller."""

import atexit
import gc
import os
import sys
from typing import Any


class _WithoutPandas:
    def find_spec(self, name: str, path: Any, target: Any = None) -> None:
        if name == "pandas":
            raise ModuleNotFoundError(name)


def refuse_pandas() -> None:
    """Where pandas is installed, pyarrow imports it to build any array, which is a fifth of a short run."""
    sys.meta_path.insert(0, _WithoutPandas())


def refuses_pandas() -> bool:
    return any(isinstance(finder, _WithoutPandas) for finder in sys.meta_path)


def start_quickly() -> None:
    # The cores go to replications, and BLAS would spend a moment starting threads of its own.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")  # looking for them reads every installed package
    # Start-up makes a great many objects and no garbage; searching them takes a third of a short run.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
