"""Tallies by group of replications, from which the errors of different rows can be correlated.

Replication r is in group r mod `GROUPS` in every condition. Groups are independent of each other, so a function
of several rows has the MCSE that the spread over groups gives it, however the rows share their random numbers.
"""

import numpy as np

from mcsim.measures.base import LEAF, Columns, Tallied

GROUPS = 50  # divides LEAF; an MCSE from this many is good to about 10%


def tally_by_group(measure: Tallied, columns: Columns, count: int) -> np.ndarray:
    """Return a tally like the measure's own, with all its columns for each group in turn. It merges alike."""
    each = -(-count // GROUPS)
    dealt = []
    for scores in columns:
        padded = np.full((len(scores), each * GROUPS), np.nan)
        padded[:, :count] = scores[:, :count]
        dealt.append(padded.reshape(-1, each, GROUPS).transpose(2, 0, 1).reshape(-1, each).copy())
    return measure.tally(dealt, each, LEAF // GROUPS)


def each_group(tally: np.ndarray) -> np.ndarray:
    return tally.reshape(GROUPS, -1, tally.shape[-1])
