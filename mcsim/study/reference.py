"""The reference for specs, written from the schema so that it cannot drift.

`python -m mcsim.study.reference` prints docs/spec.md.
"""

import json
import re
from typing import Any

from mcsim.base import limits
from mcsim.study.catalogue import BUILT_IN
from mcsim.study.schema import strict_schema

SECTIONS = {"dgps": "DGPs", "estimators": "Estimators", "statistics": "Statistics", "measures": "Measures"}
_WORDS = {"integer": "whole number", "string": "text", "boolean": "true, false", "object": "mapping"}
_SHARED = {
    "dgps": ("All also take these, except that `observed` and plug-ins take only `attributes`.", "Arima", "Holt"),
    "estimators": ("Every estimator also takes these.", "Ar", "Naive"),
    "measures": ("Every measure also takes this.", "Msfe", "Forecast"),
}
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
    "values in an ARFIMA path": limits.LONG_MEMORY_LENGTH,
    "horizon": limits.HORIZON,
    "origins": limits.ORIGINS,
    "horizons × origins, or × one measure's terms": limits.SCORES,
    "weights and interval limits × horizons × origins": limits.NUMBERS,
    "AR order, and spectral lags": limits.ORDER,
    "ARMA p and q": limits.ARMA_ORDER,
    "lags in a DGP": limits.PROCESS_LAGS,
    "states in `state_space`": limits.STATES,
    "grid points, bins or quantiles": limits.GRID_POINTS,
}


def summary_of(model: type) -> str:
    return " ".join((model.__doc__ or "").strip().partition("\n\n")[0].split())


def _values(schema: dict[str, Any]) -> str:
    if "$ref" in schema:
        name = schema["$ref"].rpartition("/")[2]
        return f"[{name}](#{name.lower()})"
    if options := schema.get("anyOf") or schema.get("oneOf"):
        return " or ".join(dict.fromkeys(_values(option) for option in options if option.get("type") != "null"))
    if "enum" in schema or "const" in schema:
        return ", ".join(f"`{value}`" for value in schema.get("enum") or [schema["const"]])
    if schema.get("type") == "array":
        return f"list of {_values(schema.get('items', {}))}"
    if isinstance(inner := schema.get("additionalProperties"), dict) and "$ref" in inner:
        return f"names of {_values(inner)}"
    return _WORDS.get(kind := schema.get("type", "values"), kind)


def _keys(definition: dict[str, Any], names: list[str]) -> list[str]:
    lines = []
    for key in names:
        schema = definition["properties"][key]
        default = json.dumps(schema["default"]).replace('"', "") if schema.get("default") not in (None, [], {}) else ""
        shown = "required" if key in definition.get("required", []) else default and f"`{default}`"
        lines.append(f"| `{key}` | {_values(schema)} | {shown} | {schema['description']} |")
    return ["\n".join(["| key | values | default | meaning |", "| --- | --- | --- | --- |", *lines])] if lines else []


def _described(heading: str, definition: dict[str, Any], names: list[str]) -> list[str]:
    return [heading, re.sub(r"(?<!\n)\n(?!\n)", " ", definition["description"]), *_keys(definition, names)]


def reference() -> str:
    definitions = strict_schema()["$defs"]
    top = definitions.pop("Experiment")
    del definitions["Estimator"]  # a combination's members, which a spec gives by name
    parts = [
        "# Spec reference",
        "`make docs` writes this page from the schema. [files.md](files.md) says how YAML and data files are read.",
        *_described("## The top level", top, list(top["properties"])),
    ]
    for section, title in SECTIONS.items():
        sentence, first, second = _SHARED[section]
        common = [key for key in definitions[first]["properties"] if key in definitions[second]["properties"]]
        shared = dict(definitions[first]["properties"])
        parts += [f"## {title}", f"Each has a `type`. {sentence}", *_keys(definitions[first], common[1:])]
        for name, model in BUILT_IN[section].items():
            definition = definitions.pop(model.__name__)
            own = [key for key, value in definition["properties"].items() if key not in common or value != shared[key]]
            parts += _described(f"### `{name}`", definition, own)
    parts.append("## Nested settings")
    for name, definition in definitions.items():
        parts += _described(f"### {name}", definition, list(definition["properties"]))
    rows = [f"| {what} | {limit:,} |" for what, limit in _LIMITS.items()]
    return "\n\n".join([*parts, "## Limits", "\n".join(["| at most | |", "| --- | ---: |", *rows])])


if __name__ == "__main__":
    print(reference())
