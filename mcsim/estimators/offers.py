"""Define what an estimator gives in one setting, besides its forecasts."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal, Self

from mcsim.dgps.setting import Output
from mcsim.estimators.theory import ArTheory, SmoothingTheory


@dataclass(frozen=True)
class Offers:
    """The defaults offer nothing, so a measure that needs more is left out, and the run says why."""

    intervals: Literal["normal", "other"] | None = None
    orders: Mapping[str | None, range] = field(default_factory=dict)  # Each term has the orders that it can take.
    parameters: tuple[str, ...] = ()  # These are their names.
    has_residual_variance: bool = False
    theory: ArTheory | SmoothingTheory | None = None

    # If the forecast is linear in the series, measures can show its weights.
    weight_count: int | None = None
    has_more_weights: bool = False  # The forecast weighs more values than are shown.
    has_intercept: bool = True

    lags_needed: int | None = None  # A forecast starts from this many of the latest values, if that is a fixed few.
    has_moments: bool = True  # It is false if the estimates are known to have no finite mean.
    sees_the_state: bool = False  # It forecasts from the process's own state, and not from the data.
    notices: tuple[tuple[str, str], ...] = ()  # Each is a warning for the user, with its particulars.
    reasons: Mapping[Output, str] = field(default_factory=dict)  # These say why an output is missing.

    @property
    def selects_an_order(self) -> bool:
        return any(len(orders) > 1 for orders in self.orders.values())

    def why_no(self, output: Output) -> str | None:
        """Return None if the estimator gives the output, and otherwise the reason why it does not."""
        is_given = {
            Output.INTERVALS: self.intervals is not None,
            Output.SD: self.intervals == "normal",
            Output.ORDERS: bool(self.orders),
            Output.PARAMETERS: bool(self.parameters),
            Output.RESIDUAL_VARIANCE: self.has_residual_variance,
            Output.WEIGHTS: self.weight_count is not None,
            Output.THEORY: self.theory is not None,
        }[output]
        if is_given:
            return None
        usual = {
            Output.SD: "the forecast is not a normal distribution with a known standard deviation",
            Output.WEIGHTS: "the forecast is not known to be linear in the series",
        }
        return self.reasons.get(output) or usual.get(output) or f"the estimator gives no {output}"

    def without(self, output: Output, reason: str) -> Self:
        """Return these offers without an output that a wrapper cannot carry through."""
        if self.why_no(output):
            return self
        key = {Output.INTERVALS: "intervals", Output.WEIGHTS: "weight_count", Output.THEORY: "theory"}[output]
        removed: dict[str, Any] = {key: None}
        return replace(self, reasons={**self.reasons, output: reason}, **removed)
