"""Define the self-exciting threshold autoregression."""

import numpy as np
from pydantic import Field

from mcsim import kernels
from mcsim.base import limits
from mcsim.base.fields import Coefficients, Lag, Model, Number, Sd, Whole
from mcsim.dgps.base import lagged, written
from mcsim.dgps.breaks import stacked
from mcsim.dgps.simulated import Simulated
from mcsim.kernels.streams import Streams


class Side(Model):
    """The autoregression on one side of the threshold."""

    ar: Coefficients = Field(default=[], description="These are the autoregressive coefficients.")
    intercept: Number = Field(default=0, description="This is the constant.")
    sd: Sd = Field(default=1, description="This is the standard deviation of the shocks.")

    def __str__(self) -> str:
        return written([(self.intercept, ""), *lagged("x", self.ar), (self.sd, "e[t]")])


class Threshold(Simulated):
    """A threshold autoregression: xₜ = intercept + Σ arᵢ xₜ₋ᵢ + sd · eₜ.

    The parameters are those of `below` if xₜ₋delay ≤ threshold, and those of `above` otherwise. The process starts from
    zeros. Its conditional mean has no closed form beyond one step, so it always has realized scoring.
    """

    below: Side = Field(description="These parameters hold at or below the threshold.")
    above: Side = Field(description="These parameters hold above the threshold.")
    threshold: Number = Field(default=0, description="This value separates the two sides.")
    delay: Lag = Field(default=1, description="The value at this lag chooses the side.")
    burn_in: Whole = Field(
        default=100,
        ge=0,
        le=limits.SAMPLE_SIZE,
        description="This many values are simulated and discarded before the sample.",
    )

    def shock_scale(self) -> float:
        return max(self.below.sd, self.above.sd)

    def propagate(self, shocks: list[np.ndarray], ends: np.ndarray, streams: Streams | None) -> np.ndarray:
        sides = stacked([np.r_[s.intercept, s.sd, s.ar] for r in self.regimes for s in (r.below, r.above)])
        levels = np.array([regime.threshold for regime in self.regimes], float)
        delays = np.array([regime.delay for regime in self.regimes])
        sides = sides.reshape(len(ends), 2, -1)
        return kernels.simulate.threshold(shocks[0], ends, sides, levels, delays, self.burn_in)

    def own_equation(self) -> str:
        return f"x[t] = {self.below} if x[t−{self.delay}] ≤ {self.threshold:g}, else {self.above}"
