"""Define the paths that a process draws."""

from dataclasses import dataclass

import numpy as np

from mcsim.base.incidents import NO_INCIDENTS, Incidents
from mcsim.dgps.future import Future

HUGE = 1e70  # Larger numbers count as overflow, since the MCSE of a squared error needs their fourth power.


@dataclass(frozen=True)
class Paths:
    """These are the paths of one block, with what is known about them."""

    system: np.ndarray  # This is (series, time, replication). Most processes have one series.
    future: Future | None = None  # It is None unless the moments of the future are known.
    kept: np.ndarray | None = None  # This array (replication) marks those that count. It is None if all do.
    offsets: np.ndarray | None = None  # This array (series) holds what centring has subtracted.
    incidents: Incidents = NO_INCIDENTS
    ceiling: float = HUGE  # A path that ends beyond this size has overflowed.

    def offset(self, series: int) -> float:
        return 0.0 if self.offsets is None else float(self.offsets[series])
