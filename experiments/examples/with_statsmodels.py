"""Any library's model can be an estimator. These need `pip install statsmodels`."""

import warnings

import numpy as np
import pandas as pd
from statsmodels.tsa.exponential_smoothing.ets import ETSModel
from statsmodels.tsa.forecasting.theta import ThetaModel

import mcsim


@mcsim.estimator
def theta_method(series, horizon, theta: float = 2.0):
    """Assimakopoulos and Nikolopoulos's theta method, as statsmodels fits it."""
    return ThetaModel(series, deseasonalize=False).fit().forecast(horizon, theta=theta)


@mcsim.estimator
def automatic_ets(series, horizon, levels):
    """Exponential smoothing with or without a trend, whichever has the lower AICc."""
    with warnings.catch_warnings(action="ignore"):
        fits = [ETSModel(pd.Series(series), trend=trend).fit(disp=False) for trend in (None, "add")]
    best = min(fits, key=lambda fit: fit.aicc)
    prediction = best.get_prediction(len(series), len(series) + horizon - 1)
    limits = np.array([prediction.pred_int(alpha=1 - level) for level in levels])  # (level, horizon, side)
    return {
        "forecast": prediction.predicted_mean,
        "lower": limits[..., 0],
        "upper": limits[..., 1],
        "order": int(best is fits[1]),  # 1 with a trend
        "parameters": {"alpha": best.smoothing_level},
    }
