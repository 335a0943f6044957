"""An autoregression's settings, and what it tends to as T grows."""

from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from mcsim.base.errors import Invalid
from mcsim.base.fields import AnyCase, Ascending, Differences, Lag, Whole
from mcsim.dgps.setting import Setting
from mcsim.estimators.ar_fits import FIT_NAMES, NESTED
from mcsim.estimators.base import Estimator
from mcsim.estimators.bootstrap import DRAWS, check_draws
from mcsim.estimators.linear import net_sums, of_differences
from mcsim.estimators.population import pseudo_true, stationary_filter
from mcsim.statistics.criteria import OrderOrSelection, Selection
from mcsim.theory.filters import Filter, shared_filter


class ArModel(Estimator):
    order: OrderOrSelection = Field(description="A number of lags, or how to select it.")
    forecast: AnyCase[Literal["iterated", "direct"]] = Field(
        default="iterated", description="Power up the one-step model, or fit one model per horizon."
    )
    fit: AnyCase[Literal["ols", "yule_walker", "burg", "qml", "iv", "population"]] = Field(
        default="ols", description="`qml` is exact Gaussian likelihood; `population` takes the pseudo-true values."
    )
    intercept: bool = Field(default=True, description="Fit a constant; Yule–Walker and Burg subtract the sample mean.")
    difference: Differences = Field(default=0, description="Fit the differences, and integrate the forecasts back.")
    instruments: Ascending[Lag] | None = Field(
        default=None, description="For `iv`: which values, 1 being the latest at the origin. 2 … order + 1 by default."
    )
    direction: AnyCase[Literal["forward", "backward"]] = Field(
        default="forward", description="`backward` fits the sample reversed in time, then forecasts as usual."
    )
    trend: bool = Field(default=False, description="Fit a linear time trend beside the intercept, by least squares.")
    bias_correction: AnyCase[Literal["none", "analytic", "bootstrap"]] = Field(
        default="none", description="Of iterated least squares, shrunk as far as needed to stay stationary."
    )
    interval: AnyCase[str] = Field(
        default="plug_in",
        json_schema_extra={"enum": ["plug_in", "bootstrap", "empirical", "de_luna"]},
        description="`de_luna` uses the process's true limit MSFE and the weights' true covariance.",
    )
    draws: Whole = DRAWS

    @property
    def has_residual_variance(self) -> bool:
        return True

    def why_no_intervals(self, setting: Setting) -> None:
        return None

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.instruments and self.fit != "iv":
            raise Invalid("are only for `fit: iv`", "instruments")
        if self.instruments and len(self.instruments) < self.orders[-1]:
            raise Invalid(f"order {self.orders[-1]} needs at least as many instruments", "instruments")
        if self.selection and self.fit == "population":
            raise Invalid("must be a number for `fit: population`, which sees no data", "order")
        if self.selection and self._selector == "iv":
            raise Invalid("`fit: iv` has no criterion of its own; add `select_with: ols`", "order")
        if self.interval == "de_luna" and (self.selection or self.difference):
            raise Invalid("needs a fixed order and no differencing", "interval")
        return self

    @model_validator(mode="after")
    def _options_suit_the_fit(self) -> Self:
        is_forward = self.direction == "forward"
        if self.trend and not (self.fit == "ols" and self.intercept and is_forward):
            raise Invalid("needs `fit: ols`, forward in time and with an intercept", "trend")
        if self.trend and self.selection:
            self.selection.require_least_squares("order")
        if self.is_corrected and not (self.fit == "ols" and is_forward and not self.is_direct):
            raise Invalid("is for an iterated forecast by `fit: ols`, forward in time", "bias_correction")
        if self.interval == "bootstrap" and (self.fit not in NESTED or self.is_direct):
            cause = "needs an iterated forecast by ols, yule_walker or burg; `interval: empirical` suits any"
            raise Invalid(cause, "interval")
        return self

    @property
    def is_corrected(self) -> bool:
        return self.bias_correction != "none"

    @property
    def selection(self) -> Selection | None:
        return self.order if isinstance(self.order, Selection) else None

    @property
    def _selector(self) -> str:
        if not self.selection:
            return self.fit
        return "ols" if self.selection.criterion == "cv" else self.selection.select_with or self.fit

    @property
    def orders(self) -> range:
        order = self.order
        return range(order, order + 1) if isinstance(order, int) else order.orders

    @property
    def is_direct(self) -> bool:
        return self.forecast == "direct"

    def _values_needed(self, method: str, lead: int) -> int:
        """Enough to leave one degree of freedom, and more where the criterion needs them."""
        order = self.orders[-1]
        if method == "population":
            return order
        lags = (self.instruments or range(2, order + 2)) if method == "iv" and order else range(1, order + 1)
        spare = 1
        if self.selection:
            spare = 2 * lead - 1 if self.selection.criterion == "cv" else self.selection.spare_rows
        rows = len(lags) + self.intercept + self.trend + spare
        if method in ("yule_walker", "burg"):
            return max(rows, order + lead)
        return rows + max(lags, default=0) + lead - 1

    def check(self, setting: Setting) -> None:
        lead = setting.leads if self.is_direct else 1
        needed = max(self._values_needed(method, lead) for method in (self.fit, self._selector)) + self.difference
        what = f"order {self.orders[-1]}" + (f" at horizon {lead}" if lead > 1 else "")
        setting.require_size(needed, what, "order")
        if self.fit == "population":
            self.population_values(setting, lead)
        if "bootstrap" in (self.interval, self.bias_correction):
            check_draws(setting, self.draws, 1, self.orders[-1], self.interval == "bootstrap")
        if self.interval == "bootstrap":  # any fit's residuals start after the first p values
            setting.require_size(self._values_needed("ols", 1) + self.difference, f"a bootstrap of {what}", "order")
        if self.interval == "de_luna":
            obstacle = self.why_no_limit(setting) or self.why_no_cost(setting)
            if obstacle or setting.target != "level":
                cause = obstacle or "the target is a difference"
                raise Invalid(f"needs the levels of a stationary linear process with short memory: {cause}", "interval")

    def notices(self, setting: Setting) -> list[tuple[str, str]]:
        if not self.selection or self._selector != "ols" or self.selection.criterion in ("aicc", "cv"):
            return []
        lead = setting.leads if self.is_direct else 1
        rows = setting.size - self.difference - self.selection.max - lead + 1
        coefficients = self.selection.max + self.intercept
        if rows >= 2 * coefficients:
            return []
        concern = (
            "The highest order leaves so few rows that the criterion will favour it, and its forecasts are poor "
            "(lower `max`, or use aicc)"
        )
        return [(concern, f"{coefficients} coefficients on {rows} rows")]

    def why_no_limit(self, setting: Setting) -> str | None:
        if self.fit == "iv":
            return "the limit of `fit: iv` is not known"
        if self.trend:
            return "the limit of a fit with a trend is not worked out"
        return None if setting.moments(self.difference) else setting.why_no_moments(self.difference)

    def why_no_cost(self, setting: Setting) -> str | None:
        """Why the O(1/T) cost of estimation is not known, given that the limit is."""
        moments = setting.moments(self.difference)
        assert moments
        if self.is_corrected:
            return "the cost of estimation is not worked out for a bias correction"
        if moments.long_memory:
            return "under long memory the cost of estimation is not of order 1/T"
        if not setting.dgp.theory.obeys_bartlett:
            return "Bartlett's formula needs normal shocks, or one source of independent ones"
        if moments.mean and not self.intercept:
            return "the process has a mean, and the fit no intercept"
        return None

    def projection(self, setting: Setting, order: int) -> Filter:
        """The filter that least squares of this order tends to."""
        moments, sums = setting.moments(self.difference), net_sums(self.difference, setting.target)
        return shared_filter(moments, order, setting.leads, self.is_direct, self.intercept, sums)

    def limit(self, setting: Setting, order: int) -> Filter:
        """The filter that this fit of this order tends to."""
        free = self.projection(setting, order)
        if self.fit == "qml" and self.is_direct:
            return stationary_filter(free.process, order, free.leads, True, self.intercept, free.sums)
        return free

    def control(self) -> Self:
        """The same model with nothing to estimate."""
        return self.changed(
            fit="population", instruments=None, direction="forward", bias_correction="none", interval="plug_in"
        )

    def population_values(self, setting: Setting, leads: int, sums: int = 0) -> tuple[np.ndarray, np.ndarray]:
        return pseudo_true(setting, self.orders[-1], self.difference, leads, self.is_direct, self.intercept, sums)

    def description(self) -> str:
        order = "p" if self.selection else self.order
        parts = [f"{self.forecast} AR({order}){of_differences(self.difference)} by {FIT_NAMES[self.fit]}"]
        if self.selection:
            parts.append(str(self.selection))
        if self.direction == "backward":
            parts.append("fitted backwards in time")
        parts.append("with an intercept" if self.intercept else "without an intercept")
        if self.trend:
            parts.append("with a trend")
        if self.is_corrected:
            parts.append(f"{self.bias_correction} bias correction")
        if self.interval == "de_luna":
            parts.append("de Luna's intervals")
        if self.interval == "bootstrap":
            parts.append(f"bootstrap intervals of {self.draws} draws")
        return ", ".join(parts)

    def cost(self, size: int, leads: int) -> float:
        passes = (self.orders[-1] + 2) * (leads if self.is_direct else 1)
        slow = self.fit not in NESTED or (self.selection and self.selection.criterion == "cv")
        one_fit = size * passes * (5e-9 * len(self.orders) if slow else 2e-10)
        draws = self.draws * [self.interval, self.bias_correction].count("bootstrap")
        return one_fit + draws * (one_fit + 3e-9 * size)

    @property
    def memory(self) -> int:
        return self.orders[-1] + self.difference

    def weight_count(self, size: int) -> int:
        return self.memory

    @property
    def order_ranges(self) -> dict[str | None, range]:
        return {None: self.orders}

    @property
    def has_moments(self) -> bool:
        return self.fit != "iv" or self.orders[-1] == 0 or len(self.instruments or []) > self.orders[-1] + 1
