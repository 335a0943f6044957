"""Minimise by BFGS, with a line search of its own in every lane.

The caller owns the loop, so the objective needs no callback:

    search = start(size)
    restart(search, scale)
    while True:
        ... evaluate at search[TRIAL], and put the gradient in search[GRADIENT] ...
        if not advance(search, value):
            break

A lane that has finished stands still, so its answer does not depend on its neighbours.
The objective should be of order 1, such as a log variance; NaN or infinity marks a forbidden point.
"""

import numpy as np

from mcsim.kernels import NOT_CONVERGED, OK
from mcsim.kernels.jit import allocator, helper, inline
from mcsim.kernels.lanes import Array, Lanes, any_lane, matrix, maximum, minimum, splat, where

# Rows of a search. The inverse Hessian fills the rows from INVERSE on.
TRIAL, GRADIENT, BEST, BEST_GRADIENT, DIRECTION, SPARE, VALUE, STEP, SLOPE, STATUS, ROUNDS, INVERSE = range(12)
RUNNING = -1.0
TOLERANCE = 1e-11  # A search ends when a full step promises less than half of this decrease.
ROUNDING = 1e-6  # A line search that stalls on a smaller promise has met the noise in its gradient.
LONGEST_STEP = 0.5
MOST_ROUNDS = 600
NUDGE = 1e-7  # This is the step of a forward difference.


@allocator
def start(size: int) -> Array:
    return matrix(INVERSE + size, max(size, 1))


@helper
def resume(search: Array) -> None:
    """Begin at search[TRIAL], with the inverse Hessian as it is. A forbidden start is pulled towards 0."""
    search[VALUE, 0], search[STEP, 0], search[SLOPE, 0] = np.inf, 1.0, 0.0
    search[STATUS, 0], search[ROUNDS, 0] = RUNNING, 0.0
    for i in range(search.shape[0] - INVERSE):
        search[BEST, i], search[BEST_GRADIENT, i], search[DIRECTION, i] = 0.0, 0.0, search[TRIAL, i]


@helper
def restart(search: Array, scale: float) -> None:
    """Begin as `resume` does, but with `scale` × the identity as the inverse Hessian."""
    resume(search)
    size = search.shape[0] - INVERSE
    for i in range(size):
        for j in range(size):
            search[INVERSE + i, j] = scale if i == j else 0.0


@inline
def _learn(search: Array, size: int, moved: Array) -> None:
    """Apply the BFGS update in the lanes that have moved. Where the curvature is negative, take bolder steps."""
    curvature, weighted = splat(0.0), splat(0.0)
    for i in range(size):
        product = splat(0.0)
        for j in range(size):
            product += search[INVERSE + i, j] * (search[GRADIENT, j] - search[BEST_GRADIENT, j])
        search[SPARE, i] = product
        change = search[GRADIENT, i] - search[BEST_GRADIENT, i]
        curvature += search[STEP, 0] * search[DIRECTION, i] * change
        weighted += product * change
    rate = search[STEP, 0] / curvature
    gain = search[STEP, 0] * (1.0 + weighted / curvature)
    for i in range(size):
        for j in range(size):
            a, b, old = search[DIRECTION, i], search[DIRECTION, j], search[INVERSE + i, j]
            new = old + rate * (gain * a * b - a * search[SPARE, j] - b * search[SPARE, i])
            bolder = where(search[STEP, 0] == 1.0, 3.0 * old, old)
            search[INVERSE + i, j] = where(moved, where(curvature > 0.0, new, bolder), old)


@helper
def advance(search: Array, value: Lanes) -> bool:
    """Accept or shorten each lane's trial step, and propose the next. Return False once all lanes are done."""
    size = search.shape[0] - INVERSE
    best, step, slope = search[VALUE, 0], search[STEP, 0], search[SLOPE, 0]
    running = search[STATUS, 0] == RUNNING
    accept = running & (value < best + 1e-4 * step * slope)
    _learn(search, size, accept & (best < np.inf))
    new_slope, longest = splat(0.0), splat(0.0)
    for i in range(size):
        direction = splat(0.0)
        for j in range(size):
            direction -= search[INVERSE + i, j] * search[GRADIENT, j]
        new_slope += direction * search[GRADIENT, i]
        longest = maximum(abs(direction), longest)
        search[DIRECTION, i] = where(accept, direction, search[DIRECTION, i])
        search[BEST, i] = where(accept, search[TRIAL, i], search[BEST, i])
        search[BEST_GRADIENT, i] = where(accept, search[GRADIENT, i], search[BEST_GRADIENT, i])
    parabola = -0.5 * slope * step / (value - best - slope * step)
    shrink = where(value < np.inf, minimum(maximum(parabola, 0.1), 0.5), 0.5)
    step = where(accept, minimum(LONGEST_STEP / longest, 1.0), step * shrink)
    slope = where(accept, new_slope, slope)
    stalled = ~accept & (step < 1e-10)
    done = (accept & (abs(slope) < TOLERANCE)) | (~accept & (best < np.inf) & (abs(slope * step) < 1e-15))
    status = where(stalled | (search[ROUNDS, 0] >= MOST_ROUNDS), NOT_CONVERGED, RUNNING)
    status = where(done, where(abs(slope) < ROUNDING, OK, NOT_CONVERGED), status)
    search[STATUS, 0] = where(running, status, search[STATUS, 0])
    search[VALUE, 0], search[STEP, 0], search[SLOPE, 0] = where(accept, value, best), step, slope
    search[ROUNDS, 0] += 1.0
    running = search[STATUS, 0] == RUNNING
    for i in range(size):
        search[TRIAL, i] = search[BEST, i] + where(running, step * search[DIRECTION, i], 0.0)
    return any_lane(running)


@inline
def bounded(free: Lanes) -> Lanes:
    """Map the line smoothly onto [−1, 1]. Unlike tanh it reaches the ends, where optima often lie."""
    return 2.0 * free / (1.0 + free * free)
