"""Call a user's function on a block of replications, so that an exception fails only its own replication."""

import sys
import time
import traceback
from collections.abc import Callable, Iterable
from contextlib import redirect_stdout
from copy import deepcopy
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from mcsim.base.incidents import Incidents, python_seconds
from mcsim.base.interrupts import is_an_interrupt, stop_if_interrupted
from mcsim.kernels.streams import Streams
from mcsim.plugins.loader import ONE_AT_A_TIME, Function
from mcsim.plugins.randomness import BlockGenerator, GlobalGenerators, borrowed

FEWEST_FOR_A_LOOP = 8  # With fewer replications, as on a real series, compiling a loop would not pay.
COPIED_AT_ONCE = 200  # The inputs of this many calls from Python are copied together, which is faster.
_MAY_PASS = (ImportError, MemoryError, OSError)  # These may not happen on another day, or on another machine.
_RESEEDS = "seeds a global generator itself, so every replication repeats its draws and the MCSEs are too small"
_UNCHANGEABLE = (int, float, str, bool, type(None))

# A reader checks what a function returned. Its second argument ends every shape: (), or (replications,) for a block.
Reader = Callable[[Any, tuple[int, ...]], dict[str, np.ndarray]]


def shaped(value: Any, shape: tuple[int, ...], what: str) -> np.ndarray:
    """Return the value as an array of floats, or raise `ValueError`. Leading axes of length 1 may be left out."""
    array = np.asarray(value, float)
    if array.shape == shape and value is not None:
        return array
    missing = len(shape) - array.ndim
    if value is None or missing < 0 or (1,) * missing + array.shape != shape:
        wanted = f"an array of shape {shape}" if shape else "a number"
        raise ValueError(f"{what} {wanted}, not {'None' if value is None else f'shape {array.shape}'}")
    return array.reshape(shape)


def _shape_of_floats(result: Any) -> tuple[int, ...] | None:
    """Return the shape of a float or of a plain array of floats, and None for any other result."""
    if type(result) is np.ndarray:
        return result.shape if result.dtype.char == "d" else None
    return () if isinstance(result, float) else None


def _traceback(error: BaseException) -> str:
    frames = traceback.extract_tb(error.__traceback__)
    theirs = [frame for frame in frames if Path(frame.filename).parent != Path(__file__).parent]
    lines = [*traceback.format_list(theirs), *traceback.format_exception_only(error)]
    return "".join(["Traceback (most recent call last):\n", *lines])


