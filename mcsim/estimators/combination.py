"""Define a weighted mean of other estimators' forecasts."""

import math
from dataclasses import replace
from functools import reduce
from operator import or_
from typing import Annotated, ClassVar, Literal, Self

import numpy as np
from pydantic import Discriminator, Field, Tag, model_validator

from mcsim.base.errors import Invalid
from mcsim.base.fields import AnyCase, Many, Name, Number
from mcsim.base.incidents import NO_INCIDENTS, Incidents
from mcsim.dgps.method import Named, Workload
from mcsim.dgps.setting import Output, Setting
from mcsim.estimators.backtest import check_holdout, past_errors
from mcsim.estimators.base import Estimator
from mcsim.estimators.composite import Composite, of_one_length
from mcsim.estimators.forecast import Forecast
from mcsim.estimators.linear import Summation
from mcsim.estimators.offers import Offers
from mcsim.estimators.sample import Sample
from mcsim.statistics.least_squares import triangle_of
from mcsim.statistics.rounding import rounding_error

Weights = Annotated[
    Annotated[AnyCase[Literal["equal", "inverse_mse", "least_squares"]], Tag("<plain>")]
    | Annotated[Many[Number], Tag("<mapping>")],
    Discriminator(lambda value: "<plain>" if isinstance(value, str) else "<mapping>"),
]


def _least_squares_weights(errors: np.ndarray, rounding: np.ndarray) -> np.ndarray:
    """Return the weights (member, replication) that sum to 1 and have the least squared error.

    The errors are (member, origin, replication). Members whose errors differ by no more than `rounding`
    (replication) cannot be told apart, and they share their weight equally.
    """
    # With weights that sum to 1, the combined error is the last member's less a regression on the gaps.
    count, origins, _ = errors.shape
    fitted = triangle_of(np.concatenate([errors[-1] - errors[:-1], errors[-1:]]).swapaxes(0, 1))
    slopes = fitted.coefficients(count - 1)[:, 0]
    weights = np.concatenate([slopes, 1 - slopes.sum(axis=0, keepdims=True)])

    # Where a gap is only rounding, take the best weights that are nearest to equal ones.
    least_size = rounding * math.sqrt(origins)
    is_tied = (np.diagonal(fitted.upper)[:, :-1] <= 2 * least_size[:, None]).any(axis=1)
    if len(tied := np.flatnonzero(is_tied & np.isfinite(errors).all(axis=(0, 1)))):
        own = np.ascontiguousarray(errors[..., tied].transpose(2, 1, 0))  # (replication, origin, member)
        mean = own.mean(axis=2, keepdims=True)
        left, sizes, right = np.linalg.svd(own - mean, full_matrices=False)
        inverses = np.where(sizes > 2 * least_size[tied, None], 1 / sizes, 0)
        shifts = (right.mT @ (inverses[:, :, None] * (left.mT @ mean)))[:, :, 0]
        weights[:, tied] = (1 / count - shifts + shifts.mean(axis=1, keepdims=True)).T
    return weights


class Combination(Composite):
    """A weighted mean of the forecasts of other estimators. It fails if any of them fails."""

    of: list[Named[Estimator]] = Field(min_length=1, description="These are the names of the estimators to combine.")
    weights: Weights = Field(
        default="equal",
        description="You may give a list that sums to 1. `inverse_mse` and `least_squares` are estimated at each "
        "horizon, from the errors in the `holdout`. The `least_squares` weights sum to 1, and may be "
        "negative.",
    )
    over: Name | None = Field(
        default=None,
        description="This names a factor, such as a window length. Each member then enters once for each level of "
        "that factor.",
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

    def _from_errors(self, errors: np.ndarray, sample: Sample) -> np.ndarray:
        """Return weights (member, replication), from errors (member, origin, replication)."""
        mean_squares = np.square(errors).mean(axis=1)
        if self.weights == "least_squares":
            return _least_squares_weights(errors, rounding_error(np.sqrt(mean_squares.max(axis=0)), sample.values))
        precisions = 1 / mean_squares
        is_perfect = np.isinf(precisions)
        precisions = np.where(is_perfect.any(axis=0) & ~np.isnan(precisions), is_perfect, precisions)
        return precisions / precisions.sum(axis=0)

    def _weights(self, sample: Sample) -> tuple[np.ndarray, Incidents]:
        """Return the weights as (member, lead or 1, replication or 1)."""
        if isinstance(self.weights, list):
            return np.array(self.weights)[:, None, None], NO_INCIDENTS
        each, incidents = zip(*(past_errors(member, sample, self.holdout) for member in self.of), strict=True)
        errors = Summation.of(sample.setting).apply(np.array(each), axis=2)
        by_lead = [self._from_errors(errors[:, : errors.shape[1] - h, h], sample) for h in range(sample.leads)]
        return np.stack(by_lead, axis=1), reduce(or_, incidents)

    def predict(self, sample: Sample) -> Forecast:
        parts, summation = [member.forecast_of(sample) for member in self.of], Summation.of(sample.setting)
        estimates: dict[Output, np.ndarray] = {}
        weights, incidents = (None, NO_INCIDENTS) if self.weights == "equal" else self._weights(sample)
        if weights is not None:
            estimates[Output.PARAMETERS] = weights.swapaxes(0, 1)[None] * np.ones(sample.width)

        def combined(arrays: list[np.ndarray]) -> np.ndarray:
            """Combine arrays (…, lead, term, replication). The weights at a lead are those of the target there."""
            if weights is None:
                return reduce(np.add, arrays) / len(arrays)
            targets = [summation.apply(array, axis=-3) for array in arrays]
            return summation.undo(reduce(np.add, map(np.multiply, weights[:, :, None], targets)), axis=-3)

        if sample.weight_count is not None:
            estimates[Output.WEIGHTS] = combined(of_one_length([part.estimates[Output.WEIGHTS] for part in parts]))
        codes = [part.status for part in parts if part.status is not None]
        coefficients = [part.coefficients for part in parts if part.coefficients is not None]
        return Forecast(
            combined([part.levels[:, :, None] for part in parts])[:, :, 0],
            status=reduce(np.maximum, codes) if codes else None,
            estimates=estimates,
            coefficients=combined(of_one_length(coefficients)) if len(coefficients) == len(parts) else None,
            incidents=reduce(or_, (part.incidents for part in parts), incidents),
        )

    def workload(self, setting: Setting) -> Workload:
        members, holdout = super().workload(setting), self.holdout or 0
        windows = 1 if self.needs_holdout else min(member.workload(setting).windows_at_once for member in self.of)
        numbers = members.numbers + len(self.of) * (4 * holdout + setting.origins) * setting.leads
        return Workload(members.seconds * (1 + holdout), numbers, windows)

    def offers(self, setting: Setting) -> Offers:
        names = [] if self.weights == "equal" else self.names_of("of")
        distinct = [name if names.count(name) == 1 else f"{name} {i}" for i, name in enumerate(names, 1)]
        return replace(super().offers(setting), parameters=tuple(distinct))

    def description(self) -> str:
        how = "the mean" if self.weights == "equal" else f"the mean, with weights {self.weights},"
        return f"{how} of: " + "; ".join(method.description() for method in self.of)
