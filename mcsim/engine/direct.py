"""Use one process or one estimator directly from Python, without a study."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mcsim.base import limits
from mcsim.base.errors import InputError, Invalid, Keys, RunError, RunWarning
from mcsim.base.fields import as_list
from mcsim.dgps.given_values import GivenValues
from mcsim.dgps.setting import Output
from mcsim.dgps.state_space import numbered
from mcsim.estimators.forecast import Forecast
from mcsim.evaluation import methods
from mcsim.evaluation.condition import Condition
from mcsim.evaluation.draws import Draws
from mcsim.evaluation.failures import status_name
from mcsim.kernels.streams import Streams
from mcsim.study.parts import Parts
from mcsim.study.source import Source
from mcsim.study.study import checked_experiment

BLOCK_NUMBERS = 2_000_000
MOST_NUMBERS = 1_000_000_000  # `simulate` returns at most this many values, which take 8 GB.

Part = str | dict[str, Any]
Plugins = Sequence[str | Callable[..., Any]] | str | Callable[..., Any] | None


class _Arguments(Source):
    """An error names the argument of the call, since there is no spec."""

    def message(self, keys: Keys, cause: str) -> str:
        if cause.startswith("no estimator is called"):
            cause = cause.partition(";")[0] + "; write each member out as a mapping, such as {'type': 'naive'}"
        arguments = {"sample_sizes": "length", "horizons": "horizon"}
        is_in_a_part = len(keys) > 1 and keys[0] in ("dgps", "estimators")
        return super().message(keys[1:] if is_in_a_part else tuple(arguments.get(str(k), k) for k in keys[:1]), cause)


def _parts(function: str, spec: dict[str, Any]) -> Parts:
    source = _Arguments(f"mcsim.{function}")
    return Parts(*checked_experiment(spec, source=source))


def simulate(
    dgp: Part,
    length: int,
    replications: int = 1,
    seed: int = 0,
    *,
    sample_size: int | None = None,
    plugins: Plugins = (),
) -> np.ndarray:
    """Return the paths that a run with this seed uses, as (replication, time) or (replication, time, series).

    `dgp` is written as in a spec, such as `{"type": "arima", "ar": [0.9]}`. If it has a date that depends on the
    sample size, such as `at: origin`, give `sample_size`; by default the whole length is the sample.
    A replication that `keep` discards is NaN. So is one whose plug-in raises, with a warning.
    """
    spec = {"dgps": {"dgp": dgp}, "sample_sizes": length, "replications": replications, "seed": seed}
    parts = _parts("simulate", spec | {"plugins": plugins})
    size = length if sample_size is None else sample_size
    if not all(isinstance(one, int | np.integer) for one in (length, size, replications)) or not 1 <= size <= length:
        raise InputError("mcsim.simulate: the counts must be whole numbers, with `sample_size` from 1 to `length`")
    process = parts.build(("dgps", "dgp"), {"sample_size": 0})
    with parts.blamed(("dgps", "dgp"), {}):
        process.check(size, length)
        if process.is_panel:
            raise Invalid("is a panel, whose series have no common times; choose one of them")
        if replications * length * process.series_count > MOST_NUMBERS:
            raise Invalid(f"would give more than the limit of {MOST_NUMBERS:,} values")
    values = np.empty((replications, length, process.series_count))
    step, raised = max(BLOCK_NUMBERS // process.footprint(length), 1), []
    for first in range(0, replications, step):
        streams = Streams(seed, first, min(step, replications - first))
        with np.errstate(all="ignore"):
            paths = process.draw(streams, size, length)
        system = paths.system if paths.kept is None else np.where(paths.kept, paths.system, np.nan)
        offsets = [paths.offset(series) for series in range(process.series_count)]
        values[first : first + step] = system[..., : streams.count].transpose(2, 1, 0) + offsets
        raised += paths.incidents.tracebacks.values()
    if raised:
        warnings.warn(
            f"{len(raised):,} replications raised an exception, and are NaN:\n{raised[0]}", RunWarning, stacklevel=2
        )
    return values if process.series_names else values[:, :, 0]


def _given(series: ArrayLike) -> GivenValues:
    try:
        if np.asarray(series).dtype.kind in "cmM":
            raise TypeError("complex numbers, dates and durations cannot be forecast")
        values: np.ndarray = np.ma.filled(np.ma.array(series, dtype=float, copy=True), np.nan)
    except (TypeError, ValueError) as error:
        raise InputError(f"mcsim.forecast: series: should hold numbers: {error}") from None
    if values.ndim not in (1, 2) or not values.size or len(values) > limits.SAMPLE_SIZE:
        shapes = f"(time) or (time, series), with 1 to {limits.SAMPLE_SIZE:,} times"
        raise InputError(f"mcsim.forecast: series: should have the shape {shapes}, not {values.shape}")
    if not np.isfinite(values).all():
        time = np.argwhere(~np.isfinite(values))[0, 0]
        raise InputError(f"mcsim.forecast: series: the value at position {time} is missing or not finite")
    names = [] if values.ndim == 1 else [str(name) for name in getattr(series, "columns", numbered(values.shape[1]))]
    return GivenValues(names=names, values=values.reshape(len(values), -1))


def _with_members(name: str, part: Any) -> dict[str, Any]:
    """Return the estimator and the members that are written inside it, each under a name, as a spec lists them."""
    if not isinstance(part, dict):
        return {name: part}
    entry = dict(part)
    members: dict[str, Any] = {}
    is_built_in_composite = str(part.get("type")).lower() in ("combination", "pretest")
    for key in part.keys() & {"of", "reject", "otherwise"}:
        own = part[key] if isinstance(part[key], list) else [part[key]]
        if is_built_in_composite or (key == "of" and any(isinstance(member, dict) for member in own)):
            names = [member if isinstance(member, str) else f"{name}.{key}[{i}]" for i, member in enumerate(own)]
            entry[key] = names if key == "of" else names[0]
            for member_name, member in zip(names, own, strict=True):
                members |= _with_members(member_name, member)
    return members | {name: entry}


def _as_mapping(condition: Condition, made: Forecast) -> dict[str, Any]:
    """Return one series' forecast as a plug-in would."""
    levels, offers = made.levels[0, :, 0], condition.offers
    if made.incidents.tracebacks:
        raise RunError(f"the estimator raised an exception:\n{made.incidents.tracebacks[0]}")
    code = 0 if made.status is None else int(made.status[..., 0].max())
    if code or not np.isfinite(levels).all():
        raise RunError(
            f"the fit failed: {status_name(code) if code else 'it is singular, or its forecast is not finite'}"
        )
    result: dict[str, Any] = {"forecast": levels.copy()}
    if made.variances is not None:
        result["sd"] = np.sqrt(made.variances[0, :, 0])
    if intervals := made.intervals(condition.tails):
        result |= {"lower": levels + intervals.lower[0, ..., 0].T, "upper": levels + intervals.upper[0, ..., 0].T}
        if np.isnan([result["lower"], result["upper"]]).any():
            cause = "Some limits are NaN, because too many of the refits behind them failed"
            warnings.warn(cause, RunWarning, stacklevel=3)

    def by_term(output: Output, names: Sequence[str | None], kind: type) -> dict[Any, Any]:
        """A term is one number, unless each horizon has a fit of its own."""
        terms: np.ndarray = made.estimates[output][0, ..., 0].T.astype(kind)
        return {name: own.item() if len(own) == 1 else own for name, own in zip(names, terms, strict=True)}

    if offers.orders:
        orders = by_term(Output.ORDERS, list(offers.orders), int)
        result["order"] = orders.get(None, orders)
    if offers.parameters:
        result["parameters"] = by_term(Output.PARAMETERS, offers.parameters, float)
    return result


