"""Write a table as HTML. A report has tens of thousands of cells, for which a template would be slow."""

from html import escape

from mcsim.report.sheet import DIFFERS, IN_BRACKETS, Entry, Sheet, sheet_of
from mcsim.report.tables import Wide
from mcsim.results.rows import Result

PHONE_LETTERS = 22  # Labels with this many letters still leave space for a value on a phone.


def _outer_labels(sheet: Sheet) -> int:
    """Count the label columns that a phone shows above each group of lines, so that the values stay in sight."""
    widths = [max(map(len, column)) + 2 for column in sheet.label_columns()]
    last = max(len(widths) - 1, 0)
    return next((count for count in range(last) if sum(widths[count:]) <= PHONE_LETTERS), last)


def _heads(sheet: Sheet, kinds: list[str]) -> str:
    """Write the heading rows of a table. `kinds` holds the CSS classes of each label column."""
    rows = []
    for level in sheet.upper_heads():
        cells = [f'<th class="{kind}"></th>' for kind in kinds]
        for span in level:
            kind = ' class="span"' if span.text else ""
            cells.append(f'<th colspan="{2 * span.size}"{kind}>{escape(span.text)}</th>')
        rows.append(cells)
    names = [f'<th class="{kind}">{escape(head)}</th>' for kind, head in zip(kinds, sheet.row_heads, strict=True)]
    rows.append(names + [f'<th colspan="2">{escape(text)}</th>' for text in sheet.lowest_heads])
    return "".join(f"<tr>{''.join(cells)}</tr>" for cells in rows)


def _cell(entry: Entry) -> str:
    """Write two cells, so that the numbers line up whatever follows them."""
    number = f"<b>{entry.number}</b>" if entry.best else entry.number
    tail = entry.tail.replace("<", "&lt;")
    if DIFFERS in tail:
        return f'<td class="differs">{number}</td><td class="t differs">{tail}</td>'
    return f'<td>{number}</td><td class="t">{tail}</td>'


def _shaded_cell(entry: Entry, result: Result | None) -> str:
    """Write a share between 0 and 1 on a background that is darker for a larger share."""
    if result is None or result.value is None:
        return _cell(entry)
    shade = f"background:rgb(0 114 178 / {70 * result.value**0.6:.0f}%)"
    return f'<td colspan="2" style="{shade}" title="{escape(entry.number + entry.tail)}">{result.value:.2f}</td>'


def as_html(table: Wide, shares: bool = False) -> str:
    """Write a table as HTML. If `shares` is true, the cells hold shares of fits and are shaded."""
    sheet = sheet_of(table)
    outer = _outer_labels(sheet)
    kinds = ["name outer" if i < outer else "name" for i in range(len(sheet.row_heads))]
    width = len(kinds) - outer + 2 * len(sheet.column_heads)
    rows = []
    for i, (line, repeats) in enumerate(zip(sheet.lines, sheet.repeats(), strict=True)):
        if repeats < outer:
            rows.append(
                f'<tr class="group"><td colspan="{width}"><b>{escape(sheet.group_of(line, outer))}</b></td></tr>'
            )
        # A repeated label is written but hidden, so that the filter can find its row and show the label.
        classes = [f"{kind} again" if j < repeats else kind for j, kind in enumerate(kinds)]
        cells = [f'<td class="{kind}">{escape(label)}</td>' for kind, label in zip(classes, line.labels, strict=True)]
        cells += map(_shaded_cell, line.entries, table.cells[i]) if shares else map(_cell, line.entries)
        row_kind = "" if repeats else "first"
        if line.printed:
            row_kind = "printed"
        rows.append(f'<tr class="{row_kind}">{"".join(cells)}</tr>\n')
    note = sheet.footnote()
    if shares:
        note = note.replace(IN_BRACKETS, "Each cell is the share of fits at that order; point at it for its MCSE.")
    heads = _heads(sheet, kinds)
    return (
        f'<p class="caption"><b>{escape(sheet.title)}</b> {escape(sheet.caption)}</p>\n'
        f'<div class="scroll"><table><thead>{heads}</thead><tbody>\n{"".join(rows)}</tbody></table></div>\n'
        f'<p class="note">{escape(note)}</p>\n'
    )
