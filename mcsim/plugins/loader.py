"""Run a plug-in's code, and describe the functions that it marks."""

import inspect
import pickle
import threading
import traceback
from collections.abc import Callable, Collection
from functools import cache
from types import ModuleType
from typing import Annotated, Any, Literal, get_args, get_origin

import numpy as np
from pydantic import AfterValidator, BeforeValidator, ConfigDict, PlainSerializer, create_model

from mcsim.base.errors import Invalid
from mcsim.base.fields import Many, as_list
from mcsim.plugins.marks import ALWAYS_PASSED, MARK, PASSED_IF_FREE, Mark
from mcsim.plugins.modules import Modules
from mcsim.plugins.sources import Code, installed

# Modules, global generators and stdout belong to the whole process, so one plug-in runs at a time.
ONE_AT_A_TIME = threading.RLock()
_RESERVED_KEYS = {"dgps": ["attributes"], "estimators": ["attributes", "baseline", "target"], "measures": ["name"]}


def _annotation(parameter: inspect.Parameter) -> Any:
    """Return a type that is as lenient as a built-in key: it takes one value for a list, and any letter case."""
    given = parameter.annotation
    if given is parameter.empty:
        return {bool: bool, int: int | float, float: float, str: str}.get(type(parameter.default), Any)
    if given in (np.ndarray, np.ndarray | None):
        array: Any = Annotated[Many[float], AfterValidator(np.array), PlainSerializer(np.ndarray.tolist)]
        return array if given is np.ndarray else array | None
    if list in (given, get_origin(given)):
        return Annotated[given, BeforeValidator(as_list)]
    if get_origin(given) is Literal:
        options = {str(option).lower(): option for option in get_args(given)}
        return Annotated[given, BeforeValidator(lambda value: options.get(str(value).lower(), value))]
    return given


class Function:
    """This describes a function that one of mcsim's decorators has marked.

    Its pickle holds only the plug-in's code and the function's name. Another process loads it again from those.
    """

    def __init__(self, call: Callable[..., Any], mark: Mark, modules: Modules) -> None:
        self.call, self.name, self.modules = call, call.__name__, modules
        self.kind, self.block, self.system = mark
        self.plain = getattr(call, "py_func", call)  # This is the Python function beneath numba's wrapper.
        self.compiled: Any = None
        if hasattr(call, "nopython_signatures"):
            from mcsim.plugins.compiled import Compiled  # It imports numba, which most plug-ins never need.

            self.call = self.compiled = Compiled(call)
        self.parameters = inspect.signature(self.plain, eval_str=True).parameters
        self.summary = (inspect.getdoc(self.plain) or "A plug-in.").partition("\n")[0]
        self.settings = self._settings_model()
        # These record what its calls have shown so far in this process.
        self.has_been_called = self.uses_global_generators = self.reseeds_them = False

    @property
    def references(self) -> dict[str, str]:
        """Return the keys that name other parts. `of` does so, unless the function has a parameter of that name."""
        names_estimators = self.kind in ("estimators", "statistics") and "of" not in self.parameters
        return {"of": "estimators"} if names_estimators else {}

    def may_be_passed(self, name: str) -> bool:
        """Say whether mcsim passes this parameter when the spec does not set it."""
        return name in PASSED_IF_FREE[self.kind] and self.parameters[name].default is inspect.Parameter.empty

    def passed(self, written: Collection[str]) -> set[str]:
        """Return the arguments that mcsim passes to the function, if the spec sets the keys in `written`."""
        passed = {name for name in self.parameters if self.may_be_passed(name) and name not in written}
        if passed & {"lower", "upper"}:  # mcsim computes the intervals, so it decides their levels too.
            passed.add("levels")
        return self.parameters.keys() & {*passed, *ALWAYS_PASSED[self.kind]}

    def takes_text(self, name: str) -> bool:
        """Say whether this parameter is annotated as text, so that its value is never read as a formula."""
        field = self.settings.model_fields.get(name)
        return field is not None and field.annotation in (str, str | None, list[str])

    def _settings_model(self) -> Any:
        """Return a pydantic model with a field for each parameter that a spec may set."""
        fields: dict[str, Any] = {}
        for name, parameter in self.parameters.items():
            if parameter.kind not in (parameter.POSITIONAL_OR_KEYWORD, parameter.KEYWORD_ONLY):
                raise TypeError(f"every argument of {self.name} needs a name of its own, and '{parameter}' has none")
            if name in ("type", *_RESERVED_KEYS.get(self.kind, ["attributes"])) or name.startswith("_"):
                raise TypeError(f"{self.name} cannot have a parameter called '{name}'; rename it")
            if self.may_be_passed(name):
                fields[name] = (_annotation(parameter), None)
            elif name not in ALWAYS_PASSED[self.kind]:
                is_required = parameter.default is parameter.empty
                fields[name] = (_annotation(parameter), ... if is_required else parameter.default)
        config = ConfigDict(extra="forbid", allow_inf_nan=False, arbitrary_types_allowed=True)
        return create_model(self.name, __config__=config, **fields)

    def __reduce__(self) -> tuple[Any, ...]:
        return _load_function, (self.modules.code, self.name)


def _marked_functions(code: Code, modules: Modules) -> list[tuple[Callable[..., Any], Mark]]:
    """Run or unpickle the code, and return each marked function with its mark."""
    if code.pickled:
        return [pickle.loads(code.pickled)]
    if code.text is None:
        point, digest = installed(code.origin)
        if digest != code.digest:
            raise ImportError(f"this worker has another version of the plug-in {code.origin}")
        loaded = point.load()
    else:
        loaded = modules.run()
    items = list(vars(loaded).values()) if isinstance(loaded, ModuleType) else [loaded]
    return [(item, mark) for item in items if isinstance(mark := getattr(item, MARK, None), Mark)]


@cache
def load(code: Code) -> dict[str, Function]:
    """Run the code, and return its marked functions by name."""
    modules = Modules(code)
    try:
        with ONE_AT_A_TIME:
            functions = [Function(call, mark, modules) for call, mark in _marked_functions(code, modules)]
    except SyntaxError as error:
        raise Invalid(f"{error.filename}:{error.lineno}: SyntaxError: {error.msg}") from None
    except (Exception, SystemExit) as error:
        lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == code.origin]
        raise Invalid(f"{code.origin}{f':{lines[-1]}' if lines else ''}: {type(error).__name__}: {error}") from None
    if not functions:
        raise Invalid(f"{code.origin} marks no function with @mcsim.dgp, .estimator, .statistic or .measure")
    return {function.name: function for function in functions}


def _load_function(code: Code, name: str) -> Function:
    return load(code)[name]
