"""Compute one replication again, and show its series, fits and errors."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from mcsim.base.errors import InputError
from mcsim.base.text import printable
from mcsim.engine.block import Block
from mcsim.engine.chunk import numerical_version
from mcsim.kernels.streams import Streams
from mcsim.measures.outcome import Outcome, status_name
from mcsim.report.formats import aligned
from mcsim.report.results import Results
from mcsim.results.rows import wanted
from mcsim.results.stored import check_values, rows_of
from mcsim.study.grid import Cell
from mcsim.study.source import Source
from mcsim.study.study import Study, resolve


def _study_of(results: Results) -> Study:
    manifest = results.manifest
    if "spec" not in manifest:
        raise InputError(f"{results.folder}: holds a whole paper; replay one of the folders inside it")
    source = Source(str(results.folder / "manifest.json"), (results.folder / manifest["spec_folder"]).resolve())
    study = resolve(manifest["spec"] | {"published": None}, source=source)
    if manifest["versions"]["numerical"] == numerical_version() and study.key != manifest["study_key"]:
        raise InputError(f"{results.folder}: a data file or plug-in has changed since this run; run the spec again")
    return study


def _numbers(values: np.ndarray) -> str:
    return " ".join(f"{value:.10g}" for value in values)


def _described(outcome: Outcome, horizons: set[Any]) -> Iterator[str]:
    condition, (fit, _) = outcome.condition, outcome.fits[0]
    errors = outcome.realized.mean[..., 0]  # first, since a plug-in fails only when it is asked to forecast
    status = np.zeros(len(condition.horizons), int) if outcome.status is None else outcome.status[:, 0]
    fitted = {
        name: outcome.at_horizons(values)[..., 0].reshape(len(status), -1)
        for name, values in (
            ("order", fit.orders),
            ("residual variance", fit.residual_variance),
            (" ".join(condition.estimator.parameter_names if condition.estimator else []), fit.parameters),
            ("intercept and weights", fit.rules),
        )
        if values is not None and values.size
    }
    lines = [["origin", "horizon", "forecast", "actual", "error", "status", *fitted]]
    for origin, h in np.ndindex(errors.shape):
        if condition.horizons[h] not in horizons:
            continue
        forecast, actual = (values[origin, h, 0] + outcome.offset for values in (outcome.forecasts, outcome.actuals))
        lines.append(
            [
                str(condition.size + origin),
                str(condition.horizons[h]),
                *_numbers(np.array([forecast, actual, errors[origin, h]])).split(),
                status_name(status[h]),
                *(_numbers(values[h]) if origin == 0 else "" for values in fitted.values()),
            ]
        )
    yield aligned(lines, 0)
    yield from (text.rstrip() for text in outcome.tracebacks().values())


def replay(results: Results, replication: int, where: dict[str, list[Any]]) -> Iterator[str]:
    check_values(results, where)
    study = _study_of(results)
    made = max((row["replications"] + row["failures"] for row in rows_of(results).all), default=0)
    if not 0 <= replication < made:
        raise InputError(f"--replication: this run has replications 0 to {made - 1}, not {replication}")
    if results.manifest["versions"]["numerical"] != numerical_version():
        yield "These results come from another version of mcsim, whose numbers may differ from this replay's."
    groups: dict[tuple[str, str, int], list[Cell]] = {}
    for cell in study.cells:
        if cell.condition.simulated and all(cell.coordinates.get(k) in {None, *wanted(v)} for k, v in where.items()):
            groups.setdefault((cell.dgp, cell.condition.dgp.key, cell.condition.size), []).append(cell)
    for cells in groups.values():
        condition = cells[0].condition
        block = Block(condition.dgp, Streams(condition.seed, replication, 1), condition.size, condition.length)
        with np.errstate(all="ignore"):
            series = block.paths.values[:, 0] + block.paths.offset
            yield printable(f"Replication {replication} of {cells[0].dgp}: {condition.dgp.equation()}")
            yield f"Sample (T = {condition.size}): {_numbers(series[: condition.size])}"
            yield f"Then: {_numbers(series[condition.size :])}"
            if condition.evaluation.sample == "independent":
                yield f"Independent series: {_numbers(block.fresh.values[:, 0])}"
            for cell in cells:
                if cell.estimator:
                    yield "\n" + printable(str(cell))
                    yield from _described(
                        block.outcome(cell.condition), wanted(where.get("horizon", condition.horizons))
                    )
        yield ""
