"""Compute a digest of a notebook function, and of all the code and values that it reaches.

Stored results are reused only if the digest is the same. The walk follows what pickling would send to a worker, so it
needs no list of the types that it understands. The pickle's own bytes would not do: they hold file names, line numbers
and random identifiers, which change whenever a notebook restarts.

If the function may depend on something that the walk cannot see, the reason is recorded as a *doubt*. The results of a
function with a doubt are computed again in every run.
"""

import dis
import hashlib
import sys
import sysconfig
from collections.abc import Iterator
from importlib.util import find_spec
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle
import numpy as np

_LIBRARIES = tuple(sysconfig.get_paths()[key] for key in ("stdlib", "platstdlib", "purelib", "platlib"))
_ATOMS = (type(None), type(...), bool, int, float, complex, str, bytes, range)

# Code that uses one of these names reaches things that no walk can find beforehand.
_LOOKS_UP_NAMES = {"eval", "exec", "globals", "__import__", "import_module", "modules"}
_READS_OUTSIDE = {"open", "load", "loadtxt", "genfromtxt", "fromfile", "memmap", "environ", "getenv"}
_READS_OUTSIDE |= {"File", "connect", "glob", "iterdir", "listdir", "loadmat", "mmap", "urlopen"}

# These entries of a class or module say where it was written, or are caches that follow from the rest.
_BOOKKEEPING = {
    *("__builtins__", "__cached__", "__dict__", "__doc__", "__file__", "__firstlineno__", "__loader__", "__path__"),
    *("__slotnames__", "__spec__", "__weakref__", "__warningregistry__", "_abc_impl"),
    *("__pydantic_core_schema__", "__pydantic_serializer__", "__pydantic_validator__", "__signature__"),
}


def _is_outside_libraries(file: str | None, name: str) -> bool:
    """Say whether a module's source file belongs neither to mcsim nor to an installed package."""
    if not file or not file.endswith(".py") or name.partition(".")[0] == "mcsim":
        return False
    return not (file.startswith(_LIBRARIES) or "site-packages" in file or "dist-packages" in file)


def is_users_own(module_name: str | None) -> bool:
    """Say whether a module is a notebook, a script or a loose file, and not an installed package."""
    module = sys.modules.get(module_name or "")
    if module is None or module_name == "__main__":
        return True
    return _is_outside_libraries(getattr(module, "__file__", None), module.__name__)


def _is_installed(value: FunctionType | type) -> bool:
    """Say whether an installed package holds this very function or class under its name."""
    if is_users_own(value.__module__):
        return False
    found: Any = sys.modules[value.__module__]
    for name in value.__qualname__.split("."):
        found = getattr(found, name, None)
    is_native = isinstance(value, type) and not value.__flags__ & (1 << 9)  # Bit 9 marks classes made at run time.
    return found is value or is_native


def fixed_signatures(compiled: Any) -> list | None:
    """Return the signatures that a numba function was declared with, if it was."""
    return None if getattr(compiled, "_can_compile", True) else compiled.nopython_signatures


