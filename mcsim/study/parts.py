"""Build a spec's processes, estimators, statistics and measures, for given levels of its factors."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from itertools import product
from typing import Any, get_origin

from mcsim.base import limits
from mcsim.base.errors import InputError, Invalid, Keys, intended, suggest
from mcsim.base.problems import validate
from mcsim.base.vocabulary import advise
from mcsim.estimators.wrappers import wrapped
from mcsim.study.catalogue import BUILT_IN, catalogue
from mcsim.study.evaluation import FILLED, Evaluation
from mcsim.study.experiment import Address, Experiment, entries, type_of
from mcsim.study.factors import SIZE, Factors, Levels
from mcsim.study.filling import factors_in, filled, with_text_kept
from mcsim.study.source import Source

DEEPEST = 4  # Parts can contain other parts to this depth.


class Parts:
    """This holds a spec's parts as they are written, and builds each one when it is first needed."""

    def __init__(self, experiment: Experiment, source: Source) -> None:
        self.experiment, self.source = experiment, source
        self.catalogue = catalogue(experiment.plugins, source)
        self.factors = Factors(experiment, source)
        self.written: dict[Address, dict[str, Any]] = entries(experiment, *BUILT_IN)
        # This holds the factor in each combination's `over`. The members use that factor, and the combination does not.
        self._averaged_over: dict[Address, str] = {}
        for address, entry in self.written.items():
            kind = self.catalogue[address[0]].get(type_of(entry))
            if "over" in getattr(kind, "model_fields", {}) and entry.get("over") is not None:
                self._averaged_over[address] = str(entry["over"]).removeprefix("$")  # With a `$`, it is still a name.
                self.written[address] = entry | {"over": self._averaged_over[address]}
            elif kind is not None and not isinstance(kind, type):
                self.written[address] = with_text_kept(entry, kind, self.factors)
        # A built part is found by its address, and by the pairs (factor, level) that it uses.
        self.built: dict[tuple[Address, tuple], Any] = {}
        self.uses: dict[Address, set[str]] = {}  # These are the factors that each part uses.
        self.named: set[Address] = set()  # Other parts name these as their members.
        self._depth: dict[Address, int] = {}  # This counts the layers of other parts inside each part.
        for address in self.written:
            self._note_factors(address, ())
        self.evaluation_factors = factors_in(experiment.evaluation.model_dump(), self.factors)
        self._evaluations: dict[tuple, Evaluation] = {}

    def evaluation(self, levels: Levels) -> Evaluation:
        """Return the spec's evaluation at these levels of the factors."""
        own = {factor: levels[factor] for factor in sorted(self.evaluation_factors)}
        if (key := tuple(own.values())) not in self._evaluations:
            with self.blamed(("evaluation",), own):
                entry = filled(self.experiment.evaluation.model_dump(), self.factors, own)
            self._evaluations[key] = validate(Evaluation, entry, partial(self._message, ("evaluation",), own), FILLED)
        return self._evaluations[key]

    def evaluations(self) -> Iterator[Evaluation]:
        """Yield the spec's evaluation at every level of the factors that it uses."""
        return map(self.evaluation, self.factors.crossings(self.evaluation_factors))

    @property
    def doubts(self) -> list[str]:
        """Return the warnings that say why the results of some plug-ins cannot be reused."""
        functions = [kind for kinds in self.catalogue.values() for kind in kinds.values() if not isinstance(kind, type)]
        return [doubt for function in functions if (doubt := function.modules.code.doubt)]

    def address_of(self, section: str, name: Any, *keys: str | int) -> Address:
        """Return the address of the part that another names under `keys`."""
        if (section, str(name)) not in self.written:
            known = getattr(self.experiment, section)
            raise Invalid(f"no {section.removesuffix('s')} is called '{name}'{suggest(name, known)}", *keys)
        return section, str(name)

    def _kind(self, section: str, entry: dict[str, Any]) -> tuple[str, Any]:
        """Return the entry's type, and its class or function."""
        types = self.catalogue[section]
        if "type" not in entry:
            for key in entry:
                if intended(key, ["type"]):
                    raise Invalid(f"unknown key '{key}'; did you mean 'type'?", key)
            raise Invalid(f"the key 'type' is required{suggest('', types)}")
        if (kind := type_of(entry)) not in types:
            raise Invalid(f"unknown type '{entry['type']}'{advise(section, kind, types)}", "type")
        return kind, types[kind]

    def _named_parts(self, section: str, entry: dict[str, Any]) -> Iterator[tuple[str, list[Address]]]:
        """Yield each key that names other parts, with their addresses."""
        for key, own_section in getattr(self._kind(section, entry)[1], "references", {}).items():
            if own_section == "statistics" and (own_section, str(entry.get(key))) not in self.written:
                continue  # The statistic is written out in place, and is not named.
            if entry.get(key) is not None:
                names = entry[key] if isinstance(entry[key], list) else [entry[key]]
                yield key, [self.address_of(own_section, name, key) for name in names]

    def _members(self, address: Address, named: list[Address], levels: Levels) -> list[tuple[str, Any]]:
        """Build the parts that another names, and return each with its name in the results."""
        if (over := self._averaged_over.get(address)) is None:
            return [(other[1], self.build(other, levels)) for other in named]
        if over not in self.factors.columns:
            raise Invalid(f"no factor is called '{over}'{suggest(over, self.factors.columns)}", "over")
        if not any(over in self.uses[other] for other in named):
            raise Invalid(f"none of the estimators in `of` uses ${over}", "over")
        if any(self.factors.named_by(key) == over for rule in self.experiment.exclude for key in rule):
            raise Invalid(f"takes every level of {over}, so `exclude` cannot name {over}; shorten its list", "over")
        labels = enumerate(self.factors.columns[over])
        pairs = product(named, labels)
        return [(f"{one[1]} ({over} = {label})", self.build(one, levels | {over: i})) for one, (i, label) in pairs]

    def _note_factors(self, address: Address, within: tuple[Address, ...]) -> None:
        """Record which factors a part uses. These include the factors of every part that it names."""
        if address in within or len(within) + self._depth.get(address, 0) > DEEPEST:
            raise self.source.error(address, f"these parts contain each other, or nest over {DEEPEST} deep")
        if address in self.uses:
            return
        entry = self.written[address]
        names = factors_in(entry, self.factors)
        if self.factors.count(names) > limits.CONDITIONS:
            raise self.source.error(
                address, f"its factors combine to more than the limit of {limits.CONDITIONS:,} conditions"
            )
        # Only these keys decide which parts are named, so only their factors need to be combined.
        naming_keys = {
            "type",
            *(key for kind in BUILT_IN[address[0]].values() for key in getattr(kind, "references", {})),
        }
        naming = {key: value for key, value in entry.items() if key in naming_keys}
        others: set[Address] = set()
        for levels in self.factors.crossings(factors_in(naming, self.factors)):
            with suppress(Invalid):  # The error is reported when the part is built, together with those of other parts.
                for _, addresses in self._named_parts(address[0], filled(naming, self.factors, levels)):
                    others.update(addresses)
        self.named |= others
        for other in sorted(others):
            self._note_factors(other, (*within, address))
            names |= self.uses[other] - {self._averaged_over.get(address)}
        self.uses[address] = names
        self._depth[address] = max((self._depth[other] + 1 for other in others), default=0)

    def _message(self, address: Any, levels: Levels, keys: Keys, cause: str) -> str:
        """Return an error message with its file and line, and with the levels of the factors at which it arose."""
        labels = self.factors.labels_and_size(levels)
        shown = {
            name: value for name, value in labels.items() if name != SIZE or SIZE in self.uses.get(address, {SIZE})
        }
        given = ", ".join(f"{name} = {value}" for name, value in shown.items())
        return self.source.message((*address, *keys), f"{cause} (with {given})" if given else cause)

    @contextmanager
    def blamed(self, address: Keys, levels: Levels) -> Iterator[None]:
        """Report an `Invalid` at its place in the spec."""
        try:
            yield
        except Invalid as error:
            raise InputError(self._message(address, levels, error.keys, str(error))) from None

    def _build_anew(self, address: Address, levels: Levels) -> Any:
        """Fill in a part's factors, put the parts that it names in place of their names, and check the result."""
        section, written, message = address[0], self.written[address], partial(self._message, address, levels)
        # The type is checked first, so that an unknown type is reported before any fault in the other keys.
        typed = {key: filled(one, self.factors, levels) if key == "type" else one for key, one in written.items()}
        kind, model = self._kind(section, typed)
        is_plugin = not isinstance(model, type)
        entry = filled(written, self.factors, levels) | {"type": kind}
        if not is_plugin and entry.get("over") and "over" in model.model_fields and address not in self._averaged_over:
            raise Invalid(f"cannot be used when `type` is a factor; write `type: {kind}`", "over")
        names = {}
        for key, addresses in list(self._named_parts(section, entry)):
            members = self._members(address, addresses, levels)
            names[key], named = [name for name, _ in members], [part for _, part in members]
            takes_list = is_plugin or get_origin(model.model_fields[key].annotation) is list
            entry[key] = named if takes_list or len(named) != 1 else named[0]
        context = {"folder": self.source.folder, "names": names}
        if is_plugin:
            from mcsim.plugins.parts import build

            return build(model, entry, message, context)
        return validate(model, entry, message, context)

    def build(self, address: Address, levels: Levels) -> Any:
        """Return the part at these levels. Factors that it does not use make no difference."""
        own = {factor: level for factor, level in levels.items() if factor in self.uses[address]}
        if (key := (address, tuple(sorted(own.items())))) not in self.built:
            with self.blamed(address, own):
                part = self._build_anew(address, own)
                self.built[key] = wrapped(part) if address[0] == "estimators" else part
        return self.built[key]
