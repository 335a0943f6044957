"""Hold the levels of a spec's factors, combine them, and label them in the results."""

import json
import math
from itertools import product
from typing import Any

from mcsim.study.experiment import Experiment
from mcsim.study.source import Source

# A factor cannot have the name of another column of the summary, the failures or the per-replication records.
RESERVED = {
    *("dgp", "sample_size", "estimator", "horizon", "measure", "term", "at", "value", "mcse", "replications"),
    *("failures", "attributes", "reason", "count", "replay", "traceback"),
    *("replication", "origin", "predicted", "actual", "error", "fitted_order", "status"),
}
SIZE = "sample_size"  # This is not a factor in the results, but `$sample_size` is allowed wherever a factor is.

Levels = dict[str, int]  # This maps some of the factors to the position of a value in their lists.


def column_values(values: list[Any]) -> list[Any]:
    """Return a factor's values as one type: truth values, whole numbers, numbers, or else text."""
    kinds = {type(value) for value in values}
    if kinds <= {int, float} and (float in kinds or max(map(abs, values)) >= 2**63):
        return [float(value) for value in values]
    if kinds in ({int}, {bool}):
        return values
    return [
        value if isinstance(value, str) else json.dumps(value, ensure_ascii=False).replace('"', "") for value in values
    ]


class Factors:
    """These are a spec's factors.

    `values` holds what `$name` stands for at each level, and `columns` holds what the results show for that level.
    """

    def __init__(self, experiment: Experiment, source: Source) -> None:
        self.columns = {name: column_values(levels) for name, levels in experiment.factors.items()}
        self.values: dict[str, list[Any]] = dict(experiment.factors)
        for name, random in experiment.random_factors.items():
            if name in self.values or name in RESERVED:
                raise source.error(("random_factors", name), f"'{name}' is already a factor or a result column")
            self.values[name] = random.levels(experiment.seed, name)
            self.columns[name] = list(range(1, random.count + 1))
        self.values[SIZE] = experiment.sample_sizes
        for name, levels in self.columns.items():
            if name in RESERVED:
                raise source.error(("factors", name), f"'{name}' is a result column; give the factor another name")
            if len(set(levels)) < len(levels):
                raise source.error(("factors", name), "lists a value twice")

    def count(self, names: set[str]) -> int:
        """Return the number of ways to combine the levels of these factors."""
        return math.prod(len(self.values[name]) for name in names)

    def crossings(self, names: set[str], fixed: Levels | None = None) -> list[Levels]:
        """Return every way to extend `fixed` by levels of the named factors."""
        fixed = fixed or {}
        free = {name: range(len(values)) for name, values in self.values.items() if name in names and name not in fixed}
        return [fixed | dict(zip(free, chosen, strict=True)) for chosen in product(*free.values())]

    def named_by(self, reference: str) -> str | None:
        """Return the factor that a reference such as `theta` or `case.rho` names, or None."""
        return next((name for name in (reference, reference.partition(".")[0]) if name in self.values), None)

    def value(self, reference: str, levels: Levels) -> Any:
        """Return what a reference stands for. Raise `KeyError` if the level has no such entry."""
        name = self.named_by(reference)
        assert name, "checked by the caller"
        value = self.values[name][levels[name]]
        for key in reference.removeprefix(name).split(".")[1:]:
            value = (value if isinstance(value, dict) else {})[key]
        return value

    def labels(self, levels: Levels) -> dict[str, Any]:
        """Return what the result columns show for these levels."""
        return {name: column[levels[name]] for name, column in self.columns.items() if name in levels}

    def labels_and_size(self, levels: Levels) -> dict[str, Any]:
        """Return the labels of these levels, together with the sample size if one has been chosen."""
        return self.labels(levels) | ({SIZE: self.value(SIZE, levels)} if SIZE in levels else {})
