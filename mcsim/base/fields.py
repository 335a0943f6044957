"""Define the base class of every part of a spec, and the kinds of value that the parts share."""

import inspect
import json
import math
import re
import sys
from fractions import Fraction
from typing import Annotated, Any, ClassVar, Self, TypeVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Discriminator, Field, Tag

from mcsim.base import formula, limits
from mcsim.base.lazy import cached_property

T = TypeVar("T")
_NUMERAL = r"\d(?:_?\d){0,40}(?:\.\d{1,20})?"
_RANGE = re.compile(rf"\s*(-?{_NUMERAL})\s*\.\.\s*(-?{_NUMERAL})(?:\s+by\s+({_NUMERAL}))?\s*")


class Model(BaseModel):
    """A model is a checked part of a spec. It refuses unknown keys, and it cannot be changed."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True, ignored_types=(cached_property,)
    )

    # These keys name a part or choose its baseline. They do not change what the part computes.
    label_keys: ClassVar[frozenset[str]] = frozenset()

    @property
    def runs_python(self) -> bool:
        """Say whether the part calls a plug-in. Such a part needs worker processes, and not threads."""
        return False

    def identity(self) -> Any:
        """Return every setting that affects this part's numbers, as plain data."""
        return self.model_dump(mode="json", exclude=set(self.label_keys))

    @cached_property
    def key(self) -> str:
        """Return the part's identity as text. Parts with equal keys give equal numbers."""
        return json.dumps(self.identity(), sort_keys=True)

    def shown_settings(self) -> dict[str, Any]:
        """Return the settings for the report, with the defaults filled in."""
        return self.model_dump(mode="json", exclude_none=True)

    def changed(self, **changes: Any) -> Self:
        """Return a copy with other settings. It is not checked, and it has none of this one's cached values."""
        copy = self.model_construct(**{name: getattr(self, name) for name in type(self).model_fields} | changes)
        for name, value in (self.__pydantic_private__ or {}).items():
            setattr(copy, name, value)
        return copy


def registry(types: dict[str, type[T]]) -> dict[str, type[T]]:
    """Return the built-in types of one kind, by their names in a spec. An incomplete type raises `TypeError`."""
    for name, part in types.items():
        if inspect.isabstract(part):
            missing = ", ".join(sorted(part.__abstractmethods__))  # type: ignore[attr-defined]
            raise TypeError(f"{part.__name__} cannot be registered as '{name}', because it does not define {missing}")
        if not part.__doc__ and not sys.flags.optimize:
            raise TypeError(f"{part.__name__} needs a docstring, which describes '{name}' in the reference")
        for key, field in part.model_fields.items():  # type: ignore[attr-defined]
            if key != "type" and not field.description:
                raise TypeError(f"{part.__name__}.{key} needs `Field(description=...)`, which the reference shows")
    return types


def _bounds(match: re.Match[str]) -> tuple[Fraction, Fraction, int]:
    """Return a range's first value, its step and its length. Fractions keep 0.7 + 3 × 0.05 at exactly 0.85."""
    first, last, step = (Fraction(part.replace("_", "")) for part in match.groups("1"))
    return first, step, (last - first) // step + 1 if step and last >= first else 0


