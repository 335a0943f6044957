"""What is kept of a run of replications, and how such runs add up to the same bits in any order."""

import json
from dataclasses import dataclass, field

import numpy as np

from mcsim.conditions import Condition
from mcsim.measures.base import LEAF

EXAMPLES = 5  # failed replications remembered for each reason


@dataclass
class Tally:
    """One condition's replications `start` … `stop` − 1."""

    start: int
    stop: int
    measures: list[np.ndarray]
    failures: dict[str, tuple[int, list[int]]] = field(default_factory=dict)  # reason -> count, first few
    traceback: str | None = None
    discarded: int = 0

    def then(self, later: "Tally", condition: Condition) -> "Tally":
        failures = dict(self.failures)
        for reason, (count, examples) in later.failures.items():
            before, first = failures.get(reason, (0, []))
            failures[reason] = (before + count, (first + examples)[:EXAMPLES])
        triples = zip(condition.simulated, self.measures, later.measures, strict=True)
        merged = [measure.merge(earlier, more) for measure, earlier, more in triples]
        traceback = self.traceback or later.traceback
        return Tally(self.start, later.stop, merged, failures, traceback, self.discarded + later.discarded)

    def to_bytes(self, condition: Condition) -> bytes:
        return pack(vars(self) | {"measures": condition.measure_keys}, self.measures)

    @classmethod
    def from_bytes(cls, data: bytes, condition: Condition) -> "Tally | None":
        """None unless it has all the condition's measures; it may have more."""
        facts, arrays = unpack(data)
        held = dict(zip(facts.pop("measures"), arrays, strict=True))
        if not held.keys() >= set(condition.measure_keys):
            return None
        return cls(measures=[held[key] for key in condition.measure_keys], **facts)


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

    Nodes hold LEAF × 2ᵏ replications and begin at a multiple of their size; the last leaf may be short.
    """
    size = LEAF
    while start % (2 * size) == 0 and start + 2 * size <= stop and 2 * size <= most:
        size *= 2
    return min(size, stop - start)


class Tree:
    """Sums a condition's tallies as one fixed binary tree, however they were cut and whenever they arrive."""

    def __init__(self, condition: Condition) -> None:
        self.condition = condition
        self.nodes: dict[int, Tally] = {}

    def add(self, tally: Tally) -> None:
        while (size := tally.stop - tally.start) >= LEAF:
            is_left = tally.start % (2 * size) == 0
            sibling = self.nodes.get(tally.stop if is_left else tally.start - size)
            if sibling is None or sibling.stop - sibling.start != size:
                break
            del self.nodes[sibling.start]
            tally = tally.then(sibling, self.condition) if is_left else sibling.then(tally, self.condition)
        self.nodes[tally.start] = tally

    def total(self) -> Tally:
        total, *earlier = (self.nodes[start] for start in sorted(self.nodes, reverse=True))
        for tally in earlier:
            total = tally.then(total, self.condition)
        return total
