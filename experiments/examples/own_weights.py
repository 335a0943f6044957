"""A combination of other estimators, with weights of our own."""

import numpy as np

import mcsim


@mcsim.estimator
def inverse_error(forecasts, past_errors, decay: float = 0.9):
    """Weigh each member by the inverse of its discounted squared errors."""
    # past_errors is (member, past origin, horizon). The oldest comes first, and an error that is not yet known is NaN.
    discounts = decay ** np.arange(past_errors.shape[1])[::-1, None]
    precisions = 1 / np.nansum(discounts * past_errors**2, axis=1)
    weights = precisions / precisions.sum(axis=0)
    return (weights * forecasts).sum(axis=0)
