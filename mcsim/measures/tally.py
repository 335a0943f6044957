"""Define the tally, which is what is kept of a run of replications."""

import json
from dataclasses import dataclass, field, replace

import numpy as np

from mcsim.base.incidents import NO_INCIDENTS
from mcsim.evaluation.failures import BEYOND_THE_DATA, DISCARDED, EXCEPTION, NOT_FINITE, REASONS
from mcsim.evaluation.outcome import Outcome
from mcsim.measures.base import LEAF, Columns, Tallied
from mcsim.measures.groups import tally_by_group
from mcsim.measures.task import Task

EXAMPLES = 5  # This many failed replications are remembered for each reason.


@dataclass(frozen=True)
class Tally:
    """This holds one task's replications `start` … `stop` − 1.

    Scores are summed in fixed groups of 100, so that rounding does not depend on the chunks. An incomplete group
    is raw: it keeps its scores themselves.
    """

    start: int
    stop: int
    arrays: dict[str, np.ndarray]  # Their keys are the task's `measure_keys` and `group_keys`.
    is_raw: bool
    # Each reason has its count and its first few replications.
    failures: dict[str, tuple[int, list[int]]] = field(default_factory=dict)
    # Each measure has a count for each horizon and term.
    lost_origins: dict[str, list[list[int]]] = field(default_factory=dict)
    traceback: str | None = None
    discarded: int = 0
    notices: list[str] = field(default_factory=list)
    machines: list[str] = field(default_factory=list)  # These machines computed it.
    is_reusable: bool = True  # It is false if a failure may be due to the machine and not to the replication.

    def merged(self, later: "Tally", task: Task) -> "Tally":
        failures = dict(self.failures)
        for reason, (count, examples) in later.failures.items():
            before, first = failures.get(reason, (0, []))
            failures[reason] = (before + count, (first + examples)[:EXAMPLES])
        if self.is_raw:
            arrays = {key: np.concatenate([self.arrays[key], later.arrays[key]], -1) for key in task.measure_keys}
        else:
            arrays = {key: one.merge(self.arrays[key], later.arrays[key]) for key, one in _summed(task).items()}
        return Tally(
            self.start,
            later.stop,
            arrays,
            self.is_raw,
            failures,
            {},  # A real series has one replication, which joins no other.
            self.traceback or later.traceback,
            self.discarded + later.discarded,
            sorted({*self.notices, *later.notices}),
            sorted({*self.machines, *later.machines}),
            self.is_reusable and later.is_reusable,
        )

    def summed(self, task: Task) -> "Tally":
        if not self.is_raw:
            return self
        arrays: dict[str, np.ndarray] = {}
        for position, key in enumerate(task.measure_keys):
            arrays |= _sums(task, position, list(self.arrays[key]), self.stop - self.start)
        return replace(self, arrays=arrays, is_raw=False)

    def to_bytes(self) -> bytes:
        return pack(vars(self) | {"arrays": list(self.arrays)}, list(self.arrays.values()))

    @classmethod
    def from_bytes(cls, data: bytes, task: Task) -> "Tally | None":
        """Return None unless the stored tally has all that the task needs. It may have more."""
        facts, arrays = unpack(data)
        held = dict(zip(facts.pop("arrays"), arrays, strict=True))
        needed = task.measure_keys if facts["is_raw"] else list(_summed(task))
        if not held.keys() >= set(needed):
            return None
        return cls(arrays={key: held[key] for key in needed}, **facts)


def _summed(task: Task) -> dict[str, Tallied]:
    """Return the measure behind each array of a tally that is not raw."""
    pairs = zip(task.measure_keys + task.group_keys, 2 * task.simulated, strict=True)
    return {key: measure for key, measure in pairs if key}


def _sums(task: Task, position: int, columns: Columns, count: int) -> dict[str, np.ndarray]:
    """Return the arrays of one simulated measure, from its scores."""
    measure = task.simulated[position]
    arrays = {task.measure_keys[position]: measure.tally(columns, count)}
    if group_key := task.group_keys[position]:
        arrays[group_key] = tally_by_group(measure, columns, count)
    return arrays


