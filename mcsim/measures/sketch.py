"""Estimate quantiles in a bounded amount of memory.

A sketch of up to `EXACT` values is those values, sorted. A sketch of more values holds their quantiles at `KNOTS` fixed
probabilities, which are evenly spaced in log-odds as in Dunning's t-digest. It depends only on ranks, so it suits any
scale and any tail. Its array holds the number of values, then the values or knots, and then NaN as padding.
"""

import numpy as np

EXACT = 3_200  # No block is longer, so a sketch does not depend on how its replications were cut into blocks.
KNOTS = 2_048

_EDGES = np.r_[0, 1 / (1 + np.exp(np.linspace(14, -14, KNOTS - 1))), 1]


def _points(sketch: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the sketch's values in ascending order, and how many of the original values each stands for."""
    n = int(sketch[0])
    return (sketch[1 : 1 + n], np.ones(n)) if n <= EXACT else (sketch[1 : 1 + KNOTS], n * np.diff(_EDGES))


def _at_ranks(ranks: np.ndarray, values: np.ndarray, weights: np.ndarray) -> np.ndarray:
    return np.interp(ranks, np.cumsum(weights) - weights / 2, values)


def _packed(n: float, values: np.ndarray, weights: np.ndarray) -> np.ndarray:
    return np.concatenate(
        [[n], values if n <= EXACT else _at_ranks(n * (_EDGES[1:] + _EDGES[:-1]) / 2, values, weights)]
    )


def of(values: np.ndarray) -> np.ndarray:
    """Return the sketch of the finite values."""
    finite = np.sort(values[np.isfinite(values)]) + 0.0  # Adding 0 turns −0 into 0, since the two sort in either order.
    return _packed(len(finite), finite, np.ones(len(finite)))


def merge(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Return the sketch of two sketches' values together."""
    values, weights = map(np.concatenate, zip(_points(first), _points(second), strict=True))
    order = np.argsort(values, kind="stable")
    return _packed(first[0] + second[0], values[order], weights[order])


def stack(sketches: list[np.ndarray]) -> np.ndarray:
    """Return the sketches as the rows of one array."""
    table = np.full((len(sketches), max(map(len, sketches))), np.nan)
    for row, sketch in zip(table, sketches, strict=True):
        row[: len(sketch)] = sketch
    return table


def count_below(sketch: np.ndarray, cuts: np.ndarray) -> np.ndarray:
    """Return how many values lie below each cut."""
    values, weights = _points(sketch)
    return np.r_[0, np.cumsum(weights)][np.searchsorted(values, cuts)]


def count_above_and_at(sketch: np.ndarray, cuts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return how many values lie above each cut, and how many equal it."""
    up_to = count_below(sketch, np.nextafter(cuts, np.inf))
    return sketch[0] - up_to, up_to - count_below(sketch, cuts)


def pooled_quantiles(sketches: np.ndarray, probabilities: np.ndarray) -> np.ndarray:
    """Return the quantiles of several sketches together. Each is the first value that reaches its probability."""
    values, weights = map(np.concatenate, zip(*map(_points, sketches), strict=True))
    order = np.argsort(values, kind="stable")
    ranks = np.cumsum(weights[order])
    return values[order][np.searchsorted(ranks, probabilities * ranks[-1])]


def quantiles(sketch: np.ndarray, probabilities: np.ndarray) -> tuple[np.ndarray, np.ndarray, int]:
    """Return the quantiles, their MCSEs and the number of values.

    An MCSE is the width of the distribution-free 95% confidence interval, divided by 2 × 1.96.
    """
    n = int(sketch[0])
    if n == 0:
        return probabilities * np.nan, probabilities * np.nan, 0
    margin = 1.96 * np.sqrt(probabilities * (1 - probabilities) / n)
    low, middle, high = (_at_ranks((probabilities + k * margin) * (n - 1) + 0.5, *_points(sketch)) for k in (-1, 0, 1))
    # Otherwise too few values lie beyond the quantile to give an MCSE.
    inside = (probabilities > margin) & (probabilities + margin < 1)
    return middle, np.where(inside, (high - low) / (2 * 1.96), np.nan), n
