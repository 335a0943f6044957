"""Cross a spec into conditions, and check each before any work is done."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from mcsim.base import limits
from mcsim.base.errors import Concerns, Invalid
from mcsim.conditions import Condition
from mcsim.measures.base import Measure, OfErrors
from mcsim.measures.distributions import Kept
from mcsim.measures.paired import NO_BASELINE, OWN_BASELINE
from mcsim.results.outputs import combined_measures
from mcsim.study.factors import Levels
from mcsim.study.parts import Parts

REALIZED = "\0realized"  # ends the name of a measure's realized twin, which no user's name can


@dataclass(frozen=True)
class Cell:
    """A condition under the names that the results give it."""

    dgp: str
    factors: dict[str, Any]
    estimator: str | None
    condition: Condition

    @property
    def coordinates(self) -> dict[str, Any]:
        return {"dgp": self.dgp, **self.factors, "sample_size": self.condition.size, "estimator": self.estimator}

    def __str__(self) -> str:
        factors = [f"{name} = {value}" for name, value in self.factors.items()]
        return ", ".join([self.dgp, *factors, f"T = {self.condition.size}", *filter(None, [self.estimator])])


class Grid:
    def __init__(self, parts: Parts) -> None:
        self.parts, self.experiment, self.source = parts, parts.experiment, parts.source
        self.measures: list[Measure] = parts.measures()
        self._unused = set(range(len(self.measures)))
        self._twins: dict[str, Measure] = {}
        self._rows = 0
        self._obstacles: dict[int, dict[str, None]] = {}  # for each measure, why it did not apply
        self.omissions = Concerns()

    def cells(self) -> list[Cell]:
        self._check_size()
        if self.experiment.baseline:
            self.parts.known_estimator(self.experiment.baseline, ("baseline",))
        cells = []
        for cell in self._all_cells():
            cells.append(cell)
            if len(cells) > limits.CONDITIONS or self._rows > limits.RESULT_ROWS:
                raise self._too_large()
        for i in sorted(self._unused):
            measure = self.measures[i]
            causes = "; ".join(self._obstacles.get(i, ["it needs `estimators`"]))
            raise self.source.error(("measures", i), f"{measure.type} applies to nothing here: {causes}")
        return cells

    def _too_large(self) -> Exception:
        key = "factors" if self.experiment.factors else "sample_sizes"
        cause = f"{limits.CONDITIONS:,} conditions or {limits.RESULT_ROWS:,} result rows"
        return self.source.error((key,), f"the grid is beyond the limit of {cause}; split the study")

    def _factors_with_baseline(self, name: str) -> set[str]:
        uses, baseline = self.parts.uses, self.experiment.estimators[name].get("baseline") or self.experiment.baseline
        is_paired = any(measure.paired for measure in self.measures)
        return uses["estimators", name] | (uses.get(("estimators", str(baseline)), set()) if is_paired else set())

    def _check_size(self) -> None:
        """By arithmetic alone, so that a huge grid is refused at once."""
        experiment, uses, count = self.experiment, self.parts.uses, 0
        for dgp in experiment.dgps:
            for others in [self._factors_with_baseline(name) for name in experiment.estimators] or [set()]:
                count += self.parts.factors.count(uses["dgps", dgp] | others) * len(experiment.sample_sizes)
                if count > limits.CONDITIONS or count * len(experiment.horizons) > limits.RESULT_ROWS:
                    raise self._too_large()
        if experiment.evaluation.origins * experiment.horizons[-1] > limits.SCORES:
            cause = f"origins × the longest horizon is beyond the limit of {limits.SCORES:,}"
            raise self.source.error(("evaluation", "origins"), cause)

    def _all_cells(self) -> Iterator[Cell]:
        parts, e = self.parts, self.experiment
        common = (tuple(e.horizons), e.evaluation, tuple(e.quantiles), e.keep_replications)
        combined = combined_measures(e.derived, e.surfaces)
        by_group = frozenset(name + twin for name in combined for twin in ("", REALIZED))
        for dgp_name in e.dgps:
            for levels in parts.factors.crossings(parts.uses["dgps", dgp_name]):
                dgp = parts.build("dgps", dgp_name, levels)
                for size in e.sample_sizes:
                    bare = Condition(e.seed, dgp, size, *common, by_group=by_group)
                    with parts.blamed(("dgps", dgp_name), levels):
                        dgp.check(size, bare.length)
                        if not dgp.is_random and e.evaluation.sample == "independent":
                            raise Invalid("a real series has no independent sample; use `sample: continuation`")
                        if dgp.selects and e.evaluation.sample == "independent":
                            raise Invalid("would hold for the fitted sample and not for an independent one", "keep")
                    measures = self._applicable(bare, levels, dgp_name)
                    if dgp.selects and not any(isinstance(measure, Kept) for measure in measures):
                        measures += (Kept(type="kept"),)
                    if measures:
                        yield Cell(dgp_name, parts.factors.labels(levels), None, replace(bare, measures=measures))
                    for name in e.estimators:
                        for more in parts.factors.crossings(parts.uses["estimators", name], levels):
                            for final, condition in self._conditions(bare, dgp_name, name, more):
                                yield Cell(dgp_name, parts.factors.labels(final), name, condition)

    def _conditions(
        self, bare: Condition, dgp_name: str, name: str, levels: Levels
    ) -> Iterator[tuple[Levels, Condition]]:
        """One estimator's condition; and more, for its paired measures, if its baseline has further factors."""
        parts = self.parts
        estimator = parts.build("estimators", name, levels)
        alone = replace(bare, estimator=estimator)
        with parts.blamed(("estimators", name), levels):
            estimator.check(alone)
        other = estimator.baseline or self.experiment.baseline
        found = [(levels, alone, {False} if other else {False, True})]
        if other:
            parts.known_estimator(other, ("estimators", name, "baseline"))
            if any(measure.paired for measure in self.measures):
                crossed = parts.factors.crossings(parts.uses["estimators", other], levels)
                pairs = [(more, replace(alone, baseline=parts.build("estimators", other, more))) for more in crossed]
                found = [(*pairs[0], {False, True})] if crossed == [levels] else found + [(*p, {True}) for p in pairs]
        for final, condition, paired in found:
            if measures := self._applicable(condition, final, f"{name} on {dgp_name}", paired):
                keep = condition.keep_replications and False in paired
                yield final, replace(condition, measures=measures, keep_replications=keep)

    def _applicable(
        self, condition: Condition, levels: Levels, place: str, paired: set[bool] | None = None
    ) -> tuple[Measure, ...]:
        chosen = []
        for i, measure in enumerate(self.measures):
            if measure.of_process != (condition.estimator is None) or measure.paired not in (paired or {False}):
                continue
            if cause := measure.obstacle(condition):
                self._obstacles.setdefault(i, {})[cause] = None
                if cause not in (OWN_BASELINE, NO_BASELINE):
                    self.omissions.note(f"{measure.label} is left out, because {cause}", place)
                continue
            with self.parts.blamed(("measures", i), levels):
                measure.check(condition)
                rows = len(measure.terms(condition)) * len(condition.horizons)
                if rows > limits.SCORES:
                    raise Invalid(f"has more than the limit of {limits.SCORES:,} rows in one condition")
            self._unused.discard(i)
            self._rows += rows
            chosen += [measure, *self._realized_twin(measure, condition)]
        return tuple(chosen)

    def _realized_twin(self, measure: Measure, condition: Condition) -> list[Measure]:
        """A paper's own MCSE comes from the spread of realized scores, so those are tallied too."""
        published = self.experiment.published
        if not (published and published.replications and isinstance(measure, OfErrors) and measure.is_exact(condition)):
            return []
        if measure.label not in self._twins:
            self._twins[measure.label] = measure.changed(scoring="realized", name=measure.label + REALIZED)
        return [self._twins[measure.label]]
