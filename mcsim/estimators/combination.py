"""Forecasts that are made of others: a weighted mean, or a choice by a test."""

import math
from dataclasses import replace
from functools import reduce
from operator import or_
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Discriminator, Field, Tag, WithJsonSchema, field_validator, model_validator

from mcsim.base.errors import Invalid, suggest
from mcsim.base.fields import AnyCase, Many, Number, Probability
from mcsim.base.incidents import NO_INCIDENTS, Incidents
from mcsim.base.problems import validate_inner
from mcsim.dgps.method import Named
from mcsim.dgps.setting import Setting
from mcsim.estimators.backtest import check_holdout, past_errors
from mcsim.estimators.base import Estimator, Sample
from mcsim.estimators.forecast import PARAMETERS, WEIGHTS, Forecast, Intervals
from mcsim.statistics import STATISTICS
from mcsim.statistics.base import Data, Statistic
from mcsim.statistics.least_squares import triangle_of

Weights = Annotated[
    Annotated[AnyCase[Literal["equal", "inverse_mse", "least_squares"]], Tag("<plain>")]
    | Annotated[Many[Number], Tag("<mapping>")],
    Discriminator(lambda value: "<plain>" if isinstance(value, str) else "<mapping>"),
]


def _of_one_length(rules: list[np.ndarray]) -> list[np.ndarray]:
    """Rules ([fit,] lead, intercept and weights, replication), with zeros for the weights that they lack."""
    *outer, _, width = np.broadcast_shapes(*(rule[..., :1, :].shape for rule in rules))
    longer = np.zeros((len(rules), *outer, max(rule.shape[-2] for rule in rules), width))
    for target, rule in zip(longer, rules, strict=True):
        target[..., : rule.shape[-2], :] = rule
    return list(longer)


class Composite(Estimator):
    @property
    def methods(self) -> list[Estimator]:
        return [part for part in self.named_parts if isinstance(part, Estimator)]

    def check(self, setting: Setting) -> None:
        for method in self.methods:
            method.check(setting)

    def cost(self, size: int, leads: int) -> float:
        return sum(method.cost(size, leads) for method in self.methods)

    def weight_count(self, size: int) -> int | None:
        counts = [count for method in self.methods if (count := method.weight_count(size)) is not None]
        return max(counts) if len(counts) == len(self.methods) else None

    @property
    def has_moments(self) -> bool:
        return all(method.has_moments for method in self.methods)


class Combination(Composite):
    """A weighted mean of other estimators' forecasts. It fails where any of them does."""

    of: list[Named[Estimator]] = Field(min_length=1, description="The names of the estimators to combine.")
    weights: Weights = Field(
        default="equal",
        description="A list that sums to 1; or estimated at each horizon from the errors in the `holdout`. "
        "`least_squares` weights sum to 1, and may be negative.",
    )

    references: ClassVar[dict[str, str]] = {"of": "estimators"}

    @property
    def needs_holdout(self) -> bool:
        return self.weights in ("inverse_mse", "least_squares")

    @model_validator(mode="after")
    def _has_usable_weights(self) -> Self:
        if isinstance(self.weights, list) and len(self.weights) != len(self.of):
            raise Invalid(f"needs one for each of the {len(self.of)} estimators, not {len(self.weights)}", "weights")
        if isinstance(self.weights, list) and abs(math.fsum(self.weights) - 1) > 1e-9:
            raise Invalid(f"must sum to 1, not {math.fsum(self.weights):g}; a third can be written 1/3", "weights")
        if self.needs_holdout and not self.holdout:
            raise Invalid("need a `holdout`: how many of the last values to estimate them on", "weights")
        return self

    def check(self, setting: Setting) -> None:
        super().check(setting)
        if self.needs_holdout and self.holdout:
            errors = len(self.of) if self.weights == "least_squares" else 1
            for method in self.of:
                check_holdout(method, setting, self.holdout, errors, "these weights")

    def _from_errors(self, errors: np.ndarray) -> np.ndarray:
        """(member, origin, replication) -> (member, replication)."""
        if self.weights == "inverse_mse":
            precisions = 1 / np.square(errors).mean(axis=1)
            is_perfect = np.isinf(precisions)
            precisions = np.where(is_perfect.any(axis=0) & ~np.isnan(precisions), is_perfect, precisions)
            return precisions / precisions.sum(axis=0)
        # With weights that sum to 1, the combined error is the last member's less a regression on the gaps.
        columns = np.concatenate([errors[-1] - errors[:-1], errors[-1:]])
        slopes = triangle_of(columns.swapaxes(0, 1)).coefficients(len(errors) - 1)[:, 0]
        return np.concatenate([slopes, 1 - slopes.sum(axis=0, keepdims=True)])

    def _weights(self, sample: Sample) -> tuple[np.ndarray, Incidents]:
        """(member, lead or 1, replication or 1)."""
        if isinstance(self.weights, list):
            return np.array(self.weights)[:, None, None], NO_INCIDENTS
        errors, incidents = zip(*(past_errors(method, sample, self.holdout) for method in self.of), strict=True)
        by_lead = [self._from_errors(np.array(at_lead)) for at_lead in zip(*errors, strict=True)]
        return np.stack(by_lead, axis=1), reduce(or_, incidents)

    def predict(self, sample: Sample) -> Forecast:
        parts = [sample.forecast(method) for method in self.of]
        estimates: dict[str, np.ndarray] = {}
        weights, incidents = (None, NO_INCIDENTS) if self.weights == "equal" else self._weights(sample)
        if weights is not None:
            estimates[PARAMETERS] = weights.swapaxes(0, 1)[None] * np.ones(sample.width)

        def combined(arrays: list[np.ndarray]) -> np.ndarray:
            """Of arrays (…, lead, term, replication). The weights at a lead are those of the target there."""
            if weights is None:
                return reduce(np.add, arrays) / len(arrays)
            if sample.setting.target == "level":
                return reduce(np.add, map(np.multiply, weights[:, :, None], arrays))
            changes = [np.diff(array, axis=-3, prepend=0) for array in arrays]
            return np.cumsum(reduce(np.add, map(np.multiply, weights[:, :, None], changes)), axis=-3)

        if sample.weight_count is not None:
            estimates[WEIGHTS] = combined(_of_one_length([part.estimates[WEIGHTS] for part in parts]))
        codes = [part.status for part in parts if part.status is not None]
        rules = [part.rules for part in parts if part.rules is not None]
        return Forecast(
            combined([part.levels[:, :, None] for part in parts])[:, :, 0],
            status=reduce(np.maximum, codes) if codes else None,
            estimates=estimates,
            rules=combined(_of_one_length(rules)) if len(rules) == len(parts) else None,
            incidents=reduce(or_, (part.incidents for part in parts), incidents),
        )

    def windows_at_once(self, setting: Setting, window: str) -> int:
        return 1 if self.needs_holdout else min(method.windows_at_once(setting, window) for method in self.of)

    def cost(self, size: int, leads: int) -> float:
        return super().cost(size, leads) * (1 + (self.holdout or 0))

    def footprint(self, setting: Setting) -> int:
        return super().footprint(setting) + 4 * len(self.of) * (self.holdout or 0) * setting.leads

    def parameter_names(self, setting: Setting) -> list[str]:
        names = [] if self.weights == "equal" else self.names_of("of")
        return [name if names.count(name) == 1 else f"{name} {i}" for i, name in enumerate(names, 1)]

    def description(self) -> str:
        how = "the mean" if self.weights == "equal" else f"the mean, with weights {self.weights},"
        return f"{how} of: " + "; ".join(method.description() for method in self.of)


