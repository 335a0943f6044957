"""Write a wide table as Markdown or CSV, and list every format. No format treats a user's name as markup."""

import csv
import io
import re
from collections.abc import Callable

from mcsim.base.text import printable
from mcsim.report.cells import Rounded, rounded_cells
from mcsim.report.digits import one_digit
from mcsim.report.latex import as_latex
from mcsim.report.remarks import transformed_series
from mcsim.report.sheet import DIGIT_SPACE, POINT_SPACE, Entry, sheet_of
from mcsim.report.tables import Wide
from mcsim.report.terminal import as_text, padded, width_of
from mcsim.results.rows import text_of


def escape_markdown(text: str) -> str:
    text = re.sub(r"([\\`*\[\]|$~#]|(?<![^\W_])_|_(?![^\W_]))", r"\\\1", printable(text))
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def markdown_table(lines: list[list[str]], left: int) -> str:
    """Write cells that are already escaped. The first line is the header, and the first `left` columns are labels."""
    header, *body = padded(lines, left)
    rule = []
    for i, cell in enumerate(header):
        dashes = "-" * max(width_of(cell) - 1, 2)
        rule.append(dashes + ("-" if i < left else ":"))
    return "\n".join(f"| {' | '.join(line)} |" for line in [header, rule, *body])


def _markdown_cell(entry: Entry, longest_tail: str) -> str:
    """Write one cell. Markdown aligns a whole cell on the right, so short tails are padded to align the numbers."""
    if not entry.number:
        return ""
    digits = entry.number.rstrip()
    number = entry.number.replace(digits, f"**{digits}**") if entry.best else entry.number
    lacking = longest_tail[len(entry.tail) :]
    blanks = "".join(POINT_SPACE if c in " .()!" else DIGIT_SPACE for c in lacking)
    return (number + entry.tail.replace("*", r"\*") + blanks).replace("<", "&lt;")


def as_markdown(table: Wide) -> str:
    """Write a table as Markdown. It has no headings that span columns, so nested headings are joined."""
    sheet = sheet_of(table)
    heads = sheet.row_heads + [", ".join(filter(None, heads)) for heads in sheet.column_heads]
    tails = [max((entry.tail for entry in column), key=len) for column in sheet.columns()]
    lines = [list(map(escape_markdown, heads))]
    for labels, line in zip(sheet.labels_once(), sheet.lines, strict=True):
        lines.append([*map(escape_markdown, labels), *map(_markdown_cell, line.entries, tails)])
    body = markdown_table(lines, len(sheet.row_heads)) if heads else ""
    heading = f"**{escape_markdown(sheet.heading.strip())}**"
    return "\n\n".join(filter(None, [heading, body, escape_markdown(sheet.footnote())]))


def escape_csv(text: str) -> str:
    """Escape a cell that begins like a formula, which a spreadsheet would otherwise run."""
    if text.lstrip().startswith(("=", "+", "-", "@")):
        return "'" + printable(text)
    return printable(text)


def _csv_cells(cell: Rounded | None) -> list[str]:
    """Return the value, its bracket, and whether it is among the best."""
    if cell is None:
        return ["", "", ""]
    bracket = one_digit(cell.result.mcse or 0) if cell.bracket.startswith("<") else cell.bracket
    return [cell.value, bracket, text_of(cell.result.is_best)]


def as_csv(table: Wide) -> str:
    """Write a table for programs to read. Every row has all its labels, and every number has a column of its own."""
    labels = table.labels
    endings = ["", " mcse" if table.settings.brackets == "mcse" else " se"]
    if table.settings.best is not None:
        endings.append(" best")
    heads = [labels.own(name) for name in table.row_names]
    for values in table.column_values:
        label = labels.for_programs(table.column_names, values) or "value"
        heads += [label + ending for ending in endings]
    # CSV has no notes, so a last column says which rows are on a transformed scale.
    scales = [" ".join(transformed_series(list(filter(None, line)), labels)) for line in table.cells]
    has_scales = any(scales)
    if has_scales:
        heads.append("data transform")
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(map(escape_csv, heads))
    for values, cells, scale in zip(table.row_values, rounded_cells(table), scales, strict=True):
        names = [escape_csv(labels.own(value)) if isinstance(value, str) else labels.own(value) for value in values]
        numbers = [part for cell in cells for part in _csv_cells(cell)[: len(endings)]]
        writer.writerow(names + numbers + ([scale] if has_scales else []))
    return out.getvalue().rstrip("\n")


FORMATS: dict[str, Callable[[Wide], str]] = {"text": as_text, "markdown": as_markdown, "latex": as_latex, "csv": as_csv}
