"""Define the local linear trend."""

import numpy as np
from pydantic import Field

from mcsim.base.fields import Number, Sd
from mcsim.dgps.base import written
from mcsim.dgps.state_space import Structural, System


class Holt(Structural):
    """A local linear trend: xₜ = μₜ + εₜ, μₜ = μₜ₋₁ + βₜ + δₜ, βₜ = βₜ₋₁ + ζₜ, from μ = 0 and β = slope."""

    irregular_sd: Sd = Field(default=0, description="This is the standard deviation of ε.")
    level_sd: Sd = Field(default=0, description="This is the standard deviation of δ.")
    slope_sd: Sd = Field(default=0, description="This is the standard deviation of ζ.")
    slope: Number = Field(
        default=0, description="This is the first value of β. If a break changes this key, β moves by the same amount."
    )

    def system(self) -> System:
        # The state is (μ, β − slope), and the shocks are (δ, ζ, ε).
        return System(
            transition=np.array([[1.0, 1.0], [0.0, 1.0]]),
            loading=np.array([[self.slope, self.level_sd, self.slope_sd, 0], [0, 0, self.slope_sd, 0]], float),
            observation=np.array([[1, 0, 0, 0, 0, self.irregular_sd]], float),
        )

    def own_equation(self) -> str:
        x = written([(1, "μ[t]"), (self.irregular_sd, "ε[t]")])
        level = written([(1, "μ[t−1]"), (1, "β[t]"), (self.level_sd, "δ[t]")])
        slope = written([(1, "β[t−1]"), (self.slope_sd, "ζ[t]")])
        return f"x[t] = {x}, μ[t] = {level}, β[t] = {slope}, β[0] = {self.slope:g}"
