"""The loops that a researcher who knows numba would write: one replication at a time, for one workload alone.

They are the strongest peers. Their sizes are constants, they may reorder sums (`fastmath`), they allocate nothing
inside the loop, and they use sums again across horizons. Each returns its scores as (result row, replication).
"""

import numba
import numpy as np

from benchmarks.workloads import VAR_LAGS

BATCH = 2_000
VAR_MATRICES = np.array(VAR_LAGS)

compiled = numba.njit(fastmath=True, error_model="numpy")
inlined = numba.njit(fastmath=True, error_model="numpy", inline="always")


@inlined
def _dot(a, i, b, j, count):
    """Return Σ a[i + t] b[j + t]. The positions are unsigned, so that the compiler can use vector instructions."""
    total = 0.0
    for t in range(count):
        total += a[np.uint64(i + t)] * b[np.uint64(j + t)]
    return total


@inlined
def _cramer(n, sa, sb, saa, sab, sbb, sy, say, sby):
    """Return the intercept and the two slopes of y on a and b, from their sums over n rows."""
    mean_a, mean_b = sa / n, sb / n
    aa, ab, bb = saa - sa * mean_a, sab - sa * mean_b, sbb - sb * mean_b
    ay, by = say - sy * mean_a, sby - sy * mean_b
    scale = 1.0 / (aa * bb - ab * ab)
    on_a, on_b = (bb * ay - ab * by) * scale, (aa * by - ab * ay) * scale
    return sy / n - on_a * mean_a - on_b * mean_b, on_a, on_b


@inlined
def _regressor_sums(x, rows):
    """Return the sums of a = x[t + 1] and b = x[t], and of their products, over t < rows."""
    sa = saa = sab = 0.0
    for t in range(rows):
        sa += x[t + 1]
        saa += x[t + 1] * x[t + 1]
        sab += x[t + 1] * x[t]
    return sa, sa + x[0] - x[rows], saa, sab, saa + x[0] * x[0] - x[rows] * x[rows]


@inlined
def _target_sums(x, rows, lead):
    """Return the sum of y = x[t + 1 + lead], and of its products with a and b, over t < rows."""
    sy = say = sby = 0.0
    for t in range(rows):
        y = x[np.uint64(t + 1 + lead)]
        sy += y
        say += y * x[t + 1]
        sby += y * x[t]
    return sy, say, sby


@compiled
def w1(rng):
    scores, x = np.empty((BATCH, 8)), np.empty(204)
    for r in range(BATCH):
        walk = 0.0
        for t in range(204):
            x[t] = 0.5 * walk
            e = rng.standard_normal()
            x[t] += e
            walk += e
        z = x[100:]
        sa, sb, saa, sab, sbb = _regressor_sums(z, 98)
        for h in range(4):
            rows = 98 - h
            sy, say, sby = _target_sums(z, rows, h + 1)
            c, on_a, on_b = _cramer(rows, sa, sb, saa, sab, sbb, sy, say, sby)
            scores[r, 4 + h] = (z[100 + h] - c - on_a * z[99] - on_b * z[98]) ** 2
            if h == 0:
                a, b = z[99], z[98]
                for step in range(4):
                    a, b = c + on_a * a + on_b * b, a
                    scores[r, step] = (z[100 + step] - a) ** 2
            a, b = z[rows], z[rows - 1]  # The next horizon has one row fewer.
            sa, sb, saa, sab, sbb = sa - a, sb - b, saa - a * a, sab - a * b, sbb - b * b
    return scores.T


