"""Build a spec's processes, estimators and measures, for given levels of its factors."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from mcsim.base import limits
from mcsim.base.errors import InputError, Invalid, Keys, suggest
from mcsim.base.problems import validate
from mcsim.study.catalogue import catalogue
from mcsim.study.experiment import Experiment
from mcsim.study.factors import Factors, Levels
from mcsim.study.source import Source

DEEPEST_COMBINATION = 4


class Parts:
    def __init__(self, experiment: Experiment, source: Source) -> None:
        self.experiment, self.source = experiment, source
        self.catalogue = catalogue(experiment.plugins, source)
        self.factors = Factors(experiment.factors, source)
        self.built: dict[tuple[str, str, tuple], Any] = {}
        self.uses: dict[tuple[str, str], set[str]] = {}  # (section, name) -> its factors
        self._depth: dict[str, int] = {}
        for name, part in experiment.dgps.items():
            self.uses["dgps", name] = self.factors.used_by(part, ("dgps", name))
        for name in experiment.estimators:
            self._note_estimator(name, ())

    def known_estimator(self, name: Any, keys: Keys) -> str:
        if str(name) not in self.experiment.estimators:
            raise self.source.error(keys, f"no estimator is called '{name}'{suggest(name, self.experiment.estimators)}")
        return str(name)

    def _members(self, part: dict[str, Any], keys: Keys) -> list[str]:
        if str(part.get("type")).lower() != "combination" or "of" not in part:
            return []
        names = part["of"] if isinstance(part["of"], list) else [part["of"]]
        return [self.known_estimator(name, (*keys, "of")) for name in names]

    def _note_estimator(self, name: str, within: tuple[str, ...]) -> None:
        """A combination uses all the factors that its members do."""
        keys, part = ("estimators", name), self.experiment.estimators[name]
        if name in within or len(within) + self._depth.get(name, 0) > DEEPEST_COMBINATION:
            raise self.source.error(keys, f"combinations contain each other, or nest over {DEEPEST_COMBINATION} deep")
        if keys in self.uses:
            return
        names, depth = self.factors.used_by(part, keys), 0
        if self.factors.count(names) > limits.CONDITIONS:
            raise self.source.error(keys, f"its factors cross beyond the limit of {limits.CONDITIONS:,} conditions")
        for levels in self.factors.crossings(self.factors.used_by({"of": part.get("of")}, keys)):
            for member in self._members(self.factors.filled(part, levels), keys):
                self._note_estimator(member, (*within, name))
                names, depth = names | self.uses["estimators", member], max(depth, self._depth[member] + 1)
        self.uses[keys], self._depth[name] = names, depth

    def _message(self, keys: Keys, cause: str, levels: Levels) -> str:
        given = ", ".join(f"{name} = {value}" for name, value in self.factors.labels(levels).items())
        return self.source.message(keys, f"{cause} (with {given})" if given else cause)

    @contextmanager
    def blamed(self, keys: Keys, levels: Levels) -> Iterator[None]:
        """Report an `Invalid` at its place in the spec."""
        try:
            yield
        except Invalid as error:
            raise InputError(self._message((*keys, *error.keys), str(error), levels)) from None

    def _validated(self, keys: Keys, part: dict[str, Any], levels: Levels) -> Any:
        types = self.catalogue[str(keys[0])]
        with self.blamed(keys, levels):
            if "type" not in part:
                for key in part:
                    if suggest(key, ["type"]).startswith("; did"):
                        raise Invalid(f"unknown key '{key}'; did you mean 'type'?", key)
                raise Invalid(f"the key 'type' is required{suggest('', types)}")
            if (kind := str(part["type"]).strip().lower()) not in types:
                raise Invalid(f"unknown type '{part['type']}'{suggest(kind, types)}", "type")
        return validate(
            types[kind],
            part | {"type": kind},
            lambda inner, cause: self._message((*keys, *inner), cause, levels),
            {"folder": self.source.folder},
        )

    def build(self, section: str, name: str, levels: Levels) -> Any:
        """A process or estimator. Levels of factors that it does not use make no difference."""
        own = {factor: level for factor, level in levels.items() if factor in self.uses[section, name]}
        if (key := (section, name, tuple(sorted(own.items())))) not in self.built:
            part = self.factors.filled(getattr(self.experiment, section)[name], own)
            if section == "estimators" and (members := self._members(part, (section, name))):
                part["of"] = [self.build(section, member, own) for member in members]
            self.built[key] = self._validated((section, name), part, own)
        return self.built[key]

    def measures(self) -> list[Any]:
        measures: dict[str, Any] = {}
        for i, part in enumerate(self.experiment.measures):
            measure = self._validated(("measures", i), part, {})
            if measures.setdefault(measure.label, measure) is not measure:
                raise self.source.error(("measures", i), f"'{measure.label}' is listed twice; give one a `name`")
        return list(measures.values())
