"""Find and run plug-in code, and turn its marked functions into types for specs."""

import hashlib
import inspect
import linecache
import sys
import traceback
from dataclasses import dataclass
from functools import cache
from importlib import metadata, util
from pathlib import Path
from types import ModuleType
from typing import Any

from pydantic import create_model

from mcsim import limits
from mcsim.errors import InputError, Invalid, suggest
from mcsim.plugins.adapters import ADAPTERS, Function, Plugin
from mcsim.plugins.marks import MARK
from mcsim.text import decode, read_bytes

ENTRY_POINTS = "mcsim.plugins"


@dataclass(frozen=True)
class Code:
    """A file's text, which travels to workers; or an installed entry point, which they must have too."""

    origin: str  # the file's path, or the entry point's name
    digest: str
    text: str | None = None


def _installed(name: str) -> tuple[metadata.EntryPoint, str]:
    """The entry point, and a digest of its version and of its whole package's source."""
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


def find(name: str, folder: Path) -> Code:
    if not name.lower().endswith(".py"):
        return Code(name, _installed(name)[1])
    try:
        text = decode(read_bytes(folder / name, limits.SPEC_BYTES), folder / name)
    except InputError as error:
        raise Invalid(str(error)) from None
    return Code(str((folder / name).absolute()), hashlib.sha256(text.encode()).hexdigest(), text)


def _execute(code: Code) -> list[Any]:
    """Run the code, and return what it defines."""
    if code.text is None:
        point, digest = _installed(code.origin)
        if digest != code.digest:
            raise ImportError(f"this worker has another version of the plug-in {code.origin}")
        loaded = point.load()
        return list(vars(loaded).values()) if isinstance(loaded, ModuleType) else [loaded]
    module = ModuleType(f"mcsim_plugin_{code.digest[:16]}")
    module.__file__ = code.origin
    sys.modules[module.__name__] = module
    # Tracebacks then quote the text that ran, even on a worker that has no such file.
    linecache.cache[code.origin] = (len(code.text), None, code.text.splitlines(True), code.origin)
    exec(compile(code.text, code.origin, "exec", dont_inherit=True), vars(module))
    return list(vars(module).values())


def _model(function: Function, kind: str) -> type[Plugin]:
    base, fields = ADAPTERS[kind], {}
    for name, parameter in function.signature.parameters.items():
        if parameter.kind not in (parameter.POSITIONAL_OR_KEYWORD, parameter.KEYWORD_ONLY):
            raise TypeError(f"every argument of {function.name} needs a name of its own, and '{parameter}' has none")
        if name not in base.supplied:
            if name in base.model_fields or hasattr(base, name) or name.startswith("_"):
                raise TypeError(f"{function.name} cannot have a parameter called '{name}'; rename it")
            default = ... if parameter.default is parameter.empty else parameter.default
            guess = type(default) if type(default) in (bool, int, float, str) else Any
            fields[name] = (guess if parameter.annotation is parameter.empty else parameter.annotation, default)
    text = inspect.getdoc(getattr(function.function, "py_func", function.function)) or "A plug-in."
    model = create_model(function.name, __base__=base, __doc__=text, **fields)  # type: ignore[call-overload]
    model.plugin = function
    model.model_rebuild(force=True)
    return model


@cache
def load(code: Code) -> dict[str, tuple[str, type[Plugin]]]:
    """Each marked function's name, with its kind and its class."""
    try:
        marked = [(item, mark) for item in _execute(code) if isinstance(mark := getattr(item, MARK, None), tuple)]
        found = {
            item.__name__: (kind, _model(Function(item, block, code, item.__name__), kind))
            for item, (kind, block) in marked
        }
    except SyntaxError as error:
        raise Invalid(f"{error.filename}:{error.lineno}: SyntaxError: {error.msg}") from None
    except (Exception, SystemExit) as error:
        lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == code.origin]
        raise Invalid(f"{code.origin}{f':{lines[-1]}' if lines else ''}: {type(error).__name__}: {error}") from None
    if not found:
        raise Invalid(f"{code.origin} marks no function with @mcsim.dgp, @mcsim.estimator or @mcsim.measure")
    return found


def rebuild(code: Code, name: str, settings: dict[str, Any]) -> Plugin:
    return load(code)[name][1].model_construct(**settings)
