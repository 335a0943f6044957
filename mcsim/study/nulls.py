"""Pair each condition with its null condition, from which size-adjusted power takes its critical value."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

from mcsim.base.errors import InputError
from mcsim.measures.power import SizeAdjustedPower
from mcsim.results.rows import label_of, wanted
from mcsim.study.named_task import NamedTask


def _is_under(named: NamedTask, under: dict[str, Any]) -> bool:
    """Say whether the task has all the values that define the null hypothesis."""
    coordinates = named.coordinates
    return all(key in coordinates and coordinates[key] in wanted([value]) for key, value in under.items())


def _null_of(named: NamedTask, under: dict[str, Any], candidates: list[NamedTask]) -> list[NamedTask]:
    """Return the candidates that differ from `named` only in the keys of `under`.

    A factor is ignored if only one of the two conditions has it.
    """
    own = {key: value for key, value in named.coordinates.items() if key not in under}
    return [one for one in candidates if all(own.get(key, value) == value for key, value in one.coordinates.items())]


def _family(named: NamedTask, measure: SizeAdjustedPower) -> tuple:
    """Return a key that a task shares with its null, so that the search need not look at every task."""
    fixed = [named.coordinates.get(key) for key in ("dgp", "statistic", "sample_size") if key not in measure.under]
    return measure.label, measure.key, *fixed


def add_nulls(named_tasks: list[NamedTask], error: Callable[[str, str], InputError]) -> None:
    """Fill in `nulls` for each task that has size-adjusted power.

    `error` makes an error from a measure's label and a cause.
    """
    pairs = [(named, one) for named in named_tasks for one in named.task.measures if isinstance(one, SizeAdjustedPower)]
    candidates = defaultdict(list)
    for named, measure in pairs:
        if _is_under(named, measure.under):
            candidates[_family(named, measure)].append(named)
    for named, measure in pairs:
        found = _null_of(named, measure.under, candidates[_family(named, measure)])
        if len(found) != 1:
            under = label_of(measure.under, map(str, measure.under.values()))
            how_many = "several conditions, so name their other factors too" if found else "no condition"
            raise error(measure.label, f"for {named}, changing to {under} leads to {how_many}")
        if found[0].task.reported_horizons != named.task.reported_horizons:
            raise error(measure.label, f"{found[0]} and {named} do not have the same horizons")
        named.nulls[measure.label] = found[0].task
