import numpy as np
import pytest

import mcsim
from tests.support import refused, run, values

STUDY = {
    "estimators": {"ar": {"type": "ar", "order": 1}, "naive": "naive"},
    "baseline": "naive",
    "horizons": [1, 3],
    "evaluation": {"origins": 4, "scoring": "realized"},
    "replications": 100,
}


@mcsim.measure
def per_step(error, horizons):
    return error**2 / horizons


@mcsim.measure(block=True)
def gain(error, baseline_error):
    return baseline_error**2 - error**2


@mcsim.measure
def spread(errors, actuals, forecasts, baseline_errors):
    assert errors.shape == baseline_errors.shape == (4, 2) and np.allclose(actuals - forecasts, errors)
    return errors.var(axis=0)


def test_a_measure_is_told_its_horizons_the_baseline_and_all_origins():
    measures = ["msfe", "origin_variance", "per_step", "gain", "spread"]
    results = run(plugins=[per_step, gain, spread], measures=measures, **STUDY)
    ours, theirs = (values(results, "msfe", estimator=name) for name in ("ar", "naive"))
    np.testing.assert_allclose(values(results, "per_step", estimator="ar"), ours / [1, 3])
    np.testing.assert_allclose(values(results, "gain", estimator="ar"), theirs - ours)
    np.testing.assert_allclose(values(results, "spread"), values(results, "origin_variance"))
    assert "needs a `baseline`" in refused(plugins=[gain], measures="gain")


def test_a_process_takes_a_burn_in():
    @mcsim.dgp
    def walk(shocks, length, sample_size):
        assert length == sample_size + 2
        return np.cumsum(shocks)

    dgps = {"theirs": {"type": "walk", "burn_in": 40}, "ours": {"type": "arima", "d": 1, "burn_in": 40}}
    results = run(plugins=[walk], dgps=dgps, estimators={"mean": "mean"}, measures="forecast")
    assert values(results, dgp="theirs") == pytest.approx(values(results, dgp="ours"))
