"""Results computed from other results: formulas, pools and response surfaces."""

import math
from collections.abc import Iterator
from itertools import product
from statistics import fmean
from typing import Any

import numpy as np

from mcsim.base.errors import Concerns
from mcsim.base.formula import evaluate
from mcsim.results.outputs import Derived, Pooled, Surface
from mcsim.results.rows import Result, Rows, Where, finite_or_null, label_of, text_of


def _mean(rows: list[Result], column: str) -> float:
    return fmean(math.nan if row[column] is None else row[column] for row in rows) if rows else math.nan


def _slope(formula: str, values: dict, name: str, mcse: float) -> float:
    """The formula's derivative by one input, over a step that is small beside the input's MCSE."""
    step = max(1e-3 * mcse, 1e-9 * abs(values[name])) if mcse > 0 else 0.0
    above, below = (evaluate(formula, values | {name: values[name] + sign * step}) for sign in (1, -1))
    return (above - below) / (2 * step) if step else 0.0


def _errors(slopes: list[float] | np.ndarray, rows: list[Result]) -> dict[str, Any]:
    """The MCSE of a function of rows, and its deviations by group of replications.

    Rows share their random numbers, so several are combined group by group.
    """
    if any(row["mcse"] is None for row in rows):
        return {"mcse": None, "deviations": None}
    noisy = [(slope, row) for slope, row in zip(slopes, rows, strict=True) if row["mcse"]]
    known = all(row.get("deviations") is not None for _, row in noisy)
    deviations = sum(slope * row["deviations"] for slope, row in noisy) if known else None
    if len({id(row) for _, row in noisy}) == 1:
        mcse = abs(sum(slope * row["mcse"] for slope, row in noisy))
    else:
        mcse = math.nan if deviations is None else float(np.linalg.norm(deviations))
    return {"mcse": finite_or_null(mcse), "deviations": deviations}


def _numbers(value: float, slopes: list[float] | np.ndarray, rows: list[Result]) -> dict[str, Any]:
    if not math.isfinite(value):
        return {"value": None, "mcse": None, "deviations": None} | _counts(rows)
    return {"value": float(value)} | _errors(slopes, rows) | _counts(rows)


def _counts(rows: list[Result]) -> dict[str, int]:
    simulated = [row["replications"] for row in rows if row["replications"]]
    return {"replications": min(simulated, default=0), "failures": max((row["failures"] for row in rows), default=0)}


def _members(rows: Rows, where: Where) -> list[Result]:
    """The rows to average, one for each combination of the values listed; none at all if one is missing."""
    members = []
    for values in product(*where.values()):
        found = rows.closest({key: [value] for key, value in zip(where, values, strict=True)})
        if not found:
            return []
        members += found
    return list({id(row): row for row in members}.values())


def derive(rows: Rows, name: str, derived: Derived, concerns: Concerns) -> list[Result]:
    first = next(iter(derived.inputs.values()))
    results = []
    for anchor in rows.select({key: first[key] for key in ("measure", "term", "at") if key in first} | derived.where):
        place = {key: [anchor[key]] for key in rows.dimensions}
        inputs = {variable: _members(rows, place | where) for variable, where in derived.inputs.items()}
        values = anchor | anchor["attributes"] | {variable: _mean(found, "value") for variable, found in inputs.items()}
        slopes, used = [], []
        for variable, found in inputs.items():
            slope = _slope(derived.formula, values, variable, _mean(found, "mcse"))
            slopes += [slope / len(found) for _ in found]
            used += found
            if not found:
                label = label_of(rows.dimensions, (anchor[key] for key in rows.dimensions))
                concerns.note(
                    f"{name} is null, because its input `{variable}` names a result that is missing there", label
                )
        results.append(anchor | {"measure": name} | _numbers(evaluate(derived.formula, values), slopes, used))
    return results


