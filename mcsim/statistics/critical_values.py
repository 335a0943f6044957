"""Look up published critical values in critical_values.csv, whose last column gives each row's source.

We took MacKinnon's values, and those of MacKinnon, Haug and Michelis, from statsmodels. Fuller's come from the R
package fUnitRoots, and Osterwald-Lenum's from the R package urca.
"""

import csv
from functools import cache
from pathlib import Path

import numpy as np

FULLER_SIZES = (25, 50, 100, 500)
FEWEST_GLS_ROWS = 20  # The DF-GLS surface is a cubic in 1/n, which is unreliable below the sizes that it was fitted to.


@cache
def _table() -> dict[tuple[str, str, int], dict[float, list[float]]]:
    table: dict[tuple[str, str, int], dict[float, list[float]]] = {}
    with Path(__file__).with_suffix(".csv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            by_level = table.setdefault((row["test"], row["deterministic"], int(row["series"])), {})
            by_level[float(row["level"])] = [float(number) for number in row["numbers"].split()]
    return table


def response_surface(test: str, deterministic: str, series: int, rows: np.ndarray | int) -> dict:
    """Return the critical value b₀ + b₁/n + b₂/n² + … for each level. An asymptotic table has only b₀."""
    by_level = _table().get((test, deterministic, series), {})
    return {level: np.polyval(terms[::-1], 1 / np.maximum(rows, 1)) for level, terms in by_level.items()}


def fuller(deterministic: str, values: np.ndarray | int) -> dict:
    """Return the critical value of n(ρ̂ − 1) on n values, for each level.

    Between Fuller's sample sizes it is interpolated linearly in 1/n. Beyond them, the nearest size is used.
    """
    by_level = _table()["adf_coefficient", deterministic, 1]
    inverses = -1 / np.array(FULLER_SIZES)
    return {level: np.interp(-1 / np.asarray(values), inverses, quantiles) for level, quantiles in by_level.items()}
