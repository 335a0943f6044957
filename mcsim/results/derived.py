"""Compute results from other results: formulas, pools and response surfaces."""

import math
from collections.abc import Callable, Collection, Iterator
from itertools import product
from statistics import fmean
from typing import Any

import numpy as np

from mcsim.base.errors import Concerns
from mcsim.base.formula import evaluate
from mcsim.results.outputs import Derived, Pooled, Surface
from mcsim.results.rows import Result, Rows, Where, finite_or_null, group_by, label_of, text_of


def _mean(numbers: list[float | None]) -> float:
    """Return the mean, which is NaN if there are no numbers or one of them is null."""
    return fmean(math.nan if number is None else number for number in numbers) if numbers else math.nan


def _variables(row: Result) -> dict[str, Any]:
    """Return what the names in a formula stand for at this row."""
    return {**row.place, "value": row.value, **row.attributes}


def _slope(formula: str, values: dict, name: str, mcse: float) -> float:
    """Return the formula's derivative with respect to one input. The step is much smaller than the input's MCSE."""
    step = max(1e-3 * mcse, 1e-9 * abs(values[name])) if mcse > 0 else 0.0
    above, below = (evaluate(formula, values | {name: values[name] + sign * step}) for sign in (1, -1))
    return (above - below) / (2 * step) if step else 0.0


def _delta_method(slopes: list[float] | np.ndarray, rows: list[Result]) -> tuple[float | None, np.ndarray | None]:
    """Return the MCSE of a function of rows that has these slopes, and its deviations as (group,).

    The rows share their random numbers, so the errors of several rows are added for each group of replications.
    """
    if any(row.mcse is None for row in rows):
        return None, None
    noisy = [(slope, row) for slope, row in zip(slopes, rows, strict=True) if row.mcse]
    if not noisy:
        return 0.0, None
    parts = [slope * row.deviations for slope, row in noisy if row.deviations is not None]
    deviations = np.asarray(sum(parts)) if len(parts) == len(noisy) else None
    if len({id(row) for _, row in noisy}) == 1:
        mcse = abs(sum(slope * (row.mcse or 0.0) for slope, row in noisy))
    else:
        mcse = math.nan if deviations is None else float(np.linalg.norm(deviations))
    return finite_or_null(mcse), deviations


def _without_error(place: dict[str, Any], value: float, inputs: list[Result]) -> Result:
    """Return a result that was computed from `inputs`, and that has their counts and no MCSE."""
    simulated = [row.replications for row in inputs if row.replications]
    failures = max((row.failures for row in inputs), default=0)
    return Result(place, finite_or_null(value), replications=min(simulated, default=0), failures=failures)


def _drop_rounding(result: Result, slopes: list[float] | np.ndarray, inputs: list[Result]) -> None:
    """Set an MCSE, and then a value, to 0 if the inputs cancel and only rounding is left.

    Two methods can be the same, as direct and iterated forecasts are at h = 1. Without this step, their difference
    would be a tiny number with a tinier MCSE, and so would look significant.
    """
    if not result.mcse or result.value is None:
        return
    sizes = np.abs([(row.value or 0.0, row.mcse or 0.0) for row in inputs])
    value_scale, mcse_scale = np.abs(slopes) @ sizes
    if result.mcse < 1e-6 * mcse_scale:  # The slopes are finite differences, with about seven correct digits.
        result.mcse, result.deviations = 0.0, None
        if abs(result.value) < 1e-12 * value_scale:
            result.value = 0.0


def _with_error(place: dict[str, Any], value: float, slopes: list[float] | np.ndarray, inputs: list[Result]) -> Result:
    """Return a result that was computed from `inputs`, with its MCSE by the delta method."""
    result = _without_error(place, value, inputs)
    if result.value is not None:
        result.mcse, result.deviations = _delta_method(slopes, inputs)
        _drop_rounding(result, slopes, inputs)
    return result


def _rows_to_average(rows: Rows, where: Where) -> list[Result]:
    """Return the rows to average, one for each combination of the listed values. If one is missing, return none."""
    members = []
    for values in product(*where.values()):
        found = rows.closest({key: [value] for key, value in zip(where, values, strict=True)})
        if not found:
            return []
        members += found
    return list({id(row): row for row in members}.values())


