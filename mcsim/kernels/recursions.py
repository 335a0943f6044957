"""Run fitted autoregressions, of one series or several, each replication with its own coefficients."""

import numpy as np

from mcsim.kernels import WIDTH
from mcsim.kernels.aligned import empty, zero_words
from mcsim.kernels.jit import helper, inline, kernel
from mcsim.kernels.lanes import Array, Lanes, any_lane, lanes, looked_up, prefetch, splat, vector, where
from mcsim.kernels.random import fill_bits

DRAWS_APART = 2**20  # The generators of successive replications are this far apart, which leaves one for each draw.


@inline
def _begin(coefficients: Array, start: Array, g: int, weights: Array, z: Array, out: Array) -> None:
    """Load the equations and the first values of group g. `z` is flat in (time, series) order."""
    count, order, terms = start.shape[0], start.shape[1], len(coefficients)
    for k in range(count):
        weights[k * terms], weights[k * terms + 1] = coefficients[0, k, g], coefficients[1, k, g]
        for lag in range(order):  # The oldest lag comes first, as the oldest value does.
            for j in range(count):
                weights[k * terms + 2 + (order - 1 - lag) * count + j] = coefficients[2 + lag * count + j, k, g]
        for t in range(order):
            z[t * count + k] = out[k, t, g] = start[k, t, g]


@inline
def _step(weights: Array, z: Array, order: int, k: int, step: int, done: int, shock: Lanes, out: Array, g: int) -> None:
    """Compute series k at one step after the start, and store it in `z` and `out`."""
    count, at = len(out), k * (2 + order * len(out))
    value = shock + (weights[np.uint64(at)] + weights[np.uint64(at + 1)] * (done + 1.0 + step))
    for i in range(order * count):
        value += weights[np.uint64(at + 2 + i)] * z[np.uint64(step * count + i)]
    z[np.uint64((order + step) * count + k)] = out[np.uint64(k), np.uint64(order + step), np.uint64(g)] = value
    prefetch(out, k * out.shape[1] + order + step, g + 1)


@kernel
def run(coefficients: Array, start: Array, shocks: Array, done: int) -> Array:
    """Return the p values of `start`, and then zₜ = c + b t + Σ Aₗ zₜ₋ₗ + shocksₜ for t = done + 1, ….

    `coefficients` are (c, b, then each lag's series; equation; replication). The others are (series, time, …).
    """
    count, order, width = start.shape
    steps = shocks.shape[1]
    values = empty((count, order + steps, width))
    given, first, e, out = lanes(coefficients), lanes(start), lanes(shocks), lanes(values)
    weights, z = vector(count * len(coefficients)), vector(count * (order + steps))
    for g in range(out.shape[2]):
        _begin(given, first, g, weights, z, out)
        for t in range(steps):
            for k in range(count):
                _step(weights, z, order, k, t, done, e[k, t, g], out, g)
    return values


@helper
def _run_on_draws(
    weights: Array, z: Array, order: int, pool: Array, bits: Array, done: int, out: Array, g: int
) -> None:
    """Look each shock up just before its step, so that the CPU does that while it waits for the last value."""
    rows, half = np.uint64(np.uint32(pool.shape[1])), np.uint64(32)
    for i in range(len(bits)):  # The upper half of each random word chooses a row.
        bits[i] = (bits[i] >> half) * rows >> half
    for t in range(out.shape[1] - order):
        for k in range(len(out)):
            _step(weights, z, order, k, t, done, looked_up(pool[k], bits, t * WIDTH), out, g)


@kernel
def run_resampled(coefficients: Array, start: Array, residuals: Array, stream: tuple, steps: int, done: int) -> Array:
    """Do as `run` does, with shocks that are drawn with replacement from `residuals` (replication, series, row).

    `stream` is (key, replications, each, begin). The replications with these numbers have `each` lanes apiece,
    and the lanes of this call start at `begin`.
    """
    key, replications, each, begin = stream
    count, order, width = start.shape
    values = empty((count, order + steps, width))
    given, started, out, z = lanes(coefficients), lanes(start), lanes(values), vector(count * (order + steps))
    weights, bits = vector(count * len(coefficients)), zero_words((max(steps, 3) * WIDTH,))
    for g in range(out.shape[2]):
        owner, draw = divmod(begin + g * WIDTH, each)
        fill_bits(key, replications[owner] * DRAWS_APART + draw, bits)
        _begin(given, started, g, weights, z, out)
        _run_on_draws(weights, z, order, residuals[owner], bits, done, out, g)
    return values


@kernel
def shrunk_correction(ar: Array, bias: Array) -> Array:
    """Return ar − δ · bias as (lag, replication), for the largest δ of 1, 0.99, … that leaves it stationary.

    A model that is not stationary to begin with is left as it is (Kilian, 1998).
    """
    order = len(ar)
    corrected = empty(ar.shape)
    given, shift, out, left = lanes(ar), lanes(bias), lanes(corrected), vector(order)
    for g in range(out.shape[1]):
        share, is_open = splat(0.0), splat(1.0)
        for step in range(101):
            tried = (101 - step) / 100 if step else 0.0
            for j in range(order):
                left[j] = given[j, g] - tried * shift[j, g]
            is_stationary = splat(1.0)
            for k in range(order - 1, -1, -1):  # This runs Levinson's recursion backwards.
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
