"""Split a text file into cells."""

import csv
import io
import re
from functools import lru_cache
from itertools import islice
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from mcsim.base.errors import InputError
from mcsim.data.cells import most, to_mask
from mcsim.data.grid import Grid, from_rows, joined
from mcsim.data.numbers import has_digit, is_number
from mcsim.data.request import Request
from mcsim.data.sheets import clean_text, csv_reader, heading, splits, usual_separator

FILES_KEPT = 4  # Parsed files are cached by their content, so an edited file is parsed again.
ONE_COLUMN = "\x1f"  # No file holds this separator, so each line stays one cell.
_QUOTED_THEN_SPACE = re.compile(r'"[^"]*" +[^ ,]')
_QUOTED = re.compile(r'"[^"\n]*"')
_BATCH_BYTES = 2_000_000


def _starts_with_row_names(lines: list[str], separator: str) -> bool:
    """Return whether the lines are numbered, as R numbers them. A few numbers may be absent."""
    firsts = [line.partition(separator)[0] for line in lines]
    if len(lines) < 3 or not all(separator in line for line in lines) or not all(map(str.isdecimal, firsts)):
        return False
    steps = np.diff([float(first) for first in firsts])
    return bool(steps.min() == 1 and np.median(steps) == 1)


def _separator_among_numbers(lines: list[str], request: Request, path: Path) -> str:
    """Choose the separator for lines such as `1,234` or `1 234`, each of which may be one number or two."""
    first = next(i for i, line in enumerate(lines) if is_number(line))
    header = next((line for line in reversed(lines[:first]) if line), "")
    body = [line for line in lines if is_number(line)]
    place = f"{path}:{first + 1}"
    names = [heading(name) for name in request.names]

    if not header and lines[first] in names:
        return ONE_COLUMN
    if len(next(csv.reader([header]))) > 1:
        return ","
    if heading(header.strip('"')) not in names and {len(line.split()) for line in body} == {len(header.split())} != {1}:
        if names:
            return " "
        raise InputError(f"{place}: its columns seem to be separated by spaces; name the series in `column`")
    if _starts_with_row_names(body, " "):
        return " "
    lacks_header = not header or body[0].startswith(",")  # A line such as `,7203` may itself be the header.
    may_have_two_columns = _starts_with_row_names(body, ",") or (lacks_header and any("," in line for line in body))
    if not may_have_two_columns or request.decimal == ",":
        return ONE_COLUMN
    if _starts_with_row_names(body, ",") and any("." in line for line in body):
        return ","
    if header and request.decimal == ".":
        return ","
    if names and names[0].isdecimal():
        return ","
    cause = "may have several columns, or decimal commas, and no header tells which"
    raise InputError(f'{place}: {cause}; set `column: 2` or `decimal: ","`')


def _spaced_fields(line: str) -> list[str]:
    return next(csv.reader([line], delimiter=" ", skipinitialspace=True), [])


def _has_commas_only_in_numbers(line: str) -> bool:
    fields = _spaced_fields(line)
    return len(fields) > 1 and has_digit(fields[-1]) and all(is_number(field) for field in fields if "," in field)


def _commas_are_in_numbers(lines: list[str]) -> bool:
    """Return whether spaces separate the cells of lines such as `1990 2,5`, under a header without a comma."""
    if not most([_has_commas_only_in_numbers(_QUOTED.sub("0", line)) for line in lines if has_digit(line)]):
        return False
    header = lines[0]
    for line in lines[1:]:
        if _has_commas_only_in_numbers(line):
            fields = _spaced_fields(line)
            # Words may be the start of one cell, as in `Jan 1990,5`, unless the header has several names too.
            if all(map(has_digit, fields)) or 2 < len(_spaced_fields(header)) <= len(fields):
                return "," not in _QUOTED.sub("", header)
            if "," in line:  # This row lacks a cell, and it is no header for the next row.
                continue
        if not (line[:1].isdigit() and is_number(line)):  # A value that has lost its date is no header either.
            header = line
    return False


def _separator(text: bytes, request: Request, path: Path) -> str:
    """Choose the separator of a file that does not declare one, from its first lines."""
    separator = usual_separator(text)
    if separator != ",":
        return separator
    lines = [line.decode().strip() for line in islice(io.BytesIO(text), 500)]
    with_digits = [line for line in lines if has_digit(line)]
    if most([is_number(line) for line in with_digits]):
        return _separator_among_numbers(lines, request, path)
    if most([bool(_QUOTED_THEN_SPACE.match(line)) for line in with_digits]):
        return " "
    if _commas_are_in_numbers(lines):
        return " "
    without_quoted = _QUOTED.sub("text", text.decode()).encode()  # A CSV reader sees quotes only at a cell's start.
    if not splits(without_quoted, ",") and splits("\n".join(with_digits).encode(), " "):
        return " "
    return ","


def _unquoted(cells: pa.Array, quotes: int) -> pa.Array | None:
    """Remove the quotes around cells. Return None if any quote stands elsewhere."""
    is_quoted = to_mask(pc.starts_with(cells, '"')) & to_mask(pc.ends_with(cells, '"'))
    is_quoted &= pc.binary_length(cells).to_numpy() > 1
    if 2 * is_quoted.sum() != quotes:
        return None
    return pc.utf8_trim_whitespace(pc.ascii_trim(cells, '"'))


def _split_quickly(text: bytes, separator: str, source: str) -> Grid | None:
    """Split the text with Arrow. Return None if quotes hide a separator or the end of a line.

    Arrow's CSV reader needs rows of one length, and starts a thread. Its string functions do neither.
    """
    batches, widths = [], []
    stream = io.BytesIO(text)
    while block := stream.read(_BATCH_BYTES) + stream.readline():
        lines = pc.split_pattern(pa.array([block.removesuffix(b"\n")], pa.string()), "\n").flatten()
        if separator == " ":
            rows = pc.ascii_split_whitespace(pc.ascii_trim_whitespace(lines))
        else:
            rows = pc.split_pattern(lines, separator)
        cells = pc.utf8_trim_whitespace(rows.flatten())
        if b'"' in block:
            cells = _unquoted(cells, block.count(b'"'))
            if cells is None or b'\n""\n' in block:  # A row with one empty cell must differ from an empty line.
                return None
        batches.append(cells)
        widths.append(rows.value_lengths().to_numpy())
    all_widths = np.concatenate(widths)
    line_numbers = np.arange(1, len(all_widths) + 1, dtype=np.int32)
    return Grid(source, joined(batches), all_widths, line_numbers, separator, is_quoted=b'"' in text)


@lru_cache(FILES_KEPT)
def _split(text: bytes, separator: str, source: str) -> Grid:
    grid = _split_quickly(text, separator, source)
    if grid is None:
        reader = csv_reader(text, separator)
        rows = ((reader.line_num, cells) for cells in reader)
        grid = from_rows(source, rows, separator=separator, is_quoted=True)
    pa.default_memory_pool().release_unused()  # Arrow would otherwise keep the memory of the batches.
    return grid


_clean_text = lru_cache(FILES_KEPT)(clean_text)


def text_grid(content: bytes, path: Path, request: Request) -> Grid:
    text, declared = _clean_text(content, path)
    if not text:
        raise InputError(f"{path}: is empty")
    start = text[: text.find(b"\n", _BATCH_BYTES) + 1 or None]  # The sample ends at the end of a line.
    try:
        return _split(text, declared or _separator(start, request, path), str(path))
    except csv.Error as error:
        raise InputError(f"{path}: is not a CSV file: {error}") from None
