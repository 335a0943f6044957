"""Track the places in the grid that `exclude` leaves out, and those at which a part has an error."""

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import Any

from mcsim.base.errors import InputError, suggest
from mcsim.results.rows import wanted
from mcsim.study.experiment import Address
from mcsim.study.factors import Levels
from mcsim.study.parts import Parts

NAMED = ("dgp", "estimator", "statistic")  # These columns hold the names of a section's parts.
MOST_TRIES = 200  # A part that has failed at this many places is not tried again.
MOST_SUGGESTED = 4  # A message suggests at most this many `exclude` rules.


@dataclass(frozen=True)
class Place:
    """A place holds the factor levels and the names of a condition, as far as they have been chosen."""

    levels: Levels = field(default_factory=dict)
    names: dict[str, str] = field(default_factory=dict)

    def named(self, **names: str) -> "Place":
        """Return this place with further names, such as that of an estimator."""
        return Place(self.levels, self.names | names)


class Places:
    """This applies the spec's `exclude` rules, and records where each part has worked or failed."""

    def __init__(self, parts: Parts) -> None:
        self.parts, self.factors = parts, parts.factors
        self._rules = [{key: wanted(values) for key, values in rule.items()} for rule in parts.experiment.exclude]
        self._failed: dict[Address, list[tuple[Place, str]]] = {}
        self._passed: dict[Address, list[Place]] = {}
        self._check_rules()

    def _spellings(self, key: str, place: Place) -> set[Any]:
        """Return the place's value for a key, in every form that a rule may use. The set is empty if there is none."""
        if key in place.names:
            return {place.names[key]}
        with suppress(KeyError):
            if self.factors.named_by(key):
                return wanted([self.factors.value(key, place.levels)]) | {self.factors.labels(place.levels).get(key)}
        return set()

    def _check_rules(self) -> None:
        """Refuse an `exclude` rule that names a factor, a part or a level which the study does not have."""
        for i, rule in enumerate(self.parts.experiment.exclude):
            for key, values in rule.items():
                if key == "series" and key not in self.factors.values:
                    continue  # The names of the series are known only after the processes are built.
                if factor := self.factors.named_by(key):
                    places = [Place(levels) for levels in self.factors.crossings({factor})]
                elif key in NAMED:
                    places = [Place(names={key: name}) for name in getattr(self.parts.experiment, f"{key}s")]
                else:
                    cause = f"'{key}' is not a factor{suggest(key, [*self.factors.values, *NAMED])}"
                    raise self.parts.source.error(("exclude", i, key), cause)
                if not wanted(values) & set().union(*(self._spellings(key, place) for place in places)):
                    raise self.parts.source.error(("exclude", i, key), f"the study has no such {key}")

    def is_excluded(self, place: Place) -> bool:
        """Say whether some rule matches the place in all its keys."""
        return any(all(values & self._spellings(key, place) for key, values in rule.items()) for rule in self._rules)

    def crossed(self, place: Place, factors: set[str]) -> list[Place]:
        """Return the places that extend this one by levels of the factors, except those that are excluded."""
        extended = (Place(levels, place.names) for levels in self.factors.crossings(factors, place.levels))
        return [one for one in extended if not self.is_excluded(one)]

    def has_failed_too_often(self, address: Address) -> bool:
        """Say whether a part has failed at so many places that it is not worth trying again."""
        return len(self._failed.get(address, [])) >= MOST_TRIES

    def was_tried(self, address: Address) -> bool:
        """Say whether a part has been built at any place, with or without an error."""
        return address in self._failed or address in self._passed

    @contextmanager
    def noting_faults(self, address: Address, place: Place) -> Iterator[None]:
        """Catch an input error inside the block, and keep it so that all errors are reported together."""
        try:
            with self.parts.blamed(address, place.levels):
                yield
        except InputError as error:
            self._failed.setdefault(address, []).append((place, str(error)))
        else:
            self._passed.setdefault(address, []).append(place)

    def _coordinates(self, place: Place) -> dict[str, Any]:
        """Return the place as an `exclude` rule would name it."""
        return place.names | self.factors.labels_and_size(place.levels)

    def _shortest_rule(self, place: Place, passed: list[dict[str, Any]], own: str) -> dict[str, Any] | None:
        """Return a short `exclude` rule that leaves out this place, and no place at which the part works.

        `own` is the column that holds the part's name. The rule always keeps that column. Return None if there is no
        rule.
        """

        def spares_the_rest(rule: dict[str, Any]) -> bool:
            return not any(rule.items() <= other.items() for other in passed)

        rule = self._coordinates(place)
        for key in list(rule):
            shorter = {name: value for name, value in rule.items() if name != key}
            if key != own and spares_the_rest(shorter):
                rule = shorter
        return rule if spares_the_rest(rule) and rule.keys() - {own} else None

    def _advice(self, address: Address) -> str:
        """Return the end of a message that suggests `exclude` rules, if the part works at some other place."""
        passed = [self._coordinates(place) for place in self._passed.get(address, [])[:2_000]]
        failed = self._failed[address] if passed else []
        rules = [self._shortest_rule(place, passed, address[0].removesuffix("s")) for place, _ in failed[:50]]
        texts = list(dict.fromkeys(_as_yaml(rule) for rule in rules if rule))
        if not texts:
            return ""
        more = ", …" if len(texts) > MOST_SUGGESTED else ""
        return f"; to run the rest, add `exclude: [{', '.join(texts[:MOST_SUGGESTED])}{more}]`"

    def raise_faults(self) -> None:
        """Raise one `InputError` that gives the first error of each part, in the order of the spec."""
        messages: dict[str, str] = {}  # A combination repeats the error of its member, which is shown only once.
        for address in self.parts.written:
            if address in self._failed:
                message = self._failed[address][0][1]
                messages.setdefault(message, message + self._advice(address))
        if messages:
            raise InputError("\n".join(list(messages.values())[:50]))


def _as_yaml(rule: dict[str, Any]) -> str:
    """Write a rule on one line, as the user would type it."""

    def spelt(value: Any) -> str:
        return value if isinstance(value, str) and value.isidentifier() else json.dumps(value, ensure_ascii=False)

    return "{" + ", ".join(f"{spelt(key)}: {spelt(value)}" for key, value in rule.items()) + "}"
