"""Users' functions, dressed as the classes that built-in parts are."""

import hashlib
import inspect
import sys
import traceback
from collections.abc import Callable
from contextlib import redirect_stdout
from copy import deepcopy
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from mcsim.base.errors import Invalid
from mcsim.base.fields import Model
from mcsim.base.lazy import cached_property
from mcsim.conditions import Condition
from mcsim.dgps.base import Dgp, Paths
from mcsim.estimators.base import Estimator, Fit, Sample, Window, each_origin
from mcsim.kernels.streams import Streams
from mcsim.measures.base import Average
from mcsim.measures.outcome import EXCEPTION, NOT_FINITE, Outcome, over_origins

GUESSED_SECONDS = 1e-3  # per call, until one has been timed


class BlockGenerator:
    """The `rng` of a block plug-in. Each column of a draw is one replication's own stream."""

    def __init__(self, streams: Streams, name: str) -> None:
        self._streams, self._draws = streams.within(name), 0

    def _next(self, draw: Callable[[str, int], np.ndarray], length: int) -> np.ndarray:
        self._draws += 1
        return np.ascontiguousarray(draw(str(self._draws), int(length))[:, : self._streams.count])

    def standard_normal(self, length: int) -> np.ndarray:
        return self._next(self._streams.normal, length)

    def random(self, length: int) -> np.ndarray:
        return self._next(self._streams.uniform, length)


@dataclass(frozen=True)
class Function:
    """A marked function, and where to find it again in another process."""

    function: Callable[..., Any]
    block: bool
    code: Any  # a loader.Code
    name: str

    @cached_property
    def signature(self) -> inspect.Signature:
        return inspect.signature(getattr(self.function, "py_func", self.function), eval_str=True)

    def takes(self, argument: str) -> bool:
        return argument in self.signature.parameters


class Plugin(Model):
    plugin: ClassVar[Function]
    supplied: ClassVar[tuple[str, ...]]  # the arguments that mcsim passes

    @property
    def runs_python(self) -> bool:
        return True

    def identity(self) -> Any:
        return [super().identity(), self.plugin.code.digest]

    def __reduce__(self) -> tuple[Any, ...]:
        from mcsim.plugins.loader import rebuild

        return rebuild, (
            self.plugin.code,
            self.plugin.name,
            {key: getattr(self, key) for key in type(self).model_fields},
        )

    @cached_property
    def settings(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in self.plugin.signature.parameters if key not in self.supplied}

    def _call_once(self, arguments: dict[str, Any], shape: tuple[int, ...]) -> np.ndarray:
        # Copies, so that a function that changes its input cannot spoil another estimator's.
        given = {key: value.copy() if isinstance(value, np.ndarray) else value for key, value in arguments.items()}
        with redirect_stdout(sys.stderr):  # stdout is for tables
            result = self.plugin.function(**given, **deepcopy(self.settings))
        values = np.asarray(result, float)
        if values.shape != shape and not (shape[0] == 1 and result is not None and values.shape == shape[1:]):
            what = "None" if result is None else f"shape {values.shape}"
            raise ValueError(f"{self.plugin.name} must return an array of shape {shape}, not {what}")
        return values.reshape(shape)

    def call(self, streams: Streams, stream: str, rows: int, errors: dict[int, str], **arguments: Any) -> np.ndarray:
        """The function's results as (rows, replication). An exception gives NaN, and its traceback in `errors`."""
        result = np.full((rows, streams.width), np.nan)
        arguments = {key: value for key, value in arguments.items() if self.plugin.takes(key)}

        def attempt(columns: int | slice, rng: Callable[[], Any]) -> str | None:
            given = {k: v[..., columns] if isinstance(v, np.ndarray) else v for k, v in arguments.items()}
            if self.plugin.takes("rng"):
                given["rng"] = rng()
            try:
                result[:, columns] = self._call_once(given, result[:, columns].shape)
            except (Exception, SystemExit) as error:
                frames = traceback.extract_tb(error.__traceback__)
                theirs = traceback.format_list([frame for frame in frames if frame.filename != __file__])
                return "".join(
                    ["Traceback (most recent call last):\n", *theirs, *traceback.format_exception_only(error)]
                )
            return None

        if self.plugin.block and not attempt(slice(streams.count), lambda: BlockGenerator(streams, stream)):
            return result
        # A block that raises is tried one replication at a time, so that only the guilty ones fail.
        for i in range(streams.count):
            alone = Streams(streams.seed, streams.first + i, 1, streams.prefix)
            if self.plugin.block:
                failure = attempt(slice(i, i + 1), lambda: BlockGenerator(alone, stream))  # noqa: B023
            else:
                failure = attempt(i, lambda: alone.generator(stream, 0))  # noqa: B023
            if failure:
                errors.setdefault(i, failure)
        return result

    @cached_property
    def stream(self) -> str:
        """Named after the function and its settings, so that it shares its numbers with no other part."""
        return hashlib.sha256(repr(Model.identity(self)).encode()).hexdigest()


