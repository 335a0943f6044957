"""Compute the prediction errors of an ARMA(p, q) model, which are exact from the first value on.

A model is its partial autocorrelations, p for the AR part and q for the MA part. Any values inside
(−1, 1) give a stationary, invertible model.
"""

from typing import NamedTuple

from mcsim.kernels.algebra import ar_autocovariances, step_up
from mcsim.kernels.jit import allocator, helper, inline
from mcsim.kernels.lanes import Array, Lanes, splat, vector, where


class Model(NamedTuple):
    """This is the working space for one group of replications."""

    p: int
    q: int
    partials: Array
    ar: Array  # It is padded with zeros to the state's length.
    ma: Array
    gamma: Array
    gain: Array
    change: Array
    state: Array  # These are the forecasts of the next values.
    unit: Array  # These are the forecasts for a series of ones, from which the mean follows.
    errors: Array
    variances: Array


@allocator
def allocate(p: int, q: int, n: int) -> Model:
    size = max(p, q, 1)
    return Model(
        p,
        q,
        vector(p + q),
        vector(size),
        vector(q + 1),
        vector(size + q + 1),
        vector(size),
        vector(size),
        vector(size),
        vector(size),
        vector(n),
        vector(n),
    )


@helper
def prepare(model: Model) -> Lanes:
    """Set ar, ma = (1, θ₁, …) and the filter's start from the partial autocorrelations, and return γ₀."""
    p, q, ma = model.p, model.q, model.ma
    for k in range(q):
        step_up(ma, k, -model.partials[p + k])
    for k in range(q, 0, -1):
        ma[k] = -ma[k - 1]
    ma[0] = 1.0
    size = len(model.state)
    ar_autocovariances(model.partials, p, model.ar, model.gamma, size + q)
    value = splat(0.0)
    for k in range(size, -1, -1):
        value = splat(0.0)
        for i in range(q + 1):
            for j in range(q + 1):
                value += ma[i] * ma[j] * model.gamma[abs(k + i - j)]
        if k > 0:
            model.gain[k - 1], model.change[k - 1] = value, value
            model.state[k - 1], model.unit[k - 1] = 0.0, 0.0
    return value


@inline
def next_value(ar: Array, values: Array, size: int) -> Lanes:
    """Continue a sequence by the AR recursion."""
    total = splat(0.0)
    for i in range(size):
        total += ar[i] * values[size - 1 - i]
    return total


@inline
def _predict(ar: Array, state: Array, gain: Array, surprise: Lanes, size: int) -> None:
    last, beyond = size - 1, next_value(ar, state, size)
    for i in range(last):
        state[i] = state[i + 1] + gain[i] * surprise
    state[last] = beyond + gain[last] * surprise


@inline
def _negligible(change: Lanes) -> Lanes:
    """Return 0 once the filter has settled. Left to decay, the change would reach the slow subnormal numbers."""
    return where(abs(change) < 1e-30, 0.0, change)


@inline
def _filter(model: Model, series: Array, n: int, centre: bool, variance: Lanes, size: int) -> tuple[Lanes, ...]:
    ar, gain, change, state, unit = model.ar, model.gain, model.change, model.state, model.unit
    last = size - 1
    squares, mixed, ones, determinant = splat(0.0), splat(0.0), splat(0.0), splat(1.0)
    for t in range(n):
        precision = 1.0 / variance
        error = series[t] - state[0]
        model.errors[t], model.variances[t] = error, variance
        squares += error * (error * precision)
        determinant *= variance
        _predict(ar, state, gain, error * precision, size)
        if centre:
            surprise = (1.0 - unit[0]) * precision
            mixed += error * surprise
            ones += (1.0 - unit[0]) * surprise
            _predict(ar, unit, gain, surprise, size)
        partial = _negligible(change[0]) * precision
        variance -= partial * change[0]
        beyond = next_value(ar, change, size)
        for i in range(last + 1):
            moved = _negligible(change[i + 1] if i < last else beyond)
            change[i] = moved - partial * gain[i]
            gain[i] -= partial * moved
    mean = mixed / ones if centre else splat(0.0)
    return squares - mean * mixed, mean, determinant


@helper
def run(model: Model, series: Array, n: int, centre: bool) -> tuple[Lanes, ...]:
    """Filter the first n values by the Chandrasekhar recursion (Morf, Sidhu and Kailath, 1974).

    It returns the exact sum of squares at the best mean, that mean (0 unless `centre`), and |Γ|.
    """
    variance, size = prepare(model), len(model.state)
    if size == 1:  # The usual sizes get copies of their own, with no inner loops.
        return _filter(model, series, n, centre, variance, 1)
    if size == 2:
        return _filter(model, series, n, centre, variance, 2)
    return _filter(model, series, n, centre, variance, size)


@helper
def run_conditional(model: Model, series: Array, n: int, centre: bool) -> tuple[Lanes, Lanes]:
    """Return the sum of squares given the first p values and zero shocks before them, and the best mean."""
    prepare(model)
    p, errors, units = model.p, model.errors, model.variances
    constant = splat(1.0)
    for i in range(p):
        constant -= model.ar[i]
    squares, mixed, ones = splat(0.0), splat(0.0), splat(0.0)
    for t in range(p, n):
        error, unit = series[t], constant
        for i in range(p):
            error -= model.ar[i] * series[t - 1 - i]
        for j in range(1, min(model.q, t - p) + 1):
            error -= model.ma[j] * errors[t - j]
            unit -= model.ma[j] * units[t - j]
        errors[t], units[t] = error, unit
        squares += error * error
        mixed += error * unit
        ones += unit * unit
    mean = mixed / ones if centre else splat(0.0)
    return squares - mean * mixed, mean
