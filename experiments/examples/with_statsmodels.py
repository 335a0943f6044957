"""Any library's model can be an estimator. This one needs `pip install statsmodels`."""

from statsmodels.tsa.forecasting.theta import ThetaModel

import mcsim


@mcsim.estimator
def theta_method(series, horizon, theta: float = 2.0):
    """Assimakopoulos and Nikolopoulos's theta method, as statsmodels fits it."""
    return ThetaModel(series, deseasonalize=False).fit().forecast(horizon, theta=theta)
