"""Read numbers that have either decimal mark, and may have thousands separators or marks such as $ and %."""

import math
import re

import numpy as np

from mcsim.base.text import plain_minus


def _pattern(decimal: str, thousands: str) -> str:
    whole = rf"(\d+|[1-9]\d{{0,2}}([{thousands} '’" + "\u202f" + r"]\d{3})+)"
    return rf"[-+]?({whole}([{decimal}]\d*)?|[{decimal}]\d+)([eE][-+]?\d+)?"


PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}  # The key is the decimal mark.

CURRENCY_SIGNS = "$€£¥₹₩₽₺"
UNIT_SIGNS = CURRENCY_SIGNS + "%"
_CURRENCY = rf"(?:[A-Z]{{1,2}}\$|[{CURRENCY_SIGNS}])"
_FLAG = r" [bcdefnprsuz]{1,3}"  # Eurostat writes "96.9 p" for a provisional value.
UNIT = rf"{_CURRENCY}|%"
ANY_MARK = rf"{UNIT}|^\(|{_FLAG}$"
# These replacements take the marks off a number, in this order. Python and Arrow must both understand them.
MARK_REPLACEMENTS = [
    (rf"{_FLAG}$", ""),
    (rf"^([-+(]?){_CURRENCY} *", r"\1"),
    (r"[ " + "\u202f" + rf"]?(?:{UNIT})(\)?)$", r"\1"),
    (r"^\((.*)\)$", r"-\1"),  # Accountants write a negative number in brackets.
]
_MISSING = re.compile(rf"|\W{{1,3}}|:{_FLAG}|#?n\W?[ad]\W?|nan|null|none", re.IGNORECASE)


def number(text: str, decimal: str) -> float | None:
    """Return the value of a number that carries no mark, or None if the text is anything else."""
    text = plain_minus(text)
    if not re.fullmatch(PATTERNS[decimal], text, re.ASCII):
        return None
    value = float(re.sub(rf"[^-+\deE{decimal}]", "", text).replace(",", "."))
    return value if math.isfinite(value) else None


def to_single_precision(value: float) -> float:
    """Return the number as a column of the type float32 holds it. A number that is too large becomes infinite."""
    with np.errstate(over="ignore"):
        return float(np.float32(value))


def without_marks(text: str) -> str:
    """Remove a currency sign, a percent sign and a flag, and turn accounting brackets into a minus sign."""
    text = plain_minus(text)
    for pattern, replacement in MARK_REPLACEMENTS:
        text = re.sub(pattern, replacement, text)
    return text


def is_number(text: str) -> bool:
    """Return whether the text is a number under either decimal mark, with or without marks."""
    if len(text) > 400:  # Whole lines of wide files are tested too, and a search of them would be slow.
        return False
    plain = without_marks(text)
    return number(plain, ".") is not None or number(plain, ",") is not None


def marks_missing(text: str) -> bool:
    """Return whether the text is blank, or is a usual mark for a missing value, such as `NA` or `.`."""
    return _MISSING.fullmatch(text) is not None


def has_digit(text: str) -> bool:
    return re.search(r"\d", text) is not None


def looks_numeric(text: str) -> bool:
    """Return whether the text was probably meant as a number, as `[1.5]` and `3 est.` were, and is not a note."""
    letters = re.findall(r"[^\W\d]", text)
    is_infinite = text.lstrip("+-").lower() in ("inf", "infinity")
    return is_infinite or (has_digit(text) and len(letters) < 6)
