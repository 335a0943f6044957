"""Compute the mean and variance of a linear process's future, given its state at an origin."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from mcsim import kernels
from mcsim.dgps.shocks import Shocks

MOST_REMEMBERED = 1_000  # To compute more variances than this takes little time beside the block that needs them.


@dataclass(frozen=True)
class Future:
    """This is the future of a block of paths. Origins whose shocks have the same effects form one run."""

    system: np.ndarray  # These are the paths, as (series, time, replication).
    sources: list[Shocks]
    first_origin: int  # The sources start after this many values.

    # Given origins and the leads, it yields each run with its responses. Those hold, for each source, the effect of
    # its shock at lead j on the value at lead h, as [series, h, j].
    runs: Callable[[range, int], Iterable[tuple[range, Iterable[np.ndarray]]]]
    known_variances: dict[tuple, np.ndarray]  # All blocks share those variances that do not depend on the paths.

    def means(self, series: int, origins: range, leads: int) -> np.ndarray:
        """Return (origin, lead, replication): the path itself, less the effect of the shocks after the origin."""
        means = self.system[series].take(np.arange(origins.start, origins.stop)[:, None] + np.arange(leads), axis=0)
        for run, responses in self.runs(origins, leads):
            own = means[run.start - origins.start : run.stop - origins.start]
            for source, response in zip(self.sources, responses, strict=True):
                kernels.simulate.remove_future(own, source.values[run.start - self.first_origin :], response[series])
        return means

    def variances(self, series: int, origins: range, leads: int, target: str) -> np.ndarray:
        """Return the variances of the target, as (origin, lead, replication or 1)."""
        key = (self.first_origin, series, origins, leads, target)
        if key in self.known_variances:
            return self.known_variances[key]
        parts = []
        for run, responses in self.runs(origins, leads):
            total, starts = np.zeros((len(run), leads, 1)), np.arange(run.start, run.stop) - self.first_origin
            for source, response in zip(self.sources, responses, strict=True):
                effect = response[series] if target == "level" else np.diff(response[series], axis=0, prepend=0)
                total = total + np.einsum("hj,ojr->ohr", effect**2, source.variances_after(starts, leads))
            parts.append(total)
        variances = np.concatenate(parts)
        if variances.shape[-1] == 1 and variances.size <= MOST_REMEMBERED:
            self.known_variances[key] = variances
        return variances
