"""Write tables and prose for a terminal."""

import textwrap
import unicodedata
from itertools import chain

from mcsim.base.console import line_width
from mcsim.base.text import printable
from mcsim.report.sheet import DIFFERS, DIGIT_SPACE, POINT_SPACE, Entry, Sheet, runs_that_fit, sheet_of
from mcsim.report.tables import Wide

GAP = "  "
BEST = "†"
_PLAIN_SPACES = str.maketrans({DIGIT_SPACE: " ", POINT_SPACE: " "})


def width_of(text: str) -> int:
    """Count the places that a text takes in a terminal. A Chinese character takes two, and an accent takes none."""
    if text.isascii():
        return len(text)
    return sum(2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in text if not unicodedata.combining(c))


def _column_widths(lines: list[list[str]]) -> list[int]:
    return [max(map(width_of, column)) for column in zip(*lines, strict=True)]


def _joined_width(widths: list[int]) -> int:
    """Return the width of several columns side by side."""
    return sum(widths) + len(GAP) * (len(widths) - 1)


def _space_for_values(lines: list[list[str]], left: int) -> tuple[list[int], int]:
    """Return the width of each column of values, and the width that the first `left` columns leave for them all."""
    widths = [width + len(GAP) for width in _column_widths(lines)]
    return widths[left:], line_width() + len(GAP) - sum(widths[:left])


def padded(lines: list[list[str]], left: int) -> list[list[str]]:
    """Make every cell as wide as its column. The first `left` columns are flush left, and the rest flush right."""
    widths = _column_widths(lines)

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
    widths, available = _space_for_values(lines, left)
    runs = runs_that_fit(widths, available, groups=range(len(widths)))
    return "\n\n".join(aligned([line[:left] + line[left:][run] for line in lines], left) for run in runs)


def wrapped(text: str, indent: str = "") -> str:
    return textwrap.fill(printable(text), line_width(), subsequent_indent=indent, break_on_hyphens=False)


def _column(head: str, entries: list[Entry]) -> list[str]:
    """Return the heading and the cells of one column of values."""
    tails = [BEST + entry.tail if entry.best else entry.tail for entry in entries]
    # A blank in place of a missing mark keeps the brackets aligned.
    if any(tail.startswith((BEST, DIFFERS)) for tail in tails):
        tails = [" " + tail if tail.startswith(" ") else tail for tail in tails]
    width = max(map(len, tails), default=0)
    numbers = [entry.number.translate(_PLAIN_SPACES) for entry in entries]
    return [printable(head), *(number + tail.ljust(width) for number, tail in zip(numbers, tails, strict=True))]


def _grid(sheet: Sheet) -> list[list[str]]:
    """Return the lowest headings and the body, with columns wide enough for the headings that span them."""
    columns = list(map(_column, sheet.lowest_heads, sheet.columns()))
    for text, start, end in chain(*sheet.upper_heads()):
        widths = [max(map(width_of, column)) for column in columns[start:end]]
        if (lacking := width_of(printable(text)) - _joined_width(widths)) > 0:
            head = columns[start][0]
            columns[start][0] = " " * (widths[0] + lacking - width_of(head)) + head
    labels = [list(map(printable, line)) for line in [sheet.row_heads, *sheet.labels_once()]]
    return [line + [column[i] for column in columns] for i, line in enumerate(labels)]


def _spanning(text: str, width: int) -> str:
    """Centre a heading in this width, between dashes if there is space for them."""
    spare = width - width_of(text)
    if not text or spare < 4:
        return " " * (spare // 2) + text + " " * (spare - spare // 2)
    return f"{'-' * (spare // 2 - 1)} {text} {'-' * (spare - spare // 2 - 1)}"


def _block(sheet: Sheet) -> str:
    """Write a sheet that fits the terminal, without its title and its notes."""
    grid, left = _grid(sheet), len(sheet.row_heads)
    widths = _column_widths(grid)
    lines = []
    for level in sheet.upper_heads():
        blanks = [" " * width for width in widths[:left]]
        heads = [_spanning(printable(text), _joined_width(widths[left:][start:end])) for text, start, end in level]
        lines.append(GAP.join(blanks + heads).rstrip())
    header, rule, *body = aligned(grid, left).split("\n")
    lines += [header, rule]
    group = ""
    for line, text in zip(sheet.lines, body, strict=True):
        if line.group != group:
            group = line.group
            lines.append(wrapped(f"{group}:"))
        lines.append(text)
    return "\n".join(lines)


def as_text(table: Wide) -> str:
    """Write a table that fits the terminal. Columns that do not fit follow in blocks beneath the others."""
    whole = sheet_of(table)
    # If the labels leave no space for a value, the outer ones get lines of their own, one more at each attempt.
    for count in range(len(whole.row_heads) + 1):
        sheet = whole.in_groups(count) if count else whole
        widths, available = _space_for_values(_grid(sheet), len(sheet.row_heads))
        if max(widths, default=0) <= available:
            break
    body = "\n\n".join(map(_block, sheet.blocks(widths, available))).strip("\n") if sheet.lines else ""
    return "\n".join(filter(None, [wrapped(sheet.heading), body, wrapped(sheet.footnote(f"{BEST} marks"))]))
