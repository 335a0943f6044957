"""Make a JSON Schema for specs from the pydantic models that check them."""

from copy import deepcopy
from functools import cache
from typing import Any

from pydantic.json_schema import models_json_schema

from mcsim.study.catalogue import BUILT_IN
from mcsim.study.experiment import Experiment

_FACTOR = {"type": "string", "pattern": r"\$"}
# YAML 1.1 editors read 1e5 as text, and 1/3 is a number too.
_NUMERAL = {"type": "string", "pattern": r"^[-+−(]*[0-9_.]|^[a-z]+\("}
_RANGE = {"type": "string", "pattern": r"^-?[0-9_.]+ *\.\. *-?[0-9_.]+( +by +[0-9_.]+)?$"}
_NOTES = ("description", "default")


@cache
def _generated() -> tuple[dict, dict[str, Any]]:
    """Return pydantic's map from models to references, and the schema that those references point into."""
    models = [Experiment, *(model for types in BUILT_IN.values() for model in types.values())]
    return models_json_schema([(model, "validation") for model in models])


def strict_schema() -> dict[str, Any]:
    """Return a schema that has each model under `$defs`, and that allows only the standard form of each value."""
    return deepcopy(_generated()[1])


def definition_name(model: type) -> str:
    """Return a model's name in the schema. It is the class name, unless a process and an estimator share that name."""
    return _generated()[0][model, "validation"]["$ref"].rpartition("/")[2]


def _with_short_forms(schema: dict[str, Any]) -> dict[str, Any]:
    """Extend a schema by the short forms that a spec allows: `$factor`, a range, and one value in place of a list."""
    notes = {key: schema[key] for key in _NOTES if key in schema}
    own = {key: value for key, value in schema.items() if key not in (*_NOTES, "title", "propertyNames")}
    if "anyOf" in own or "oneOf" in own:
        return notes | {"anyOf": [_with_short_forms(option) for option in own.get("anyOf") or own["oneOf"]]}
    options = [own, _FACTOR]
    if own.get("type") == "array":
        item = _with_short_forms(own.get("items", {}))
        options = [own | {"items": {"anyOf": [item, _RANGE]}}, item, _RANGE]
    elif isinstance(own.get("additionalProperties"), dict):
        own["additionalProperties"] = _with_short_forms(own["additionalProperties"])
    elif own.get("type") in ("integer", "number"):
        options.append(_NUMERAL)
    elif own.get("type") == "string" and "enum" not in own and "const" not in own:
        options.append({"type": "number"})
    return notes | {"anyOf": options}


def _part(section: str, definitions: dict[str, Any]) -> dict[str, Any]:
    """Return the schema of a part: a type's name, or a mapping whose `type` decides its other keys.

    An unknown type is allowed, because it may come from a plug-in.
    """
    types = BUILT_IN[section]
    names = [
        {"const": name, "description": definitions[definition_name(model)]["description"]}
        for name, model in types.items()
    ]
    kind = {"anyOf": [*names, {"type": "string"}]}
    cases = [
        {"if": {"properties": {"type": {"const": name}}}, "then": {"$ref": f"#/$defs/{definition_name(model)}"}}
        for name, model in types.items()
    ]
    return {"anyOf": [kind, {"type": "object", "required": ["type"], "properties": {"type": kind}, "allOf": cases}]}


def json_schema() -> dict[str, Any]:
    """Return the schema for editors, which also allows the short forms of values."""
    definitions = strict_schema()["$defs"]
    for definition in definitions.values():
        definition["properties"] = {key: _with_short_forms(value) for key, value in definition["properties"].items()}
    # Allow the short forms `innovations: normal` and `centre: true`.
    definitions["Innovations"] = {"anyOf": [definitions["Innovations"], {"const": "normal"}]}
    definitions["Observed"]["properties"]["centre"]["anyOf"].append({"type": "boolean"})
    top = definitions.pop("Experiment")
    for section in BUILT_IN:
        part, notes = _part(section, definitions), {"description": top["properties"][section]["description"]}
        many = {"anyOf": [{"type": "array", "items": part}, part]}
        top["properties"][section] = notes | (
            many if section == "measures" else {"type": "object", "additionalProperties": part}
        )
    # A spec that extends another may leave out any key.
    whole = {key: top.pop(key) for key in ("required", "properties", "additionalProperties")}
    top |= {"if": {"required": ["extends"]}, "else": whole}
    top["properties"] = {key: {"description": value["description"]} for key, value in whole["properties"].items()}
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        **top,
        "title": "mcsim spec",
        "$defs": definitions,
    }
