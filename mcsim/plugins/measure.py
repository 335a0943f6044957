"""Make a measure of a user's function."""

from dataclasses import replace
from functools import reduce
from operator import or_
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from mcsim.base.errors import Invalid
from mcsim.base.fields import Ascending, Probability
from mcsim.base.incidents import Incidents
from mcsim.base.lazy import cached_property
from mcsim.dgps.setting import Output
from mcsim.evaluation.condition import Condition
from mcsim.evaluation.outcome import Outcome
from mcsim.kernels.streams import Streams
from mcsim.measures.averages import Average
from mcsim.measures.base import NO_LABEL, Columns, Label, Needs, as_columns
from mcsim.measures.paired import NO_BASELINE
from mcsim.plugins.base import Plugin, Results

ONE_ORIGIN = ("error", "forecast", "actual", "baseline_error")
ALL_ORIGINS = ("errors", "forecasts", "actuals", "baseline_errors")
INTERVAL_ARGUMENTS = ("sd", "lower", "upper")


class PluginMeasure(Plugin, Average):
    """This measure is the mean of the scores that a user's function returns."""

    levels: Ascending[Probability] = Field(
        default=[0.95],
        max_length=100,
        description="The function takes `lower` and `upper` for the intervals at these levels.",
    )

    @model_validator(mode="after")
    def _arguments_go_together(self) -> Self:
        name = self.function.name
        if self.takes(*ONE_ORIGIN, *INTERVAL_ARGUMENTS) and self.takes(*ALL_ORIGINS):
            raise Invalid(f"{name} takes one origin's values, such as `error`, or all, but not both")
        if "levels" in self.model_fields_set and not self.takes("lower", "upper", "levels"):
            raise Invalid(f"is for a measure that takes `lower` and `upper`, and {name} does not", "levels")
        return self

    @property
    def needs(self) -> Needs:
        has_limits = self.takes("lower", "upper")
        return Needs(
            outputs=(Output.INTERVALS,) * has_limits + (Output.SD,) * self.takes("sd"),
            tails=tuple((1 - level) / 2 for level in self.levels) * has_limits,
            baseline=self.takes("baseline_error", "baseline_errors"),
        )

    def obstacle(self, condition: Condition) -> str | None:
        return NO_BASELINE if self.needs.baseline and not condition.baseline else None

    @cached_property
    def _by_level_cache(self) -> dict[tuple, bool]:
        """Return the answers of `_is_by_level` so far, by the horizons and the sample size."""
        return {}

    def _is_by_level(self, condition: Condition) -> bool:
        """Say whether the function returns a score for each level of its intervals, and not one for all together.

        With several levels, only a call can show that. The call is made once, on invented values.
        """
        if not self.takes("lower", "upper") or len(self.levels) == 1:
            return self.takes("lower", "upper")
        if (key := (condition.horizons, condition.size)) not in self._by_level_cache:
            streams, count = Streams(0, 0, 1), len(condition.horizons)
            ones = np.ones((count, streams.width))
            reach = np.array(self.levels)[:, None, None] * ones
            arrays = {"error": ones / 4, "forecast": 2 * ones, "actual": 2.25 * ones, "sd": ones, "lower": 2 - reach}
            arrays |= {"upper": 2 + reach, "baseline_error": ones, "series": 1 + streams.uniform("", condition.size)}
            constants = {"horizons": np.array(condition.horizons), "levels": np.array(self.levels)}
            with np.errstate(all="ignore"):
                as_one, _ = self.call(streams, "trial", arrays, constants, (count,))
            self._by_level_cache[key] = not as_one
        return self._by_level_cache[key]

    def terms(self, condition: Condition) -> list[Label]:
        return [(None, level) for level in self.levels] if self._is_by_level(condition) else NO_LABEL

    def _call(self, outcome: Outcome, shift: int, arrays: Results) -> tuple[np.ndarray, Incidents]:
        """Return scores (horizon, term, replication), at the origin that is `shift` steps after the first."""
        condition, streams = outcome.condition, outcome.draws.streams
        origin, shape = condition.size + shift, (len(self.terms(condition)), len(condition.horizons))
        if self.takes("series"):
            values = outcome.scored.system[condition.series, shift if condition.window == "rolling" else 0 : origin]
            arrays = arrays | {"series": values + outcome.scored.offset(condition.series)}
        constants = {"horizons": np.array(condition.horizons), "levels": np.array(self.levels)}
        returned = shape if self._is_by_level(condition) else shape[1:]
        results, incidents = self.call(streams, f"{self.stream}/{origin}", arrays, constants, returned)
        scores = results["value"].reshape(*shape, -1) if results else np.full((*shape, streams.width), np.nan)
        return scores.swapaxes(0, 1), incidents

    def _interval_arguments(self, outcome: Outcome) -> Results:
        """Return `sd` as (origin, horizon, replication), and the limits as (origin, level, horizon, replication)."""
        arrays = {"sd": np.broadcast_to(outcome.sds, outcome.forecasts.shape)} if self.takes("sd") else {}
        if positions := [outcome.condition.tails.index(tail) for tail in self.needs.tails]:
            centre = (outcome.forecasts + outcome.offset)[:, None]
            for name, side in (("lower", outcome.intervals.lower), ("upper", outcome.intervals.upper)):
                arrays[name] = centre + side[:, :, positions].swapaxes(1, 2)
        return arrays

    def unscorable(self, outcome: Outcome) -> np.ndarray | None:
        """Return where an interval is missing, as (origin, horizon, term, replication), or None if none is used.

        A comparison with a missing limit is false, and not NaN, so the function's score cannot be trusted there.
        """
        if not (arrays := self._interval_arguments(outcome)):
            return None
        by_level = [own[:, None] if name == "sd" else own for name, own in arrays.items()]
        total = reduce(np.add, by_level).swapaxes(1, 2)
        return np.isnan(total if self._is_by_level(outcome.condition) else total.sum(axis=2, keepdims=True))

    def scores(self, outcome: Outcome) -> np.ndarray:
        return self._scores(outcome)[0]

    def _scores(self, outcome: Outcome) -> tuple[np.ndarray, Incidents]:
        """Return the scores over all origins as (horizon, term, replication), and the incidents of the calls."""
        others = [outcome.baseline] if self.needs.baseline else []
        parts = [outcome.realized.mean, outcome.forecasts + outcome.offset, outcome.actuals + outcome.offset]
        parts += [other.realized.mean for other in others]
        if self.takes(*ALL_ORIGINS):
            arrays = {name: outcome.masked(part, *others) for name, part in zip(ALL_ORIGINS, parts, strict=False)}
            return self._call(outcome, 0, arrays)
        arrays = dict(zip(ONE_ORIGIN, parts, strict=False)) | self._interval_arguments(outcome)
        calls = [self._call(outcome, i, {name: own[i] for name, own in arrays.items()}) for i in range(len(parts[0]))]
        losses, incidents = np.array([own for own, _ in calls]), reduce(or_, (own for _, own in calls))
        return self.over_origins(outcome, losses, self.unscorable(outcome), *others), incidents

    def scored(self, outcome: Outcome) -> tuple[Columns, Incidents]:
        scores, incidents = self._scores(outcome)
        # The measure itself has failed only at those horizons where the estimators have not failed already.
        left_out = outcome.left_out(*([outcome.baseline] if self.needs.baseline else []))
        lost = np.zeros(scores.shape, bool) if left_out is None else np.expand_dims(left_out.all(axis=0), 1)
        failed = np.flatnonzero((~np.isfinite(scores) & ~lost)[..., : outcome.draws.streams.count].any(axis=(0, 1)))
        tracebacks = {column: incidents.tracebacks.get(column, "") for column in failed.tolist()}
        return [as_columns(outcome, np.where(lost, np.nan, scores))], replace(incidents, tracebacks=tracebacks)
