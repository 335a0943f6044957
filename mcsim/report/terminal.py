"""Write tables and prose for a terminal."""

import textwrap
import unicodedata

from mcsim.base.console import line_width
from mcsim.base.text import printable
from mcsim.report.sheet import DIFFERS, DIGIT_SPACE, POINT_SPACE, Entry, Sheet, sheet_of
from mcsim.report.tables import Wide

GAP = "  "
BEST = "†"
_PLAIN_SPACES = str.maketrans({DIGIT_SPACE: " ", POINT_SPACE: " "})


def width_of(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in text if not unicodedata.combining(c))


def padded(lines: list[list[str]], left: int) -> list[list[str]]:
    """Make every cell as wide as its column. The first `left` columns are flush left, and the rest flush right."""
    widths = [max(map(width_of, column)) for column in zip(*lines, strict=True)]

    def pad(i: int, cell: str) -> str:
        space = " " * (widths[i] - width_of(cell))
        return cell + space if i < left else space + cell

    return [[pad(i, cell) for i, cell in enumerate(line)] for line in lines]


def aligned(lines: list[list[str]], left: int) -> str:
    """Write columns under a ruled header."""
    header, *body = padded(lines, left)
    rule = ["-" * width_of(cell) for cell in header]
    return "\n".join(GAP.join(line).rstrip() for line in [header, rule, *body])


def aligned_in_blocks(lines: list[list[str]], left: int) -> str:
    """Write columns as `aligned` does. Those that do not fit the terminal follow beneath, with the labels again."""
    widths = [max(map(width_of, column)) + len(GAP) for column in zip(*lines, strict=True)]
    available = line_width() + len(GAP) - sum(widths[:left])
    runs: list[list[int]] = []
    for i in range(left, len(widths)):
        if not runs or sum(widths[j] for j in [*runs[-1], i]) > available:
            runs.append([])
        runs[-1].append(i)
    return "\n\n".join(aligned([line[:left] + [line[i] for i in run] for line in lines], left) for run in runs)


def wrapped(text: str, indent: str = "") -> str:
    return textwrap.fill(printable(text), line_width(), subsequent_indent=indent, break_on_hyphens=False)


def _column(head: str, entries: list[Entry]) -> list[str]:
    tails = [BEST + entry.tail if entry.best else entry.tail for entry in entries]
    # A blank in place of a missing mark keeps the brackets aligned.
    if any(tail.startswith((BEST, DIFFERS)) for tail in tails):
        tails = [" " + tail if tail.startswith(" ") else tail for tail in tails]
    width = max(map(len, tails), default=0)
    numbers = [entry.number.translate(_PLAIN_SPACES) for entry in entries]
    return [printable(head), *(number + tail.ljust(width) for number, tail in zip(numbers, tails, strict=True))]


def _grid(sheet: Sheet) -> list[list[str]]:
    """Return the lowest heads and the body, with columns wide enough for the heads that span them."""
    columns = []
    for j, heads in enumerate(sheet.column_heads):
        columns.append(_column(heads[-1], [line.entries[j] for line in sheet.lines]))
    for level in sheet.spans()[:-1]:
        start = 0
        for text, span in level:
            width = sum(max(map(width_of, column)) + len(GAP) for column in columns[start : start + span]) - len(GAP)
            lacking = width_of(printable(text)) - width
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
    header, rule, *body = aligned(grid, left).split("\n")
    lines += [header, rule]
    group = ""
    for line, text in zip(sheet.lines, body, strict=True):
        if line.group != group:
            group = line.group
            lines.append(wrapped(f"{group}:"))
        lines.append(text)
    return "\n".join(lines)


def _widths(sheet: Sheet) -> tuple[list[float], int]:
    """Return the width of each column of values, and the width that the labels leave for them all."""
    widths = [width_of(cell) + len(GAP) for cell in _grid(sheet)[0]]
    left = len(sheet.row_heads)
    return list(widths[left:]), line_width() + len(GAP) - sum(widths[:left])


def as_text(table: Wide) -> str:
    """Write a table that fits the terminal. Columns that do not fit follow in blocks beneath the others."""
    sheet = whole = sheet_of(table)
    widths, available = _widths(sheet)
    for count in range(1, len(whole.row_heads) + 1):
        if max(widths, default=0) <= available:
            break
        sheet = whole.in_groups(count)  # The labels leave no space for a value, so the outer ones get their own lines.
        widths, available = _widths(sheet)
    body = "\n\n".join(map(_block, sheet.blocks(widths, available))).strip("\n") if sheet.lines else ""
    return "\n".join(filter(None, [wrapped(sheet.heading), body, wrapped(sheet.footnote(f"{BEST} marks"))]))
