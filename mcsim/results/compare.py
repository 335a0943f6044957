"""Compare a paper's published values with ours."""

import math
from collections import Counter
from dataclasses import dataclass
from statistics import median
from typing import Any

from mcsim.base.errors import InputError
from mcsim.results.printed import Printed
from mcsim.results.rows import Result, Rows, varying

MATCH_WITHIN = 3.5  # standard errors
LOOSE_BEYOND = 0.2  # a share of the published value; so wide a tolerance would let a wrong model match too

Compared = dict[str, Any]  # a row of the comparison


def printed_record(published: Printed, rows: Rows) -> dict[str, Any]:
    """Return what the manifest holds of a published value, so that a table can show it beneath ours."""
    decimals = max(-round(math.log10(published.unit)), 0)
    numbers = {"value": published.value, "mcse": None, "failures": 0, "text": f"{published.value:.{decimals}f}"}
    if published.se is not None:
        numbers |= {"mcse": float(published.se), "mcse_text": f"{published.se:f}"}
    return result_for(published, rows).place | numbers


def result_for(published: Printed, rows: Rows) -> Result:
    """Return the one result that a published value is compared with, or raise an `InputError`."""
    found = rows.closest(published.where)
    if not found:
        raise InputError(f"{published.place}: matches 0 results and must match one; check its term and at")
    if len(found) > 1:
        columns = varying(found, rows.dimensions)
        example = f"`{columns[0]}` could be {found[0][columns[0]]}"
        cause = f"give it a value in the column {' and in '.join(columns)} ({example})"
        raise InputError(f"{published.place}: matches {len(found)} results and must match one; {cause}")
    return found[0]


def _papers_mcse(published: Printed, realized: Result, replications: int | None) -> float:
    """Return the printed standard error, or else what realized scoring gives with the paper's replications."""
    if published.se is not None:
        return float(published.se)
    if not replications:
        return 0.0
    return (realized.mcse or 0.0) * math.sqrt((realized.replications + realized.failures) / replications)


def _judge(
    published: Printed, ours: Result, realized: Rows, replications: int | None
) -> tuple[float | None, float | None, bool]:
    """Return z, the tolerance, and whether the published value matches ours."""
    if ours.value is None:
        return None, None, False
    gap = ours.value - published.value
    if ours.replications > 1:
        theirs = _papers_mcse(published, result_for(published, realized), replications)
        error = math.hypot(ours.mcse or 0.0, theirs, published.unit / math.sqrt(12))
        return gap / error, MATCH_WITHIN * error, abs(gap / error) <= MATCH_WITHIN
    # This is a closed form or a real series. One off in the last decimal may be rounding, but not in a whole number.
    units_off = 1 if published.unit < 1 else 0
    return None, (units_off + 0.5) * published.unit, abs(round(gap / published.unit)) <= units_off


def compare(published: Printed, rows: Rows, realized: Rows, replications: int | None) -> Compared:
    """Return a row of `comparison.parquet`. `realized` holds the results that realized scoring gives."""
    ours = result_for(published, rows)
    z, tolerance, matches = _judge(published, ours, realized, replications)
    verdict = "match"
    if not matches:
        verdict = "differs" if published.note else "unexplained"
    return {
        "table": published.table,
        "row": published.row,
        "column": published.column,
        "published": published.value,
        "value": ours.value,
        "mcse": ours.mcse,
        "z": z,
        "verdict": verdict,
        "note": published.note or None,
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
