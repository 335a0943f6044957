"""Compute the means and co-moments of the replications' scores, and merge them pairwise in a fixed order."""

import numpy as np

from mcsim.kernels import WIDTH
from mcsim.kernels.aligned import empty
from mcsim.kernels.jit import inline, kernel
from mcsim.kernels.lanes import Array, lane_max, lane_min, lane_sum, lanes, maximum, minimum, splat, where

# For each column: the count, two means, three sums of products about them, and the first score's range.
COUNT, MEAN_A, MEAN_B, AA, BB, AB, LOW, HIGH = range(8)
LARGEST = 1e145  # Sums of squares of smaller scores cannot overflow.


@inline
def _absorb(into: Array, i: int, other: Array, j: int) -> None:
    """Update row i by row j, with Chan, Golub and LeVeque's formula."""
    count = into[i, COUNT] + other[j, COUNT]
    if count > 0:
        share = other[j, COUNT] / count
        weight = into[i, COUNT] * share
        a, b = other[j, MEAN_A] - into[i, MEAN_A], other[j, MEAN_B] - into[i, MEAN_B]
        into[i, COUNT] = count
        into[i, MEAN_A] += a * share
        into[i, MEAN_B] += b * share
        into[i, AA] += other[j, AA] + a * a * weight
        into[i, BB] += other[j, BB] + b * b * weight
        into[i, AB] += other[j, AB] + a * b * weight
        into[i, LOW] = min(into[i, LOW], other[j, LOW])
        into[i, HIGH] = max(into[i, HIGH], other[j, HIGH])


@kernel
def merge(earlier: Array, later: Array) -> Array:
    """Join two arrays of moments, each (column, 8)."""
    merged = np.empty(earlier.shape)
    for column in range(len(merged)):
        for field in range(8):
            merged[column, field] = earlier[column, field]
        _absorb(merged, column, later, column)
    return merged


@kernel
def summarise(first: Array, second: Array, paired: bool, count: int, leaf: int) -> Array:
    """Return the moments (column, 8) of each column's first `count` scores, without NaN and overflow.

    Runs of `leaf` scores are summed directly and then merged as a binary tree, as the engine merges blocks.
    """
    leaves, groups = -(-count // leaf), -(-leaf // WIDTH)
    result, tree = np.empty((len(first), 8)), np.empty((leaves, 8))
    flat_a, flat_b = empty((groups * WIDTH,)), empty((groups * WIDTH,))
    a, b = lanes(flat_a), lanes(flat_b if paired else flat_a)
    for column in range(len(first)):
        for k in range(leaves):
            size = min(leaf, count - k * leaf)
            for i in range(size):
                flat_a[i] = first[column, np.uint64(k * leaf + i)]
            for i in range(size if paired else 0):
                flat_b[i] = second[column, np.uint64(k * leaf + i)]
            for i in range(size, groups * WIDTH):
                flat_a[i] = np.nan
            valid, sum_a, sum_b = splat(0.0), splat(0.0), splat(0.0)
            for g in range(groups):
                ok = (abs(a[g]) < LARGEST) & (abs(b[g]) < LARGEST)
                valid += where(ok, 1.0, 0.0)
                sum_a += where(ok, a[g], 0.0)
                sum_b += where(ok, b[g], 0.0)
                a[g] = where(ok, a[g], np.nan)
            n = lane_sum(valid)
            mean_a, mean_b = lane_sum(sum_a) / max(n, 1.0), lane_sum(sum_b) / max(n, 1.0)
            aa, bb, ab, low, high = splat(0.0), splat(0.0), splat(0.0), splat(np.inf), splat(-np.inf)
            for g in range(groups):
                gap_a = where(a[g] == a[g], a[g] - mean_a, 0.0)
                aa += gap_a * gap_a
                low, high = minimum(a[g], low), maximum(a[g], high)
            for g in range(groups if paired else 0):
                gap_b = where(a[g] == a[g], b[g] - mean_b, 0.0)
                bb += gap_b * gap_b
                ab += where(a[g] == a[g], a[g] - mean_a, 0.0) * gap_b
            tree[k, COUNT], tree[k, MEAN_A], tree[k, MEAN_B] = n, mean_a, mean_b
            tree[k, AA], tree[k, BB], tree[k, AB] = lane_sum(aa), lane_sum(bb), lane_sum(ab)
            tree[k, LOW], tree[k, HIGH] = lane_min(low), lane_max(high)
        span = 1
        while span < leaves:
            for k in range(0, leaves - span, 2 * span):
                _absorb(tree, k, tree, k + span)
            span *= 2
        for field in range(8):
            result[column, field] = tree[0, field]
    return result
