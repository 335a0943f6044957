"""Write the reference for specs from the schema, so that the two cannot disagree.

`python -m mcsim.study.reference` prints docs/spec.md.
"""

import json
import re
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import yaml

from mcsim.base import limits
from mcsim.base.console import set_up_output
from mcsim.base.vocabulary import TERMS
from mcsim.study.catalogue import BUILT_IN
from mcsim.study.schema import definition_name, strict_schema

SECTIONS = {"dgps": "DGPs", "estimators": "Estimators", "statistics": "Statistics", "measures": "Measures"}
SHARED_BY = 3  # A key that this many types share is described once, at the top of its section.
# These types inherit keys that they refuse at every value but the default, so the reference does not offer them.
REFUSED = {
    ("dgps", "holt"): ("given",),
    ("dgps", "threshold"): ("given",),
    ("dgps", "var"): ("outliers", "given", "keep"),
    ("dgps", "vecm"): ("outliers", "given", "keep", "start"),
    ("estimators", "oracle"): ("transform", "difference", "seasonal_difference", "interval", "holdout"),
}
_WORDS = {"integer": "whole number", "string": "text", "boolean": "true, false", "object": "mapping"}
_LIMITS = {
    "bytes in a spec or plug-in": limits.SPEC_BYTES,
    "values in a spec, with aliases and ranges expanded": limits.SPEC_VALUES,
    "characters in a spec, with aliases expanded": limits.SPEC_CHARACTERS,
    "files in a chain of `extends`": limits.SPEC_FILES,
    "levels of nesting": limits.SPEC_NESTING,
    "bytes in a data file": limits.DATA_BYTES,
    "conditions (DGP × factors × T × estimator)": limits.CONDITIONS,
    "result rows": limits.RESULT_ROWS,
    "replications": limits.REPLICATIONS,
    "T, and the burn-in": limits.SAMPLE_SIZE,
    "horizon": limits.HORIZON,
    "origins": limits.ORIGINS,
    "horizons × origins, and horizons × the terms of one measure": limits.SCORES,
    "weights and interval limits × horizons × origins": limits.NUMBERS,
    "AR order, and spectral lags": limits.ORDER,
    "ARMA p and q": limits.ARMA_ORDER,
    "lags in a DGP": limits.PROCESS_LAGS,
    "states in `state_space`": limits.STATES,
    "series in a built-in process or method": limits.SERIES,
    "series in a plug-in process or a real system": limits.PLUGIN_SERIES,
    "numbers that a random factor draws": limits.RANDOM_VALUES,
    "series × lags in `var` and `vecm` processes": limits.SYSTEM_LAGS,
    "bootstrap draws": limits.DRAWS,
    "grid points, bins or quantiles": limits.GRID_POINTS,
}

Row = tuple[str, ...]  # A row holds the cells of one line of a table.


def summary_of(model: type) -> str:
    """Return the first paragraph of a class's docstring, on one line."""
    return " ".join((model.__doc__ or "").strip().partition("\n\n")[0].split())


def class_name(definition: str) -> str:
    """Return a definition's name without the module, which pydantic adds when two classes have the same name."""
    return definition.rpartition("__")[2]


def allowed_values(schema: dict[str, Any], links: bool = True) -> str:
    """Say in words which values a key takes. With `links`, nested settings are Markdown links."""
    if "$ref" in schema:
        name = class_name(schema["$ref"].rpartition("/")[2])
        return f"[{name}](#{name.lower()})" if links else name
    if options := schema.get("anyOf") or schema.get("oneOf"):
        texts = [allowed_values(option, links) for option in options if option.get("type") != "null"]
        return " or ".join(dict.fromkeys(texts))
    if "enum" in schema or "const" in schema:
        return ", ".join(f"`{value}`" for value in schema.get("enum") or [schema["const"]])
    if schema.get("type") == "array":
        return f"list of {allowed_values(schema.get('items', {}), links)}"
    if isinstance(inner := schema.get("additionalProperties"), dict) and "$ref" in inner:
        return f"names of {allowed_values(inner, links)}"
    return _WORDS.get(kind := schema.get("type", "values"), kind)


def default_of(key: str, definition: dict[str, Any]) -> str:
    """Return a key's default as YAML, or `required`, or nothing if the key is optional and has no default."""
    if key in definition.get("required", []):
        return "required"
    default = definition["properties"][key].get("default")
    return "" if default in (None, [], {}) else "`" + json.dumps(default).replace('"', "") + "`"


