"""A block: one process's paths for a run of replications, and what has been fitted to them."""

from dataclasses import replace

from mcsim.base.lazy import cached_property
from mcsim.conditions import Condition
from mcsim.dgps.base import Dgp, Paths
from mcsim.estimators.base import Estimator, Sample, Window
from mcsim.kernels.streams import Streams
from mcsim.measures.outcome import Outcome


class Block:
    def __init__(self, dgp: Dgp, streams: Streams, size: int, length: int) -> None:
        self.dgp, self.streams, self.size, self.length = dgp, streams, size, length
        self._samples: dict[tuple[int, int], Sample] = {}
        self._outcomes: dict[tuple[str | None, str], Outcome] = {}

    @cached_property
    def paths(self) -> Paths:
        return self.dgp.draw(self.streams, self.size, self.length)

    @cached_property
    def fresh(self) -> Paths:
        """A second draw, for evaluation on an independent sample."""
        return self.dgp.draw(self.streams.within("independent"), self.size, self.length)

    def sample(self, window: Window, horizons: tuple[int, ...]) -> Sample:
        if (span := (window.start, window.origin)) not in self._samples:
            values = self.paths.values[window.start : window.origin]
            self._samples[span] = Sample(values, horizons, self.dgp, self.streams.within(f"fit/{span}"))
        return self._samples[span]

    def outcome(self, condition: Condition, estimator: Estimator | None = None) -> Outcome:
        """The condition's outcome; or another estimator's, on the same series and target."""
        chosen = estimator or condition.estimator
        key = (chosen.key if chosen else None, condition.target)
        if key not in self._outcomes:
            own = replace(condition, estimator=estimator.changed(target=condition.target)) if estimator else condition
            self._outcomes[key] = Outcome(self, own)
        if estimator is None:
            self._outcomes[key].condition = condition  # it may have been made as another's baseline
        return self._outcomes[key]

    def release(self, shared: set[str]) -> None:
        """Free all fits but those of the estimators that other conditions will ask for."""
        self._outcomes = {key: outcome for key, outcome in self._outcomes.items() if key[0] in shared}
        for sample in self._samples.values():
            sample.release(shared)

    def next_size(self) -> None:
        self._samples, self._outcomes = {}, {}
        for drawn in ("paths", "fresh"):
            if drawn in self.__dict__:
                self.__dict__[drawn].forget()
