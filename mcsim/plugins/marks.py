"""Define the decorators that make a function a plug-in.

The function's name is its `type` in a spec. mcsim passes the arguments listed below to a function that names them. All
its other arguments are keys of the spec, which are checked against their annotations.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

MARK = "_mcsim_plugin"  # A marked function has an attribute of this name.


# These are the arguments that mcsim passes to each kind. An argument of the second group is passed only if it has no
# default and the spec does not set it. Every new argument goes there, so that no existing plug-in changes.
ALWAYS_PASSED = {
    "dgps": ("length", "sample_size", "shocks", "rng"),
    "estimators": ("series", "horizon", "history", "rng"),
    "statistics": ("series", "system", "rng"),
    "measures": ("error", "forecast", "actual", "series", "rng"),
}
PASSED_IF_FREE = {
    "dgps": (),
    "estimators": ("levels", "system", "system_history", "forecasts", "past_errors"),
    "statistics": ("horizons", "levels", "errors", "forecasts", "actuals"),
    "measures": (
        *("horizons", "baseline_error", "sd", "lower", "upper", "levels"),
        *("errors", "forecasts", "actuals", "baseline_errors"),
    ),
}


class Mark(NamedTuple):
    """A mark holds the section of the spec that a function belongs to, and the options of its decorator."""

    kind: str
    block: bool
    system: bool = False


def _marker(function: Callable[..., Any] | None, mark: Mark) -> Any:
    """Mark the function. Without one, as in `@mcsim.dgp(block=True)`, return a decorator that marks it."""

    def marked(function: Callable[..., Any]) -> Callable[..., Any]:
        setattr(function, MARK, mark)
        return function

    return marked(function) if function else marked


def dgp(function: Callable[..., Any] | None = None, *, block: bool = False) -> Any:
    """Mark a function as a process.

    The function may take `length`, `sample_size`, `shocks` and `rng`. It returns `length` values, or an array
    (time, series) if the spec gives it `series`.

    Put `@numba.njit` beneath this decorator to have the function called from a compiled loop. With `block=True`,
    every array that it takes or returns has a last axis of replications.
    """
    return _marker(function, Mark("dgps", block))


def estimator(function: Callable[..., Any] | None = None, *, block: bool = False, system: bool = False) -> Any:
    """Mark a function as a forecasting method.

    The function may take `series`, `horizon`, `history`, `system`, `system_history`, `levels` and `rng`. With `of` in
    the spec it may take `forecasts` (member, horizon), and with a `holdout` too `past_errors` (member, past origin,
    horizon). It returns the forecasts for 1 … `horizon`. It may also return a mapping that has those as `forecast`,
    and any of `sd`, `lower` and `upper`, `order` and `parameters`.

    With `system=True` it is called once for all the series, and returns forecasts as (series, horizon).

    Put `@numba.njit` beneath this decorator to have the function called from a compiled loop. With `block=True`,
    every array that it takes or returns has a last axis of replications.
    """
    return _marker(function, Mark("estimators", block, system))


def statistic(function: Callable[..., Any] | None = None, *, block: bool = False) -> Any:
    """Mark a function as a statistic, such as a test or an estimate.

    The function may take `series`, `system`, `horizons`, `levels` and `rng`. With `of` in the spec it may take `errors`
    and `forecasts` (member, origin, horizon), and `actuals` (origin, horizon). It returns a number, or one for each
    horizon if it takes `horizons`. It may also return a mapping that has that as `value`, and any of
    `standard_error`, `truth`, `p_value`, and `lower` and `upper`.

    Put `@numba.njit` beneath this decorator to have the function called from a compiled loop. With `block=True`,
    every array that it takes or returns has a last axis of replications.
    """
    return _marker(function, Mark("statistics", block))


def measure(function: Callable[..., Any] | None = None, *, block: bool = False) -> Any:
    """Mark a function as a loss, which returns a score for each horizon.

    The function may take `error`, `forecast`, `actual`, `baseline_error`, `sd`, `series`, `horizons` and `rng`. If it
    takes `lower` and `upper` (level, horizon), it may return a score for each level and horizon. With `errors`,
    `forecasts`, `actuals` or `baseline_errors` it gets all the origins at once.

    Put `@numba.njit` beneath this decorator to have the function called from a compiled loop. With `block=True`,
    every array that it takes or returns has a last axis of replications.
    """
    return _marker(function, Mark("measures", block))
