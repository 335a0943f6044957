"""Turn blocks of shocks into paths.

Parameters come with one row per regime; regime r lasts until time `ends[r]`. The first `skip` values
(the burn-in) are simulated and not returned.
"""

import numpy as np

from mcsim.kernels import WIDTH
from mcsim.kernels.aligned import empty
from mcsim.kernels.jit import helper, inline, kernel
from mcsim.kernels.lanes import Array, Lanes, lanes, prefetch, splat, sqrt, vector, where
from mcsim.kernels.random import fill_normals, working_space


@inline
def _earlier_lags(value: Lanes, coefficients: Array, r: int, history: Array, t: int) -> Lanes:
    """Add lags 2 and up. Lag 1 stays in a register, and the history is kept only if there are others."""
    for i in range(1, coefficients.shape[1]):
        value += coefficients[r, i] * history[np.uint64(t - 1 - i)]
    return value


@kernel
def arima(
    shocks: Array, key: Array, first: int, start: Array, ends: Array, polynomials: tuple, levels: Array, skip: int
) -> Array:
    """Return x (time, replication), where xₜ = mean + wₜ + Σ integrationᵢ xₜ₋ᵢ and wₜ = Σ arᵢ wₜ₋ᵢ + eₜ + Σ maⱼ eₜ₋ⱼ.

    `polynomials` is (ar, ma, integration), each with at least one lag. `levels` holds (mean, sd), and e is sd · shocks.
    `start` holds w₀, w₋₁, … and then e₀, e₋₁, …. If `key` is not empty, the shocks are drawn here from that
    stream, so that they never leave the cache, and `shocks` receives only the last of them.
    """
    ar, ma, integration = polynomials
    length, p, q, d = ends[-1], ar.shape[1], ma.shape[1], integration.shape[1]
    pad, unseen = max(p, q, d), length - len(shocks)
    values = empty((length - skip, shocks.shape[1]))
    given, initial, out = lanes(shocks), lanes(start), lanes(values)
    flat, (bits, unfinished) = empty((length * WIDTH,)), working_space(length)
    z, e, w, x = lanes(flat), vector(pad + length), vector(pad + length), vector(pad + length)
    for g in range(given.shape[1]):
        if len(key):
            fill_normals(key, first + g * WIDTH, flat, bits, unfinished)
        for t in range(len(given)):
            if len(key):
                given[t, g] = z[unseen + t]
            else:
                z[t] = given[t, g]
            prefetch(given, t, g + 1)
        for i in range(p):
            w[pad - 1 - i] = initial[i, g]
        for j in range(q):
            e[pad - 1 - j] = initial[p + j, g]
        shock, value, level, begin = e[pad - 1], w[pad - 1], splat(0.0), 0
        for r in range(len(ends)):
            phi, theta, unit, mean, sd = ar[r, 0], ma[r, 0], integration[r, 0], levels[r, 0], levels[r, 1]
            for t in range(begin, ends[r]):
                moving = theta * shock
                shock = z[np.uint64(t)] * sd
                moving += shock
                if q > 1:
                    moving = _earlier_lags(moving, ma, r, e, pad + t)
                    e[np.uint64(pad + t)] = shock
                if p > 1:
                    moving = _earlier_lags(moving, ar, r, w, pad + t)
                value = moving + phi * value
                if p > 1:
                    w[np.uint64(pad + t)] = value
                level = value + mean + unit * level
                if d > 1:
                    level = _earlier_lags(level, integration, r, x, pad + t)
                    x[np.uint64(pad + t)] = level
                if t >= skip:
                    out[np.uint64(t - skip), g] = level
                    prefetch(out, t - skip, g + 1)
            begin = ends[r]
    return values


@helper
def _run_regime(rows: tuple, r: int, times: tuple, z: Array, now: Array, out: Array, skip: int, g: int) -> None:
    """Advance group g through the range `times` under regime r. `now` holds (α before, 1, shocks, α now)."""
    weights, positions, row_starts = rows
    count, row_count = len(z), row_starts.shape[1] - 1
    size = row_count - len(out)
    known = size + 1 + count
    for t in range(times[0], times[1]):
        for i in range(size):
            now[i] = now[np.uint64(known + i)]
        for k in range(count):
            now[np.uint64(size + 1 + k)] = z[k, np.uint64(t)]
        at = row_starts[r, 0]
        for i in range(row_count):
            value = splat(0.0)
            while at < row_starts[r, i + 1]:
                value += weights[at] * now[positions[at]]
                at += np.uint64(1)
            if i < size:
                now[np.uint64(known + i)] = value
            elif t >= skip:
                out[np.uint64(i - size), np.uint64(t - skip), np.uint64(g)] = value
                prefetch(out, (i - size) * out.shape[1] + t - skip, g + 1)


