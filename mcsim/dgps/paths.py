"""The paths that a process draws."""

from dataclasses import dataclass

import numpy as np

from mcsim.base.incidents import NO_INCIDENTS, Incidents
from mcsim.dgps.future import Future

HUGE = 1e70  # Larger numbers count as overflow, since the MCSE of a squared error needs their fourth power.


@dataclass(frozen=True)
class Paths:
    system: np.ndarray  # (series, time, replication); most processes have one series
    future: Future | None = None  # if its moments are known
    kept: np.ndarray | None = None  # the replications that count, if not all do
    offsets: np.ndarray | None = None  # what centring took off each series
    incidents: Incidents = NO_INCIDENTS
    ceiling: float = HUGE  # A path that ends beyond this size has overflowed.

    def offset(self, series: int) -> float:
        return 0.0 if self.offsets is None else float(self.offsets[series])
