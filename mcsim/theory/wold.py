"""Compute the best linear forecast from a process's infinite past."""

from functools import lru_cache

import numpy as np

from mcsim.theory.filters import cumulation, iterated_weights
from mcsim.theory.processes import ProcessMoments, fractional_differencing, psi_weights

INFINITE_PAST = 2_000  # This many lags stand for the whole past.
SETTLED = 1e-3  # The second half of those lags may change a result by at most this share.
TOO_SLOW = f"the process's weights on its past have not died out after {INFINITE_PAST:,} lags"


@lru_cache(maxsize=256)
def autoregression(moments: ProcessMoments, lags: int) -> tuple[np.ndarray, float]:
    """Return the AR(lags) coefficients (lag,) by Levinson's recursion, and the variance of their error.

    The weights of a fractional process die out too slowly for that recursion, so they are computed from the weights of
    its short-memory part.
    """
    if moments.fractional:
        d, short = moments.fractional
        ar, variance = autoregression(short, lags)
        return -np.convolve(np.r_[1.0, -ar], fractional_differencing(d, lags + 1))[1 : lags + 1], variance
    gamma = moments.autocovariances(lags + 1)
    ar, variance = np.zeros(lags), gamma[0]
    for k in range(lags):
        if variance <= 1e-14 * gamma[0]:
            break
        partial = (gamma[k + 1] - ar[:k] @ gamma[k:0:-1]) / variance
        ar[:k], ar[k] = ar[:k] - partial * ar[:k][::-1], partial
        variance *= 1 - partial**2
    return ar, variance


def _msfe(moments: ProcessMoments, lags: int, leads: int, sums: int) -> np.ndarray:
    """Return the MSFE (lead,) of the best forecast from an autoregression with this many lags."""
    ar, variance = autoregression(moments, lags)
    psi = cumulation(leads, sums) @ psi_weights(ar, np.zeros(0), leads)
    return variance * np.cumsum(psi**2)


def minimum_msfe(moments: ProcessMoments, leads: int, sums: int) -> np.ndarray:
    """Return the MSFE (lead,) that no linear forecast can beat. At the lead h, it is σ² Σ ψⱼ² over j < h.

    It is NaN where the result still depends on the number of lags.
    """
    whole, half = (_msfe(moments, lags, leads, sums) for lags in (INFINITE_PAST, INFINITE_PAST // 2))
    return np.where(np.abs(half - whole) <= SETTLED * whole, whole, np.nan)


def best_coefficients(moments: ProcessMoments, leads: int) -> np.ndarray:
    """Return the best forecast coefficients, as (lead, 1 + lags).

    They are NaN if the weights have not settled, and so is an intercept if the weights' sum has not.
    """
    ar, _ = autoregression(moments, INFINITE_PAST)
    weights = iterated_weights(ar, leads)
    coefficients = np.column_stack([moments.mean * (1 - np.sum(weights, axis=1)), weights])
    if moments.mean and np.abs(ar[INFINITE_PAST // 2 :]).sum() > 1e-6:
        coefficients[:, 0] = np.nan
    return coefficients if np.isfinite(minimum_msfe(moments, 1, 0)[0]) else coefficients * np.nan
