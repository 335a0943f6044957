"""A user's function as a measure."""

from dataclasses import replace
from functools import reduce
from operator import or_
from typing import Any

import numpy as np

from mcsim.base.errors import Invalid
from mcsim.base.incidents import Incidents
from mcsim.evaluation.condition import Condition
from mcsim.evaluation.outcome import Outcome
from mcsim.measures.base import Average, Columns, as_columns
from mcsim.measures.paired import NO_BASELINE
from mcsim.plugins.base import Plugin
from mcsim.plugins.calls import shaped

ONE_ORIGIN = ("error", "forecast", "actual", "baseline_error")
ALL_ORIGINS = ("errors", "forecasts", "actuals", "baseline_errors")


class PluginMeasure(Plugin, Average):
    @property
    def paired(self) -> bool:
        return self.takes("baseline_error", "baseline_errors")

    def obstacle(self, condition: Condition) -> str | None:
        return NO_BASELINE if self.paired and not condition.baseline else None

    def check(self, condition: Condition) -> None:
        if self.takes(*ONE_ORIGIN) and self.takes(*ALL_ORIGINS):
            raise Invalid(f"{self.function.name} takes one origin's values, such as `error`, or all, but not both")

    def _call(self, outcome: Outcome, shift: int, arrays: dict[str, np.ndarray]) -> tuple[np.ndarray, Incidents]:
        """With the series up to the origin that is `shift` after the first."""
        condition, streams = outcome.condition, outcome.draws.streams
        count, origin = len(condition.horizons), condition.size + shift

        def read(result: Any, lanes: tuple[int, ...]) -> dict[str, np.ndarray]:
            return {"scores": shaped(result, (count, *lanes), f"{self.function.name} must return")}

        if self.takes("series"):
            start = shift if condition.evaluation.window == "rolling" else 0
            values = outcome.scored.system[condition.series, start:origin]
            arrays = arrays | {"series": values + outcome.scored.offset(condition.series)}
        constants = {"horizons": np.array(condition.horizons)}
        results, incidents = self.call(streams, f"{self.stream}/{origin}", arrays, constants, read)
        return results.get("scores", np.full((count, streams.width), np.nan)), incidents

    def scored(self, outcome: Outcome) -> tuple[Columns, Incidents]:
        others = [outcome.baseline] if self.paired else []
        parts = [outcome.realized.mean, outcome.forecasts + outcome.offset, outcome.actuals + outcome.offset]
        parts += [other.realized.mean for other in others]
        if self.takes(*ALL_ORIGINS):
            arrays = {name: outcome.masked(part, *others) for name, part in zip(ALL_ORIGINS, parts, strict=False)}
            scores, incidents = self._call(outcome, 0, arrays)
        else:
            by_origin = [dict(zip(ONE_ORIGIN, own, strict=False)) for own in zip(*parts, strict=True)]
            each, all_incidents = zip(*(self._call(outcome, *pair) for pair in enumerate(by_origin)), strict=True)
            scores, incidents = outcome.average(np.array(each), *others), reduce(or_, all_incidents)

        # Its own failures are those at horizons that the estimators did not lose already.
        left_out = outcome.left_out(*others)
        lost = np.zeros(scores.shape, bool) if left_out is None else left_out.all(axis=0)
        failed = np.flatnonzero((~np.isfinite(scores) & ~lost)[:, : outcome.draws.streams.count].any(axis=0))
        tracebacks = {column: incidents.tracebacks.get(column, "") for column in failed.tolist()}
        return [as_columns(outcome, np.where(lost, np.nan, scores))], replace(incidents, tracebacks=tracebacks)
