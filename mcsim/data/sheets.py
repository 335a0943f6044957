"""Rows of text cells from a CSV file, whatever its encoding and separator."""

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
    separator: str = ","

    def cell(self, index: int) -> str:
        return self.cells[index] if index < len(self.cells) else ""


def heading(text: str) -> str:
    """A column's name, without its case and stray spaces."""
    return " ".join(text.split()).casefold()


def _reader(text: str, separator: str) -> Any:
    return csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)


def _separator(text: str) -> str:
    """The first separator that splits most rows alike. The comma is last, as it may be a decimal mark."""
    for separator in "\t;|,":
        widths = Counter(len(cells) for cells in islice(_reader(text, separator), 500) if any(cells))
        if widths and max(widths, key=lambda width: (widths[width], width)) > 1:
            return separator
    return ","


def read_rows(path: Path, separator: str | None = None) -> list[Row]:
    """Every row, blank ones too, with its line number."""
    text = decode(read_bytes(path, limits.DATA_BYTES), path)
    text = re.sub("[\u200b\u200e\u200f\ufeff]", "", text).replace("\u00a0", " ")
    if declared := re.match(r'"?sep=(.)"?\n', text):  # Excel's own hint
        separator, text = declared[1], text[declared.end() - 1 :]
    try:
        separator = separator or _separator(text)
        reader = _reader(text, separator)
        return [Row(reader.line_num, [cell.strip() for cell in cells], separator) for cells in reader]
    except (csv.Error, ValueError) as error:
        raise InputError(f"{path}: is not a CSV file: {error}") from None
