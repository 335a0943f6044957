"""Measures of a statistic: its distribution, its test, and how near it comes to the truth."""

from typing import Any

import numpy as np
from pydantic import Field

from mcsim.base.fields import Ascending, Name, Probability
from mcsim.evaluation.condition import Condition
from mcsim.evaluation.outcome import Outcome
from mcsim.measures import sketch
from mcsim.measures.base import Average, Label, Measure, Moments, Row
from mcsim.measures.distributions import Histogram, Quantiles
from mcsim.statistics.base import Statistic

TEST_LEVELS: Any = Field(default=[0.05], max_length=100, description="The test's levels, reported in `at`.")
_ONE_VALUE = "a real series gives only one value"
FEWEST_BEYOND = 10  # replications under the null hypothesis, beyond a critical value that is estimated from them


def statistic_of(condition: Condition) -> Statistic:
    assert condition.statistic, "checked with the spec"
    return condition.statistic


class OfStatistic(Measure):
    of_statistic = True


class StatisticMean(OfStatistic, Average):
    """The statistic's mean. On a real series, the statistic itself."""

    def scores(self, outcome: Outcome) -> np.ndarray:
        return outcome.values.value


class StatisticSd(OfStatistic, Average):
    """The statistic's standard deviation."""

    def obstacle(self, condition: Condition) -> str | None:
        return None if condition.dgp.is_random else _ONE_VALUE

    def scores(self, outcome: Outcome) -> tuple[np.ndarray, np.ndarray]:
        return outcome.values.value, outcome.values.value**2

    def estimate(self, moments: Moments, condition: Condition) -> tuple[np.ndarray, np.ndarray]:
        sd = np.sqrt(moments.aa)
        return sd, np.where(sd == 0, 0, moments.mcse(-2 * moments.a, 1) / (2 * sd))


class StatisticQuantiles(OfStatistic, Quantiles):
    """The statistic's quantiles, at the spec's `quantiles`."""

    def obstacle(self, condition: Condition) -> str | None:
        return None if condition.dgp.is_random else _ONE_VALUE

    def terms(self, condition: Condition) -> list[Label]:
        return [(None, p) for p in condition.quantiles]

    def values(self, outcome: Outcome) -> np.ndarray:
        return outcome.values.value[None]


class StatisticHistogram(OfStatistic, Histogram):
    """A histogram of the statistic, as a density. Values off the grid count in its total."""

    def terms(self, condition: Condition) -> list[Label]:
        return [(None, centre) for centre in self.centres]

    def scores(self, outcome: Outcome) -> np.ndarray:
        return self.shares(outcome, outcome.values.value[None])


class StatisticBias(OfStatistic, Average):
    """The statistic's mean, less its true value."""

    def obstacle(self, condition: Condition) -> str | None:
        return statistic_of(condition).why_no_truth(condition)

    def scores(self, outcome: Outcome) -> np.ndarray:
        return outcome.values.error


class StatisticRmse(StatisticBias):
    """The statistic's root mean squared distance from its true value."""

    def scores(self, outcome: Outcome) -> np.ndarray:
        return outcome.values.error**2

    def estimate(self, moments: Moments, condition: Condition) -> tuple[np.ndarray, np.ndarray]:
        root, mcse = moments.root()
        return root, np.where(root == 0, 0, mcse)


class StatisticCoverage(StatisticBias):
    """How often the confidence interval from the statistic's standard error holds its true value."""

    levels: Ascending[Probability] = Field(
        default=[0.95], max_length=100, description="Nominal levels, reported in `at`."
    )

    bounded = True

    def obstacle(self, condition: Condition) -> str | None:
        return super().obstacle(condition) or statistic_of(condition).why_no_standard_error()

    def terms(self, condition: Condition) -> list[Label]:
        return [(None, level) for level in self.levels]

    def scores(self, outcome: Outcome) -> np.ndarray:
        values, statistic = outcome.values, statistic_of(outcome.condition)
        assert values.standard_error is not None, "checked with the spec"
        reaches = [statistic.quantile((1 - level) / 2, values.rows) * values.standard_error for level in self.levels]
        return np.stack([np.heaviside(reach - np.abs(values.error), 1) for reach in reaches], axis=1)


