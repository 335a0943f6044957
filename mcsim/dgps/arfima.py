"""The fractionally integrated process."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from mcsim import kernels
from mcsim.base import limits
from mcsim.base.errors import Invalid
from mcsim.base.fields import Coefficients, Number
from mcsim.base.lazy import cached_property
from mcsim.dgps.base import lagged, written
from mcsim.dgps.simulated import Simulated
from mcsim.kernels.streams import Streams, padded
from mcsim.theory import processes
from mcsim.theory.processes import ProcessMoments


def _convolved(block: np.ndarray, before: np.ndarray, weights: np.ndarray, after: np.ndarray) -> np.ndarray:
    return kernels.convolution.convolve(block, before, weights, after, kernels.convolution.tree_of_roots(len(block)))


def _fractional_noise(d: float, sd: float, past: np.ndarray, shocks: np.ndarray) -> np.ndarray:
    """Continue `past` with these shocks. Without an ARMA part, Hosking's recursion is x = (ψ ∗ (b·s·e)) / b.

    ψ are the weights of (1 − B)⁻ᵈ, b(t) ∝ Γ(t − d + 1) / t!, and s(t) is the one-step error's sd after t values.
    """
    known, length = len(past), len(past) + len(shocks)
    t = np.arange(1, length)
    b = np.cumprod(np.r_[1.0, (t - d) / t])
    s = sd * np.sqrt(np.cumprod(np.r_[math.gamma(1 - 2 * d) / math.gamma(1 - d) ** 2, 1 - (d / (t - d)) ** 2]))
    if known:  # after a break: the shocks that would have made the past under these parameters
        implied = _convolved(past, b, processes.fractional_differencing(d, known), 1 / (b * s))
        shocks = np.concatenate([implied, shocks])
    return _convolved(shocks, b * s, processes.fractional_differencing(-d, length), 1 / b)[known:]


class Arfima(Simulated):
    """Long memory: (1 − B)ᵈ(x − mean) = w, and wₜ = Σ arᵢ wₜ₋ᵢ + eₜ + Σ maⱼ eₜ₋ⱼ.

    Each value is drawn given all earlier ones (Hosking, 1984), so the start is exactly stationary and no
    weights are truncated. For d above 0.5, Δx follows this equation with d − 1.
    """

    d: Number = Field(gt=-0.5, lt=1.5, description="This is the memory parameter. It must not be 0.5.")
    ar: Coefficients = Field(
        default=[], description="These are the autoregressive coefficients. They must be stationary."
    )
    ma: Coefficients = Field(default=[], description="These are the moving-average coefficients.")
    mean: Number = Field(default=0, description="This is the mean of x. If d is above 0.5, it is the mean of Δx.")
    sd: Number = Field(default=1, gt=0, description="This is the standard deviation of the shocks.")

    is_linear = True

    @model_validator(mode="after")
    def _has_moments(self) -> Self:
        if self.d == 0.5:
            raise Invalid("at exactly 0.5 neither x nor Δx is stationary and invertible", "d")
        if not processes.is_stationary(self.ar):
            raise Invalid("must be stationary; raise `d` for more persistence", "ar")
        return self

    @property
    def _sums(self) -> int:
        return int(self.d > 0.5)

    @property
    def starts_stationary(self) -> bool:
        return True

    @cached_property
    def _has_arma_part(self) -> bool:
        return any(any(regime.ar + regime.ma) for regime in self.regimes)

    @property
    def depends_on_its_length(self) -> bool:
        return not self._has_arma_part  # The path is then one convolution.

    def _fractional(self) -> ProcessMoments:
        short = processes.arma_moments(np.array(self.ar, float), np.array(self.ma, float), self.sd, 0)
        d = self.d - self._sums
        return ProcessMoments(
            self.mean, partial(processes.arfima_autocovariances, short, d), d != 0, fractional=(d, short)
        )

    def own_moments(self, difference: int, series: int) -> ProcessMoments | None:
        return self._fractional().differenced(difference - self._sums) if difference >= self._sums else None

    def check(self, size: int, length: int) -> None:
        super().check(size, length)
        if self._has_arma_part and self.burn_in + length > limits.LONG_MEMORY_LENGTH:
            raise Invalid(f"an ARFIMA path with `ar` or `ma` has a limit of {limits.LONG_MEMORY_LENGTH:,} values")

    def cost(self, length: int) -> float:
        whole = self.burn_in + length
        return super().cost(length) + (1e-10 * whole**2 if self._has_arma_part else 2e-8 * whole * len(self.regimes))

    def _by_recursion(self, shocks: np.ndarray, ends: np.ndarray) -> np.ndarray:
        if (key := ("autocovariances", int(ends[-1]))) not in self._memo:
            self._memo[key] = np.array([regime._fractional().autocovariances(key[1]) for regime in self.regimes])
        return kernels.simulate.durbin_levinson(shocks, ends, self._memo[key])

    def _by_convolution(self, shocks: np.ndarray, ends: np.ndarray) -> np.ndarray:
        values = shocks[:0]
        for regime, end in zip(self.regimes, ends, strict=True):
            if end > len(values):
                more = _fractional_noise(regime.d - regime._sums, regime.sd, values, shocks[len(values) : end])
                values = np.concatenate([values, more]) if len(values) else more
        return values

    def propagate(self, shocks: list[np.ndarray], ends: np.ndarray, streams: Streams | None) -> np.ndarray:
        values = (self._by_recursion if self._has_arma_part else self._by_convolution)(shocks[0], ends)
        for regime, begin, end in zip(self.regimes, [0, *ends], ends, strict=False):
            values[begin:end] += regime.mean if streams else 0
            if regime._sums:
                span = values[max(begin - 1, 0) : end]
                np.cumsum(span, axis=0, out=span)
        return values[self.burn_in :]

    def own_responses(self, size: int, origin: int, leads: int) -> Iterator[np.ndarray]:
        """Each value is drawn given a longer past, so a shock's effect depends on its time."""
        ends = self.burn_in + self.times(size, origin + leads)
        impulses = np.eye(ends[-1], padded(leads), leads - ends[-1])
        yield self.propagate([impulses], ends, None)[None, origin:, :leads].copy()

    def response_key(self, size: int, origin: int, leads: int) -> tuple[int, ...]:
        return origin, *self.times(size, origin + leads).tolist()

    def own_equation(self) -> str:
        w = written([*lagged("w", self.ar), (1, "e[t]"), *lagged("e", self.ma)])
        x = written([(1, "Δx[t]" if self._sums else "x[t]"), (-self.mean, "")])
        return f"(1 − B)^{self.d - self._sums:g} ({x}) = w[t], w[t] = {w}, sd(e) = {self.sd:g}"
