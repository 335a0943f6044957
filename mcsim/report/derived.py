"""Results computed from other results: formulas and response surfaces."""

import math
from statistics import fmean

import numpy as np

from mcsim.report.rows import Result, Rows, finite_or_null
from mcsim.spec.formula import evaluate
from mcsim.spec.outputs import Derived, Surface


def _mean(rows: list[Result], column: str) -> float:
    return fmean(math.nan if row[column] is None else row[column] for row in rows) if rows else math.nan


def _spread(formula: str, values: dict, name: str, mcse: float) -> float:
    """What one input's MCSE becomes in the formula, to first order."""
    step = 1e-3 * mcse
    above, below = (evaluate(formula, values | {name: values[name] + sign * step}) for sign in (1, -1))
    return abs(above - below) / 2e-3


def _counts(rows: list[Result]) -> dict[str, int]:
    simulated = [row["replications"] for row in rows if row["replications"]]
    return {"replications": min(simulated, default=0), "failures": max((row["failures"] for row in rows), default=0)}


def derive(rows: Rows, name: str, derived: Derived) -> list[Result]:
    """The inputs' correlations are not known, so their MCSEs are added: with several, that is an upper bound."""
    first = next(iter(derived.inputs.values()))
    results = []
    for anchor in rows.select({key: first[key] for key in ("measure", "term", "at") if key in first} | derived.where):
        place = {key: [anchor[key]] for key in rows.dimensions}
        inputs = {variable: rows.closest(place | where) for variable, where in derived.inputs.items()}
        values = anchor | anchor["attributes"] | {variable: _mean(found, "value") for variable, found in inputs.items()}
        value = evaluate(derived.formula, values)
        mcse = sum(_spread(derived.formula, values, key, _mean(found, "mcse")) for key, found in inputs.items())
        numbers = {"measure": name, "value": finite_or_null(value), "mcse": finite_or_null(mcse + 0 * value)}
        results.append(anchor | numbers | _counts([row for found in inputs.values() for row in found]))
    return results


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

    A collinear term gets nulls. The MCSEs treat the rows' Monte Carlo errors as independent.
    """
    terms, used, data = ["constant", *surface.terms], [], []
    for row in rows:
        values = row | row["attributes"]
        line = [evaluate(text, values) for text in (surface.response, "1", *surface.terms.values())]
        if all(map(math.isfinite, line)) and evaluate(surface.include, values) > 0:
            used.append(row)
            data.append([_spread(surface.response, values, "value", _mean([row], "mcse")), *line])
    if not used:
        return []
    noise, y, design = np.array(data)[:, 0], np.array(data)[:, 1], np.array(data)[:, 2:]
    kept = _independent_columns(design)
    weights = np.linalg.pinv(design[:, kept])
    residuals, centred = y - design[:, kept] @ weights @ y, y - y.mean()
    rss, tss = residuals @ residuals, centred @ centred
    place = {key: used[0][key] if len({row[key] for row in used}) == 1 else None for key in dimensions}

    def result(measure: str, term: str, value: float, gradient: np.ndarray) -> Result:
        numbers = {
            "value": finite_or_null(value),
            "mcse": finite_or_null(float(np.linalg.norm(gradient * noise)) + 0 * value),
        }
        return place | {"measure": measure, "term": term, "at": None, "attributes": {}} | numbers | _counts(used)

    coefficients, errors = [], []
    with np.errstate(all="ignore"):
        for column, term in enumerate(terms):
            own = weights[kept.index(column)] if column in kept else np.full(len(y), np.nan)
            error = np.sqrt(rss / np.float64(len(y) - len(kept)) * (own @ own))
            coefficients.append(result(name, term, own @ y, own))
            errors.append(result(f"{name}_se", term, error, error * residuals / rss))
        fit = result(name, "r_squared", 1 - rss / tss, 2 * (rss * centred / tss - residuals) / tss)
    return [*coefficients, fit, *errors]