@kernel
def state_space(shocks: Array, keys: Array, first: int, start: Array, ends: Array, rows: tuple, skip: int) -> Array:
    """Return xₜ = observation · (αₜ, 1, shocksₜ), where αₜ = transition · αₜ₋₁ + loading · (1, shocksₜ).

    `shocks` is (source, time, replication), and the result is (series, time, replication). `rows` holds the matrices
    as `dgps.sparse_rows.SparseRows`. `start` (state, replication) holds the first state, and receives the last.
    If `keys` is not empty, the shocks are drawn here from those streams, and `shocks` receives only the last of them.
    """
    (count, kept, width), length, size = shocks.shape, ends[-1], len(start)
    values, known = empty((rows[2].shape[1] - 1 - size, length - skip, width)), size + 1 + count
    flat, (bits, unfinished) = empty((count, length * WIDTH)), working_space(length)
    given, state, out, z, now = lanes(shocks), lanes(start), lanes(values), lanes(flat), vector(known + size)
    now[size] = 1.0
    for g in range(state.shape[1]):
        for k in range(count):
            if len(keys):
                fill_normals(keys[k], first + g * WIDTH, flat[k], bits, unfinished)
            for t in range(kept):
                if len(keys):
                    given[k, t, g] = z[k, length - kept + t]
                else:
                    z[k, t] = given[k, t, g]
                prefetch(given, k * kept + t, g + 1)
        for i in range(size):
            now[known + i] = state[i, g]
        for r in range(len(ends)):
            _run_regime(rows, r, (ends[r - 1] if r else 0, ends[r]), z, now, out, skip, g)
        for i in range(size):
            state[i, g] = now[known + i]
    return values


@kernel
def durbin_levinson(shocks: Array, ends: Array, autocovariances: Array) -> Array:
    """Return x (time, replication). Each value is its best linear predictor, plus that one's error sd · shockₜ."""
    length, width = shocks.shape
    values = empty((length, width))
    z, x = lanes(shocks), lanes(values)
    weights, previous = np.zeros(length), np.zeros(length)
    begin = 0
    for r in range(len(ends)):
        variance = autocovariances[r, 0]
        for t in range(ends[r]):
            if t > 0:
                partial = autocovariances[r, t]
                for j in range(t - 1):
                    previous[j] = weights[j]
                    partial -= weights[j] * autocovariances[r, t - 1 - j]
                partial /= variance
                for j in range(t - 1):
                    weights[j] -= partial * previous[t - 2 - j]
                weights[t - 1] = partial
                variance *= 1.0 - partial * partial
            if t >= begin:
                for g in range(x.shape[1]):
                    value = z[t, g] * np.sqrt(variance)
                    for j in range(t):
                        value += weights[j] * x[t - 1 - j, g]
                    x[t, g] = value
        begin = ends[r]
    return values


@kernel
def threshold(shocks: Array, ends: Array, sides: Array, level: Array, delay: Array, skip: int) -> Array:
    """Return xₜ = c + sd · shockₜ + Σ arᵢ xₜ₋ᵢ, as (time, replication).

    `sides[r]` holds (c, sd, ar…) for xₜ₋delay ≤ level, and then the same for the values above it.
    """
    length, width = shocks.shape
    p = sides.shape[2] - 2
    pad = p
    for r in range(len(ends)):
        pad = max(pad, delay[r])
    values = empty((length - skip, width))
    z, out, x = lanes(shocks), lanes(values), vector(pad + length)
    for g in range(z.shape[1]):
        r = 0
        for t in range(length):
            while t >= ends[r]:
                r += 1
            low = x[pad + t - delay[r]] <= level[r]
            value = where(low, sides[r, 0, 0], sides[r, 1, 0])
            value += where(low, sides[r, 0, 1], sides[r, 1, 1]) * z[t, g]
            for i in range(p):
                value += where(low, sides[r, 0, 2 + i], sides[r, 1, 2 + i]) * x[pad + t - 1 - i]
            x[pad + t] = value
            if t >= skip:
                out[t - skip, g] = value
    return values


@kernel
def garch(normals: Array, alpha: Array, beta: Array) -> tuple[Array, Array]:
    """Return eₜ = σₜ zₜ and σ²ₜ = 1 − α − β + α e²ₜ₋₁ + β σ²ₜ₋₁, each as (time, replication).

    The first variance is 1, and α and β have an entry for each time.
    """
    shocks, variances = empty(normals.shape), empty(normals.shape)
    z, e, v = lanes(normals), lanes(shocks), lanes(variances)
    for t in range(z.shape[0]):
        for g in range(z.shape[1]):
            variance = splat(1.0)
            if t > 0:
                variance += alpha[t] * (e[t - 1, g] * e[t - 1, g] - 1.0) + beta[t] * (v[t - 1, g] - 1.0)
            v[t, g] = variance
            e[t, g] = sqrt(variance) * z[t, g]
    return shocks, variances


@kernel
def remove_future(expected: Array, shocks: Array, response: Array) -> None:
    """Subtract Σⱼ response[h, j] · shocks[origin + j] from expected[origin, h], which leaves what the origin knew.

    `expected` is (origin, lead, replication), and `shocks` (time, replication) starts just after the first origin.
    """
    x, e = lanes(expected), lanes(shocks)
    for origin in range(x.shape[0]):
        for h in range(x.shape[1]):
            for g in range(x.shape[2]):
                future = splat(0.0)
                for j in range(h + 1):
                    future += response[h, j] * e[origin + j, g]
                x[origin, h, g] -= future
