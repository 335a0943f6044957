"""A test of equal accuracy of our own."""

import math

import numba
import numpy as np

import mcsim


@mcsim.statistic
@numba.njit
def sign_of_losses(errors, horizons):
    """Test that each of two estimators has the smaller error half of the time."""
    value, p_value = np.empty(len(horizons)), np.empty(len(horizons))
    for i, horizon in enumerate(horizons):
        # errors is (member, origin, horizon). The errors of origins that lie h steps apart do not overlap.
        signs = np.sign(np.abs(errors[0, ::horizon, i]) - np.abs(errors[1, ::horizon, i]))
        value[i] = np.nansum(signs) / math.sqrt(np.nansum(signs**2))
        p_value[i] = math.erfc(abs(value[i]) / math.sqrt(2))
    return {"value": value, "p_value": p_value}
