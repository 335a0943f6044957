"""Turn blocks of shocks into paths.

Parameters come with one row per regime; regime r lasts until time `ends[r]`. The first `skip` values
(the burn-in) are simulated and not returned.
"""

import numpy as np

from mcsim.kernels.jit import kernel
from mcsim.kernels.lanes import Array, lanes, splat, sqrt, vector, where


@kernel
def arima(
    shocks: Array,
    start: Array,
    ends: Array,
    ar: Array,
    ma: Array,
    integration: Array,
    mean: Array,
    sd: Array,
    skip: int,
) -> Array:
    """wₜ = Σ arᵢ wₜ₋ᵢ + eₜ + Σ maⱼ eₜ₋ⱼ and xₜ = mean + wₜ + Σ integrationᵢ xₜ₋ᵢ, with e = sd · shocks.

    `start` holds w₀, w₋₁, … and then e₀, e₋₁, ….
    """
    length, width = shocks.shape
    p, q, d = ar.shape[1], ma.shape[1], integration.shape[1]
    pad = max(p, q, d)
    values = np.empty((length - skip, width))
    z, first, out = lanes(shocks), lanes(start), lanes(values)
    e, w, x = vector(pad + length), vector(pad + length), vector(pad + length)
    for g in range(z.shape[1]):
        for i in range(p):
            w[pad - 1 - i] = first[i, g]
        for j in range(q):
            e[pad - 1 - j] = first[p + j, g]
        begin = 0
        for r in range(len(ends)):
            for t in range(begin, ends[r]):
                e[pad + t] = z[t, g] * sd[r]
            for t in range(pad + begin, pad + ends[r]):
                value = e[t]
                for j in range(q):
                    value += ma[r, j] * e[t - 1 - j]
                for i in range(p):
                    value += ar[r, i] * w[t - 1 - i]
                w[t] = value
                value += mean[r]
                for i in range(d):
                    value += integration[r, i] * x[t - 1 - i]
                x[t] = value
            begin = ends[r]
        for t in range(skip, length):
            out[t - skip, g] = x[pad + t]
    return values


@kernel
def state_space(
    shocks: Array, start: Array, ends: Array, transition: Array, loading: Array, observation: Array, skip: int
) -> Array:
    """αₜ = transition · αₜ₋₁ + loading · (1, shocksₜ) and xₜ = observation · (αₜ, 1, shocksₜ)."""
    count, length, width = shocks.shape
    size = start.shape[0]
    values = np.empty((length - skip, width))
    z, first, out = lanes(shocks), lanes(start), lanes(values)
    state, previous, now = vector(size), vector(size), vector(1 + count)
    now[0] = 1.0
    for g in range(out.shape[1]):
        for i in range(size):
            state[i] = first[i, g]
        r = 0
        for t in range(length):
            while t >= ends[r]:
                r += 1
            for i in range(size):
                previous[i] = state[i]
            x = splat(observation[r, size])
            for k in range(count):
                now[1 + k] = z[k, t, g]
                x += observation[r, size + 1 + k] * now[1 + k]
            for i in range(size):
                value = splat(0.0)
                for j in range(size):
                    value += transition[r, i, j] * previous[j]
                for k in range(1 + count):
                    value += loading[r, i, k] * now[k]
                state[i] = value
                x += observation[r, i] * value
            if t >= skip:
                out[t - skip, g] = x
    return values


@kernel
def durbin_levinson(shocks: Array, ends: Array, autocovariances: Array) -> Array:
    """xₜ = its best linear predictor from all earlier values + that predictor's error sd · shockₜ."""
    length, width = shocks.shape
    values = np.empty((length, width))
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
    """xₜ = c + sd · shockₜ + Σ arᵢ xₜ₋ᵢ, where `sides[r]` holds (c, sd, ar…) for xₜ₋delay ≤ level, then >."""
    length, width = shocks.shape
    p = sides.shape[2] - 2
    pad = p
    for r in range(len(ends)):
        pad = max(pad, delay[r])
    values = np.empty((length - skip, width))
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
    """eₜ = σₜ zₜ with σ²ₜ = 1 − α − β + α e²ₜ₋₁ + β σ²ₜ₋₁ from σ²₁ = 1. Returns e and σ²; α, β vary with t."""
    shocks, variances = np.empty(normals.shape), np.empty(normals.shape)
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
    """expected[h] −= Σⱼ response[h, j] · shocks[j], in place: what is left was known at the origin."""
    x, e = lanes(expected), lanes(shocks)
    for h in range(x.shape[0]):
        for g in range(x.shape[1]):
            future = splat(0.0)
            for j in range(h + 1):
                future += response[h, j] * e[j, g]
            x[h, g] -= future
