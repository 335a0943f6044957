"""Select and label the rows of a summary."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Any

from mcsim.base.text import scalar

Result = dict[str, Any]
Where = dict[str, list[Any]]

_SHORT = {"horizon": "h", "sample_size": "T"}
SOURCE = "figure from"  # tells a paper's figures from ours, in a table that has both
_NAMES = ("dgp", "estimator", "measure", "term", SOURCE)


def dimensions(factors: list[str]) -> list[str]:
    """The columns that say what a result is."""
    return ["dgp", *factors, "sample_size", "estimator", "horizon", "measure", "term", "at"]


def finite_or_null(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def text_of(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.12g}"
    return "" if value is None else str(value).lower() if isinstance(value, bool) else str(value)


def label_of(names: Iterable[str], values: Iterable[Any]) -> str:
    """Such as `ima, theta=-0.5, T=50`."""
    return ", ".join(
        value if name in _NAMES else f"{_SHORT.get(name, name)}={text_of(value)}"
        for name, value in zip(names, values, strict=True)
        if value is not None
    )


def wanted(values: Iterable[Any]) -> set[Any]:
    """Each value both as text and as what the text spells, since a selection cannot know a column's type."""
    found: set[Any] = set()
    for value in values:
        if isinstance(value, list | dict):
            value = str(value).replace("'", "")
        found |= {value, scalar(value)} if isinstance(value, str) else {value, text_of(value)}
    return found


def varying(rows: list[Result], names: Iterable[str]) -> list[str]:
    return [name for name in names if len({row[name] for row in rows}) > 1]


def ranking(rows: list[Result], names: list[str], where: Where) -> Callable[[tuple], tuple]:
    """A sort key for tuples of values: numbers ascend, and names keep the selection's order, else the spec's."""
    ranks = []
    for name in names:
        values = list(dict.fromkeys(row[name] for row in rows if row[name] is not None))
        if not any(isinstance(value, str | bool) for value in values):
            values.sort()
        elif asked := [text_of(value) for value in where.get(name, [])]:
            values.sort(key=lambda value: asked.index(text_of(value)) if text_of(value) in asked else len(asked))
        ranks.append({value: i for i, value in enumerate([None, *values])})
    return lambda values: tuple(rank[value] for rank, value in zip(ranks, values, strict=True))


class Rows:
    """A null is taken to hold for every value: a result that does not use a factor applies at all its levels."""

    def __init__(self, rows: list[Result], names: list[str]) -> None:
        self.all, self.dimensions = list(rows), names
        self._indexes: dict[str, dict[Any, set[int]]] = {}

    def extend(self, rows: list[Result]) -> None:
        self.all += rows
        self._indexes.clear()

    def _index(self, name: str) -> dict[Any, set[int]]:
        if name not in self._indexes:
            self._indexes[name] = defaultdict(set)
            for i, row in enumerate(self.all):
                self._indexes[name][row[name]].add(i)
        return self._indexes[name]

    def select(self, where: Where) -> list[Result]:
        found: set[int] | None = None
        groups = [
            [self._index(name).get(value, set()) for value in wanted(values) | {None}] for name, values in where.items()
        ]
        for sets in sorted(groups, key=lambda sets: sum(map(len, sets))):
            found = set().union(*(sets if found is None else (found & some for some in sets)))
        return list(self.all) if found is None else [self.all[i] for i in sorted(found)]

    def closest(self, where: Where) -> list[Result]:
        """Of the selected rows, those that match by the fewest nulls."""
        rows = self.select(where)
        nulls = [sum(row[name] is None for name in where) for row in rows]
        fewest = min(nulls, default=0)
        return [row for row, count in zip(rows, nulls, strict=True) if count == fewest]
