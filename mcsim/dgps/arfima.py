"""The fractionally integrated process."""

from collections.abc import Iterator
from functools import partial
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from mcsim import kernels
from mcsim.base import limits
from mcsim.base.errors import Invalid
from mcsim.base.fields import Coefficients, Number
from mcsim.dgps.base import lagged, written
from mcsim.dgps.simulated import Simulated
from mcsim.kernels.streams import Streams, padded
from mcsim.theory import processes
from mcsim.theory.processes import Law


class Arfima(Simulated):
    """Long memory: (1 − B)ᵈ(x − mean) = w, and wₜ = Σ arᵢ wₜ₋ᵢ + eₜ + Σ maⱼ eₜ₋ⱼ.

    Each value is drawn given all earlier ones (Hosking, 1984), so the start is exactly stationary and no
    weights are truncated. For d above 0.5, Δx follows this law with d − 1.
    """

    d: Number = Field(gt=-0.5, lt=1.5, description="The memory parameter; not 0.5.")
    ar: Coefficients = Field(default=[], description="Stationary autoregressive coefficients.")
    ma: Coefficients = Field(default=[], description="Moving-average coefficients.")
    mean: Number = Field(default=0, description="The mean of x; of Δx, if d is above 0.5.")
    sd: Number = Field(default=1, gt=0, description="The shocks' standard deviation.")

    @model_validator(mode="after")
    def _has_a_law(self) -> Self:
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

    def _fractional(self) -> Law:
        short = processes.arma_law(np.array(self.ar, float), np.array(self.ma, float), self.sd, 0)
        d = self.d - self._sums
        return Law(self.mean, partial(processes.arfima_autocovariances, short, d), d != 0, fractional=(d, short))

    def own_law(self, difference: int, series: int) -> Law | None:
        return self._fractional().differenced(difference - self._sums) if difference >= self._sums else None

    def check(self, size: int, length: int) -> None:
        super().check(size, length)
        if self.burn_in + length > limits.LONG_MEMORY_LENGTH:
            raise Invalid(f"an ARFIMA path has a limit of {limits.LONG_MEMORY_LENGTH:,} values")

    def cost(self, length: int) -> float:
        return 1e-10 * (self.burn_in + length) ** 2 + super().cost(length)

    def propagate(self, shocks: list[np.ndarray], ends: np.ndarray, streams: Streams | None) -> np.ndarray:
        if (key := ("autocovariances", int(ends[-1]))) not in self._memo:
            self._memo[key] = np.array([regime._fractional().autocovariances(key[1]) for regime in self.regimes])
        values = kernels.simulate.durbin_levinson(shocks[0], ends, self._memo[key])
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
