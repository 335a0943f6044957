"""Lock a results folder for one run, and replace its results in one step.

New results are written to `.mcsim/staging`, which is renamed to `.mcsim/ready` in one step, and then moved
into place with the manifest last. Readers look in `ready` first, so they see the old results or the new.
"""

import errno
import json
import os
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, BinaryIO

from filelock import FileLock, Timeout

from mcsim.base.errors import CARRY_ON, InputError, RunError
from mcsim.base.locks import can_lock
from mcsim.base.text import from_disk, on_disk
from mcsim.results.schema import FORMAT_VERSION

MANIFEST = "manifest.json"
_RESULT_FILE = re.compile(r"((tables|figures)/)?[^/\\]+\.(parquet|svg|png|pdf|html)")


@contextmanager
def write_atomically(path: Path) -> Iterator[BinaryIO]:
    """Yield a file that replaces `path` only once it is complete."""
    partial = path.with_name(f"{path.name}.{os.getpid()}.part")
    try:
        with partial.open("wb") as file:
            yield file
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def _flush(path: Path) -> None:
    """Write a file, or a folder's list of names, through to the disk, so that a power cut does not damage it."""
    try:
        handle = os.open(path, os.O_RDONLY if path.is_dir() else os.O_RDWR)
    except PermissionError:  # Windows cannot open a folder.
        return
    try:
        os.fsync(handle)
    except OSError as error:
        # These two errors mean that the file system does not support fsync.
        if error.errno not in (errno.EINVAL, errno.ENOTSUP):
            raise
    finally:
        os.close(handle)


def _manifest_in(folder: Path) -> dict[str, Any] | None:
    """Return a folder's manifest, or None if it has none that mcsim wrote."""
    with suppress(OSError, ValueError):
        manifest = json.loads((folder / MANIFEST).read_text("utf-8"))
        if isinstance(manifest, dict) and manifest.get("format") == "mcsim":
            return manifest
    return None


def _write_manifest(folder: Path, manifest: dict[str, Any]) -> None:
    with write_atomically(folder / MANIFEST) as file:
        file.write(json.dumps(manifest, indent=1).encode())


class Folder:
    """This is a results folder on disk, which need not exist yet."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._private = path / ".mcsim"
        self._ready = self._private / "ready"
        self.notices: list[str] = []

    def manifest(self) -> dict[str, Any] | None:
        """Return the manifest of the latest results, or None. Refuse a format that is newer than ours."""
        manifest = _manifest_in(self._ready) or _manifest_in(self.path)
        if manifest and manifest["format_version"] > FORMAT_VERSION:
            raise InputError(f"{self.path}: was written in format {manifest['format_version']}; upgrade mcsim")
        return manifest

    def read(self, name: str) -> bytes:
        """Return one file of the latest results, even if it has not yet been moved into place."""
        with suppress(FileNotFoundError):
            return (self._ready / on_disk(name)).read_bytes()
        return (self.path / on_disk(name)).read_bytes()

    @property
    def is_ours(self) -> bool:
        return self.manifest() is not None or self._private.is_dir()

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Hold the folder's lock. The system drops it when its process dies, so a killed run never blocks the next."""
        try:
            if self.path.exists() and not (self.path.is_dir() and (self.is_ours or not any(self.path.iterdir()))):
                raise InputError(
                    f"{self.path}: is not an mcsim results folder, and is left alone; choose another --out"
                )
            self._private.mkdir(parents=True, exist_ok=True)
            held: Any = nullcontext()
            if can_lock(self._private):
                held = FileLock(self._private / "lock").acquire(blocking=False)
            else:
                self.notices.append(
                    f"{self.path}: cannot be locked, so a second run could write to it at the same time"
                )
        except Timeout:
            raise InputError(f"{self.path}: another run is using this folder") from None
        except (PermissionError, NotADirectoryError) as error:
            raise InputError(f"{self.path}: cannot be written: {error.strerror}") from None
        with held:
            self._install()
            yield

    @contextmanager
    def claimed(self, name: str) -> Iterator[None]:
        """Hold the folder for a run. A write that fails meanwhile, as on a full disk, becomes a `RunError`."""
        try:
            with self.locked():
                if self.manifest() is None:
                    _write_manifest(self.path, self._stamp(complete=False) | {"name": name})
                yield
        except OSError as error:
            raise RunError(f"{self.path}: cannot be written: {error.strerror or error}; {CARRY_ON}") from None

    def _stamp(self, complete: bool) -> dict[str, Any]:
        """Return the keys that every manifest has."""
        written = datetime.now(UTC).isoformat()
        return {"format": "mcsim", "format_version": FORMAT_VERSION, "complete": complete, "written": written}

    @contextmanager
    def publishing(self, manifest: dict[str, Any]) -> Iterator[Path]:
        """Yield an empty folder, whose files become the results. This also completes `manifest` in place."""
        staging = self._private / "staging"
        shutil.rmtree(staging, ignore_errors=True)
        staging.mkdir()
        try:
            manifest.update(self._stamp(complete=True))
            yield staging
            files = sorted(path for path in staging.rglob("*") if path.is_file())
            manifest["files"] = [from_disk(path.relative_to(staging).as_posix()) for path in files]
            _write_manifest(staging, manifest)
            for path in [*staging.rglob("*"), staging]:
                _flush(path)
            staging.rename(self._ready)
            _flush(self._private)
        finally:
            shutil.rmtree(staging, ignore_errors=True)
        self._install()

    def _install(self) -> None:
        """Move the finished results into place. If this is interrupted, the next run completes it."""
        if new := _manifest_in(self._ready):
            for name in set((_manifest_in(self.path) or {}).get("files", [])) - set(new["files"]):
                if _RESULT_FILE.fullmatch(name):
                    (self.path / on_disk(name)).unlink(missing_ok=True)
            self._move([on_disk(name) for name in new["files"]])
            self._move([MANIFEST])
        shutil.rmtree(self._ready, ignore_errors=True)

    def _move(self, names: list[str]) -> None:
        """Move these files from `ready` into place. An interrupted run may already have moved some."""
        for name in names:
            if (self._ready / name).exists():
                (self.path / name).parent.mkdir(exist_ok=True)
                (self._ready / name).replace(self.path / name)
        for folder in {self.path, *((self.path / name).parent for name in names)}:
            _flush(folder)
