"""Check that tables, figures, formulas and published values refer to things that the study has."""

import math
from collections.abc import Iterable
from typing import Any

from mcsim.base import formula, limits
from mcsim.base.errors import Concerns, InputError, Keys, intended, suggest
from mcsim.results.compare import comparable, result_for
from mcsim.results.outputs import USE_ATTRIBUTES
from mcsim.results.printed import Printed
from mcsim.results.rows import dimensions, wanted
from mcsim.study.expected import expected_rows
from mcsim.study.experiment import Experiment, Precision, entries
from mcsim.study.named_task import REALIZED, NamedTask
from mcsim.study.source import Source


def _is_a_number(level: Any) -> bool:
    """Say whether a formula can use this level of a factor."""
    return not math.isnan(formula.evaluate("level", {"level": level}))


class References:
    """This checks the names that a spec's outputs refer to.

    An unknown name is an error if it names a measure or looks misspelt. Any other unknown name gives only a warning,
    because the user may have removed that part on purpose.
    """

    def __init__(
        self, experiment: Experiment, source: Source, named_tasks: list[NamedTask], factors: dict[str, list]
    ) -> None:
        self.experiment, self.source, self.named_tasks = experiment, source, named_tasks
        self.dimensions = dimensions(list(factors))
        measures = (measure for named in named_tasks for measure in named.task.measures)
        self._measures = {measure.label: measure for measure in measures if not measure.label.endswith(REALIZED)}
        # These are the values that each result column can have.
        self.values: dict[str, list[Any]] = {
            "dgp": list(experiment.dgps),
            "estimator": list(experiment.estimators),
            "sample_size": experiment.sample_sizes,
            "horizon": experiment.horizons,
            "measure": list(self._measures),
            **factors,
        }
        parts = [part for named in named_tasks for part in (named.task.dgp, named.task.method) if part]
        self._attributes = {key for part in parts for key in part.attributes}
        # Any formula may use these names.
        self.numbers = {"sample_size", "horizon", "at", *factors, *self._attributes}
        levels = [level for own in experiment.factors.values() for level in own]
        self._has_compound_factors = bool(experiment.random_factors) or any(isinstance(one, dict) for one in levels)
        self.incomplete: set[str] = set()  # These measures are computed from a part that the study lacks.
        self.concerns = Concerns()
        self._spelt_elsewhere = set(experiment.labels)  # A name that is written twice is not a misspelling.

    def absence(self, column: str, value: Any) -> str | None:
        """Return a message if the study does not have this value in this result column, and otherwise None."""
        if column not in self.values or wanted([value]) & {None, *self.values[column]}:
            return None
        return f"the study has no {column} '{value}'{suggest(value, map(str, self.values[column]))}"

    def _check_columns(self, keys: Keys, names: list[str]) -> None:
        """Refuse a name that is not a result column."""
        self._check_selection(keys, {name: [] for name in names})

    def _is_misspelt(self, column: str, value: Any, beside: list[Any]) -> bool:
        """Say whether a value is close to a known one that the same list, `beside`, does not name as well."""
        meant = intended(value, map(str, self.values[column]))
        return meant is not None and meant not in beside and str(value) not in self._spelt_elsewhere

    def _check_selection(self, keys: Keys, where: dict[str, list[Any]]) -> bool:
        """Check a selection. Return whether the study has all that it names."""
        is_complete = self.incomplete.isdisjoint(map(str, where.get("measure", [])))
        for column, values in where.items():
            if column not in self.dimensions:
                cause = f"no result column is called '{column}'{suggest(column, self.dimensions)}"
                raise self.source.error((*keys, column), cause)
            for value in values:
                if not (fault := self.absence(column, value)):
                    continue
                # `kept` exists only while a process has `keep`. The user lists every other measure.
                if (column == "measure" and value != "kept") or self._is_misspelt(column, value, values):
                    raise self.source.error((*keys, column), fault)
                concern = f"The study has no {column} '{value}', so these parts of the spec leave it out"
                self.concerns.note(concern, self.source.message((*keys, column), "").removesuffix(": "))
                is_complete = False
        return is_complete

    def _check_input(self, keys: Keys, where: dict[str, list[Any]], *measures: str) -> None:
        """Check a selection from which `measures` are computed."""
        if not self._check_selection(keys, where):
            self.incomplete.update(measures)

    def _check_formula(self, keys: Keys, text: str, inputs: Iterable[str]) -> None:
        """Refuse a formula with an unknown name, and warn of a factor whose levels are not the numbers it needs."""
        known = sorted({*inputs, *self.numbers})
        for name in sorted(formula.names(text) - set(known)):
            advice = f". To use one key of a factor, {USE_ATTRIBUTES}" if self._has_compound_factors else ""
            raise self.source.error(keys, f"unknown name '{name}'{suggest(name, known)}{advice}")
        for name in sorted(formula.names(text) - set(inputs) - self._attributes):
            place = self.source.message(keys, f"`{name}`")
            if name in self.experiment.random_factors:
                concern = "In a formula, a random factor is the number of its level, and not what was drawn"
                self.concerns.note(f"{concern}. To use that, {USE_ATTRIBUTES}", place)
            elif not all(map(_is_a_number, self.values.get(name, []))):
                concern = "A formula is null where the level of its factor is not a number"
                self.concerns.note(f"{concern}. To use one key of a level, {USE_ATTRIBUTES}", place)

    def _add_measures(self, keys: Keys, *names: str) -> None:
        """Record the names of computed measures, so that later entries may use them."""
        if set(names) & set(self.values["measure"]):
            raise self.source.error(keys, "is already the name of a measure")
        self.values["measure"] += names

    def check(self, printed: list[Printed]) -> None:
        """Raise an `InputError` at the first fault in the spec, or in its file of published values."""
        self._spelt_elsewhere |= {value for published in printed for (value,) in published.where.values()}
        if isinstance(self.experiment.replications, Precision):
            self._check_precision(self.experiment.replications)
        self._check_computed_measures()
        self._check_views()
        for published in printed:
            if fault := self.absence("measure", published.where["measure"][0]):
                raise InputError(f"{published.place}: {fault}")
        if printed:
            rows = expected_rows(self.experiment, self.named_tasks, self.dimensions, Concerns())
            for published in comparable(printed, rows, self.incomplete)[0]:
                result_for(published, rows)

    def _check_precision(self, goal: Precision) -> None:
        """Refuse a precision target whose measure has no MCSE that a run can follow."""
        simulated = [label for label, measure in self._measures.items() if not measure.closed_form]
        if goal.measure and goal.measure not in simulated:
            cause = f"no simulated measure is called '{goal.measure}'{suggest(goal.measure, simulated)}"
            raise self.source.error(("replications", "measure"), cause)
        first = [named.task.simulated[0] for named in self.named_tasks if named.task.simulated]
        if any(measure.needs_null for measure in ([self._measures[goal.measure]] if goal.measure else first)):
            cause = "size-adjusted power cannot be the measure of a `precision` target; name another `measure`"
            raise self.source.error(("replications",), cause)

    def _check_computed_measures(self) -> None:
        """Check `derived`, `pooled` and `surfaces`, in the order in which they are computed."""
        experiment = self.experiment
        for name, derived in experiment.derived.items():
            for variable, where in derived.inputs.items():
                if len(where.get("measure", [])) != 1:
                    raise self.source.error(("derived", name, "inputs", variable), "must name one `measure`")
                if math.prod(map(len, where.values())) > limits.SCORES:
                    cause = f"averages more than the limit of {limits.SCORES:,} results"
                    raise self.source.error(("derived", name, "inputs", variable), cause)
                self._check_input(("derived", name, "inputs", variable), where, name)
            self._check_selection(("derived", name, "where"), derived.where)
            self._check_formula(("derived", name, "formula"), derived.formula, derived.inputs)
            self._add_measures(("derived", name), name)
        for name, pooled in experiment.pooled.items():
            names = (name, f"{name}_quantiles")
            self._check_input(("pooled", name), {"measure": [pooled.measure]}, *names)
            self._check_input(("pooled", name, "where"), pooled.where, *names)
            self._check_columns(("pooled", name, "over"), pooled.over)
            self._add_measures(("pooled", name), *names)
        for name, surface in experiment.surfaces.items():
            names = (name, f"{name}_se")
            self._check_input(("surfaces", name), {"measure": [surface.measure]}, *names)
            self._check_input(("surfaces", name, "where"), surface.where, *names)
            self._check_columns(("surfaces", name, "by"), surface.by)
            self._check_formula(("surfaces", name, "include"), surface.include, [])
            self._check_formula(("surfaces", name, "response"), surface.response, ["value"])
            for term, text in surface.terms.items():
                self._check_formula(("surfaces", name, "terms", term), text, [])
            self._add_measures(("surfaces", name), *names)

    def _check_views(self) -> None:
        """Check the measures, selections and axes of the tables and figures."""
        for address, view in entries(self.experiment, "tables", "figures").items():
            self._check_selection(address, {"measure": view.measure})
            self._check_selection((*address, "where"), view.where)
            for axis, names in view.axes.items():
                self._check_columns((*address, axis), names)
            used = [column for names in view.axes.values() for column in names]
            if len(set(used)) < len(used):
                keys = " and ".join(f"`{axis}`" for axis, names in view.axes.items() if names)
                raise self.source.error(address, f"names a column twice in {keys}")
