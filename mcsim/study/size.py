"""Count a spec before anything in it is expanded, so that one beyond the limits is refused at once."""

from itertools import product
from typing import Any

from mcsim.base import limits
from mcsim.base.errors import InputError, Keys
from mcsim.base.fields import length_of
from mcsim.study.experiment import without_data
from mcsim.study.factors import SIZE
from mcsim.study.parts import Parts
from mcsim.study.source import Source


def check_size(spec: dict[str, Any], source: Source) -> None:
    """Refuse a spec that is too large. A range counts as all its values, and a repeated list counts every time."""
    values = characters = 0
    waiting: list[tuple[Keys, Any]] = [((), spec)]
    while waiting:
        keys, value = waiting.pop()
        if len(keys) > limits.SPEC_NESTING:
            raise source.error(keys[:2], f"is nested more than {limits.SPEC_NESTING} deep, or contains itself")
        is_nested = isinstance(value, dict | list | tuple)
        values += len(value) if is_nested else length_of(value) - 1
        characters += len(value) if isinstance(value, str) else 0
        if values > limits.SPEC_VALUES:
            raise source.error(keys, f"takes the spec beyond the limit of {limits.SPEC_VALUES:,} values")
        if characters > limits.SPEC_CHARACTERS:
            raise source.error(keys, f"takes the spec beyond the limit of {limits.SPEC_CHARACTERS:,} characters")
        if is_nested:
            entries = without_data(value).items() if isinstance(value, dict) else enumerate(value)
            waiting += reversed([((*keys, key), item) for key, item in entries])


def too_large(parts: Parts) -> InputError:
    """Return the error for a grid with too many conditions or rows."""
    key = next((key for key in ("factors", "random_factors") if getattr(parts.experiment, key)), "sample_sizes")
    cause = f"{limits.CONDITIONS:,} conditions or {limits.RESULT_ROWS:,} result rows"
    return parts.source.error((key,), f"the grid is beyond the limit of {cause}; split the study")


def check_grid(parts: Parts, is_paired: bool) -> None:
    """Refuse a grid that is too large. It is counted by arithmetic alone, before `exclude` leaves anything out."""
    experiment, uses = parts.experiment, parts.uses
    methods = []
    for name, entry in experiment.estimators.items():
        baseline = str(entry.get("baseline") or experiment.baseline)
        methods.append(uses["estimators", name] | (uses.get(("estimators", baseline), set()) if is_paired else set()))
    methods += [uses["statistics", name] for name in experiment.statistics]
    of_measures = {frozenset(factors) for (section, _), factors in uses.items() if section == "measures"}
    count = 0
    for dgp, factors in product(experiment.dgps, methods or [set()]):
        count += max(
            parts.factors.count(uses["dgps", dgp] | factors | more | {SIZE} | parts.evaluation_factors)
            for more in of_measures
        )
        if count > limits.CONDITIONS or count * len(experiment.horizons) > limits.RESULT_ROWS:
            raise too_large(parts)
    for evaluation in parts.evaluations():
        if evaluation.origins != "all" and evaluation.origins * experiment.horizons[-1] > limits.SCORES:
            cause = f"origins × the longest horizon is beyond the limit of {limits.SCORES:,}"
            raise parts.source.error(("evaluation", "origins"), cause)
