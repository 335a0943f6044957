"""Take a block of replications through a list of conditions, sharing what they have in common."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import TypeVar

from mcsim.estimators.forecast import Forecast
from mcsim.evaluation import methods
from mcsim.evaluation.condition import Condition
from mcsim.evaluation.draws import Draws
from mcsim.evaluation.outcome import Outcome
from mcsim.kernels.streams import Streams

AnyCondition = TypeVar("AnyCondition", bound=Condition)


def _needs(condition: Condition) -> set[str]:
    """Return the keys of the estimators whose forecasts or fits the condition makes or asks for."""
    members = condition.method.members if condition.method else []
    keys = {estimator.key for estimator in (condition.estimator, condition.baseline, *members) if estimator}
    return keys | {condition.estimator.also_fits} if condition.estimator and condition.estimator.also_fits else keys


def in_working_order(conditions: Sequence[AnyCondition]) -> list[AnyCondition]:
    """Sort conditions by sample size. A direct estimator comes just before the iterated one that reuses its fit."""

    def place(condition: Condition, key: str | None) -> tuple:
        return condition.size, condition.series, condition.target, key

    positions = {place(one, one.estimator.key): i for i, one in enumerate(conditions) if one.estimator}
    ranks: dict[Condition, tuple[int, bool]] = {}
    for i, one in enumerate(conditions):
        other = positions.get(place(one, one.estimator.also_fits if one.estimator else None))
        ranks[one] = (i, True) if other is None else (other, False)  # False sorts just before the other one.
    return sorted(conditions, key=lambda one: (one.size, ranks[one]))


@lru_cache(maxsize=8)  # All the blocks of a chunk have the same conditions.
def worth_keeping(conditions: tuple[Condition, ...]) -> list[set[str]]:
    """Return, for each condition, the estimators made so far that a later one at its sample size asks for."""
    needs = [_needs(condition) for condition in conditions]
    last_use = {(conditions[i].size, key): i for i, keys in enumerate(needs) for key in keys}
    kept: list[set[str]] = [set()]
    for i, condition in enumerate(conditions):
        kept.append({key for key in kept[-1] | needs[i] if last_use[condition.size, key] > i})
    return kept[1:]


class _Block:
    """What has been made from the draws, and is still needed. Every key starts with an estimator's."""

    def __init__(self, draws: Draws) -> None:
        self.draws = draws
        self.forecasts: dict[tuple, Forecast] = {}
        self.outcomes: dict[tuple, Outcome] = {}

    def outcome(self, condition: Condition) -> Outcome:
        if condition.estimator is None:
            return Outcome(condition, self.draws, None, self.outcome)
        key = (condition.estimator.key, condition.series, condition.target)
        if key not in self.forecasts:
            self.forecasts[key] = methods.forecast(condition, self.draws, self.forecasts)
        paired = (*key, condition.baseline.key if condition.baseline else None)
        if paired not in self.outcomes:
            self.outcomes[paired] = Outcome(condition, self.draws, self.forecasts[key], self.outcome)
        return self.outcomes[paired]

    def keep_only(self, estimators: set[str]) -> None:
        for made in (self.forecasts, self.outcomes):
            for key in [key for key in made if key[0] not in estimators]:
                del made[key]


def outcomes(conditions: Sequence[Condition], streams: Streams) -> Iterator[Outcome]:
    """Yield the outcome of each condition. They have one process and evaluation, and come in order of sample size."""
    block = _Block(Draws(streams, conditions[0].size, conditions[-1]))
    for condition, kept in zip(conditions, worth_keeping(tuple(conditions)), strict=True):
        yield block.outcome(condition)
        block.keep_only(kept)
