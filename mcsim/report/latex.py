"""Write tables as LaTeX that needs only booktabs, and that fits the `article` class at 10, 11 and 12 points."""

import math
import re
import unicodedata
from dataclasses import dataclass, replace
from itertools import chain

from mcsim.base.text import printable
from mcsim.report.sheet import DIGIT_SPACE, POINT_SPACE, Entry, Sheet, TableLine, sheet_of
from mcsim.report.tables import Wide

# This width in points, and the ems below, are those of the 11-point page, which holds the fewest letters.
PAGE_WIDTH = 360
WIDEST_LABEL = 14  # A label or heading that is wider than this many ems is wrapped.
MOST_WAITING_FLOATS = 12  # LaTeX stops if too many floats are waiting for a page.


@dataclass(frozen=True)
class TypeSize:
    """This is a size of type for a table, with the LaTeX command that chooses it."""

    command: str
    em: float  # This is the width of one em, in points.
    gap: float  # This is the space between two columns, in points.
    lines: int  # The 12-point page holds this many lines.

    def widths(self, ems: list[float]) -> list[float]:
        """Convert the widths of columns from ems to points, and add the gap to each."""
        return [self.em * width + self.gap for width in ems]


NORMAL = TypeSize("", 10.95, 12, 36)
SMALL = TypeSize(r"\footnotesize\setlength{\tabcolsep}{3pt}", 9.25, 6, 43)
SMALLEST = TypeSize(r"\scriptsize\setlength{\tabcolsep}{2pt}", 8.5, 4, 52)


def _greek(letter: str) -> str:
    name = unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")
    return rf"$\{name.capitalize() if letter.isupper() else name}$"


_LATEX = {
    **{c: "\\" + c for c in "&%$#_{}"},
    # Without braces these could be read as an argument of \\, or form a ligature.
    **{c: "{" + c + "}" for c in "[]*-`'"},
    **{c: _greek(c) for c in "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΣΦΨΩ"},
    **{c: f"${c}$" for c in "<>|"},
    **{c: f"$^{{{plain}}}$" for c, plain in zip("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ʰʲⁿ", "0123456789+-hjn", strict=True)},
    **{c: f"$_{{{plain}}}$" for c, plain in zip("₀₁₂₃₄₅₆₇₈₉₊₋ₕₖₙₜ", "0123456789+-hknt", strict=True)},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", '"': r"\texttt{\char34}"},
    **{"−": "$-$", "–": "--", "—": "---", "×": r"$\times$", "≤": r"$\le$", "≥": r"$\ge$", "±": r"$\pm$"},
    **{"≈": r"$\approx$", "∞": r"$\infty$", "…": r"\dots{}", "’": "'"},
}
_ACCENTED = "àáâãäåæçèéêëìíîïñòóôõöøùúûüýÿßœšžčćłńřő"
_NUMBERED_TITLE = re.compile(r"Table ([A-Z]?[0-9]+(?:\.[0-9]+)*[a-z]?|[A-Za-z]|[IVX]+)[.:] +(.+)")
_LETTER_WITH_HAT = re.compile(r"(?:\$(\\[A-Za-z]+)\$|([A-Za-z]))U\+0302")
_NUMBERS = str.maketrans({"-": "$-$", "<": "$<$", DIGIT_SPACE: r"\phantom{0}", POINT_SPACE: r"\phantom{.}", " ": "~"})


def _escaped(character: str) -> str:
    """Return the LaTeX for one character."""
    if character in _LATEX:
        return _LATEX[character]
    if character.isascii() or character.lower() in _ACCENTED:
        return character
    letter, *accents = list(unicodedata.normalize("NFD", character))
    if accents == ["\u0302"] and letter.isascii():
        return rf"$\hat{{{letter}}}$"
    return f"U+{ord(character):04X}"


def escape_latex(text: str) -> str:
    """Escape text for LaTeX. A character that plain pdflatex lacks is written as its code point."""
    signed = re.sub(r"(?<![^\s=(])-(?=\d)", "−", printable(text))
    escaped = "".join(map(_escaped, signed))
    return _LETTER_WITH_HAT.sub(lambda match: rf"$\hat{{{match[1] or match[2]}}}$", escaped)


