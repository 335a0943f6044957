"""Set printed figures beside ours."""

import math
from collections import Counter
from typing import Any

from mcsim.base.errors import InputError
from mcsim.results.printed import Printed
from mcsim.results.rows import Result, Rows, varying

MATCH_WITHIN = 3.5  # standard errors
VERDICTS = ("match", "differs", "unexplained")


def printed_result(figure: Printed, rows: Rows) -> Result:
    """A printed figure, dressed as a result for tables to show beside ours."""
    ours, decimals = _find(rows, figure), max(-round(math.log10(figure.unit)), 0)
    numbers = {"value": figure.value, "mcse": None, "failures": 0, "text": f"{figure.value:.{decimals}f}"}
    if figure.se is not None:
        numbers |= {"mcse": float(figure.se), "mcse_text": f"{figure.se:f}"}
    return {name: ours[name] for name in rows.dimensions} | numbers


def _find(rows: Rows, figure: Printed) -> Result:
    found = rows.closest(figure.where)
    if len(found) != 1:
        cause = f"add a value for {', '.join(varying(found, rows.dimensions))}" if found else "check its term and at"
        raise InputError(f"{figure.place}: matches {len(found)} results and must match one; {cause}")
    return found[0]


def _papers_mcse(figure: Printed, realized: Result, replications: int | None) -> float:
    """As printed; or else what realized scoring gives with the paper's number of replications."""
    if figure.se is not None:
        return float(figure.se)
    if not replications:
        return 0.0
    return (realized["mcse"] or 0.0) * math.sqrt((realized["replications"] + realized["failures"]) / replications)


def compare(figure: Printed, rows: Rows, realized: Rows, replications: int | None) -> dict[str, Any]:
    ours, z, matches = _find(rows, figure), None, False
    if ours["value"] is not None:
        gap = ours["value"] - figure.value
        if ours["replications"] > 1:
            theirs = _papers_mcse(figure, _find(realized, figure), replications)
            z = gap / math.hypot(ours["mcse"] or 0.0, theirs, figure.unit / math.sqrt(12))
            matches = abs(z) <= MATCH_WITHIN
        else:  # a closed form or a real series: one off in the last decimal may be rounding, but not in an order
            matches = abs(round(gap / figure.unit)) <= (figure.unit < 1)
    return {
        "table": figure.table,
        "row": figure.row,
        "column": figure.column,
        "published": figure.value,
        "value": ours["value"],
        "mcse": ours["mcse"],
        "z": z,
        "verdict": "match" if matches else "differs" if figure.note else "unexplained",
        "note": figure.note or None,
    }


def verdicts_by_table(comparison: list[dict[str, Any]]) -> dict[str, Counter[str]]:
    counts: dict[str, Counter[str]] = {}
    for row in comparison:
        counts.setdefault(row["table"], Counter())[row["verdict"]] += 1
    return counts


def reasons(comparison: list[dict[str, Any]]) -> dict[tuple[str, str], int]:
    """For each table and note, how many figures differ."""
    return Counter((row["table"], row["note"]) for row in comparison if row["verdict"] == "differs")
