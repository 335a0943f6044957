"""The decorators that make a function a plug-in.

The function's name is its `type` in a spec. mcsim passes the arguments listed below to a function that names
them. All its other arguments are keys of the spec, checked against their annotations.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

MARK = "_mcsim_plugin"


class Mark(NamedTuple):
    kind: str
    block: bool


def _marker(kind: str, function: Callable[..., Any] | None, block: bool) -> Any:
    def mark(function: Callable[..., Any]) -> Callable[..., Any]:
        setattr(function, MARK, Mark(kind, block))
        return function

    return mark(function) if function else mark


def dgp(function: Callable[..., Any] | None = None, *, block: bool = False) -> Any:
    """A process. It may take `length`, `sample_size`, `shocks` and `rng`, and returns `length` values.

    With `block=True` every array, in and out, has a last axis of replications.
    """
    return _marker("dgps", function, block)


def estimator(function: Callable[..., Any] | None = None, *, block: bool = False) -> Any:
    """A method. It may take `series`, `horizon`, `history` and `rng`, and returns forecasts 1 … `horizon`.

    With `block=True` every array, in and out, has a last axis of replications.
    """
    return _marker("estimators", function, block)


def measure(function: Callable[..., Any] | None = None, *, block: bool = False) -> Any:
    """A loss. It may take `error`, `forecast`, `actual`, `series` and `rng`, and returns a score per horizon.

    With `block=True` every array, in and out, has a last axis of replications.
    """
    return _marker("measures", function, block)
