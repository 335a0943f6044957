"""Decide which series of a process are scored, and from how many origins."""

from typing import Any

from mcsim.base import limits
from mcsim.base.errors import Concerns, Invalid, Keys, suggest
from mcsim.dgps.base import Dgp
from mcsim.measures.task import Task
from mcsim.study.evaluation import Evaluation
from mcsim.study.factors import SIZE
from mcsim.study.parts import Parts
from mcsim.study.places import Place


class Processes:
    """This makes the tasks of each process. `common` holds the arguments that all tasks share."""

    def __init__(self, parts: Parts, omissions: Concerns, common: dict[str, Any]) -> None:
        self.parts, self.experiment = parts, parts.experiment
        self.omissions, self._common = omissions, common
        self._names: dict[str, None] = {}  # These are the names of all the series so far, in order.

    def _origins(self, dgp: Dgp, size: int, evaluation: Evaluation) -> int:
        """Return the number of forecast origins. For `origins: all`, it follows from the length of the series."""
        if not self._common["has_future"]:
            return 1
        if evaluation.origins != "all":
            return evaluation.origins
        if dgp.is_random:
            raise Invalid("`origins: all` needs a real series, since a simulated one has no end")
        shortest, longest = min(filter(None, self.experiment.horizons), default=1), max(self.experiment.horizons[-1], 1)
        count = len(dgp.readings[0].values) - size - shortest + 1
        most = min(limits.ORIGINS, limits.SCORES // longest)
        if count > most:
            raise Invalid(f"has {count:,} origins, beyond the limit of {most:,}; raise T, or set `origins`")
        return max(count, 1)

    def _check_evaluation(self, dgp: Dgp, evaluation: Evaluation) -> None:
        """Raise `Invalid` if the evaluation asks for an independent sample that the process cannot give."""
        if evaluation.sample == "independent" and not dgp.is_random:
            raise Invalid("a real series has no independent sample; use `sample: continuation`")
        if evaluation.sample == "independent" and dgp.traits.discards:
            raise Invalid(
                "cannot be used with `sample: independent`, because it would hold only for the fitted sample", "keep"
            )

    def _chosen(self, dgp: Dgp, place: Place, evaluation: Evaluation) -> list[tuple[Place, Dgp, int]]:
        """Return each series to score, as its place, its process and its position in that process."""
        if not (series := dgp.each_series()):
            return [(place, dgp, 0)]
        self._names |= dict.fromkeys(series)
        asked = evaluation.series
        if asked and not series.keys() & asked:
            raise Invalid(f"has none of the series in `evaluation.series`{suggest(asked[0], series)}")
        return [(place.named(series=name), *series[name]) for name in series if not asked or name in asked]

    def scored(self, dgp: Dgp, place: Place) -> list[tuple[Place, Task]]:
        """Return a task without a method for each scored series. Short series of a panel are reported and left out."""
        evaluation = self.parts.evaluation(place.levels)
        self._check_evaluation(dgp, evaluation)
        size = self.parts.factors.value(SIZE, place.levels)
        scored, faults = [], []
        for own_place, process, series in self._chosen(dgp, place, evaluation):
            task = Task(
                dgp=process,
                series=series,
                size=size,
                origins=self._origins(process, size, evaluation),
                target=evaluation.target,
                window=evaluation.window,
                is_independent=evaluation.sample == "independent",
                scoring=evaluation.scoring,
                **self._common,
            )
            try:
                # With `origins: all`, the series needs to be long enough only for the first origin.
                process.check(size, task.length - (task.origins - 1 if evaluation.origins == "all" else 0))
                scored.append((own_place, task))
            except Invalid as fault:
                if not dgp.is_panel:
                    raise
                faults.append(f"{own_place.names['series']} {fault}")
                self.omissions.note(f"Series of {place.names['dgp']} that are too short are left out", faults[-1])
        if not scored:
            raise Invalid(f"no series is long enough: {faults[0]}")
        return scored

    def check_names(self) -> None:
        """Check the names of series in the spec. That is possible only once every process is built."""
        asked: list[tuple[Keys, object]] = [
            (("evaluation", "series"), name) for one in self.parts.evaluations() for name in one.series
        ]
        for i, rule in enumerate(self.experiment.exclude):
            if "series" not in self.experiment.factors:
                asked += [(("exclude", i, "series"), name) for name in rule.get("series", [])]
        for keys, name in asked:
            if str(name) not in self._names:
                raise self.parts.source.error(keys, f"no process has a series '{name}'{suggest(name, self._names)}")
