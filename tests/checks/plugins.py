"""Plug-ins of each kind, which go through the same checks as the built-in parts."""

import math

import numba
import numpy as np

import mcsim


@mcsim.dgp
def own_process(shocks):
    values = shocks.copy()
    for t in range(1, len(values)):
        values[t] += 0.5 * values[t - 1]
    return values


@mcsim.dgp
@numba.njit
def own_compiled_process(shocks):
    for t in range(1, len(shocks)):
        shocks[t] += 0.5 * shocks[t - 1]
    return shocks


@mcsim.estimator
def own(series, history, horizon):
    centre = series.mean()
    forecast = centre + 0.5 ** np.arange(1, horizon + 1) * (history[-1] - centre)
    return {"forecast": forecast, "sd": np.full(horizon, series.std()), "order": 1, "parameters": {"decay": 0.5}}


@mcsim.estimator(block=True)
def own_block(series, history, horizon, levels):
    forecast = np.tile((series.mean(axis=0) + history[-1]) / 2, (horizon, 1))
    reach = levels[:, None, None] * series.std(axis=0)
    return {"forecast": forecast, "lower": forecast - reach, "upper": forecast + reach}


@mcsim.estimator
@numba.njit
def own_compiled(series, history, horizon):
    return np.full(horizon, (series.mean() + history[-1]) / 2)


@mcsim.estimator
def own_mixture(forecasts, past_errors):
    precisions = 1 / (np.nanmean(past_errors**2, axis=1) + 1e-300)
    return (precisions / precisions.sum(axis=0) * forecasts).sum(axis=0)


@mcsim.estimator(system=True)
def own_system(system, system_history, horizon):
    forecast = (system.mean(axis=0) + system_history[-1]) / 2
    return {"forecast": np.tile(forecast[:, None], horizon), "sd": np.tile(system.std(axis=0)[:, None], horizon)}


@mcsim.statistic
def own_comparison(errors, horizons):
    """Return the share of origins at which the first error is clearly the smaller, less that of the second."""
    first, second = np.abs(errors)
    return np.nanmean(np.sign(second - first) * (np.abs(second - first) > 1e-2 * first.mean()), axis=0)


@mcsim.statistic
def own_test(series):
    """Test that the first autocorrelation is 0."""
    centred = series - series.mean()
    value = math.sqrt(len(series)) * float(centred[1:] @ centred[:-1]) / float(centred @ centred)
    return {"value": value, "p_value": math.erfc(abs(value) / math.sqrt(2))}


@mcsim.statistic
@numba.njit
def own_compiled_test(series):
    centred = series - series.mean()
    value = math.sqrt(len(series)) * (centred[1:] * centred[:-1]).sum() / (centred * centred).sum()
    return {"value": value, "p_value": math.erfc(abs(value) / math.sqrt(2))}


PLUGINS = [own_process, own_compiled_process, own, own_block, own_compiled, own_mixture, own_system]
PLUGINS += [own_test, own_compiled_test, own_comparison]
