"""Find the best method in each condition, and the methods that differ from it by no more than Monte Carlo error."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from mcsim.report.digits import Z, has_error
from mcsim.results.rows import Result, group_by


def _direction(row: Result, best: str | float) -> int:
    """Return 1 if a larger value would be worse for this row, and −1 if it would be better."""
    if isinstance(best, str):
        return 1 if best == "lowest" else -1
    return 1 if (row.value or 0) >= best else -1


def _loss(row: Result, best: str | float) -> float:
    """Return a number that is smaller for a better row."""
    target = 0 if isinstance(best, str) else best
    return _direction(row, best) * ((row.value or 0) - target)


def can_be_paired(row: Result) -> bool:
    """Say whether the covariance of this row's error with that of other rows is known."""
    if not has_error(row):
        return True
    # A mode has an MCSE, but no single group of replications changes it. So its deviations are all 0 and useless.
    return row.deviations is not None and bool(np.isfinite(row.deviations).all() and row.deviations.any())


def _mcse_of_gap(row: Result, winner: Result, best: str | float) -> float:
    """Return the MCSE of the difference between two methods.

    The methods share their random numbers, so it is computed from paired groups of replications if possible.
    """
    if row.deviations is None or winner.deviations is None or not (can_be_paired(row) and can_be_paired(winner)):
        return math.hypot(row.mcse or 0, winner.mcse or 0)
    by_group = _direction(row, best) * row.deviations - _direction(winner, best) * winner.deviations
    return float(np.linalg.norm(by_group))


def _competes(row: Result) -> bool:
    """Say whether the row is our own value for an estimator or a statistic."""
    return bool(row["estimator"] or row.place.get("statistic")) and row.value is not None and not row.printed


def with_best_marked(rows: list[Result], condition_of: Callable[[Result], tuple], best: str | float) -> list[Result]:
    """Return the rows with `is_best` set. The methods that have the same `condition_of` are compared."""
    marked = [replace(row) for row in rows]
    for methods in group_by(filter(_competes, marked), condition_of).values():
        if len(methods) == 1:
            continue
        winner = min(methods, key=lambda row: _loss(row, best))
        rounding = 1e-12 * abs(winner.value or 0)
        for row in methods:
            gap = _loss(row, best) - _loss(winner, best)
            row.is_best = gap <= Z * _mcse_of_gap(row, winner, best) + rounding
    return marked
