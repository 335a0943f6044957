"""Define the criteria that select an order."""

import math
from functools import lru_cache
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from mcsim.base.errors import Invalid
from mcsim.base.fields import AnyCase, Mapping, Model, Number, Order, Plain, plain_or_mapping

CRITERION_NAMES = {
    "aic": "AIC",
    "aicc": "AICc",
    "bic": "BIC",
    "hq": "Hannan–Quinn",
    "fpe": "FPE",
    "shibata": "Shibata's criterion",
    "cv": "cross-validation",
}


def log_penalty(criterion: str, parameters: int, rows: int, penalty: float = 2, equations: int = 1) -> float:
    """Return what a criterion adds to ln det V, if each equation has this many parameters.

    V is the residual covariance. In this form every criterion compares V times a factor, and needs no logarithm of V.
    """
    k, n = parameters, rows
    match criterion:
        case "aic":
            each = penalty * k / n
        case "aicc":  # This is the formula of Hurvich and Tsai (1993).
            each = penalty * (k + (equations + 1) / 2) / (n - k - equations - 1)
        case "bic":
            each = penalty / 2 * math.log(n) * k / n
        case "hq":
            each = penalty * math.log(math.log(n)) * k / n
        case "fpe":
            each = math.log((n + (penalty - 1) * k) / (n - k))
        case "shibata":
            each = math.log(1 + penalty * k / n)
        case _:
            raise ValueError(criterion)
    return equations * each


@lru_cache(maxsize=1024)
def penalty_factors(criterion: str, penalty: float, constant: int, highest: int, rows: range) -> np.ndarray:
    """Return the factors by which a criterion multiplies the residual variance, as (number of rows, order)."""
    logs = [[log_penalty(criterion, constant + p, n, penalty) for p in range(highest + 1)] for n in rows]
    return np.exp(np.minimum(logs - np.min(logs, axis=1, keepdims=True), 300))


class Selection(Model):
    """A selection chooses the order from the data.

    An iterated method chooses once, and a direct one at each horizon.
    """

    criterion: AnyCase[Literal["aic", "aicc", "bic", "hq", "fpe", "shibata", "cv"]] = Field(
        description="The criterion to minimise. `cv` is leave-h-out cross-validation of least squares."
    )
    max: Order = Field(description="The highest order to try.")
    min: Order = Field(default=0, description="The lowest order to try.")
    penalty: Number = Field(
        default=2,
        ge=0,
        le=1000,
        description="The penalty for each parameter in AIC. The penalties of the other criteria change in the same "
        "proportion.",
    )
    select_with: AnyCase[Literal["ols", "yule_walker", "burg", "qml"]] | None = Field(
        default=None,
        description="The fitting method whose residual variances are compared. The default is the estimator's `fit`.",
    )
    refit: bool = Field(
        default=True,
        description="After the selection, fit the model again to all the rows that the chosen order allows.",
    )

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.min > self.max:
            raise Invalid(f"is above `max` ({self.max})", "min")
        if self.criterion == "cv" and self.select_with not in (None, "ols"):
            raise Invalid("cross-validation selects with ols", "select_with")
        return self

    @property
    def orders(self) -> range:
        return range(self.min, self.max + 1)

    @property
    def spare_rows(self) -> int:
        """Return how many more rows than coefficients the criterion's formula needs."""
        return 3 if self.criterion in ("aicc", "hq") else 1

    def require_least_squares(self, *keys: str) -> None:
        if self.criterion == "cv":
            raise Invalid("cross-validation is only for `ar` without a trend; choose another", *keys, "criterion")
        if self.select_with not in (None, "ols"):
            raise Invalid("can only be ols here", *keys, "select_with")

    def __str__(self) -> str:
        penalty = "" if self.penalty == 2 else f" with penalty {self.penalty:g}"
        return f"p from {self.min} to {self.max} by {CRITERION_NAMES[self.criterion]}{penalty}"


OrderOrSelection = Annotated[Plain[Order] | Mapping[Selection], plain_or_mapping()]
