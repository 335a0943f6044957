"""Turn a table into the text that a reader sees in any format: its headings, its lines and its notes."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import ROUND_UP, Context
from itertools import pairwise
from typing import NamedTuple

from mcsim.report.best import can_be_paired
from mcsim.report.cells import Rounded, rounded_cells
from mcsim.report.digits import Z, has_error
from mcsim.report.labels import NOT_APPLICABLE
from mcsim.report.remarks import replications_remark, shared_settings, transform_remark
from mcsim.report.tables import Wide
from mcsim.results.outputs import Table
from mcsim.results.rows import Result

# These blanks are as wide as a digit and as a decimal point, so they align decimals in any font.
DIGIT_SPACE, POINT_SPACE = "\u2007", "\u2008"
IN_BRACKETS = "MCSE in brackets."
NULL = "n/a"
FAILED, DIFFERS = "*", "!"


@dataclass(slots=True)
class Entry:
    """An entry is the text of one cell."""

    number: str = ""  # It is aligned on the right.
    tail: str = ""  # It follows the number directly, and holds the bracket and any marks.
    best: bool = False


@dataclass
class TableLine:
    """This is one line of a table. A row takes two lines if its MCSEs stand beneath its values."""

    labels: list[str]
    entries: list[Entry]
    printed: bool  # This is true if its values are published ones.
    group: str = ""  # This holds the outer labels, if they stand on a line of their own.


class Span(NamedTuple):
    """A span is a heading that stands above the columns of values from `start` up to, but not including, `end`."""

    text: str
    start: int
    end: int

    @property
    def size(self) -> int:
        return self.end - self.start


def runs_that_fit(widths: Sequence[float], available: float, groups: Sequence[object]) -> Iterator[slice]:
    """Cut columns into runs that fit the available width. If possible, cut where the value in `groups` changes."""
    start = 0
    while start < len(widths):
        end = start + 1
        while end < len(widths) and sum(widths[start : end + 1]) <= available:
            end += 1
        if end < len(widths):
            end = max((j for j in range(start + 1, end + 1) if groups[j] != groups[j - 1]), default=end)
        yield slice(start, end)
        start = end


@dataclass
class Sheet:
    """A sheet is a table as text. Its columns of labels are on the left, and its columns of values follow."""

    title: str
    caption: str  # This follows a default title. It is empty if the user gave the title.
    row_heads: list[str]
    row_prefixes: list[str]  # A prefix, such as `T=`, goes before a label that stands apart from its heading.
    column_heads: list[list[str]]  # Each column of values has its headings here, from the top down.
    lines: list[TableLine]
    notes: list[str]
    best_note: str  # This says which methods are marked as the best.

    @property
    def heading(self) -> str:
        return f"{self.title}: {self.caption}" if self.caption else self.title

    def footnote(self, best_mark: str = "In bold:") -> str:
        """Join the notes. `best_mark` says how this format marks the best methods."""
        return " ".join([*self.notes, best_mark, self.best_note] if self.best_note else self.notes)

    def upper_heads(self) -> list[list[Span]]:
        """Return each level of headings above the lowest, from the top down. Neighbours share equal headings."""
        levels = []
        for depth in range(1, max(map(len, self.column_heads), default=1)):
            paths = [heads[:depth] for heads in self.column_heads]
            starts = [j for j, path in enumerate(paths) if j == 0 or path != paths[j - 1]]
            levels.append([Span(paths[start][-1], start, end) for start, end in pairwise([*starts, len(paths)])])
        return levels

    @property
    def lowest_heads(self) -> list[str]:
        return [heads[-1] for heads in self.column_heads]

    def columns(self) -> list[list[Entry]]:
        """Return the entries of each column of values."""
        return [[line.entries[j] for line in self.lines] for j in range(len(self.column_heads))]

    def label_columns(self) -> list[tuple[str, ...]]:
        """Return the heading and the labels of each column of labels."""
        return list(zip(self.row_heads, *(line.labels for line in self.lines), strict=True))

    def repeats(self) -> list[int]:
        """Count, for each line, how many of its first labels the line above has already given."""
        counts = [0 for _ in self.lines]
        for i, (above, line) in enumerate(pairwise(self.lines), start=1):
            if above.group == line.group:
                differing = (j for j, label in enumerate(line.labels) if label != above.labels[j])
                counts[i] = next(differing, len(line.labels))
        return counts

    def labels_once(self) -> list[list[str]]:
        """Return the labels of each line, with blanks for those that repeat the line above."""
        pairs = zip(self.lines, self.repeats(), strict=True)
        return [["" if i < count else label for i, label in enumerate(line.labels)] for line, count in pairs]

    def group_of(self, line: TableLine, count: int) -> str:
        """Join the first `count` labels of a line, such as `T=50, direct`."""
        pairs = zip(self.row_prefixes[:count], line.labels, strict=False)
        return ", ".join(prefix + label for prefix, label in pairs if label != NOT_APPLICABLE) or NOT_APPLICABLE

    def in_groups(self, count: int) -> "Sheet":
        """Return a narrower sheet, whose first `count` labels head groups of lines and take no columns."""
        lines = [replace(line, labels=line.labels[count:], group=self.group_of(line, count)) for line in self.lines]
        return replace(self, row_heads=self.row_heads[count:], row_prefixes=self.row_prefixes[count:], lines=lines)

    def blocks(self, widths: Sequence[float], available: float) -> list["Sheet"]:
        """Cut the sheet into runs of columns that fit the available width, between the top headings if possible."""
        blocks = []
        for run in runs_that_fit(widths, available, groups=[heads[0] for heads in self.column_heads]):
            lines = [replace(line, entries=line.entries[run]) for line in self.lines]
            filled = [line for line in lines if any(entry.number for entry in line.entries)]
            blocks.append(replace(self, column_heads=self.column_heads[run], lines=filled))
        return blocks or [self]


def _mismatch_mark(result: Result | None) -> str:
    """Return the mark for a published value that ours does not match, and otherwise no text."""
    return DIFFERS if result and result.printed and not result.printed.matches else ""


def _entry(cell: Rounded | None, settings: Table) -> Entry:
    if cell is None:
        return Entry()
    tail = _mismatch_mark(cell.result)
    # `mcse: note` hides our MCSEs, but not a regression's standard errors.
    is_beside = settings.mcse == "beside" or (settings.mcse == "note" and settings.brackets == "standard_error")
    if cell.bracket and is_beside:
        tail += f" ({cell.bracket}{_mismatch_mark(cell.result.standard_error)})"
    if cell.result.failures:
        tail += FAILED
    return Entry(cell.value or NULL, tail, bool(cell.result.is_best))


def _entry_beneath(cell: Rounded | None) -> Entry:
    """Return the bracket as an entry of its own, whose digits align with those of the value above."""
    if cell is None or not cell.bracket:
        return Entry()
    return Entry(f"({cell.bracket}", f"{_mismatch_mark(cell.result.standard_error)})")


def _align_decimal_points(column: tuple[Entry, ...]) -> None:
    """Pad numbers with fewer decimals, such as orders and published values, so that the points line up."""
    decimals = [len(entry.number.partition(".")[2]) for entry in column]
    most = max(decimals)
    for entry, own in zip(column, decimals, strict=True):
        if entry.number not in ("", NULL) and own < most:
            point = "" if own else POINT_SPACE
            entry.number += point + DIGIT_SPACE * (most - own)


def _column_heads(table: Wide) -> list[list[str]]:
    """Return the headings of each column, padded so that all columns have the same number of them."""
    columns: list[list[str]] = [[] for _ in table.column_values]
    for i, name in enumerate(table.column_names):
        own = [table.labels.heads(name, values[i]) for values in table.column_values]
        depth = max(map(len, own), default=0)
        for column, heads in zip(columns, own, strict=True):
            column += ["" for _ in range(depth - len(heads))] + heads
    return [column or ["value"] for column in columns]


def _rounded_up(number: float) -> str:
    """Round up to two significant digits, so that "at most" stays true."""
    rounded = Context(prec=2, rounding=ROUND_UP).create_decimal(f"{number:.9g}")
    return f"{rounded:f}" if 1e-9 < number < 1e9 else f"{rounded:e}"


def _mcse_note(noisy: list[Result], settings: Table) -> str:
    """Say where the MCSEs are shown, or else how large they are at most."""
    if settings.mcse != "note" and settings.brackets == "mcse":
        return IN_BRACKETS
    whose = "Our" if settings.published else "The"
    note = f"{whose} MCSE is at most {_rounded_up(max(cell.mcse or 0 for cell in noisy))}"
    share = max((cell.mcse or 0) / abs(cell.value) if cell.value else math.inf for cell in noisy)
    if share < 0.05:
        note += f", and at most {_rounded_up(100 * share)}% of its value"
    return note + "."


def _caption(table: Wide, cells: list[Result]) -> str:
    """Name the fixed settings after a default title, which may already be the name of the measure."""
    if not cells:
        return "no results match"
    unsaid = [name for name in table.fixed_names if cells[0][name] != table.name]
    return table.labels.of(unsaid, cells[0].key(unsaid))


def _notes(table: Wide, cells: list[Result]) -> list[str]:
    """Return the sentences that stand beneath a table."""
    settings, notes = table.settings, []
    if settings.title and not cells:
        notes.append("No results match.")
    if settings.title and (fixed := shared_settings(cells, table.fixed_names, table.labels)):
        notes.append(f"{fixed}." if "measure" in table.fixed_names else f"Settings: {fixed}.")
    if table.rows_left_out:
        shown = len(table.cells)
        notes.append(f"These are the first {shown:,} of {shown + table.rows_left_out:,} rows; `mcsim show` gives all.")
    notes += [settings.note or "", transform_remark(cells, table.labels), replications_remark(cells)]
    if settings.percent:
        notes.append("In percent.")
    if settings.brackets == "standard_error":
        notes.append("Regression standard errors in brackets.")
    if noisy := [cell for cell in cells if has_error(cell) and not cell.printed]:
        notes.append(_mcse_note(noisy, settings))
    if most := max((cell.failures for cell in cells), default=0):
        notes.append(f"{FAILED} Failed replications are left out (at most {most:,} in one cell).")
    if settings.published and any(_mismatch_mark(cell) or _mismatch_mark(cell.standard_error) for cell in cells):
        notes.append(f"{DIFFERS} Our value does not match this published value.")
    return [note for note in notes if note]


def _best_note(cells: list[Result], best: str | float | None) -> str:
    """Say which methods are marked as the best. The text is empty if none is."""
    if best is None or not any(cell.is_best for cell in cells):
        return ""
    winner = best if isinstance(best, str) else f"nearest to {best:g}"
    if not any(has_error(cell) for cell in cells if cell.is_best is not None):
        return f"the {winner} of the methods. These results have no Monte Carlo error, and no difference was tested."
    if all(can_be_paired(cell) for cell in cells if cell.is_best is not None):
        return f"the {winner} of the methods, and any whose paired difference from it is within {Z} MCSEs."
    return (
        f"the {winner} of the methods, and any within {Z} combined MCSEs of it. These results hold no paired "
        "differences, so the errors are taken as independent. That usually marks too many methods."
    )


def sheet_of(table: Wide) -> Sheet:
    """Round a table's numbers, and give it its labels, headings and notes."""
    settings, labels = table.settings, table.labels
    rounded = rounded_cells(table)
    # A label that is null in every row is left out. Otherwise a null is a dash, because a repeated label is blank.
    used = [i for i in range(len(table.row_names)) if any(values[i] is not None for values in table.row_values)]
    lines = []
    for values, cells in zip(table.row_values, rounded, strict=True):
        texts = [labels.value_or_dash(table.row_names[i], values[i]) for i in used]
        printed = any(cell.result.printed for cell in cells if cell)
        lines.append(TableLine(texts, [_entry(cell, settings) for cell in cells], printed))
        if settings.mcse == "beneath" and any(cell.bracket for cell in cells if cell):
            lines.append(TableLine(texts, [_entry_beneath(cell) for cell in cells], printed))
    for column in zip(*(line.entries for line in lines), strict=True):
        _align_decimal_points(column)
    results = [cell.result for cells in rounded for cell in cells if cell]
    return Sheet(
        title=table.title,
        caption="" if settings.title else _caption(table, results),
        row_heads=[labels.column(table.row_names[i]) for i in used],
        row_prefixes=[labels.prefix(table.row_names[i]) for i in used],
        column_heads=_column_heads(table),
        lines=lines,
        notes=_notes(table, results),
        best_note=_best_note(results, settings.best),
    )
