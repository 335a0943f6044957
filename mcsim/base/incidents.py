"""What went wrong, or is worth a warning, in a user's code on one block of replications."""

from dataclasses import dataclass, field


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


NO_INCIDENTS = Incidents()
