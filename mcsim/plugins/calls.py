"""Call a user's function on a block of replications, so that an exception fails only its own replication."""

import sys
import time
import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import redirect_stdout
from copy import deepcopy
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from mcsim.base.incidents import Incidents, python_seconds
from mcsim.base.interrupts import is_an_interrupt, stop_if_interrupted
from mcsim.kernels.streams import Streams
from mcsim.plugins.loader import ONE_AT_A_TIME, Function
from mcsim.plugins.randomness import BlockGenerator, Generators, borrowed

FEWEST_FOR_A_LOOP = 8  # With fewer replications, as on a real series, compiling a loop would not pay.
COPIED_AT_ONCE = 200  # The inputs of this many calls from Python are copied together, which is faster.
_TEMPORARY_ERRORS = (ImportError, MemoryError, OSError)  # These may not happen on another day, or on another machine.
_RESEEDS = "seeds a global generator itself, so every replication repeats its draws and the MCSEs are too small"
_UNCHANGEABLE = (int, float, str, bool, type(None))

# A reader checks what a function returned. Its second argument ends every shape: (), or (replications,) for a block.
Reader = Callable[[Any, tuple[int, ...]], dict[str, np.ndarray]]


def _shape_of_floats(result: Any) -> tuple[int, ...] | None:
    """Return the shape of a float or of a plain array of floats, and None for any other result."""
    if type(result) is np.ndarray:
        return result.shape if result.dtype.char == "d" else None
    return () if isinstance(result, float) else None


def _traceback(error: BaseException) -> str:
    """Format an exception without the frames of this package, so that the user sees only their own code."""
    frames = traceback.extract_tb(error.__traceback__)
    theirs = [frame for frame in frames if Path(frame.filename).parent != Path(__file__).parent]
    lines = [*traceback.format_list(theirs), *traceback.format_exception_only(error)]
    return "".join(["Traceback (most recent call last):\n", *lines])


