"""What is kept of a run of replications, and how such runs add up to the same bits in any order."""

import json
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from mcsim.conditions import Condition
from mcsim.measures.base import LEAF, Columns, Measure
from mcsim.measures.groups import tally_by_group

EXAMPLES = 5  # failed replications remembered for each reason


@dataclass(frozen=True)
class Tally:
    """One condition's replications `start` … `stop` − 1.

    Less than a leaf cannot be summed yet without moving bits, so it is raw: it holds the scores themselves.
    """

    start: int
    stop: int
    arrays: dict[str, np.ndarray]  # by the condition's `measure_keys` and `group_keys`
    is_raw: bool
    failures: dict[str, tuple[int, list[int]]] = field(default_factory=dict)  # reason -> count, first few
    traceback: str | None = None
    discarded: int = 0
    notices: list[str] = field(default_factory=list)
    machines: list[str] = field(default_factory=list)  # where it was computed
    is_reusable: bool = True  # False if a failure may be the machine's and not the replication's

    def then(self, later: "Tally", condition: Condition) -> "Tally":
        failures = dict(self.failures)
        for reason, (count, examples) in later.failures.items():
            before, first = failures.get(reason, (0, []))
            failures[reason] = (before + count, (first + examples)[:EXAMPLES])
        if self.is_raw:
            arrays = {key: np.concatenate([self.arrays[key], later.arrays[key]], -1) for key in condition.measure_keys}
        else:
            arrays = {key: one.merge(self.arrays[key], later.arrays[key]) for key, one in _summed(condition).items()}
        return Tally(
            self.start,
            later.stop,
            arrays,
            self.is_raw,
            failures,
            self.traceback or later.traceback,
            self.discarded + later.discarded,
            sorted({*self.notices, *later.notices}),
            sorted({*self.machines, *later.machines}),
            self.is_reusable and later.is_reusable,
        )

    def summed(self, condition: Condition) -> "Tally":
        if not self.is_raw:
            return self
        columns = [list(self.arrays[key]) for key in condition.measure_keys]
        return replace(self, arrays=sums(condition, columns, self.stop - self.start), is_raw=False)

    def to_bytes(self) -> bytes:
        return pack(vars(self) | {"arrays": list(self.arrays)}, list(self.arrays.values()))

    @classmethod
    def from_bytes(cls, data: bytes, condition: Condition) -> "Tally | None":
        """None unless it has all that the condition needs; it may have more."""
        facts, arrays = unpack(data)
        held = dict(zip(facts.pop("arrays"), arrays, strict=True))
        needed = condition.measure_keys if facts["is_raw"] else list(_summed(condition))
        if not held.keys() >= set(needed):
            return None
        return cls(arrays={key: held[key] for key in needed}, **facts)


def _summed(condition: Condition) -> dict[str, Measure]:
    """The measure behind each array of a tally that is not raw."""
    pairs = zip(condition.measure_keys + condition.group_keys, 2 * condition.simulated, strict=True)
    return {key: measure for key, measure in pairs if key}


def sums(condition: Condition, columns: Iterable[Columns], count: int) -> dict[str, np.ndarray]:
    """The arrays of a tally, from each measure's scores."""
    arrays = {}
    keys = zip(condition.measure_keys, condition.group_keys, strict=True)
    for measure, scores, (key, group_key) in zip(condition.simulated, columns, keys, strict=True):
        arrays[key] = measure.tally(scores, count)
        if group_key:
            arrays[group_key] = tally_by_group(measure, scores, count)
    return arrays


def pack(facts: dict, arrays: list[np.ndarray]) -> bytes:
    """A line of JSON, then the arrays' bytes. Unlike a pickle, reading it runs nothing."""
    header = json.dumps([facts, [(array.dtype.str, array.shape) for array in arrays]])
    return b"".join([header.encode(), b"\n", *(array.tobytes() for array in arrays)])


def unpack(data: bytes) -> tuple[dict, list[np.ndarray]]:
    offset = data.index(b"\n") + 1
    facts, layouts = json.loads(data[:offset])
    arrays = []
    for kind, shape in layouts:
        arrays.append(np.frombuffer(data, kind, np.prod(shape, dtype=int), offset).reshape(shape).copy())
        offset += arrays[-1].nbytes
    return facts, arrays


def node_size(start: int, stop: int, most: float) -> int:
    """The longest node of the tree that begins at `start`, ends by `stop`, and has at most `most` replications.

    Nodes hold LEAF × 2ᵏ replications and begin at a multiple of their size. Failing one, it is part of a leaf.
    """
    if start % LEAF or most < LEAF:
        return int(max(min(most, LEAF - start % LEAF, stop - start), 1))
    size = LEAF
    while start % (2 * size) == 0 and start + 2 * size <= stop and 2 * size <= most:
        size *= 2
    return min(size, stop - start)


class Tree:
    """Sums a condition's tallies as one fixed binary tree, however they were cut and whenever they arrive."""

    def __init__(self, condition: Condition) -> None:
        self.condition = condition
        self.nodes: dict[int, Tally] = {}

    def _joined(self, part: Tally) -> Tally:
        """Part of a leaf, with the parts on either side of it."""
        if part.stop % LEAF and part.stop in self.nodes:
            part = part.then(self.nodes.pop(part.stop), self.condition)
        for start in range(part.start - part.start % LEAF, part.start):
            if start in self.nodes and self.nodes[start].stop == part.start:
                part = self.nodes.pop(start).then(part, self.condition)
                break
        return part.summed(self.condition) if part.stop - part.start == LEAF else part

    def add(self, tally: Tally) -> None:
        if tally.is_raw:
            tally = self._joined(tally)
        while (size := tally.stop - tally.start) >= LEAF:
            is_left = tally.start % (2 * size) == 0
            sibling = self.nodes.get(tally.stop if is_left else tally.start - size)
            if sibling is None or sibling.stop - sibling.start != size:
                break
            del self.nodes[sibling.start]
            tally = tally.then(sibling, self.condition) if is_left else sibling.then(tally, self.condition)
        self.nodes[tally.start] = tally

    def only_node(self) -> Tally:
        (node,) = self.nodes.values()
        return node

    def total(self) -> Tally:
        total, *earlier = (self.nodes[start].summed(self.condition) for start in sorted(self.nodes, reverse=True))
        for tally in earlier:
            total = tally.then(total, self.condition)
        return total
