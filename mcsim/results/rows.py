"""Define the type of one result, and the ways to select, order and name results."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self, TypeVar

import numpy as np

from mcsim.base.text import scalar

Item = TypeVar("Item")
Where = dict[str, list[Any]]  # This gives the values to keep in each result column.

# This column tells published values from ours in a table that has both. Stored tables hold it under this name.
SOURCE = "figure from"
_SYMBOLS = {"horizon": "h", "sample_size": "T"}
_NAME_COLUMNS = ("dgp", "estimator", "measure", "term", SOURCE)


@dataclass(frozen=True)
class AsPrinted:
    """This holds a published value and its standard error as text, with the digits that the paper printed."""

    value: str
    error: str  # This is empty if the paper printed none.
    matches: bool  # This says whether our value matches it.


@dataclass(slots=True, eq=False)
class Result:
    """A result is one number of a study, with its Monte Carlo standard error."""

    # The place gives the value of each result column that says what the number is, such as `dgp`.
    place: dict[str, Any]
    value: float | None = None
    mcse: float | None = None
    replications: int = 0
    failures: int = 0
    # These are the attributes of its process and its method.
    attributes: Mapping[str, Any] = field(default_factory=dict)
    # This array (group,) holds what each group of replications adds to the value's error.
    deviations: np.ndarray | None = None
    # Only a table sets the remaining fields.
    printed: AsPrinted | None = None  # This is None for our own results.
    standard_error: "Result | None" = None  # This is the regression standard error of a surface's coefficient.
    is_best: bool | None = None  # This is None if the result is compared with no other method.

    def as_record(self) -> dict[str, Any]:
        """Return the row that the summary holds for this result."""
        counts = {"replications": self.replications, "failures": self.failures}
        return self.place | {"value": self.value, "mcse": self.mcse} | counts

    def __getitem__(self, column: str) -> Any:
        """Read any column of the summary by its name."""
        return self.place[column] if column in self.place else self.as_record()[column]

    def key(self, columns: Iterable[str]) -> tuple[Any, ...]:
        """Return the result's values in these result columns."""
        return tuple(map(self.place.__getitem__, columns))

    def moved(self, changes: Mapping[str, Any]) -> Self:
        """Return a copy that has other values in some result columns."""
        return replace(self, place={**self.place, **changes})


def dimensions(factors: list[str]) -> list[str]:
    """Return the result columns that say what a result is."""
    return ["dgp", *factors, "sample_size", "estimator", "horizon", "measure", "term", "at"]


def finite_or_null(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def text_of(value: Any) -> str:
    """Write a value of a result column as a spec would. A null gives no text."""
    if isinstance(value, float):
        return f"{value:.12g}"
    return "" if value is None else str(value).lower() if isinstance(value, bool) else str(value)


def label_of(names: Iterable[str], values: Iterable[Any]) -> str:
    """Name a place as stored tables and warnings do, such as `ima, theta=-0.5, T=50`."""
    return ", ".join(
        value if name in _NAME_COLUMNS else f"{_SYMBOLS.get(name, name)}={text_of(value)}"
        for name, value in zip(names, values, strict=True)
        if value is not None
    )


def wanted(values: Iterable[Any]) -> set[Any]:
    """Return each value both as text and as the value that the text stands for, since a column may hold either."""
    found: set[Any] = set()
    for value in values:
        if isinstance(value, list | dict):
            value = str(value).replace("'", "")
        found |= {value, scalar(value)} if isinstance(value, str) else {value, text_of(value)}
    return found


def group_by(items: Iterable[Item], key: Callable[[Item], Any]) -> dict[Any, list[Item]]:
    """Collect the items that have the same key. The groups, and the items in each, keep their order."""
    groups: dict[Any, list[Item]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return groups


def varying(rows: list[Result], names: Iterable[str]) -> list[str]:
    """Return those of the named columns in which the rows differ."""
    return [name for name in names if any(row.place[name] != rows[0].place[name] for row in rows)]


def ordered_keys(keys: Iterable[tuple], names: list[str], where: Where) -> list[tuple]:
    """Return the distinct keys in the order for showing them. A key holds a value for each of the named columns.

    A null comes first, and numbers ascend. Names keep the order of `where`, or else the order in which they come.
    """
    keys = list(dict.fromkeys(keys))
    ranks = []
    for i, name in enumerate(names):
        values = [value for value in dict.fromkeys(key[i] for key in keys) if value is not None]
        if not any(isinstance(value, str | bool) for value in values):
            values.sort()
        elif asked := [text_of(value) for value in where.get(name, [])]:
            values.sort(key=lambda value: asked.index(text_of(value)) if text_of(value) in asked else len(asked))
        ranks.append({value: rank for rank, value in enumerate([None, *values])})
    return sorted(keys, key=lambda key: [rank_of[value] for rank_of, value in zip(ranks, key, strict=True)])


class Rows:
    """This holds results, and finds them by their places.

    A null matches every value, because a result that does not use a factor applies at all its levels.
    """

    def __init__(self, rows: list[Result], names: list[str]) -> None:
        self.all, self.dimensions = list(rows), names
        self._indexes: dict[str, dict[Any, set[int]]] = {}

    def extend(self, rows: list[Result]) -> None:
        self.all += rows
        self._indexes.clear()

    def _index(self, name: str) -> dict[Any, set[int]]:
        """Return the positions of the rows that have each value of a column."""
        if name not in self._indexes:
            self._indexes[name] = defaultdict(set)
            for i, row in enumerate(self.all):
                self._indexes[name][row.place[name]].add(i)
        return self._indexes[name]

    def select(self, where: Where) -> list[Result]:
        """Return the rows that have a null or one of the listed values in each column of `where`, in their order."""
        found: set[int] | None = None
        groups = [
            [self._index(name).get(value, set()) for value in wanted(values) | {None}] for name, values in where.items()
        ]
        for sets in sorted(groups, key=lambda sets: sum(map(len, sets))):
            found = set().union(*(sets if found is None else (found & some for some in sets)))
        return list(self.all) if found is None else [self.all[i] for i in sorted(found)]

    def closest(self, where: Where) -> list[Result]:
        """Return the selected rows that match most exactly, which are those with the fewest nulls in these columns."""
        rows = self.select(where)
        nulls = [sum(row[name] is None for name in where) for row in rows]
        fewest = min(nulls, default=0)
        return [row for row, count in zip(rows, nulls, strict=True) if count == fewest]
