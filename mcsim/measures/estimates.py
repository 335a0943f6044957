"""What was estimated. With several fits in a replication, they are averaged."""

import numpy as np

from mcsim.estimators.forecast import PARAMETERS, RESIDUAL_VARIANCE, WEIGHTS
from mcsim.evaluation.condition import Condition
from mcsim.evaluation.outcome import Outcome
from mcsim.measures.base import Average, Label, Measure, estimator_of


class OfWeights(Measure):
    """A measure of the h-step rule: its `intercept`, and its weights `1` (on the latest value), `2`, …."""

    of_weights = True

    def obstacle(self, condition: Condition) -> str | None:
        is_linear = estimator_of(condition).weight_count(condition.size) is not None
        return None if is_linear else "the forecast is not known to be linear in the series"

    def positions(self, condition: Condition) -> range:
        """Where the reported terms stand in a rule. An intercept that is not fitted is not reported."""
        estimator = estimator_of(condition)
        count = max(estimator.weight_count(condition.size) or 0, condition.target == "difference")
        return range(0 if estimator.has_intercept or not count else 1, count + 1)

    def weight_names(self, condition: Condition) -> list[str]:
        return [str(position or "intercept") for position in self.positions(condition)]

    def terms(self, condition: Condition) -> list[Label]:
        return [(name, None) for name in self.weight_names(condition)]

    def weights(self, outcome: Outcome) -> np.ndarray:
        """(fit, horizon, term, replication)."""
        positions = self.positions(outcome.condition)
        return outcome.estimates(WEIGHTS)[:, :, positions.start : positions.stop]


class Coefficients(OfWeights, Average):
    """The mean of the h-step rule's `intercept`, and of its weights `1` (on the latest value), `2`, …."""

    def scores(self, outcome: Outcome) -> np.ndarray:
        return outcome.average(self.weights(outcome))

    def is_dominated(self, tally: np.ndarray, condition: Condition) -> bool:
        estimator = estimator_of(condition)
        selects = any(len(orders) > 1 for orders in estimator.order_ranges.values())
        # A lag that is seldom selected is mostly 0, which looks like a heavy tail and is none.
        return not estimator.has_moments if selects else super().is_dominated(tally, condition)


class Parameters(Average):
    """The mean of a model's own parameters: such as `ar1` and `alpha`, a VAR's `x_1`, or a combination's weights."""

    of_fit = True
    bounded = True

    def obstacle(self, condition: Condition) -> str | None:
        estimator = estimator_of(condition)
        return None if estimator.parameter_names(condition) else estimator.lacking("parameters")

    def terms(self, condition: Condition) -> list[Label]:
        return [(name, None) for name in estimator_of(condition).parameter_names(condition)]

    def scores(self, outcome: Outcome) -> np.ndarray:
        return outcome.average(outcome.estimates(PARAMETERS))


class ResidualVariance(Average):
    """The mean residual variance of the model behind each horizon: the one-step model's, unless it is direct."""

    def obstacle(self, condition: Condition) -> str | None:
        return None if estimator_of(condition).has_residual_variance else "the estimator gives no residual variance"

    def scores(self, outcome: Outcome) -> np.ndarray:
        return outcome.average(outcome.estimates(RESIDUAL_VARIANCE)[:, :, 0])
