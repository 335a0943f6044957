"""Yardsticks that have nothing to choose."""

import numpy as np

from mcsim.base.errors import Invalid
from mcsim.conditions import Condition
from mcsim.dgps.base import Known, Paths
from mcsim.estimators.base import Estimator, Fit, Sample, Window, rule_fit


class Naive(Estimator):
    """The latest value, at every horizon."""

    def estimate(self, sample: Sample) -> Fit:
        rules = np.zeros((sample.leads, 2, sample.values.shape[1]))
        rules[:, 1] = 1
        return rule_fit(rules)

    def weight_count(self, size: int) -> int:
        return 1


class Mean(Estimator):
    """The sample mean, at every horizon."""

    def estimate(self, sample: Sample) -> Fit:
        return rule_fit(np.tile(sample.values.mean(axis=0), (sample.leads, 1, 1)))

    def weight_count(self, size: int) -> int:
        return 0


class Oracle(Estimator):
    """The process's own conditional mean, given its latent state and parameters."""

    has_intervals = True

    def check(self, condition: Condition) -> None:
        if condition.dgp.future == Known.NOTHING:
            raise Invalid(f"the conditional mean of a DGP of type {condition.dgp.type} is not known")

    def estimate(self, sample: Sample) -> Fit:
        leads = sample.leads

        def forecast(paths: Paths, window: Window) -> np.ndarray:
            return paths.future_means(window.origin, window.origins, leads)

        def variance(paths: Paths, window: Window, target: str) -> np.ndarray:
            return paths.future_variances(window.origin, window.origins, leads, target)

        return Fit(forecast, variance=variance)
