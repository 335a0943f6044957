"""Check that tables, figures, formulas and printed figures refer to things that the study has."""

import math
from collections.abc import Iterable
from typing import Any

from mcsim.base import formula, limits
from mcsim.base.errors import InputError, Keys, suggest
from mcsim.results.printed import Printed
from mcsim.results.rows import dimensions, wanted
from mcsim.study.cell import Cell
from mcsim.study.experiment import Experiment, Precision
from mcsim.study.source import Source


class References:
    def __init__(self, experiment: Experiment, source: Source, cells: list[Cell], factors: dict[str, list]) -> None:
        self.experiment, self.source = experiment, source
        self.dimensions = dimensions(list(factors))
        labels = {measure.label: measure for cell in cells for measure in cell.task.measures}
        self.simulated = [label for label, measure in labels.items() if not measure.closed_form and "\0" not in label]
        self.unwatchable = [label for label, measure in labels.items() if measure.needs_null]
        self.watches_a_null = any(cell.task.simulated[0].needs_null for cell in cells if cell.task.simulated)
        self.values: dict[str, list[Any]] = {
            "dgp": list(experiment.dgps),
            "estimator": list(experiment.estimators),
            "sample_size": experiment.sample_sizes,
            "horizon": experiment.horizons,
            "measure": [label for label in labels if "\0" not in label],
            **factors,
        }
        parts = [part for cell in cells for part in (cell.task.dgp, cell.task.method) if part]
        self.numbers = {"sample_size", "horizon", "at", *factors, *(key for part in parts for key in part.attributes)}

    def _fault(self, dimension: str, values: Iterable[Any] = ()) -> str | None:
        if dimension not in self.dimensions:
            return f"no result column is called '{dimension}'{suggest(dimension, self.dimensions)}"
        for value in values if dimension in self.values else ():
            if not wanted([value]) & {None, *self.values[dimension]}:
                return f"the study has no {dimension} '{value}'{suggest(value, map(str, self.values[dimension]))}"
        return None

    def _columns(self, keys: Keys, names: list[str]) -> None:
        self._where(keys, {name: [] for name in names})

    def _where(self, keys: Keys, where: dict[str, list[Any]]) -> None:
        for dimension, values in where.items():
            if fault := self._fault(dimension, values):
                raise self.source.error((*keys, dimension), fault)

    def _formula(self, keys: Keys, text: str, inputs: Iterable[str]) -> None:
        known = sorted({*inputs, *self.numbers})
        for name in sorted(formula.names(text) - set(known)):
            raise self.source.error(keys, f"unknown name '{name}'{suggest(name, known)}")

    def _new_measures(self, keys: Keys, *names: str) -> None:
        if set(names) & set(self.values["measure"]):
            raise self.source.error(keys, "is already the name of a measure")
        self.values["measure"] += names

    def check(self, printed: list[Printed]) -> None:
        experiment = self.experiment
        goal = experiment.replications
        if isinstance(goal, Precision) and goal.measure and goal.measure not in self.simulated:
            cause = f"no simulated measure is called '{goal.measure}'{suggest(goal.measure, self.simulated)}"
            raise self.source.error(("replications", "measure"), cause)
        if isinstance(goal, Precision) and (goal.measure in self.unwatchable if goal.measure else self.watches_a_null):
            cause = "cannot watch size-adjusted power, which needs two conditions; name another `measure` to watch"
            raise self.source.error(("replications",), cause)
        for name, derived in experiment.derived.items():
            for variable, where in derived.inputs.items():
                if len(where.get("measure", [])) != 1:
                    raise self.source.error(("derived", name, "inputs", variable), "must name one `measure`")
                if math.prod(map(len, where.values())) > limits.SCORES:
                    cause = f"averages more than the limit of {limits.SCORES:,} results"
                    raise self.source.error(("derived", name, "inputs", variable), cause)
                self._where(("derived", name, "inputs", variable), where)
            self._where(("derived", name, "where"), derived.where)
            self._formula(("derived", name, "formula"), derived.formula, derived.inputs)
            self._new_measures(("derived", name), name)
        for name, pooled in experiment.pooled.items():
            self._where(("pooled", name), {"measure": [pooled.measure]})
            self._where(("pooled", name, "where"), pooled.where)
            self._columns(("pooled", name, "over"), pooled.over)
            self._new_measures(("pooled", name), name, f"{name}_quantiles")
        for name, surface in experiment.surfaces.items():
            self._where(("surfaces", name), {"measure": [surface.measure]})
            self._where(("surfaces", name, "where"), surface.where)
            self._columns(("surfaces", name, "by"), surface.by)
            self._formula(("surfaces", name, "include"), surface.include, [])
            self._formula(("surfaces", name, "response"), surface.response, ["value"])
            for term, text in surface.terms.items():
                self._formula(("surfaces", name, "terms", term), text, [])
            self._new_measures(("surfaces", name), name, f"{name}_se")
        self._views()
        for figure in printed:
            for dimension, values in figure.where.items():
                if fault := self._fault(dimension, values):
                    raise InputError(f"{figure.place}: {fault}")

    def _views(self) -> None:
        for section in ("tables", "figures"):
            for name, view in getattr(self.experiment, section).items():
                self._where((section, name), {"measure": view.measure})
                self._where((section, name, "where"), view.where)
                for axis, names in view.axes.items():
                    self._columns((section, name, axis), names)
                used = [column for names in view.axes.values() for column in names]
                if len(set(used)) < len(used):
                    keys = " and ".join(f"`{axis}`" for axis, names in view.axes.items() if names)
                    raise self.source.error((section, name), f"names a column twice in {keys}")