@dataclass
class Calls:
    """This class makes the calls of one function on one block of replications.

    `arrays` are (…, replication), and `constants` are the same for all replications. `stream` names the random stream
    from which `rng` draws.
    """

    function: Function
    streams: Streams
    stream: str
    arrays: dict[str, np.ndarray]
    constants: dict[str, Any]
    read: Reader
    results: dict[str, np.ndarray] = field(default_factory=dict)  # They are (…, replication), NaN after an error.
    errors: dict[int, BaseException] = field(default_factory=dict)

    def __post_init__(self) -> None:
        # Each call gets copies, so that changing its input cannot spoil another call's. A default that is
        # passed as it is may hold a random generator, and all the copies of that would give the same draws.
        self._copiers = [
            (name, value.copy if isinstance(value, np.ndarray) else partial(deepcopy, value))
            for name, value in self.constants.items()
            if not isinstance(value, _UNCHANGEABLE) and value is not self.function.parameters[name].default
        ]
        self._takes_rng = "rng" in self.function.parameters
        self._returned: Any = None  # This is the latest result that went through `read`.
        # For each shape of bare floats that `read` has accepted, this holds a view of `results` as (replication, …).
        self._accepted: dict[tuple[int, ...] | None, np.ndarray] = {}

    def _store(self, found: dict[str, np.ndarray], columns: int | slice | np.ndarray, block_axes: int) -> None:
        """Copy checked results into these columns. `block_axes` is 1 if they have a replication axis, and else 0."""
        for name, values in found.items():
            if name not in self.results:
                self.results[name] = np.full((*values.shape[: values.ndim - block_axes], self.streams.width), np.nan)
            self.results[name][..., columns] = values

    def _generator(self, columns: int | slice) -> Any:
        """Return the `rng` for one replication, or for a slice of them."""
        if isinstance(columns, int):
            return self.streams.generator(self.stream, columns)
        own = replace(self.streams, first=self.streams.first + columns.start, count=columns.stop - columns.start)
        return BlockGenerator(own, self.stream)

    def _keep(self, result: Any, columns: int | slice) -> None:
        """Check and store what one call returned. Remember the shape of bare floats, which need only that check."""
        self._returned = result
        block_shape = (columns.stop - columns.start,) if isinstance(columns, slice) else ()
        found = self.read(result, block_shape)
        self._store(found, columns, len(block_shape))
        if not block_shape and (shape := _shape_of_floats(result)) is not None:
            (name,) = found
            self._accepted[shape] = np.moveaxis(self.results[name], -1, 0).reshape(-1, *shape)

    def _copies(self, array: np.ndarray, columns: Sequence[int], at_once: int) -> Iterator[np.ndarray]:
        """Yield each call's own copy of its part of an array (…, replication)."""
        if self.function.block:
            yield from (array[..., column : column + at_once].copy() for column in columns)
            return
        by_replication = array.transpose(-1, *range(array.ndim - 1))
        for start in range(0, len(columns), COPIED_AT_ONCE):
            yield from np.ascontiguousarray(by_replication[np.array(columns[start : start + COPIED_AT_ONCE])])

    def _call_each(self, columns: Sequence[int], at_once: int = 1) -> None:
        """Call the function from Python at each column. A block function gets `at_once` columns from there on."""
        call, is_block = self.function.call, self.function.block
        inputs = [(name, self._copies(array, columns, at_once)) for name, array in self.arrays.items()]
        for column in columns:
            chosen = slice(column, column + at_once) if is_block else column
            given = self.constants.copy()
            for name, copy in self._copiers:
                given[name] = copy()
            for name, copies in inputs:
                given[name] = next(copies)
            if self._takes_rng:
                given["rng"] = self._generator(chosen)
            try:
                result = call(**given)
                if (rows := self._accepted.get(_shape_of_floats(result))) is not None:
                    rows[column] = result
                else:
                    self._keep(result, chosen)
            except (Exception, SystemExit) as error:
                if is_an_interrupt(error):
                    raise KeyboardInterrupt from None
                self.errors[column] = error
            stop_if_interrupted()

    def _in_a_compiled_loop(self) -> Sequence[int]:
        """Make as many calls as the loop can, and return the columns that are left."""
        count = self.streams.count
        for first in range(count):  # The loop is written for a result that a call from Python has shown.
            self._call_each([first])
            if first not in self.errors:
                break
        if not (rest := range(first + 1, count)):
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

    def _call_all(self) -> None:
        """Call the function for every replication, in the fastest way that it allows."""
        count = self.streams.count
        if self.function.block:
            self._call_each([0], at_once=count)
            if self.errors:  # Single calls show which replications raised.
                self.errors.clear()
                self._call_each(range(count))
        elif self.function.compiled and count >= FEWEST_FOR_A_LOOP:
            self._call_each(self._in_a_compiled_loop())
        else:
            self._call_each(range(count))

    def _call_and_watch(self, generators: Generators) -> None:
        """Make the calls, and see whether they drew from a global generator. If so, see whether they seed one."""
        key = self.streams.key("trial")
        generators.seed(key, 0)
        untouched = generators.next_draws()
        generators.seed(key, 0)
        self._call_all()
        self.function.has_been_called = True
        if generators.next_draws() == untouched:
            return
        ends = []
        for trial in (1, 2):
            generators.seed(key, trial)
            self._call_each([0])
            ends.append(generators.next_draws())
        self.function.uses_global_generators = True
        self.function.reseeds_them = bool(np.equal(ends[0], ends[1]).any())

    def _call_with_own_seeds(self, generators: Generators) -> None:
        """Make all the calls afresh, and seed the global generators for each replication."""
        self.results.clear()
        self._accepted.clear()
        self.errors.clear()
        key = self.streams.key(f"{self.stream}/global")
        for column in range(self.streams.count):
            generators.seed(key, self.streams.first + column)
            self._call_each([column])

    def make(self) -> tuple[dict[str, np.ndarray], Incidents]:
        """Make all the calls. Return the results as (…, replication), and the errors and warnings."""
        function = self.function
        with ONE_AT_A_TIME, function.modules.importable(), redirect_stdout(sys.stderr):  # stdout holds the tables.
            began, is_first = time.perf_counter(), not function.has_been_called  # A first call may import things.
            if not function.uses_global_generators:  # Most functions never do, and seeding would slow them down.
                with borrowed(function) as generators:
                    self._call_and_watch(generators)
            if function.uses_global_generators:
                with borrowed(function) as generators:
                    self._call_with_own_seeds(generators)
            if not (function.compiled or function.block or is_first):
                python_seconds[function.name] = python_seconds.get(function.name, 0) + time.perf_counter() - began
        tracebacks = {column: _traceback(error) for column, error in self.errors.items()}
        notices = frozenset([f"{function.name} {_RESEEDS}"] if function.reseeds_them else [])
        may_pass = any(isinstance(error, _TEMPORARY_ERRORS) for error in self.errors.values())
        return self.results, Incidents(tracebacks, notices, may_pass)
