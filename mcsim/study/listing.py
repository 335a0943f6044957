"""Describe the built-in types for `mcsim list`."""

import textwrap
from typing import Any

from mcsim.base.console import line_width
from mcsim.base.errors import InputError, intended
from mcsim.base.vocabulary import advise, find_term
from mcsim.study.catalogue import BUILT_IN
from mcsim.study.reference import (
    SECTIONS,
    allowed_values,
    class_name,
    default_of,
    documented,
    examples,
    offered,
    summary_of,
)


def _entry(name: str, text: str, indent: int) -> str:
    """Format a name and its text, with the text wrapped in a column that starts at `indent`."""
    start = f"  {name} ".ljust(indent)
    return textwrap.fill(text, line_width(), initial_indent=start, subsequent_indent=" " * indent)


def describe_all(papers: dict[str, str]) -> str:
    """Give one line for each type and each paper."""
    sections = {SECTIONS[key]: {name: summary_of(model) for name, model in BUILT_IN[key].items()} for key in BUILT_IN}
    parts = []
    for title, entries in (sections | {"Papers": papers}).items():
        parts.append("\n".join([title, *(_entry(name, text, 26) for name, text in entries.items())]))
    return "\n\n".join([*parts, "`mcsim list TYPE` describes one type, with its keys."])


def _keys(definition: dict[str, Any]) -> str:
    """Describe each key of a definition from the schema, with its values and its default."""
    lines = []
    for key, schema in definition["properties"].items():
        if key == "type":
            continue
        facts = [allowed_values(schema, links=False)]
        if default := default_of(key, definition):
            facts.append(default if default == "required" else f"default {default}")
        summary = "; ".join(facts).replace("`", "")
        lines.append(_entry(key, f"({summary}) {schema.get('description', '')}", 19))
    return "\n".join(lines)


def _described(section: str, name: str) -> str:
    """Describe one built-in type of one section, with its keys and those of its nested settings."""
    definitions = documented()
    definition = offered(section, name, definitions)
    paragraphs = [textwrap.fill(" ".join(one.split()), line_width()) for one in definition["description"].split("\n\n")]
    parts = [f"{name}, in `{section}`", *paragraphs, f"Example: {examples()[section][name]}"]
    parts.append(f"Its keys\n{_keys(definition)}")
    for title, nested in definitions.items():
        if f"#/$defs/{title}'" in str(definition):
            parts.append(f"The keys of {class_name(title)}\n{_keys(nested)}")
    return "\n\n".join(parts)


def describe_type(name: str, papers: dict[str, str]) -> str:
    """Describe one type with its keys. A name such as `var` is both a process and an estimator."""
    kind = name.strip().lower()
    if found := [_described(section, kind) for section, types in BUILT_IN.items() if kind in types]:
        return "\n\n\n".join(found)
    for title, definition in documented().items():
        if title.lower() == kind:  # It is a group of settings, such as `evaluation`.
            return f"{textwrap.fill(definition['description'], line_width())}\n\nIts keys\n{_keys(definition)}"
    if kind in papers:
        return f"{papers[kind]}\n\nRun it with `mcsim reproduce {kind}`, or copy it with `mcsim new --from {kind}`."
    lines = []
    for section, types in BUILT_IN.items():
        if find_term(section, kind, types) or intended(kind, types):
            lines.append(f"`{section}` has no type '{name}'{advise(section, kind, types)}")
    raise InputError("\n".join(lines) or f"no type is called '{name}'; `mcsim list` shows them all")
