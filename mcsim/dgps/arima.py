"""Define the ARIMA process, which may be seasonal."""

from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from mcsim import kernels
from mcsim.base import limits
from mcsim.base.errors import Invalid
from mcsim.base.fields import AnyCase, Coefficients, Differences, Model, Number, Sd, Whole
from mcsim.base.lazy import cached_property
from mcsim.dgps.base import lagged, written
from mcsim.dgps.breaks import stacked
from mcsim.dgps.shocks import Shocks
from mcsim.dgps.simulated import Simulated
from mcsim.kernels.streams import Streams
from mcsim.theory import processes
from mcsim.theory.processes import ProcessMoments


class Seasonal(Model):
    """The seasonal part of an ARIMA process. Its polynomials are in Bˢ, where s is `period`."""

    period: Whole = Field(
        ge=2, le=limits.PROCESS_LAGS, description="This is the number of steps in a season, such as 12."
    )
    ar: Coefficients = Field(default=[], description="These are the seasonal autoregressive coefficients.")
    ma: Coefficients = Field(default=[], description="These are the seasonal moving-average coefficients.")
    d: Differences = Field(default=0, description="This is the number of seasonal differences.")


class Arima(Simulated):
    """An ARIMA process, which may be seasonal: w = Δᵈx − mean, and wₜ = Σ arᵢ wₜ₋ᵢ + eₜ + Σ maⱼ eₜ₋ⱼ.

    The coefficients have the same signs as in R.
    """

    ar: Coefficients = Field(
        default=[],
        description="These are the autoregressive coefficients. If they have a unit root, set `start: zero`.",
    )
    ma: Coefficients = Field(
        default=[], description="These are the moving-average coefficients. They need not be invertible."
    )
    d: Whole = Field(
        default=0,
        ge=0,
        le=4,
        description="This is the number of times that w + mean is summed to give x. Each sum starts from 0.",
    )
    mean: Number = Field(default=0, description="This is the mean of Δᵈx. If d is 1, it is a drift.")
    sd: Sd = Field(default=1, description="This is the standard deviation of the shocks.")
    start: AnyCase[Literal["stationary", "zero"]] = Field(
        default="stationary",
        description="`stationary` draws the first state of w from its stationary distribution. `zero` sets all the "
        "past to 0.",
    )
    seasonal: Seasonal | None = Field(
        default=None, description="This seasonal part multiplies the AR and MA polynomials."
    )

    is_linear = True

    @model_validator(mode="after")
    def _can_start(self) -> Self:
        if self.seasonal:
            reach = self.seasonal.period * max(len(self.seasonal.ar), len(self.seasonal.ma))
            if reach > limits.PROCESS_LAGS:
                raise Invalid(f"reaches beyond the limit of {limits.PROCESS_LAGS:,} lags", "seasonal")
        if self.start == "stationary" and not processes.is_stationary(self._ar):
            key = "seasonal" if processes.is_stationary(self.ar) else "ar"
            raise Invalid("is not stationary, so it cannot have a stationary start; set `start: zero`", key)
        return self

    def _multiplied(self, plain: list[float], seasonal: list[float], sign: int) -> np.ndarray:
        if not self.seasonal:
            return np.array(plain, float)
        spread = np.zeros(len(seasonal) * self.seasonal.period + 1)
        spread[:: self.seasonal.period] = [sign, *seasonal]
        return sign * np.convolve([sign, *plain], spread)[1:]

    @cached_property
    def _ar(self) -> np.ndarray:
        return self._multiplied(self.ar, self.seasonal.ar if self.seasonal else [], -1)

    @cached_property
    def _ma(self) -> np.ndarray:
        return self._multiplied(self.ma, self.seasonal.ma if self.seasonal else [], 1)

    @property
    def _integration(self) -> np.ndarray:
        seasonal = processes.differencing(self.seasonal.d, self.seasonal.period) if self.seasonal else [1.0]
        return -np.convolve(processes.differencing(self.d), seasonal)[1:]

    @cached_property
    def _parameters(self) -> tuple[np.ndarray, ...]:
        regimes = self.regimes
        polynomials = [stacked([getattr(r, name) for r in regimes]) for name in ("_ar", "_ma", "_integration")]
        return *polynomials, np.array([[r.mean, r.sd] for r in regimes], float)

    @cached_property
    def _start_factor(self) -> np.ndarray:
        """This matrix turns standard normals into (w₀, w₋₁, …, e₀, e₋₁, …), with their stationary distribution."""
        p, q = self._parameters[0].shape[1], self._parameters[1].shape[1]
        psi = processes.psi_weights(self._ar, self._ma, q + 1)
        loading = np.triu(processes.toeplitz(np.r_[psi, np.zeros(p)], max(p, q))[:p, :q])
        gamma = processes.arma_autocovariances(self._ar, self._ma, 1.0, p)
        rest = processes.square_root(np.nan_to_num(processes.toeplitz(gamma, p) - loading @ loading.T))
        return self.sd * np.block([[loading, rest], [np.eye(q), np.zeros((q, p))]])

    @cached_property
    def _has_memory(self) -> bool:
        """Without autoregressive or moving-average terms, the first state has no effect and need not be drawn."""
        return bool(self._parameters[0].any() or self._parameters[1].any())

    @property
    def is_invertible(self) -> bool:
        return self.sd > 0 and processes.is_stationary(-self._ma)

    def _path(self, shocks: np.ndarray, key: np.ndarray, ends: np.ndarray, streams: Streams | None) -> np.ndarray:
        ar, ma, integration, levels = self._parameters
        start = np.zeros((ar.shape[1] + ma.shape[1], shocks.shape[1]))
        if streams and self.starts_stationary and self._has_memory:
            np.einsum("ij,jr->ir", self._start_factor, streams.normal("start", len(start)), out=start)
        first, skip = (streams.first, self.burn_in) if streams else (0, 0)
        if not streams:
            levels = levels * [0, 1]
        return kernels.simulate.arima(shocks, key, first, start, ends, (ar, ma, integration), levels, skip)

    def propagate(self, shocks: list[np.ndarray], ends: np.ndarray, streams: Streams | None) -> np.ndarray:
        return self._path(shocks[0], np.zeros(0, np.uint64), ends, streams)

    def simulate(self, streams: Streams, ends: np.ndarray, size: int) -> tuple[np.ndarray, list[Shocks]]:
        if not self.has_normal_shocks:
            return super().simulate(streams, ends, size)
        shocks = np.empty((ends[-1] - self.burn_in - size, streams.width))  # The kernel makes the same draws.
        values = self._path(shocks, streams.key("shocks/0"), ends, streams)
        return values, [Shocks(shocks, np.ones((len(shocks), 1)))]

    def own_moments(self, difference: int, series: int) -> ProcessMoments | None:
        polynomial, roots = np.r_[1.0, -self._ar], 0
        while len(polynomial) > 1 and abs(polynomial.sum()) < 1e-10:  # A unit root is written into `ar`.
            polynomial, roots = np.cumsum(polynomial)[:-1], roots + 1
        spare = difference - self.d - roots
        if spare < 0 or (self.seasonal and self.seasonal.d) or not processes.is_stationary(-polynomial[1:]):
            return None
        return processes.arma_moments(-polynomial[1:], self._ma, self.sd, 0 if roots else self.mean).differenced(spare)

    def own_equation(self) -> str:
        w = written([*lagged("w", self._ar), (1, "e[t]"), *lagged("e", self._ma)])
        x = written([*lagged("x", self._integration), (self.mean, ""), (1, "w[t]")])
        body = f"x[t] = {w.replace('w', 'x')}" if x == "w[t]" else f"x[t] = {x}, w[t] = {w}"
        return f"{body}, sd(e) = {self.sd:g}, {self.start} start"
