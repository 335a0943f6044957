"""Apply the Cholesky factor of a stationary ARFIMA process's covariance by convolution.

The factor turns shocks into values, exactly as Hosking's recursion does, but in a time of T log T.
Blocks are (time, replication).
"""

import math

import numpy as np

from mcsim import kernels
from mcsim.kernels.streams import padded
from mcsim.theory import processes


def _convolved(block: np.ndarray, before: np.ndarray, weights: np.ndarray, after: np.ndarray) -> np.ndarray:
    return kernels.convolution.convolve(block, before, weights, after, kernels.convolution.tree_of_roots(len(block)))


def _filtered(block: np.ndarray, ar: np.ndarray, ma: np.ndarray) -> np.ndarray:
    """Return x, where xₜ = Σ arᵢ xₜ₋ᵢ + blockₜ + Σ maⱼ blockₜ₋ⱼ and all of the past is 0."""
    polynomials = np.r_[ar, 0.0][None], np.r_[ma, 0.0][None], np.zeros((1, 1))
    start, no_key = np.zeros((len(ar) + len(ma) + 2, block.shape[1])), np.zeros(0, np.uint64)
    return kernels.simulate.arima(block, no_key, 0, start, np.array([len(block)]), polynomials, np.eye(1, 2, 1), 0)


def _invertible(ma: np.ndarray) -> tuple[np.ndarray, float]:
    """Return a moving average with the same autocovariances and no root inside the unit circle, and its shocks' sd."""
    polynomial = np.r_[1.0, ma][::-1].astype(complex)
    for root in np.roots(polynomial):
        if abs(root) < 1:
            polynomial = np.convolve(np.polydiv(polynomial, [1, -root])[0], [-root.conjugate(), 1])
    return (polynomial[-2::-1] / polynomial[-1]).real, float(abs(polynomial[-1]))


class NoiseFactor:
    """This is the factor of fractional noise, which is x = (ψ ∗ (b·s·e)) / b.

    ψ are the weights of (1 − B)⁻ᵈ, b(t) ∝ Γ(t − d + 1) / t!, and s(t) is the one-step error's sd after t values.
    """

    def __init__(self, d: float, sd: float, length: int) -> None:
        t = np.arange(1, length)
        variances = np.cumprod(np.r_[math.gamma(1 - 2 * d) / math.gamma(1 - d) ** 2, 1 - (d / (t - d)) ** 2])
        self.d, self.b, self.s = d, np.cumprod(np.r_[1.0, (t - d) / t]), sd * np.sqrt(variances)

    def values(self, shocks: np.ndarray) -> np.ndarray:
        return _convolved(shocks, self.b * self.s, processes.fractional_differencing(-self.d, len(shocks)), 1 / self.b)

    def shocks(self, values: np.ndarray) -> np.ndarray:
        weights = processes.fractional_differencing(self.d, len(values))
        return _convolved(values, self.b, weights, 1 / (self.b * self.s))


class ArmaFactor:
    """The factor of φ(B) x = θ(B) u, where u is fractional noise.

    Let Φ and Θ be those filters, started from a past of zeros. Then Φx = Θu + s, where s is what the true past adds.
    Only the first max(p, q) entries of s are not 0. So if L is the factor of u, then L⁻¹Θ⁻¹Φx has the covariance
    I + V M V′, where V has few columns. If that has the factor R, then x has the factor Φ⁻¹ Θ L R.
    """

    def __init__(self, d: float, sd: float, ar: np.ndarray, ma: np.ndarray, length: int) -> None:
        self.ar, (self.ma, scale) = ar, _invertible(ma)
        self.noise = NoiseFactor(d, sd * scale, length)
        lags = min(max(len(ar), len(ma)), length)
        with_noise, of_start = self._start_covariances(d, lags, length)

        # s / sd enters Θ⁻¹Φx / sd through these responses, and it is correlated with u / sd.
        responses = _filtered(np.eye(length, padded(lags)), -self.ma, ar[:0])
        with_noise = np.pad(with_noise, [(0, 0), (0, padded(lags) - lags)])
        unit_noise = NoiseFactor(d, 1.0, length)
        self.columns = np.hstack([unit_noise.shocks(part)[:, :lags] for part in (responses, with_noise)])
        middle = np.block([[of_start, np.eye(lags)], [np.eye(lags), np.zeros((lags, lags))]])
        self.gains, self.scales = kernels.low_rank.factorise(self.columns, middle)

    def _start_covariances(self, d: float, lags: int, length: int) -> tuple[np.ndarray, np.ndarray]:
        """Return Cov(u, s) as (time, lag) and Var(s) as (lag, lag), for shocks of variance 1."""
        short = processes.arma_moments(self.ar, self.ma, 1.0, 0)
        psi = processes.psi_weights(self.ar, self.ma, len(short.all_autocovariances))
        of_noise = processes.noise_autocovariances(d, length + len(psi))
        of_values = processes.arfima_autocovariances(short, d, lags)

        # Cov(uₜ, xₖ) = Σ ψⱼ Cov(uₜ, uₖ₋ⱼ) depends only on t − k, which is at least 1 − lags.
        by_gap = np.correlate(np.r_[of_noise[lags - 1 : 0 : -1], of_noise], psi, "valid")
        gaps = np.arange(length)[:, None] - np.arange(lags)
        cross = by_gap[gaps + lags - 1]

        # s = Φx − Θu, where only the first rows and columns of the filters count.
        phi, theta = (np.tril(processes.toeplitz(np.r_[1.0, one, np.zeros(lags)], lags)) for one in (-self.ar, self.ma))
        with_noise = np.einsum("tj,kj->tk", cross, phi) - np.einsum("tj,kj->tk", of_noise[np.abs(gaps)], theta)
        with_values = processes.toeplitz(of_values, lags) @ phi.T - cross[:lags].T @ theta.T
        return with_noise, phi @ with_values - theta @ with_noise[:lags]

    def values(self, shocks: np.ndarray) -> np.ndarray:
        mixed = kernels.low_rank.multiply(shocks, self.columns, self.gains, self.scales, False)
        return _filtered(self.noise.values(mixed), self.ar, self.ma)

    def shocks(self, values: np.ndarray) -> np.ndarray:
        mixed = self.noise.shocks(_filtered(values, -self.ma, -self.ar))
        return kernels.low_rank.multiply(mixed, self.columns, self.gains, self.scales, True)