def _rows(definition: dict[str, Any]) -> dict[str, Row]:
    """Return the row that describes each key of a definition."""
    return {
        key: (f"`{key}`", allowed_values(schema), default_of(key, definition), schema["description"])
        for key, schema in definition["properties"].items()
    }


def _table(rows: Iterable[Row], header: Row = ("key", "values", "default", "meaning")) -> list[str]:
    """Return a Markdown table as a list of one paragraph. The list is empty if there are no rows."""
    lines = [f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows)]
    return ["\n".join(lines)] if len(lines) > 2 else []


def _text(definition: dict[str, Any]) -> str:
    """Return a definition's description, with each paragraph on one line."""
    return re.sub(r"(?<!\n)\n(?!\n)", " ", definition["description"])


def examples() -> dict[str, dict[str, str]]:
    """Return a line of example YAML for each type, by section."""
    written = yaml.safe_load(Path(__file__).with_name("examples.yaml").read_text("utf-8"))
    return {section: {name: written[section].get(name, name) for name in types} for section, types in BUILT_IN.items()}


def documented() -> dict[str, Any]:
    """Return the schema's definitions by name, without those of the inner parts that a spec gives by their names."""
    definitions = strict_schema()["$defs"]
    return {name: one for name, one in definitions.items() if name not in ("Estimator", "Method", "Statistic")}


def offered(section: str, name: str, definitions: dict[str, Any]) -> dict[str, Any]:
    """Return a built-in type's definition from `definitions`, without `type` and the keys that the type refuses."""
    definition = definitions[definition_name(BUILT_IN[section][name])]
    left_out = ("type", *REFUSED.get((section, name), ()))
    properties = {key: schema for key, schema in definition["properties"].items() if key not in left_out}
    return definition | {"properties": properties}


def _section(section: str, types: dict[str, dict[str, Any]]) -> list[str]:
    """Return the paragraphs of one section. A key that several types share is described once, at the top."""
    rows = {name: _rows(definition) for name, definition in types.items()}
    counts = Counter(pair for own in rows.values() for pair in own.items())
    shared: dict[str, Row] = {}
    for (key, row), count in counts.most_common():
        if count >= SHARED_BY:
            shared.setdefault(key, row)
    of_all = [key for key, row in shared.items() if counts[key, row] == len(types)]
    kind = section.removesuffix("s")
    parts = [f"## {SECTIONS[section]}", " · ".join(f"[`{name}`](#{kind}-{name})" for name in types)]
    parts.append(
        f"Every entry has a `type`, and takes {_listed(of_all)}. "
        "A type takes the other keys in this table only if its own section says so."
    )
    parts += _table(shared.values())
    for (name, definition), example in zip(types.items(), examples()[section].values(), strict=True):
        also = [key for key, row in rows[name].items() if shared.get(key) == row and key not in of_all]
        parts += [f"### {kind} `{name}`", _text(definition)]
        parts.append(f"Example: `{example}`." + (f" It also takes {_listed(also)}." if also else ""))
        parts += _table([row for key, row in rows[name].items() if shared.get(key) != row])
    return parts


def _listed(keys: list[str]) -> str:
    return ", ".join(f"`{key}`" for key in keys)


def _other_words() -> list[str]:
    """Return the paragraphs that translate the words of other packages."""
    plug_in = "It is not built in, so it needs a plug-in."
    rows = [
        (term.place, _listed(term.theirs.split()), f"`{term.yaml}`", term.remark if term.ours else plug_in)
        for term in TERMS
    ]
    return [
        "## Words from other packages",
        "mcsim refuses these words from R, statsmodels and statsforecast. Its error says what to write.",
        *_table(rows, ("where", "their word", "write in mcsim", "remark")),
    ]


def reference() -> str:
    """Return the whole reference as Markdown."""
    definitions = documented()
    top = definitions.pop("Experiment")
    parts = [
        "# Spec reference",
        "`make docs` writes this page from the schema. [files.md](files.md) says how YAML and data files are read.",
        "## The top level",
        _text(top),
        *_table(_rows(top).values()),
    ]
    for section, types in BUILT_IN.items():
        parts += _section(section, {name: offered(section, name, definitions) for name in types})
        for model in types.values():
            del definitions[definition_name(model)]
    parts.append("## Nested settings")
    for name, definition in definitions.items():
        parts += [f"### {class_name(name)}", _text(definition), *_table(_rows(definition).values())]
    parts += _other_words()
    rows = [f"| {what} | {limit:,} |" for what, limit in _LIMITS.items()]
    return "\n\n".join([*parts, "## Limits", "\n".join(["| quantity | limit |", "| --- | ---: |", *rows])])


if __name__ == "__main__":
    set_up_output()
    print(reference())
