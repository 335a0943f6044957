"""Numbers written with either decimal mark, and with or without thousands separators."""

import math
import re

from mcsim.base.errors import InputError
from mcsim.base.text import plain_minus


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    whole = rf"(\d+|[1-9]\d{{0,2}}([{thousands} '’\u202f]\d{{3}})+)"
    return re.compile(rf"[-+]?({whole}([{decimal}]\d*)?|[{decimal}]\d+)([eE][-+]?\d+)?", re.ASCII)


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def number(text: str, decimal: str) -> float | None:
    text = plain_minus(text)
    if not _PATTERNS[decimal].fullmatch(text):
        return None
    value = float(re.sub(rf"[^-+\deE{decimal}]", "", text).replace(",", "."))
    return value if math.isfinite(value) else None


def is_number(text: str) -> bool:
    return any(number(text, decimal) is not None for decimal in ".,")


def read_numbers(cells: list[str], places: list[str], decimal: str | None, points_are_plain: bool) -> list[float]:
    """A column's values, under the one decimal mark that fits all of them.

    Where both fit and disagree (1.234), a point is a decimal point if `points_are_plain`; the rest is refused.
    """
    readings = {mark: [number(cell, mark) for cell in cells] for mark in decimal or ".,"}
    best = min(readings.values(), key=lambda values: values.count(None))
    for cell, place, value in zip(cells, places, best, strict=True):
        if value is None:
            if is_number(cell):
                raise InputError(f"{place}: '{cell}' does not use the decimal mark of the other rows")
            what = f"'{cell}' is not a number" if cell else "the value is missing"
            raise InputError(f"{place}: {what}; a series cannot have a gap")
    other = readings.get(",", best)
    if None not in other and other != best:
        i = next(i for i, value in enumerate(best) if value != other[i])
        if "," in cells[i] or not points_are_plain:
            raise InputError(
                f'{places[i]}: \'{cells[i]}\' may be {best[i]:g} or {other[i]:g}; set `decimal: "."` or `","`'
            )
    return [value for value in best if value is not None]
