"""Apply a condition's estimator or statistic to a block."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mcsim.estimators.backtest import backtest
from mcsim.estimators.base import Sample
from mcsim.estimators.forecast import Forecast
from mcsim.evaluation.condition import Condition
from mcsim.evaluation.draws import Draws
from mcsim.statistics.base import Data, Values


def forecast(condition: Condition, draws: Draws, made: dict) -> Forecast:
    """`made` keeps a single fit's forecasts for other conditions."""
    estimator, size = condition.estimator, condition.size
    assert estimator, "only an estimator forecasts"
    weight_count = estimator.weight_count(size) if condition.wants_weights else None
    if weight_count == 0:
        weight_count = 1  # a change has a weight on the latest value
    origins, window = range(size, size + condition.origins), condition.evaluation.window
    return backtest(estimator, Sample(condition, draws.streams, draws, 0, size, origins, weight_count, window, made))


def compute(condition: Condition, draws: Draws, errors: Sequence[np.ndarray]) -> Values:
    """`errors` are those of the estimators that the statistic names."""
    statistic = condition.statistic
    assert statistic, "only a statistic has values"
    values = statistic.compute(Data(condition, draws.streams, draws.fitted.system[:, : condition.size], errors))
    if statistic.may_be_infinite:
        return values
    return replace(values, value=np.where(np.isinf(values.value), np.nan, values.value))
