"""Expand a spec into one task for each condition, and check every task before any work is done."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from mcsim.base import limits
from mcsim.base.errors import Concerns, InputError, Invalid
from mcsim.dgps.method import Method
from mcsim.dgps.setting import Output
from mcsim.estimators.base import Estimator
from mcsim.measures.averages import OfErrors
from mcsim.measures.base import Measure
from mcsim.measures.distributions import Kept
from mcsim.measures.paired import NO_BASELINE, OWN_BASELINE
from mcsim.measures.task import Task
from mcsim.results.outputs import combined_measures, ranked_measures
from mcsim.statistics.base import Statistic
from mcsim.study.experiment import Address, Experiment, entries
from mcsim.study.factors import SIZE
from mcsim.study.named_task import REALIZED, NamedTask
from mcsim.study.nulls import add_nulls
from mcsim.study.parts import Parts
from mcsim.study.places import Place, Places
from mcsim.study.processes import Processes
from mcsim.study.size import check_grid, too_large


def _common_settings(experiment: Experiment, measures: list[Measure]) -> dict[str, Any]:
    """Return the arguments of `Task` that are the same in the whole study."""
    outputs = {output for measure in measures for output in measure.needs.outputs}
    ranked = ranked_measures(experiment.tables, experiment.measures)
    combined = combined_measures(experiment.derived, experiment.pooled, experiment.surfaces, ranked)
    return {
        "seed": experiment.seed,
        "horizons": tuple(filter(None, experiment.horizons)) or (0,),  # A statistic that has horizon 0 adds it.
        "quantiles": tuple(experiment.quantiles),
        "has_future": bool(experiment.estimators) or any(measure.subject == "process" for measure in measures),
        "wanted": frozenset(outputs | {Output.ORDERS} if experiment.keep_replications else outputs),
        "tails": tuple(sorted({tail for measure in measures for tail in measure.needs.tails})),
        "confidence_levels": tuple(sorted({level for one in measures for level in one.needs.confidence_levels})),
        "by_group": frozenset(name + suffix for name in combined for suffix in ("", REALIZED)),
    }


class Grid:
    """A grid combines a spec's parts into tasks.

    It chooses a process and a sample size, then a series, then a method, and last the measures. Each choice extends a
    `Place` by a name, and by the levels of the factors that the part uses.
    """

    def __init__(self, parts: Parts) -> None:
        self.parts, self.experiment, self.source = parts, parts.experiment, parts.source
        self.places = Places(parts)
        self.omissions = Concerns()  # These warn of measures that do not apply somewhere, and of short series.
        self._addresses: dict[str, Address] = {}  # This gives the address of the measure that has each label.
        self._measures = {address: self._variants(address) for address in entries(self.experiment, "measures")}
        variants = [measure for own in self._measures.values() for measure in own]
        self.processes = Processes(parts, self.omissions, _common_settings(self.experiment, variants))
        self._obstacles: dict[Address, dict[str, None]] = {}  # These are the reasons why a measure was left out.
        self._applied: set[Address] = set()  # These measures apply to at least one task.
        self._methods_with_tasks: set[Address] = set()  # `exclude` has left these at least one condition.
        # These two hold a copy of a part under the `id` of the original, so that all its tasks share that copy.
        self._after_trials: dict[int, Method] = {}
        self._realized_copies: dict[int, Measure] = {}
        self._rows = 0  # This counts the result rows so far.

    def _variants(self, address: Address) -> list[Measure]:
        """Build a measure at every level of its factors, to find what it needs anywhere in the study."""
        variants = []
        for place in self.places.crossed(Place(), self.parts.uses[address]):
            with suppress(InputError):  # The error is reported later, where the measure is used.
                variants.append(self.parts.build(address, place.levels))
        for measure in variants:
            if self._addresses.setdefault(measure.label, address) != address:
                raise self.source.error(address, f"'{measure.label}' is listed twice; give one a `name`")
        return variants

    def named_tasks(self) -> list[NamedTask]:
        """Return all the study's tasks, or raise an `InputError` that reports the first error of each part."""
        check_grid(self.parts, any(measure.needs.baseline for own in self._measures.values() for measure in own))
        if baseline := self.experiment.baseline:
            try:
                self.parts.address_of("estimators", baseline)
            except Invalid as error:
                raise self.source.error(("baseline",), str(error)) from None
        named_tasks = []
        for named in self._all_named_tasks():
            named_tasks.append(named)
            if len(named_tasks) > limits.CONDITIONS or self._rows > limits.RESULT_ROWS:
                raise too_large(self.parts)
        self._build_skipped_parts()
        self.places.raise_faults()
        self.processes.check_names()
        self._check_that_all_is_used(named_tasks)
        self._note_unused_methods(named_tasks)
        add_nulls(named_tasks, lambda label, cause: self.source.error((*self._addresses[label], "under"), cause))
        return named_tasks

    def _check_that_all_is_used(self, named_tasks: list[NamedTask]) -> None:
        """Refuse a study that has nothing to run, or that has a measure or a horizon which applies nowhere."""
        if self.experiment.exclude and not named_tasks and not self._obstacles:
            raise self.source.error(("exclude",), "leaves nothing to run")
        for address, variants in self._measures.items():
            if variants and address not in self._applied:
                section = "statistics" if variants[0].subject == "statistic" else "estimators"
                causes = "; ".join(self._obstacles.get(address, [f"it needs `{section}`"]))
                raise self.source.error(address, f"{variants[0].type} applies to nothing here: {causes}")
        uses_horizon_zero = (named.task.statistic_offers.has_horizon_zero for named in named_tasks)
        if 0 in self.experiment.horizons and not any(uses_horizon_zero):
            cause = "horizon 0 is only for a statistic that has a value there, such as an impulse response"
            raise self.source.error(("horizons",), cause)

    def _note_unused_methods(self, named_tasks: list[NamedTask]) -> None:
        """Warn of a statistic or an estimator that has no results, and that no other part uses either."""
        with_results = {(f"{column}s", name) for named in named_tasks for column, name in named.names.items()}
        baselines = [self.experiment.baseline, *(one.get("baseline") for one in self.experiment.estimators.values())]
        used_by_others = self.parts.named | {("estimators", str(name)) for name in baselines if name}
        unused = self._methods_with_tasks - with_results - used_by_others
        advice = {"statistics": "`statistic_mean`, or `rejection_rate` for a test", "estimators": "`msfe`"}
        for section, name in self.parts.written:
            if (section, name) in unused:
                concern = f"No listed measure applies to these {section}, so they have no results"
                self.omissions.note(f"{concern}; add {advice[section]}", name)

    def _build_skipped_parts(self) -> None:
        """Build the parts that were skipped because a process has an error, so that their errors are reported too."""
        for address in self.parts.written:
            if not self.places.was_tried(address):
                start = Place(names={address[0].removesuffix("s"): address[1]})
                for place in self.places.crossed(start, self.parts.uses[address])[:1]:
                    with self.places.noting_faults(address, place):
                        self.parts.build(address, place.levels)

    def _each_part(self, column: str, place: Place, also: set[str]) -> Iterator[tuple[Address, Place]]:
        """Yield each part of a section, at each place that extends this one by its factors."""
        for address in entries(self.experiment, f"{column}s"):
            for further in self.places.crossed(place.named(**{column: address[1]}), self.parts.uses[address] | also):
                if not self.places.has_failed_too_often(address):
                    yield address, further

    def _all_named_tasks(self) -> Iterator[NamedTask]:
        """Yield the tasks of every process: those without a method, and those of each estimator and statistic."""
        for dgp_address, place in self._each_part("dgp", Place(), {SIZE} | self.parts.evaluation_factors):
            series: list[tuple[Place, Task]] = []
            with self.places.noting_faults(dgp_address, place):
                series = self.processes.scored(self.parts.build(dgp_address, place.levels), place)
            for own_place, process_task in series:
                if not self.places.is_excluded(own_place):
                    yield from self._with_measures(process_task, own_place)
                    yield from self._of_methods("estimator", process_task, own_place)
                    yield from self._of_methods("statistic", process_task, own_place)
            if series and series[0][1].dgp.series_names:
                yield from self._of_methods("statistic", replace(series[0][1], series=0), place)

    def _of_methods(self, column: str, process_task: Task, place: Place) -> Iterator[NamedTask]:
        """Yield the tasks of every estimator, or of every statistic, at one place in the grid.

        A statistic that chooses its own series gets one task for the whole system, and none for the single series.
        """
        is_whole_system = bool(process_task.dgp.series_names) and "series" not in place.names
        for address, further in self._each_part(column, place, set()):
            task = None
            with self.places.noting_faults(address, further):
                method = self.parts.build(address, further.levels)
                is_joint = isinstance(method, Statistic) and method.offers(process_task).is_joint
                if (is_joint and bool(process_task.dgp.series_names)) == is_whole_system:
                    task = self._with_method(process_task, method)
            if task:
                self._methods_with_tasks.add(address)
                yield from self._with_measures(task, further)

    def _after_trial(self, method: Method, task: Task) -> Any:
        """Return the method. If a measure or a test must know what a plug-in in it returns, make a trial call first."""
        has_a_statistic = any(isinstance(part, Statistic) for part in (method, *method.members))
        if not (has_a_statistic or task.wanted - {Output.WEIGHTS, Output.RESIDUAL_VARIANCE}):
            return method
        self._after_trials[id(method)] = self._after_trials.get(id(method), method).after_trial(task)
        return self._after_trials[id(method)]

    def _with_method(self, process_task: Task, method: Estimator | Statistic) -> Task:
        """Add an estimator or a statistic to a task that has only a process. Raise `Invalid` if it cannot work."""
        estimators = [method] if isinstance(method, Estimator) else method.named_parts
        targets = {estimator.target or process_task.target for estimator in estimators} or {process_task.target}
        if len(targets) > 1:
            raise Invalid("these estimators have different targets, so their errors cannot be compared", "of")
        task = replace(process_task, target=targets.pop())
        if estimators and not task.leads:
            raise Invalid("needs a horizon of at least 1 in `horizons`, since nothing is forecast at horizon 0")
        for estimator in estimators:
            estimator.check(task)
        if isinstance(method, Estimator):
            if method.baseline:
                self.parts.address_of("estimators", method.baseline, "baseline")
            task = replace(task, estimator=self._after_trial(method, task))
        else:
            if method.offers(task).has_horizon_zero:
                task = replace(task, horizons=tuple(self.experiment.horizons))
            statistic = self._after_trial(method, task)
            statistic.check(task)
            task = replace(task, statistic=statistic)
        if task.footprint > limits.NUMBERS:
            cause = f"one replication would hold more than the limit of {limits.NUMBERS:,} numbers"
            raise Invalid(f"{cause}; ask for fewer origins, horizons, lags or interval levels")
        return task

    def _measures_by_place(self, task: Task, place: Place) -> dict[tuple, tuple[Place, Task, list[Measure]]]:
        """Group the measures by place in the grid.

        If a measure or its baseline uses further factors, the measure gets a task at each of their levels.
        """
        baseline = (task.estimator.baseline or self.experiment.baseline) if task.estimator else None
        found: dict[tuple, tuple[Place, Task, list[Measure]]] = {tuple(sorted(place.levels.items())): (place, task, [])}
        for address, variants in self._measures.items():
            if variants and not variants[0].is_for(task):
                continue
            is_paired = bool(baseline) and any(measure.needs.baseline for measure in variants)
            factors = self.parts.uses[address] | (self.parts.uses["estimators", baseline] if is_paired else set())
            for further in self.places.crossed(place, factors):
                key = tuple(sorted(further.levels.items()))
                _, own, measures = found.get(key, (further, task, []))
                if is_paired:
                    if not (other := self._baseline(str(baseline), further, task)):
                        continue
                    own = replace(own, baseline=other)
                with self.places.noting_faults(address, further):
                    measures = measures + self._if_it_applies(address, own, further)
                found[key] = (further, own, measures)
        return found

    def _baseline(self, name: str, place: Place, task: Task) -> Estimator | None:
        """Return the baseline, or None if it is excluded or has an error. The baseline's own task reports the error."""
        if self.places.is_excluded(place.named(estimator=name)):
            return None
        with suppress(InputError, Invalid):
            baseline = self.parts.build(("estimators", name), place.levels)
            baseline.check(task)
            return self._after_trial(baseline, task)
        return None

    def _with_measures(self, task: Task, place: Place) -> Iterator[NamedTask]:
        """Yield a named task for each group of measures that apply to this task."""
        # Only the first task keeps its replications, because the other tasks have the same ones.
        keeps = self.experiment.keep_replications
        for further, own, measures in self._measures_by_place(task, place).values():
            is_first = further.levels == place.levels
            adds_kept = is_first and task.dgp.traits.discards and not task.method
            if adds_kept and not any(isinstance(measure, Kept) for measure in measures):
                measures.append(Kept(type="kept"))
            if measures:
                own = replace(own, measures=tuple(measures), keep_replications=keeps)
                keeps = keeps and not own.simulated
                yield NamedTask(place.names, self.parts.factors.labels(further.levels), own)

    def _if_it_applies(self, address: Address, task: Task, place: Place) -> list[Measure]:
        """Return the measure with its realized copy, if it needs one. If it does not apply, record the reason."""
        measure = self.parts.build(address, place.levels)
        if cause := measure.why_left_out(task):
            self._obstacles.setdefault(address, {})[cause] = None
            if cause not in (OWN_BASELINE, NO_BASELINE):
                where = " on ".join(name for column, name in reversed(place.names.items()) if column != "series")
                self.omissions.note(f"{measure.label} is left out, because {cause}", where)
            return []
        if measure.subject == "process" and not task.leads:
            raise Invalid("needs a horizon of at least 1 in `horizons`")
        measure.check(task)
        rows = len(measure.terms(task)) * len(task.reported_horizons)
        if rows > limits.SCORES:
            raise Invalid(f"has more than the limit of {limits.SCORES:,} rows in one condition")
        self._applied.add(address)
        self._rows += rows
        return [measure, *self._realized_copy(measure, task)]

    def _realized_copy(self, measure: Measure, task: Task) -> list[Measure]:
        """Return a copy of the measure with realized scoring, if that is needed to estimate a paper's own MCSE."""
        published = self.experiment.published
        if not (published and published.replications and isinstance(measure, OfErrors) and measure.is_exact(task)):
            return []
        if id(measure) not in self._realized_copies:
            self._realized_copies[id(measure)] = measure.changed(scoring="realized", name=measure.label + REALIZED)
        return [self._realized_copies[id(measure)]]
