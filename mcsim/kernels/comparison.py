"""Compute the mean and the long-run variance of the differences between two losses."""

from mcsim.kernels.algebra import dot
from mcsim.kernels.aligned import empty
from mcsim.kernels.jit import kernel
from mcsim.kernels.lanes import Array, lanes, prefetch, splat, vector, where


@kernel
def moments(differences: Array, first: Array, second: Array, h: int, rounding: tuple, weights: Array) -> Array:
    """Return the count, mean, long-run variance and sum of absolute values of the known differences.

    The result is (4, replication).
    The differences and the two errors behind them are (time, horizon, replication), and `h` chooses the horizon.
    `rounding` is (share, floor). A difference counts as 0 if the errors agree to within that share of their sizes.
    All differences count as 0 if the errors always agree to within that share plus the floor (replication).
    """
    share, floors = rounding
    length, _, width = differences.shape
    result, d = empty((4, width)), vector(length)
    given, a, b, floor, out = lanes(differences), lanes(first), lanes(second), lanes(floors), lanes(result)
    for g in range(out.shape[1]):
        ever_differ, count, total, sizes = splat(0.0), splat(0.0), splat(0.0), splat(0.0)
        for t in range(length):
            gap, tolerance = abs(a[t, h, g] - b[t, h, g]), share * (abs(a[t, h, g]) + abs(b[t, h, g]))
            d[t] = where(gap <= tolerance, 0.0, given[t, h, g])
            ever_differ = where(gap > tolerance + floor[g], 1.0, ever_differ)
            row = t * given.shape[1] + h  # A loop over the three arrays would count references at every step.
            prefetch(given, row, g + 1)
            prefetch(a, row, g + 1)
            prefetch(b, row, g + 1)
        for t in range(length):
            d[t] *= ever_differ
            count += where(d[t] == d[t], 1.0, 0.0)
            total += where(d[t] == d[t], d[t], 0.0)
            sizes += where(d[t] == d[t], abs(d[t]), 0.0)
        mean = total / count
        for t in range(length):
            d[t] = where(d[t] == d[t], d[t] - mean, 0.0)
        products = dot(d, 0, d, 0, length)
        for lag in range(1, min(len(weights) + 1, length)):
            products += 2 * weights[lag - 1] * dot(d, lag, d, 0, length - lag)
        out[0, g], out[1, g], out[2, g], out[3, g] = count, mean, products / count, sizes
    return result
