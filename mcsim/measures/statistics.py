"""Define the measures of a statistic: its distribution, its test, and its distance from the true value."""

from typing import Any, ClassVar

import numpy as np
from pydantic import Field

from mcsim.base.fields import Ascending, Probability
from mcsim.dgps.setting import Output
from mcsim.evaluation.condition import Condition
from mcsim.evaluation.outcome import Outcome
from mcsim.measures import spread
from mcsim.measures.averages import Average, Moments
from mcsim.measures.base import LEAF, Columns, Label, Measure, Needs, Row
from mcsim.measures.distributions import Histogram, Quantiles
from mcsim.statistics.decision import Decision

TEST_LEVELS: Any = Field(
    default=[0.05], max_length=100, description="The significance levels of the test. The results give each in `at`."
)
ONE_VALUE = "a real series gives only one value"
NO_TEST = "the statistic has no test, unless you give it a `critical_value`"


def decision_of(condition: Condition) -> Decision:
    assert condition.statistic, "checked with the spec"
    return condition.statistic.decision(condition)


class OfStatistic(Measure):
    """This is a measure of a statistic."""

    subject = "statistic"
    needs_replications: ClassVar[bool] = False  # If true, it has no meaning for the one value of a real series.

    def obstacle(self, condition: Condition) -> str | None:
        return ONE_VALUE if self.needs_replications and not condition.dgp.is_random else None

    def values(self, outcome: Outcome) -> np.ndarray:
        """Return the statistic as (1, horizon or 1, replication)."""
        return outcome.values.value[None]


class StatisticMean(OfStatistic, Average):
    """The mean of the statistic. On a real series, this is the value of the statistic."""

    def scores(self, outcome: Outcome) -> np.ndarray:
        return outcome.values.value


class StatisticSd(StatisticMean):
    """The standard deviation of the statistic."""

    needs_replications = True

    # The tally is that of a mean, and then that of the higher moments.

    def tally(self, columns: Columns, count: int, leaf: int = LEAF) -> np.ndarray:
        return np.hstack([super().tally(columns, count, leaf), spread.summarise(columns[0], count, leaf)])

    def merge(self, earlier: np.ndarray, later: np.ndarray) -> np.ndarray:
        of_means = super().merge(earlier[:, :-5].copy(), later[:, :-5].copy())
        return np.hstack([of_means, spread.merge(earlier[:, -5:], later[:, -5:])])

    def rows(self, tally: np.ndarray, condition: Condition) -> list[Row]:
        moments = Moments.of(tally[:, :-5])
        sd = np.sqrt(moments.aa)
        return self.laid_out(condition, sd, np.where(sd == 0, 0, spread.mcse_of_sd(tally[:, -5:])), moments.n)

    def is_dominated(self, tally: np.ndarray, condition: Condition) -> bool:
        return super().is_dominated(tally[:, :-5], condition)


class StatisticQuantiles(OfStatistic, Quantiles):
    """The quantiles of the statistic, at the spec's `quantiles`."""

    needs_replications = True


class StatisticHistogram(OfStatistic, Histogram):
    """A histogram of the statistic, scaled as a density.

    Values outside the grid count in the total, so the area can be less than 1.
    """


class StatisticBias(OfStatistic, Average):
    """The mean of the statistic minus its true value."""

    outputs = (Output.TRUTH,)

    def obstacle(self, condition: Condition) -> str | None:
        return condition.statistic_offers.why_no_truth

    def scores(self, outcome: Outcome) -> np.ndarray:
        return outcome.values.error


class StatisticRmse(StatisticBias):
    """The root mean squared error of the statistic as an estimate of its true value."""

    def scores(self, outcome: Outcome) -> np.ndarray:
        return outcome.values.error**2

    def estimate(self, moments: Moments, condition: Condition) -> tuple[np.ndarray, np.ndarray]:
        return moments.root()


class OfConfidenceIntervals(OfStatistic, Average):
    """This is a measure of a statistic's confidence intervals. It has one row for each level."""

    levels: Ascending[Probability] = Field(
        default=[0.95], max_length=100, description="The nominal coverage probabilities. The results give each in `at`."
    )

    @property
    def needs(self) -> Needs:
        return Needs((Output.STANDARD_ERROR,), confidence_levels=tuple(self.levels))

    def obstacle(self, condition: Condition) -> str | None:
        return None if condition.statistic_offers.has_limits else condition.statistic_offers.why_no_standard_error

    def terms(self, condition: Condition) -> list[Label]:
        return [(None, level) for level in self.levels]

    def distances(self, outcome: Outcome, level: float) -> tuple[np.ndarray, np.ndarray]:
        """Return how far the interval reaches below the value and above it, each as (horizon or 1, replication)."""
        values, condition = outcome.values, outcome.condition
        if values.lower is not None and values.upper is not None:
            position = condition.confidence_levels.index(level)
            return values.value - values.lower[position], values.upper[position] - values.value
        assert values.standard_error is not None, "checked with the spec"
        multiple = condition.statistic_offers.t_ratio.critical_value((1 - level) / 2, "upper", values.rows)
        return multiple * values.standard_error, multiple * values.standard_error


class StatisticCoverage(OfConfidenceIntervals):
    """The probability that the confidence interval contains the true value.

    If the statistic gives no interval of its own, the interval is built from its standard error.
    """

    bounded = True

    def obstacle(self, condition: Condition) -> str | None:
        return condition.statistic_offers.why_no_truth or super().obstacle(condition)

    def scores(self, outcome: Outcome) -> np.ndarray:
        error, reaches = outcome.values.error, [self.distances(outcome, level) for level in self.levels]
        return np.stack([np.heaviside(np.minimum(below - error, above + error), 1) for below, above in reaches], axis=1)


class StatisticWidth(OfConfidenceIntervals):
    """The mean width of the confidence interval.

    If the statistic gives no interval of its own, the interval is built from its standard error.
    """

    def scores(self, outcome: Outcome) -> np.ndarray:
        return np.stack([np.add(*self.distances(outcome, level)) for level in self.levels], axis=1)


class OfTest(OfStatistic):
    """This measure applies only to a statistic that is a test."""

    outputs = (Output.STANDARD_ERROR,)

    def obstacle(self, condition: Condition) -> str | None:
        return None if decision_of(condition).is_a_test else NO_TEST


class RejectionRate(OfTest, Average):
    """The probability that the test rejects. This is its size under the null hypothesis, and its power otherwise."""

    levels: Ascending[Probability] = TEST_LEVELS

    bounded = True

    def check(self, condition: Condition) -> None:
        decision_of(condition).check_levels(self.levels, condition.size)

    def terms(self, condition: Condition) -> list[Label]:
        return [(None, level) for level in self.levels]

    def scores(self, outcome: Outcome) -> np.ndarray:
        decision = decision_of(outcome.condition)
        return np.stack([decision.rejects(outcome.values, level) for level in self.levels], axis=1)


class PValue(OfTest, Average):
    """The mean p-value of the test. On a real series, this is the p-value itself.

    It is null if only critical values of the test are known.
    """

    bounded = True

    def scores(self, outcome: Outcome) -> np.ndarray:
        decision = decision_of(outcome.condition)
        return np.zeros_like(outcome.values.value) if decision.why_no_p_value else decision.p_values(outcome.values)

    def rows(self, tally: np.ndarray, condition: Condition) -> list[Row]:
        rows, why = super().rows(tally, condition), decision_of(condition).why_no_p_value
        return [row._replace(value=np.nan, why=why) for row in rows] if why else rows
