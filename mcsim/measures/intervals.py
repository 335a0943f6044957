"""Normal prediction intervals: forecast ± z × the standard deviation that the estimator claims."""

from statistics import NormalDist
from typing import Literal

import numpy as np
from pydantic import Field

from mcsim.base.fields import AnyCase, Ascending, Probability
from mcsim.conditions import Condition
from mcsim.dgps.base import Known
from mcsim.measures.accuracy import normal_cdf
from mcsim.measures.base import Average, Label, OfErrors, estimator_of
from mcsim.measures.outcome import Outcome, over_origins


class OfIntervals(Average):
    levels: Ascending[Probability] = Field(
        default=[0.95], max_length=100, description="Nominal levels, reported in `at`."
    )
    side: AnyCase[Literal["both", "upper", "lower"]] = Field(
        default="both", description="`upper` has only an upper limit, and `lower` only a lower one."
    )

    def obstacle(self, condition: Condition) -> str | None:
        return None if estimator_of(condition).has_intervals else "the estimator gives no intervals"

    def terms(self, condition: Condition) -> list[Label]:
        return [(None, level) for level in self.levels]

    def reaches(self, outcome: Outcome) -> list[np.ndarray]:
        """For each level, how far a limit lies from the forecast."""
        tails = 2 if self.side == "both" else 1
        return [-NormalDist().inv_cdf(min((1 - p) / tails, 1 - 1e-16)) * outcome.claimed_sd for p in self.levels]


class Coverage(OfErrors, OfIntervals):
    """How often the prediction interval holds the actual value."""

    exact_needs = Known.GAUSSIAN
    bounded = True

    def scores(self, outcome: Outcome) -> np.ndarray:
        exact = self.is_exact(outcome.condition)
        errors = outcome.given_state if exact else outcome.realized

        def chance(margin: np.ndarray) -> np.ndarray:
            """That a limit holds, given by how much it is expected to."""
            return normal_cdf(margin / errors.sd) if exact else np.heaviside(margin, 1)

        shares = []
        for reach in self.reaches(outcome):
            under = 1 if self.side == "lower" else chance(reach - errors.mean)
            over = 1 if self.side == "upper" else chance(reach + errors.mean)
            shares.append(over_origins(np.asarray(under + over - 1)))
        return np.stack(shares, axis=1)


class IntervalWidth(OfIntervals):
    """The interval's mean width; for one side, the distance from the forecast to the limit."""

    def scores(self, outcome: Outcome) -> np.ndarray:
        return (2 if self.side == "both" else 1) * np.stack([over_origins(r) for r in self.reaches(outcome)], axis=1)
