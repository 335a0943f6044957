"""Two-stage least squares for autoregressions, with earlier values as instruments."""

import numpy as np

from mcsim.kernels.algebra import backward, factorise, forward
from mcsim.kernels.jit import kernel
from mcsim.kernels.lanes import Array, lanes, matrix, splat, vector
from mcsim.kernels.least_squares import PAD, add_row, load_levels, regressors, store_rule


@kernel
def fit(block: Array, constant: int, order: int, lead: int, lags: Array) -> tuple[Array, Array]:
    """β = (X′PX)⁻¹X′Py, where P projects on the instruments zₜ₊₁₋ₗ for l in `lags` (ascending).

    Returns the rule (1, 1 + order, replication) and the residual variance.
    """
    n, width = block.shape
    size, count = constant + order, constant + len(lags)
    rules, variances = np.zeros((1, 1 + order, width)), np.zeros(width)
    z, rule, variance = lanes(block), lanes(rules), lanes(variances)
    y, u, row, beta = vector(PAD + n), vector(PAD + n), vector(size + 1), vector(count)
    instruments, gram, lower = vector(count), matrix(count, count), matrix(count, count)
    cross, projected = matrix(size + 1, count), matrix(size + 1, size + 1)
    first, stop = PAD + max(order, lags[-1]) - 1, PAD + n - lead
    for g in range(z.shape[1]):
        centre = load_levels(z, g, constant, y, u)
        for j in range(count):
            for i in range(count):
                gram[i, j] = 0.0
            for i in range(size + 1):
                cross[i, j] = 0.0
        for t in range(first, stop):
            regressors(y, u, t, constant, size, row)
            row[size] = y[t + lead] - y[t]
            instruments[0] = 1.0
            instruments[constant] = y[t + 1 - lags[0]]
            for j in range(1, len(lags)):  # differences span the same space, and are far from collinear
                instruments[constant + j] = y[t + 1 - lags[j - 1]] - y[t + 1 - lags[j]]
            add_row(gram, instruments, count, 1.0)
            for i in range(size + 1):
                for j in range(count):
                    cross[i, j] += row[i] * instruments[j]
        factorise(gram, count, lower)
        for i in range(size + 1):
            forward(lower, count, cross[i])
            for j in range(i + 1):
                value = splat(0.0)
                for k in range(count):
                    value += cross[i, k] * cross[j, k] * lower[k, k]
                projected[i, j] = value
        factorise(projected, size, lower)
        for i in range(size):
            beta[i] = projected[size, i]
        forward(lower, size, beta)
        backward(lower, size, splat(size), beta)
        store_rule(beta, constant, order, centre, rule, 0, g)
        for t in range(first, stop):
            regressors(y, u, t, constant, size, row)
            error = y[t + lead] - y[t]
            for i in range(size):
                error -= beta[i] * row[i]
            variance[g] += error * error / (stop - first)
    return rules, variances