def _failures(codes: np.ndarray, first: int) -> dict[str, tuple[int, list[int]]]:
    """Count the codes of replications, or of a real series' origins, which are numbered from `first`."""
    failed = {reason: first + np.flatnonzero(codes == code) for code, reason in REASONS.items()}
    return {reason: (len(numbers), numbers[:EXAMPLES].tolist()) for reason, numbers in failed.items() if len(numbers)}


def _failed_origins(outcome: Outcome) -> np.ndarray:
    """Return a real series' failure codes, as (origin, horizon)."""
    if outcome.status is None:
        return np.zeros((outcome.condition.origins, len(outcome.condition.horizons)), int)
    return np.where(outcome.status[..., 0] == BEYOND_THE_DATA, 0, outcome.status[..., 0])


def _lost_origins(task: Task, outcome: Outcome) -> dict[str, list[list[int]]]:
    """Count a real series' origins that failed or have no score, for each measure's horizons and terms."""
    lost = {}
    for measure, key in zip(task.simulated, task.measure_keys, strict=True):
        failed = _failed_origins(outcome) + (_failed_origins(outcome.baseline) if measure.needs.baseline else 0)
        by_term = np.repeat(failed[:, :, None], len(measure.terms(task)), axis=2)
        if (unscorable := measure.unscorable(outcome)) is not None:
            has_value = ~np.isnan(outcome.actuals[..., :1])
            by_term = by_term + (unscorable[..., 0].reshape(*failed.shape, -1) & has_value)
        lost[key] = np.count_nonzero(by_term, axis=0).tolist()
    return lost


def tally_of(task: Task, outcome: Outcome) -> Tally:
    """Score one block with all the task's measures, and count its failures."""
    first, count = outcome.draws.streams.first, outcome.draws.streams.count
    is_raw, of_measures = count < LEAF, NO_INCIDENTS
    arrays: dict[str, np.ndarray] = {}
    for position, measure in enumerate(task.simulated):
        columns, incidents = measure.scored(outcome)
        of_measures |= incidents
        if is_raw:
            arrays[task.measure_keys[position]] = np.array(columns)[..., :count].copy()
        else:
            arrays |= _sums(task, position, columns, count)

    incidents = outcome.incidents | of_measures
    if task.dgp.is_random and outcome.status is None and incidents == NO_INCIDENTS:
        return Tally(first, first + count, arrays, is_raw)
    if not task.counts_origins:
        codes = np.zeros(count, int) if outcome.status is None else outcome.status[0].max(axis=0)[:count]
    else:
        codes = _failed_origins(outcome).max(axis=1)
    for column, traceback in of_measures.tracebacks.items():
        if not codes[column]:
            codes[column] = EXCEPTION if traceback else NOT_FINITE
    return Tally(
        first,
        first + count,
        arrays,
        is_raw,
        failures=_failures(codes, task.size if task.counts_origins else first),
        lost_origins=_lost_origins(task, outcome) if task.counts_origins else {},
        traceback=next((text for _, text in sorted(incidents.tracebacks.items()) if text), None),
        discarded=int((codes == DISCARDED).sum()),
        notices=sorted(incidents.notices),
        is_reusable=not incidents.may_pass,
    )


def pack(facts: dict, arrays: list[np.ndarray]) -> bytes:
    """Return a line of JSON, and then the arrays' bytes. Unlike a pickle, reading it runs nothing."""
    header = json.dumps([facts, [(array.dtype.str, array.shape) for array in arrays]])
    return b"".join([header.encode(), b"\n", *(array.tobytes() for array in arrays)])


def unpack(data: bytes) -> tuple[dict, list[np.ndarray]]:
    """Return the facts and the arrays that `pack` was given."""
    offset = data.index(b"\n") + 1
    facts, layouts = json.loads(data[:offset])
    arrays = []
    for kind, shape in layouts:
        arrays.append(np.frombuffer(data, kind, np.prod(shape, dtype=int), offset).reshape(shape).copy())
        offset += arrays[-1].nbytes
    return facts, arrays
