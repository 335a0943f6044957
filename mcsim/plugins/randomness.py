"""Give plug-ins their random numbers, through the `rng` of a block or through the global generators."""

import os
import random
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress

import numpy as np

from mcsim import kernels
from mcsim.kernels.streams import Streams
from mcsim.plugins.loader import Function


class BlockGenerator:
    """This is the `rng` of a block plug-in. Each column of a draw comes from one replication's own stream."""

    def __init__(self, streams: Streams, name: str) -> None:
        self._streams, self._draws = streams.within(name), 0

    def _next(self, draw: Callable[[str, int], np.ndarray], length: int) -> np.ndarray:
        """Return (length, replication) numbers. Each draw has its own stream, which is named by its number."""
        self._draws += 1
        return np.ascontiguousarray(draw(str(self._draws), int(length))[:, : self._streams.count])

    def standard_normal(self, length: int) -> np.ndarray:
        """Return standard normal numbers as (length, replication)."""
        return self._next(self._streams.normal, length)

    def random(self, length: int) -> np.ndarray:
        """Return uniform numbers between 0 and 1 as (length, replication)."""
        return self._next(self._streams.uniform, length)


class GlobalGenerators:
    """These are the generators of NumPy, Python and numba, and those that a function holds.

    A function may hold one in a global variable, in its closure, or as a default value.
    """

    def __init__(self, function: Function) -> None:
        spaces = [getattr(function.plain, "__globals__", {}), *map(vars, function.modules.imported.values())]
        held = [value for space in spaces for value in space.values()]
        for cell in getattr(function.plain, "__closure__", None) or ():
            with suppress(ValueError):  # A cell is empty if its variable has never been set.
                held.append(cell.cell_contents)
        held += [parameter.default for parameter in function.parameters.values()]
        kinds = np.random.Generator | np.random.RandomState | random.Random
        self._held = list({id(value): value for value in held if isinstance(value, kinds)}.values())

    def seed(self, key: np.ndarray, replication: int) -> None:
        """Seed every generator from a stream's key and the number of a replication."""
        words = [*key.view(np.uint32).tolist(), *divmod(replication, 2**32)]
        np.random.seed(words)
        random.seed(str(words))
        kernels.global_random.seed(random.getrandbits(32))
        for i, generator in enumerate(self._held):
            if isinstance(generator, np.random.Generator):
                generator.bit_generator.state = type(generator.bit_generator)([*words, i]).state
            elif isinstance(generator, random.Random):
                generator.seed(str([*words, i]))
            else:
                generator.seed([*words, i])

    def next_draws(self) -> list[float]:
        """Return one draw from each generator. Equal draws show that the generators were in equal states."""
        own = [np.random.random(), random.random(), *kernels.global_random.draw()]
        return own + [generator.random() for generator in self._held]


class NumbasGenerators:
    """These are the only generators that compiled code draws from.

    To watch the others as well would take longer than all the calls of a block.
    """

    def seed(self, key: np.ndarray, replication: int) -> None:
        kernels.global_random.seed((int(key[0]) + replication) % 2**32)

    def next_draws(self) -> list[float]:
        return list(kernels.global_random.draw())


Generators = GlobalGenerators | NumbasGenerators


@contextmanager
def borrowed(function: Function) -> Iterator[Generators]:
    """Lend the global generators to a function. Afterwards the user's own draws go on as if nothing had happened."""
    with ExitStack() as afterwards:
        afterwards.callback(kernels.global_random.seed, int.from_bytes(os.urandom(4)))
        if function.compiled and function.has_been_called and not function.uses_global_generators:
            yield NumbasGenerators()
        else:
            afterwards.callback(np.random.set_state, np.random.get_state(legacy=False))
            afterwards.callback(random.setstate, random.getstate())
            yield GlobalGenerators(function)