def _pools(found: Rows, over: list[str]) -> Iterator[tuple[Result, list[Result]]]:
    """Each pool's place and rows. A result that ignores a factor is in the pools at all its levels."""
    kept = [key for key in found.dimensions if key not in over]

    def at(values: tuple) -> list[Result]:
        return found.select({key: [value] for key, value in zip(kept, values, strict=True) if value is not None})

    places: dict[tuple, None] = {}
    for values in dict.fromkeys(tuple(row[key] for key in kept) for row in found.all):
        group = at(values)
        levels = [list(dict.fromkeys(row[key] for row in group if row[key] is not None)) or [None] for key in kept]
        places |= dict.fromkeys(product(*levels))
    for values in places:
        if group := at(values):
            yield group[0] | dict(zip(kept, values, strict=True)) | dict.fromkeys(over), group


def pool(rows: Rows, name: str, pooled: Pooled, probabilities: list[float], concerns: Concerns) -> list[Result]:
    """A quantile over series has no MCSE. Its probability is in `at`, so the result's own `at` joins its `term`."""
    found = Rows(rows.select(pooled.where | {"measure": [pooled.measure]}), rows.dimensions)
    for row in found.all:
        if row["value"] is None:
            label = label_of(rows.dimensions, (row[key] for key in rows.dimensions))
            concerns.note(f"{name} leaves out results that are null", label)
    means, quantiles = [], []
    for place, group in _pools(found, pooled.over):
        used = [row for row in group if row["value"] is not None]
        means.append(place | {"measure": name} | _numbers(_mean(used, "value"), [1 / len(used) for _ in used], used))
        term = " ".join(text_of(place[key]) for key in ("term", "at") if place[key] is not None) or None
        for probability in probabilities:
            value = float(np.quantile([row["value"] for row in used], probability)) if used else None
            own = {"measure": f"{name}_quantiles", "term": term, "at": probability, "value": value}
            quantiles.append(place | own | {"mcse": None, "deviations": None} | _counts(used))
    return means + quantiles


def _independent_columns(design: np.ndarray) -> list[int]:
    kept: list[int] = []
    for column in range(design.shape[1]):
        if np.linalg.matrix_rank(design[:, [*kept, column]]) > len(kept):
            kept.append(column)
    return kept


def regress(rows: Rows, name: str, surface: Surface) -> list[Result]:
    groups: dict[tuple, list[Result]] = {}
    for row in rows.select(surface.where | {"measure": [surface.measure]}):
        groups.setdefault(tuple(row[key] for key in surface.by), []).append(row)
    return [result for group in groups.values() for result in _regression(group, rows.dimensions, name, surface)]


def _regression(rows: list[Result], dimensions: list[str], name: str, surface: Surface) -> list[Result]:
    """Coefficients and `r_squared` under `name`, and the regression's standard errors under `name_se`.

    A collinear term gets nulls.
    """
    terms, used, data = ["constant", *surface.terms], [], []
    for row in rows:
        values = row | row["attributes"]
        line = [evaluate(text, values) for text in (surface.response, "1", *surface.terms.values())]
        if all(map(math.isfinite, line)) and evaluate(surface.include, values) > 0:
            used.append(row)
            data.append([_slope(surface.response, values, "value", _mean([row], "mcse")), *line])
    if not used:
        return []
    slopes, y, design = np.array(data)[:, 0], np.array(data)[:, 1], np.array(data)[:, 2:]
    kept = _independent_columns(design)
    weights = np.linalg.pinv(design[:, kept])
    residuals, centred = y - design[:, kept] @ weights @ y, y - y.mean()
    rss, tss = residuals @ residuals, centred @ centred
    place = {key: used[0][key] if len({row[key] for row in used}) == 1 else None for key in dimensions}

    def result(measure: str, term: str, value: float, gradient: np.ndarray) -> Result:
        names: Result = {"measure": measure, "term": term, "at": None, "attributes": {}}
        return place | names | _numbers(value, gradient * slopes, used)

    coefficients, errors = [], []
    with np.errstate(all="ignore"):
        for column, term in enumerate(terms):
            own = weights[kept.index(column)] if column in kept else np.full(len(y), np.nan)
            error = np.sqrt(rss / np.float64(len(y) - len(kept)) * (own @ own))
            coefficients.append(result(name, term, own @ y, own))
            errors.append(result(f"{name}_se", term, error, error * residuals / rss))
        fit = result(name, "r_squared", 1 - rss / tss, 2 * (rss * centred / tss - residuals) / tss)
    return [*coefficients, fit, *errors]
