"""Find the Wiener–Kolmogorov predictor, by factorising a spectrum through its cepstrum."""

import numpy as np

from mcsim.kernels import NOT_POSITIVE, OK
from mcsim.kernels.algebra import load
from mcsim.kernels.jit import kernel
from mcsim.kernels.lanes import Array, exp, lanes, log, maximum, splat, vector, where


@kernel
def factorise(gammas: Array, cosines: Array, order: int, floor: float) -> tuple[Array, Array, Array]:
    """Find AR weights from windowed autocovariances (lag, replication). cosines[j, k] is cos(πjk/N) for j = 0 … N.

    2πf(λ) = γ₀ + 2 Σ γₖ cos kλ, raised to floor · γ₀; cₖ is the Fourier coefficient of its log, by the
    trapezoid rule; and 1 − Σ aₖ zᵏ = exp(−Σ cₖ zᵏ). It returns a, the innovation variance exp c₀, and the status.
    """
    width, grid = gammas.shape[1], len(cosines) - 1
    weights, variances, statuses = np.zeros((order, width)), np.zeros(width), np.zeros(width)
    source, weight, variance, status = lanes(gammas), lanes(weights), lanes(variances), lanes(statuses)
    gamma, cepstrum, ar = vector(len(gammas)), vector(order + 1), vector(order + 1)
    for g in range(source.shape[1]):
        load(source, g, gamma, False)
        for k in range(order + 1):
            cepstrum[k] = 0.0
        for j in range(grid + 1):
            density = splat(0.0)
            for k in range(1, len(gamma)):
                density += gamma[k] * cosines[j, k]
            density = maximum(floor * gamma[0], gamma[0] + 2.0 * density)
            status[g] = where(density > 0.0, status[g], NOT_POSITIVE)
            term = log(density) / (grid if 0 < j < grid else 2 * grid)
            for k in range(order + 1):
                cepstrum[k] += term * cosines[j, k]
        for k in range(1, order + 1):
            value = k * cepstrum[k]
            for j in range(1, k):
                value -= j * cepstrum[j] * ar[k - j]
            ar[k] = value / k
            weight[k - 1, g] = ar[k]
        variance[g] = where(status[g] == OK, exp(cepstrum[0]), np.nan)
    return weights, variances, statuses
