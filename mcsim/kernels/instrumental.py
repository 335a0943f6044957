"""Fit autoregressions by two-stage least squares, with earlier values as instruments."""

import numpy as np

from mcsim.kernels.algebra import backward, dot, factorise, forward
from mcsim.kernels.aligned import zeros
from mcsim.kernels.jit import inline, kernel
from mcsim.kernels.lag_sums import PAD, load_levels
from mcsim.kernels.lanes import Array, lanes, matrix, splat, vector
from mcsim.kernels.least_squares import store_coefficients


@inline
def _fill_differences(series: Array, target: int, later: int, earlier: int, rows: int) -> None:
    for row in range(rows):
        series[target + row] = series[later + row] - series[earlier + row]


@kernel
def fit(block: Array, constant: int, order: int, lead: int, lags: Array) -> tuple[Array, Array]:
    """Find β = (X′PX)⁻¹X′Py, where P projects on the instruments zₜ₊₁₋ₗ for l in `lags`, which ascend.

    It returns the forecast coefficients (1, 1 + order, replication) and the residual variance (replication).
    """
    n, width = block.shape
    size, count = constant + order, constant + len(lags)
    coefficients, variances = zeros((1, 1 + order, width)), zeros((width,))
    z, coefficient, variance = lanes(block), lanes(coefficients), lanes(variances)
    first = PAD + max(order, lags[-1]) - 1
    rows, length = PAD + n - lead - first, PAD + n

    # Every column is a stretch of `series`, which holds y, u, ones, the target, and then one series for each
    # instrument after the first. Those are differences, which span the same space and are far from collinear.
    series = vector((3 + len(lags)) * length)
    x_starts, w_starts = np.empty(size + 1, np.int64), np.empty(count, np.int64)
    y, u = series[:length], series[length : 2 * length]
    x_starts[0] = w_starts[0] = 2 * length
    x_starts[constant], x_starts[size], w_starts[constant] = first, 3 * length, first + 1 - lags[0]
    for j in range(1, order):
        x_starts[constant + j] = length + first + 1 - j
    for j in range(1, len(lags)):
        is_one_step = lags[j] == lags[j - 1] + 1  # Such a difference is a lag of u, and needs no series of its own.
        w_starts[constant + j] = length + first + 1 - lags[j - 1] if is_one_step else (3 + j) * length
    for row in range(rows):
        series[2 * length + row] = 1.0

    beta, gram, lower = vector(count), matrix(count, count), matrix(count, count)
    cross, projected = matrix(size + 1, count), matrix(size + 1, size + 1)
    for g in range(z.shape[1]):
        centre = load_levels(z, g, constant, y, u)
        _fill_differences(series, x_starts[size], first + lead, first, rows)
        for j in range(1, len(lags)):
            if lags[j] > lags[j - 1] + 1:
                _fill_differences(series, w_starts[constant + j], first + 1 - lags[j - 1], first + 1 - lags[j], rows)
        for j in range(count):
            for i in range(j, count):
                gram[i, j] = dot(series, w_starts[i], series, w_starts[j], rows)
            for i in range(size + 1):
                cross[i, j] = dot(series, x_starts[i], series, w_starts[j], rows)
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
        store_coefficients(beta, constant, order, centre, coefficient, 0, g)
        squares = splat(0.0)
        for row in range(rows):
            error = series[x_starts[size] + row]
            for i in range(size):
                error -= beta[i] * series[np.uint64(x_starts[i] + row)]
            squares += error * error
        variance[g] = squares / rows
    return coefficients, variances
