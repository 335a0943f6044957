"""Define the shocks that drive a process, and their distributions."""

import math
from dataclasses import dataclass
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from mcsim import kernels
from mcsim.base.errors import Invalid
from mcsim.base.fields import AnyCase, Model, Number, Share
from mcsim.kernels.streams import Streams

_OPTIONS = {"normal": (), "t": ("df",), "skewed": ("skewness",), "garch": ("alpha", "beta")}


class Innovations(Model):
    """The distribution of the shocks. They have mean 0 and variance 1, before any `sd` scales them."""

    type: AnyCase[Literal["normal", "t", "skewed", "garch"]] = Field(
        description="`skewed` is a shifted lognormal distribution. `garch` has the variance σ²ₜ = 1 − α − β + α e²ₜ₋₁ "
        "+ β σ²ₜ₋₁."
    )
    df: Number | None = Field(default=None, gt=2, description="For `t`, this is the number of degrees of freedom.")
    skewness: Number | None = Field(
        default=None, ge=-1000, le=1000, description="For `skewed`, this is the third moment."
    )
    alpha: Share | None = Field(
        default=None, description="For `garch`, this is the weight α of the last squared shock."
    )
    beta: Share | None = Field(default=None, description="For `garch`, this is the weight β of the last variance.")

    @model_validator(mode="after")
    def _has_its_options(self) -> Self:
        for option in ("df", "skewness", "alpha", "beta"):
            if (getattr(self, option) is None) == (wanted := option in _OPTIONS[self.type]):
                raise Invalid(f"{self.type} innovations {'need' if wanted else 'have no'} `{option}`", option)
        if self.persistence >= 1:
            raise Invalid("alpha + beta must be below 1, for the variance to exist", "beta")
        return self

    @property
    def persistence(self) -> float:
        return (self.alpha or 0) + (self.beta or 0)

    def reshape(self, normals: np.ndarray, streams: Streams, name: str, span: slice) -> None:
        """Turn normals[span] into these innovations in place, so all distributions share their draws."""
        z = normals[span]
        if self.df:
            # Bailey's (1994) polar method, with the radius and angle of a pair of normals.
            radius = z**2 + streams.normal(f"{name}/partner", len(normals))[span] ** 2
            z *= np.sqrt((self.df - 2) * np.expm1(radius / self.df) / radius)
        elif self.skewness and abs(self.skewness) > 1e-12:
            spread = 2 * math.sinh(math.asinh(self.skewness / 2) / 3)  # This solves s³ + 3s = skewness.
            sigma = math.copysign(math.sqrt(math.log1p(spread**2)), spread)
            z[:] = np.expm1(sigma * z - sigma**2 / 2) / spread

    def __str__(self) -> str:
        options = ", ".join(f"{option} = {getattr(self, option):g}" for option in _OPTIONS[self.type])
        return f"{self.type} ({options})" if options else self.type


@dataclass
class Shocks:
    """This is one independent source of randomness. Its values (time, replication) start after the first origin."""

    values: np.ndarray
    variances: np.ndarray  # This is (time, replication or 1). Each variance is conditional on the earlier values.
    persistence: np.ndarray | None = None  # This array (time) holds α + β of a GARCH variance.

    def variances_after(self, starts: np.ndarray, leads: int) -> np.ndarray:
        """Return the variances that are expected at each of the starts, as (start, lead, replication or 1)."""
        times = starts[:, None] + np.arange(leads)
        if self.persistence is None:
            return self.variances[times]
        rates = self.persistence[times]
        rates[:, 0] = 1  # The variance at the first lead is already known.
        return 1 + np.cumprod(rates, axis=1)[:, :, None] * (self.variances[starts, None] - 1)


def draw_shocks(
    distributions: list[Innovations], ends: np.ndarray, streams: Streams, source: int, first_origin: int
) -> tuple[np.ndarray, Shocks]:
    """Draw one source's shocks, with distributions[r] in force until time ends[r].

    Return all of them as (time, replication), and also those after the first origin.
    """
    name, length, spans = f"shocks/{source}", int(ends[-1]), np.diff([0, *ends])
    values = streams.normal(name, length)
    for distribution, end, span in zip(distributions, ends, spans, strict=True):
        distribution.reshape(values, streams, name, slice(end - span, end))
    if not any(distribution.persistence for distribution in distributions):
        return values, Shocks(values[first_origin:].copy(), np.ones((length - first_origin, 1)))
    alpha = np.repeat([distribution.alpha or 0.0 for distribution in distributions], spans)
    beta = np.repeat([distribution.beta or 0.0 for distribution in distributions], spans)
    values, variances = kernels.simulate.garch(values, alpha, beta)
    return values, Shocks(*(part[first_origin:].copy() for part in (values, variances, alpha + beta)))
