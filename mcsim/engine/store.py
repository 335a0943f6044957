"""Keep finished chunks on disk.

A chunk is one zip file, renamed into place when whole, with a checksummed member for each task. A member is
named `version-fits/start-stop/task/kind`. Whatever cannot be read counts as missing.
"""

import hashlib
import json
import zipfile
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from mcsim.base.errors import InputError
from mcsim.engine.chunk import ChunkResult, numerical_version
from mcsim.measures.tally import Tally
from mcsim.measures.task import Task
from mcsim.results.folder import MANIFEST, Folder, write_atomically


class Stored(NamedTuple):
    """This says where one task's part of a stored chunk is."""

    start: int
    stop: int
    file: str
    member: str  # This is its name in the zip file, without the last part.


def _contents(path: Path) -> list[Stored]:
    try:
        with zipfile.ZipFile(path) as archive:
            members = [name.removesuffix("/tally") for name in archive.namelist() if name.endswith("/tally")]
        spans = [member.split("/")[1].split("-") for member in members]
        return [Stored(int(a), int(b), path.name, member) for (a, b), member in zip(spans, members, strict=True)]
    except Exception:  # Damage takes many forms.
        return []


class Store:
    """This reads, writes and cleans the chunks of one results folder."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder / "chunks"
        self.version = numerical_version()
        self.damaged = 0
        self._used: set[str] = set()
        self._index: dict[str, list[Stored]] = defaultdict(list)
        self._open: tuple[str, zipfile.ZipFile] | None = None
        for path in self.folder.glob("*.zip"):
            self.damaged += not (contents := _contents(path))
            for chunk in contents:
                self._index[chunk.member.partition("/")[0]].append(chunk)

    def _key(self, task: Task) -> str:
        return f"{self.version}-{task.fits_key}"

    def stored(self, task: Task) -> list[Stored]:
        """Return the stored chunks of these fits by their start, the longest first. They may lack some measures."""
        return sorted(self._index.get(self._key(task), []), key=lambda chunk: (chunk.start, -chunk.stop))

    def read(self, chunk: Stored, kind: str) -> bytes | None:
        try:
            if not self._open or self._open[0] != chunk.file:
                self.close()
                self._open = chunk.file, zipfile.ZipFile(self.folder / chunk.file)
            return self._open[1].read(f"{chunk.member}/{kind}")
        except Exception as error:
            self.damaged += not isinstance(error, KeyError)  # Not every chunk has records.
            return None

    def tally(self, task: Task, chunk: Stored, with_records: bool) -> Tally | None:
        data = self.read(chunk, "tally")
        tally = Tally.from_bytes(data, task) if data else None
        if tally is None or not tally.is_reusable or (with_records and self.read(chunk, "records") is None):
            return None
        self._used.add(chunk.file)
        return tally

    def close(self) -> None:
        if self._open:
            self._open[1].close()
        self._open = None

    def save(self, done: ChunkResult, tasks: list[Task]) -> list[Stored]:
        start, stop = done.tallies[tasks[0].key].start, done.tallies[tasks[0].key].stop
        name = f"{hashlib.sha256(''.join([self.version, *done.tallies]).encode()).hexdigest()[:20]}-{start}-{stop}.zip"
        chunks = [Stored(start, stop, name, f"{self._key(c)}/{start}-{stop}/{c.key}") for c in tasks]
        self.close()
        with write_atomically(self.folder / name) as file, zipfile.ZipFile(file, "w") as archive:
            for task, chunk in zip(tasks, chunks, strict=True):
                archive.writestr(f"{chunk.member}/tally", done.tallies[task.key].to_bytes())
                if task.key in done.records:
                    archive.writestr(f"{chunk.member}/records", done.records[task.key])
        self._used.add(name)
        return chunks

    # In use are the files of the last complete run, and the chunks that a run begun since could take.

    def _note(self, name: str, items: Iterable[str]) -> None:
        with write_atomically(self.folder / name) as file:
            file.write(json.dumps(sorted(items)).encode())

    def _noted(self, name: str) -> list[str]:
        with suppress(OSError, ValueError):
            return json.loads((self.folder / name).read_text())
        return []

    def begin(self, tasks: Iterable[Task]) -> None:
        self.folder.mkdir(exist_ok=True)
        self._note("begun.json", map(self._key, tasks))

    def finish(self) -> None:
        self.close()
        self._note("finished.json", self._used)
        (self.folder / "begun.json").unlink()

    def clean(self) -> tuple[int, int]:
        """Delete the chunks that are not in use. Return their number and their bytes."""
        used = {chunk.file for key in self._noted("begun.json") for chunk in self._index.get(key, [])}
        used.update(self._noted("finished.json"))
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
    busy = []
    for folder in folders:
        try:
            if (folder.path / "chunks").is_dir():
                with folder.locked():
                    yield folder.path, *Store(folder.path).clean()
        except InputError as error:
            busy.append(str(error))
    if busy:
        raise InputError("\n".join(busy))
