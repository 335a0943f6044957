"""Warn of tables, figures, derived measures and published values that will not have the results they ask for.

These are warnings and not errors, because a user who drops a process from a paper still wants the rest of it.
"""

from mcsim.base.errors import Concerns, suggest
from mcsim.results.compare import comparable
from mcsim.results.outputs import Figure, Table
from mcsim.results.printed import Printed
from mcsim.results.rows import SOURCE, Rows, dimensions, text_of, varying, wanted
from mcsim.study.expected import are_all_foreseen, expected_rows
from mcsim.study.experiment import entries
from mcsim.study.study import Study


class Review:
    """This compares what a spec asks for with `rows`, which are the run's results or the expected ones."""

    def __init__(self, study: Study, rows: Rows, knows_all_terms: bool = True) -> None:
        self._study, self._rows, self._knows_all_terms = study, rows, knows_all_terms
        self.compared, self.left_out = comparable(study.printed, rows, study.references.incomplete)

    def warnings(self) -> list[str]:
        """Return all the warnings about the spec's outputs."""
        return [
            *self._study.references.concerns.texts(),
            *self._empty_measures(),
            *self._views(),
            *self._published(),
            *self._labels(),
        ]

    def _empty_measures(self) -> list[str]:
        """Warn of each computed measure that has no results."""
        computed = entries(self._study.experiment, "derived", "pooled", "surfaces")
        empty = [(section, name) for section, name in computed if not self._rows.select({"measure": [name]})]
        cause = "is empty, because the study has no results to compute it from"
        return [self._study.source.message(address, cause) for address in empty]

    def _view_fault(self, view: Table | Figure) -> str | None:
        """Return the reason why a table or figure cannot show what it asks for, or None if it can."""
        for column in ("term", "at") if self._knows_all_terms else ():
            if column in view.where:
                measured = self._rows.select({"measure": view.measure} if view.measure else {})
                present = dict.fromkeys(row[column] for row in measured if row[column] is not None)
                for value in view.where[column]:
                    if not wanted([value]) & present.keys():
                        return f"its results have no {column} '{value}'{suggest(value, map(text_of, present))}"
        found = self._rows.select(view.selection)
        if not found:
            return "no results match its `measure` and `where`, so it is empty"
        for column in view.axes.get("x", []) if self._knows_all_terms else []:
            if all(row[column] is None for row in found):
                others = suggest("", varying(found, self._rows.dimensions))
                return f"its results have no {column}, so it needs another `x`{others}"
        return None

    def _views(self) -> list[str]:
        """Warn of each table or figure that cannot show what it asks for."""
        views, message = entries(self._study.experiment, "tables", "figures"), self._study.source.message
        return [message(address, fault) for address, view in views.items() if (fault := self._view_fault(view))]

    def _why_left_out(self, published: Printed) -> str:
        """Return the reason why a published value has no result to be compared with."""
        for column, (value,) in published.where.items():
            if fault := self._study.references.absence(column, value):
                return fault
        (measure,) = published.where["measure"]
        if measure in self._study.references.incomplete:
            return f"{measure} is computed from a part that the study does not have"
        return f"the study has no {measure} in that condition"

    def _published(self) -> list[str]:
        """Warn of the published values that are not compared, grouped by the reason."""
        concerns = Concerns()
        for published in self.left_out:
            concerns.note(
                f"These published values are not compared, because {self._why_left_out(published)}", published.place
            )
        return concerns.texts()

    def _labels(self) -> list[str]:
        """Warn of each label whose name appears nowhere in the results."""
        experiment, rows = self._study.experiment, self._rows
        if not (experiment.labels and self._knows_all_terms):
            return []
        names = {value for row in rows.all for value in row.place.values() if isinstance(value, str)}
        names |= {*rows.dimensions, *experiment.estimators, *experiment.tables, SOURCE, "mcsim", "published"}
        idle = [name for name in experiment.labels if name not in names]
        message = self._study.source.message
        return [message(("labels", name), f"labels nothing{suggest(name, sorted(names))}") for name in idle]


def expected_warnings(study: Study) -> list[str]:
    """Return the warnings about a study's outputs that can be known before it runs."""
    experiment, concerns = study.experiment, Concerns()
    outputs = ("derived", "pooled", "surfaces", "tables", "figures", "labels", "published")
    if not any(getattr(experiment, key) for key in outputs):
        return []
    rows = expected_rows(experiment, study.named_tasks, dimensions(list(study.factors)), concerns)
    return concerns.texts() + Review(study, rows, are_all_foreseen(study.named_tasks)).warnings()