@compiled
def w2(rng):
    """One Levinson recursion serves every order and horizon. The horizons lie side by side, for vector instructions."""
    scores, z, gamma, path = np.empty((BATCH, 16)), np.empty(108), np.empty(23), np.empty(23)
    weights, chosen, back = np.empty((15, 8)), np.empty((15, 8)), np.empty(15)
    variance, best, step, order = np.empty(8), np.empty(8), np.empty(8), np.empty(8, np.int64)
    penalty = np.exp(2 * np.arange(1, 16) / 100)
    for r in range(BATCH):
        value = e1 = e2 = 0.0
        for t in range(-100, 108):
            e = rng.standard_normal()
            value, e1, e2 = 0.8 * value + e + 0.4 * e1 + 0.8 * e2, e, e1
            z[max(t, 0)] = value
        mean = z[:100].sum() / 100
        for t in range(108):
            z[t] -= mean
        for k in range(23):
            gamma[k] = _dot(z, 0, z, k, 100 - k) / 100
        for h in range(8):
            variance[h], best[h], order[h] = gamma[0], gamma[0], 0
        for p in range(15):
            one_step_variance = variance[0]
            for h in range(8):
                step[h] = gamma[p + 1 + h]
            for j in range(p):
                back[j] = weights[p - 1 - j, 0]
                for h in range(8):
                    step[h] -= gamma[j + 1 + h] * back[j]
            for h in range(8):
                step[h] /= one_step_variance
                weights[p, h] = step[h]
                variance[h] -= step[h] * step[h] * one_step_variance
            for j in range(p):
                for h in range(8):
                    weights[j, h] -= step[h] * back[j]
            for h in range(8):
                if variance[h] * penalty[p] < best[h]:
                    best[h], order[h] = variance[h] * penalty[p], p + 1
                    for j in range(p + 1):
                        chosen[j, h] = weights[j, h]
        for t in range(15):
            path[t] = z[85 + t]
        for h in range(8):
            iterated = direct = 0.0
            for j in range(order[0]):
                iterated += chosen[j, 0] * path[14 + h - j]
            for j in range(order[h]):
                direct += chosen[j, h] * z[99 - j]
            path[15 + h] = iterated
            scores[r, h], scores[r, 8 + h] = (z[100 + h] - iterated) ** 2, (z[100 + h] - direct) ** 2
    return scores.T


@inlined
def _ar2_of_50(x):
    sa, sb, saa, sab, sbb = _regressor_sums(x, 48)
    sy, say, sby = _target_sums(x, 48, 1)
    return _cramer(48, sa, sb, saa, sab, sbb, sy, say, sby)


@inlined
def _one_of_48(rng, values):
    return values[np.uint64(rng.random() * 48)]  # This is much faster than `rng.integers`.


@compiled
def _w4_futures(rng, count):
    futures, x, rebuilt, residuals = np.empty((count, 3, 999)), np.empty(50), np.empty(50), np.empty(48)
    for r in range(count):
        a = b = 0.0
        for t in range(-100, 50):
            a, b = 0.6 * a + 0.2 * b + rng.standard_normal(), a
            x[max(t, 0)] = a
        c, on_a, on_b = _ar2_of_50(x)
        for t in range(48):
            residuals[t] = (x[t + 2] - c - on_a * x[t + 1] - on_b * x[t]) * np.sqrt(48 / 45)
        rebuilt[0], rebuilt[1] = x[0], x[1]
        for draw in range(999):
            a, b = x[1], x[0]
            for t in range(2, 50):
                a, b = c + _one_of_48(rng, residuals) + on_b * b + on_a * a, a
                rebuilt[t] = a
            new_c, new_a, new_b = _ar2_of_50(rebuilt)
            a, b = x[49], x[48]
            for h in range(3):
                a, b = new_c + _one_of_48(rng, residuals) + new_b * b + new_a * a, a
                futures[r, h, draw] = a
    return futures


def w4(rng):
    """Return the intervals' widths. NumPy sorts, since it does so faster than numba."""
    futures = _w4_futures(rng, 20)
    futures.sort()
    return (futures[:, :, 974] - futures[:, :, 24]).T


@inlined
def _cholesky(sums, size, rows, lower):
    """Factor the first `size` columns of the lower triangle of `sums`, and carry the further rows along."""
    for j in range(size):
        pivot = sums[j, j]
        for k in range(j):
            pivot -= lower[j, k] * lower[j, k]
        lower[j, j] = np.sqrt(pivot)
        inverse = 1.0 / lower[j, j]
        for i in range(j + 1, rows):
            value = sums[i, j]
            for k in range(j):
                value -= lower[i, k] * lower[j, k]
            lower[i, j] = value * inverse