def _nested_code(code: CodeType) -> Iterator[CodeType]:
    """Yield a function's code, and that of every function or comprehension inside it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested_code(constant)


class Fingerprint:
    """A fingerprint is a hash of all the values that have been added to it, and of what they refer to."""

    def __init__(self) -> None:
        self.hash = hashlib.sha256()
        self.modules: set[str] = set()  # These are the user's own modules that were reached.
        self.doubts: list[str] = []
        self._seen: dict[int, tuple[int, Any]] = {}  # It keeps each object alive, so that no other gets its id.

    def _note(self, *facts: object) -> None:
        """Feed plain facts to the hash."""
        self.hash.update(repr(facts).encode())

    def _note_installed(self, module_name: str, name: str = "") -> None:
        """Record a part of an installed package by its name and version, without looking inside it."""
        package = sys.modules.get(module_name.partition(".")[0])
        self._note(module_name, name, str(getattr(package, "__version__", "")))

    def add(self, value: Any) -> None:
        """Add a value, and everything that it refers to."""
        if type(value) in _ATOMS:
            return self._note(hex(value) if type(value) is int else value)
        if type(value) is not tuple:  # Whether equal tuples are one object is an accident of compiling.
            if id(value) in self._seen:
                return self._note("again", self._seen[id(value)][0])
            self._seen[id(value)] = len(self._seen), value
        if type(value) in (tuple, list, dict):
            self._note(type(value).__name__, len(value))
            for item in value.items() if isinstance(value, dict) else value:
                self.add(item)
        elif type(value) in (set, frozenset):
            self._note("set", sorted(map(self._digest_of_member, value)))
        elif type(value) is np.ndarray and not value.dtype.hasobject:
            self._note(value.dtype.descr, value.shape, hashlib.sha256(value.tobytes()).digest())
        elif isinstance(value, ModuleType):
            self._module(value)
        elif isinstance(value, FunctionType | type) and _is_installed(value):
            self._note_installed(value.__module__, value.__qualname__)
        elif isinstance(value, FunctionType):
            self._function(value)
        elif isinstance(value, type):
            self.modules.add(value.__module__)
            self.add((value.__name__, type(value), value.__bases__, self._entries(value)))
        elif hasattr(type(value), "nopython_signatures"):
            self._numba_function(value)
        else:
            self._as_pickled(value)
        return None

    def _digest_of_member(self, value: Any) -> bytes:
        """Return the digest of a member of a set, whose members come in no fixed order."""
        whole, seen = self.hash, dict(self._seen)
        self.hash = hashlib.sha256()
        self.add(value)
        own, self.hash, self._seen = self.hash.digest(), whole, seen
        return own

    @staticmethod
    def _entries(owner: type | ModuleType) -> dict[str, Any]:
        """Return the attributes of a class or module that can affect what it does."""
        return {name: entry for name, entry in vars(owner).items() if name not in _BOOKKEEPING}

    def _module(self, module: ModuleType) -> None:
        """Add all the contents of a user's own module, or only the name and version of an installed one."""
        if is_users_own(module.__name__) or sys.modules[module.__name__] is not module:
            self.modules.add(module.__name__)
            self.add(self._entries(module))
        else:
            self._note_installed(module.__name__)

    def _function(self, function: FunctionType) -> None:
        """Add a function's code, its defaults, its closure and the global values that it names."""
        names: list[str] = []
        is_theirs = is_users_own(function.__globals__.get("__name__"))
        for code in _nested_code(function.__code__):
            arguments = (code.co_argcount, code.co_kwonlyargcount, code.co_varnames, code.co_freevars)
            self._note(code.co_code, code.co_exceptiontable, code.co_names, arguments)
            self.add(tuple(constant for constant in code.co_consts if not isinstance(constant, CodeType)))
            names += code.co_names
            if is_theirs:
                self._look_for_doubts(code)
        self.modules.add(function.__module__)
        cells = [cell.cell_contents for cell in function.__closure__ or ()]
        reached = {name: function.__globals__[name] for name in names if name in function.__globals__}
        # A library's own globals belong to its version, and only what it has wrapped can be the user's.
        self.add((function.__defaults__, function.__kwdefaults__, vars(function), cells, is_theirs and reached))

    def _numba_function(self, compiled: Any) -> None:
        """Add the Python function inside a numba function, because numba's own pickle has a random identifier."""
        function = compiled.py_func
        self.add((function, compiled.targetoptions, repr(compiled.locals), repr(fixed_signatures(compiled))))
        for name in (name for code in _nested_code(function.__code__) for name in code.co_names):
            called = function.__globals__.get(name)
            if isinstance(called, FunctionType) and not _is_installed(called):
                self.doubts.append(f"numba finds its own implementation of {name}, which cannot be examined")

    def _look_for_doubts(self, code: CodeType) -> None:
        """Record a doubt if the code may read a file, or find other code only as it runs."""
        for name in code.co_names:
            if name in _LOOKS_UP_NAMES:
                self.doubts.append(f"{code.co_name} finds things by name as it runs, with `{name}`")
            elif name in _READS_OUTSIDE or name.startswith("read_"):
                self.doubts.append(f"{code.co_name} may read a file or the environment, with `{name}`")
        for step in dis.get_instructions(code):
            if step.opname == "IMPORT_NAME":
                package = step.argval.partition(".")[0]
                found = None if not package or package in sys.modules else find_spec(package)
                if _is_outside_libraries(found.origin, package) if found else is_users_own(package):
                    self.doubts.append(f"{code.co_name} imports {step.argval or 'a module'} as it runs")

    def _as_pickled(self, value: Any) -> None:
        """Walk the pieces from which a worker would rebuild the object."""
        try:
            reducer = cloudpickle.Pickler.dispatch_table.get(type(value))
            pieces = reducer(value) if reducer else value.__reduce_ex__(4)
        except Exception:
            self.doubts.append(f"it uses a {type(value).__name__}, whose contents cannot be examined")
            return
        if not isinstance(pieces, str):
            items = [list(piece or ()) for piece in pieces[3:5]]  # These two are iterators over its contents.
            self.add((*pieces[:3], *items, *pieces[5:]))
        elif hasattr(value, "__wrapped__"):
            self.add(value.__wrapped__)
        elif (home := getattr(value, "__module__", None) or type(value).__module__) and not is_users_own(home):
            self._note_installed(home, pieces)
        else:
            self.doubts.append(f"it uses {pieces}, whose contents cannot be examined")
