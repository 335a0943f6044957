"""Find the smallest and largest values of a sample, which are all that the limits of a wide interval need."""

import numpy as np

from mcsim.kernels import WIDTH
from mcsim.kernels.aligned import empty
from mcsim.kernels.jit import helper, kernel
from mcsim.kernels.lanes import Array, lane_max, lanes, maximum, minimum, splat, vector, where


@helper
def _bound(values: Array, kept: Array) -> float:
    """Return an upper bound on the `len(kept)` least values of every lane. `kept` is working space."""
    for k in range(len(kept)):
        kept[k] = np.inf
    for value in values:
        for k in range(len(kept)):
            kept[k], value = minimum(kept[k], value), maximum(kept[k], value)
    return lane_max(kept[-1])


@helper
def _find_least(values: Array, kept: Array, ranks: Array, least: Array) -> None:
    """Fill `least` with the least of the values, in ascending order. The values are overwritten.

    It takes no branch that depends on a value, because the CPU would guess half of those wrongly.
    """
    bound, count = _bound(lanes(values), kept), 0
    for value in values:  # The few values below the bound move to the front.
        values[np.uint64(count)] = value
        count += value < bound
    for g in range(-(-count // WIDTH)):
        own, rank = lanes(values)[g], splat(0.0)
        for other in values[:count]:
            rank += where(other < own, 1.0, 0.0)
        lanes(ranks)[g] = rank
    for i in range(len(least)):
        least[i] = -np.inf if i < count else bound
    for i in range(count):
        least[min(int(ranks[i]), len(least) - 1)] = values[i]
    for i in range(1, len(least)):  # Equal values have one rank, and leave a gap after it.
        least[i] = max(least[i], least[i - 1])


@kernel
def sorted_ends(rows: Array, count: int) -> Array:
    """Return what sorting each of the rows (row, value) would put in its first and last `count` places.

    The places in between hold 0. The rows must have no NaN.
    """
    size = rows.shape[1]
    values, ranks = empty((-(-size // WIDTH) * WIDTH,)), empty((size + WIDTH,))
    ordered, kept = np.zeros(rows.shape), vector(-(-count // WIDTH))
    least = np.empty(count + 1)  # The last place takes the values that are not wanted.
    for r in range(len(rows)):
        for sign in (1.0, -1.0):
            for t in range(size):
                values[t] = sign * rows[r, t]
            for t in range(size, len(values)):
                values[t] = np.inf
            _find_least(values, kept, ranks, least)
            for i in range(count):
                ordered[r, i if sign > 0 else -1 - i] = sign * least[i]
    return ordered
