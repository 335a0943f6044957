"""From finished tallies to result rows, failure reports and warnings."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from mcsim.base.errors import Concerns
from mcsim.engine.precision import relative_mcse
from mcsim.engine.tally import Tally
from mcsim.measures.base import Row
from mcsim.measures.groups import each_group
from mcsim.results.rows import finite_or_null
from mcsim.study.experiment import Precision
from mcsim.study.grid import REALIZED, Cell
from mcsim.study.study import Study

NO_TALLY = np.empty(0)


@dataclass
class Summary:
    rows: list[dict[str, Any]] = field(default_factory=list)
    realized: list[dict[str, Any]] = field(default_factory=list)  # the same rows, had scoring been realized
    failures: list[dict[str, Any]] = field(default_factory=list)
    concerns: Concerns = field(default_factory=Concerns)

    def add(self, cell: Cell, tally: Tally | None, study: Study) -> None:
        condition, goal = cell.condition, study.experiment.replications
        attributes = condition.dgp.attributes | (condition.estimator.attributes if condition.estimator else {})
        place = dict.fromkeys(study.factors) | cell.coordinates
        keys = zip(condition.measure_keys, condition.group_keys, strict=True)
        counted = tally.stop - tally.discarded if tally else 0
        dominated, left_out = [], False

        def result(row: Row, label: str, failures: int) -> dict[str, Any]:
            value = finite_or_null(row.value)
            has_mcse = value is not None and row.replications != 1
            numbers = {"value": value, "mcse": finite_or_null(row.mcse) if has_mcse else None, "failures": failures}
            return place | row._asdict() | numbers | {"measure": label, "attributes": attributes}

        for measure in condition.measures:
            key, group_key = ("", None) if measure.closed_form else next(keys)
            own = tally.arrays[key] if tally and key else NO_TALLY
            label, tried = measure.label.removesuffix(REALIZED), 0 if measure.closed_form else counted
            measured = measure.rows(own, condition)
            rows = [result(row, label, max(tried - row.replications, 0)) for row in measured]
            if tally and group_key:
                deviations = measure.deviations(each_group(tally.arrays[group_key]), measured, condition)
                for row, own_deviations in zip(rows, deviations, strict=True):
                    row["deviations"] = own_deviations
            if label != measure.label:  # the twin of the measure just before it
                self.realized[-len(rows) :] = rows
                continue
            for row in rows:
                if row["value"] is None and row["why"] and (row["replications"] or measure.closed_form):
                    self.concerns.note(f"{label} is null, because {row['why']}", str(cell))
            self.rows += rows
            self.realized += rows
            left_out |= not measure.paired and any(row["failures"] for row in rows)
            if tried > 1 and measure.is_dominated(own, condition):
                dominated.append(label)
        if dominated:
            concern = "A few replications can dominate these means, so neither they nor their MCSEs can be trusted"
            self.concerns.note(f"{concern} (quantiles can)", f"{cell}: {', '.join(dominated)}")
        if tally:
            self._add_failures(cell, place, tally, left_out)
            for notice in tally.notices:
                self.concerns.note(notice, str(cell))
            if condition.dgp.rarest_event < 1 and (expected := tally.stop * condition.dgp.rarest_event) < 10:
                concern = "Outliers are too rare for this many replications, so the MCSEs are likely to be too small"
                self.concerns.note(concern, f"{cell}: {expected:.2g} expected at the origin")
            if isinstance(goal, Precision) and (error := relative_mcse(condition, tally, goal)) > goal.precision:
                self.concerns.note(
                    "The precision was not reached within `max` replications",
                    f"{cell}: the relative MCSE is {error:.2g}",
                )

    def _add_failures(self, cell: Cell, place: dict[str, Any], tally: Tally, left_out: bool) -> None:
        for reason, (count, examples) in sorted(tally.failures.items()):
            traceback = tally.traceback if reason == "exception" else None
            self.failures.append(place | {"reason": reason, "count": count, "replay": examples, "traceback": traceback})
            cause = f"{reason}, {traceback.strip().splitlines()[-1]}" if traceback else reason
            self.concerns.note(
                "Some replications failed and were left out (see failures.parquet, and `mcsim replay`)",
                f"{cell}: {count:,} of {tally.stop:,} ({cause}), such as replication {examples[0]}",
            )
        if left_out and not tally.failures:
            self.concerns.note("Some scores were not finite, and were counted as failures", str(cell))
        if cell.estimator is None and tally.discarded == tally.stop:
            self.concerns.note("No replication was kept, so the results are null", f"{cell}: 0 of {tally.stop:,}")


def summarise(study: Study, tallies: dict[str, Tally]) -> Summary:
    summary = Summary()
    with np.errstate(all="ignore"):  # what is undefined becomes null
        for cell in study.cells:
            summary.add(cell, tallies.get(cell.condition.key), study)
    return summary
