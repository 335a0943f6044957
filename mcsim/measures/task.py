"""Define a task, which is a condition with its measures, and the keys under which its tallies are stored."""

import hashlib
from dataclasses import dataclass

from mcsim.base.lazy import cached_property
from mcsim.dgps.setting import Output
from mcsim.evaluation.condition import Condition
from mcsim.measures.base import Measure, Tallied


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:24]


@dataclass(frozen=True, eq=False, kw_only=True)
class Task(Condition):
    """A task adds the measures to a condition. The engine runs and stores tasks."""

    measures: tuple[Measure, ...] = ()
    # These measures are tallied by group, because their rows are combined with others.
    by_group: frozenset[str] = frozenset()
    keep_replications: bool = False

    @property
    def keeps_records(self) -> bool:
        return self.keep_replications and self.estimator is not None

    @cached_property
    def runs_python(self) -> bool:
        parts = (self.dgp, self.method, self.baseline, *self.measures)
        return any(part.runs_python for part in parts if part)

    @cached_property
    def simulated(self) -> tuple[Tallied, ...]:
        """These are the measures that need replications."""
        return tuple(measure for measure in self.measures if isinstance(measure, Tallied))

    def position(self, measure: Measure) -> int:
        """Return the position of a measure among the simulated ones."""
        return next(i for i, one in enumerate(self.simulated) if one is measure)

    @cached_property
    def footprint(self) -> int:
        """Return about how many numbers one replication holds in memory, apart from its paths."""
        fits_held = self.fits if Output.WEIGHTS in self.wanted else min(self.fits, 256)
        parameters = len(self.offers.parameters) * self.fits if Output.PARAMETERS in self.wanted else 0
        terms = max((len(measure.terms(self)) for measure in self.simulated), default=0)
        by_lead = self.origins * (6 + 2 * len(self.tails)) + (self.offers.weight_count or 0) * fits_held + terms
        return self.workload.numbers + parameters + self.leads * by_lead

    @cached_property
    def fits_key(self) -> str:
        """Return a key that is equal for tasks with equal forecasts and failures, whatever their names are."""
        fallible = [measure for measure in self.simulated if measure.runs_python]
        parts = [part.key for part in (self.dgp, self.method, *fallible) if part]
        context = self.method.context(self) if self.method else None
        batch = self.workload.windows_at_once if self.fits > 1 else 1  # The batch size affects the rounding of a fit.
        design = (self.seed, self.series, self.size, self.length, self.horizons, self.target, self.evaluation_key)
        return _digest(parts, context, batch, design)

    @cached_property
    def measure_keys(self) -> list[str]:
        """Together with `fits_key`, each of these identifies one simulated measure's tally."""
        return [_digest(measure.key, measure.context(self)) for measure in self.simulated]

    @cached_property
    def group_keys(self) -> list[str | None]:
        """These identify each measure's tally by group, where it has one."""
        grouped = [self.dgp.is_random and (one.needs_null or one.label in self.by_group) for one in self.simulated]
        return [f"{key}/groups" if has else None for key, has in zip(self.measure_keys, grouped, strict=True)]

    @cached_property
    def key(self) -> str:
        return _digest(self.fits_key, self.measure_keys, self.group_keys, self.keep_replications)
