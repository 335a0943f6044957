"""Make linear forecasts. Their coefficients are (lead, 1 + lags, replication): the intercept, and then the weights."""

from mcsim.kernels.aligned import empty
from mcsim.kernels.jit import kernel
from mcsim.kernels.lanes import Array, lanes, prefetch, splat, vector


@kernel
def iterate(one_step: Array, leads: int) -> Array:
    """Turn one-step coefficients (1 + lags, replication) into those of every lead, by feeding forecasts back in."""
    size, width = one_step.shape
    coefficients = empty((leads, size, width))
    first, coefficient = lanes(one_step), lanes(coefficients)
    for h in range(leads):
        for j in range(size):
            for g in range(first.shape[1]):
                value = first[j, g]
                if h > 0 and size > 1:
                    value *= coefficient[h - 1, 1, g]
                    if j == 0:
                        value += coefficient[h - 1, 0, g]
                    elif j + 1 < size:
                        value += coefficient[h - 1, j + 1, g]
                coefficient[h, j, g] = value
    return coefficients


@kernel
def apply(coefficients: Array, block: Array, origin: int, origins: int) -> Array:
    """Return forecasts (origin, lead, replication) after the first `origin`, `origin` + 1, … values of a block.

    The coefficients are those of one fit for all the origins, or of a fit for each origin, side by side.
    """
    leads, size, _ = coefficients.shape
    forecasts = empty((origins, leads, block.shape[1]))
    coefficient, x, out = lanes(coefficients), lanes(block), lanes(forecasts)
    each = origins * x.shape[1] // coefficient.shape[2]  # One fit serves this many origins.
    weights, recent = vector(size), vector(each + size)
    for column in range(coefficient.shape[2]):
        fit, g = divmod(column, x.shape[1])
        for t in range(each + size - 2):
            recent[t] = x[origin + fit - size + 1 + t, g]
            prefetch(x, origin + fit - size + 1 + t, g + 1)
        for h in range(leads):
            for j in range(size):
                weights[j] = coefficient[h, j, column]
                prefetch(coefficient, h * size + j, column + 1)
            for o in range(each):
                value = weights[0]
                for j in range(1, size):
                    value += weights[j] * recent[o + size - 1 - j]
                out[fit + o, h, g] = value
    return forecasts


@kernel
def error_variance(coefficients: Array, gamma: Array, covariances: Array, variances: Array) -> Array:
    """Return the error variances (lead, replication) on an independent sample.

    With the weights b at lead h, that is variances[h] − 2 b′covariances[h] + b′Γb.
    """
    leads, size, width = coefficients.shape
    result = empty((leads, width))
    coefficient, out, weights = lanes(coefficients), lanes(result), vector(size)
    for h in range(leads):
        for g in range(out.shape[1]):
            total = splat(variances[h])
            for i in range(size - 1):
                weights[i] = coefficient[h, 1 + i, g]
                inner = splat(-covariances[h, i])
                for j in range(i):
                    inner += gamma[i - j] * weights[j]
                total += weights[i] * (2.0 * inner + gamma[0] * weights[i])
            out[h, g] = total
    return result
