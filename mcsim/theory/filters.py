"""Compute the best forecast filters of a known process, and how much their estimation adds to the MSFE."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from mcsim.base.lazy import cached_property
from mcsim.theory.processes import ProcessMoments, toeplitz


def cumulation(leads: int, times: int) -> np.ndarray:
    """Return the matrix (lead, lead) that sums a path of forecast errors `times` times. −1 gives differences."""
    if times < 0:
        return np.eye(leads) - np.eye(leads, k=-1)
    return np.linalg.matrix_power(np.tri(leads), times)


def bartlett(gamma: np.ndarray, lags: int) -> np.ndarray:
    """Return T × the covariance (lag, lag) of the sample autocorrelations 1 … lags, given the autocovariances.

    Bartlett's formula for it is Σₖ wₖᵢ wₖⱼ, where wₖᵢ = ρₖ₊ᵢ + ρₖ₋ᵢ − 2ρᵢρₖ.
    """
    rho = np.r_[gamma / gamma[0], np.zeros(2 * lags)]
    k, i = np.arange(1, len(gamma) + lags), np.arange(1, lags + 1)[:, None]
    terms = rho[k + i] + rho[np.abs(k - i)] - 2 * rho[i] * rho[k]
    return terms @ terms.T


def autocovariance_covariance(gamma: np.ndarray, lags: int) -> np.ndarray:
    """Return T × the covariance (1 + lags, 1 + lags) of the sample autocovariances 0 … lags.

    For normal shocks, it is Σₖ γₖγₖ₊ᵢ₋ⱼ + γₖγₖ₊ᵢ₊ⱼ.
    """
    two_sided = np.r_[gamma[:0:-1], gamma, np.zeros(2 * lags)]
    products = np.array([two_sided[shift:] @ two_sided[: len(two_sided) - shift] for shift in range(2 * lags + 1)])
    index = np.arange(lags + 1)
    return toeplitz(products, lags + 1) + products[index[:, None] + index]


def _shifted(weights: np.ndarray) -> np.ndarray:
    """Return the weights (lag, …), moved one lag nearer."""
    return np.concatenate([weights[1:], np.zeros_like(weights[:1])])


def iterated_weights(one_step: np.ndarray, leads: int) -> np.ndarray:
    """Return the weights (lead, lag) that result from repeating a forecast with the weights `one_step` (lag,)."""
    weights = [one_step]
    for _ in range(leads - 1):
        weights.append(weights[-1][0] * one_step + _shifted(weights[-1]))
    return np.array(weights)


@dataclass(frozen=True)
class Filter:
    """A filter is the AR(order) forecast at the leads 1 … leads to which least squares and Yule–Walker converge.

    The direct weights are bₕ = Γₚ⁻¹(γₕ, …, γₕ₊ₚ₋₁)′. The iterated weights are the first row of the h-th power of b₁'s
    companion matrix. Without an intercept, the moments are not centred. The MSFE is that of the process after it is
    summed `sums` times.
    """

    process: ProcessMoments
    order: int
    leads: int
    direct: bool
    intercept: bool
    sums: int = 0

    @cached_property
    def second_moments(self) -> np.ndarray:
        """These are the moments (order + leads,) at the lags 0, 1, …. They are centred if there is an intercept."""
        return self.process.autocovariances(self.order + self.leads) + (0 if self.intercept else self.process.mean**2)

    @cached_property
    def _distances(self) -> np.ndarray:
        """This is the distance in time between each lead and each regressor, as (lead, lag)."""
        return np.arange(1, self.leads + 1)[:, None] + np.arange(self.order)

    @property
    def _cumulation(self) -> np.ndarray:
        """This matrix (lead, lead) turns the errors of the process into those of the series that is scored."""
        return cumulation(self.leads, self.sums)

    @property
    def _regressor_moments(self) -> np.ndarray:
        """This is Γₚ, the matrix (lag, lag) of the regressors' second moments."""
        return toeplitz(self.second_moments, self.order)

    @cached_property
    def _inverse(self) -> np.ndarray:
        return np.linalg.pinv(self._regressor_moments, rcond=1e-14, hermitian=True)

    @cached_property
    def weights(self) -> np.ndarray:
        """These are the weights on the latest values, as (lead, lag)."""
        weights = self.second_moments[self._distances] @ self._inverse
        return weights if self.direct or not self.order else iterated_weights(weights[0], self.leads)

    @property
    def coefficients(self) -> np.ndarray:
        """These are the forecast coefficients (lead, 1 + lags), with the intercept first."""
        intercept = self.process.mean * self.intercept * (1 - self.weights.sum(axis=1))
        return np.column_stack([intercept, self.weights])

    @cached_property
    def _error_weights(self) -> np.ndarray:
        """This gives each lead's error as weights (lead, order + leads).

        The weights on the regressors come first, from the oldest, and those on the future values follow.
        """
        return self._cumulation @ np.hstack([-self.weights[:, ::-1], np.eye(self.leads)])

    @cached_property
    def _error_covariances(self) -> np.ndarray:
        """These are the covariances (lead, order + leads) of each error with the regressors and the future values."""
        return self._error_weights @ toeplitz(self.second_moments, self.order + self.leads)

    @cached_property
    def limit_msfe(self) -> np.ndarray:
        """This is the MSFE (lead,) of the filter when its weights are known."""
        return (self._error_covariances * self._error_weights).sum(axis=1)

    @cached_property
    def gradient(self) -> np.ndarray:
        """This is the MSFE's derivative by the weights (lead, lag). It is 0 for direct weights or a true model."""
        gradient = -2 * self._error_covariances[:, : self.order][:, ::-1]
        return np.where(np.abs(gradient) < 1e-10 * self.second_moments[0], 0, gradient)

    def _direct_jacobian(self, h: int, lags: int) -> np.ndarray:
        """Return the derivative (lag, 1 + lags) of the direct weights for the lead h + 1 by γ₀, …, γ at `lags`."""
        rows = np.arange(self.order)
        change = np.zeros((self.order, lags + 1))
        change[rows, self._distances[h]] = 1
        np.subtract.at(change, (rows[:, None], np.abs(rows[:, None] - rows)), self.weights[h])
        return self._inverse @ change

    @cached_property
    def covariance(self) -> np.ndarray:
        """This is T × the covariance (lead, lag, lag) of the estimated weights: Q W Q′, where Q = ∂b/∂ρ."""
        p, lags = self.order, self.order + self.leads - 1
        if p == 0:
            return np.zeros((self.leads, 0, 0))
        jacobian = np.zeros((self.leads, p, lags + 1))
        for h in range(self.leads):
            if self.direct or h == 0:
                jacobian[h] = self._direct_jacobian(h, lags) * self.second_moments[0]
            else:
                jacobian[h] = np.outer(self.weights[0], jacobian[h - 1, 0]) + self.weights[h - 1, 0] * jacobian[0]
                jacobian[h, :-1] += jacobian[h - 1, 1:]
        jacobian = np.tensordot(self._cumulation, jacobian[:, :, 1:], 1)
        return jacobian @ bartlett(self.process.all_autocovariances, lags) @ jacobian.transpose(0, 2, 1)

    @cached_property
    def mean_cost(self) -> np.ndarray:
        """This is T × the MSFE (lead,) that estimating the mean adds: (1 − Σ bⱼ)² × the long-run variance."""
        exposure = self._cumulation @ (1 - self.weights.sum(axis=1))
        return self.intercept * exposure**2 * self.process.long_run_variance

    @cached_property
    def variance_cost(self) -> np.ndarray:
        """This is T × the MSFE (lead,) that the variance of the estimates adds, on an independent sample.

        It is tr(Q W Q′ Γ), plus the cost of the mean.
        """
        return (self.covariance * self._regressor_moments).sum(axis=(1, 2)) + self.mean_cost

    def _one_step_errors(self, tapered: bool) -> tuple[np.ndarray, np.ndarray]:
        """Return T × the bias (lag) and T × the covariance (lag, lag) of the one-step weights.

        To second order, b̂ − b = J δγ − Γ⁻¹ δΓ J δγ, where δγ is the error of the sample autocovariances.
        """
        p, rows = self.order, np.arange(self.order)
        lags = np.abs(rows[:, None] - rows)
        jacobian = self._direct_jacobian(0, p)
        bias_of_gamma = np.full(p + 1, -self.intercept * self.process.long_run_variance)
        if tapered:
            bias_of_gamma -= np.arange(p + 1) * self.second_moments[: p + 1]
        with_gamma = jacobian @ autocovariance_covariance(self.process.all_autocovariances, p)
        second_order = self._inverse @ with_gamma[rows, lags].sum(axis=1)
        return jacobian @ bias_of_gamma - second_order, with_gamma @ jacobian.T

    def bias_cost(self, tapered: bool) -> np.ndarray:
        """Return T × the MSFE (lead,) that the bias of the weights adds.

        The autocovariances are `tapered` if they divide by T at every lag, as in Yule–Walker.
        """
        if self.direct or not self.gradient.any():
            return np.zeros(self.leads)
        one_step = self.weights[0]
        bias, covariance = self._one_step_errors(tapered)
        biases, jacobian = [bias], np.eye(self.order)
        # The next lead's weights are weights[0] × one_step, plus the other weights shifted.
        for weights in self.weights[:-1]:
            carried = biases[-1][0] * one_step + weights[0] * bias + _shifted(biases[-1])
            biases.append(carried + jacobian[0] @ covariance)
            jacobian = np.outer(one_step, jacobian[0]) + weights[0] * np.eye(self.order) + _shifted(jacobian)
        return (self.gradient * (self._cumulation @ np.array(biases))).sum(axis=1)

    def residual_variance(self, lead: int) -> float:
        """Return the residual variance of the model behind this lead, on the series that it is fitted to."""
        h = lead - 1 if self.direct else 0
        weights = self.weights[h]
        explained = 2 * self.second_moments[self._distances[h]] - self._regressor_moments @ weights
        return float(self.second_moments[0] - weights @ explained)

    def smallest_root(self, lead: int) -> float:
        """Return the least modulus among the roots of 1 − Σ bⱼ zʰ⁺ʲ⁻¹, or NaN if it has none."""
        weights = np.where(np.abs(self.weights[lead - 1]) < 1e-12, 0, self.weights[lead - 1])
        if np.isnan(weights).any():
            return np.nan
        largest = np.abs(np.roots(np.r_[1.0, np.zeros(lead - 1), -weights])).max(initial=0)
        return 1 / largest if largest else np.nan


shared_filter = lru_cache(maxsize=4096)(Filter)


def smoothing_msfe(moments: ProcessMoments, alpha: float, lead: int) -> float:
    """Return the MSFE of the weights α(1 − α)ʲ on the infinite past of a stationary process."""
    gamma = np.r_[moments.all_autocovariances, np.zeros(lead)]
    decay = (1 - alpha) ** np.arange(len(gamma))
    own = alpha / (2 - alpha) * (2 * decay @ gamma - gamma[0])
    return float(gamma[0] + own - 2 * alpha * decay[:-lead] @ gamma[lead:])
