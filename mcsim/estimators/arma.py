"""Define the ARMA model, whose orders are given or chosen by a criterion."""

from functools import lru_cache
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from mcsim import kernels
from mcsim.base import limits
from mcsim.base.errors import Invalid
from mcsim.base.fields import AnyCase, Ascending, Lag, Model, Probability, Whole
from mcsim.dgps.method import Workload
from mcsim.dgps.setting import Output, Setting
from mcsim.estimators.base import SHOWN_WEIGHTS, Fit, SimpleEstimator
from mcsim.estimators.offers import Offers
from mcsim.statistics.criteria import CRITERION_NAMES, log_penalty
from mcsim.statistics.null_distributions import ChiSquared
from mcsim.theory.processes import psi_weights

ArmaOrders = Ascending[Annotated[Whole, Field(ge=0, le=limits.ARMA_ORDER)]]

_FIT_NAMES = {"ml": "exact likelihood", "css": "conditional least squares", "uls": "unconditional least squares"}

# These are starting values (φ₁, θ₁). Short samples often have a second peak where the two roots nearly cancel.
_CENTRE = [(0, 0), (0.5, 0.5), (-0.5, -0.5), (0.7, 0), (-0.7, 0), (0, -0.7), (0, 0.7), (0.95, 0)]
_RIDGE = [(0.9, -0.97), (0.7, -0.9), (0.85, -0.7), (0, -0.97)]


@lru_cache
def _starts(p: int, q: int) -> np.ndarray:
    """Return the starting values (descent, candidate, parameter), on the optimiser's scale."""
    up, down = _RIDGE, [(-ar, -ma) for ar, ma in _RIDGE]
    sets = [_CENTRE] if q == 0 else [_CENTRE, up + down] if p + q <= 2 else [_CENTRE, up * 2, down * 2]
    partials = np.zeros((len(sets), len(_CENTRE), p + q))
    for column, position, order in ((0, 0, p), (1, p, q)):
        if order:
            partials[:, :, position] = np.array(sets)[:, :, column]
    return partials / (1 + np.sqrt(1 - partials**2))


class LjungBox(Model):
    """The search prefers models whose residuals pass the Ljung–Box test. If none passes, the criterion decides."""

    lags: Lag = Field(default=10, description="The test uses this many autocorrelations of the residuals.")
    level: Probability = Field(default=0.05, description="This is the significance level of the test.")

    def passes(self, residuals: np.ndarray, parameters: int) -> np.ndarray:
        n = len(residuals)
        gamma, _ = kernels.levinson.autocovariances(residuals, True, self.lags)
        statistic = n * (n + 2) * ((gamma[1:] / gamma[0]) ** 2 / (n - np.c_[1 : self.lags + 1])).sum(axis=0)
        return statistic <= ChiSquared(self.lags - parameters).critical_value(self.level, "upper", n)


