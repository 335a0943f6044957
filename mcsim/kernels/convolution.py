"""Convolve by the fast Fourier transform.

A series is a polynomial in z, and the product is taken modulo zⁿ − i. Whatever wraps around is then imaginary, so
the real part holds the first n terms without any padding. Modulo zᵐ − r² splits into zᵐᐟ² − r and zᵐᐟ² + r; the
splits form a binary tree, numbered from 1, and node k has r = roots[k].

This transform works on lanes, and is two to three times as fast as SciPy's up to a length of 1,000
(`make bench ONLY=transforms`). SciPy's is the faster one only well beyond 10,000.
"""

from functools import lru_cache

import numpy as np

from mcsim.kernels.aligned import empty
from mcsim.kernels.jit import helper, kernel
from mcsim.kernels.lanes import Array, lanes, vector


@lru_cache(8)
def tree_of_roots(length: int) -> np.ndarray:
    """Return the roots (node, real and imaginary part) for the least power of two that holds `length` values."""
    angles = [np.zeros(1), np.array([np.pi / 4])]
    while 2 * len(angles[-1]) < length:
        angles.append(np.add.outer(angles[-1] / 2, [0, np.pi / 2]).ravel())
    every = np.concatenate(angles)
    return np.stack([np.cos(every), np.sin(every)], axis=1)


@helper
def _split(real: Array, imaginary: Array, roots: Array) -> None:
    """Turn coefficients into values. It goes depth first, so that it works on pieces that fit the cache."""
    n = len(real)
    for start in range(0, n, 2):
        half = (start & -start if start else n) // 2
        node = (n + start) // (2 * half)
        while half:
            c, s = roots[node, 0], roots[node, 1]
            for t in range(start, start + half):
                low, high = np.uint64(t), np.uint64(t + half)
                a, b = c * real[high] - s * imaginary[high], s * real[high] + c * imaginary[high]
                real[low], real[high] = real[low] + a, real[low] - a
                imaginary[low], imaginary[high] = imaginary[low] + b, imaginary[low] - b
            half, node = half // 2, 2 * node


@helper
def _join(real: Array, imaginary: Array, roots: Array) -> None:
    """Turn values into n times the coefficients."""
    n = len(real)
    for stop in range(2, n + 1, 2):
        half, node = 1, (n + stop) // 2 - 1
        while stop & (2 * half - 1) == 0:
            c, s = roots[node, 0], roots[node, 1]
            for t in range(stop - 2 * half, stop - half):
                low, high = np.uint64(t), np.uint64(t + half)
                a, b = real[low] - real[high], imaginary[low] - imaginary[high]
                real[low], imaginary[low] = real[low] + real[high], imaginary[low] + imaginary[high]
                real[high], imaginary[high] = c * a + s * b, c * b - s * a
            half, node = 2 * half, node // 2


@kernel
def convolve(block: Array, before: Array, weights: Array, after: Array, roots: Array) -> Array:
    """Return afterₜ · Σⱼ weightsₜ₋ⱼ · beforeⱼ · blockⱼ over j ≤ t. The block and the result are (time, replication)."""
    length, n = len(block), len(roots)
    result = empty(block.shape)
    x, out = lanes(block), lanes(result)
    real, imaginary, gain_real, gain_imaginary = vector(n), vector(n), vector(n), vector(n)
    for t in range(length):
        gain_real[t] = weights[t] / n
    _split(gain_real, gain_imaginary, roots)
    for g in range(x.shape[1]):
        for t in range(n):
            real[t], imaginary[t] = before[t] * x[t, g] if t < length else 0.0, 0.0
        _split(real, imaginary, roots)
        for t in range(n):
            a, b = real[t], imaginary[t]
            real[t], imaginary[t] = a * gain_real[t] - b * gain_imaginary[t], a * gain_imaginary[t] + b * gain_real[t]
        _join(real, imaginary, roots)
        for t in range(length):
            out[t, g] = after[t] * real[t]
    return result
