"""A task: a condition with its measures, and the keys under which its tallies are stored."""

import hashlib
from dataclasses import dataclass

from mcsim.base.lazy import cached_property
from mcsim.evaluation.condition import Condition
from mcsim.measures.base import Measure


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:24]


@dataclass(frozen=True, eq=False, kw_only=True)
class Task(Condition):
    measures: tuple[Measure, ...] = ()
    by_group: frozenset[str] = frozenset()  # the measures whose errors must be correlated with other rows'
    keep_replications: bool = False

    @property
    def keeps_records(self) -> bool:
        return self.keep_replications and self.estimator is not None

    @cached_property
    def runs_python(self) -> bool:
        parts = (self.dgp, self.method, self.baseline, *self.measures)
        return any(part.runs_python for part in parts if part)

    @cached_property
    def simulated(self) -> tuple[Measure, ...]:
        """The measures that need replications."""
        return tuple(measure for measure in self.measures if not measure.closed_form)

    def position(self, measure: Measure) -> int:
        """Among the simulated ones."""
        return next(i for i, one in enumerate(self.simulated) if one is measure)

    @cached_property
    def footprint(self) -> int:
        """About how many numbers one replication holds, apart from its paths."""
        weights = (self.estimator.weight_count(self.size) or 0) if self.estimator else 0
        rules = weights * (self.fits if self.wants_weights else min(self.fits, 256))
        terms = max((len(measure.terms(self)) for measure in self.simulated), default=0)
        working = self.method.footprint(self) if self.method else 0
        return working + self.leads * (self.origins * (6 + 2 * len(self.tails)) + rules + terms)

    @cached_property
    def fits_key(self) -> str:
        """Equal for tasks whose forecasts and failures are equal, whatever they are called."""
        fallible = [measure for measure in self.simulated if measure.runs_python]
        parts = [part.key for part in (self.dgp, self.evaluation, self.method, *fallible) if part]
        context = self.method.context(self) if self.method else None
        return _digest(parts, context, self.seed, self.series, self.size, self.length, self.horizons, self.target)

    @cached_property
    def measure_keys(self) -> list[str]:
        """With `fits_key`, each identifies one simulated measure's tally."""
        return [_digest(measure.key, measure.context(self)) for measure in self.simulated]

    @cached_property
    def group_keys(self) -> list[str | None]:
        """The same for each one's tally by group, if it has one."""
        grouped = [self.dgp.is_random and (one.needs_null or one.label in self.by_group) for one in self.simulated]
        return [f"{key}/groups" if has else None for key, has in zip(self.measure_keys, grouped, strict=True)]

    @cached_property
    def key(self) -> str:
        return _digest(self.fits_key, self.measure_keys, self.group_keys, self.keep_replications)
