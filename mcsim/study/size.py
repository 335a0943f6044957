"""Count a spec before anything in it is expanded, so that one beyond the limits is refused at once."""

from typing import Any

from mcsim.base import limits
from mcsim.base.errors import Keys
from mcsim.base.fields import length_of
from mcsim.study.source import Source


def check_size(spec: dict[str, Any], source: Source) -> None:
    """Ranges count at their length, and a list that a dict holds many times counts each time."""
    values = characters = 0
    waiting: list[tuple[Keys, Any]] = [((), spec)]
    while waiting:
        keys, value = waiting.pop()
        if len(keys) > limits.SPEC_NESTING:
            raise source.error(keys[:2], f"is nested more than {limits.SPEC_NESTING} deep, or contains itself")
        is_nested = isinstance(value, dict | list | tuple)
        values += len(value) if is_nested else length_of(value) - 1
        characters += len(value) if isinstance(value, str) else 0
        if values > limits.SPEC_VALUES:
            raise source.error(keys, f"takes the spec beyond the limit of {limits.SPEC_VALUES:,} values")
        if characters > limits.SPEC_CHARACTERS:
            raise source.error(keys, f"takes the spec beyond the limit of {limits.SPEC_CHARACTERS:,} characters")
        if is_nested:
            entries = value.items() if isinstance(value, dict) else enumerate(value)
            waiting += reversed([((*keys, key), item) for key, item in entries])
