"""Write a wide table as text, Markdown, LaTeX or CSV. Users' names stay text in each."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable

from mcsim.base.text import printable
from mcsim.report.tables import Wide, digits_of
from mcsim.results.rows import Result, text_of

Escape = Callable[[str], str]
LATEX_ROWS = 36  # that fit on a page


def cell_text(cell: Result | None) -> str:
    """`1.068 (0.002)`, starred if replications failed."""
    if cell is None:
        return ""
    value, mcse = digits_of(cell)
    return (value or "n/a") + (f" ({mcse})" if mcse else "") + "*" * bool(cell["failures"])


def footnote(table: Wide) -> str:
    cells = [cell for line in table.cells for cell in line if cell]
    notes = ["MCSE in brackets."] * any(cell["mcse"] for cell in cells)
    if most := max((cell["failures"] for cell in cells), default=0):
        notes.append(f"* Without replications that failed, at most {most:,}.")
    return " ".join(notes)


def _grid(table: Wide, escape: Escape, number: Escape = str) -> list[list[str]]:
    def label(value: object) -> str:
        return escape(value) if isinstance(value, str) else number(text_of(value))

    body = zip(table.row_values, table.cells, strict=True)
    header = [escape(name) for name in table.row_names + table.column_labels]
    return [header, *([*map(label, labels), *(number(cell_text(cell)) for cell in cells)] for labels, cells in body)]


def _heading(table: Wide) -> str:
    return f"{table.title}: {table.caption}" if table.caption else table.title


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF") for c in text)


def aligned(lines: list[list[str]], left: int) -> str:
    """Columns under a ruled header; the first `left` are flush left."""
    widths = [max(map(_width, column)) for column in zip(*lines, strict=True)]

    def padded(i: int, cell: str) -> str:
        space = " " * (widths[i] - _width(cell))
        return cell + space if i < left else space + cell

    ruled = [lines[0], ["-" * width for width in widths], *lines[1:]]
    return "\n".join("  ".join(padded(*pair) for pair in enumerate(line)).rstrip() for line in ruled)


def as_text(table: Wide) -> str:
    body = aligned(_grid(table, printable), len(table.row_names))
    return "\n".join(filter(None, [printable(_heading(table)), body, footnote(table)]))


def escape_markdown(text: str) -> str:
    text = re.sub(r"([\\`*\[\]|$~#]|(?<![^\W_])_|_(?![^\W_]))", r"\\\1", printable(text))
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def markdown_table(lines: list[list[str]], left: int) -> str:
    rule = ["---" if i < left else "---:" for i in range(len(lines[0]))]
    return "\n".join(f"| {' | '.join(line)} |" for line in [lines[0], rule, *lines[1:]])


def as_markdown(table: Wide) -> str:
    body = markdown_table(_grid(table, escape_markdown, lambda text: text.replace("*", r"\*")), len(table.row_names))
    heading = f"**{escape_markdown(_heading(table).strip())}**"
    return "\n\n".join(filter(None, [heading, body, escape_markdown(footnote(table))]))


def _greek(letter: str) -> str:
    name = unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")
    return rf"$\{name.capitalize() if letter.isupper() else name}$"


_LATEX = {
    **{c: "\\" + c for c in "&%$#_{}"},
    **{c: "{" + c + "}" for c in "[]*-`'"},  # else an argument of \\, or a ligature
    **{c: _greek(c) for c in "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΣΦΨΩ"},
    **{c: f"${c}$" for c in "<>|"},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", '"': r"\texttt{\char34}"},
    **{"−": "$-$", "–": "--", "—": "---", "×": r"$\times$", "≤": r"$\le$", "≥": r"$\ge$", "²": "$^2$"},
}
_ACCENTED = "àáâãäåæçèéêëìíîïñòóôõöøùúûüýÿßœšžčćłńřő"


def escape_latex(text: str) -> str:
    """Any character that plain pdflatex lacks is written as its code point."""
    return "".join(
        _LATEX.get(c) or (c if c.isascii() or c.lower() in _ACCENTED else f"U+{ord(c):04X}") for c in printable(text)
    )


def as_latex(table: Wide) -> str:
    """A float cannot break across pages, so a long table becomes several."""
    header, *body = (" & ".join(line) + r" \\" for line in _grid(table, escape_latex, lambda t: t.replace("-", "$-$")))
    columns = "l" * len(table.row_names) + "r" * len(table.column_labels)
    lines = [r"% Needs \usepackage{booktabs}"]
    for start in range(0, len(body) or 1, LATEX_ROWS):
        caption = escape_latex(
            ". ".join(filter(None, [_heading(table) + ", continued" * (start > 0), footnote(table)]))
        )
        lines += [rf"\begin{{table}}[htbp]\centering\caption{{{caption}}}", rf"\begin{{tabular}}{{{columns or 'l'}}}"]
        lines += [r"\toprule", header, r"\midrule", *body[start : start + LATEX_ROWS], r"\bottomrule"]
        lines += [r"\end{tabular}", r"\end{table}"]
    return "\n".join(lines)


def escape_csv(text: str) -> str:
    """A spreadsheet would run a cell that begins like a formula."""
    return "'" * text.lstrip().startswith(("=", "+", "-", "@")) + printable(text)


def as_csv(table: Wide) -> str:
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    pairs = [name for label in table.column_labels for name in (label, f"{label} mcse")]
    writer.writerow(map(escape_csv, table.row_names + pairs))
    for labels, cells in zip(table.row_values, table.cells, strict=True):
        names = [escape_csv(value) if isinstance(value, str) else text_of(value) for value in labels]
        numbers = [digits_of(cell) if cell else ("", "") for cell in cells]
        writer.writerow(names + [part for pair in numbers for part in pair])
    return out.getvalue().rstrip("\n")


FORMATS: dict[str, Callable[[Wide], str]] = {"text": as_text, "markdown": as_markdown, "latex": as_latex, "csv": as_csv}