class Pretest(Composite):
    """One of two estimators, as a test on the sample decides. `parameters` gives the share that `rejected`."""

    statistic: Annotated[Statistic, WithJsonSchema({"anyOf": [{"type": "string"}, {"type": "object"}]})] = Field(
        description="A name in `statistics`; or a type, with its keys if need be."
    )
    level: Probability = Field(default=0.05, description="The test's level.")
    reject: Named[Estimator] = Field(description="The estimator to use where the test rejects.")
    otherwise: Named[Estimator] = Field(description="The one to use where it does not.")

    references: ClassVar[dict[str, str]] = {
        "statistic": "statistics",
        "reject": "estimators",
        "otherwise": "estimators",
    }

    @field_validator("statistic", mode="before")
    @classmethod
    def _made_in_place(cls, given: Any) -> Any:
        if isinstance(given, Statistic):
            return given
        entry = given if isinstance(given, dict) else {"type": given}
        if (kind := str(entry.get("type")).lower()) not in STATISTICS:
            raise Invalid(f"'{entry.get('type')}' is no name in `statistics`, nor a type{suggest(kind, STATISTICS)}")
        return validate_inner(STATISTICS[kind], entry | {"type": kind})

    def check(self, setting: Setting) -> None:
        super().check(setting)
        try:
            statistic = self.statistic.tried(setting)
            if statistic.by_horizon or not statistic.is_a_test:
                raise Invalid("must be one test of the sample itself")
            statistic.check(setting)
            statistic.check_levels([self.level], setting)
        except Invalid as error:
            raise Invalid(str(error), "statistic") from None

    def predict(self, sample: Sample) -> Forecast:
        data = Data(sample.setting, sample.streams, sample.paths.fitted.system[:, sample.start : sample.stop])
        values = self.statistic.compute(data)
        rejected = self.statistic.rejects(values, self.level, sample.setting)[0]
        first, second = (sample.forecast(method) for method in self.methods)

        def chosen(one: np.ndarray, other: np.ndarray) -> np.ndarray:
            return np.where(rejected == 1, one, np.where(rejected == 0, other, np.nan))

        estimates, status, intervals, rules = {PARAMETERS: rejected[None, None, None]}, None, None, None
        if sample.weight_count is not None:
            estimates[WEIGHTS] = chosen(*_of_one_length([first.estimates[WEIGHTS], second.estimates[WEIGHTS]]))
        if first.status is not None or second.status is not None:
            status = chosen(*(np.zeros((1, 1, 1)) if one.status is None else one.status for one in (first, second)))
        if (a := first.intervals) and (b := second.intervals):
            intervals = Intervals(chosen(a.lower, b.lower), chosen(a.upper, b.upper))
        if first.rules is not None and second.rules is not None:
            rules = chosen(*_of_one_length([first.rules, second.rules]))
        incidents = values.incidents
        for part, outcome in ((first, 1), (second, 0)):  # what the other method raised does not matter
            own = {column: text for column, text in part.incidents.tracebacks.items() if rejected[column] == outcome}
            incidents |= replace(part.incidents, tracebacks=own)
        status = None if status is None else np.nan_to_num(status)
        return Forecast(chosen(first.levels, second.levels), status, intervals, estimates, rules, incidents)

    def why_no_intervals(self, setting: Setting) -> str | None:
        return self.reject.why_no_intervals(setting) or self.otherwise.why_no_intervals(setting)

    def parameter_names(self, setting: Setting) -> list[str]:
        return ["rejected"]

    def description(self) -> str:
        choices = f"{self.reject.description()}; otherwise {self.otherwise.description()}"
        return f"where {self.statistic.description()} rejects at {self.level:g}, {choices}"