class RejectionRate(OfStatistic, Average):
    """How often the test rejects: its size under the null hypothesis, and its power elsewhere."""

    levels: Ascending[Probability] = TEST_LEVELS

    bounded = True

    def obstacle(self, condition: Condition) -> str | None:
        return (
            None if statistic_of(condition).is_a_test else "the statistic has no test, unless given a `critical_value`"
        )

    def check(self, condition: Condition) -> None:
        statistic_of(condition).check_levels(self.levels, condition)

    def terms(self, condition: Condition) -> list[Label]:
        return [(None, level) for level in self.levels]

    def scores(self, outcome: Outcome) -> np.ndarray:
        statistic = statistic_of(outcome.condition)
        return np.stack([statistic.rejects(outcome.values, level, outcome.condition) for level in self.levels], axis=1)


class SizeAdjustedPower(OfStatistic, Quantiles):
    """How often the test rejects when its critical value is the simulated one, from the condition `under` the null."""

    under: dict[Name, Any] = Field(
        min_length=1, description="What makes the null hypothesis true, as in `{c: 0}` or `{dgp: walk}`."
    )
    levels: Ascending[Probability] = TEST_LEVELS

    needs_null = True

    def obstacle(self, condition: Condition) -> str | None:
        statistic = statistic_of(condition)
        if not condition.dgp.is_random:
            return _ONE_VALUE
        return None if statistic.is_a_test or statistic.side else "the statistic has no test, unless given a `side`"

    def terms(self, condition: Condition) -> list[Label]:
        return [(None, level) for level in self.levels]

    def values(self, outcome: Outcome) -> np.ndarray:
        return np.clip(statistic_of(outcome.condition).evidence(outcome.values), -1e100, 1e100)[None]

    def rows(self, tally: np.ndarray, condition: Condition) -> list[Row]:
        """None, without the null's tally."""
        return []

    def against(self, own: np.ndarray, null: np.ndarray, condition: Condition) -> tuple[list[Row], np.ndarray]:
        """The rows, and their deviations; from both conditions' sketches, (group, horizon, …)."""
        pairs = zip(own.swapaxes(0, 1), null.swapaxes(0, 1), strict=True)
        found = [_power(groups, null_groups, level) for groups, null_groups in pairs for level in self.levels]
        powers, deviations = map(np.array, zip(*found, strict=True))
        counts = np.repeat(own[:, :, 0].sum(axis=0), len(self.levels))
        rows = self.laid_out(condition, powers, np.sqrt(np.square(deviations).sum(axis=1)), counts)
        why = f"fewer than {FEWEST_BEYOND} replications under the null lie on one side of the critical value"
        return [row._replace(why=why) for row in rows], deviations


def _rejections(groups: np.ndarray, null_groups: np.ndarray, sizes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each condition's count, (group, size). Of those that tie at the critical value, just enough reject."""
    cuts = sketch.pooled_quantiles(null_groups, 1 - sizes)
    own, null = (np.array([sketch.count_above_and_at(one, cuts) for one in side]) for side in (groups, null_groups))
    above, ties = null.sum(axis=0)
    share = np.clip((sizes * null_groups[:, 0].sum() - above) / np.maximum(ties, 1e-9), 0, 1)
    return own[:, 0] + share * own[:, 1], null[:, 0] + share * null[:, 1]


def _power(groups: np.ndarray, null_groups: np.ndarray, level: float) -> tuple[float, np.ndarray]:
    """The power, and each group's part in its error: through its own rejections, and through the critical value."""
    counts, null_counts = groups[:, 0], null_groups[:, 0]
    nearer = min(level, 1 - level)
    if nearer * null_counts.sum() < FEWEST_BEYOND:
        return np.nan, np.full(len(groups), np.nan)
    step = nearer * min(2 * (nearer * null_counts.sum()) ** (-1 / 3), 0.5)
    rejected, null_rejected = _rejections(groups, null_groups, np.array([level, level - step, level + step]))
    powers, sizes = rejected.sum(axis=0) / counts.sum(), null_rejected.sum(axis=0) / null_counts.sum()
    slope = (powers[2] - powers[1]) / (sizes[2] - sizes[1])  # of power against size
    own_part = (rejected[:, 0] - counts * powers[0]) / counts.sum()
    null_part = (null_rejected[:, 0] - null_counts * sizes[0]) / null_counts.sum()
    return float(powers[0]), (own_part - slope * null_part) * np.sqrt(len(groups) / (len(groups) - 1))
