"""Record the errors and warnings that a user's code gives on one block of replications."""

from dataclasses import dataclass, field, replace
from typing import Any


@dataclass(frozen=True)
class Incidents:
    """Incidents are the errors and warnings of one block. `|` joins two, and keeps the earlier traceback."""

    # The key is a column of the block. The text is empty if the result was only not finite.
    tracebacks: dict[int, str] = field(default_factory=dict)
    notices: frozenset[str] = frozenset()
    may_pass: bool = False  # It is true if a failure may not happen again, as when a package is missing.

    def __or__(self, later: "Incidents") -> "Incidents":
        if later is NO_INCIDENTS:
            return self
        tracebacks = later.tracebacks | self.tracebacks
        return Incidents(tracebacks, self.notices | later.notices, self.may_pass or later.may_pass)

    def except_in(self, columns: Any) -> "Incidents":
        """Drop the tracebacks of those replications for which the Boolean array `columns` (replication) is true."""
        return replace(self, tracebacks={at: text for at, text in self.tracebacks.items() if not columns[at]})


NO_INCIDENTS = Incidents()

python_seconds: dict[str, float] = {}  # Each plain Python plug-in has run this long since the last chunk ended.


def take_python_seconds() -> dict[str, float]:
    """Return the time that each plain Python plug-in has used, and start counting again."""
    return {name: python_seconds.pop(name, 0.0) for name in list(python_seconds)}