def derive(rows: Rows, name: str, derived: Derived, concerns: Concerns) -> list[Result]:
    """Evaluate a formula at each row of its first input that `derived.where` keeps."""
    first = next(iter(derived.inputs.values()))
    results = []
    for anchor in rows.select({key: first[key] for key in ("measure", "term", "at") if key in first} | derived.where):
        here = {key: [anchor[key]] for key in rows.dimensions}
        inputs = {variable: _rows_to_average(rows, here | where) for variable, where in derived.inputs.items()}
        means = {variable: _mean([row.value for row in found]) for variable, found in inputs.items()}
        values = _variables(anchor) | means
        slopes, used = [], []
        for variable, found in inputs.items():
            slope = _slope(derived.formula, values, variable, _mean([row.mcse for row in found]))
            slopes += [slope / len(found) for _ in found]
            used += found
            if not found:
                concern = f"{name} is null, because its input `{variable}` names a result that is missing there"
                concerns.note(concern, label_of(rows.dimensions, anchor.key(rows.dimensions)))
        place = anchor.place | {"measure": name} | dict.fromkeys(derived.without)
        result = _with_error(place, evaluate(derived.formula, values), slopes, used)
        result.attributes = anchor.attributes
        results.append(result)
    return results


def _pools(found: Rows, over: list[str]) -> Iterator[tuple[dict[str, Any], list[Result]]]:
    """Yield the place and the rows of each pool. A result that ignores a factor is in the pools at all its levels."""
    kept = [key for key in found.dimensions if key not in over]

    def at(values: tuple) -> list[Result]:
        return found.select({key: [value] for key, value in zip(kept, values, strict=True) if value is not None})

    places: dict[tuple, None] = {}
    for values in dict.fromkeys(row.key(kept) for row in found.all):
        group = at(values)
        levels = [list(dict.fromkeys(row[key] for row in group if row[key] is not None)) or [None] for key in kept]
        places |= dict.fromkeys(product(*levels))
    for values in places:
        if group := at(values):
            yield dict(zip(kept, values, strict=True)) | dict.fromkeys(over), group


def _variance_between_levels(rows: list[Result], factor: str) -> float:
    """Return what drawing the levels of a random factor adds to the variance of the rows' mean.

    The levels' means differ partly by Monte Carlo error, which the MCSE over replications already includes. That part
    is subtracted, as in two-way clustering.
    """
    drawn = [row for row in rows if row[factor] is not None]  # The other rows do not vary with the factor.
    by_level = group_by(drawn, lambda row: row[factor])
    if len(by_level) < 2:
        return math.nan if by_level else 0.0  # One level cannot show how much levels vary.

    def spread(of: Callable[[Result], Any]) -> float:
        mean = sum(map(of, drawn)) / len(drawn)
        parts = [sum(of(row) - mean for row in own) / len(rows) for own in by_level.values()]
        return sum(float(np.sum(np.square(part))) for part in parts) * len(parts) / (len(parts) - 1)

    return max(spread(lambda row: row.value) - spread(lambda row: 0 if row.deviations is None else row.deviations), 0)


