"""Find the best method in each condition, and those that Monte Carlo error cannot tell from it."""

import math

from mcsim.results.rows import Result

Z = 1.96


def _loss(row: Result, best: str | float) -> float:
    if isinstance(best, str):
        return row["value"] if best == "lowest" else -row["value"]
    return abs(row["value"] - best)


def with_best_marked(rows: list[Result], conditions: list[str], best: str | float) -> list[Result]:
    """The rows, with `best` set on some. Rivals are methods that agree in all the columns `conditions`.

    The summary holds no covariances, so MCSEs are combined as if independent. Methods share their random
    numbers, which usually makes the true error of a gap smaller: this marks too many rather than too few.
    """
    marked = [dict(row) for row in rows]
    contests: dict[tuple, list[Result]] = {}
    for row in marked:
        is_printed = "text" in row
        if (row["estimator"] or row.get("statistic")) and row["value"] is not None and not is_printed:
            contests.setdefault(tuple(row[name] for name in conditions), []).append(row)
    for rivals in contests.values():
        if len(rivals) == 1:
            continue
        winner = min(rivals, key=lambda row: _loss(row, best))
        for row in rivals:
            gap = _loss(row, best) - _loss(winner, best)
            error = math.hypot(row["mcse"] or 0, winner["mcse"] or 0)
            row["best"] = gap <= Z * error + 1e-12 * abs(winner["value"])
    return marked