class PluginDgp(Plugin, Dgp):
    supplied = ("length", "sample_size", "shocks", "rng")

    def cost(self, length: int) -> float:
        return GUESSED_SECONDS

    def draw(self, streams: Streams, size: int, length: int) -> Paths:
        errors: dict[int, str] = {}
        shocks = streams.normal("shocks/0", length) if self.plugin.takes("shocks") else None
        # One stream for all processes: like the built-in ones, they get common random numbers.
        values = self.call(streams, "process", length, errors, length=length, sample_size=size, shocks=shocks)
        return Paths(values, errors=errors)

    def equation(self) -> str:
        summary = (inspect.getdoc(type(self)) or "").partition("\n")[0]
        return f"{self.plugin.name}({', '.join(f'{k} = {v}' for k, v in self.settings.items())}): {summary}"


class PluginEstimator(Plugin, Estimator):
    supplied = ("series", "horizon", "history", "rng")

    def cost(self, size: int, leads: int) -> float:
        return GUESSED_SECONDS

    def check(self, condition: Condition) -> None:
        evaluation = condition.evaluation
        elsewhere = evaluation.sample == "independent" or (evaluation.origins > 1 and evaluation.window == "fixed")
        if elsewhere and not self.plugin.takes("history"):
            raise Invalid(
                f"this evaluation forecasts from other values than were fitted, so {self.plugin.name} "
                "needs a `history` argument"
            )

    def estimate(self, sample: Sample) -> Fit:
        errors: dict[int, str] = {}
        made: dict[tuple[int, Window], np.ndarray] = {}

        def from_history(history: np.ndarray) -> np.ndarray:
            arguments = {"series": sample.values, "horizon": sample.leads, "history": history}
            return self.call(sample.streams, f"{self.stream}/{len(history)}", sample.leads, errors, **arguments)

        def forecast(paths: Paths, window: Window) -> np.ndarray:
            if (key := (id(paths), window)) not in made:  # a combination asks again
                made[key] = each_origin(from_history)(paths, window)
            return made[key]

        return Fit(forecast, errors=errors)


class PluginMeasure(Plugin, Average):
    supplied = ("error", "forecast", "actual", "series", "rng")

    def scores(self, outcome: Outcome) -> np.ndarray:
        errors: dict[int, str] = {}
        streams, offset = outcome.block.streams, outcome.offset
        spans = [slice(w.start, w.origin + shift) for _, w in outcome.fits for shift in range(w.origins)]

        def score(span: slice, forecast: np.ndarray, actual: np.ndarray) -> np.ndarray:
            series = outcome.scored.values[span] + outcome.scored.offset if self.plugin.takes("series") else None
            arguments = {"error": actual - forecast, "forecast": forecast + offset, "actual": actual + offset}
            return self.call(streams, f"{self.stream}/{span.stop}", len(actual), errors, series=series, **arguments)

        scores = np.array(list(map(score, spans, outcome.forecasts, outcome.actuals)))
        for column in np.flatnonzero(~np.isfinite(scores[..., : streams.count]).all(axis=(0, 1))).tolist():
            outcome.measure_errors[column] = (EXCEPTION, errors[column]) if column in errors else (NOT_FINITE, "")
        return over_origins(scores)


ADAPTERS: dict[str, Any] = {"dgps": PluginDgp, "estimators": PluginEstimator, "measures": PluginMeasure}
