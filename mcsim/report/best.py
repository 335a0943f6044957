"""Find the best method in each condition, and those that Monte Carlo error cannot tell from it."""

import math
from dataclasses import replace

from mcsim.results.rows import Result

Z = 1.96


def _loss(row: Result, best: str | float) -> float:
    assert row.value is not None
    if isinstance(best, str):
        return row.value if best == "lowest" else -row.value
    return abs(row.value - best)


def with_best_marked(rows: list[Result], conditions: list[str], best: str | float) -> list[Result]:
    """Return the rows with `is_best` set. Methods are compared where they agree in all the columns `conditions`."""
    marked = [replace(row) for row in rows]
    contests: dict[tuple, list[Result]] = {}
    for row in marked:
        if (row["estimator"] or row.place.get("statistic")) and row.value is not None and not row.printed:
            contests.setdefault(row.key(conditions), []).append(row)
    for rivals in contests.values():
        if len(rivals) == 1:
            continue
        winner = min(rivals, key=lambda row: _loss(row, best))
        for row in rivals:
            gap = _loss(row, best) - _loss(winner, best)
            error = math.hypot(row.mcse or 0, winner.mcse or 0)
            row.is_best = gap <= Z * error + 1e-12 * abs(winner.value or 0)
    return marked