@compiled
def w5(rng):
    """The columns are 1, t, four lagged changes, the level and the change, so one factor holds the t ratio."""
    scores, columns = np.empty((1, BATCH)), np.empty(400)
    sums, lower = np.empty((8, 8)), np.empty((8, 8))
    columns[:100], columns[100:200] = 1.0, np.arange(100.0)  # The changes and the levels follow.
    starts = (5, 105, 204, 203, 202, 201, 304, 205)
    sums[0, 0], sums[1, 0], sums[1, 1] = 95, columns[105:200].sum(), _dot(columns, 105, columns, 105, 95)
    for r in range(BATCH):
        level = 0.0
        for t in range(100):
            columns[200 + t] = rng.standard_normal()
            level += columns[200 + t]
            columns[300 + t] = level
        for i in range(2, 8):
            for j in range(i + 1):
                a, b = starts[i], starts[j]
                if 3 <= j <= i <= 5:  # This is the sum of the two lags before, moved by one step.
                    sums[i, j] = sums[i - 1, j - 1] + columns[a] * columns[b] - columns[a + 95] * columns[b + 95]
                else:
                    sums[i, j] = _dot(columns, a, columns, b, 95)
        _cholesky(sums, 8, 8, lower)
        scores[0, r] = lower[7, 6] / lower[7, 7] * np.sqrt(95 - 7)
    return scores


@inlined
def _back_substitute(lower, beta):
    for k in range(3):
        for i in range(6, -1, -1):
            value = lower[7 + k, i]
            for j in range(i + 1, 7):
                value -= lower[j, i] * beta[k, j]
            beta[k, i] = value / lower[i, i]


@compiled
def w6(rng):
    """The regressors' sums are made once and lose a row at each horizon. The one-step fit serves both forecasts."""
    scores, x, path = np.empty((BATCH, 2, 3, 4)), np.zeros((4, 106)), np.empty((3, 6))
    sums, lower, beta = np.empty((10, 7)), np.empty((10, 7)), np.empty((3, 7))
    x[3], flat = 1.0, x.ravel()  # Each series starts with two zeros, and the fourth is the constant.
    starts = (320, 3, 109, 215, 2, 108, 214)
    for r in range(BATCH):
        for t in range(2, 106):
            for k in range(3):
                value = rng.standard_normal()
                for j in range(3):
                    value += VAR_MATRICES[0, k, j] * x[j, t - 1] + VAR_MATRICES[1, k, j] * x[j, t - 2]
                x[k, t] = value
        for i in range(7):
            for j in range(i + 1):
                sums[i, j] = _dot(flat, starts[i], flat, starts[j], 98)
        for h in range(4):
            rows = 98 - h
            for k in range(3):
                for j in range(7):
                    sums[7 + k, j] = _dot(flat, 106 * k + 4 + h, flat, starts[j], rows)
            _cholesky(sums, 7, 10, lower)
            _back_substitute(lower, beta)
            for k in range(3):
                path[k, 0], path[k, 1] = x[k, 100], x[k, 101]
            for step in range(4 if h == 0 else 1):
                for k in range(3):
                    value = beta[k, 0]
                    for j in range(3):
                        value += beta[k, 1 + j] * path[j, step + 1] + beta[k, 4 + j] * path[j, step]
                    path[k, step + 2] = value
                    if h == 0:
                        scores[r, 0, k, step] = (x[k, 102 + step] - value) ** 2
            for k in range(3):
                scores[r, 1, k, h] = (x[k, 102 + h] - path[k, 2]) ** 2
            for i in range(7):
                for j in range(i + 1):
                    sums[i, j] -= flat[starts[i] + rows - 1] * flat[starts[j] + rows - 1]
    return scores.transpose(2, 1, 3, 0).copy().reshape(24, BATCH)
