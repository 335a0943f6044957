"""The smallest and largest values of a sample, which are all that the limits of a wide interval need."""

import numpy as np

from mcsim.kernels.jit import inline, kernel
from mcsim.kernels.lanes import Array


@inline
def _keep_least(values: Array, sign: float, least: Array) -> None:
    """Fill `least` with the least of sign · values, in ascending order. Few values get past the first comparison."""
    last = len(least) - 1
    for i in range(len(least)):
        least[i] = np.inf
    for t in range(len(values)):
        value = sign * values[t]
        if value < least[last]:
            i = last
            while i > 0 and value < least[np.uint64(i - 1)]:
                least[np.uint64(i)] = least[np.uint64(i - 1)]
                i -= 1
            least[np.uint64(i)] = value


@kernel
def sorted_ends(rows: Array, count: int) -> Array:
    """Return what sorting each of the rows (row, value) would put in its first and last `count` places.

    The places in between hold 0. The rows must have no NaN.
    """
    ordered, least = np.zeros(rows.shape), np.empty(count)
    for r in range(len(rows)):
        _keep_least(rows[r], 1.0, least)
        for i in range(count):
            ordered[r, i] = least[i]
        _keep_least(rows[r], -1.0, least)
        for i in range(count):
            ordered[r, -1 - i] = -least[i]
    return ordered
