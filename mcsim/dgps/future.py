"""The mean and variance of a linear process's future, given its state at an origin."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from mcsim import kernels
from mcsim.dgps.shocks import Shocks


@dataclass(frozen=True)
class Future:
    """`responses(origin, leads)` gives, for each source, the effect of its shock at lead j, as [series, h, j]."""

    system: np.ndarray  # the paths, (series, time, replication)
    sources: list[Shocks]
    first_origin: int  # the sources start after this many values
    responses: Callable[[int, int], Iterable[np.ndarray]]

    def means(self, series: int, origins: range, leads: int) -> np.ndarray:
        """(origin, lead, replication): the path itself, less the effect of the shocks after the origin."""
        means = np.empty((len(origins), leads, self.system.shape[-1]))
        for mean, origin in zip(means, origins, strict=True):
            mean[:] = self.system[series, origin : origin + leads]
            start = origin - self.first_origin
            for source, response in zip(self.sources, self.responses(origin, leads), strict=True):
                kernels.simulate.remove_future(mean, source.values[start : start + leads], response[series])
        return means

    def variances(self, series: int, origins: range, leads: int, target: str) -> np.ndarray:
        """(origin, lead, replication or 1)."""
        return np.array([self._variance(series, origin, leads, target) for origin in origins])

    def _variance(self, series: int, origin: int, leads: int, target: str) -> np.ndarray:
        total = np.zeros((leads, 1))
        for source, response in zip(self.sources, self.responses(origin, leads), strict=True):
            effect = response[series] if target == "level" else np.diff(response[series], axis=0, prepend=0)
            total = total + np.einsum("hj,jr->hr", effect**2, source.variances_after(origin - self.first_origin, leads))
        return total
