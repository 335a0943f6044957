import numba
import numpy as np

import mcsim


@mcsim.statistic
@numba.njit
def bootstrap_response(series, horizons, levels, rng, rho: float, draws: int = 499):
    """Return an AR(1)'s response to a shock of one sd, with Hall's percentile interval."""
    x, responses = series.copy(), np.empty((draws + 1, len(horizons)))
    for draw in range(draws + 1):  # Draw 0 is the sample itself.
        before, after = x[:-1] - x[:-1].mean(), x[1:] - x[1:].mean()
        slope = (before * after).sum() / (before * before).sum()
        responses[draw] = (after - slope * before).std() * slope ** (1.0 * horizons)
        if draw == 0:
            fitted, shocks = slope, after - slope * before + x[1:].mean() - slope * x[:-1].mean()
        for t in range(1, len(x)):
            x[t] = fitted * x[t - 1] + shocks[int(rng.random() * len(shocks))]
    lower, upper = np.empty((2, len(levels), len(horizons)))
    for h in range(len(horizons)):
        lower[:, h] = 2 * responses[0, h] - np.quantile(responses[1:, h], (1 + levels) / 2)
        upper[:, h] = 2 * responses[0, h] - np.quantile(responses[1:, h], (1 - levels) / 2)
    return {"value": responses[0], "truth": rho ** (1.0 * horizons), "lower": lower, "upper": upper}
