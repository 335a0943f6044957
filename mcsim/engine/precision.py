"""Decide when a task has had enough replications.

The decision is made only at counts that follow from the results so far, so the answer cannot depend on the workers.
"""

import math

from mcsim.measures.base import LEAF
from mcsim.measures.tally import Tally
from mcsim.measures.task import Task
from mcsim.study.experiment import Precision

FIRST_ROUND = 16 * LEAF
MOST_GROWTH = 16  # A round multiplies the count by at most this, because an early variance is rough.
RARE_EVENTS = 50  # An MCSE is believed only once this many outliers are expected at any one time.


def _rounded_up(leaves: int) -> int:
    """Round a count up, so that tasks with similar needs get the same count and can share their paths."""
    step = 2 ** max(leaves.bit_length() - 4, 0)
    return -(-leaves // step) * step * LEAF


def first_count(task: Task, goal: Precision) -> int:
    """Return the count of the first round. It must be large enough to meet the rare outliers that add variance."""
    enough = min(RARE_EVENTS / task.dgp.traits.rarest_event, goal.max)
    return min(max(FIRST_ROUND, _rounded_up(math.ceil(enough / LEAF))), goal.max)


def relative_mcse(task: Task, tally: Tally, goal: Precision) -> float:
    """Return the largest MCSE over value among the rows of the target's measure, or NaN if no row has an MCSE."""
    labels = [measure.label for measure in task.simulated]
    watched = goal.measure or "msfe"
    if goal.measure and goal.measure not in labels:
        return 0.0
    i = labels.index(watched) if watched in labels else 0
    measured = task.simulated[i].rows(tally.arrays[task.measure_keys[i]], task)
    rows = [row for row in measured if row.mcse >= 0]
    return max((row.mcse and (row.mcse / abs(row.value) if row.value else math.inf) for row in rows), default=math.nan)


def next_count(task: Task, tally: Tally, goal: Precision) -> int:
    """Return the count at which to look again. It is the present count once the precision is reached."""
    error = relative_mcse(task, tally, goal)
    if math.isnan(error) and tally.discarded:
        error = math.inf  # Too few were kept so far.
    if not error > goal.precision:
        return tally.stop
    leaves = math.ceil(tally.stop / LEAF * min(1.02 * min(error / goal.precision, 1e6) ** 2, MOST_GROWTH))
    return min(_rounded_up(leaves), goal.max)
