"""An incomplete part is refused when it is registered, and a part that slips gets a message that says how."""

import numpy as np
import pytest

from mcsim.base.fields import registry
from mcsim.dgps.setting import Output
from mcsim.dgps.simulated import Simulated
from mcsim.estimators import ESTIMATORS
from mcsim.estimators.base import Estimator, Fit, SimpleEstimator
from mcsim.estimators.forecast import Forecast
from mcsim.measures import MEASURES
from mcsim.measures.averages import Loss
from mcsim.measures.intervals import OfIntervals
from mcsim.statistics import STATISTICS, base
from mcsim.statistics.values import Values
from tests.support import refused, run, values


@pytest.mark.parametrize(
    ("parent", "missing"),
    [
        (SimpleEstimator, "estimate, forecast_from"),
        (base.Test, "null_distribution"),
        (Loss, "losses"),
        (Simulated, "propagate"),
    ],
)
def test_a_part_without_its_core_is_refused(parent, missing):
    with pytest.raises(TypeError, match=missing):
        registry({"new": type("New", (parent,), {"__doc__": "A part.", "__module__": __name__})})


class Drift(SimpleEstimator):
    def estimate(self, values, setting):
        values -= values[0].copy()  # It may change what it is given.
        return Fit(values[-1] / (len(values) - 1))

    def forecast_from(self, state, history, setting):
        return history[-1] + state * np.arange(1, setting.leads + 1)[:, None]


def test_a_part_without_a_docstring_is_refused():
    with pytest.raises(TypeError, match="needs a docstring"):
        registry({"drift": Drift})


@pytest.mark.parametrize(
    "evaluation", [{"origins": 10}, {"origins": 10, "window": "rolling"}, {"sample": "independent"}]
)
def test_the_obvious_estimator_is_right_in_every_evaluation(evaluation, monkeypatch):
    monkeypatch.setitem(ESTIMATORS, "drift", Drift)
    estimators = {"new": "drift", "ours": {"type": "naive", "drift": True}}
    results = run(estimators=estimators, evaluation=evaluation, measures="forecast")
    np.testing.assert_allclose(values(results, estimator="new"), values(results, estimator="ours"), atol=1e-12)


def test_a_forecast_that_forgets_the_origins_is_refused(monkeypatch):
    class Forgetful(Estimator):
        def predict(self, sample):
            return Forecast(np.tile(sample.values[-1], (1, sample.leads, 1)))

    monkeypatch.setitem(ESTIMATORS, "forgetful", Forgetful)
    with pytest.raises(TypeError, match="SimpleEstimator"):
        run(estimators={"e": "forgetful"}, evaluation={"origins": 3})


def test_a_statistic_is_a_test_only_if_it_says_so(monkeypatch):
    class First(base.Statistic):
        def compute(self, data):
            return Values(data.series[:1])

    monkeypatch.setitem(STATISTICS, "first", First)
    assert "has no test" in refused(statistics={"s": "first"}, measures="rejection_rate")


def test_losses_that_are_already_averaged_are_refused(monkeypatch):
    class Averaged(Loss):
        def losses(self, outcome):
            return outcome.realized.mean.mean(axis=0)

    monkeypatch.setitem(MEASURES, "averaged", Averaged)
    with pytest.raises(TypeError, match=r"must return \(origin, horizon"):
        run(measures="averaged")


def test_the_limits_that_a_new_measure_gets_are_those_of_the_value(monkeypatch):
    class Holds(OfIntervals):
        def losses(self, outcome):
            (lower, upper), actuals = self.limits(outcome), outcome.actuals[:, :, None]
            return (lower <= actuals) & (actuals <= upper)

    monkeypatch.setitem(MEASURES, "holds", Holds)
    measures = [{"type": kind, "levels": [0.5, 0.9]} for kind in ("holds", "coverage")]
    results = run(measures=measures, evaluation={"origins": 3, "scoring": "realized"})
    np.testing.assert_allclose(values(results, "holds"), values(results, "coverage"))
    assert "unknown key 'side'" in refused(measures={"type": "holds", "side": "upper"})


@pytest.mark.parametrize(
    ("slip", "message"),
    [
        ({"estimate": lambda self, values, setting: values[-1]}, "estimate must return a `Fit`"),
        ({"estimate": lambda self, values, setting: Fit(0, psi_weights=values[-1])}, "`psi_weights` as"),
        ({"estimate": lambda self, values, setting: Fit(0, shock_variance=values[-2:])}, "`shock_variance` as"),
        ({"estimate": lambda self, values, setting: Fit(0, status=np.zeros(1, int))}, "`status` as"),
        ({"estimate": lambda self, values, setting: Fit(0, estimates={Output.PARAMETERS: values[None]})}, "it offers"),
        ({"forecast_from": lambda self, state, history, setting: history[-1]}, "forecast_from must return"),
    ],
)
def test_a_slip_in_a_simple_estimator_is_named(slip, message, monkeypatch):
    monkeypatch.setitem(ESTIMATORS, "slip", type("Slip", (Drift,), {"__module__": __name__, **slip}))
    with pytest.raises(TypeError, match=message):
        run(estimators={"e": "slip"})
