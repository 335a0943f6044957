"""The mean and variance of a linear process's future, given its state at an origin."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from mcsim import kernels
from mcsim.dgps.shocks import Shocks


@dataclass(frozen=True)
class Future:
    """The future of a block of paths. Origins whose shocks have the same effects are treated together, as a run."""

    system: np.ndarray  # These are the paths, as (series, time, replication).
    sources: list[Shocks]
    first_origin: int  # The sources start after this many values.

    # Given an origin and the leads, it returns each source's effect of the shock at lead j, as [series, h, j].
    responses: Callable[[int, int], Iterable[np.ndarray]]

    # Given origins and the leads, it cuts the origins into runs that have equal responses.
    runs: Callable[[range, int], list[range]]

    def means(self, series: int, origins: range, leads: int) -> np.ndarray:
        """Return (origin, lead, replication): the path itself, less the effect of the shocks after the origin."""
        means = self.system[series].take(np.arange(origins.start, origins.stop)[:, None] + np.arange(leads), axis=0)
        for run in self.runs(origins, leads):
            own = means[run.start - origins.start : run.stop - origins.start]
            for source, response in zip(self.sources, self.responses(run.start, leads), strict=True):
                kernels.simulate.remove_future(own, source.values[run.start - self.first_origin :], response[series])
        return means

    def variances(self, series: int, origins: range, leads: int, target: str) -> np.ndarray:
        """Return the variances of the target, as (origin, lead, replication or 1)."""
        return np.concatenate([self._variances(series, run, leads, target) for run in self.runs(origins, leads)])

    def _variances(self, series: int, run: range, leads: int, target: str) -> np.ndarray:
        total, starts = np.zeros((len(run), leads, 1)), np.arange(run.start, run.stop) - self.first_origin
        for source, response in zip(self.sources, self.responses(run.start, leads), strict=True):
            effect = response[series] if target == "level" else np.diff(response[series], axis=0, prepend=0)
            total = total + np.einsum("hj,ojr->ohr", effect**2, source.variances_after(starts, leads))
        return total
