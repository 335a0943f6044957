"""Autoregressions, iterated and direct."""

from dataclasses import replace

import numpy as np

from mcsim import kernels
from mcsim.dgps.setting import Setting
from mcsim.estimators import bias
from mcsim.estimators.ar_fits import Fitted, Fitter, with_trend
from mcsim.estimators.ar_model import ArModel
from mcsim.estimators.backtest import past_errors
from mcsim.estimators.base import Sample, with_estimates
from mcsim.estimators.bootstrap import Bootstrap, ByLane
from mcsim.estimators.forecast import ORDERS, RESIDUAL_VARIANCE, Forecast, Intervals
from mcsim.estimators.linear import integrate_rules, net_sums, plug_in_variance, summed, target_rules
from mcsim.statistics.least_squares import Columns, deterministic_terms
from mcsim.theory.processes import psi_weights

BATCH_NUMBERS = 10_000  # of one replication's rules, in a run of windows


class Ar(ArModel):
    """An autoregression: zₜ₊ₕ = c + Σ bⱼ zₜ₊₁₋ⱼ over j = 1 … order, where z is x differenced `difference` times."""

    @property
    def _terms(self) -> Columns:
        return deterministic_terms(self.intercept, self.trend)

    def _fit(self, z: np.ndarray, leads: int = 1, windows: int = 1, rolls: bool = False) -> Fitted:
        if self.trend:
            return with_trend(z, self.order, leads)
        if self.direction == "backward":
            z = z[::-1].copy()
        fitter = Fitter(int(self.intercept), leads, self.instruments, windows, int(rolls))
        if self.selection:
            return fitter.selected(self.fit, self._selector, z, self.selection)
        return fitter.fixed(self.fit, z, self.orders[-1])

    def _fit_to_sample(self, sample: Sample) -> tuple[np.ndarray, Fitted]:
        """The differenced values of all its windows, and their fits."""
        leads = sample.leads if self.is_direct else 1
        windows = 1 if sample.window == "fixed" else len(sample.origins)
        spanned = sample.paths.fitted.system[sample.setting.series, sample.start : sample.stop + windows - 1]
        z = np.diff(spanned, self.difference, axis=0)
        if self.fit != "population":
            return z, self._fit(z, leads, windows, sample.window == "rolling")
        values = self.population_values(sample.setting, leads)
        rules, variances = (np.repeat(part[..., None], sample.width, -1) for part in values)
        return z, Fitted(rules, np.full((leads, sample.width), float(self.orders[-1])), variances)

    def _bias(self, sample: Sample, z: np.ndarray, fitted: Fitted) -> np.ndarray:
        if self.bias_correction == "analytic":
            return bias.analytic_bias(fitted, len(self._terms), len(z))
        return bias.bootstrap_bias(fitted, self._terms, z, sample.streams, self.draws)

    def _forecast(self, sample: Sample, fitted: Fitted, length: int) -> Forecast:
        rules = fitted.rules if self.is_direct else kernels.rules.iterate(fitted.rules[0], sample.leads)
        if fitted.slopes is None:
            return sample.by_rules(integrate_rules(rules, self.difference))
        # The trend's part is in the intercept at the sample's end, and grows by a slope with each origin after that.
        if self.is_direct:
            slopes, ahead = fitted.slopes, fitted.slopes * np.c_[1 : sample.leads + 1]
        else:
            ar = fitted.rules[0, 1:]
            slopes = fitted.slopes * np.cumsum(psi_weights(ar, ar[:0], sample.leads), axis=0)
            ahead = np.cumsum(slopes, axis=0)
        rules = rules.copy()
        rules[:, 0] += length * slopes + ahead
        forecast = sample.by_rules(integrate_rules(rules, self.difference))
        later = (np.array(sample.origins) - sample.stop)[:, None, None]
        return replace(forecast, levels=forecast.levels + later * summed(slopes, self.difference), rules=None)

    def _bootstrap(self, sample: Sample, z: np.ndarray, fitted: Fitted, own_bias: np.ndarray | None) -> Intervals:
        """Each draw selects its order again. A bootstrap correction is that of the sample, as Kilian (1998) has it."""

        def refit(rebuilt: np.ndarray, by_lane: ByLane) -> np.ndarray:
            again = self._fit(rebuilt[0])
            if own_bias is not None:
                is_analytic = self.bias_correction == "analytic"
                shift = self._bias(sample, z, again) if is_analytic else by_lane(own_bias)
                is_fitted = np.c_[: len(shift)] < again.orders
                again = bias.corrected(again, self._terms, rebuilt[0], np.where(is_fitted, shift, 0))
            return again.recursion.coefficients

        parameters = fitted.orders[0] + len(self._terms)
        bootstrap = Bootstrap(sample.streams, z[None], fitted.recursion, parameters, self.draws, refit)
        return bootstrap.intervals(sample, [sample.setting.series], self.difference)[0]

    def predict(self, sample: Sample) -> Forecast:
        z, fitted = self._fit_to_sample(sample)
        own_bias = self._bias(sample, z, fitted) if self.is_corrected and self.orders[-1] else None
        if own_bias is not None:
            fitted = bias.corrected(fitted, self._terms, z, own_bias)
        forecast = self._forecast(sample, fitted, len(z))
        if fitted.status is not None:
            # After differencing, each horizon sums all the leads before it.
            status = np.maximum.accumulate(fitted.status) if self.difference else fitted.status
            forecast = replace(forecast, status=status[None])
        if tails := sample.setting.tails:
            if self.interval == "bootstrap":
                intervals = self._bootstrap(sample, z, fitted, own_bias)
            elif self.interval == "de_luna":
                intervals = Intervals.normal(self._de_luna_variance(sample), tails)
            else:
                intervals = Intervals.normal(sample.by_fit(self._plug_in_variance(fitted, sample)), tails)
            forecast = replace(forecast, intervals=intervals)
        estimates = {ORDERS: fitted.orders[:, None], RESIDUAL_VARIANCE: fitted.variances[:, None]}
        return with_estimates(sample, forecast, estimates)

    def windows_at_once(self, setting: Setting, window: str) -> int:
        """Least squares and Yule–Walker can update their sums, where nothing else needs the sample itself."""
        selects_alike = self._selector == self.fit and not (self.selection and self.selection.criterion == "cv")
        if self.fit not in ("ols", "yule_walker") or self.direction == "backward" or not selects_alike:
            return 1
        if self.trend or self.is_corrected:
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
        if self.trend:
            errors, _ = past_errors(self, sample, None)
            return np.array([np.square(at_lead).mean(axis=0) for at_lead in errors])
        rules = target_rules(integrate_rules(fitted.rules, self.difference), target)
        return kernels.rules.mean_squared_residuals(rules, sample.values, target == "difference")

    def _de_luna_variance(self, sample: Sample) -> np.ndarray:
        """ψ² + y′Σy / T: the limit MSFE, and the estimated weights' variance at the latest values y."""
        best = self.projection(sample.setting, self.orders[-1])
        lags = np.c_[sample.origins] - 1 - np.arange(best.order)
        latest = sample.history[lags] - best.process.mean
        spread = np.einsum("oir,hij,ojr->ohr", latest, best.covariance, latest) + best.mean_cost[:, None]
        return best.limit_msfe[:, None] + (self.fit != "population") * spread / len(sample.values)
