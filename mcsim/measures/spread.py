"""Tally the central moments of a score up to the fourth, which give the MCSE of a standard deviation.

Sums of raw powers would lose their digits when the spread is much smaller than the mean. A tally here has the columns
(count, mean, Σd², Σd³, Σd⁴), where d is a score minus the mean.
"""

import numpy as np

LARGEST = 1e70  # The fourth powers of smaller scores cannot overflow.


def merge(earlier: np.ndarray, later: np.ndarray) -> np.ndarray:
    """Join tallies (…, 5), by moving each one's sums to the common mean."""
    count = earlier[..., 0] + later[..., 0]
    mean = earlier[..., 1] + (later[..., 1] - earlier[..., 1]) * later[..., 0] / np.maximum(count, 1)
    second = third = fourth = np.zeros_like(count)
    for part in (earlier, later):
        n, own_mean, squares, cubes, fourths = np.moveaxis(part, -1, 0)
        gap = np.where(n > 0, own_mean - mean, 0)
        second = second + squares + gap * gap * n
        third = third + cubes + gap * (3 * squares + gap * gap * n)
        fourth = fourth + fourths + gap * (4 * cubes + gap * (6 * squares + gap * gap * n))
    return np.stack([count, mean, second, third, fourth], axis=-1)


def summarise(scores: np.ndarray, count: int, leaf: int) -> np.ndarray:
    """Tally the first `count` scores of each row. Runs of `leaf` scores are merged as the engine merges blocks."""
    leaves = np.full((len(scores), -(-count // leaf), leaf), np.nan)
    leaves.reshape(len(scores), -1)[:, :count] = scores[:, :count]
    counts = np.abs(leaves) < LARGEST
    n = counts.sum(axis=-1)
    mean = np.where(counts, leaves, 0).sum(axis=-1) / np.maximum(n, 1)
    gaps = np.where(counts, leaves - mean[..., None], 0)
    squares = gaps * gaps
    nodes = np.stack([n, mean, *(power.sum(axis=-1) for power in (squares, squares * gaps, squares * squares))], -1)
    while nodes.shape[1] > 1:
        paired = nodes.shape[1] // 2 * 2
        nodes = np.concatenate([merge(nodes[:, 0:paired:2], nodes[:, 1:paired:2]), nodes[:, paired:]], axis=1)
    return nodes[:, 0]


def mcse_of_sd(tally: np.ndarray) -> np.ndarray:
    """Return the standard error of the standard deviation, √((μ₄ − σ⁴) / n) / 2σ."""
    n, _, squares, _, fourths = tally.T
    variance = squares / n
    return np.sqrt(np.maximum(fourths / n - variance**2, 0) / (n - 1)) / (2 * np.sqrt(variance))
