"""Forecast combination."""

from functools import reduce
from operator import or_
from typing import Annotated, Any, ClassVar

import numpy as np
from pydantic import Field
from pydantic.json_schema import WithJsonSchema

from mcsim.dgps.setting import Setting
from mcsim.estimators.base import Estimator, Sample
from mcsim.estimators.forecast import WEIGHTS, Forecast


def _mean_rule(rules: list[np.ndarray]) -> np.ndarray:
    """Of rules ([fit,] lead, intercept and weights, replication) that may have different lengths."""
    *outer, _, width = np.broadcast_shapes(*(rule[..., :1, :].shape for rule in rules))
    mean = np.zeros((*outer, max(rule.shape[-2] for rule in rules), width))
    for rule in rules:
        mean[..., : rule.shape[-2], :] += rule / len(rules)
    return mean


class Combination(Estimator):
    """The equal-weight mean of other estimators' forecasts. It fails where any of them does."""

    # The spec names the members; the grid puts the estimators themselves here.
    of: list[Annotated[Estimator, WithJsonSchema({"type": "string"})]] = Field(
        min_length=1, description="The names of the estimators to average."
    )

    references: ClassVar[dict[str, str]] = {"of": "estimators"}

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

    def windows_at_once(self, setting: Setting, window: str) -> int:
        return min(member.windows_at_once(setting, window) for member in self.of)

    def predict(self, sample: Sample) -> Forecast:
        parts = [sample.forecast(member) for member in self.of]
        codes = [part.status for part in parts if part.status is not None]
        estimates, rules = {}, [part.rules for part in parts if part.rules is not None]
        if sample.weight_count is not None:
            estimates[WEIGHTS] = _mean_rule([part.estimates[WEIGHTS] for part in parts])
        return Forecast(
            reduce(np.add, (part.levels for part in parts)) / len(parts),
            status=reduce(np.maximum, codes) if codes else None,
            estimates=estimates,
            rules=_mean_rule(rules) if len(rules) == len(parts) else None,
            incidents=reduce(or_, (part.incidents for part in parts)),
        )

    def description(self) -> str:
        return "the mean of: " + "; ".join(member.description() for member in self.of)

    def weight_count(self, size: int) -> int | None:
        counts = [count for member in self.of if (count := member.weight_count(size)) is not None]
        return max(counts) if len(counts) == len(self.of) else None

    @property
    def has_moments(self) -> bool:
        return all(member.has_moments for member in self.of)
