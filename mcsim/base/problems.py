"""Turn pydantic's validation errors into messages that a user can act on."""

import re
from collections.abc import Callable, Iterator
from typing import Any, TypeVar, get_args, get_origin

from pydantic import BaseModel, ValidationError

from mcsim.base.errors import InputError, Invalid, Keys
from mcsim.base.vocabulary import KEY, VALUE, advise

M = TypeVar("M", bound=BaseModel)
MOST_SHOWN = 10
_HINTS = {  # These hints apply when text stands where a number belongs.
    r"\d{1,3}(,\d{3})+": "write thousands as 10000 or 10_000",
    r".*,.*": "write a decimal point, and a list as [1, 2]",
    r"\d+ *(-|:|to) *\d+": "write a range as 1..4",
    r"\$.*": "a factor can stand only inside dgps, estimators, statistics, measures and evaluation",
    r"(?i)aicc?|bic|hq|fpe|shibata|cv": "to select an order, write {criterion: aic, max: 8}",
}


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    """Yield the pydantic models inside a type, such as the model in `list[Model] | None`."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for inner in get_args(annotation):
        yield from _models_in(inner)


def _known_keys(model: type[BaseModel], keys: Keys) -> list[str]:
    """Return the keys that are allowed in the mapping that `keys` lead to."""
    remaining = iter(keys)
    for key in remaining:
        if field := model.model_fields.get(str(key)):
            model = next(_models_in(field.annotation), model)
            if get_origin(field.annotation) is dict:
                next(remaining, None)  # Skip the user's own name for an entry, which is not a field.
    return list(model.model_fields)


def _explain(model: type[BaseModel], error: Any) -> tuple[Keys, str]:
    """Return the keys that lead to one of pydantic's errors, and its cause in the user's words."""
    keys: Keys = tuple(key for key in error["loc"] if key not in ("<plain>", "<mapping>", "[key]"))
    kind, given, raised = error["type"], error["input"], error.get("ctx", {}).get("error")
    if isinstance(raised, ValueError):
        return (*keys, *getattr(raised, "keys", ())), str(raised)
    if kind == "extra_forbidden":
        return keys, f"unknown key '{keys[-1]}'{advise(KEY, keys[-1], _known_keys(model, keys[:-1]))}"
    if kind == "missing":
        return keys[:-1], f"the key '{keys[-1]}' is required"
    shown = "nothing" if given is None else repr(given)[:60]
    if kind == "literal_error":
        choices = error["ctx"]["expected"].replace(" or ", ", ").replace("'", "").split(", ")
        return keys, f"unknown value {shown}{advise(VALUE, given, choices)}"
    if kind in ("model_type", "dict_type"):
        return keys, f"should be a mapping of keys to values, not {shown}"
    if kind == "too_short":
        return keys, "should not be empty"
    if kind in ("float_parsing", "int_parsing"):
        hint = next((f"; {hint}" for pattern, hint in _HINTS.items() if re.fullmatch(pattern, str(given)[:200])), "")
        return keys, f"should be a {'whole ' if kind == 'int_parsing' else ''}number, not {shown}{hint}"
    return keys, f"{error['msg'].removeprefix('Input ')} (it is {shown})"


def _causes_first(failure: ValidationError) -> list[Any]:
    """Return the errors with the unknown keys first, because a misspelt key also shows as a missing one."""
    return sorted(failure.errors(), key=lambda error: error["type"] != "extra_forbidden")


def validate(model: type[M], data: Any, message: Callable[[Keys, str], str], context: Any = None) -> M:
    """Validate the data, or raise an `InputError` with one line for each problem.

    `message` makes that line from the keys that lead to the problem, and from its cause.
    """
    try:
        return model.model_validate(data, context=context)
    except ValidationError as failure:
        errors = _causes_first(failure)
        lines = dict.fromkeys(message(*_explain(model, error)) for error in errors[:MOST_SHOWN])
        raise InputError("\n".join(lines)) from None


def validate_inner(model: type[M], data: Any, *keys: str | int) -> M:
    """Validate inside another model's validator, which reports the first problem under `keys`."""
    try:
        return model.model_validate(data)
    except ValidationError as failure:
        inner, cause = _explain(model, _causes_first(failure)[0])
        raise Invalid(cause, *keys, *inner) from None
