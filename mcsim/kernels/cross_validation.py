"""Score least-squares autoregressions by leave-h-out cross-validation."""

import numpy as np

from mcsim.kernels.algebra import factorise, forward
from mcsim.kernels.jit import helper, kernel
from mcsim.kernels.lag_sums import PAD, add_row, load_levels, regressors
from mcsim.kernels.lanes import Array, lanes, matrix, vector


@helper
def _update(y: Array, u: Array, t: int, lead: int, constant: int, row: Array, gram: Array, sign: float) -> None:
    """Add or remove row t; the target is the last column."""
    size = len(row) - 1
    regressors(y, u, t, constant, size, row)
    row[size] = y[t + lead] - y[t]
    add_row(gram, row, size + 1, sign)


@kernel
def scores(block: Array, constant: int, highest: int, lead: int) -> Array:
    """Return the mean squared errors of the orders 0 … highest, as (order, replication).

    Each row is predicted by a fit without the rows less than `lead` away from it, whose errors overlap its own.
    """
    n, width = block.shape
    size = constant + max(highest, 1)
    result = np.zeros((highest + 1, width))
    z, score = lanes(block), lanes(result)
    y, u, row, beta = vector(PAD + n), vector(PAD + n), vector(size + 1), vector(size)
    gram, lower = matrix(size + 1, size + 1), matrix(size, size)
    first, stop = PAD + highest - 1, PAD + n - lead
    for g in range(z.shape[1]):
        load_levels(z, g, constant, y, u)
        for i in range(size + 1):
            for j in range(i + 1):
                gram[i, j] = 0.0
        for t in range(first + lead - 1, stop):
            _update(y, u, t, lead, constant, row, gram, 1.0)
        for t in range(first, stop):
            if t + lead - 1 < stop:
                _update(y, u, t + lead - 1, lead, constant, row, gram, -1.0)
            if t - lead >= first:
                _update(y, u, t - lead, lead, constant, row, gram, 1.0)
            factorise(gram, size, lower)
            regressors(y, u, t, constant, size, row)
            for i in range(size):
                beta[i] = gram[size, i]
            forward(lower, size, beta)
            forward(lower, size, row)
            error = y[t + lead]
            if constant:
                error -= (gram[size, 0] + gram[1, 0]) / gram[0, 0]
            score[0, g] += error * error / (stop - first)
            error = y[t + lead] - y[t]
            for i in range(constant + highest):
                error -= row[i] * beta[i] * lower[i, i]
                if i >= constant:
                    score[i + 1 - constant, g] += error * error / (stop - first)
    return result
