"""Fit an estimator on each window of a block, and forecast from it."""

from dataclasses import replace

from mcsim.estimators.base import Sample
from mcsim.estimators.forecast import Forecast, joined
from mcsim.evaluation.condition import Condition
from mcsim.evaluation.draws import Draws


def backtest(condition: Condition, draws: Draws, made: dict[tuple, Forecast]) -> Forecast:
    """`made` keeps a single fit's forecasts for other conditions. Many fits are let go as they are done with."""
    estimator, size = condition.estimator, condition.size
    assert estimator, "a measure of the process asks for no forecast"
    weight_count = estimator.weight_count(size) if condition.wants_weights else None
    if weight_count == 0:
        weight_count = 1  # a change has a weight on the latest value

    def forecast(origins: range, window: str, made: dict[tuple, Forecast]) -> Forecast:
        start, stop = (origins.start - size if condition.evaluation.window == "rolling" else 0), origins.start
        streams = draws.streams.within(f"fit/{start, stop}")
        return Sample(condition, streams, draws, start, stop, origins, weight_count, window, made).forecast(estimator)

    origins, window = range(size, size + condition.origins), condition.evaluation.window
    if condition.fits == 1:
        return forecast(origins, "fixed", made)
    step = estimator.windows_at_once(condition, window)
    runs = (origins[first : first + step] for first in range(0, len(origins), step))
    return joined([replace(forecast(run, window if len(run) > 1 else "fixed", {}), rules=None) for run in runs])
