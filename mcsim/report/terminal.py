"""Tables and prose for a terminal."""

import textwrap
import unicodedata

from mcsim.base.text import printable
from mcsim.report.sheet import DIFFERS, DIGIT_SPACE, POINT_SPACE, Entry, Sheet, sheet_of
from mcsim.report.tables import Wide

WIDTH = 120
GAP = "  "
BEST = "†"
_PLAIN_SPACES = str.maketrans({DIGIT_SPACE: " ", POINT_SPACE: " "})


def width_of(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in text if not unicodedata.combining(c))


def padded(lines: list[list[str]], left: int) -> list[list[str]]:
    """Every cell as wide as its column. The first `left` columns are flush left, and the rest flush right."""
    widths = [max(map(width_of, column)) for column in zip(*lines, strict=True)]

    def pad(i: int, cell: str) -> str:
        space = " " * (widths[i] - width_of(cell))
        return cell + space if i < left else space + cell

    return [[pad(i, cell) for i, cell in enumerate(line)] for line in lines]


def aligned(lines: list[list[str]], left: int) -> str:
    """Columns under a ruled header."""
    header, *body = padded(lines, left)
    rule = ["-" * width_of(cell) for cell in header]
    return "\n".join(GAP.join(line).rstrip() for line in [header, rule, *body])


def wrapped(text: str, indent: str = "") -> str:
    return textwrap.fill(printable(text), WIDTH, subsequent_indent=indent, break_on_hyphens=False)


def _column(head: str, entries: list[Entry]) -> list[str]:
    tails = [BEST + entry.tail if entry.best else entry.tail for entry in entries]
    if any(tail.startswith((BEST, DIFFERS)) for tail in tails):  # a blank for no mark keeps the brackets in line
        tails = [" " + tail if tail.startswith(" ") else tail for tail in tails]
    room = max(map(len, tails), default=0)
    numbers = [entry.number.translate(_PLAIN_SPACES) for entry in entries]
    return [printable(head), *(number + tail.ljust(room) for number, tail in zip(numbers, tails, strict=True))]


def _grid(sheet: Sheet) -> list[list[str]]:
    """The lowest heads and the body, with columns wide enough for the heads that span them."""
    columns = []
    for j, heads in enumerate(sheet.column_heads):
        columns.append(_column(heads[-1], [line.entries[j] for line in sheet.lines]))
    for level in sheet.spans()[:-1]:
        start = 0
        for text, span in level:
            room = sum(max(map(width_of, column)) + len(GAP) for column in columns[start : start + span]) - len(GAP)
            lacking = width_of(printable(text)) - room
            if lacking > 0:
                first = columns[start]
                first[0] = " " * (max(map(width_of, first)) - width_of(first[0]) + lacking) + first[0]
            start += span
    labels = [list(map(printable, line)) for line in [sheet.row_heads, *sheet.labels_once()]]
    return padded([line + [column[i] for column in columns] for i, line in enumerate(labels)], len(sheet.row_heads))


def _spanning(text: str, width: int) -> str:
    spare = width - width_of(text)
    if not text or spare < 4:
        return " " * (spare // 2) + text + " " * (spare - spare // 2)
    return f"{'-' * (spare // 2 - 1)} {text} {'-' * (spare - spare // 2 - 1)}"


def _block(sheet: Sheet) -> str:
    grid, left = _grid(sheet), len(sheet.row_heads)
    widths = [width_of(cell) for cell in grid[0]]
    lines = []
    for level in sheet.spans()[:-1]:
        parts, start = [" " * width for width in widths[:left]], left
        for text, span in level:
            parts.append(_spanning(printable(text), sum(widths[start : start + span]) + len(GAP) * (span - 1)))
            start += span
        lines.append(GAP.join(parts).rstrip())
    return "\n".join([*lines, aligned(grid, left)])


def as_text(table: Wide) -> str:
    """Columns that do not fit the width follow beneath the others."""
    sheet = sheet_of(table)
    widths: list[float] = [width_of(cell) + len(GAP) for cell in _grid(sheet)[0]]
    left = len(sheet.row_heads)
    blocks = sheet.blocks(widths[left:], WIDTH + len(GAP) - sum(widths[:left]))
    body = "\n\n".join(map(_block, blocks)).strip("\n")
    return "\n".join(filter(None, [wrapped(sheet.heading), body, wrapped(sheet.footnote(f"{BEST} marks"))]))
