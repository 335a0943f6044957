"""Factors: where `$name` is used, and what its values look like in the results."""

import json
import math
from collections.abc import Iterator
from typing import Any

from mcsim.base.errors import Keys, suggest
from mcsim.study.source import Source

# The other columns of the summary, the failures and the per-replication records.
RESERVED = {
    *("dgp", "sample_size", "estimator", "horizon", "measure", "term", "at", "value", "mcse", "replications"),
    *("failures", "attributes", "reason", "count", "replay", "traceback"),
    *("replication", "origin", "predicted", "actual", "error", "fitted_order", "status"),
}

Levels = dict[str, int]  # for some of the factors, the position of a value in its list


def leaves(value: Any, keys: Keys) -> Iterator[tuple[Keys, Any]]:
    if isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from leaves(item, (*keys, key))
    else:
        yield keys, value


def column_values(values: list[Any]) -> list[Any]:
    """A factor's values, as one type: truth values, whole numbers, numbers, or else text."""
    kinds = {type(value) for value in values}
    if kinds <= {int, float} and (float in kinds or max(map(abs, values)) >= 2**63):
        return [float(value) for value in values]
    if kinds in ({int}, {bool}):
        return values
    return [
        value if isinstance(value, str) else json.dumps(value, ensure_ascii=False).replace('"', "") for value in values
    ]


class Factors:
    def __init__(self, values: dict[str, list[Any]], source: Source) -> None:
        self.values, self.source = values, source
        self.columns = {name: column_values(levels) for name, levels in values.items()}
        for name, levels in self.columns.items():
            if name in RESERVED:
                raise source.error(("factors", name), f"'{name}' is a result column; give the factor another name")
            if len(set(levels)) < len(levels):
                raise source.error(("factors", name), "lists a value twice")

    def used_by(self, part: Any, keys: Keys) -> set[str]:
        names = set()
        for place, leaf in leaves(part, keys):
            if isinstance(leaf, str) and leaf.startswith("$"):
                if leaf[1:] in self.values:
                    names.add(leaf[1:])
                elif not {"file", "column", "time", "of", "baseline"} & set(place[2:]):
                    raise self.source.error(place, f"no factor is called '{leaf[1:]}'{suggest(leaf[1:], self.values)}")
        return names

    def count(self, names: set[str]) -> int:
        return math.prod(len(self.values[name]) for name in names)

    def crossings(self, names: set[str], fixed: Levels | None = None) -> list[Levels]:
        """Every way to extend `fixed` by levels of the named factors."""
        found = [fixed or {}]
        for name, values in self.values.items():
            if name in names and name not in found[0]:
                found = [levels | {name: i} for levels in found for i in range(len(values))]
        return found

    def filled(self, part: Any, levels: Levels) -> Any:
        if isinstance(part, dict):
            return {key: self.filled(value, levels) for key, value in part.items()}
        if isinstance(part, list):
            return [self.filled(value, levels) for value in part]
        if isinstance(part, str) and part.startswith("$") and part[1:] in levels:
            return self.values[part[1:]][levels[part[1:]]]
        return part

    def labels(self, levels: Levels) -> dict[str, Any]:
        return {name: self.columns[name][levels[name]] for name in self.values if name in levels}