def length_of(value: Any) -> int:
    """Return how many values a range or an array stands for, without making them. Any other value counts as 1."""
    if isinstance(value, range):
        return max((value.stop - value.start) // value.step, 0)
    if isinstance(value, str) and (match := _RANGE.fullmatch(value)):
        return max(_bounds(match)[2], 1)
    return getattr(value, "size", 1)


def _values_of_range(match: re.Match[str]) -> list[int | float]:
    """Return the numbers of a range. It stops just beyond the limit, which `as_list` then reports."""
    first, step, length = _bounds(match)
    has_decimals = "." in "".join(match.groups(""))
    if has_decimals and not match[3]:
        raise ValueError(f"the range {match[0]} needs its step, as in 0.7..1 by 0.05")
    if not length:
        raise ValueError(f"the range {match[0]} is empty")
    kind = float if has_decimals else int
    return [kind(first + i * step) for i in range(min(length, limits.SPEC_VALUES + 1))]


def as_list(value: Any) -> list[Any]:
    """Return the value as a list.

    A single value becomes a list of one item. A range, such as `1..8` or `0.7..1 by 0.05`, becomes its numbers.
    """
    if hasattr(value, "tolist"):
        value = value.tolist()
    items: list[Any] = []
    for item in value if isinstance(value, list | tuple | range) else [value]:
        if isinstance(item, str) and (match := _RANGE.fullmatch(item)):
            items.extend(_values_of_range(match))
        else:
            items.append(item)
        if len(items) > limits.SPEC_VALUES:
            raise ValueError(f"has more than the limit of {limits.SPEC_VALUES:,} values")
    return items


def _refuse_truth_value(value: Any) -> Any:
    """Refuse true and false, which pydantic would take as 1 and 0."""
    if isinstance(value, bool):
        raise ValueError(f"should be a number, not {str(value).lower()}")
    return value


def _number_or_arithmetic(value: Any) -> Any:
    """Accept a number, or arithmetic on numbers alone, such as 1/3."""
    if isinstance(value, str) and math.isfinite(result := formula.evaluate(value, {})):
        return result
    return _refuse_truth_value(value)


def _number_as_text(value: Any) -> Any:
    return str(value) if isinstance(value, int | float) else value


def _lower(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


def _sorted_and_distinct(values: list[Any]) -> list[Any]:
    return sorted(set(values))


def shorthand(key: str) -> BeforeValidator:
    """Let a bare value stand for a mapping with that value under `key`."""
    return BeforeValidator(lambda value: value if isinstance(value, dict | Model) else {key: value})


def plain_or_mapping() -> Discriminator:
    """Choose one alternative of `Plain[X] | Mapping[Y]` by the value's shape, so that only its errors are shown."""
    return Discriminator(lambda value: "<mapping>" if isinstance(value, dict | Model) else "<plain>")


# These are the kinds of value that the keys of a spec take.
Plain = Annotated[T, Tag("<plain>")]
Mapping = Annotated[T, Tag("<mapping>")]
AnyCase = Annotated[T, BeforeValidator(_lower)]
Many = Annotated[list[T], BeforeValidator(as_list)]
Ascending = Annotated[list[T], Field(min_length=1), BeforeValidator(as_list), AfterValidator(_sorted_and_distinct)]
Name = Annotated[str, Field(min_length=1), BeforeValidator(_number_as_text)]
Number = Annotated[float, BeforeValidator(_number_or_arithmetic)]
Whole = Annotated[int, BeforeValidator(_refuse_truth_value)]
Sd = Annotated[float, Field(ge=0), BeforeValidator(_number_or_arithmetic)]
Probability = Annotated[float, Field(gt=0, lt=1), BeforeValidator(_number_or_arithmetic)]
Share = Annotated[float, Field(ge=0, le=1), BeforeValidator(_number_or_arithmetic)]
Order = Annotated[int, Field(ge=0, le=limits.ORDER), BeforeValidator(_refuse_truth_value)]
Lag = Annotated[int, Field(ge=1, le=limits.ORDER), BeforeValidator(_refuse_truth_value)]
Differences = Annotated[int, Field(ge=0, le=2), BeforeValidator(_refuse_truth_value)]
Horizon = Annotated[int, Field(ge=0, le=limits.HORIZON), BeforeValidator(_refuse_truth_value)]
SampleSize = Annotated[int, Field(ge=1, le=limits.SAMPLE_SIZE), BeforeValidator(_refuse_truth_value)]
Replications = Annotated[int, Field(ge=1, le=limits.REPLICATIONS), BeforeValidator(_refuse_truth_value)]
Coefficients = Annotated[list[Number], Field(max_length=limits.PROCESS_LAGS), BeforeValidator(as_list)]
