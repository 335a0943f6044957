"""Find the eigenvalues of small symmetric matrices by Jacobi's rotations."""

import numpy as np

from mcsim.kernels.jit import helper, inline, kernel
from mcsim.kernels.lanes import Array, Lanes, any_lane, lanes, matrix, splat, sqrt, where

MOST_SWEEPS = 40  # The method converges quadratically, in about six sweeps.


@inline
def _rotate_columns(a: Array, p: int, q: int, cosine: Lanes, sine: Lanes) -> None:
    for k in range(len(a)):
        a[k, p], a[k, q] = cosine * a[k, p] - sine * a[k, q], sine * a[k, p] + cosine * a[k, q]


@helper
def _sweep(a: Array, vectors: Array, negligible: Lanes) -> bool:
    """Rotate each pair once, and say whether any lane moved. A lane that has converged is turned by exactly 0."""
    moved = False
    for q in range(len(a)):
        for p in range(q):
            is_large = abs(a[p, q]) > negligible
            if not any_lane(is_large):
                continue
            moved = True
            angle = (a[q, q] - a[p, p]) / (2.0 * a[p, q])
            tangent = where(angle < 0.0, -1.0, 1.0) / (abs(angle) + sqrt(angle * angle + 1.0))
            tangent = where(is_large, tangent, 0.0)
            cosine = 1.0 / sqrt(tangent * tangent + 1.0)
            sine = tangent * cosine
            _rotate_columns(vectors, p, q, cosine, sine)
            _rotate_columns(a, p, q, cosine, sine)
            for k in range(len(a)):
                a[p, k], a[q, k] = cosine * a[p, k] - sine * a[q, k], sine * a[p, k] + cosine * a[q, k]
    return moved


@kernel
def symmetric(matrices: Array) -> tuple[Array, Array]:
    """Return the unordered eigenvalues (n, replication), and the eigenvectors as columns (n, n, replication).

    The matrices (n, n, replication) must be positive semi-definite.
    """
    size, _, width = matrices.shape
    values, vectors = np.empty((size, width)), np.empty(matrices.shape)
    given, values_out, vectors_out = lanes(matrices), lanes(values), lanes(vectors)
    a, v = matrix(size, size), matrix(size, size)
    for g in range(given.shape[2]):
        trace = splat(0.0)
        for i in range(size):
            trace += given[i, i, g]
            for j in range(size):
                a[i, j], v[i, j] = given[i, j, g], splat(1.0 if i == j else 0.0)
        for _ in range(MOST_SWEEPS):
            if not _sweep(a, v, 1e-15 * trace):
                break
        for i in range(size):
            values_out[i, g] = a[i, i]
            for j in range(size):
                vectors_out[i, j, g] = v[i, j]
    return values, vectors
