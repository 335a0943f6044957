"""A condition: one process, sample size and estimator, with all that decides its numbers."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass
from typing import TYPE_CHECKING

from mcsim.base.lazy import cached_property

if TYPE_CHECKING:
    from mcsim.dgps.base import Dgp
    from mcsim.estimators.base import Estimator
    from mcsim.measures.base import Measure
    from mcsim.study.experiment import Evaluation


@dataclass(frozen=True, eq=False)
class Condition:
    seed: int
    dgp: Dgp
    size: int
    horizons: tuple[int, ...]
    evaluation: Evaluation
    quantiles: tuple[float, ...]
    keep_replications: bool
    estimator: Estimator | None = None  # None for measures of the process alone
    baseline: Estimator | None = None
    measures: tuple[Measure, ...] = ()
    by_group: frozenset[str] = frozenset()  # the measures whose errors must be correlated with other rows'

    @property
    def leads(self) -> int:
        """Fits forecast every lead up to the longest horizon."""
        return self.horizons[-1]

    @property
    def length(self) -> int:
        """How many values the sample and all its forecasts span."""
        return self.size + self.evaluation.origins - 1 + self.leads

    @property
    def target(self) -> str:
        return (self.estimator and self.estimator.target) or self.evaluation.target

    @property
    def keeps_records(self) -> bool:
        return self.keep_replications and self.estimator is not None

    @property
    def runs_python(self) -> bool:
        return any(part and part.runs_python for part in (self.dgp, self.estimator, self.baseline, *self.measures))

    @cached_property
    def simulated(self) -> tuple[Measure, ...]:
        """The measures that need replications."""
        return tuple(measure for measure in self.measures if not measure.closed_form)

    @cached_property
    def fits_key(self) -> str:
        """Equal for conditions whose forecasts and failures are equal, whatever they are called."""
        fallible = [measure for measure in self.simulated if measure.runs_python]
        parts = [part and part.key for part in (self.dgp, self.evaluation, self.estimator, *fallible)]
        return _digest(parts, self.seed, self.size, self.horizons, self.target)

    @cached_property
    def measure_keys(self) -> list[str]:
        """With `fits_key`, each identifies one simulated measure's tally."""
        return [_digest(measure.key, measure.context(self)) for measure in self.simulated]

    @cached_property
    def group_keys(self) -> list[str | None]:
        """The same for each one's tally by group, if it has one."""
        pairs = zip(self.simulated, self.measure_keys, strict=True)
        return [f"{key}/groups" if self.dgp.is_random and one.label in self.by_group else None for one, key in pairs]

    @cached_property
    def key(self) -> str:
        return _digest(self.fits_key, self.measure_keys, self.group_keys, self.keep_replications)


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:24]
