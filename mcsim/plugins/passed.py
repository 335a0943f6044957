"""Functions written in a notebook or script, and passed as they are."""

import hashlib
import inspect
import sys
import sysconfig
from collections.abc import Callable, Iterator
from functools import partial
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle
import joblib

from mcsim.base.errors import Invalid
from mcsim.plugins.marks import MARK
from mcsim.plugins.sources import Code

_LIBRARIES = tuple(sysconfig.get_paths()[key] for key in ("stdlib", "platstdlib", "purelib", "platlib"))


def _is_users_own(module_name: str | None) -> bool:
    """Whether a module is a notebook, a script or a loose file, and not an installed package."""
    module = sys.modules.get(module_name or "")
    if module is None or module_name == "__main__":
        return True
    file = getattr(module, "__file__", None)
    if not file or not file.endswith(".py") or module.__name__.partition(".")[0] == "mcsim":
        return False
    return not (file.startswith(_LIBRARIES) or "site-packages" in file or "dist-packages" in file)


def _codes(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _codes(constant)


class _Fingerprint:
    """A digest of a function and of all the user's own code and values that it reaches.

    A pickle would not do: it holds file names and line numbers, which change with every restart of a notebook.
    """

    def __init__(self) -> None:
        self.hash = hashlib.sha256()
        self.modules: set[str] = set()
        self._seen: dict[int, Any] = {}

    def _note(self, *facts: object) -> None:
        self.hash.update(repr(facts).encode())

    def _function(self, function: FunctionType) -> None:
        names: list[str] = []
        for code in _codes(function.__code__):
            self._note(code.co_code, code.co_names, code.co_varnames)
            self.add([constant for constant in code.co_consts if not isinstance(constant, CodeType)])
            names += code.co_names
        cells = [cell.cell_contents for cell in function.__closure__ or ()]
        reached = {name: function.__globals__[name] for name in names if name in function.__globals__}
        self.add([function.__defaults__, function.__kwdefaults__, cells, reached])

    def add(self, value: Any) -> None:
        value = getattr(value, "py_func", value)  # of a numba function
        is_code = isinstance(value, FunctionType | ModuleType | type)
        if id(value) in self._seen:
            return self._note("again", list(self._seen).index(id(value)))
        if is_code or isinstance(value, dict | list):
            self._seen[id(value)] = value
        kind = value if is_code else type(value)
        home = kind.__name__ if isinstance(kind, ModuleType) else kind.__module__
        if _is_users_own(home):
            self.modules.add(home)
            return self._users_own(value)
        if isinstance(value, dict | list | tuple):
            self._note(type(value).__name__, len(value))
            for item in value.items() if isinstance(value, dict) else value:
                self.add(item)
        elif isinstance(value, set | frozenset):
            self._note(sorted(map(repr, value)))
        elif isinstance(value, partial):
            self.add([value.func, value.args, value.keywords])
        elif isinstance(value, property):
            self.add(value.fget)
        elif inspect.ismethod(value):
            self.add([value.__func__, value.__self__])
        elif hasattr(value, "__wrapped__") and not isinstance(value, ModuleType):
            self.add(value.__wrapped__)
        elif is_code:
            self._note(home, getattr(value, "__qualname__", ""))
        else:
            self._note(_digest_of_data(value))
        return None

    def _users_own(self, value: Any) -> None:
        if isinstance(value, FunctionType):
            self._function(value)
        elif isinstance(value, type):
            members = {name: one for name, one in vars(value).items() if callable(one) or not name.startswith("__")}
            self.add([value.__name__, value.__bases__, members])
        elif isinstance(value, ModuleType):
            self.add({name: one for name, one in vars(value).items() if not name.startswith("__")})
        else:
            self._seen[id(value)] = value
            self.add([type(value), value.__getstate__(), list(value) if isinstance(value, tuple | list) else None])


def _digest_of_data(value: Any) -> str | bytes:
    try:
        return joblib.hash(value)
    except Exception:  # what only cloudpickle can take; at worst it is computed again after a restart
        return cloudpickle.dumps(value)


def code_of(function: Callable[..., Any]) -> Code:
    """A copy of the function as it is now, with the user's own modules inside it, so that no worker imports them."""
    name, mark = getattr(function, "__name__", repr(function)), getattr(function, MARK, None)
    if mark is None:
        raise Invalid(f"{name} is not marked; put @mcsim.estimator or one of its kind above it")
    fingerprint, by_value = _Fingerprint(), []
    try:
        fingerprint.add([name, tuple(mark), function])
        already = {"__main__", *cloudpickle.list_registry_pickle_by_value()}
        by_value = [sys.modules[one] for one in fingerprint.modules - already if one in sys.modules]
        for module in by_value:
            cloudpickle.register_pickle_by_value(module)
        pickled = cloudpickle.dumps((function, mark))
    except Exception as error:
        raise Invalid(f"{name} uses something that cannot be sent to workers: {error}") from None
    finally:
        for module in by_value:
            cloudpickle.unregister_pickle_by_value(module)
    return Code(name, fingerprint.hash.hexdigest(), pickled=pickled)
