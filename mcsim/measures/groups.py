"""Tally scores by group of replications, which shows how the errors of different rows are correlated.

Replication r is in group r mod `GROUPS` in every condition. The groups are independent of each other. So the spread
over groups gives the MCSE of any function of several rows, even if the rows share random numbers.
"""

import numpy as np

from mcsim.measures.base import LEAF, Columns, Tallied

GROUPS = 50  # This divides LEAF. An MCSE from this many groups is accurate to about 10%.


def tally_by_group(measure: Tallied, columns: Columns, count: int) -> np.ndarray:
    """Return a tally that holds all the measure's columns for each group in turn. The measure's `merge` works on it."""
    each = -(-count // GROUPS)
    dealt = []
    for scores in columns:
        padded = np.full((len(scores), each * GROUPS), np.nan)
        padded[:, :count] = scores[:, :count]
        dealt.append(padded.reshape(-1, each, GROUPS).transpose(2, 0, 1).reshape(-1, each).copy())
    return measure.tally(dealt, each, LEAF // GROUPS)


def each_group(tally: np.ndarray) -> np.ndarray:
    """Return a tally by group as (group, column, entry)."""
    return tally.reshape(GROUPS, -1, tally.shape[-1])
