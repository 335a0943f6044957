"""What went wrong, or is worth a warning, in a user's code on one block of replications."""

from dataclasses import dataclass, field, replace
from typing import Any


@dataclass(frozen=True)
class Incidents:
    tracebacks: dict[int, str] = field(default_factory=dict)  # by column; empty for a result that is not finite
    notices: frozenset[str] = frozenset()
    may_pass: bool = False  # a failure may be the machine's, such as a missing package, and not the replication's

    def __or__(self, later: "Incidents") -> "Incidents":
        if later is NO_INCIDENTS:
            return self
        tracebacks = later.tracebacks | self.tracebacks
        return Incidents(tracebacks, self.notices | later.notices, self.may_pass or later.may_pass)

    def except_in(self, columns: Any) -> "Incidents":
        """Drop the tracebacks of the replications at which a truth value in `columns` is true."""
        return replace(self, tracebacks={at: text for at, text in self.tracebacks.items() if not columns[at]})


NO_INCIDENTS = Incidents()

python_seconds: dict[str, float] = {}  # Each plain Python plug-in has run this long since the last chunk ended.


def take_python_seconds() -> dict[str, float]:
    return {name: python_seconds.pop(name, 0.0) for name in list(python_seconds)}
