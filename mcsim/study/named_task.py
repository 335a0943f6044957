"""Attach to a task the names under which it appears in the results."""

from dataclasses import dataclass, field
from typing import Any

from mcsim.measures.task import Task

REALIZED = "\0realized"  # This ends the name of a measure's copy with realized scoring. No user's name can end so.


@dataclass(frozen=True)
class NamedTask:
    """This is a task with the names and factor levels that label its rows. Equal tasks may have different names."""

    names: dict[str, str]  # These name its process, and its series, estimator or statistic if it has them.
    factors: dict[str, Any]
    task: Task
    nulls: dict[str, Task] = field(default_factory=dict)  # For a measure's label, this is the task under the null.

    @property
    def dgp(self) -> str:
        return self.names["dgp"]

    @property
    def estimator(self) -> str | None:
        return self.names.get("estimator")

    @property
    def coordinates(self) -> dict[str, Any]:
        """Return the task's values in the result columns that identify a condition."""
        return {"estimator": None, **self.names, **self.factors, "sample_size": self.task.size}

    def __str__(self) -> str:
        factors = [f"{name} = {value}" for name, value in self.factors.items()]
        _, *others = self.names.values()
        return ", ".join([self.dgp, *factors, f"T = {self.task.size}", *others])
