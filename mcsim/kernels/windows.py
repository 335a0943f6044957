"""Fit a run of rolling or expanding windows, each from the sums of the one before.

A block holds the first window and then one more value for each further one. Results are side by side, as if the
windows were more replications: window k has columns k · width … (k + 1) · width − 1.

Nothing is ever subtracted from a sum, where a huge value that has left the window would leave its rounding error
behind. A rolling window's sums are those of its old part, added up backwards, plus those of its new part.
"""

from mcsim.kernels import WIDTH
from mcsim.kernels.algebra import typical
from mcsim.kernels.aligned import zeros
from mcsim.kernels.jit import helper, inline, kernel
from mcsim.kernels.lag_sums import PAD, add_row, add_targets, regressors
from mcsim.kernels.lanes import Array, lanes, matrix, splat, vector
from mcsim.kernels.least_squares import Space, allocate, solve_leads


@inline
def _add_to(sums: Array, space: Space, t: int, constant: int) -> None:
    size = len(space.beta)
    regressors(space.y, space.u, t, constant, size, space.row)
    add_row(sums, space.row, size, 1.0)
    add_targets(sums[size:], space.row, space.y, t, len(sums) - size)


@helper
def _combine(result: Array, first: Array, second: Array) -> None:
    for i in range(result.shape[0]):
        for j in range(min(i + 1, result.shape[1])):
            result[i, j] = first[i, j] + second[i, j]


@helper
def _clear(sums: Array) -> None:
    for i in range(sums.shape[0]):
        for j in range(sums.shape[1]):
            sums[i, j] = 0.0


@kernel
def least_squares(block: Array, penalties: Array, options: tuple, rolls: int) -> tuple[Array, ...]:
    """Do `least_squares.fit` on each window, with `penalties` as (window, leads, K + 1)."""
    n, width = block.shape
    windows, leads, highest, constant = penalties.shape[0], penalties.shape[1], penalties.shape[2] - 1, options[0]
    space, results = allocate(n, constant, leads, highest, windows * width)
    z, y, u, (height, breadth) = lanes(block), space.y, space.u, space.sums.shape
    olds = lanes(zeros((windows if rolls else 1, height, breadth * WIDTH)))
    running, nothing = matrix(height, breadth), matrix(height, breadth)
    first, last = PAD + highest - 1, PAD + n - windows - leads
    for g in range(z.shape[1]):
        centre = typical(z, n - windows, g) if constant else splat(0.0)
        for t in range(n):
            y[PAD + t] = z[t, g] - centre
            u[PAD + t] = y[PAD + t] - y[PAD + t - 1]
        _clear(running)
        for t in range(last, first - 1, -1):
            _add_to(running, space, t, constant)
            if t - first < len(olds):
                _combine(olds[t - first], running, nothing)
        _clear(running)
        for k in range(windows):
            if k > 0:
                _add_to(running, space, last + k, constant)
            _combine(space.sums, olds[k * rolls], running)
            solve_leads(space, first + k * rolls, last + k, leads, centre, options, penalties[k], k * z.shape[1] + g)
    return results


@kernel
def autocovariances(block: Array, centre: bool, lags: int, windows: int, rolls: int) -> tuple[Array, Array]:
    """Do `levinson.autocovariances` on each window."""
    n, width = block.shape
    gammas, means = zeros((lags + 1, windows * width)), zeros((windows * width,))
    z, gamma, mean = lanes(block), lanes(gammas), lanes(means)
    y, olds, running = vector(n), matrix(windows if rolls else 1, lags + 2), vector(lags + 2)  # The sum of y is last.
    stop = n - windows + 1
    for g in range(z.shape[1]):
        shift = typical(z, stop - 1, g) if centre else splat(0.0)
        for t in range(n):
            y[t] = z[t, g] - shift
        for k in range(lags + 2):
            total = splat(0.0)
            for t in range(stop - 1 - (k if k <= lags else 0), -1, -1):
                total += y[t] * y[t + k] if k <= lags else y[t]
                if t < len(olds):
                    olds[t, k] = total
            running[k] = 0.0
        for w in range(windows):
            begin, end, column = w * rolls, stop + w, w * z.shape[1] + g
            if w > 0:
                for k in range(lags + 1):
                    running[k] += y[end - 1] * y[end - 1 - k]
                running[lags + 1] += y[end - 1]
            count = end - begin
            level = (olds[begin, lags + 1] + running[lags + 1]) / count if centre else splat(0.0)
            ends = splat(0.0)  # This sums the values that have no partner at this lag.
            for k in range(lags + 1):
                gamma[k, column] = (olds[begin, k] + running[k] + level * (ends - (count + k) * level)) / count
                ends += y[begin + k] + y[end - 1 - k]
            mean[column] = shift + level
    return gammas, means
