"""Read rows of text cells from a CSV file, whatever its encoding and separator are."""

import csv
import io
import re
from collections import Counter
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from mcsim.base import limits
from mcsim.base.errors import InputError
from mcsim.base.text import decode, read_bytes


class Row(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, index: int) -> str:
        return self.cells[index] if index < len(self.cells) else ""


def heading(text: str) -> str:
    """Return a column's name in lower case and without stray spaces."""
    return " ".join(text.split()).casefold()


def _is_plain_utf8(content: bytes) -> bool:
    try:
        content.decode()
    except UnicodeDecodeError:
        return False
    return b"\0" not in content and b"\r\r" not in content


def clean_text(content: bytes, path: Path) -> tuple[bytes, str | None]:
    """Return the file as UTF-8 without invisible characters, and the separator if the file declares one."""
    if _is_plain_utf8(content):  # `decode` would take seconds for a large file.
        text = content.replace(b"\r\n", b"\n").replace(b"\r", b"\n").rstrip(b"\x1a")
    else:
        text = decode(content, path).encode()
    if not text.isascii():
        for invisible in "\u200b\u200e\u200f\ufeff":
            text = text.replace(invisible.encode(), b"")
        text = text.replace("\u00a0".encode(), b" ")
    if declared := re.match(rb'"?sep=([\t -~])"?\n', text):  # Excel declares the separator in this way.
        return text[declared.end() - 1 :], declared[1].decode()
    return text, None


def csv_reader(text: bytes, separator: str) -> Any:
    lines = io.TextIOWrapper(io.BytesIO(text), encoding="utf-8")
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def splits(text: bytes, separator: str) -> bool:
    """Return whether most rows have several cells under this separator."""
    widths = Counter(len(cells) for cells in islice(csv_reader(text, separator), 500) if any(cells))
    usual = max(widths, key=lambda width: (widths[width], width), default=0)
    return usual > 1


def usual_separator(text: bytes) -> str:
    """Return the separator that splits the rows. The comma is the last choice, as it may be a decimal mark."""
    return next((separator for separator in "\t;|" if splits(text, separator)), ",")


def read_rows(path: Path) -> list[Row]:
    """Return every row of a small file with its line number. Blank rows are included."""
    text, declared = clean_text(read_bytes(path, limits.DATA_BYTES), path)
    try:
        reader = csv_reader(text, declared or usual_separator(text))
        return [Row(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
    except (csv.Error, ValueError) as error:
        raise InputError(f"{path}: is not a CSV file: {error}") from None
