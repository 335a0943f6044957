"""Apply a condition's estimator or statistic to a block."""

from dataclasses import replace

import numpy as np

from mcsim.dgps.setting import Output
from mcsim.estimators.backtest import backtest
from mcsim.estimators.forecast import Forecast
from mcsim.estimators.sample import Sample
from mcsim.evaluation.condition import Condition
from mcsim.evaluation.draws import Draws
from mcsim.statistics.values import Data, Values


def forecast(condition: Condition, draws: Draws, made: dict) -> Forecast:
    """Forecast from every origin. `made` keeps what other conditions on the same block can use."""
    assert condition.estimator, "only an estimator forecasts"
    weight_count = condition.offers.weight_count if Output.WEIGHTS in condition.wanted else None
    first = Sample(
        setting=condition,
        streams=draws.streams,
        fitted=draws.fitted,
        scored=draws.scored,
        start=0,
        stop=condition.size,
        origins=range(condition.size, condition.size + condition.origins),
        window=condition.window,
        weight_count=None if weight_count is None else max(weight_count, 1),  # A change weighs the latest value.
        made=made,
    )
    return backtest(condition.estimator, first)


def compute(condition: Condition, data: Data) -> Values:
    """Compute the condition's statistic, check its shape, and turn an overflow into NaN."""
    statistic = condition.statistic
    assert statistic, "only a statistic has values"
    values = statistic.compute(data)
    if not isinstance(values, Values):
        raise TypeError(f"{type(statistic).__name__}.compute must return `Values`, and not {type(values).__name__}")
    if values.value.shape != (wanted := (len(condition.reported_horizons), data.streams.width)):
        cause = f"must return values (horizon or 1, replication) of shape {wanted}, not {values.value.shape}"
        raise TypeError(f"{type(statistic).__name__}.compute {cause}")
    if condition.statistic_offers.may_be_infinite:
        return values
    return replace(values, value=np.where(np.isinf(values.value), np.nan, values.value))
