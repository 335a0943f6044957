"""The decorators that make a function a plug-in.

The function's name is its `type` in a spec. mcsim passes the arguments listed below to a function that names
them. All its other arguments are keys of the spec, checked against their annotations.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

MARK = "_mcsim_plugin"


# What mcsim passes, by kind. An argument of the second group is passed only if it has no default and the spec does
# not set it, so a function may have a parameter of its own by that name.
ALWAYS_PASSED = {
    "dgps": ("length", "sample_size", "shocks", "rng"),
    "estimators": ("series", "horizon", "history", "rng"),
    "statistics": ("series", "system", "rng"),
    "measures": ("error", "forecast", "actual", "series", "rng"),
}
PASSED_IF_FREE = {
    "dgps": (),
    "estimators": ("levels", "system", "system_history"),
    "statistics": (),
    "measures": ("horizons", "baseline_error", "errors", "forecasts", "actuals", "baseline_errors"),
}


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
    """A method. It may take `series`, `horizon`, `history`, `system`, `system_history`, `levels` and `rng`.

    It returns forecasts 1 … `horizon`; or a mapping with those as `forecast`, and any of `sd`, `lower` and `upper`,
    `order` and `parameters`.

    With `block=True` every array, in and out, has a last axis of replications.
    """
    return _marker("estimators", function, block)


def statistic(function: Callable[..., Any] | None = None, *, block: bool = False) -> Any:
    """A number from the sample. It may take `series`, `system` and `rng`.

    It returns the number; or a mapping with that as `value`, and any of `standard_error`, `truth` and `p_value`.

    With `block=True` every array, in and out, has a last axis of replications.
    """
    return _marker("statistics", function, block)


def measure(function: Callable[..., Any] | None = None, *, block: bool = False) -> Any:
    """A loss. It returns a score per horizon.

    It may take `error`, `forecast`, `actual`, `baseline_error`, `series`, `horizons` and `rng`. With `errors`,
    `forecasts`, `actuals` or `baseline_errors` it gets all origins at once.

    With `block=True` every array, in and out, has a last axis of replications.
    """
    return _marker("measures", function, block)
