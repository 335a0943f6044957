"""Finished chunks on disk.

A chunk is one zip file, renamed into place when whole, with a checksummed member for each condition. A member's
name is all that identifies it: `version-condition/start-stop/kind`. Whatever cannot be read counts as missing.
"""

import hashlib
import json
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from mcsim.engine.chunk import Done, numerical_version
from mcsim.engine.tally import Tally
from mcsim.errors import InputError
from mcsim.report.folder import MANIFEST, Folder, write_atomically


class Stored(NamedTuple):
    start: int
    stop: int
    file: str


def _members(path: Path) -> list[tuple[str, int, int]]:
    try:
        with zipfile.ZipFile(path) as archive:
            names = [name.split("/") for name in archive.namelist() if name.endswith("/tally")]
        return [(key, int(span.split("-")[0]), int(span.split("-")[1])) for key, span, _ in names]
    except Exception:  # damage takes many forms
        return []


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = folder / "chunks"
        self.version = numerical_version()
        self.damaged = 0
        self._index: dict[str, list[Stored]] = defaultdict(list)
        self._open: tuple[str, zipfile.ZipFile] | None = None
        for path in self.folder.glob("*.zip"):
            self.damaged += not (members := _members(path))
            for key, start, stop in members:
                self._index[key].append(Stored(start, stop, path.name))

    def stored(self, key: str) -> list[Stored]:
        """A condition's chunks by start, the longest first."""
        return sorted(self._index.get(f"{self.version}-{key}", []), key=lambda chunk: (chunk.start, -chunk.stop))

    def read(self, key: str, chunk: Stored, kind: str) -> bytes | None:
        try:
            if not self._open or self._open[0] != chunk.file:
                self.close()
                self._open = chunk.file, zipfile.ZipFile(self.folder / chunk.file)
            return self._open[1].read(f"{self.version}-{key}/{chunk.start}-{chunk.stop}/{kind}")
        except Exception:
            self.damaged += 1
            return None

    def tally(self, key: str, chunk: Stored, with_records: bool) -> Tally | None:
        data = self.read(key, chunk, "tally")
        if data is None or (with_records and self.read(key, chunk, "records") is None):
            return None
        return Tally.from_bytes(data)

    def close(self) -> None:
        if self._open:
            self._open[1].close()
        self._open = None

    def save(self, done: Done) -> Stored:
        first = next(iter(done.tallies.values()))
        span = f"{first.start}-{first.stop}"
        name = f"{hashlib.sha256(''.join([self.version, *done.tallies]).encode()).hexdigest()[:20]}-{span}.zip"
        members = [(key, "tally", tally.to_bytes()) for key, tally in done.tallies.items()]
        members += [(key, "records", data) for key, data in done.records.items()]
        self.close()
        with write_atomically(self.folder / name) as file, zipfile.ZipFile(file, "w") as archive:
            for key, kind, data in members:
                archive.writestr(f"{self.version}-{key}/{span}/{kind}", data)
        return Stored(first.start, first.stop, name)

    # Which chunks are in use: those of the last complete run, and of one begun since.

    def begin(self, replications: dict[str, int]) -> None:
        self.folder.mkdir(exist_ok=True)
        with write_atomically(self.folder / "begun.json") as file:
            file.write(json.dumps({f"{self.version}-{key}": count for key, count in replications.items()}).encode())

    def finish(self) -> None:
        self.close()
        (self.folder / "begun.json").replace(self.folder / "finished.json")

    def clean(self) -> tuple[int, int]:
        """Delete the chunks that are not in use. Returns how many, and their bytes."""
        used: set[str] = set()
        for name in ("begun.json", "finished.json"):
            with suppress(OSError, ValueError):
                for key, count in json.loads((self.folder / name).read_text()).items():
                    used.update(chunk.file for chunk in self._index.get(key, []) if chunk.stop <= count)
        unused = [path for kind in ("*.zip", "*.part") for path in self.folder.glob(kind) if path.name not in used]
        size = sum(path.stat().st_size for path in unused)
        for path in unused:
            path.unlink()
        return len(unused), size


def clean_all(root: Path) -> Iterator[tuple[Path, int, int]]:
    """Clean every results folder at `root` or up to two levels beneath it."""
    manifests = [path for levels in ("", "*/", "*/*/") for path in sorted(root.glob(levels + MANIFEST))]
    folders = [folder for path in manifests if (folder := Folder(path.parent)).manifest()]
    if not folders:
        raise InputError(f"{root}: holds no mcsim results")
    for folder in folders:
        if (folder.path / "chunks").is_dir():
            with folder.locked():
                yield folder.path, *Store(folder.path).clean()
