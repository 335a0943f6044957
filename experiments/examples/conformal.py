"""Adaptive conformal intervals (Gibbs and Candès, 2021) around any other estimator."""

import numba
import numpy as np

import mcsim


@mcsim.estimator
@numba.njit
def adaptive_conformal(forecasts, past_errors, levels, rate: float = 0.02, warm_up: int = 20):
    """Take a quantile of the past absolute errors, at a level that rises after a miss and falls after a hit."""
    reach = np.empty((len(levels), forecasts.shape[1]))
    for h in range(forecasts.shape[1]):
        sizes = np.abs(past_errors[0, :, h])
        sizes = sizes[~np.isnan(sizes)]
        for i, level in enumerate(levels):
            used = level
            for t in range(warm_up + h, len(sizes)):  # The latest h errors were not yet known at origin t.
                missed = sizes[t] > np.quantile(sizes[: t - h], min(max(used, 0.0), 1.0))
                used += rate * (missed - (1 - level))
            reach[i, h] = np.quantile(sizes, min(max(used, 0.0), 1.0))
    return {"forecast": forecasts[0], "lower": forecasts[0] - reach, "upper": forecasts[0] + reach}
