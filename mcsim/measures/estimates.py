"""Define the measures of what a method estimated. If a replication has several fits, they are averaged."""

import numpy as np

from mcsim.dgps.setting import Output
from mcsim.evaluation.condition import Condition
from mcsim.evaluation.outcome import Outcome
from mcsim.measures.averages import Average
from mcsim.measures.base import Label, Measure


class OfWeights(Measure):
    """This is a measure of the h-step forecast coefficients.

    Its terms are `intercept`, and `1`, `2`, … for the weights on the latest value, the one before it, and so on.
    """

    outputs = (Output.WEIGHTS,)

    def positions(self, condition: Condition) -> range:
        """Return where the reported terms stand among the coefficients. An intercept is reported only if fitted."""
        count = max(condition.offers.weight_count or 0, condition.target == "difference")
        return range(0 if condition.offers.has_intercept or not count else 1, count + 1)

    def names(self, condition: Condition) -> list[str | None]:
        return [str(position or "intercept") for position in self.positions(condition)]

    def values(self, outcome: Outcome) -> np.ndarray:
        """Return the reported terms, as (fit, horizon, term, replication)."""
        positions = self.positions(outcome.condition)
        return outcome.estimates(Output.WEIGHTS)[:, :, positions.start : positions.stop]


class Coefficients(OfWeights, Average):
    """The mean of the h-step forecast coefficients.

    The terms are `intercept`, and `1`, `2`, … for the weights on the latest value, the one before it, and so on.
    """

    def terms(self, condition: Condition) -> list[Label]:
        return [(name, None) for name in self.names(condition)]

    def scores(self, outcome: Outcome) -> np.ndarray:
        return outcome.average(self.values(outcome))

    def is_dominated(self, tally: np.ndarray, condition: Condition) -> bool:
        # The weight of a lag that is seldom selected is usually 0. That only looks like a heavy tail.
        if condition.offers.selects_an_order:
            return not condition.offers.has_moments
        return super().is_dominated(tally, condition)


class Parameters(Average):
    """The mean of each estimated parameter of the model, such as `ar1`, `alpha`, `x_1` or a combination's weights."""

    bounded = True
    outputs = (Output.PARAMETERS,)

    def terms(self, condition: Condition) -> list[Label]:
        return [(name, None) for name in condition.offers.parameters]

    def scores(self, outcome: Outcome) -> np.ndarray:
        return outcome.average(outcome.estimates(Output.PARAMETERS))


class ResidualVariance(Average):
    """The mean residual variance of the fitted model.

    A direct method has one model for each horizon. Any other method reports its one-step model at every horizon.
    """

    outputs = (Output.RESIDUAL_VARIANCE,)

    def scores(self, outcome: Outcome) -> np.ndarray:
        return outcome.average(outcome.estimates(Output.RESIDUAL_VARIANCE)[:, :, 0])
