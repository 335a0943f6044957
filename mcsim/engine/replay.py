"""Compute one replication again, and show its series, fits and errors."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from mcsim.base.errors import InputError
from mcsim.base.text import printable
from mcsim.dgps.setting import Output
from mcsim.engine.chunk import numerical_version
from mcsim.evaluation.block import outcomes
from mcsim.evaluation.errors import at_horizons
from mcsim.evaluation.failures import status_name
from mcsim.evaluation.outcome import Outcome
from mcsim.kernels.streams import Streams
from mcsim.report.results import Results
from mcsim.report.terminal import aligned
from mcsim.results.rows import wanted
from mcsim.results.stored import check_values, rows_of
from mcsim.study.experiment import PASSED
from mcsim.study.filling import leaves
from mcsim.study.named_task import NamedTask
from mcsim.study.source import Source
from mcsim.study.study import Study, resolve

# A run computes these outputs only if a measure needs them.
SHOWN = {Output.PARAMETERS, Output.STANDARD_ERROR, Output.RESIDUAL_VARIANCE}


def _study_of(results: Results) -> Study:
    manifest = results.manifest
    if "spec" not in manifest:
        raise InputError(f"{results.folder}: holds a whole paper; replay one of the folders inside it")
    if any(str(value).startswith(PASSED) for _, value in leaves(manifest["spec"])):
        cause = "results do not hold data given in the spec, or plug-ins passed as functions; put them in files"
        raise InputError(f"{results.folder}: {cause}")
    source = Source(str(results.folder / "manifest.json"), (results.folder / manifest["spec_folder"]).resolve())
    study = resolve(manifest["spec"] | {"published": None}, source=source)
    if manifest["versions"]["numerical"] == numerical_version() and study.key != manifest["study_key"]:
        raise InputError(f"{results.folder}: a data file or plug-in has changed since this run; run the spec again")
    return study


def _numbers(values: np.ndarray) -> str:
    return " ".join(f"{value:.10g}" for value in values)


def _estimates(outcome: Outcome) -> dict[str, np.ndarray]:
    """Return the estimates by their headings, each as (fit, horizon, term)."""
    names = " ".join(outcome.condition.offers.parameters)
    headings = {Output.ORDERS: "order", Output.RESIDUAL_VARIANCE: "residual variance", Output.PARAMETERS: names}
    found = {headings[name]: outcome.estimates(name)[..., 0] for name in headings if name in outcome.made.estimates}
    if outcome.made.coefficients is not None:
        found["intercept and weights"] = at_horizons(outcome.condition, outcome.made.coefficients[None, ..., 0])
    return {heading: values for heading, values in found.items() if values.size}


def _described(outcome: Outcome, horizons: set[Any]) -> Iterator[str]:
    condition, estimates = outcome.condition, _estimates(outcome)
    errors = outcome.realized.mean[..., 0]
    status = np.broadcast_to(0 if outcome.status is None else outcome.status[..., 0], errors.shape)
    lines = [["origin", "horizon", "forecast", "actual", "error", "status", *estimates]]
    for origin, h in np.ndindex(errors.shape):
        if condition.horizons[h] not in horizons:
            continue
        forecast, actual = (values[origin, h, 0] + outcome.offset for values in (outcome.forecasts, outcome.actuals))
        lines.append(
            [
                str(condition.size + origin),
                str(condition.horizons[h]),
                *_numbers(np.array([forecast, actual, errors[origin, h]])).split(),
                status_name(int(status[origin, h])),
                *(_numbers(values[origin, h]) if origin < len(values) else "" for values in estimates.values()),
            ]
        )
    yield aligned(lines, 0)
    yield from (text.rstrip() for text in outcome.incidents.tracebacks.values())


def _statistic(outcome: Outcome) -> Iterator[str]:
    values, horizons = outcome.values, outcome.condition.reported_horizons
    parts = {"value": values.value, "standard error": values.standard_error, "truth": values.truth, "p": values.p_value}
    shown = {name: np.broadcast_to(part, values.value.shape)[:, 0] for name, part in parts.items() if part is not None}
    lines = [["horizon", *shown, "status"]]
    for h, horizon in enumerate(horizons):
        status = status_name(0 if outcome.status is None else int(outcome.status[0, h, 0]))
        lines.append(["" if horizon is None else str(horizon), *(f"{part[h]:.10g}" for part in shown.values()), status])
    yield aligned(lines, 0)
    yield from (text.rstrip() for text in outcome.incidents.tracebacks.values())


def _series(outcome: Outcome) -> Iterator[str]:
    condition, paths = outcome.condition, outcome.draws.fitted
    for i, name in enumerate(condition.dgp.series_names or [""]):
        of = printable(f" of {name}") if name else ""
        values = paths.system[i, :, 0] + paths.offset(i)
        yield f"Sample{of} (T = {condition.size}): {_numbers(values[: condition.size])}"
        if condition.has_future:
            yield f"Then: {_numbers(values[condition.size :])}"
        if condition.is_independent:
            yield f"Independent series: {_numbers(outcome.scored.system[i, :, 0])}"


def replay(results: Results, replication: int, where: dict[str, list[Any]]) -> Iterator[str]:
    """Yield the text that describes one replication in every condition that `where` selects."""
    check_values(results, where)
    study = _study_of(results)
    made = max((row["replications"] + row["failures"] for row in rows_of(results).all), default=0)
    if not any(named.task.dgp.is_random for named in study.named_tasks):
        made = min(made, 1)  # The failures of a real series count origins.
    if not made:
        raise InputError(f"{results.folder}: holds only closed forms, which have no replications to replay")
    if not 0 <= replication < made:
        raise InputError(f"--replication: this run has replications 0 to {made - 1}, not {replication}")
    if results.manifest["versions"]["numerical"] != numerical_version():
        yield "These results come from another version of mcsim, whose numbers may differ from this replay's."
    groups: dict[tuple, list[NamedTask]] = {}
    for named in study.named_tasks:
        if named.task.simulated and all(named.coordinates.get(k) in {None, *wanted(v)} for k, v in where.items()):
            groups.setdefault((named.dgp, named.task.dgp.key, named.task.size, named.task.evaluation_key), []).append(
                named
            )
    for named_tasks in groups.values():
        tasks = [replace(named.task, wanted=named.task.wanted | SHOWN) for named in named_tasks]
        yield printable(f"Replication {replication} of {named_tasks[0].dgp}: {tasks[0].dgp.equation()}")
        with np.errstate(all="ignore"):
            for named, outcome in zip(
                named_tasks, outcomes(tasks, Streams(tasks[0].seed, replication, 1)), strict=True
            ):
                if named is named_tasks[0]:
                    yield from _series(outcome)
                if named.task.statistic:
                    yield "\n" + printable(str(named))
                    yield from _statistic(outcome)
                elif named.estimator:
                    yield "\n" + printable(str(named))
                    yield from _described(outcome, wanted(where.get("horizon", named.task.horizons)))
        yield ""
