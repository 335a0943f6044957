"""Turn finished tallies into result rows, failure reports and warnings."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from mcsim.base.errors import Concerns
from mcsim.engine.precision import relative_mcse
from mcsim.measures.base import Measure, Row, Tallied
from mcsim.measures.groups import each_group
from mcsim.measures.power import SizeAdjustedPower
from mcsim.measures.tally import Tally
from mcsim.measures.task import Task
from mcsim.results.rows import Result, dimensions, finite_or_null
from mcsim.study.experiment import Precision
from mcsim.study.named_task import REALIZED, NamedTask
from mcsim.study.study import Study

NO_TALLY = np.empty(0)


def _groups(task: Task, label: str, tallies: dict[str, Tally]) -> np.ndarray:
    key = next(key for one, key in zip(task.simulated, task.group_keys, strict=True) if one.label == label)
    return each_group(tallies[task.key].arrays[str(key)])


def _rows(
    named: NamedTask, measure: Measure, tallies: dict[str, Tally], concerns: Concerns
) -> list[tuple[Row, int, np.ndarray | None]]:
    """Return each row of a measure, with its number of failures and its deviations by group, if it has any."""
    task, tally = named.task, tallies.get(named.task.key)
    if not isinstance(measure, Tallied) or tally is None:
        return [(row, 0, None) for row in measure.rows(NO_TALLY, task)]
    deviations: np.ndarray | None
    key, group_key = task.measure_keys[task.position(measure)], task.group_keys[task.position(measure)]
    if isinstance(measure, SizeAdjustedPower):
        own, null = (_groups(one, measure.label, tallies) for one in (task, named.nulls[measure.label]))
        rows, deviations, notices = measure.against(own, null, task)
        for notice in notices:
            concerns.note(notice, str(named))
    else:
        rows = measure.rows(tally.arrays[key], task)
        deviations = measure.deviations(each_group(tally.arrays[group_key]), rows, task) if group_key else None
    lost: dict[tuple, int] = {}
    for horizon, by_term in zip(task.horizons, tally.lost_origins.get(key, []), strict=False):
        lost |= {(horizon, *label): count for label, count in zip(measure.terms(task), by_term, strict=True)}
        lost[horizon, "all"] = max(by_term)  # A measure may report other rows than its terms, as the mode does.
    found = []
    for i, row in enumerate(rows):
        lost_origins = lost.get(row[:3], lost.get((row.horizon, "all"), 0))
        failures = max(tally.stop - tally.discarded - row.replications, lost_origins)
        if measure.is_shown(row, task):
            found.append((row, failures, None if deviations is None else deviations[i]))
    return found


@dataclass
class Summary:
    """This collects the rows, the failures and the warnings of a study."""

    rows: list[Result] = field(default_factory=list)
    realized: list[Result] = field(default_factory=list)  # These are the same rows, as realized scoring gives them.
    failures: list[dict[str, Any]] = field(default_factory=list)
    concerns: Concerns = field(default_factory=Concerns)

    def add(self, named: NamedTask, tallies: dict[str, Tally], study: Study) -> None:
        task, tally = named.task, tallies.get(named.task.key)
        attributes = task.dgp.attributes | (task.method.attributes if task.method else {})
        place = {column: named.coordinates.get(column) for column in dimensions(list(study.factors))}
        dominated, left_out = [], False
        for measure in task.measures:
            label = measure.label.removesuffix(REALIZED)
            results, reasons = [], []
            for row, failures, deviations in _rows(named, measure, tallies, self.concerns):
                value = finite_or_null(row.value)
                mcse = finite_or_null(row.mcse) if value is not None and row.replications != 1 else None
                own = place | {"horizon": row.horizon, "measure": label, "term": row.term, "at": row.at}
                results.append(Result(own, value, mcse, row.replications, failures, attributes, deviations))
                if value is None and row.why and (row.replications or measure.closed_form):
                    reasons.append(row.why)
            if label != measure.label:  # This is a copy, with realized scoring, of the measure just before it.
                self.realized[-len(results) :] = results
                continue
            self.rows += results
            self.realized += results
            for reason in reasons:
                self.concerns.note(f"{label} is null, because {reason}", str(named))
            left_out |= not measure.needs.baseline and any(result.failures for result in results)
            if tally and isinstance(measure, Tallied) and tally.stop - tally.discarded > 1:
                sums = tally.arrays[task.measure_keys[task.position(measure)]]
                if measure.is_dominated(sums, task):
                    dominated.append(label)
        if dominated:
            concern = "A few replications can dominate these means, so neither they nor their MCSEs can be trusted"
            self.concerns.note(f"{concern} (quantiles can)", f"{named}: {', '.join(dominated)}")
        if tally:
            self._add_failures(named, place, tally)
            if left_out and not tally.failures:
                self.concerns.note("Some scores were not finite, and were counted as failures", str(named))
            self._add_cautions(named, tally, study.experiment.replications)

    def _add_failures(self, named: NamedTask, place: dict[str, Any], tally: Tally) -> None:
        for reason, (count, examples) in sorted(tally.failures.items()):
            traceback = tally.traceback if reason == "exception" else None
            cause = f"{reason}, {traceback.strip().splitlines()[-1]}" if traceback else reason
            if not named.task.counts_origins:
                what, detail = "replications", f"{tally.stop:,} ({cause}), such as replication {examples[0]}"
            else:
                origins = ", ".join(map(str, examples)) + (", …" if count > len(examples) else "")
                what, detail = "origins", f"{named.task.origins:,} ({cause}), at t = {origins}"
                examples = [0]
            self.failures.append(place | {"reason": reason, "count": count, "replay": examples, "traceback": traceback})
            concern = f"Some {what} failed and were left out (see failures.parquet, and `mcsim replay`)"
            self.concerns.note(concern, f"{named}: {count:,} of {detail}")

    def _add_cautions(self, named: NamedTask, tally: Tally, goal: int | Precision) -> None:
        task = named.task
        if task.method is None and tally.discarded == tally.stop:
            self.concerns.note("No replication was kept, so the results are null", f"{named}: 0 of {tally.stop:,}")
        for notice in tally.notices:
            self.concerns.note(notice, str(named))
        if task.dgp.traits.rarest_event < 1 and (expected := tally.stop * task.dgp.traits.rarest_event) < 10:
            concern = "Outliers are too rare for this many replications, so the MCSEs are likely to be too small"
            self.concerns.note(concern, f"{named}: {expected:.2g} expected at the origin")
        if isinstance(goal, Precision) and (error := relative_mcse(task, tally, goal)) > goal.precision:
            concern = "The precision was not reached within `max` replications"
            self.concerns.note(concern, f"{named}: the relative MCSE is {error:.2g}")


def summarise(study: Study, tallies: dict[str, Tally]) -> Summary:
    summary = Summary()
    with np.errstate(all="ignore"):  # What is undefined becomes null.
        for named in study.named_tasks:
            summary.add(named, tallies, study)
    return summary
