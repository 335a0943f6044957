"""Forecast combination."""

from functools import reduce
from typing import Annotated, Any

import numpy as np
from pydantic import Field
from pydantic.json_schema import WithJsonSchema

from mcsim.estimators.base import Estimator, Fit, Sample


class Combination(Estimator):
    """The equal-weight mean of other estimators' forecasts. It fails where any of them does."""

    # The spec names the members; the grid puts the estimators themselves here.
    of: list[Annotated[Estimator, WithJsonSchema({"type": "string"})]] = Field(
        min_length=1, description="The names of the estimators to average."
    )

    def identity(self) -> Any:
        return ["combination", [member.identity() for member in self.of]]

    @property
    def runs_python(self) -> bool:
        return any(member.runs_python for member in self.of)

    @property
    def members(self) -> list[Estimator]:
        return [part for member in self.of for part in (member, *member.members)]

    def cost(self, size: int, leads: int) -> float:
        return sum(member.cost(size, leads) for member in self.of)

    def estimate(self, sample: Sample) -> Fit:
        fits = [sample.fit(member) for member in self.of]
        fit = Fit(lambda paths, window: reduce(np.add, (f.forecast(paths, window) for f in fits)) / len(fits))
        fit.members = fits
        rules = [f.rules for f in fits if f.rules is not None]
        if len(rules) == len(fits):
            fit.rules = np.zeros((sample.leads, max(rule.shape[1] for rule in rules), sample.values.shape[1]))
            for rule in rules:
                fit.rules[:, : rule.shape[1]] += rule / len(fits)
        return fit

    def weight_count(self, size: int) -> int | None:
        counts = [count for member in self.of if (count := member.weight_count(size)) is not None]
        return max(counts) if len(counts) == len(self.of) else None

    @property
    def has_moments(self) -> bool:
        return all(member.has_moments for member in self.of)