class Arma(SimpleEstimator):
    """A stationary and invertible ARMA model: w = z − mean, and wₜ = Σ arᵢ wₜ₋ᵢ + eₜ + Σ maⱼ eₜ₋ⱼ.

    Here z is x, differenced `difference` times. The forecasts come from the exact finite-sample filter.
    """

    p: ArmaOrders = Field(
        default=[0], description="This is the AR order. To search over orders, give several, such as `0..2`."
    )
    q: ArmaOrders = Field(default=[0], description="This is the MA order. To search over orders, give several.")
    fit: AnyCase[Literal["ml", "css", "uls"]] = Field(
        default="ml",
        description="`ml` is exact maximum likelihood. `css` is conditional least squares, and `uls` is unconditional "
        "least squares.",
    )
    intercept: bool = Field(
        default=True, description="If this is true, the mean of z is estimated together with the other parameters."
    )
    criterion: AnyCase[Literal["aic", "aicc", "bic", "hq"]] = Field(
        default="aic", description="A search chooses the orders that minimise this criterion."
    )
    ljung_box: LjungBox | None = Field(
        default=None, description="A search also checks the residuals with this test. Write `{}` to use its defaults."
    )

    @property
    def _candidates(self) -> list[tuple[int, int]]:
        return sorted(((p, q) for p in self.p for q in self.q), key=sum)

    def check(self, setting: Setting) -> None:
        p, q = self.p[-1], self.q[-1]
        needed = p + q + self.intercept + 3 + (p if self.fit == "css" else 0)
        setting.require_size(needed, f"ARMA({p}, {q})", "p" if p >= q else "q")
        if self.ljung_box:
            if self.ljung_box.lags <= p + q:
                raise Invalid(f"must exceed p + q = {p + q}", "ljung_box", "lags")
            setting.require_size(self.ljung_box.lags + 1, "this test", "ljung_box")

    def _search(self, z: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return each replication's model, padded with zeros to the highest orders, with its (p, q) and outcome."""
        top_p, width, candidates = self.p[-1], z.shape[1], self._candidates
        models, orders = np.zeros((1 + top_p + self.q[-1], width)), np.zeros((2, width))
        outcomes, best = np.full((3, width), float(kernels.NOT_CONVERGED)), np.full(width, np.inf)
        method = {"ml": kernels.arma.ML, "uls": kernels.arma.ULS, "css": kernels.arma.CSS}[self.fit]
        for p, q in candidates:
            rows = z[top_p - p :] if self.fit == "css" else z  # Every candidate explains the same values.
            model, outcome = kernels.arma.fit(rows, p, q, self.intercept, method, _starts(p, q))
            count = len(z) - (top_p if self.fit == "css" else 0)
            score = outcome[0] + log_penalty(self.criterion, p + q + self.intercept, count)
            if self.ljung_box and len(candidates) > 1:
                # This puts a model behind every one that passes, since a log variance is far smaller.
                score += 1e4 * ~self.ljung_box.passes(kernels.arma.predict(z, model, p, 1)[1], p + q)
            better = (outcome[2] == kernels.OK) & (score < best)
            padded = np.zeros_like(models)
            padded[: 1 + p], padded[1 + top_p : 1 + top_p + q] = model[: 1 + p], model[1 + p :]
            for kept, new in ((best, score), (models, padded), (orders, np.c_[[p, q]]), (outcomes, outcome)):
                np.copyto(kept, new, where=better)
        return models, orders, outcomes

    def estimate(self, values: np.ndarray, setting: Setting) -> Fit:
        p = self.p[-1]
        models, orders, (_, variance, status) = self._search(values)
        coefficients = kernels.arma.predict(values[:1], models, p, 1)[2]  # They do not depend on the values.
        estimates = {
            Output.ORDERS: orders[None],
            Output.RESIDUAL_VARIANCE: variance[None, None],
            Output.PARAMETERS: np.concatenate([coefficients, models[: int(self.intercept)]])[None],
        }
        psi = psi_weights(coefficients[:p], coefficients[p:], setting.leads)
        return Fit(models, status[None], estimates, shock_variance=variance, psi_weights=psi)

    def forecast_from(self, state: np.ndarray, history: np.ndarray, setting: Setting) -> np.ndarray:
        return kernels.arma.predict(history, state, self.p[-1], setting.leads)[0]

    def description(self) -> str:
        p, q = (str(one[0]) if len(one) == 1 else f"{one[0]}…{one[-1]}" for one in (self.p, self.q))
        parts = [f"ARMA({p}, {q}) by {_FIT_NAMES[self.fit]}"]
        if len(self._candidates) > 1:
            parts.append(f"chosen by {CRITERION_NAMES[self.criterion]}" + (" and Ljung–Box" if self.ljung_box else ""))
        return ", ".join([*parts, "with a mean" if self.intercept else "without a mean"])

    def workload(self, setting: Setting) -> Workload:
        return Workload(sum(2e-8 * setting.size * (p + q + 0.5) ** 3 for p, q in self._candidates))

    def offers(self, setting: Setting) -> Offers:
        names = [f"ar{i + 1}" for i in range(self.p[-1])] + [f"ma{j + 1}" for j in range(self.q[-1])]
        return Offers(
            intervals="normal",
            orders={"p": range(self.p[0], self.p[-1] + 1), "q": range(self.q[0], self.q[-1] + 1)},
            parameters=(*names, "mean") if self.intercept else tuple(names),
            has_residual_variance=True,
            weight_count=min(setting.size, SHOWN_WEIGHTS),
            has_more_weights=setting.size > SHOWN_WEIGHTS,
            has_intercept=self.intercept,
        )
