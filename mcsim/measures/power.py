"""Define size-adjusted power, whose critical values are simulated under the null hypothesis."""

from typing import Any

import numpy as np
from pydantic import Field

from mcsim.base.fields import Ascending, Name, Probability
from mcsim.evaluation.condition import Condition
from mcsim.evaluation.outcome import Outcome
from mcsim.measures import sketch
from mcsim.measures.base import Row
from mcsim.measures.distributions import Quantiles
from mcsim.measures.statistics import ONE_VALUE, TEST_LEVELS, OfTest, decision_of
from mcsim.statistics.decision import TWO_SIDED

FEWEST_BEYOND = 10  # A simulated critical value needs this many replications beyond it.
LOPSIDED = 0.8  # A two-sided test gets a warning if one tail has this share of its rejections under the null.
_TOO_FEW = f"fewer than {FEWEST_BEYOND} replications under the null lie on one side of the critical value"
_SKEWED = (
    "`side: both` tests the absolute value, but the null distribution is not symmetric about 0, so nearly all of the "
    "level falls in one tail. `side: equal_tails` puts half of it in each tail"
)


class SizeAdjustedPower(OfTest, Quantiles):
    """The rejection rate of a test whose critical value is simulated in the null condition, which `under` names."""

    under: dict[Name, Any] = Field(
        min_length=1, description="The settings that make the null hypothesis true, as in `{c: 0}` or `{dgp: walk}`."
    )
    levels: Ascending[Probability] = TEST_LEVELS

    needs_null = True

    def obstacle(self, condition: Condition) -> str | None:
        if not condition.dgp.is_random:
            return ONE_VALUE
        has_side = decision_of(condition).is_a_test or (condition.statistic and condition.statistic.side)
        return None if has_side else "the statistic has no test, unless you give it a `side`"

    def points(self, condition: Condition) -> list[float]:
        return self.levels

    def values(self, outcome: Outcome) -> np.ndarray:
        """Return the evidence against the null hypothesis, as (1, horizon, term, replication).

        A two-sided test has two more terms, for the evidence in its upper tail and in its lower tail.
        """
        decision, values = decision_of(outcome.condition), outcome.values
        parts = [decision.evidence(values)]
        if decision.side in TWO_SIDED and not decision.uses_own_p_value:
            parts += [values.tested, -values.tested]
        return np.clip(np.stack(parts, axis=1), -1e100, 1e100)[None]

    def rows(self, tally: np.ndarray, condition: Condition) -> list[Row]:
        """Return no rows, because they also need the tally of the null condition. `against` computes them."""
        return []

    def against(
        self, own: np.ndarray, null: np.ndarray, condition: Condition
    ) -> tuple[list[Row], np.ndarray, list[str]]:
        """Return the rows, their deviations (row, group) and any warning, from sketches (group, column, …)."""
        horizons, side = len(condition.reported_horizons), decision_of(condition).side
        own, null = (one.reshape(len(one), horizons, -1, one.shape[-1]).transpose(1, 2, 0, 3) for one in (own, null))
        tails = [1, 2] if side == "equal_tails" else [0]
        powers, deviations, notices = [], [], []
        for groups, null_groups in zip(own, null, strict=True):
            for level in self.levels:
                parts = [_power(groups[tail], null_groups[tail], level / len(tails)) for tail in tails]
                powers.append(sum(power for power, _ in parts))
                deviations.append(np.sum([deviation for _, deviation in parts], axis=0))
                if side == "both" and len(null_groups) > 1 and _is_lopsided(null_groups, level):
                    notices = [_SKEWED]
        counts = np.repeat(own[:, 0, :, 0].sum(axis=1), len(self.levels))
        rows = self.laid_out(condition, np.array(powers), np.sqrt(np.square(deviations).sum(axis=1)), counts)
        return [row._replace(why=_TOO_FEW) for row in rows], np.array(deviations), notices


def _is_lopsided(null_groups: np.ndarray, level: float) -> bool:
    """Say whether one tail has most of the rejections, by more than chance allows. The sketches are (3, group, …)."""
    if not null_groups[0, :, 0].sum():
        return False
    cut = sketch.pooled_quantiles(null_groups[0], np.array([1 - level]))
    upper, lower = (sum(sketch.count_above_and_at(one, cut)[0][0] for one in tail) for tail in null_groups[1:])
    return max(upper, lower) > LOPSIDED * (upper + lower) and abs(upper - lower) > 4 * np.sqrt(upper + lower)


def _rejections(groups: np.ndarray, null_groups: np.ndarray, sizes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Count the rejections in this condition and in the null condition, each as (group, test size).

    If values tie at the critical value, just enough of them reject to give the test its size.
    """
    cuts = sketch.pooled_quantiles(null_groups, 1 - sizes)
    own, null = (np.array([sketch.count_above_and_at(one, cuts) for one in side]) for side in (groups, null_groups))
    above, ties = null.sum(axis=0)
    share = np.clip((sizes * null_groups[:, 0].sum() - above) / np.maximum(ties, 1e-9), 0, 1)
    return own[:, 0] + share * own[:, 1], null[:, 0] + share * null[:, 1]


def _power(groups: np.ndarray, null_groups: np.ndarray, level: float) -> tuple[float, np.ndarray]:
    """Return the power, and what each group adds to its error through its rejections and through the critical value."""
    counts, null_counts = groups[:, 0], null_groups[:, 0]
    nearer = min(level, 1 - level)
    if nearer * null_counts.sum() < FEWEST_BEYOND:
        return np.nan, np.full(len(groups), np.nan)
    step = nearer * min(2 * (nearer * null_counts.sum()) ** (-1 / 3), 0.5)
    rejected, null_rejected = _rejections(groups, null_groups, np.array([level, level - step, level + step]))
    powers, sizes = rejected.sum(axis=0) / counts.sum(), null_rejected.sum(axis=0) / null_counts.sum()
    slope = (powers[2] - powers[1]) / (sizes[2] - sizes[1])  # This is the slope of the power against the size.
    own_part = (rejected[:, 0] - counts * powers[0]) / counts.sum()
    null_part = (null_rejected[:, 0] - null_counts * sizes[0]) / null_counts.sum()
    return float(powers[0]), (own_part - slope * null_part) * np.sqrt(len(groups) / (len(groups) - 1))
