"""Compare a paper's published values with ours."""

import math
from typing import Any

from mcsim.base.errors import InputError
from mcsim.base.text import shortened
from mcsim.results.printed import Printed
from mcsim.results.rows import Result, Rows, text_of, varying

MATCH_WITHIN = 3.5  # A simulated value matches if it is within this many standard errors.

Compared = dict[str, Any]  # This is one row of `comparison.parquet`.


def record_key(column: str) -> str:
    """Return the key of a result column in a `printed_record`. A factor must not take one of the record's own keys."""
    return f"factor {column}" if column in ("text", "mcse_text") else column


def printed_record(published: Printed, rows: Rows) -> dict[str, Any]:
    """Return what the manifest holds of a published value, so that a table can show it beneath ours."""
    decimals = max(-round(math.log10(published.unit)), 0)
    numbers = {"value": published.value, "mcse": None, "failures": 0, "text": f"{published.value:.{decimals}f}"}
    if published.se is not None:
        numbers |= {"mcse": float(published.se), "mcse_text": f"{published.se:f}"}
    return {record_key(column): value for column, value in result_for(published, rows).place.items()} | numbers


def result_for(published: Printed, rows: Rows) -> Result:
    """Return the one result that a published value is compared with, or raise an `InputError`."""
    found = rows.closest(published.where)
    if not found:
        raise InputError(f"{published.place}: matches 0 results and must match one; check its term and at")
    if len(found) > 1:
        columns = varying(found, rows.dimensions)
        choices = ", ".join(dict.fromkeys(text_of(row[columns[0]]) for row in found))
        cause = f"add a value for {', '.join(columns)}; the {columns[0]} is one of {shortened(choices, 200)}"
        raise InputError(f"{published.place}: matches {len(found)} results and must match one; {cause}")
    return found[0]


def _published_mcse(published: Printed, realized: Result, replications: int | None) -> float:
    """Return the paper's standard error. If it printed none, estimate it from realized scoring and its replications."""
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
        theirs = _published_mcse(published, result_for(published, realized), replications)
        error = math.hypot(ours.mcse or 0.0, theirs, published.unit / math.sqrt(12))
        return gap / error, MATCH_WITHIN * error, abs(gap / error) <= MATCH_WITHIN
    # This is a closed form or a real series. A difference of 1 in the last decimal may come from rounding, but whole
    # numbers must be equal.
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


def comparable(printed: list[Printed], rows: Rows, incomplete: set[str]) -> tuple[list[Printed], list[Printed]]:
    """Split the published values into those that the study has a condition for, and the rest.

    The measures `incomplete` are computed from fewer parts than their spec names, so they are not the paper's.
    """
    kept, left_out = [], []
    for published in printed:
        condition = {column: values for column, values in published.where.items() if column not in ("term", "at")}
        if published.where["measure"][0] not in incomplete and rows.select(condition):
            kept.append(published)
        else:
            left_out.append(published)
    return kept, left_out
