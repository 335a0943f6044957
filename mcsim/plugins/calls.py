"""Call a user's function on a block of replications, so that only the guilty ones fail."""

import sys
import traceback
from collections.abc import Callable
from contextlib import redirect_stdout
from copy import deepcopy
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from mcsim.base.incidents import Incidents
from mcsim.base.interrupts import is_an_interrupt, stop_if_interrupted
from mcsim.kernels.streams import Streams
from mcsim.plugins.loader import ONE_AT_A_TIME, Function
from mcsim.plugins.randomness import BlockGenerator, GlobalGenerators, borrowed

_MAY_PASS = (ImportError, MemoryError, OSError)  # on another day, or another machine
_RESEEDS = "seeds a global generator itself, so every replication repeats its draws and the MCSEs are too small"

# Checks what a function returned. Its second argument ends every shape: (), or (replications,) for a block.
Reader = Callable[[Any, tuple[int, ...]], dict[str, np.ndarray]]


def shaped(value: Any, shape: tuple[int, ...], what: str) -> np.ndarray:
    """As floats. Leading axes of length 1 may be left out."""
    array = np.asarray(value, float)
    missing = len(shape) - array.ndim
    if value is None or missing < 0 or (1,) * missing + array.shape != shape:
        raise ValueError(f"{what} an array of shape {shape}, not {'None' if value is None else f'shape {array.shape}'}")
    return array.reshape(shape)


def _traceback(error: BaseException) -> str:
    frames = traceback.extract_tb(error.__traceback__)
    theirs = [frame for frame in frames if Path(frame.filename).parent != Path(__file__).parent]
    lines = [*traceback.format_list(theirs), *traceback.format_exception_only(error)]
    return "".join(["Traceback (most recent call last):\n", *lines])


@dataclass
class Calls:
    """`arrays` have a last axis of replications, and `constants` are the same for all."""

    function: Function
    streams: Streams
    stream: str
    arrays: dict[str, np.ndarray]
    constants: dict[str, Any]
    read: Reader
    results: dict[str, np.ndarray] = field(default_factory=dict)  # NaN where a call raised
    errors: dict[int, BaseException] = field(default_factory=dict)

    def _call(self, columns: int | slice, streams: Streams) -> BaseException | None:
        # Copies, so that a function that changes its input cannot spoil another's.
        given = {name: array[..., columns].copy() for name, array in self.arrays.items()} | deepcopy(self.constants)
        if "rng" in self.function.parameters:
            is_block = self.function.block
            given["rng"] = BlockGenerator(streams, self.stream) if is_block else streams.generator(self.stream, 0)
        lanes = (streams.count,) if self.function.block else ()
        try:
            returned = self.read(self.function.call(**given), lanes)
        except (Exception, SystemExit) as error:
            if is_an_interrupt(error):
                raise KeyboardInterrupt from None
            return error
        finally:
            stop_if_interrupted()
        for name, values in returned.items():
            if name not in self.results:
                self.results[name] = np.full((*values.shape[: values.ndim - len(lanes)], self.streams.width), np.nan)
            self.results[name][..., columns] = values
        return None

    def _one(self, column: int) -> None:
        alone = replace(self.streams, first=self.streams.first + column, count=1)
        if error := self._call(slice(column, column + 1) if self.function.block else column, alone):
            self.errors[column] = error

    def _all(self) -> None:
        if self.function.block and not self._call(slice(self.streams.count), self.streams):
            return
        for column in range(self.streams.count):
            self._one(column)

    def _learn_about(self, generators: GlobalGenerators) -> None:
        """Make the calls, and see whether they moved a global generator; if so, whether they seed one."""
        key = self.streams.key("trial")
        generators.seed(key, 0)
        untouched = generators.next_draws()
        generators.seed(key, 0)
        self._all()
        if generators.next_draws() == untouched:
            return
        ends = []
        for trial in (1, 2):
            generators.seed(key, trial)
            self._one(0)
            ends.append(generators.next_draws())
        self.function.uses_global_generators = True
        self.function.reseeds_them = bool(np.equal(ends[0], ends[1]).any())

    def _each_with_its_own_seed(self, generators: GlobalGenerators) -> None:
        self.results.clear()
        self.errors.clear()
        key = self.streams.key(f"{self.stream}/global")
        for column in range(self.streams.count):
            generators.seed(key, self.streams.first + column)
            self._one(column)

    def make(self) -> tuple[dict[str, np.ndarray], Incidents]:
        function = self.function
        with (
            ONE_AT_A_TIME,
            function.modules.importable(),
            redirect_stdout(sys.stderr),  # stdout is for tables
            borrowed(function) as generators,
        ):
            if not function.uses_global_generators:  # most never do, and seeding them would double a quick call
                self._learn_about(generators)
            if function.uses_global_generators:
                self._each_with_its_own_seed(generators)
        tracebacks = {column: _traceback(error) for column, error in self.errors.items()}
        notices = frozenset([f"{function.name} {_RESEEDS}"] if function.reseeds_them else [])
        may_pass = any(isinstance(error, _MAY_PASS) for error in self.errors.values())
        return self.results, Incidents(tracebacks, notices, may_pass)
