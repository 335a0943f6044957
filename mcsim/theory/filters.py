"""The best forecast filters of a known process, and what estimating them costs."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from mcsim.lazy import cached_property
from mcsim.theory.processes import Law, psi_weights, toeplitz

INFINITE_PAST = 2_000  # lags that stand for the whole past


def cumulation(leads: int, times: int) -> np.ndarray:
    """The matrix that sums a path of forecast errors `times` over; −1 differences it."""
    if times < 0:
        return np.eye(leads) - np.eye(leads, k=-1)
    return np.linalg.matrix_power(np.tri(leads), times)


def bartlett(gamma: np.ndarray, lags: int) -> np.ndarray:
    """T × the covariance of sample autocorrelations 1 … lags: Σₖ wₖᵢ wₖⱼ, wₖᵢ = ρₖ₊ᵢ + ρₖ₋ᵢ − 2ρᵢρₖ."""
    rho = np.r_[gamma / gamma[0], np.zeros(2 * lags)]
    k, i = np.arange(1, len(gamma) + lags), np.arange(1, lags + 1)[:, None]
    terms = rho[k + i] + rho[np.abs(k - i)] - 2 * rho[i] * rho[k]
    return terms @ terms.T


@dataclass(frozen=True)
class Filter:
    """The pseudo-true AR(order) rule for leads 1 … leads: what least squares or Yule–Walker converge to.

    Direct: bₕ = Γₚ⁻¹(γₕ, …, γₕ₊ₚ₋₁)′. Iterated: the first row of the h-th power of b₁'s companion matrix.
    Without an intercept the moments are uncentred. The MSFE is that of the process summed `sums` times.
    """

    law: Law
    order: int
    leads: int
    direct: bool
    intercept: bool
    sums: int = 0

    @cached_property
    def moments(self) -> np.ndarray:
        return self.law.autocovariances(self.order + self.leads) + (0 if self.intercept else self.law.mean**2)

    @cached_property
    def _targets(self) -> np.ndarray:
        """The lag between each lead and each regressor."""
        return np.arange(1, self.leads + 1)[:, None] + np.arange(self.order)

    @cached_property
    def _inverse(self) -> np.ndarray:
        return np.linalg.pinv(toeplitz(self.moments, self.order), rcond=1e-14, hermitian=True)

    @cached_property
    def weights(self) -> np.ndarray:
        """(lead, lag)."""
        weights = self.moments[self._targets] @ self._inverse
        for h in range(1, 0 if self.direct or not self.order else self.leads):
            weights[h] = weights[h - 1, 0] * weights[0] + np.r_[weights[h - 1, 1:], 0]
        return weights

    @property
    def rule(self) -> np.ndarray:
        """(lead, 1 + lag), the intercept first."""
        intercept = self.law.mean * self.intercept * (1 - self.weights.sum(axis=1))
        return np.column_stack([intercept, self.weights])

    @cached_property
    def limit_msfe(self) -> np.ndarray:
        errors = cumulation(self.leads, self.sums) @ np.hstack([-self.weights[:, ::-1], np.eye(self.leads)])
        return ((errors @ toeplitz(self.moments, self.order + self.leads)) * errors).sum(axis=1)

    @cached_property
    def covariance(self) -> np.ndarray:
        """T × the covariance of the estimated weights, Q W Q′ with Q = ∂b/∂ρ, by lead."""
        p, lags = self.order, self.order + self.leads - 1
        if p == 0:
            return np.zeros((self.leads, 0, 0))
        rows = np.arange(p)
        jacobian = np.zeros((self.leads, p, lags + 1))
        for h, weights in enumerate(self.weights):
            if self.direct or h == 0:
                jacobian[h, rows, self._targets[h]] = 1
                np.subtract.at(jacobian[h], (rows[:, None], np.abs(rows[:, None] - rows)), weights)
                jacobian[h] = self._inverse @ jacobian[h] * self.moments[0]
            else:
                jacobian[h] = np.outer(self.weights[0], jacobian[h - 1, 0]) + self.weights[h - 1, 0] * jacobian[0]
                jacobian[h, :-1] += jacobian[h - 1, 1:]
        jacobian = np.tensordot(cumulation(self.leads, self.sums), jacobian[:, :, 1:], 1)
        return jacobian @ bartlett(self.law.all_autocovariances, lags) @ jacobian.transpose(0, 2, 1)

    @cached_property
    def mean_cost(self) -> np.ndarray:
        """T × the MSFE that estimating the mean adds: (1 − Σ bⱼ)² × the long-run variance."""
        gamma = self.law.all_autocovariances
        exposure = cumulation(self.leads, self.sums) @ (1 - self.weights.sum(axis=1))
        return self.intercept * exposure**2 * (2 * gamma.sum() - gamma[0])

    @cached_property
    def estimation_cost(self) -> np.ndarray:
        """T × the MSFE that estimation adds on an independent sample: tr(Q W Q′ Γ), and the mean's share."""
        return (self.covariance * toeplitz(self.moments, self.order)).sum(axis=(1, 2)) + self.mean_cost

    def residual_variance(self, lead: int) -> float:
        """Of the model behind this lead, on the series that it is fitted to."""
        h = lead - 1 if self.direct else 0
        return float(self.moments[0] - self.weights[h] @ self.moments[self._targets[h]])

    def smallest_root(self, lead: int) -> float:
        """The least modulus among the roots of 1 − Σ bⱼ zʰ⁺ʲ⁻¹; NaN if it has none."""
        weights = np.where(np.abs(self.weights[lead - 1]) < 1e-12, 0, self.weights[lead - 1])
        largest = np.abs(np.roots(np.r_[1.0, np.zeros(lead - 1), -weights])).max(initial=0)
        return 1 / largest if largest else np.nan


shared_filter = lru_cache(maxsize=4096)(Filter)


@lru_cache(maxsize=256)
def wold(law: Law) -> tuple[np.ndarray, float]:
    """The AR(∞) coefficients, and the variance of the one-step error from the infinite past.

    Both are NaN if the second half of the lags still lowers that variance by 0.1%.
    """
    gamma = law.autocovariances(INFINITE_PAST + 1)
    ar, variance, halfway = np.zeros(INFINITE_PAST), gamma[0], 0.0
    for k in range(INFINITE_PAST):
        if variance <= 1e-14 * gamma[0]:
            break
        partial = (gamma[k + 1] - ar[:k] @ gamma[k:0:-1]) / variance
        ar[:k], ar[k] = ar[:k] - partial * ar[:k][::-1], partial
        variance *= 1 - partial**2
        if k == INFINITE_PAST // 2:
            halfway = variance
    return (ar * np.nan, np.nan) if halfway > 1.001 * variance else (ar, variance)


def minimum_msfe(law: Law, leads: int, sums: int) -> np.ndarray:
    """V(h) = σ² Σ ψⱼ² over j < h, which no linear forecast from past values can beat."""
    ar, variance = wold(law)
    return variance * np.cumsum((cumulation(leads, sums) @ psi_weights(ar, np.zeros(0), leads)) ** 2)


def smoothing_msfe(law: Law, alpha: float, lead: int) -> float:
    """The MSFE of the weights α(1 − α)ʲ on the infinite past of a stationary process."""
    gamma = np.r_[law.all_autocovariances, np.zeros(lead)]
    decay = (1 - alpha) ** np.arange(len(gamma))
    own = alpha / (2 - alpha) * (2 * decay @ gamma - gamma[0])
    return float(gamma[0] + own - 2 * alpha * decay[:-lead] @ gamma[lead:])
