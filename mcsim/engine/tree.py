"""Add up runs of replications to the same bits, however they were cut and in whatever order they come."""

from mcsim.measures.base import LEAF
from mcsim.measures.tally import Tally
from mcsim.measures.task import Task


def node_size(start: int, stop: int, most: float) -> int:
    """Return the size of the longest node that begins at `start`, ends by `stop`, and has at most `most` replications.

    Nodes hold LEAF × 2ᵏ replications and begin at a multiple of their size. If none fits, return a part of a leaf.
    """
    if start % LEAF or most < LEAF:
        return int(max(min(most, LEAF - start % LEAF, stop - start), 1))
    size = LEAF
    while start % (2 * size) == 0 and start + 2 * size <= stop and 2 * size <= most:
        size *= 2
    return min(size, stop - start)


class Tree:
    """This sums a task's tallies as one fixed binary tree, however they were cut and whenever they arrive."""

    def __init__(self, task: Task) -> None:
        self.task = task
        self.nodes: dict[int, Tally] = {}

    def _joined(self, part: Tally) -> Tally:
        """Join a part of a group of 100 replications to the parts on either side of it."""
        if part.stop % LEAF and part.stop in self.nodes:
            part = part.merged(self.nodes.pop(part.stop), self.task)
        for start in range(part.start - part.start % LEAF, part.start):
            if start in self.nodes and self.nodes[start].stop == part.start:
                part = self.nodes.pop(start).merged(part, self.task)
                break
        return part.summed(self.task) if part.stop - part.start == LEAF else part

    def add(self, tally: Tally) -> None:
        if tally.is_raw:
            tally = self._joined(tally)
        while (size := tally.stop - tally.start) >= LEAF:
            is_left = tally.start % (2 * size) == 0
            sibling = self.nodes.get(tally.stop if is_left else tally.start - size)
            if sibling is None or sibling.stop - sibling.start != size:
                break
            del self.nodes[sibling.start]
            tally = tally.merged(sibling, self.task) if is_left else sibling.merged(tally, self.task)
        self.nodes[tally.start] = tally

    def only_node(self) -> Tally:
        (node,) = self.nodes.values()
        return node

    def total(self) -> Tally:
        total, *earlier = (self.nodes[start].summed(self.task) for start in sorted(self.nodes, reverse=True))
        for tally in earlier:
            total = tally.merged(total, self.task)
        return total
