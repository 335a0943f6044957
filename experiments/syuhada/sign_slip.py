"""The paper's AR(1) limit with one sign wrong. The slip is our inference from its Table 1; the paper states none."""

import numpy as np

import mcsim


@mcsim.estimator(block=True)
def ar1_with_sign_slip(series, horizon):
    """Regress backwards in time, as the paper does, but add the fitted value where a residual subtracts it."""
    if horizon != 1:
        raise ValueError("forecasts one step ahead only")
    earlier, later = series[:-1], series[1:]
    slope = np.sum(earlier * later, axis=0) / np.sum(later**2, axis=0)
    variance = np.mean((earlier + slope * later) ** 2, axis=0)
    forecast = slope * series[-1]
    return {"forecast": forecast[np.newaxis], "sd": np.sqrt(variance)[np.newaxis]}