@dataclass
class Calls:
    """The calls of one function on one block. `arrays` are (…, replication), and `constants` are the same for all."""

    function: Function
    streams: Streams
    stream: str
    arrays: dict[str, np.ndarray]
    constants: dict[str, Any]
    read: Reader
    results: dict[str, np.ndarray] = field(default_factory=dict)  # They hold NaN where a call raised.
    errors: dict[int, BaseException] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._changeable = [name for name, value in self.constants.items() if not isinstance(value, _UNCHANGEABLE)]
        self._takes_rng = "rng" in self.function.parameters
        self._returned: Any = None  # This is what the latest call returned, before it was read.

    def _store(self, found: dict[str, np.ndarray], columns: int | slice | np.ndarray, lanes: int) -> None:
        for name, values in found.items():
            if name not in self.results:
                self.results[name] = np.full((*values.shape[: values.ndim - lanes], self.streams.width), np.nan)
            self.results[name][..., columns] = values

    def _fresh_constants(self) -> dict[str, Any]:
        """Each call gets copies, so that changing its input cannot spoil another call's."""
        given = self.constants.copy()
        for name in self._changeable:
            given[name] = given[name].copy() if isinstance(given[name], np.ndarray) else deepcopy(given[name])
        return given

    def _call(self, columns: int | slice) -> BaseException | None:
        """Call the function for one replication, or for a slice of them if it takes blocks."""
        given = self._fresh_constants()
        for name, array in self.arrays.items():
            given[name] = array[..., columns].copy()
        lanes: tuple[int, ...] = ()
        if isinstance(columns, slice):
            lanes = (columns.stop - columns.start,)
            if self._takes_rng:
                own = replace(self.streams, first=self.streams.first + columns.start, count=lanes[0])
                given["rng"] = BlockGenerator(own, self.stream)
        elif self._takes_rng:
            given["rng"] = self.streams.generator(self.stream, columns)
        try:
            self._returned = self.function.call(**given)
            self._store(self.read(self._returned, lanes), columns, len(lanes))
        except (Exception, SystemExit) as error:
            if is_an_interrupt(error):
                raise KeyboardInterrupt from None
            return error
        finally:
            stop_if_interrupted()
        return None

    def _one_by_one(self, columns: Iterable[int]) -> None:
        for column in columns:
            if error := self._call(slice(column, column + 1) if self.function.block else column):
                self.errors[column] = error

    def _until_one_succeeds(self) -> range:
        """Make calls until one shows what the function returns. Return the columns after that one."""
        for first in range(self.streams.count):
            self._one_by_one([first])
            if first not in self.errors:
                break
        return range(first + 1, self.streams.count)

    def _in_a_plain_loop(self, columns: range, shape: tuple[int, ...]) -> None:
        """Call a Python function that returns bare numbers of this shape, and check all its results in one step."""
        span = slice(columns.start, columns.stop)
        rows = {name: np.moveaxis(array[..., span], -1, 0).copy() for name, array in self.arrays.items()}
        returned, usual, call = np.empty((len(columns), *shape)), [], self.function.call
        for i, column in enumerate(columns):
            given = self._fresh_constants()
            for name, own in rows.items():
                given[name] = own[i]
            if self._takes_rng:
                given["rng"] = self.streams.generator(self.stream, column)
            try:
                result = call(**given)
                if _shape_of_floats(result) == shape:
                    returned[i] = result
                    usual.append(i)
                else:
                    self._store(self.read(result, ()), column, 0)
            except (Exception, SystemExit) as error:
                if is_an_interrupt(error):
                    raise KeyboardInterrupt from None
                self.errors[column] = error
            stop_if_interrupted()
        found = self.read(np.moveaxis(returned[usual], 0, -1), (len(usual),))
        self._store(found, columns.start + np.array(usual, int), 1)

    def _from_python(self) -> None:
        rest = self._until_one_succeeds()
        if (shape := _shape_of_floats(self._returned)) is None:
            return self._one_by_one(rest)
        for start in range(0, len(rest), COPIED_AT_ONCE):
            self._in_a_plain_loop(rest[start : start + COPIED_AT_ONCE], shape)

    def _in_a_compiled_loop(self) -> Iterable[int]:
        """Make as many calls as the loop can, and return the columns that are left."""
        count = self.streams.count
        if not (rest := self._until_one_succeeds()):
            return rest
        states = self.streams.generator_states(self.stream) if self._takes_rng else None
        found = self.function.compiled.run_loop(rest, self.arrays, self.constants, states, self._returned)
        if not found:
            return rest
        returned, usual = found
        columns = slice(rest.start, count) if len(usual) == len(rest) else usual
        try:
            self._store(self.read(returned, (len(usual),)), columns, 1)
        except ValueError:  # Some result is not allowed, such as a negative sd. Single calls show whose it is.
            return rest
        return [] if len(usual) == len(rest) else np.setdiff1d(rest, usual).tolist()

    def _all(self) -> None:
        count = self.streams.count
        if self.function.block:
            if self._call(slice(0, count)):  # Single calls show which replications raised.
                self._one_by_one(range(count))
        elif self.function.compiled and count >= FEWEST_FOR_A_LOOP:
            self._one_by_one(self._in_a_compiled_loop())
        else:
            self._from_python()

    def _learn_about(self, generators: GlobalGenerators) -> None:
        """Make the calls, and see whether they drew from a global generator. If so, see whether they seed one."""
        key = self.streams.key("trial")
        generators.seed(key, 0)
        untouched = generators.next_draws()
        generators.seed(key, 0)
        self._all()
        self.function.has_been_called = True
        if generators.next_draws() == untouched:
            return
        ends = []
        for trial in (1, 2):
            generators.seed(key, trial)
            self._one_by_one([0])
            ends.append(generators.next_draws())
        self.function.uses_global_generators = True
        self.function.reseeds_them = bool(np.equal(ends[0], ends[1]).any())

    def _each_with_its_own_seed(self, generators: GlobalGenerators) -> None:
        self.results.clear()
        self.errors.clear()
        key = self.streams.key(f"{self.stream}/global")
        for column in range(self.streams.count):
            generators.seed(key, self.streams.first + column)
            self._one_by_one([column])

    def make(self) -> tuple[dict[str, np.ndarray], Incidents]:
        function = self.function
        with ONE_AT_A_TIME, function.modules.importable(), redirect_stdout(sys.stderr):  # stdout is for tables.
            began, is_first = time.perf_counter(), not function.has_been_called  # A first call may import things.
            if not function.uses_global_generators:  # Most never do, and seeding them would slow a quick call down.
                with borrowed(function) as generators:
                    self._learn_about(generators)
            if function.uses_global_generators:
                with borrowed(function) as generators:
                    self._each_with_its_own_seed(generators)
            if not (function.compiled or function.block or is_first):
                python_seconds[function.name] = python_seconds.get(function.name, 0) + time.perf_counter() - began
        tracebacks = {column: _traceback(error) for column, error in self.errors.items()}
        notices = frozenset([f"{function.name} {_RESEEDS}"] if function.reseeds_them else [])
        may_pass = any(isinstance(error, _MAY_PASS) for error in self.errors.values())
        return self.results, Incidents(tracebacks, notices, may_pass)
