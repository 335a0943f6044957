"""Find a table's column of dates."""

import re

from mcsim.data import dates
from mcsim.data.numbers import is_number
from mcsim.data.sheets import Row, heading

TIME_NAME = re.compile(
    r"(.*[ _])?(date|datetime|time|timestamp|year|yr|period|datum|jahr|jaar|année|annee|año|ano|anno|fecha)"
    r"|t|ds|month|quarter|week|day"
)


def guess_time(header: Row, body: list[Row], taken: int | None) -> int | None:
    """A column named like a time; else one of dates; else one of numbers that count time."""
    others = [i for i in range(len(body[0].cells)) if i != taken and body[0].cell(i)]
    if taken is None and len(others) < 2:
        return None
    named = [i for i in others if TIME_NAME.fullmatch(heading(header.cell(i)))]
    texts = [i for i in others if not is_number(body[0].cell(i)) and re.search(r"\d", body[0].cell(i))]
    dated = [i for i in texts if dates.readings([body[0].cell(i)])]
    named.sort(key=lambda i: heading(header.cell(i)) in ("month", "quarter", "week", "day"))
    if found := [i for i in named if i in dated] or named or dated:
        return found[0]
    for i in sorted(others, key=lambda i: len(body[0].cell(i)) < 4):  # years before row counters
        if dates.look_like_times([row.cell(i) for row in body[:50] if is_number(row.cell(i))] or [""], i == 0):
            return i
    return next((i for i in texts if i == others[0]), None)  # labels with digits may be dates we cannot read


def time_cells(header: Row, body: list[Row], time: int) -> list[str]:
    """The time column; a date is joined with a time beside it, and a year with a month or quarter."""
    cells = [row.cell(time) for row in body]
    names = [heading(cell) for cell in header.cells]
    if header.cell(time) and names[time] == "date" and "time" in names:
        return [f"{cell} {row.cell(names.index('time'))}" for cell, row in zip(cells, body, strict=True)]
    if all(re.fullmatch(r"\d{4}", cell) for cell in cells):
        for unit, joint in (("month", "-"), ("quarter", "Q")):
            if unit in names:
                parts = [row.cell(names.index(unit)).lstrip("Qq") for row in body]
                cells = [f"{year}{joint}{part}" for year, part in zip(cells, parts, strict=True)]
                if unit == "month" and "day" in names:
                    cells = [f"{cell}-{row.cell(names.index('day'))}" for cell, row in zip(cells, body, strict=True)]
                break
    return cells
