"""Call a numba function of one replication from a compiled loop.

A loop is written for the arguments that the function takes and the results that its first call returned. The loop
handles only calls that go as that one did. It marks any other replication, and calls.py repeats that one from Python,
so failures and their tracebacks do not depend on the way in which the function was called.
"""

import ctypes
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Any

import numba
import numpy as np
from numba.core.errors import NumbaError

Path = tuple[Any, ...]  # These are the keys that lead to one result inside a mapping.


def _compiled(source: str, name: str, function: Callable[..., Any]) -> Any:
    """The source holds only our own text, the names of parameters, and keys as Python literals."""
    space = {"function": function, "np": np}
    exec(source, space)
    return numba.njit(space[name])


def _lookup(path: Path) -> str:
    return "result" + "".join(f"[{key!r}]" for key in path)


def _leaves(result: Any, path: Path = ()) -> dict[Path, Any]:
    if not isinstance(result, Mapping):
        return {path: result}
    return {inner: leaf for key, value in result.items() for inner, leaf in _leaves(value, (*path, key)).items()}


def _nested(leaves: Mapping[Path, Any]) -> Any:
    if () in leaves:
        return leaves[()]
    heads = dict.fromkeys(path[0] for path in leaves)
    return {head: _nested({path[1:]: leaf for path, leaf in leaves.items() if path[0] == head}) for head in heads}


def _paths_in(kind: Any, path: Path = ()) -> list[Path]:
    if type(kind).__name__ != "LiteralStrKeyDict":
        return [path]
    return [inner for key, own in zip(kind.fields, kind.types, strict=True) for inner in _paths_in(own, (*path, key))]


@cache
def _as_tuple(function: Any, names: tuple[str, ...], paths: tuple[Path, ...]) -> Any:
    call = ", ".join(f"{name}=a{i}" for i, name in enumerate(names))
    source = f"def unpacked({', '.join(f'a{i}' for i in range(len(names)))}):\n    result = function({call})\n"
    return _compiled(source + f"    return ({', '.join(map(_lookup, paths))},)", "unpacked", function)


_mixed_mappings: dict[Any, tuple[Path, ...]] = {}  # The values that these functions return differ in type.


def call_from_python(function: Any, /, **arguments: Any) -> Any:
    """Call the function. numba cannot hand Python a mapping whose values differ in type, so we take that apart."""
    if function not in _mixed_mappings:
        try:
            return function(**arguments)
        except TypeError:
            paths = [_paths_in(signature.return_type) for signature in function.nopython_signatures]
            if not paths or paths[-1] == [()]:
                raise
            _mixed_mappings[function] = tuple(paths[-1])
    found = _as_tuple(function, tuple(arguments), _mixed_mappings[function])(*arguments.values())
    return _nested(dict(zip(_mixed_mappings[function], found, strict=True)))


@cache
def _loop(function: Any, arguments: tuple[tuple[str, str], ...], results: tuple[tuple[Path, int], ...]) -> Any:
    """Write the loop. `arguments` has each name with its kind, and `results` each path with its number of axes."""
    parameters, before, passed, checks, stores = ["first", "done"], [], [], [], []
    for i, (name, kind) in enumerate(arguments):
        parameters.append(f"a{i}")
        passed.append(f"{name}=a{i}.copy()" if kind == "list" else f"{name}=a{i}")
        if kind in ("by replication", "array", "generator"):  # Each call gets its input afresh, and may change it.
            parameters += [f"flat{i}", f"source{i}"]
            place = {"by replication": "k, r", "array": "k", "generator": "r, k"}[kind]
            before += [f"for k in range(len(flat{i})):", f"    flat{i}[k] = source{i}[{place}]"]
    for path in dict.fromkeys(own[:depth] for own, _ in results for depth in range(len(own))):
        keys = {own[len(path)] for own, _ in results if own[: len(path)] == path}
        checks.append(f"len({_lookup(path)}) == {len(keys)}")
    for i, (path, axes) in enumerate(results):
        parameters += [f"out{i}", f"shape{i}"]
        if axes:
            stores += [f"value{i} = np.asarray({_lookup(path)})", f"is_usual &= value{i}.shape == shape{i}"]
            stores += [
                "if is_usual:",
                f"    for k, number in enumerate(value{i}.flat):",
                f"        out{i}[k, r] = number",
            ]
        else:
            stores.append(f"out{i}[0, r] = {_lookup(path)}")
    attempt = [f"result = function({', '.join(passed)})", f"is_usual = {' and '.join(checks) or True}", *stores]
    body = [
        *before,
        "try:",
        *(f"    {line}" for line in attempt),
        "    done[r] = is_usual",
        "except Exception:",
        "    pass",
    ]
    lines = [f"def loop({', '.join(parameters)}):", "    for r in range(first, len(done)):"]
    return _compiled("\n".join(lines + [f"        {line}" for line in body]), "loop", function)


def _generator_with_its_state() -> tuple[np.random.Generator, np.ndarray] | None:
    """Return a generator and its state as five words that compiled code can set; None if NumPy keeps it otherwise."""
    bits = np.random.SFC64(0)
    state = np.ctypeslib.as_array((ctypes.c_uint64 * 5).from_address(bits.ctypes.state_address))
    return (np.random.Generator(bits), state) if np.array_equal(state, [*bits.state["state"]["state"], 0]) else None


_refused: set[tuple] = set()  # numba could not compile these loops, and is not asked again.


def run_loop(
    function: Any,
    columns: range,
    arrays: Mapping[str, np.ndarray],
    constants: Mapping[str, Any],
    generator_states: np.ndarray | None,
    example: Any,
) -> tuple[Any, np.ndarray] | None:
    """Call the function for the replications in `columns`, where `arrays` are (…, replication).

    Return results like `example`, with a last axis for the calls that went as usual, and the columns of those calls.
    Return None if there can be no compiled loop.
    """
    kinds: dict[str, str] = {}
    given: list[Any] = []
    for name, array in arrays.items():
        own = np.empty(array.shape[:-1])
        kinds[name] = "by replication"
        given += [own, own.reshape(-1), np.require(array, float, ["C", "W"]).reshape(own.size, -1)]
    for name, value in constants.items():
        kinds[name] = "array" if isinstance(value, np.ndarray) else "list" if isinstance(value, list) else "fixed"
        own = value.copy() if kinds[name] == "array" else value
        given += [own, own.reshape(-1), value.flatten()] if kinds[name] == "array" else [value]
    if generator_states is not None:
        if not (generator := _generator_with_its_state()):
            return None
        kinds["rng"] = "generator"
        given += [*generator, np.pad(generator_states, [(0, 0), (0, 1)])]  # The last word empties its buffer.

    shapes: dict[Path, Sequence[int]] = {path: np.shape(leaf) for path, leaf in _leaves(example).items()}
    outs = {path: np.empty((int(np.prod(shape)), columns.stop)) for path, shape in shapes.items()}
    plan = (function, tuple(kinds.items()), tuple((path, len(shape)) for path, shape in shapes.items()))
    if plan in _refused:
        return None
    done = np.zeros(columns.stop, bool)
    try:
        _loop(*plan)(columns.start, done, *given, *(part for path in shapes for part in (outs[path], shapes[path])))
    except NumbaError:
        _refused.add(plan)
        return None
    usual = np.flatnonzero(done)
    taken = slice(columns.start, None) if len(usual) == len(columns) else usual
    return _nested({path: out[:, taken].reshape(*shapes[path], len(usual)) for path, out in outs.items()}), usual
