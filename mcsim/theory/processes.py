"""Compute the second moments of stationary processes.

A polynomial is an array of its coefficients, with the constant term first. B is the lag operator.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from mcsim.base.lazy import cached_property

MOST_LAGS = 2**17


@dataclass(frozen=True, eq=False)
class ProcessMoments:
    """This holds the mean and the autocovariances of a stationary process."""

    mean: float
    autocovariances: Callable[[int], np.ndarray]  # Given n, this returns the array γ₀ … γₙ₋₁.
    long_memory: bool = False
    reach: int = 0  # This is the longest lag in its equation. A shorter run of zeros does not show that γ has died out.
    # This is (d, w) if the process is (1 − B)⁻ᵈ w, and w has short memory.
    fractional: "tuple[float, ProcessMoments] | None" = None

    @cached_property
    def all_autocovariances(self) -> np.ndarray:
        """These are γ₀, γ₁, … until they have died out."""
        count = max(256, 4 * self.reach)
        while True:
            gamma = self.autocovariances(count)
            if count >= MOST_LAGS or np.abs(gamma[count // 2 :]).max() <= 1e-12 * gamma[0]:
                return gamma
            count *= 2

    @property
    def long_run_variance(self) -> float:
        gamma = self.all_autocovariances
        return float(2 * gamma.sum() - gamma[0])

    def summed(self) -> "ProcessMoments":
        """Return the moments of the series whose differences are this process. The long-run variance must be 0."""
        later = np.cumsum(self.all_autocovariances[:0:-1])
        gamma = -np.cumsum(later)[::-1]
        return ProcessMoments(math.nan, lambda count: np.r_[gamma, np.zeros(count)][:count], reach=self.reach)

    def differenced(self, times: int) -> "ProcessMoments":
        """Return the moments of the process after it is differenced `times` times."""
        if times == 0:
            return self
        return ProcessMoments(
            0.0, lambda n: filtered(self.autocovariances(n + times), differencing(times), n), reach=self.reach
        )


def differencing(times: int, period: int = 1) -> np.ndarray:
    """Return the coefficients of (1 − Bᵖᵉʳⁱᵒᵈ)ᵗⁱᵐᵉˢ."""
    polynomial = np.zeros(times * period + 1)
    polynomial[::period] = [(-1) ** k * math.comb(times, k) for k in range(times + 1)]
    return polynomial


def fractional_differencing(d: float, count: int) -> np.ndarray:
    """Return the first `count` coefficients of (1 − B)ᵈ."""
    k = np.arange(1, count)
    return np.cumprod(np.r_[1.0, (k - 1 - d) / k])


def toeplitz(gamma: np.ndarray, size: int) -> np.ndarray:
    """Return the covariance matrix (size, size) of consecutive values, given the autocovariances (lag,)."""
    index = np.arange(size)
    return gamma[np.abs(index[:, None] - index)]


def filtered(gamma: np.ndarray, polynomial: np.ndarray, count: int) -> np.ndarray:
    """Return the first `count` autocovariances of polynomial(B) x. It needs count + degree of those of x."""
    degree = len(polynomial) - 1
    two_sided = np.concatenate([gamma[degree:0:-1], gamma[: count + degree]])
    return np.convolve(two_sided, np.correlate(polynomial, polynomial, "full"), "valid")


def is_stationary(ar: Sequence[float] | np.ndarray) -> bool:
    """Say whether 1 − Σ arᵢ zⁱ has all its roots outside the unit circle, by its partial autocorrelations."""
    left = np.array(ar, float)
    while len(left):
        partial = left[-1]
        if not abs(partial) < 1 - 1e-9:
            return False
        with np.errstate(all="ignore"):
            left = (left[:-1] + partial * left[-2::-1]) / (1 - partial**2)
    return True


def psi_weights(ar: np.ndarray, ma: np.ndarray, count: int) -> np.ndarray:
    """Return the first `count` coefficients of (1 + Σ maⱼ Bʲ) / (1 − Σ arᵢ Bⁱ), as (count, …).

    `ar` and `ma` are (lag, …), where the further axes may hold several models.
    """
    psi = np.zeros((count, *ar.shape[1:]))
    psi[0] = 1
    psi[1 : 1 + len(ma)] = ma[: count - 1]
    for k in range(1, count):
        reach = min(k, len(ar))
        psi[k] += (ar[:reach] * psi[k - reach : k][::-1]).sum(axis=0)
    return psi


def arma_autocovariances(ar: np.ndarray, ma: np.ndarray, sd: float, count: int) -> np.ndarray:
    """Solve γₖ − Σ arᵢ γₖ₋ᵢ = sd² Σⱼ maⱼ ψⱼ₋ₖ for the first `count` lags (Brockwell and Davis, 1991, section 3.3)."""
    p, q = len(ar), len(ma)
    gamma = np.zeros(max(count, p + 1, q + 1))
    gamma[: q + 1] = np.correlate(np.r_[1.0, ma], psi_weights(ar, ma, q + 1), "full")[q:]
    system = np.eye(p + 1)
    for i, coefficient in enumerate(ar, 1):
        system[np.arange(p + 1), np.abs(np.arange(p + 1) - i)] -= coefficient
    gamma[: p + 1] = np.linalg.solve(system, gamma[: p + 1])
    backwards = ar[::-1].copy()
    for k in range(p + 1, len(gamma) if p else 0):
        gamma[k] += math.fsum(backwards * gamma[k - p : k])
    return gamma[:count] * sd * sd


def arma_moments(ar: np.ndarray, ma: np.ndarray, sd: float, mean: float) -> ProcessMoments:
    return ProcessMoments(mean, lambda count: arma_autocovariances(ar, ma, sd, count), reach=max(len(ar), len(ma)))


def noise_autocovariances(d: float, count: int) -> np.ndarray:
    """Return the first `count` autocovariances of fractional noise, (1 − B)⁻ᵈ e, for shocks of variance 1."""
    k = np.arange(1, count)
    return math.gamma(1 - 2 * d) / math.gamma(1 - d) ** 2 * np.cumprod(np.r_[1.0, (k - 1 + d) / (k - d)])


def arfima_autocovariances(short: ProcessMoments, d: float, count: int) -> np.ndarray:
    """Return the autocovariances of (1 − B)⁻ᵈ w. They are those of w, convolved with those of fractional noise."""
    gamma = short.all_autocovariances
    reach = len(gamma) - 1
    noise = noise_autocovariances(d, count + reach)
    return np.convolve(np.r_[noise[reach:0:-1], noise], np.r_[gamma[:0:-1], gamma], "valid")


def square_root(covariance: np.ndarray) -> np.ndarray:
    """Return the symmetric root of a covariance matrix. It exists and is unique even if the matrix is singular."""
    values, vectors = np.linalg.eigh(covariance)
    return (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T


def state_covariance(transition: np.ndarray, loading: np.ndarray) -> np.ndarray:
    """Solve P = T P T′ + R R′ for the covariance P (state, state). Each step doubles the terms of its series.

    T is the `transition` (state, state), and R is the `loading` (state, shock).
    """
    covariance, power = loading @ loading.T, transition
    for _ in range(40):
        covariance, power = covariance + power @ covariance @ power.T, power @ power
    return covariance


def state_space_moments(transition: np.ndarray, loading: np.ndarray, observation: np.ndarray) -> ProcessMoments:
    """Return the moments of xₜ = observation · (αₜ, 1, eₜ), for a stable αₜ = transition · αₜ₋₁ + loading · (1, eₜ)."""
    size = len(transition)
    weights, noise, shocks = observation[:size], observation[size + 1 :], loading[:, 1:]
    mean = observation[size] + weights @ np.linalg.solve(np.eye(size) - transition, loading[:, 0])

    def autocovariances(count: int) -> np.ndarray:
        gamma, with_x = np.empty(count), state_covariance(transition, shocks) @ weights + shocks @ noise
        for k in range(count):
            gamma[k], with_x = weights @ with_x, transition @ with_x
        gamma[:1] += noise @ (noise + weights @ shocks)
        return gamma

    return ProcessMoments(float(mean), autocovariances, reach=size)


def moments_of_responses(responses: np.ndarray, path: np.ndarray, difference: int) -> ProcessMoments | None:
    """Return the moments of x after `difference` differences, or None if that series is not stationary.

    `responses` are the impulse responses of x, as (shock, lag). `path` is x without any shocks, as (time,).
    """
    responses = np.diff(responses, difference, axis=1, prepend=np.zeros((len(responses), difference)))
    tail = np.diff(path, difference)[len(path) // 2 :]
    half = responses.shape[1] // 2
    settles = np.ptp(tail) <= 1e-9 * np.abs(path).max()
    if not (settles and np.abs(responses[:, half:]).max() <= 1e-7 * np.abs(responses[:, :half]).max()):
        return None
    power = np.abs(np.fft.rfft(responses[:, :half], 2 * half)) ** 2
    gamma = np.fft.irfft(power.sum(axis=0))[:half]
    return ProcessMoments(float(tail[-1]), lambda count: np.r_[gamma, np.zeros(count)][:count])
