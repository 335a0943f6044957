"""Set printed figures beside ours."""

import math
from collections import Counter
from dataclasses import dataclass
from statistics import median
from typing import Any

from mcsim.base.errors import InputError
from mcsim.results.printed import Printed
from mcsim.results.rows import Result, Rows, varying

MATCH_WITHIN = 3.5  # standard errors
LOOSE_BEYOND = 0.2  # of the figure: a tolerance that wide would let a wrong model match too

Compared = dict[str, Any]  # a row of the comparison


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


def _judge(figure: Printed, ours: Result, realized: Rows, replications: int | None) -> tuple[float | None, float, bool]:
    """z, the tolerance, and whether the figure matches."""
    gap = ours["value"] - figure.value
    if ours["replications"] > 1:
        theirs = _papers_mcse(figure, _find(realized, figure), replications)
        error = math.hypot(ours["mcse"] or 0.0, theirs, figure.unit / math.sqrt(12))
        return gap / error, MATCH_WITHIN * error, abs(gap / error) <= MATCH_WITHIN
    # A closed form or a real series: one off in the last decimal may be rounding, but not in a whole number.
    units_off = 1 if figure.unit < 1 else 0
    return None, (units_off + 0.5) * figure.unit, abs(round(gap / figure.unit)) <= units_off


def compare(figure: Printed, rows: Rows, realized: Rows, replications: int | None) -> Compared:
    ours = _find(rows, figure)
    z, tolerance, matches = None, None, False
    if ours["value"] is not None:
        z, tolerance, matches = _judge(figure, ours, realized, replications)
    verdict = "match"
    if not matches:
        verdict = "differs" if figure.note else "unexplained"
    return {
        "table": figure.table,
        "row": figure.row,
        "column": figure.column,
        "published": figure.value,
        "value": ours["value"],
        "mcse": ours["mcse"],
        "z": z,
        "verdict": verdict,
        "note": figure.note or None,
        "tolerance": tolerance,
    }


def _must_be_equal(row: Compared) -> bool:
    """A whole number that is not simulated, such as an order."""
    return row["z"] is None and row["tolerance"] == 0.5


def by_table(comparison: list[Compared]) -> dict[str, list[Compared]]:
    """Each printed table's rows, with the tolerance as a `share` of the figure, and whether a match is `loose`.

    A figure near 0 is measured against its table's median figure, since beside 0 any tolerance is large.
    """
    tables: dict[str, list[Compared]] = {}
    for row in comparison:
        tables.setdefault(row["table"], []).append(dict(row))
    for rows in tables.values():
        usual = median(abs(row["published"]) for row in rows)
        for row in rows:
            size, tolerance = max(abs(row["published"]), usual), row["tolerance"]
            row["share"] = tolerance / size if tolerance is not None and size else None
            is_wide = not _must_be_equal(row) and (row["share"] or 0) > LOOSE_BEYOND
            row["loose"] = row["verdict"] == "match" and is_wide
    return tables


@dataclass
class Score:
    """How one printed table fared."""

    firm: int
    loose: int
    differs: int
    unexplained: int
    tolerance: float | None  # the median
    share: float | None  # the median
    is_exact: bool  # whether every figure had to be equal


def _median_of(rows: list[Compared], key: str) -> float | None:
    known = [row[key] for row in rows if row[key] is not None]
    return median(known) if known else None


def _score(rows: list[Compared]) -> Score:
    verdicts = Counter(row["verdict"] for row in rows)
    loose = sum(row["loose"] for row in rows)
    inexact = [row for row in rows if not _must_be_equal(row)]
    return Score(
        firm=verdicts["match"] - loose,
        loose=loose,
        differs=verdicts["differs"],
        unexplained=verdicts["unexplained"],
        tolerance=_median_of(inexact, "tolerance"),
        share=_median_of(inexact, "share"),
        is_exact=not inexact,
    )


def scores(comparison: list[Compared]) -> dict[str, Score]:
    return {name: _score(rows) for name, rows in by_table(comparison).items()}


def reasons(comparison: list[Compared]) -> dict[tuple[str, str], int]:
    """For each table and note, how many figures differ."""
    return Counter((row["table"], row["note"]) for row in comparison if row["verdict"] == "differs")
