"""Put the matrices of a state-space process into the form that its kernel reads."""

from typing import NamedTuple, Self

import numpy as np


class SparseRows(NamedTuple):
    """Each regime's rows, first the states' and then the series', as weights on (α before, 1, shocks, α now).

    Only the weights that are not 0 are kept, since most of a vector autoregression's are 0.
    """

    weights: np.ndarray
    positions: np.ndarray  # Each weight multiplies the entry of (α before, 1, shocks, α now) at this position.
    row_starts: np.ndarray  # (regime, row + 1): each row's weights start here, and end where the next row's start.

    @classmethod
    def of(cls, transition: np.ndarray, loading: np.ndarray, observation: np.ndarray) -> Self:
        """Take the matrices of a `System`, each with a first axis for the regimes."""
        regimes, size, _ = transition.shape
        known, row_count = size + loading.shape[2], size + observation.shape[1]
        dense = np.zeros((regimes, row_count, known + size))
        dense[:, :size, :size], dense[:, :size, size:known] = transition, loading
        dense[:, size:, size:known], dense[:, size:, known:] = observation[:, :, size:], observation[:, :, :size]
        starts = np.r_[0, np.cumsum(np.count_nonzero(dense, axis=2))]
        row_starts = starts[row_count * np.c_[:regimes] + np.arange(row_count + 1)]
        return cls(dense[dense != 0], np.nonzero(dense)[2].astype(np.uint64), row_starts.astype(np.uint64))
