"""Draw one process's paths for a block of replications."""

from dataclasses import dataclass, field

import numpy as np

from mcsim.base.lazy import cached_property
from mcsim.dgps.paths import Paths
from mcsim.evaluation import errors
from mcsim.evaluation.condition import Condition
from mcsim.evaluation.errors import Errors
from mcsim.kernels.streams import Streams


@dataclass(frozen=True)
class Draws:
    """These paths serve every sample size from `shortest` to that of `longest`."""

    streams: Streams
    shortest: int
    longest: Condition
    _futures: dict[tuple[int, int, str], Errors] = field(default_factory=dict)
    _exploded: dict[int, np.ndarray | None] = field(default_factory=dict)

    @cached_property
    def fitted(self) -> Paths:
        return self.longest.dgp.draw(self.streams, self.shortest, self.longest.length)

    @cached_property
    def scored(self) -> Paths:
        if not self.longest.is_independent:
            return self.fitted
        return self.longest.dgp.draw(self.streams.within("independent"), self.shortest, self.longest.length)

    def future(self, condition: Condition) -> Errors:
        """Return the distribution of the target, which the estimators at one sample size share."""
        if (key := (condition.size, condition.series, condition.target)) not in self._futures:
            for other in [other for other in self._futures if other[:2] != key[:2]]:
                del self._futures[other]
            self._futures[key] = errors.future(condition, self.scored)
        return self._futures[key]

    def exploded(self, length: int) -> np.ndarray | None:
        """Return, for each replication, whether its path has overflowed within this length. Return None if none has."""
        paths, dgp = self.fitted, self.longest.dgp
        if dgp.is_random and length not in self._exploded:
            largest = np.abs(paths.system[:, length - 1]).max(axis=0)
            # A built-in process gives NaN only by overflow.
            exploded = largest >= paths.ceiling if dgp.runs_python else ~(largest < paths.ceiling)
            self._exploded[length] = exploded if exploded.any() else None
        return self._exploded.get(length)
