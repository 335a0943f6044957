"""A table as HTML. A report has tens of thousands of cells, which a template is slow over."""

from html import escape

from mcsim.report.sheet import DIFFERS, Entry, Sheet, sheet_of
from mcsim.report.tables import Wide
from mcsim.results.rows import Result


def _heads(sheet: Sheet) -> str:
    *upper, lowest = sheet.spans()
    rows = []
    for level in upper:
        cells = ["<th></th>" for _ in sheet.row_heads]
        for text, span in level:
            kind = ' class="span"' if text else ""
            cells.append(f'<th colspan="{2 * span}"{kind}>{escape(text)}</th>')
        rows.append(cells)
    names = [f'<th class="name">{escape(head)}</th>' for head in sheet.row_heads]
    rows.append(names + [f'<th colspan="2">{escape(text)}</th>' for text, _ in lowest])
    return "".join(f"<tr>{''.join(cells)}</tr>" for cells in rows)


def _cell(entry: Entry) -> str:
    """Two cells, so that the numbers line up whatever follows them."""
    number = f"<b>{entry.number}</b>" if entry.best else entry.number
    tail = entry.tail.replace("<", "&lt;")
    if DIFFERS in tail:
        return f'<td class="differs">{number}</td><td class="t differs">{tail}</td>'
    return f'<td>{number}</td><td class="t">{tail}</td>'


def _shaded_cell(entry: Entry, result: Result | None) -> str:
    if result is None or result.value is None:
        return _cell(entry)
    shade = f"background:rgb(0 114 178 / {70 * result.value**0.6:.0f}%)"
    return f'<td colspan="2" style="{shade}" title="{escape(entry.number + entry.tail)}">{result.value:.2f}</td>'


def as_html(table: Wide, shares: bool = False) -> str:
    """With `shares`, the cells are shares of fits, and are shaded."""
    sheet = sheet_of(table)
    rows = []
    for i, (line, repeats) in enumerate(zip(sheet.lines, sheet.repeats(), strict=True)):
        # A repeated label is there but unseen, so that the filter finds its row and can show it.
        cells = [f'<td class="name again">{escape(label)}</td>' for label in line.labels[:repeats]]
        cells += [f'<td class="name">{escape(label)}</td>' for label in line.labels[repeats:]]
        cells += map(_shaded_cell, line.entries, table.cells[i]) if shares else map(_cell, line.entries)
        kind = "" if repeats else "first"
        if line.printed:
            kind = "printed"
        rows.append(f'<tr class="{kind}">{"".join(cells)}</tr>\n')
    note = "Shares of fits at each order; point at a cell for its MCSE." if shares else sheet.footnote()
    return (
        f'<p class="caption"><b>{escape(sheet.title)}</b> {escape(sheet.caption)}</p>\n'
        f'<div class="scroll"><table><thead>{_heads(sheet)}</thead><tbody>\n{"".join(rows)}</tbody></table></div>\n'
        f'<p class="note">{escape(note)}</p>\n'
    )
