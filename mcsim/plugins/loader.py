"""Find and run plug-in code, and turn its marked functions into types for specs."""

import ast
import hashlib
import inspect
import linecache
import sys
import traceback
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from importlib import metadata, util
from pathlib import Path
from types import ModuleType
from typing import Annotated, Any, Literal, get_args, get_origin

import numpy as np
from pydantic import AfterValidator, BeforeValidator, PlainSerializer, create_model

from mcsim.base import limits
from mcsim.base.errors import InputError, Invalid, suggest
from mcsim.base.fields import Many, as_list
from mcsim.base.text import decode, read_bytes
from mcsim.plugins.adapters import ADAPTERS, Function, Plugin
from mcsim.plugins.marks import MARK

ENTRY_POINTS = "mcsim.plugins"


@dataclass(frozen=True)
class Code:
    """A file's text, which travels to workers; or an installed entry point, which they must have too."""

    origin: str  # the file's path, or the entry point's name
    digest: str
    text: str | None = None
    neighbours: tuple["Code", ...] = ()  # the files beside it that it imports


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


def _imported_names(text: str) -> list[str]:
    with suppress(SyntaxError, ValueError):  # reported when it runs
        nodes = list(ast.walk(ast.parse(text)))
        plain = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
        return sorted({*plain, *(node.module or "" for node in nodes if isinstance(node, ast.ImportFrom))})
    return []


def _file(path: Path, importers: tuple[Path, ...] = ()) -> Code:
    text = decode(read_bytes(path, limits.SPEC_BYTES), path)
    beside = [path.with_name(f"{name}.py") for name in _imported_names(text)]
    chain = (*importers, path)
    neighbours = tuple(_file(file, chain) for file in beside if file.is_file() and file not in chain)
    digest = hashlib.sha256("".join([text, *(code.digest for code in neighbours)]).encode()).hexdigest()
    return Code(str(path.absolute()), digest, text, neighbours)


def find(name: str, folder: Path) -> Code:
    try:
        return _file(folder / name) if name.lower().endswith(".py") else Code(name, _installed(name)[1])
    except InputError as error:
        raise Invalid(str(error)) from None


def _run_file(code: Code, name: str) -> ModuleType:
    for neighbour in code.neighbours:
        _run_file(neighbour, Path(neighbour.origin).stem)
    module = sys.modules[name] = ModuleType(name)
    module.__file__, text = code.origin, code.text or ""
    # Tracebacks then quote the text that ran, even on a worker that has no such file.
    linecache.cache[code.origin] = (len(text), None, text.splitlines(True), code.origin)
    exec(compile(text, code.origin, "exec", dont_inherit=True), vars(module))
    return module


def _execute(code: Code) -> list[Any]:
    """Run the code, and return what it defines."""
    if code.text is None:
        point, digest = _installed(code.origin)
        if digest != code.digest:
            raise ImportError(f"this worker has another version of the plug-in {code.origin}")
        loaded = point.load()
        return list(vars(loaded).values()) if isinstance(loaded, ModuleType) else [loaded]
    return list(vars(_run_file(code, f"mcsim_plugin_{code.digest[:16]}")).values())


def _annotation(parameter: inspect.Parameter) -> Any:
    """As lenient as a built-in key: one value for a list, and an option in any letter case."""
    given = parameter.annotation
    if given is parameter.empty:
        return {bool: bool, int: int | float, float: float, str: str}.get(type(parameter.default), Any)
    if given is np.ndarray:
        return Annotated[Many[float], AfterValidator(np.array), PlainSerializer(np.ndarray.tolist)]
    if list in (given, get_origin(given)):
        return Annotated[given, BeforeValidator(as_list)]
    if get_origin(given) is Literal:
        options = {str(option).lower(): option for option in get_args(given)}
        return Annotated[given, BeforeValidator(lambda value: options.get(str(value).lower(), value))]
    return given


def _model(function: Function, kind: str) -> type[Plugin]:
    base, fields = ADAPTERS[kind], {}
    for name, parameter in function.signature.parameters.items():
        if parameter.kind not in (parameter.POSITIONAL_OR_KEYWORD, parameter.KEYWORD_ONLY):
            raise TypeError(f"every argument of {function.name} needs a name of its own, and '{parameter}' has none")
        if name not in base.supplied:
            if name in base.model_fields or hasattr(base, name) or name.startswith("_"):
                raise TypeError(f"{function.name} cannot have a parameter called '{name}'; rename it")
            default = ... if parameter.default is parameter.empty else parameter.default
            fields[name] = (_annotation(parameter), default)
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