def pool(
    rows: Rows, name: str, pooled: Pooled, probabilities: list[float], random: Collection[str], concerns: Concerns
) -> list[Result]:
    """Return the mean and the quantiles of each pool. `random` names the factors whose levels were drawn.

    A quantile over series has no MCSE. Its probability is in `at`, so the pooled result's own `at` joins its `term`.
    """
    found = Rows(rows.select(pooled.where | {"measure": [pooled.measure]}), rows.dimensions)
    for row in found.all:
        if row.value is None:
            label = label_of(rows.dimensions, row.key(rows.dimensions))
            concerns.note(f"{name} leaves out results that are null", label)
    means, quantiles = [], []
    for place, group in _pools(found, pooled.over):
        used = [row for row in group if row.value is not None]
        values = [row.value for row in used]
        mean = _with_error(place | {"measure": name}, _mean(values), [1 / len(used) for _ in used], used)
        if mean.mcse is not None and (drawn := [factor for factor in pooled.over if factor in random]):
            between = sum(_variance_between_levels(used, factor) for factor in drawn)
            mean.mcse, mean.deviations = finite_or_null(math.sqrt(mean.mcse**2 + between)), None
        if mean.mcse is None and used and all(row.mcse is not None for row in used):
            concern = f"{name} has no MCSE, because it is not known how the errors of its rows vary together"
            concerns.note(concern, label_of(rows.dimensions, mean.key(rows.dimensions)))
        mean.attributes = group[0].attributes
        means.append(mean)
        term = " ".join(text_of(place[key]) for key in ("term", "at") if place[key] is not None) or None
        for probability in probabilities:
            value = float(np.quantile(np.array(values), probability)) if used else math.nan
            names = {"measure": f"{name}_quantiles", "term": term, "at": probability}
            quantile = _without_error(place | names, value, used)
            quantile.attributes = group[0].attributes
            quantiles.append(quantile)
    return means + quantiles


def _independent_columns(design: np.ndarray) -> list[int]:
    """Return the columns of a matrix (row, term) that are not combinations of earlier columns."""
    kept: list[int] = []
    for column in range(design.shape[1]):
        if np.linalg.matrix_rank(design[:, [*kept, column]]) > len(kept):
            kept.append(column)
    return kept


def regress(rows: Rows, name: str, surface: Surface) -> list[Result]:
    """Fit one response surface for each value of the columns `surface.by`."""
    groups = group_by(rows.select(surface.where | {"measure": [surface.measure]}), lambda row: row.key(surface.by))
    return [result for group in groups.values() for result in _regression(group, rows.dimensions, name, surface)]


def _regression(rows: list[Result], dimensions: list[str], name: str, surface: Surface) -> list[Result]:
    """Return the coefficients and `r_squared` under `name`, and their standard errors under `name_se`.

    A collinear term gets nulls.
    """
    terms, used, data = ["constant", *surface.terms], [], []
    for row in rows:
        values = _variables(row)
        line = [evaluate(text, values) for text in (surface.response, "1", *surface.terms.values())]
        if all(map(math.isfinite, line)) and evaluate(surface.include, values) > 0:
            used.append(row)
            data.append([_slope(surface.response, values, "value", _mean([row.mcse])), *line])
    if not used:
        return []
    table = np.array(data)
    slopes, y, design = table[:, 0], table[:, 1], table[:, 2:]
    kept = _independent_columns(design)
    weights = np.linalg.pinv(design[:, kept])
    residuals, centred = y - design[:, kept] @ weights @ y, y - y.mean()
    rss, tss = residuals @ residuals, centred @ centred
    place = {key: used[0][key] if len({row[key] for row in used}) == 1 else None for key in dimensions}

    def result(measure: str, term: str, value: float, gradient: np.ndarray) -> Result:
        return _with_error(place | {"measure": measure, "term": term, "at": None}, value, gradient * slopes, used)

    coefficients, errors = [], []
    with np.errstate(all="ignore"):
        for column, term in enumerate(terms):
            own = weights[kept.index(column)] if column in kept else np.full(len(y), np.nan)
            error = np.sqrt(rss / np.float64(len(y) - len(kept)) * (own @ own))
            coefficients.append(result(name, term, own @ y, own))
            errors.append(result(f"{name}_se", term, error, error * residuals / rss))
        fit = result(name, "r_squared", 1 - rss / tss, 2 * (rss * centred / tss - residuals) / tss)
    return [*coefficients, fit, *errors]


def add_computed(
    rows: Rows,
    derived: dict[str, Derived],
    pooled: dict[str, Pooled],
    surfaces: dict[str, Surface],
    probabilities: list[float],
    random: Collection[str],
    concerns: Concerns,
) -> None:
    """Add the derived results, the pooled results and the surfaces, in that order. Each can use earlier results."""
    for name, formula in derived.items():
        rows.extend(derive(rows, name, formula, concerns))
    for name, pooling in pooled.items():
        rows.extend(pool(rows, name, pooling, probabilities, random, concerns))
    for name, surface in surfaces.items():
        rows.extend(regress(rows, name, surface))