def _width_in_ems(text: str) -> float:
    """Estimate the width of a text in Computer Modern. The estimate is seldom too low."""
    total = 0.0
    for c in printable(text.replace(DIGIT_SPACE, "0").replace(POINT_SPACE, ".")):
        if c in " .,:;!()[]fijlrst":
            total += 0.39
        elif c.isdigit() or c in "acegoz":
            total += 0.5
        elif c in "MW%@—…":
            total += 1.03
        elif len(_escaped(c)) == 6 and _escaped(c).startswith("U+"):
            total += 4
        else:
            total += 0.56 if c.islower() and c not in "mw" else 0.84
    return total


def _label(text: str, anchor: str) -> str:
    """Escape a label, and wrap it if it is long. `anchor` is `t` or `b`, to align its top or its bottom line."""
    if _width_in_ems(text) <= WIDEST_LABEL:
        return escape_latex(text)
    # A long name may have no space to break at.
    pieces = r"\allowbreak{}".join(map(escape_latex, re.findall(r"[^_]{1,16}_?|_", text)))
    words = pieces if max(map(_width_in_ems, text.split() or [""])) > WIDEST_LABEL else escape_latex(text)
    return rf"\parbox[{anchor}]{{{WIDEST_LABEL}em}}{{\raggedright\strut {words}\strut}}"


def _column_ems(sheet: Sheet) -> list[float]:
    """Return the widths of the label columns and then of the others, in ems."""
    ems = [min(max(map(_width_in_ems, set(column))), WIDEST_LABEL) for column in sheet.label_columns()]
    heads = [min(_width_in_ems(text), WIDEST_LABEL) for text in sheet.lowest_heads]
    for span in chain(*sheet.upper_heads()):
        for j in range(span.start, span.end):
            heads[j] = max(heads[j], min(_width_in_ems(span.text), WIDEST_LABEL) / span.size)
    for head, entries in zip(heads, sheet.columns(), strict=True):
        body = max(_width_in_ems(entry.number) for entry in entries) + max(
            _width_in_ems(entry.tail) for entry in entries
        )
        ems.append(max(body, head))
    return ems


def _centred(head: str, columns: int) -> str:
    """Write a heading that is centred above several LaTeX columns."""
    return rf"\multicolumn{{{columns}}}{{c}}{{{_label(head, 'b')}}}"


def _heads(sheet: Sheet, parts: int) -> list[str]:
    """Write the heading rows of a table. Each column of the table takes `parts` columns in LaTeX."""
    lines, left = [], len(sheet.row_heads)
    for level in sheet.upper_heads():
        cells = ["" for _ in sheet.row_heads] + [_centred(span.text, span.size * parts) for span in level]
        ends = [(left + span.start * parts + 1, left + span.end * parts) for span in level if span.text]
        rules = "".join(rf"\cmidrule(lr){{{first}-{last}}}" for first, last in ends)
        lines.append(" & ".join(cells) + rf" \\ {rules}")
    cells = [_label(head, "b") for head in sheet.row_heads]
    cells += [_label(text, "b") if parts == 1 else _centred(text, parts) for text in sheet.lowest_heads]
    return [*lines, " & ".join(cells) + r" \\"]


def _cells(entry: Entry, parts: int) -> list[str]:
    """Return the number, and also its tail if each column of the table has two `parts`."""
    number = entry.number.translate(_NUMBERS)
    if entry.best:
        number = rf"{{\fontseries{{b}}\selectfont {number}}}"  # In this bold series the digits keep their width.
    return [number, entry.tail.translate(_NUMBERS)][:parts]


def _reference_key(table: Wide) -> str:
    """Return the key for `\\label`, such as `tab:study:accuracy`. It holds only characters that are safe there."""
    key = ":".join(dict.fromkeys(filter(None, ["tab", table.labels.study, table.name]))).replace(" ", "-")
    return re.sub(r"[^A-Za-z0-9:._-]", lambda match: f"+{ord(match[0]):x}", key)


