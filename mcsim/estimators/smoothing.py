"""Exponential smoothing."""

from bisect import bisect_left
from dataclasses import replace
from itertools import product
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BeforeValidator, Field

from mcsim import kernels
from mcsim.base.errors import Invalid
from mcsim.base.fields import as_list
from mcsim.dgps.setting import Setting
from mcsim.estimators.base import SHOWN_WEIGHTS, Estimator, Sample, with_estimates
from mcsim.estimators.forecast import PARAMETERS, Forecast

# Starting values of α, in sets that each get a descent; and of β. Near 0 the error changes fastest.
_Sets = list[tuple[float, ...]]
_ALPHAS: _Sets = [
    (0.0005, 0.002, 0.005, 0.01),
    (0.02, 0.035, 0.055, 0.08),
    (0.12, 0.17, 0.24, 0.32),
    (0.45, 0.6, 0.8, 0.98),
]
_BETAS: _Sets = [(0.001, 0.01, 0.03, 0.08), (0.15, 0.3, 0.6, 0.98)]


def _starts(alpha_is_free: bool, beta_is_free: bool) -> np.ndarray:
    """(descent, candidate, constant), on the optimiser's scale."""
    alphas: _Sets = _ALPHAS if alpha_is_free else [(0.5,)]
    betas: _Sets = [(0.5,)]
    if beta_is_free:
        betas = _BETAS if alpha_is_free else _ALPHAS
    centred = 2 * np.array([list(product(alpha, beta)) for alpha, beta in product(alphas, betas)]) - 1
    return centred / (1 + np.sqrt(1 - centred**2))


def _constants(value: Any) -> Any:
    if isinstance(value, str) and value.lower() == "fit":
        return "fit"
    values = as_list(value)
    if not values or not all(type(item) in (int, float) and 0 <= item <= 1 for item in values):
        raise ValueError(f"should be a number from 0 to 1, a list of one per horizon, or fit (it is {value!r})")
    return values


Constants = Annotated[list[float] | Literal["fit"], BeforeValidator(_constants)]


class Smoothing(Estimator):
    """Exponential smoothing: with eₜ = xₜ − ℓₜ₋₁ − bₜ₋₁, ℓₜ = ℓₜ₋₁ + bₜ₋₁ + α eₜ and bₜ = bₜ₋₁ + αβ eₜ.

    The forecast is ℓ + h b. Simple smoothing starts from ℓ₁ = x₁ and has b = 0; Holt's linear method starts
    from ℓ₂ = x₂ and b₂ = x₂ − x₁.
    """

    alpha: Constants = Field(
        default="fit", description="A number; a list of one per horizon; or `fit`, by h-step least squares at each h."
    )
    beta: Constants | None = Field(default=None, description="Given like `alpha`, it makes this Holt's linear method.")

    @property
    def _trend(self) -> int:
        return int(self.beta is not None)

    def check(self, setting: Setting) -> None:
        for key in ("alpha", "beta"):
            given = getattr(self, key)
            if isinstance(given, list) and len(given) not in (1, len(setting.horizons)):
                raise Invalid(f"has {len(given)} values for {len(setting.horizons)} horizons", key)
        fitted = "fit" in (self.alpha, self.beta)
        setting.require_size(1 + self._trend + (setting.leads + 1 if fitted else 0), "this smoothing")

    def bounds(self, horizons: tuple[int, ...], lead: int) -> np.ndarray:
        """The ranges of α and β. A lead between horizons takes the next horizon's."""
        position = bisect_left(horizons, lead)
        given = [self.alpha, self.beta or [0.0]]
        return np.array([(0, 1) if isinstance(c, str) else [c[min(position, len(c) - 1)]] * 2 for c in given], float)

    def predict(self, sample: Sample) -> Forecast:
        leads, width = range(1, sample.leads + 1), sample.width
        constants, status = np.empty((len(leads), 2, width)), np.zeros((len(leads), width))
        starts = _starts(self.alpha == "fit", self.beta == "fit")
        for h, lead in enumerate(leads):
            bounds = self.bounds(sample.setting.horizons, lead)
            if "fit" in (self.alpha, self.beta):
                constants[h], status[h] = kernels.smoothing.fit(sample.values, bounds, self._trend, lead, starts)
            else:
                constants[h] = bounds[:, :1]

        def from_values(values: np.ndarray) -> np.ndarray:
            return np.array([kernels.smoothing.predict(values, constants[h - 1], self._trend, h) for h in leads])

        forecast = replace(sample.by_filter(from_values), status=status[None])
        return with_estimates(sample, forecast, {PARAMETERS: constants[:, : 1 + self._trend]})

    def description(self) -> str:
        def worded(symbol: str, given: list[float] | str) -> str:
            if isinstance(given, str):
                return f"{symbol} fitted at each horizon"
            return f"{symbol} = {', '.join(f'{value:g}' for value in given)}"

        if self.beta is None:
            return f"simple exponential smoothing, {worded('α', self.alpha)}"
        return f"Holt's linear method, {worded('α', self.alpha)}, {worded('β', self.beta)}"

    def cost(self, size: int, leads: int) -> float:
        return size * leads * (2e-7 if "fit" in (self.alpha, self.beta) else 1e-9)

    def weight_count(self, size: int) -> int:
        return min(size, SHOWN_WEIGHTS)

    def parameter_names(self, setting: Setting) -> list[str]:
        return ["alpha", "beta"][: 1 + self._trend]
