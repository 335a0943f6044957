"""Define exponential smoothing."""

from itertools import product
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BeforeValidator, Field

from mcsim import kernels
from mcsim.base.errors import Invalid
from mcsim.base.fields import as_list
from mcsim.dgps.method import Workload
from mcsim.dgps.setting import Output, Setting
from mcsim.estimators.base import SHOWN_WEIGHTS, Fit, SimpleEstimator
from mcsim.estimators.offers import Offers
from mcsim.estimators.theory import SmoothingTheory, at_lead

# These are starting values of α and of β. Each set gets one descent. Near 0 the error changes fastest.
_Sets = list[tuple[float, ...]]
_ALPHAS: _Sets = [
    (0.0005, 0.002, 0.005, 0.01),
    (0.02, 0.035, 0.055, 0.08),
    (0.12, 0.17, 0.24, 0.32),
    (0.45, 0.6, 0.8, 0.98),
]
_BETAS: _Sets = [(0.001, 0.01, 0.03, 0.08), (0.15, 0.3, 0.6, 0.98)]


def _starts(alpha_is_free: bool, beta_is_free: bool) -> np.ndarray:
    """Return the starting values (descent, candidate, constant), on the optimiser's scale."""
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


class Smoothing(SimpleEstimator):
    """Exponential smoothing: with eₜ = xₜ − ℓₜ₋₁ − bₜ₋₁, ℓₜ = ℓₜ₋₁ + bₜ₋₁ + α eₜ and bₜ = bₜ₋₁ + αβ eₜ.

    The forecast is ℓ + h b. Simple smoothing starts from ℓ₁ = x₁ and has b = 0; Holt's linear method starts
    from ℓ₂ = x₂ and b₂ = x₂ − x₁.
    """

    alpha: Constants = Field(
        default="fit",
        description="Give a number, or a list with one number for each horizon. `fit` chooses α at each horizon h, to "
        "minimise the squared h-step errors in the sample.",
    )
    beta: Constants | None = Field(
        default=None, description="Setting this key gives Holt's linear method. It takes the same values as `alpha`."
    )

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

    def _bounds(self, horizons: tuple[int, ...], lead: int) -> np.ndarray:
        """Return the lowest and highest values of α and of β, as (constant, 2)."""
        given = [self.alpha, self.beta or [0.0]]
        return np.array(
            [(0, 1) if isinstance(one, str) else [at_lead(one, horizons, lead)] * 2 for one in given], float
        )

    def estimate(self, values: np.ndarray, setting: Setting) -> Fit:
        width = values.shape[-1]
        constants, status = np.empty((setting.leads, 2, width)), np.zeros((setting.leads, width))
        starts = _starts(self.alpha == "fit", self.beta == "fit")
        for h in range(setting.leads):
            bounds = self._bounds(setting.horizons, h + 1)
            if "fit" in (self.alpha, self.beta):
                constants[h], status[h] = kernels.smoothing.fit(values, bounds, self._trend, h + 1, starts)
            else:
                constants[h] = bounds[:, :1]
        return Fit(constants, status, {Output.PARAMETERS: constants[:, : 1 + self._trend]})

    def forecast_from(self, state: np.ndarray, history: np.ndarray, setting: Setting) -> np.ndarray:
        return np.array([kernels.smoothing.predict(history, own, self._trend, h) for h, own in enumerate(state, 1)])

    def description(self) -> str:
        def worded(symbol: str, given: list[float] | str) -> str:
            if isinstance(given, str):
                return f"{symbol} fitted at each horizon"
            return f"{symbol} = {', '.join(f'{value:g}' for value in given)}"

        if self.beta is None:
            return f"simple exponential smoothing, {worded('α', self.alpha)}"
        return f"Holt's linear method, {worded('α', self.alpha)}, {worded('β', self.beta)}"

    def workload(self, setting: Setting) -> Workload:
        return Workload(setting.size * setting.leads * (2e-7 if "fit" in (self.alpha, self.beta) else 1e-9))

    def offers(self, setting: Setting) -> Offers:
        alphas = None if isinstance(self.alpha, str) else self.alpha
        return Offers(
            parameters=("alpha", "beta")[: 1 + self._trend],
            theory=SmoothingTheory(alphas) if self.beta is None else None,
            weight_count=min(setting.size, SHOWN_WEIGHTS),
            has_more_weights=setting.size > SHOWN_WEIGHTS,
        )
