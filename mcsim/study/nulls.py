"""Pair each condition with that under its null hypothesis, which gives size-adjusted power its critical value."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from mcsim.base.errors import InputError
from mcsim.measures.power import SizeAdjustedPower
from mcsim.results.rows import label_of, wanted
from mcsim.study.cell import Cell


def _is_under(cell: Cell, under: dict[str, Any]) -> bool:
    coordinates = cell.coordinates
    return all(key in coordinates and coordinates[key] in wanted([value]) for key, value in under.items())


def _null_of(cell: Cell, under: dict[str, Any], candidates: list[Cell]) -> list[Cell]:
    """Those that differ from it only as `under` says. A factor that one of the two lacks makes no difference."""
    own = {key: value for key, value in cell.coordinates.items() if key not in under}
    return [one for one in candidates if all(own.get(key, value) == value for key, value in one.coordinates.items())]


def with_nulls(cells: list[Cell], error: Callable[[str, str], InputError]) -> list[Cell]:
    """`error` takes a measure's label and a cause."""
    users = [
        (i, one) for i, cell in enumerate(cells) for one in cell.task.measures if isinstance(one, SizeAdjustedPower)
    ]
    candidates: dict[tuple, list[Cell]] = {}

    def family(cell: Cell, measure: SizeAdjustedPower) -> tuple:
        fixed = [cell.coordinates.get(key) for key in ("dgp", "statistic", "sample_size") if key not in measure.under]
        return measure.label, measure.key, *fixed

    for i, measure in users:
        if _is_under(cells[i], measure.under):
            candidates.setdefault(family(cells[i], measure), []).append(cells[i])
    paired = list(cells)
    for i, measure in users:
        found = _null_of(cells[i], measure.under, candidates.get(family(cells[i], measure), []))
        if len(found) != 1:
            under = label_of(measure.under, map(str, measure.under.values()))
            how_many = "several conditions, so name their other factors too" if found else "no condition"
            raise error(measure.label, f"for {cells[i]}, changing to {under} leads to {how_many}")
        if found[0].task.reported_horizons != cells[i].task.reported_horizons:
            raise error(measure.label, f"{found[0]} and {cells[i]} do not have the same horizons")
        paired[i] = replace(paired[i], nulls=paired[i].nulls | {measure.label: found[0].task})
    return paired
