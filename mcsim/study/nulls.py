"""Pair each condition with its null condition, from which size-adjusted power takes its critical value."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from mcsim.base.errors import InputError
from mcsim.measures.power import SizeAdjustedPower
from mcsim.results.rows import label_of, wanted
from mcsim.study.named_task import NamedTask


def _is_under(named: NamedTask, under: dict[str, Any]) -> bool:
    coordinates = named.coordinates
    return all(key in coordinates and coordinates[key] in wanted([value]) for key, value in under.items())


def _null_of(named: NamedTask, under: dict[str, Any], candidates: list[NamedTask]) -> list[NamedTask]:
    """Return the candidates that differ from `named` only in the keys of `under`.

    A factor is ignored if only one of the two conditions has it.
    """
    own = {key: value for key, value in named.coordinates.items() if key not in under}
    return [one for one in candidates if all(own.get(key, value) == value for key, value in one.coordinates.items())]


def with_nulls(named_tasks: list[NamedTask], error: Callable[[str, str], InputError]) -> list[NamedTask]:
    """Give each task with size-adjusted power its null task.

    `error` makes an error from a measure's label and a cause.
    """
    users = [
        (i, one)
        for i, named in enumerate(named_tasks)
        for one in named.task.measures
        if isinstance(one, SizeAdjustedPower)
    ]
    candidates: dict[tuple, list[NamedTask]] = {}

    def family(named: NamedTask, measure: SizeAdjustedPower) -> tuple:
        fixed = [named.coordinates.get(key) for key in ("dgp", "statistic", "sample_size") if key not in measure.under]
        return measure.label, measure.key, *fixed

    for i, measure in users:
        if _is_under(named_tasks[i], measure.under):
            candidates.setdefault(family(named_tasks[i], measure), []).append(named_tasks[i])
    paired = list(named_tasks)
    for i, measure in users:
        found = _null_of(named_tasks[i], measure.under, candidates.get(family(named_tasks[i], measure), []))
        if len(found) != 1:
            under = label_of(measure.under, map(str, measure.under.values()))
            how_many = "several conditions, so name their other factors too" if found else "no condition"
            raise error(measure.label, f"for {named_tasks[i]}, changing to {under} leads to {how_many}")
        if found[0].task.reported_horizons != named_tasks[i].task.reported_horizons:
            raise error(measure.label, f"{found[0]} and {named_tasks[i]} do not have the same horizons")
        paired[i] = replace(paired[i], nulls=paired[i].nulls | {measure.label: found[0].task})
    return paired