def _stacked(results: list[Any], key: str = "") -> Any:
    """Join the results of several series. Their axis comes just before that of the horizons."""
    if isinstance(results[0], dict):
        return {name: _stacked([one.get(name, np.nan) for one in results], name) for name in results[0]}
    return np.stack(np.broadcast_arrays(*results), axis=1 if key in ("lower", "upper") else 0)


def forecast(
    estimator: Part,
    series: ArrayLike,
    horizon: int = 1,
    levels: Sequence[float] | float = (),
    *,
    seed: int = 0,
    plugins: Plugins = (),
) -> dict[str, Any]:
    """Fit an estimator on one series, and return the mapping that a plug-in would return.

    `estimator` is written as in a spec, such as `{"type": "ar", "order": 2}`; write its members inside it.
    The mapping has `forecast` for the horizons 1 … `horizon`, and `sd`, `order` and `parameters` if the estimator
    gives them. With `levels` it has `lower` and `upper`, as (level, horizon).

    If `series` is (time, series), every result gains an axis of series, before that of the horizons. `seed` matters
    only to a bootstrap or a plug-in that draws. A failed fit raises `RunError`.
    """
    process, asked = _given(series), as_list(() if levels is None else levels)
    if not all(isinstance(level, float) and 0 < level < 1 for level in asked):
        raise InputError(f"mcsim.forecast: levels: should lie between 0 and 1, as in [0.8, 0.95], not {levels!r}")
    size, address = len(process.values), ("estimators", "estimator")
    spec = {"dgps": {"given": "arima"}, "estimators": _with_members("estimator", estimator), "seed": seed}
    parts = _parts("forecast", spec | {"sample_sizes": size, "horizons": horizon, "plugins": plugins})
    if not parts.experiment.horizons[-1]:
        raise InputError("mcsim.forecast: horizon: should be at least 1")
    built = parts.build(address, {"sample_size": 0})
    first = Condition(
        dgp=process,
        size=size,
        horizons=tuple(range(1, parts.experiment.horizons[-1] + 1)),
        seed=seed,
        tails=tuple((1 - level) / 2 for level in asked),
        wanted=frozenset(Output) - {Output.WEIGHTS},
    )
    draws, results = Draws(Streams(seed, 0, 1), size, first), []
    shared: dict[tuple, Any] = {}  # One fit may serve all the series.
    for position in range(process.series_count):
        condition = replace(first, series=position)
        with parts.blamed(address, {}), np.errstate(all="ignore"):
            if built.target == "difference":
                raise Invalid("must be `level` here; take the differences of the forecasts yourself", "target")
            built.check(condition)
            condition = replace(condition, estimator=(built := built.after_trial(condition)))
            made = methods.forecast(condition, draws, shared)
            results.append(_as_mapping(condition, made))
            if asked and (cause := condition.offers.why_no(Output.INTERVALS)):
                raise Invalid(f"has no intervals at these `levels`, because {cause}")
        for text in [
            *(f"{concern}: {detail}" for concern, detail in condition.offers.notices),
            *made.incidents.notices,
        ]:
            warnings.warn(text, RunWarning, stacklevel=2)
    return _stacked(results) if process.series_names else results[0]
