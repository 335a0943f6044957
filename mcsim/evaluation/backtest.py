"""Fit an estimator on each window of a block, and forecast from it."""

from dataclasses import replace

from mcsim.estimators.base import Sample
from mcsim.estimators.forecast import Forecast, joined
from mcsim.evaluation.condition import Condition
from mcsim.evaluation.draws import Draws


def windows(condition: Condition) -> list[tuple[int, int, range]]:
    """Each fit's first time and its end, and the origins that it forecasts from."""
    size, origins = condition.size, range(condition.size, condition.size + condition.origins)
    if condition.evaluation.window == "fixed":
        return [(0, size, origins)]
    rolls = condition.evaluation.window == "rolling"
    return [(origin - size if rolls else 0, origin, range(origin, origin + 1)) for origin in origins]


def backtest(condition: Condition, draws: Draws, made: dict) -> Forecast:
    """`made` keeps a single fit's forecasts for other conditions. Many fits are let go one by one."""
    estimator = condition.estimator
    assert estimator, "a measure of the process asks for no forecast"
    count = estimator.weight_count(condition.size) if condition.wants_weights else None

    def forecast(start: int, stop: int, origins: range, made: dict) -> Forecast:
        streams = draws.streams.within(f"fit/{start, stop}")
        wanted = None if count is None else max(count, 1)
        return Sample(condition, streams, draws, start, stop, origins, wanted, made).forecast(estimator)

    if condition.fits == 1:
        return forecast(*windows(condition)[0], made)
    return joined([replace(forecast(*window, {}), rules=None) for window in windows(condition)])
