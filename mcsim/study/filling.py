"""Fill `$factor`, and formulas in factors, into the parts of a spec."""

import math
import re
from collections.abc import Callable, Iterator
from typing import Any

from mcsim.base import formula
from mcsim.base.errors import Invalid, Keys, suggest
from mcsim.study.experiment import without_data
from mcsim.study.factors import Factors, Levels

_REFERENCE = re.compile(r"\$([^\W\d]\w*(?:\.[^\W\d]\w*)*)")
# Under these keys, a `$` is part of a name unless the whole value is a reference to a factor.
_TEXT_KEYS = {
    *("file", "column", "time", "each", "by", "series", "using"),
    *("name", "baseline", "of", "over"),
}


class Text(str):
    """This text is never read as a factor or a formula, even if it looks like one."""


def with_text_kept(entry: dict[str, Any], function: Any, factors: Factors) -> dict[str, Any]:
    """Mark as `Text` the values in a plug-in's entry that must not be evaluated.

    These are the values of parameters that take text, and any other text that is not a formula in factors.
    """

    def kept(keys: Keys, value: Any) -> Any:
        if not isinstance(value, str) or _whole_reference(value, factors):
            return value
        # An unknown factor is refused as a mistake, except that a measure receives it as text.
        if value.startswith("$"):
            is_text = function.kind == "measures" and not factors_in(value, factors)
        else:
            is_text = not _is_a_formula(value, factors)
        return Text(value) if is_text or function.takes_text(keys[0]) else value

    return map_leaves(kept, entry)


def _is_a_formula(text: str, factors: Factors) -> bool:
    """Say whether the text is arithmetic in factors that are numbers."""
    try:
        _calculated(text, factors, dict.fromkeys(factors.values, 0))
    except ValueError:
        return False
    return bool(factors_in(text, factors))


def leaves(value: Any, keys: Keys = ()) -> Iterator[tuple[Keys, Any]]:
    """Yield each value that is neither a mapping nor a list, with the keys that lead to it."""
    if isinstance(value, dict | list):
        for key, item in without_data(value).items() if isinstance(value, dict) else enumerate(value):
            yield from leaves(item, (*keys, key))
    else:
        yield keys, value


def map_leaves(change: Callable[[Keys, Any], Any], value: Any, keys: Keys = ()) -> Any:
    """Return a copy in which `change(keys, leaf)` replaces each leaf. Real data are left as they are."""
    if isinstance(value, dict):
        own = without_data(value)
        changed = {str(key): map_leaves(change, item, (*keys, key)) for key, item in own.items()}
        return changed if own is value else changed | {"data": value["data"]}
    if isinstance(value, list):
        return [map_leaves(change, item, (*keys, i)) for i, item in enumerate(value)]
    return change(keys, value)


def _whole_reference(text: str, factors: Factors) -> str | None:
    """Return the reference if the text is one reference and nothing else. It may then stand for any kind of value."""
    is_whole = text[1:] in factors.values or (_REFERENCE.fullmatch(text) and factors.named_by(text[1:]))
    return text[1:] if text.startswith("$") and is_whole else None


def _references(keys: Keys, leaf: Any, factors: Factors) -> list[str]:
    """Return the references in one value, such as `theta` and `case.rho` in `$theta * $case.rho`."""
    if not isinstance(leaf, str) or isinstance(leaf, Text):
        return []
    if whole := _whole_reference(leaf, factors):
        return [whole]
    return [] if _TEXT_KEYS & set(keys) else _REFERENCE.findall(leaf[: formula.LONGEST + 1])


def factors_in(part: Any, factors: Factors) -> set[str]:
    """Return the names of the factors that a part of the spec refers to."""
    references = [one for keys, leaf in leaves(part) for one in _references(keys, leaf, factors)]
    return {name for reference in references if (name := factors.named_by(reference))}


def _value(reference: str, factors: Factors, levels: Levels) -> Any:
    """Return what a reference stands for, or raise `ValueError` with a message for the user."""
    if not factors.named_by(reference):
        name = reference.partition(".")[0]
        raise ValueError(f"no factor is called '{name}'{suggest(name, factors.values)}")
    try:
        return factors.value(reference, levels)
    except KeyError as missing:
        raise ValueError(f"${reference}: this level is not a mapping with the key {missing}") from None


def _calculated(text: str, factors: Factors, levels: Levels) -> float:
    """Return the value of a formula in factors. Each reference first becomes a variable, such as `_0`."""
    values: dict[str, Any] = {}

    def variable(match: re.Match[str]) -> str:
        value = _value(match[1], factors, levels)
        if not isinstance(value, int | float):
            raise ValueError(f"${match[1]} is {value!r}, and a formula needs a number")
        values[name := f"_{len(values)}"] = value
        return name

    arithmetic = _REFERENCE.sub(variable, text)
    for name in formula.names(arithmetic) - values.keys():
        raise ValueError(f"unknown name '{name}'; a factor is written ${name}")
    return formula.evaluate(arithmetic, values)


def filled(part: Any, factors: Factors, levels: Levels) -> Any:
    """Return the part with its factors and formulas replaced by their values, or raise `Invalid`."""

    def fill(keys: Keys, leaf: Any) -> Any:
        if not _references(keys, leaf, factors):
            return str(leaf) if isinstance(leaf, Text) else leaf
        try:
            if whole := _whole_reference(leaf, factors):
                return _value(whole, factors, levels)
            if not math.isfinite(result := _calculated(leaf, factors, levels)):
                raise ValueError(f"{leaf} has no finite value")
            # A date of −0 counts back from the origin, and the whole number 0 would lose that sign.
            is_minus_zero = result == 0 and math.copysign(1, result) < 0
            return result if is_minus_zero and "at" in keys else formula.without_rounding_error(result)
        except ValueError as error:
            raise Invalid(str(error), *keys) from None

    return map_leaves(fill, part)
