"""Read YAML as people write it, into plain data that remembers its lines.

Values are built here from the parser's nodes, so no tag can construct an object, and YAML 1.1's
surprises (`no` as false, `1e5` as text, `010` as 8) never arise.
"""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from mcsim.base import limits
from mcsim.base.errors import InputError, Keys
from mcsim.base.text import decode, read_bytes, scalar, shortened

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_PLAIN_TAGS = {f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "bool", "null", "seq", "map")}
# A value under these keys is a name, even if it looks like a number or a truth value.
_NAME_KEYS = {"name", "title", "baseline", "of", "column", "time", "file", "dgp", "estimator", "measure", "term"}


@dataclass(frozen=True)
class Source:
    """A source records which file and line each value of a spec came from."""

    label: str = "spec"
    folder: Path = field(default_factory=Path)
    # Each is `file:line`. The file may be one that the spec extends.
    places: dict[Keys, str] = field(default_factory=dict)

    def locate(self, keys: Keys) -> str:
        """Return the file and line of these keys, or else of the nearest enclosing key that is in a file."""
        return next((self.places[keys[:n]] for n in range(len(keys), -1, -1) if keys[:n] in self.places), self.label)

    def message(self, keys: Keys, cause: str) -> str:
        """Return a line such as `spec.yaml:4: dgps.ar1.ar[0]: the cause`."""
        path = "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in keys).removeprefix(".")
        return f"{self.locate(keys)}: {shortened(path) + ': ' if path else ''}{shortened(cause)}"

    def error(self, keys: Keys, cause: str) -> InputError:
        return InputError(self.message(keys, cause))


class _Builder:
    """A builder turns the parser's nodes into plain values, and records the line of each in `source`."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.count = self.characters = 0

    def place(self, node: Any) -> str:
        return f"{self.source.label}:{node.start_mark.line + 1}"

    def refuse(self, node: Any, cause: str) -> InputError:
        return InputError(f"{self.place(node)}: {shortened(cause)}")

    def screen(self, text: str) -> None:
        """Check the tags and the depth on the parser's flat list of events, before any recursive code runs."""
        depth = 0
        for event in yaml.parse(text, _LOADER):
            depth += isinstance(event, yaml.CollectionStartEvent) - isinstance(event, yaml.CollectionEndEvent)
            self.count_value(event, depth)
            if (tag := getattr(event, "tag", None)) and tag not in _PLAIN_TAGS:
                raise self.refuse(event, f"the tag {tag} is not allowed: a spec holds only plain values")
        self.count = self.characters = 0

    def count_value(self, node: Any, depth: int) -> None:
        """Count one node, and refuse a spec beyond the limits. Aliases can make a short file very large."""
        self.count += 1
        if isinstance(node, yaml.ScalarNode):
            self.characters += len(node.value)
        if self.characters > limits.SPEC_CHARACTERS:
            raise self.refuse(node, f"more than the limit of {limits.SPEC_CHARACTERS:,} characters, aliases expanded")
        if depth > limits.SPEC_NESTING:
            raise self.refuse(node, f"nested more than {limits.SPEC_NESTING} deep, or an alias contains itself")
        if self.count > limits.SPEC_VALUES:
            raise self.refuse(node, f"more than the limit of {limits.SPEC_VALUES:,} values, aliases expanded")

    def build(self, node: Any, keys: Keys, is_name: bool = False) -> Any:
        """Return a node's value. If `is_name` is true, text stays text even if it looks like a number."""
        self.count_value(node, len(keys))
        self.source.places.setdefault(keys, self.place(node))
        if isinstance(node, yaml.SequenceNode):
            return [self.build(item, (*keys, i), is_name) for i, item in enumerate(node.value)]
        if isinstance(node, yaml.MappingNode):
            built = {}
            for name, (key, value) in self.entries(node, len(keys)).items():
                self.source.places[(*keys, name)] = self.place(key)
                built[name] = self.build(value, (*keys, name), name in _NAME_KEYS and keys != ("factors",))
            return built
        if node.style:  # Quoted text is always text.
            return node.value
        return node.value if is_name and node.value not in ("", "~", "null") else scalar(node.value)

    def entries(self, node: Any, depth: int) -> dict[str, Any]:
        """Return a mapping's entries. Its own entries replace those that `<<` merges in."""
        self.count_value(node, depth)
        own: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        for key, value in node.value:
            self.count_value(key, depth)
            if not isinstance(key, yaml.ScalarNode):
                raise self.refuse(key, "a key must be a name, not a list or mapping")
            if key.value == "<<" and not key.style:
                for other in value.value if isinstance(value, yaml.SequenceNode) else [value]:
                    if not isinstance(other, yaml.MappingNode):
                        raise self.refuse(key, "<< merges only mappings")
                    merged = self.entries(other, depth + 1) | merged
            elif key.value in own:
                first = own[key.value][0].start_mark.line + 1
                raise self.refuse(key, f"duplicate key '{key.value}', first given on line {first}")
            else:
                own[key.value] = (key, value)
        return merged | own


def _syntax_error(error: yaml.YAMLError, text: str, path: Path) -> InputError:
    """Put the parser's error into words, with the line and, where it is known, the usual cause."""
    mark = getattr(error, "problem_mark", None)
    if mark is None:
        control = re.search(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ufffe\uffff]", text)
        line = text.count("\n", 0, control.start() if control else 0) + 1
        return InputError(f"{path}:{line}: holds a control character, which YAML does not allow")
    lines = text.split("\n")
    if re.match(r" *\t", lines[min(mark.line, len(lines) - 1)]):
        return InputError(f"{path}:{mark.line + 1}: this line is indented with a tab; YAML needs spaces")
    cause = f"{path}:{mark.line + 1}: not valid YAML: {getattr(error, 'problem', '')}"
    if opened := getattr(error, "context_mark", None):
        cause += f" ({getattr(error, 'context', '')}, from line {opened.line + 1})"
    return InputError(cause)


def read_spec(path: Path) -> tuple[dict[str, Any], Source]:
    """Return a YAML file's contents, and the line of each value. This does not follow `extends`."""
    text = decode(read_bytes(path, limits.SPEC_BYTES), path)
    text = text.replace("\u00a0", " ")  # Non-breaking spaces come with text that is copied from a web page or a PDF.
    source = Source(str(path), path.parent)
    builder = _Builder(source)
    try:
        builder.screen(text)
        root = yaml.compose(text, _LOADER)
    except yaml.YAMLError as error:
        raise _syntax_error(error, text, path) from None
    if not isinstance(root, yaml.MappingNode):
        raise InputError(f"{path}:1: a spec is a mapping with keys such as dgps and estimators; see `mcsim new`")
    return builder.build(root, ()), source
