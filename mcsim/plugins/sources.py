"""Find a plug-in's code, in a form that can be compared and sent to workers."""

import ast
import hashlib
from contextlib import suppress
from dataclasses import dataclass
from importlib import metadata, util
from pathlib import Path
from typing import NamedTuple

from mcsim.base import limits
from mcsim.base.errors import InputError, Invalid, suggest
from mcsim.base.text import decode, on_disk, read_bytes

ENTRY_POINTS = "mcsim.plugins"


class File(NamedTuple):
    """This is a source file as it was when it was read."""

    path: str
    text: str


@dataclass(frozen=True)
class Code:
    """This is a plug-in's code, in one of three forms.

    A file has its `text` and its `neighbours`. A function that was passed from Python is `pickled`. An entry point has
    neither, so the workers must have it installed too.
    """

    origin: str  # This is the file's path, or the name of the function or entry point.
    digest: str  # This changes whenever the code does.
    text: str | None = None
    neighbours: tuple[tuple[str, File], ...] = ()  # These are the modules beside it that it imports, by name.
    pickled: bytes | None = None
    doubt: str | None = None  # It says why the digest is new in every run, if it is.


def installed(name: str) -> tuple[metadata.EntryPoint, str]:
    """Return the entry point, and a digest of its version and of its whole package's source."""
    points = metadata.entry_points(group=ENTRY_POINTS)
    if name not in points.names:
        raise Invalid(f"is neither a .py file nor an installed plug-in{suggest(name, points.names)}")
    point = points[name]
    found = util.find_spec(point.module.partition(".")[0])
    files = [Path(found.origin)] if found and found.origin else []
    for folder in (found and found.submodule_search_locations) or []:
        files += sorted(Path(folder).rglob("*.py"))
    source = b"".join(file.read_bytes() for file in files if file.is_file())
    return point, hashlib.sha256(source + (point.dist.version if point.dist else "").encode()).hexdigest()


def _imported_names(text: str) -> set[str]:
    """Return the top-level modules that the text imports, anywhere in it."""
    names = []
    with suppress(SyntaxError, ValueError):  # The error is reported when the file runs.
        for node in ast.walk(ast.parse(text)):
            match node:
                case ast.Import(aliases):
                    names += [alias.name for alias in aliases]
                case ast.ImportFrom(str() as name, level=0):
                    names.append(name)
                case ast.Call(function, [ast.Constant(str() as name)]) if "import_module" in ast.unparse(function):
                    names.append(name)
    return {name.partition(".")[0] for name in names} - {"mcsim", ""}


def _read(path: Path) -> File:
    return File(str(path.absolute()), decode(read_bytes(path, limits.SPEC_BYTES), path))


def _modules(folder: Path, name: str) -> dict[str, File]:
    """Return the module of this name in the folder, or all the modules of the package of this name."""
    if not (folder / name / "__init__.py").is_file():
        return {name: _read(folder / f"{name}.py")} if (folder / f"{name}.py").is_file() else {}
    paths = sorted((folder / name).rglob("*.py"))
    names = [".".join(path.relative_to(folder).with_suffix("").parts).removesuffix(".__init__") for path in paths]
    return dict(zip(names, map(_read, paths), strict=True))


def _with_neighbours(path: Path) -> Code:
    """Read a file, and all the modules in its folder that it imports directly or indirectly."""
    own = _read(path)
    neighbours: dict[str, File] = {}
    looked_for, unread = set[str](), [own]
    while unread:
        for name in _imported_names(unread.pop().text) - looked_for:
            looked_for.add(name)
            found = _modules(path.parent, name)
            neighbours |= found
            unread += found.values()
    ordered = tuple(sorted(neighbours.items()))
    digest = hashlib.sha256(repr([own.text, *((name, file.text) for name, file in ordered)]).encode()).hexdigest()
    return Code(own.path, digest, own.text, ordered)


def find(name: str, folder: Path) -> Code:
    """Return the code of a plug-in that a spec names. The name is a file in `folder`, or an entry point."""
    try:
        if name.lower().endswith(".py"):
            return _with_neighbours(folder / on_disk(name))
        return Code(name, installed(name)[1])
    except InputError as error:
        raise Invalid(str(error)) from None
