"""Call a numba function of one replication from a compiled loop.

A loop is written for the arguments that the function takes and the results that its first call returned. The loop
handles only calls that go as that one did. It skips any other replication, and calls.py repeats that one from Python,
so failures and their tracebacks do not depend on the way in which the function was called.

The loop passes every argument by position and lets an exception end it. numba's own `try` is not used, because it
has been seen to mix up keyword arguments and to corrupt memory.
"""

import ctypes
import inspect
import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import cache
from typing import Any

import numba
import numpy as np

from mcsim.base.interrupts import stop_if_interrupted

KeyPath = tuple[Any, ...]  # These are the keys that lead to one result inside a mapping.


def _compiled(source: str, name: str, function: Callable[..., Any]) -> Any:
    """Compile a function that calls the user's. The source holds only our own text, and keys as Python literals."""
    space = {"function": function, "np": np}
    exec(source, space)
    return numba.njit(space[name])


def _lookup(path: KeyPath) -> str:
    """Return the source text that takes one value out of `result`, such as `result['parameters']['a']`."""
    return "result" + "".join(f"[{key!r}]" for key in path)


def _leaves(result: Any, path: KeyPath = ()) -> dict[KeyPath, Any]:
    """Flatten nested mappings into one, by key path. A result that is not a mapping has the empty path."""
    if not isinstance(result, Mapping):
        return {path: result}
    return {inner: leaf for key, value in result.items() for inner, leaf in _leaves(value, (*path, key)).items()}


def _nested(leaves: Mapping[KeyPath, Any]) -> Any:
    """Rebuild the nested mappings that `_leaves` has flattened."""
    if () in leaves:
        return leaves[()]
    heads = dict.fromkeys(path[0] for path in leaves)
    return {head: _nested({path[1:]: leaf for path, leaf in leaves.items() if path[0] == head}) for head in heads}


def _paths_in(kind: Any, path: KeyPath = ()) -> list[KeyPath]:
    """Return the paths inside numba's type for a mapping whose values differ in type. Any other type has one path."""
    if type(kind).__name__ != "LiteralStrKeyDict":
        return [path]
    return [inner for key, own in zip(kind.fields, kind.types, strict=True) for inner in _paths_in(own, (*path, key))]


def _loop_source(kinds: Sequence[str], results: Sequence[tuple[KeyPath, int]]) -> str:
    """Write the source of the loop.

    `kinds` says how each argument is passed. A `refilled` one is overwritten before each call from a source of the
    shape (number, replication). A `list` is copied, and a `fixed` one is passed as it is. `results` holds the path and
    the number of axes of each result, which the loop writes to an array (number, replication).

    The loop keeps its current replication in `reached[0]`, and sets `done` for each call that went as usual.
    """
    parameters, lines, passed = ["reached", "done"], ["reached[0] = r"], []
    for i, kind in enumerate(kinds):
        parameters.append(f"a{i}")
        passed.append(f"a{i}.copy()" if kind == "list" else f"a{i}")
        if kind == "refilled":  # Each call gets its input afresh, and may change it.
            parameters += [f"flat{i}", f"source{i}"]
            lines += [f"for k in range(len(flat{i})):", f"    flat{i}[k] = source{i}[k, r]"]
    lines.append(f"result = function({', '.join(passed)})")
    for mapping in dict.fromkeys(path[:depth] for path, _ in results for depth in range(len(path))):
        keys = {path[len(mapping)] for path, _ in results if path[: len(mapping)] == mapping}
        lines += [f"if len({_lookup(mapping)}) != {len(keys)}:", "    continue"]
    for i, (path, axes) in enumerate(results):
        parameters += [f"out{i}", f"shape{i}"]
        if axes:
            lines += [f"value{i} = np.asarray({_lookup(path)})", f"if value{i}.shape != shape{i}:", "    continue"]
            lines += [f"for k, number in enumerate(value{i}.flat):", f"    out{i}[k, r] = number"]
        else:
            lines.append(f"out{i}[0, r] = {_lookup(path)}")
    head = f"def loop({', '.join(parameters)}):\n    for r in range(reached[0] + 1, len(done)):\n"
    return head + "".join(f"        {line}\n" for line in [*lines, "done[r] = True"])


def _generator_with_its_state() -> tuple[np.random.Generator, np.ndarray] | None:
    """Return a generator, and a view (5) of its state through which compiled code can set it.

    Return None if this version of NumPy stores the state in another way.
    """
    bits = np.random.SFC64(0)
    state = np.ctypeslib.as_array((ctypes.c_uint64 * 5).from_address(bits.ctypes.state_address))
    return (np.random.Generator(bits), state) if np.array_equal(state, [*bits.state["state"]["state"], 0]) else None


