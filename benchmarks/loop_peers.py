"""One replication at a time, through a library. As a script it prints what `peers.R` does, for statsforecast."""

import sys
import time
import warnings

import numpy as np
from scipy.signal import lfilter


def _arma11(rng):
    x = lfilter([1, 0.6], [1, -0.5], rng.standard_normal(180))[100:]
    return x[:75], x[75:]


def w1_statsmodels(rng):
    from statsmodels.tsa.ar_model import AutoReg

    x = lfilter([1, -0.5], [1, -1], rng.standard_normal(204))[100:]
    x, future = x[:100], x[100:]
    fits = [AutoReg(x, [h, h + 1]).fit() for h in range(1, 5)]
    direct = [fit.params @ [1, x[-1], x[-2]] for fit in fits]
    return np.r_[future - fits[0].forecast(4), future - direct][:, None] ** 2


def w3_statsmodels(rng):
    from statsmodels.tsa.arima.model import ARIMA

    x, future = _arma11(rng)
    with warnings.catch_warnings(action="ignore"):
        warnings.showwarning = lambda *arguments: None  # statsmodels switches its own back on
        return (future - ARIMA(x, order=(1, 0, 1), trend="c").fit(cov_type="none").forecast(5))[:, None] ** 2


def w3_statsforecast(rng):
    from statsforecast.models import ARIMA

    x, future = _arma11(rng)
    return (future - ARIMA(order=(1, 0, 1), method="ML").forecast(x, 5)["mean"])[:, None] ** 2


def w5_statsmodels(rng):
    from statsmodels.tsa.stattools import adfuller

    with warnings.catch_warnings(action="ignore"):
        return np.array([[adfuller(rng.standard_normal(100).cumsum(), 4, "ct", autolag=None)[0]]])


def w6_statsmodels(rng):
    """statsmodels has no direct VAR, so that half is NumPy's least squares."""
    from statsmodels.tsa.api import VAR

    from benchmarks.workloads import VAR_LAGS

    (first, second), x = np.array(VAR_LAGS), rng.standard_normal((104, 3))
    x[1] += first @ x[0]
    for t in range(2, 104):
        x[t] += first @ x[t - 1] + second @ x[t - 2]
    iterated = VAR(x[:100]).fit(2).forecast(x[98:100], 4)
    design = np.column_stack([np.ones(99), x[1:100], x[:99]])
    direct = [design[-1] @ np.linalg.lstsq(design[:-h], x[1 + h : 100])[0] for h in range(1, 5)]
    return np.vstack([x[100:] - iterated, x[100:] - direct]).T.reshape(24, 1) ** 2


def timed(batch, seconds, seed):
    """Call `batch` for about this long, and return the seconds of CPU time per replication and the scores."""
    rng = np.random.Generator(np.random.SFC64(seed))
    batch(rng)
    began, scores = time.process_time(), []
    while time.process_time() - began < seconds:
        scores.append(batch(rng))
    took = time.process_time() - began
    squared = np.hstack(scores)
    return took / squared.shape[1], squared


if __name__ == "__main__":
    each, squared = timed(w3_statsforecast, float(sys.argv[1]), int(sys.argv[2]))
    print(each)
    np.savetxt(sys.stdout, squared.T)