def _float_opening(sheet: Sheet, reference: str, continued: bool) -> str:
    """Open a float. A title such as `Table 4. Sizes` keeps its own number, and does not use up one of LaTeX's."""
    numbered = _NUMBERED_TITLE.fullmatch(sheet.heading)
    start = r"\begin{table}[htbp]\centering"
    if numbered:
        start += rf"\renewcommand{{\thetable}}{{{numbered[1]}}}"
    if numbered or continued:
        start += r"\addtocounter{table}{-1}"
    caption = escape_latex(numbered[2] if numbered else sheet.heading)
    if continued:
        return rf"{start}\caption{{{caption}, continued}}"
    return rf"{start}\caption{{{caption}}}\label{{{reference}}}"


def _table_float(sheet: Sheet, size: TypeSize, opening: str) -> list[str]:
    """Return the lines of one `table` environment."""
    parts = 2 if any(entry.tail for line in sheet.lines for entry in line.entries) else 1
    columns = "l" * len(sheet.row_heads) + ("r@{}l" if parts == 2 else "r") * len(sheet.column_heads)
    lines = [opening, rf"\smallskip{size.command}\begin{{tabular}}{{{columns or 'l'}}}"]
    lines += [r"\toprule", *_heads(sheet, parts), r"\midrule"]
    for labels, line in zip(sheet.labels_once(), sheet.lines, strict=True):
        cells = [_label(label, "t") for label in labels]
        cells += [cell for entry in line.entries for cell in _cells(entry, parts)]
        lines.append(" & ".join(cells) + r" \\")
    lines += [r"\bottomrule", r"\end{tabular}"]
    if note := sheet.footnote():
        lines.append(rf"\par\smallskip\parbox{{\linewidth}}{{\footnotesize\raggedright {escape_latex(note)}}}")
    return [*lines, r"\end{table}"]


def _height(texts: list[str]) -> int:
    """Return the height in lines, once long texts are wrapped. Ragged lines are seldom full."""
    longest = max(map(_width_in_ems, texts), default=0)
    return 1 if longest <= WIDEST_LABEL else math.ceil(longest / (0.7 * WIDEST_LABEL))


def _pages(sheet: Sheet, size: TypeSize) -> list[Sheet]:
    """Split a long table into pages at the rows where a label changes, because a float cannot span pages."""
    around = (len(sheet.heading) + len(sheet.footnote())) // 70 + 2
    around += _height(sheet.lowest_heads) + sum(_height([span.text for span in level]) for level in sheet.upper_heads())
    available = max(size.lines - around, 8)
    repeats = sheet.repeats()
    pages: list[list[TableLine]] = []
    start = 0
    while start < len(sheet.lines):
        end, used = start, 0
        while end < len(sheet.lines) and used < available:
            used += _height(sheet.lines[end].labels)
            end += 1
        if end < len(sheet.lines):
            end = min(range(end, (start + end) // 2, -1), key=repeats.__getitem__)
        pages.append(sheet.lines[start:end])
        start = end
    return [replace(sheet, lines=lines) for lines in pages] or [sheet]


def as_latex(table: Wide) -> str:
    """Use the largest type that fits the page's width. If none fits, write several blocks of columns."""
    sheet = sheet_of(table)
    ems = _column_ems(sheet)
    size = next((size for size in (NORMAL, SMALL, SMALLEST) if sum(size.widths(ems)) <= PAGE_WIDTH), SMALL)
    widths, left = size.widths(ems), len(sheet.row_heads)
    blocks = sheet.blocks(widths[left:], PAGE_WIDTH - sum(widths[:left]))
    lines = [r"% Needs \usepackage{booktabs}"]
    for count, page in enumerate(page for block in blocks for page in _pages(block, size)):
        if count and count % MOST_WAITING_FLOATS == 0:
            lines.append(r"\clearpage")
        lines += _table_float(page, size, _float_opening(page, _reference_key(table), continued=count > 0))
    return "\n".join(lines)