class Compiled:
    """This wraps a user's numba function, so that it can be called once from Python or many times from a loop."""

    def __init__(self, function: Any) -> None:
        self.function, self.signature = function, inspect.signature(function.py_func)
        self.is_positional = all(one.kind == one.POSITIONAL_OR_KEYWORD for one in self.signature.parameters.values())
        self._call: Callable[..., Any] | None = None
        self._loop = cache(lambda *plan: _compiled(_loop_source(*plan), "loop", function))
        self._failed_plans: set[tuple] = set()  # numba could not compile these loops, and is not asked again.

    def _for_python(self, values: Sequence[Any]) -> Callable[..., Any] | None:
        """Return the function that Python should call, or None if numba cannot compile it for these values.

        numba cannot return to Python a mapping whose values differ in type. Such a mapping is returned as a tuple, and
        is then put together again.
        """
        if not self.function.signatures:
            with suppress(Exception):  # The call itself raises it again, as the failure of its replication.
                self.function.compile(tuple(map(self.function.typeof_pyval, values)))
        if not self.function.signatures:
            return None
        if (paths := _paths_in(self.function.nopython_signatures[0].return_type)) == [()]:
            return self.function
        names = ", ".join(f"a{i}" for i in range(len(values)))
        source = (
            f"def as_tuple({names}):\n    result = function({names})\n    return ({', '.join(map(_lookup, paths))},)"
        )
        as_tuple = _compiled(source, "as_tuple", self.function)
        return lambda *given: _nested(dict(zip(paths, as_tuple(*given), strict=True)))

    def __call__(self, /, **arguments: Any) -> Any:
        if not self.is_positional:
            return self.function(**arguments)
        values = [arguments[name] for name in self.signature.parameters]
        self._call = self._call or self._for_python(values)
        return (self._call or self.function)(*values)

    def run_loop(
        self,
        columns: range,
        arrays: Mapping[str, np.ndarray],
        constants: Mapping[str, Any],
        generator_states: np.ndarray | None,
        example: Any,
    ) -> tuple[Any, np.ndarray] | None:
        """Call the function for the replications in `columns`.

        `arrays` are (…, replication), and `generator_states` are (replication, 4). `example` is what an earlier call
        returned.

        Return results like `example`, with a last axis for the calls that went as usual, and the columns of those
        calls. Return None if there can be no compiled loop.
        """
        kinds, given = [], []
        parts: list[Any]
        for name in self.signature.parameters:
            if name in arrays:
                own = np.empty(arrays[name].shape[:-1])
                source = np.require(arrays[name], float, ["C", "W"]).reshape(own.size, -1)
                kind, parts = "refilled", [own, own.reshape(-1), source]
            elif isinstance(value := constants.get(name), np.ndarray):
                own = value.copy()
                source = np.broadcast_to(value.reshape(-1, 1), (own.size, columns.stop))
                kind, parts = "refilled", [own, own.reshape(-1), source]
            elif name in constants:
                kind, parts = "list" if isinstance(value, list) else "fixed", [value]
            elif generator_states is not None and (generator := _generator_with_its_state()):
                states = np.pad(generator_states, [(0, 0), (0, 1)])  # The added 0 empties the generator's buffer.
                kind, parts = "refilled", [*generator, states.T]
            else:
                return None
            kinds.append(kind)
            given += parts

        shapes = {path: np.shape(leaf) for path, leaf in _leaves(example).items()}
        plan = (tuple(kinds), tuple((path, len(shape)) for path, shape in shapes.items()))
        if plan in self._failed_plans or not self.is_positional:
            return None
        outputs = {path: np.empty((math.prod(shape), columns.stop)) for path, shape in shapes.items()}
        given += [part for path in shapes for part in (outputs[path], shapes[path])]
        reached, done = np.array([columns.start - 1]), np.zeros(columns.stop, bool)
        while (before := reached[0]) < columns.stop - 1:  # After an exception, go on from the next replication.
            with suppress(Exception):
                self._loop(*plan)(reached, done, *given)
            stop_if_interrupted()
            if reached[0] == before:  # The loop never began.
                self._failed_plans.add(plan)
                return None
        usual = np.flatnonzero(done)
        taken = slice(columns.start, None) if len(usual) == len(columns) else usual
        return _nested({path: out[:, taken].reshape(*shapes[path], len(usual)) for path, out in outputs.items()}), usual
