"""Numbers written with either decimal mark, and with or without thousands separators."""

import math
import re

from mcsim.base.text import plain_minus


def _pattern(decimal: str, thousands: str) -> str:
    whole = rf"(\d+|[1-9]\d{{0,2}}([{thousands} '’" + "\u202f" + r"]\d{3})+)"
    return rf"[-+]?({whole}([{decimal}]\d*)?|[{decimal}]\d+)([eE][-+]?\d+)?"


PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}  # by decimal mark
_MISSING = re.compile(r"|\W{1,3}|#?n\W?[ad]\W?|nan|null|none", re.IGNORECASE)


def number(text: str, decimal: str) -> float | None:
    text = plain_minus(text)
    if not re.fullmatch(PATTERNS[decimal], text, re.ASCII):
        return None
    value = float(re.sub(rf"[^-+\deE{decimal}]", "", text).replace(",", "."))
    return value if math.isfinite(value) else None


def is_number(text: str) -> bool:
    return any(number(text, decimal) is not None for decimal in ".,")


def marks_missing(text: str) -> bool:
    """Blank, or a usual mark such as `NA` or `.`."""
    return _MISSING.fullmatch(text) is not None


def has_digit(text: str) -> bool:
    return re.search(r"\d", text) is not None


def looks_numeric(text: str) -> bool:
    """Whether it was probably meant as a number, as `(1.5)` or `3 est.` were, and is not a note."""
    letters = re.findall(r"[^\W\d]", text)
    is_infinite = text.lstrip("+-").lower() in ("inf", "infinity")
    return is_infinite or (has_digit(text) and len(letters) < 6)
