"""Define the fractionally integrated process."""

from collections.abc import Iterator
from functools import lru_cache, partial
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from mcsim import kernels
from mcsim.base.errors import Invalid
from mcsim.base.fields import Coefficients, Number
from mcsim.base.lazy import cached_property
from mcsim.dgps.base import lagged, written
from mcsim.dgps.fractional import ArmaFactor, NoiseFactor
from mcsim.dgps.simulated import Simulated
from mcsim.kernels.streams import Streams, padded
from mcsim.theory import processes
from mcsim.theory.processes import ProcessMoments

SHORT_PATH = 1_000  # With an ARMA part, Hosking's recursion is quicker than a convolution up to about this length.
RECURSION_WIDTH = 17 * kernels.WIDTH  # Every step reads the whole past, so a part of a block must fit the cache.


@lru_cache(maxsize=8)
def _factor(d: float, sd: float, ar: tuple[float, ...], ma: tuple[float, ...], length: int) -> NoiseFactor | ArmaFactor:
    if not any(ar + ma):
        return NoiseFactor(d, sd, length)
    return ArmaFactor(d, sd, np.array(ar, float), np.array(ma, float), length)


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
    def _arma_lags(self) -> int:
        """This is the longest lag of `ar` or `ma` in any regime."""
        return max((max(len(one.ar), len(one.ma)) for one in self.regimes if any(one.ar + one.ma)), default=0)

    def _uses_recursion(self, length: int) -> bool:
        """Both methods give the same draw. The convolution's preparation costs length × lags², which can be more."""
        return self._arma_lags > 0 and length <= max(SHORT_PATH, 16 * self._arma_lags**2)

    @property
    def depends_on_its_length(self) -> bool:
        return True  # A convolution's rounding does.

    def _fractional(self) -> ProcessMoments:
        short = processes.arma_moments(np.array(self.ar, float), np.array(self.ma, float), self.sd, 0)
        d = self.d - self._sums
        return ProcessMoments(
            self.mean, partial(processes.arfima_autocovariances, short, d), d != 0, fractional=(d, short)
        )

    def own_moments(self, difference: int, series: int) -> ProcessMoments | None:
        return self._fractional().differenced(difference - self._sums) if difference >= self._sums else None

    def cost(self, length: int) -> float:
        whole = self.burn_in + length
        if self._uses_recursion(whole):
            return super().cost(length) + 1e-10 * whole**2
        return super().cost(length) + (2e-8 + 1e-9 * self._arma_lags) * whole * len(self.regimes)

    def _by_recursion(self, shocks: np.ndarray, ends: np.ndarray) -> np.ndarray:
        if (key := ("autocovariances", int(ends[-1]))) not in self._memo:
            self._memo[key] = np.array([regime._fractional().autocovariances(key[1]) for regime in self.regimes])
        values = np.empty_like(shocks)
        for first in range(0, shocks.shape[1], RECURSION_WIDTH):
            part = np.s_[:, first : first + RECURSION_WIDTH]
            values[part] = kernels.simulate.durbin_levinson(shocks[part].copy(), ends, self._memo[key])
        return values

    def _by_convolution(self, shocks: np.ndarray, ends: np.ndarray) -> np.ndarray:
        values = shocks[:0]
        for regime, end in zip(self.regimes, ends, strict=True):
            if end > len(values):
                factor = _factor(regime.d - regime._sums, regime.sd, tuple(regime.ar), tuple(regime.ma), int(end))
                if known := len(values):  # After a break, find the shocks that would have made the past.
                    more = factor.values(np.concatenate([factor.shocks(values), shocks[known:end]]))[known:]
                    values = np.concatenate([values, more])
                else:
                    values = factor.values(shocks[:end])
        return values

    def propagate(self, shocks: list[np.ndarray], ends: np.ndarray, streams: Streams | None) -> np.ndarray:
        values = (self._by_recursion if self._uses_recursion(ends[-1]) else self._by_convolution)(shocks[0], ends)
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
