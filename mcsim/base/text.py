"""Read users' text from files, and make it safe for terminals and for file names."""

import codecs
import hashlib
import os
import re
from pathlib import Path
from typing import Any

from mcsim.base.errors import InputError

_BYTE_ORDER_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
# A byte that is not part of valid UTF-8 is taken as Windows-1252, so a file edited in both still reads.
_WINDOWS_1252 = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
LONGEST_NAME = 200  # File systems allow 255 bytes. The other bytes are left for suffixes.
_WHOLE = re.compile(r"[-+]?[0-9]+(_[0-9]+)*")
_DECIMAL = re.compile(r"[-+]?([0-9]+(_[0-9]+)*(\.[0-9]*)?|\.[0-9]+)(e[-+]?[0-9]+)?", re.IGNORECASE)
_NOT_FINITE = re.compile(r"[-+]?\.(inf|nan)", re.IGNORECASE)
_DASHES = str.maketrans("−–‐‑", "----")


def read_bytes(path: Path, limit: int) -> bytes:
    """Return a file's contents. Raise `InputError` if it cannot be read, or has more than `limit` bytes."""
    try:
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read: {getattr(error, 'strerror', error)}") from None
    if len(data) > limit:
        raise InputError(f"{path}: is larger than the limit of {limit:,} bytes")
    return data


def decode(data: bytes, path: Path) -> str:
    """Decode a text file, and make every line end in \\n.

    A byte-order mark or many zero bytes show UTF-16 or UTF-32. Any other file is read as UTF-8, and its invalid bytes
    as Windows-1252.
    """
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), None)
    if encoding is None and data[:200].count(0) * 4 > len(data[:200]):
        encoding = "utf-16-le" if data[1:200:2].count(0) > data[0:200:2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding) if encoding else data.decode("utf-8", "surrogateescape").translate(_WINDOWS_1252)
    except UnicodeDecodeError:
        text = "\0"
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if "\0" in text:
        raise InputError(f"{path}: is not a text file")
    return re.sub(r"\r*\n|\r", "\n", text)


def plain_minus(text: str) -> str:
    """Replace typographic minus signs and dashes, which come with numbers that are copied from a paper."""
    return text.translate(_DASHES)


def scalar(text: str) -> Any:
    """Return the number, truth value or null that unquoted text stands for. Return any other text unchanged."""
    number = plain_minus(text).strip()
    if len(number) < 400 and _WHOLE.fullmatch(number):
        return int(number)
    if _DECIMAL.fullmatch(number):
        return float(number)
    if _NOT_FINITE.fullmatch(number):
        return float(number.replace(".", ""))
    return {"true": True, "false": False, "null": None, "~": None, "": None}.get(text.lower(), text)


def printable(text: str) -> str:
    """Escape control characters, so that a terminal shows them and does not act on them."""
    return text if text.isprintable() else "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def shortened(message: str, most: int = 1_200) -> str:
    """Cut the middle out of a message that is too long, such as one that quotes a huge value."""
    return message if len(message) <= most else f"{message[: most // 4]} … {message[-most // 4 :]}"


def file_name(name: str) -> str:
    """Return the name if every system allows it as a file name. Otherwise, return a similar and unique name."""
    plain = re.sub(r"[^\w. -]", "_", name).strip(". -")[:60]
    plain = plain.encode()[:LONGEST_NAME].decode(errors="ignore")
    if plain == name and name and not re.fullmatch(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\..*)?", name):
        return name
    digest = hashlib.sha256(name.encode(errors="replace")).hexdigest()[:8]
    return f"{plain.replace('.', '_') or '_'}-{digest}"


def on_disk(name: str) -> str:
    """Convert a name from a spec or manifest, so that it is stored as UTF-8 even if the locale is ASCII."""
    return os.fsdecode(name.encode(errors="surrogateescape"))


def from_disk(name: str) -> str:
    """Convert a file name to the text that a spec or manifest holds. This undoes `on_disk`."""
    return os.fsencode(name).decode(errors="surrogateescape")
