"""One process's paths for a block of replications."""

from dataclasses import dataclass, field

from mcsim.base.lazy import cached_property
from mcsim.dgps.paths import Paths
from mcsim.evaluation import errors
from mcsim.evaluation.condition import Condition
from mcsim.evaluation.errors import Errors
from mcsim.kernels.streams import Streams


@dataclass(frozen=True)
class Draws:
    """Paths that serve every sample size from `shortest` to that of `longest`."""

    streams: Streams
    shortest: int
    longest: Condition
    _futures: dict[tuple[int, int, str], Errors] = field(default_factory=dict)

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
