"""Order selection criteria."""

import math
from functools import lru_cache
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from mcsim.base.errors import Invalid
from mcsim.base.fields import AnyCase, Model, Number, Order

CRITERION_NAMES = {
    "aic": "AIC",
    "aicc": "AICc",
    "bic": "BIC",
    "hq": "Hannan–Quinn",
    "fpe": "FPE",
    "shibata": "Shibata's criterion",
    "cv": "cross-validation",
}


def log_penalty(criterion: str, parameters: int, rows: int, penalty: float = 2) -> float:
    """What a criterion adds to ln V. Written so, all of them compare V × a factor, and need no logs of V."""
    k, n = parameters, rows
    match criterion:
        case "aic":
            return penalty * k / n
        case "aicc":
            return penalty * (k + 1) / (n - k - 2)
        case "bic":
            return penalty / 2 * math.log(n) * k / n
        case "hq":
            return penalty * math.log(math.log(n)) * k / n
        case "fpe":
            return math.log((n + (penalty - 1) * k) / (n - k))
        case "shibata":
            return math.log(1 + penalty * k / n)
    raise ValueError(criterion)


@lru_cache(maxsize=1024)
def penalty_factors(criterion: str, penalty: float, constant: int, highest: int, rows: range) -> np.ndarray:
    """(count of rows, order)."""
    logs = [[log_penalty(criterion, constant + p, n, penalty) for p in range(highest + 1)] for n in rows]
    return np.exp(np.minimum(logs - np.min(logs, axis=1, keepdims=True), 300))


class Selection(Model):
    """Choose the order from the data: once if iterated, and at each horizon if direct."""

    criterion: AnyCase[Literal["aic", "aicc", "bic", "hq", "fpe", "shibata", "cv"]] = Field(
        description="`cv` is leave-h-out cross-validation of least squares."
    )
    max: Order = Field(description="The highest order tried.")
    min: Order = Field(default=0, description="The lowest order tried.")
    penalty: Number = Field(default=2, ge=0, le=1000, description="The 2 in AIC; it scales the other criteria alike.")
    select_with: AnyCase[Literal["ols", "yule_walker", "burg", "qml"]] | None = Field(
        default=None, description="The fit whose residual variance is compared; `fit` itself by default."
    )
    refit: bool = Field(default=True, description="Refit on all the rows that the chosen order allows.")

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.min > self.max:
            raise Invalid(f"is above `max` ({self.max})", "min")
        if self.criterion == "cv" and self.select_with not in (None, "ols"):
            raise Invalid("cross-validation selects with ols", "select_with")
        return self

    def __str__(self) -> str:
        penalty = "" if self.penalty == 2 else f" with penalty {self.penalty:g}"
        return f"p from {self.min} to {self.max} by {CRITERION_NAMES[self.criterion]}{penalty}"
