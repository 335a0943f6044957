"""Find the Cholesky factor of I + V M V′, where V has few columns. The time is in proportion to the rows of V.

Below the diagonal, the factor's entry (t, j) is V[t] · gains[j]. On the diagonal it is scales[t].
"""

import numpy as np

from mcsim.kernels.aligned import empty
from mcsim.kernels.jit import kernel
from mcsim.kernels.lanes import Array, lanes, splat, vector


@kernel
def factorise(columns: Array, middle: Array) -> tuple[Array, Array]:
    """Return the gains (time, rank) and the scales (time), for V = `columns` and M = `middle`. It overwrites M."""
    length, rank = columns.shape
    gains, scales = np.zeros((length, rank)), np.empty(length)
    for t in range(length):
        variance = 1.0
        for i in range(rank):
            for j in range(rank):
                gains[t, i] += middle[i, j] * columns[t, j]
            variance += columns[t, i] * gains[t, i]
        scales[t] = np.sqrt(variance)
        for i in range(rank):
            gains[t, i] /= scales[t]
        for i in range(rank):
            for j in range(rank):
                middle[i, j] -= gains[t, i] * gains[t, j]
    return gains, scales


@kernel
def multiply(block: Array, columns: Array, gains: Array, scales: Array, inverse: bool) -> Array:
    """Return the factor, or else its inverse, times a block (time, replication). The block may have fewer rows."""
    result, rank = empty(block.shape), columns.shape[1]
    given, out, state = lanes(block), lanes(result), vector(rank)
    for g in range(given.shape[1]):
        for i in range(rank):
            state[i] = 0.0
        for t in range(len(given)):
            predicted = splat(0.0)
            for i in range(rank):
                predicted += columns[t, i] * state[i]
            shock = (given[t, g] - predicted) / scales[t] if inverse else given[t, g]
            out[t, g] = shock if inverse else predicted + scales[t] * shock
            for i in range(rank):
                state[i] += gains[t, i] * shock
    return result
