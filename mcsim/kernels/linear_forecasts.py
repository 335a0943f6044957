"""Linear forecast rules, stored as (lead, 1 + lags, replication): the intercept, then the weights."""

from mcsim.kernels.aligned import empty
from mcsim.kernels.jit import kernel
from mcsim.kernels.lanes import Array, lanes, prefetch, splat, vector


@kernel
def iterate(one_step: Array, leads: int) -> Array:
    """Power up a one-step rule (1 + lags, replication), by feeding it its own forecasts."""
    size, width = one_step.shape
    rules = empty((leads, size, width))
    first, rule = lanes(one_step), lanes(rules)
    for h in range(leads):
        for j in range(size):
            for g in range(first.shape[1]):
                value = first[j, g]
                if h > 0 and size > 1:
                    value *= rule[h - 1, 1, g]
                    if j == 0:
                        value += rule[h - 1, 0, g]
                    elif j + 1 < size:
                        value += rule[h - 1, j + 1, g]
                rule[h, j, g] = value
    return rules


@kernel
def apply(rules: Array, block: Array, origin: int, origins: int) -> Array:
    """Forecasts (origin, lead, replication) after the first `origin`, `origin` + 1, … values of a block."""
    leads, size, width = rules.shape
    forecasts = empty((origins, leads, width))
    rule, x, out = lanes(rules), lanes(block), lanes(forecasts)
    weights, recent = vector(size), vector(origins + size)
    for g in range(x.shape[1]):
        for t in range(origins + size - 2):
            recent[t] = x[origin - size + 1 + t, g]
        for h in range(leads):
            for j in range(size):
                weights[j] = rule[h, j, g]
                prefetch(rule, h * size + j, g + 1)
            for o in range(origins):
                value = weights[0]
                for j in range(1, size):
                    value += weights[j] * recent[o + size - 1 - j]
                out[o, h, g] = value
    return forecasts


@kernel
def error_variance(rules: Array, gamma: Array, covariances: Array, variances: Array) -> Array:
    """variances[h] − 2 b′covariances[h] + b′Γb: each rule's error variance on an independent sample."""
    leads, size, width = rules.shape
    result = empty((leads, width))
    rule, out, weights = lanes(rules), lanes(result), vector(size)
    for h in range(leads):
        for g in range(out.shape[1]):
            total = splat(variances[h])
            for i in range(size - 1):
                weights[i] = rule[h, 1 + i, g]
                inner = splat(-covariances[h, i])
                for j in range(i):
                    inner += gamma[i - j] * weights[j]
                total += weights[i] * (2.0 * inner + gamma[0] * weights[i])
            out[h, g] = total
    return result
