"""This is the one place that configures numba."""

import hashlib
import os
import stat
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any, TypeVar

import numba
from filelock import FileLock, Timeout
from numba.core.runtime import rtsys

from mcsim.base.errors import RunError
from mcsim.base.locks import can_lock
from mcsim.kernels import waiting
from mcsim.kernels.compiler import Pipeline

if numba.config.DISABLE_JIT:
    raise RunError("mcsim's kernels exist only as compiled code; unset NUMBA_DISABLE_JIT")

Function = TypeVar("Function", bound=Callable[..., Any])


def _cache_roots() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen)
    with suppress(RuntimeError):  # The user may have no home folder.
        yield Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "mcsim"
    with suppress(OSError, AttributeError):
        private = Path(tempfile.gettempdir()) / f"mcsim-{os.getuid()}"
        private.mkdir(mode=0o700, exist_ok=True)
        # The cache holds code, so nobody else may have made or be able to write this folder.
        info = private.lstat()
        if info.st_uid == os.getuid() and stat.S_ISDIR(info.st_mode) and not info.st_mode & 0o022:
            yield private


def _cache_folder() -> Path | None:
    """Return a writable folder that is named after the source of all kernels.

    numba checks only the file that defines a function, and would miss an edit to a helper in another.
    """
    source = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    for root in _cache_roots():
        folder = root / f"kernels-{hashlib.sha256(source).hexdigest()[:16]}"
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            if can_lock(folder):
                return folder
    return None


CACHE = _cache_folder()
notices: set[str] = set()  # These are about the cache, and the run passes them on.
_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, "pipeline_class": Pipeline}


def helper(function: Function) -> Function:
    """Compile a function that only other compiled functions call. It borrows its arrays, and can make none.

    So it counts no references, each of which would cost an atomic instruction in the kernel's inner loop.
    """
    return numba.njit(no_cpython_wrapper=True, _nrt=False, **_OPTIONS)(function)


def inline(function: Function) -> Function:
    """Compile a helper that is so small and so often used that a call would cost more than its body."""
    return numba.njit(no_cpython_wrapper=True, _nrt=False, forceinline=True, **_OPTIONS)(function)


def allocator(function: Function) -> Function:
    """Compile a helper that makes or returns arrays."""
    return numba.njit(no_cpython_wrapper=True, _nrt=True, **_OPTIONS)(function)


def _load_without_the_compiler(cache: Any) -> None:
    """Load a cached kernel without numba's whole library of implementations, which numba would import first.

    Starting only its memory runtime saves about 0.3 s, which is a sixth of a short run (`make bench ONLY=overrides`).
    A numba without this method is left alone.
    """
    if hasattr(cache, "_load_overload"):

        def load(signature: Any, context: Any) -> Any:
            rtsys.initialize(context)
            try:
                return cache._load_overload(signature, context)
            except Exception:  # A kernel whose cache is damaged is compiled again.
                with suppress(OSError):
                    cache.flush()
                return None

        cache.load_overload = load


def _note_uncached(cause: object) -> None:
    notices.add(f"Compiled kernels could not be kept ({cause}), so the next run compiles again; see NUMBA_CACHE_DIR")


def _save_if_possible(cache: Any) -> None:
    """Turn a full disk into a notice. This gains no time, but numba would otherwise stop the run."""
    save = cache.save_overload

    def save_or_note(signature: Any, compiled: Any) -> None:
        try:
            save(signature, compiled)
        except OSError as error:
            _note_uncached(f"{CACHE}: {error.strerror}")

    cache.save_overload = save_or_note


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, on first use, and keep it on disk."""
    if CACHE is None:
        _note_uncached("no cache folder can be written and locked")
        return numba.njit(**_OPTIONS)(function)
    users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(CACHE)
    try:
        dispatcher = numba.njit(cache=True, **_OPTIONS)(function)
    except (OSError, RuntimeError) as error:  # numba found no folder that it could write.
        _note_uncached(error)
        return numba.njit(**_OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = users_folder
    if cache := getattr(dispatcher, "_cache", None):
        _load_without_the_compiler(cache)
        _save_if_possible(cache)
    compile_or_load = dispatcher.compile
    lock = CACHE / f"{function.__module__}.{function.__name__}.lock"

    def compile_alone(signature: Any) -> Any:
        # numba's cache index is not safe against two writers; waiting also saves compiling twice.
        with ExitStack() as held:
            try:
                held.enter_context(FileLock(lock, timeout=waiting.patience.get()))
            except OSError as error:  # A disk with no room for the lock has none for the index.
                if isinstance(error, Timeout) and waiting.patience.get() < waiting.LONGEST_WAIT:
                    raise
            return compile_or_load(signature)

    dispatcher.compile = compile_alone
    return dispatcher
