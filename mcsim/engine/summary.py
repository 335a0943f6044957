"""From finished tallies to result rows, failure reports and warnings."""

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
from mcsim.results.rows import finite_or_null
from mcsim.study.experiment import Precision
from mcsim.study.named_task import REALIZED, NamedTask
from mcsim.study.study import Study

NO_TALLY = np.empty(0)


def _numbers(row: Row, failures: int) -> dict[str, Any]:
    value = finite_or_null(row.value)
    mcse = finite_or_null(row.mcse) if value is not None and row.replications != 1 else None
    return row._asdict() | {"value": value, "mcse": mcse, "failures": failures}


def _groups(task: Task, label: str, tallies: dict[str, Tally]) -> np.ndarray:
    key = next(key for one, key in zip(task.simulated, task.group_keys, strict=True) if one.label == label)
    return each_group(tallies[task.key].arrays[str(key)])


def _rows(named: NamedTask, measure: Measure, tallies: dict[str, Tally], concerns: Concerns) -> list[dict[str, Any]]:
    task, tally = named.task, tallies.get(named.task.key)
    if not isinstance(measure, Tallied) or tally is None:
        return [_numbers(row, 0) for row in measure.rows(NO_TALLY, task)]
    key, group_key = task.measure_keys[task.position(measure)], task.group_keys[task.position(measure)]
    if isinstance(measure, SizeAdjustedPower):
        own, null = (_groups(one, measure.label, tallies) for one in (task, named.nulls[measure.label]))
        rows, deviations, notices = measure.against(own, null, task)
        for notice in notices:
            concerns.note(notice, str(named))
    else:
        rows = measure.rows(tally.arrays[key], task)
        if group_key:
            deviations = measure.deviations(each_group(tally.arrays[group_key]), rows, task)
    lost: dict[tuple, int] = {}
    for horizon, by_term in zip(task.horizons, tally.lost_origins.get(key, []), strict=False):
        lost |= {(horizon, *label): count for label, count in zip(measure.terms(task), by_term, strict=True)}
        lost[horizon, "all"] = max(by_term)  # A measure may report other rows than its terms, as the mode does.
    tried = tally.stop - tally.discarded
    lost_origins = [lost.get(row[:3], lost.get((row.horizon, "all"), 0)) for row in rows]
    results = [_numbers(row, max(tried - row.replications, own)) for row, own in zip(rows, lost_origins, strict=True)]
    if group_key:
        results = [result | {"deviations": own} for result, own in zip(results, deviations, strict=True)]
    return [result for result, row in zip(results, rows, strict=True) if measure.is_shown(row, task)]


@dataclass
class Summary:
    rows: list[dict[str, Any]] = field(default_factory=list)
    realized: list[dict[str, Any]] = field(default_factory=list)  # the same rows, had scoring been realized
    failures: list[dict[str, Any]] = field(default_factory=list)
    concerns: Concerns = field(default_factory=Concerns)

    def add(self, named: NamedTask, tallies: dict[str, Tally], study: Study) -> None:
        task, tally = named.task, tallies.get(named.task.key)
        attributes = task.dgp.attributes | (task.method.attributes if task.method else {})
        place = dict.fromkeys(study.factors) | named.coordinates
        dominated, left_out = [], False
        for measure in task.measures:
            label = measure.label.removesuffix(REALIZED)
            own_rows = _rows(named, measure, tallies, self.concerns)
            rows = [place | row | {"measure": label, "attributes": attributes} for row in own_rows]
            if label != measure.label:  # the twin of the measure just before it
                self.realized[-len(rows) :] = rows
                continue
            self.rows += rows
            self.realized += rows
            for row in rows:
                if row["value"] is None and row["why"] and (row["replications"] or measure.closed_form):
                    self.concerns.note(f"{label} is null, because {row['why']}", str(named))
            left_out |= not measure.needs.baseline and any(row["failures"] for row in rows)
            if tally and isinstance(measure, Tallied) and tally.stop - tally.discarded > 1:
                own = tally.arrays[task.measure_keys[task.position(measure)]]
                if measure.is_dominated(own, task):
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
    with np.errstate(all="ignore"):  # what is undefined becomes null
        for named in study.named_tasks:
            summary.add(named, tallies, study)
    return summary
