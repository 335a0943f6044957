"""Autoregressions, iterated and direct."""

from dataclasses import replace
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from mcsim import kernels
from mcsim.base.errors import Invalid
from mcsim.base.fields import AnyCase, Ascending, Differences, Lag, Mapping, Order, Plain, plain_or_mapping
from mcsim.dgps.setting import Setting
from mcsim.estimators.ar_fits import FIT_NAMES, NESTED, Fitted, Fitter
from mcsim.estimators.base import Estimator, Sample, with_estimates
from mcsim.estimators.criteria import Selection
from mcsim.estimators.forecast import ORDERS, RESIDUAL_VARIANCE, Forecast, Intervals
from mcsim.estimators.linear import integrate_rules, net_sums, of_differences, plug_in_variance, target_rules
from mcsim.estimators.population import pseudo_true, stationary_filter
from mcsim.theory.filters import Filter, shared_filter

BATCH_NUMBERS = 10_000  # of one replication's rules, in a run of windows


class Ar(Estimator):
    """An autoregression: zₜ₊ₕ = c + Σ bⱼ zₜ₊₁₋ⱼ over j = 1 … order, where z is x differenced `difference` times."""

    order: Annotated[Plain[Order] | Mapping[Selection], plain_or_mapping()] = Field(
        description="A number of lags, or how to select it."
    )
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
    interval: AnyCase[Literal["plug_in", "de_luna"]] = Field(
        default="plug_in", description="`de_luna` uses the process's true limit MSFE and the weights' true covariance."
    )

    has_residual_variance = True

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
        return range(order, order + 1) if isinstance(order, int) else range(order.min, order.max + 1)

    @property
    def is_direct(self) -> bool:
        return self.forecast == "direct"

    def _values_needed(self, method: str, lead: int) -> int:
        """Enough to leave one degree of freedom, and more where the criterion needs them."""
        order, criterion = self.orders[-1], self.selection and self.selection.criterion
        if method == "population":
            return order
        lags = (self.instruments or range(2, order + 2)) if method == "iv" and order else range(1, order + 1)
        spare = {"aicc": 3, "hq": 3, "cv": 2 * lead - 1}.get(criterion or "", 1)
        rows = len(lags) + self.intercept + spare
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
        return None if setting.law(self.difference) else setting.dgp.why_no_law(self.difference)

    def why_no_cost(self, setting: Setting) -> str | None:
        """Why the O(1/T) cost of estimation is not known, given that the limit is."""
        law = setting.law(self.difference)
        assert law
        if law.long_memory:
            return "under long memory the cost of estimation is not of order 1/T"
        if not setting.dgp.obeys_bartlett:
            return "Bartlett's formula needs normal shocks, or one source of independent ones"
        if law.mean and not self.intercept:
            return "the process has a mean, and the fit no intercept"
        return None

    def projection(self, setting: Setting, order: int) -> Filter:
        """The filter that least squares of this order tends to."""
        law, sums = setting.law(self.difference), net_sums(self.difference, setting.target)
        return shared_filter(law, order, setting.leads, self.is_direct, self.intercept, sums)

    def limit(self, setting: Setting, order: int) -> Filter:
        """The filter that this fit of this order tends to."""
        free = self.projection(setting, order)
        if self.fit == "qml" and self.is_direct:
            return stationary_filter(free.law, order, free.leads, True, self.intercept, free.sums)
        return free

    def control(self) -> "Ar":
        """The same model with nothing to estimate."""
        return self.changed(fit="population", instruments=None, direction="forward")

    def population_values(self, setting: Setting, leads: int, sums: int = 0) -> tuple[np.ndarray, np.ndarray]:
        return pseudo_true(setting, self.orders[-1], self.difference, leads, self.is_direct, self.intercept, sums)

    def _fit_differences(self, sample: Sample) -> Fitted:
        leads = sample.leads if self.is_direct else 1
        if self.fit == "population":
            values = self.population_values(sample.setting, leads)
            rules, variances = (np.repeat(part[..., None], sample.width, -1) for part in values)
            return Fitted(rules, np.full((leads, sample.width), float(self.orders[-1])), variances)
        windows = 1 if sample.window == "fixed" else len(sample.origins)
        spanned = sample.paths.fitted.system[sample.setting.series, sample.start : sample.stop + windows - 1]
        z = np.diff(spanned, self.difference, axis=0)
        if self.direction == "backward":
            z = z[::-1].copy()
        fitter = Fitter(int(self.intercept), leads, self.instruments, windows, int(sample.window == "rolling"))
        if self.selection:
            return fitter.selected(self.fit, self._selector, z, self.selection)
        return fitter.fixed(self.fit, z, self.orders[-1])

    def predict(self, sample: Sample) -> Forecast:
        fitted = self._fit_differences(sample)
        rules = fitted.rules if self.is_direct else kernels.rules.iterate(fitted.rules[0], sample.leads)
        forecast = sample.by_rules(integrate_rules(rules, self.difference))
        if fitted.status is not None:
            # After differencing, each horizon sums all the leads before it.
            status = np.maximum.accumulate(fitted.status) if self.difference else fitted.status
            forecast = replace(forecast, status=status[None])
        if tails := sample.setting.tails:
            if self.interval == "de_luna":
                variance = self._de_luna_variance(sample)
            else:
                variance = sample.by_fit(self._plug_in_variance(fitted, sample))
            forecast = replace(forecast, intervals=Intervals.normal(variance, tails))
        estimates = {ORDERS: fitted.orders[:, None], RESIDUAL_VARIANCE: fitted.variances[:, None]}
        return with_estimates(sample, forecast, estimates)

    def windows_at_once(self, setting: Setting, window: str) -> int:
        """Least squares and Yule–Walker can update their sums, where nothing else needs the sample itself."""
        selects_alike = self._selector == self.fit and not (self.selection and self.selection.criterion == "cv")
        if self.fit not in ("ols", "yule_walker") or self.direction == "backward" or not selects_alike:
            return 1
        has_own_errors = self.is_direct and net_sums(self.difference, setting.target) != 0
        if setting.tails and (self.interval != "plug_in" or has_own_errors):
            return 1
        order = self.orders[-1] + self.difference
        most = max(BATCH_NUMBERS // (setting.leads * (order + 2)), 1)
        if window == "expanding":
            return most
        # A run of rolling windows shares a stretch, and keeps a matrix of sums for each.
        shared = setting.size - order - setting.leads
        return max(min(most, shared, 64, 50 * BATCH_NUMBERS // (order + setting.leads + 2) ** 2), 1)

    def _plug_in_variance(self, fitted: Fitted, sample: Sample) -> np.ndarray:
        """From the one-step model if it is iterated; else the mean square of the rule's own errors in the sample."""
        target = sample.setting.target
        sums = net_sums(self.difference, target)
        if not self.is_direct:
            ar = fitted.rules[0, 1:]
            return plug_in_variance(ar, ar[:0], fitted.variances[0], sample.leads, sums)
        if sums == 0:
            return fitted.variances
        if self.fit == "population":
            return self.population_values(sample.setting, sample.leads, sums)[1][:, None]
        rules = target_rules(integrate_rules(fitted.rules, self.difference), target)
        return kernels.rules.mean_squared_residuals(rules, sample.values, target == "difference")

    def _de_luna_variance(self, sample: Sample) -> np.ndarray:
        """ψ² + y′Σy / T: the limit MSFE, and the estimated weights' variance at the latest values y."""
        best = self.projection(sample.setting, self.orders[-1])
        lags = np.c_[sample.origins] - 1 - np.arange(best.order)
        latest = sample.history[lags] - best.law.mean
        spread = np.einsum("oir,hij,ojr->ohr", latest, best.covariance, latest) + best.mean_cost[:, None]
        return best.limit_msfe[:, None] + (self.fit != "population") * spread / len(sample.values)

    def description(self) -> str:
        order = "p" if self.selection else self.order
        parts = [f"{self.forecast} AR({order}){of_differences(self.difference)} by {FIT_NAMES[self.fit]}"]
        if self.selection:
            parts.append(str(self.selection))
        if self.direction == "backward":
            parts.append("fitted backwards in time")
        parts.append("with an intercept" if self.intercept else "without an intercept")
        if self.interval == "de_luna":
            parts.append("de Luna's intervals")
        return ", ".join(parts)

    def cost(self, size: int, leads: int) -> float:
        passes = (self.orders[-1] + 2) * (leads if self.is_direct else 1)
        slow = self.fit not in NESTED or (self.selection and self.selection.criterion == "cv")
        return size * passes * (5e-9 * len(self.orders) if slow else 2e-10)

    def weight_count(self, size: int) -> int:
        return self.orders[-1] + self.difference

    @property
    def order_ranges(self) -> dict[str | None, range]:
        return {None: self.orders}

    @property
    def has_moments(self) -> bool:
        return self.fit != "iv" or self.orders[-1] == 0 or len(self.instruments or []) > self.orders[-1] + 1
