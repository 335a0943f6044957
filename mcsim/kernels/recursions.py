"""Run fitted autoregressions, of one series or several, each replication with its own coefficients."""

import numpy as np

from mcsim.kernels import WIDTH
from mcsim.kernels.jit import kernel
from mcsim.kernels.lanes import Array, any_lane, lanes, splat, vector, where
from mcsim.kernels.random import fill_bits

DRAWS_APART = 2**20  # the generators of successive replications, which leaves one for each draw


@kernel
def run(coefficients: Array, start: Array, shocks: Array, done: int) -> Array:
    """zₜ = c + b t + Σ Aₗ zₜ₋ₗ + shocksₜ for t = done + 1, …, after the p values of `start`, which it returns too.

    `coefficients` are (c, b, then each lag's series; equation; replication). The others are (series, time, …).
    """
    count, order, width = start.shape
    steps, terms = shocks.shape[1], len(coefficients)
    values = np.empty((count, order + steps, width))
    given, first, e, out = lanes(coefficients), lanes(start), lanes(shocks), lanes(values)
    weights, z = vector(count * terms), vector(count * (order + steps))
    for g in range(out.shape[2]):
        for k in range(count):
            weights[k * terms], weights[k * terms + 1] = given[0, k, g], given[1, k, g]
            for lag in range(order):  # oldest first, as the values are
                for j in range(count):
                    weights[k * terms + 2 + (order - 1 - lag) * count + j] = given[2 + lag * count + j, k, g]
            for t in range(order):
                z[t * count + k] = out[k, t, g] = first[k, t, g]
        for t in range(steps):
            for k in range(count):
                at = np.uint64(k * terms)
                value = e[k, t, g] + (weights[at] + weights[at + np.uint64(1)] * (done + t + 1.0))
                for i in range(order * count):
                    value += weights[at + np.uint64(2 + i)] * z[np.uint64(t * count + i)]
                z[np.uint64((order + t) * count + k)] = out[k, order + t, g] = value
    return values


@kernel
def resample(key: Array, first: int, residuals: Array, each: int, begin: int, width: int, steps: int) -> Array:
    """Rows of `residuals` (replication, series, row), drawn with replacement, as (series, step, lane).

    Replications from `first` on have `each` lanes apiece, and these are lanes `begin` … `begin` + `width` − 1.
    """
    _, count, rows = residuals.shape
    drawn, bits = np.empty((count, steps, width)), np.zeros(max(steps, 3) * WIDTH, np.uint64)
    for at in range(0, width, WIDTH):
        owner, draw = divmod(begin + at, each)
        fill_bits(key, (first + owner) * DRAWS_APART + draw, bits)
        for k in range(count):
            pool = residuals[owner, k]
            for t in range(steps):
                for lane in range(WIDTH):
                    row = ((bits[np.uint64(t * WIDTH + lane)] >> np.uint64(32)) * np.uint64(rows)) >> np.uint64(32)
                    drawn[k, t, np.uint64(at + lane)] = pool[row]
    return drawn


@kernel
def shrunk_correction(ar: Array, bias: Array) -> Array:
    """ar − δ · bias, for the largest δ of 1, 0.99, … that is stationary; `ar` itself if it is not (Kilian, 1998)."""
    order = len(ar)
    corrected = np.empty(ar.shape)
    given, shift, out, left = lanes(ar), lanes(bias), lanes(corrected), vector(order)
    for g in range(out.shape[1]):
        share, is_open = splat(0.0), splat(1.0)
        for step in range(101):
            tried = (101 - step) / 100 if step else 0.0
            for j in range(order):
                left[j] = given[j, g] - tried * shift[j, g]
            is_stationary = splat(1.0)
            for k in range(order - 1, -1, -1):  # Levinson's recursion, backwards
                partial = left[k]
                is_stationary = where(abs(partial) < 1.0, is_stationary, 0.0)
                scale = 1.0 / (1.0 - partial * partial)
                for j in range((k + 1) // 2):
                    a, b = left[j], left[k - 1 - j]
                    left[j], left[k - 1 - j] = (a + partial * b) * scale, (b + partial * a) * scale
            share = where(is_open * is_stationary > 0.0, tried, share)
            is_open = is_open * (1.0 - is_stationary) if step else is_stationary
            if not any_lane(is_open > 0.0):
                break
        for j in range(order):
            out[j, g] = given[j, g] - share * shift[j, g]
    return corrected
