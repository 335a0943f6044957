"""Yardsticks that have nothing to choose."""

import numpy as np

from mcsim.base.errors import Invalid
from mcsim.dgps.base import Known
from mcsim.dgps.setting import Setting
from mcsim.estimators.base import Estimator, Sample
from mcsim.estimators.forecast import Forecast, Intervals


class Naive(Estimator):
    """The latest value, at every horizon."""

    def predict(self, sample: Sample) -> Forecast:
        rules = np.zeros((sample.leads, 2, sample.width))
        rules[:, 1] = 1
        return sample.by_rules(rules)

    def windows_at_once(self, setting: Setting, window: str) -> int:
        return setting.origins  # it fits nothing

    @property
    def memory(self) -> int:
        return 1

    def description(self) -> str:
        return "the latest value"

    def weight_count(self, size: int) -> int:
        return 1


class Mean(Estimator):
    """The sample mean, at every horizon."""

    def predict(self, sample: Sample) -> Forecast:
        return sample.by_rules(np.tile(sample.values.mean(axis=0), (sample.leads, 1, 1)))

    @property
    def memory(self) -> int:
        return 1

    def description(self) -> str:
        return "the sample mean"

    def weight_count(self, size: int) -> int:
        return 0


class Oracle(Estimator):
    """The process's own conditional mean, given its latent state and parameters."""

    def why_no_intervals(self, setting: Setting) -> None:
        return None

    def check(self, setting: Setting) -> None:
        if setting.dgp.traits.future == Known.NOTHING:
            raise Invalid(f"the conditional mean of a DGP of type {setting.dgp.type} is not known")

    def predict(self, sample: Sample) -> Forecast:
        setting, future = sample.setting, sample.paths.scored.future
        assert future, "checked with the spec"
        means = future.means(setting.series, sample.origins, setting.leads)
        if not setting.tails:
            return Forecast(means)
        variances = future.variances(setting.series, sample.origins, setting.leads, setting.target)
        return Forecast(means, intervals=Intervals.normal(variances, setting.tails))

    def windows_at_once(self, setting: Setting, window: str) -> int:
        return setting.origins  # it fits nothing

    def description(self) -> str:
        return "the process's own conditional mean, given its state and parameters"
