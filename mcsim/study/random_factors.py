"""Define factors whose levels are drawn at random, such as the coefficients of many processes."""

import hashlib
from collections.abc import Iterator
from itertools import count
from statistics import NormalDist
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from mcsim.base import limits
from mcsim.base.errors import Invalid
from mcsim.base.fields import Lag, Model, Name, Number, Whole

Pair = Annotated[list[Number], Field(min_length=2, max_length=2)]


def _uniforms(name: str) -> Iterator[float]:
    """Yield numbers in (0, 1) that depend only on the name. A hash gives the same ones in any version of NumPy."""
    for position in count():
        digest = hashlib.blake2b(f"{name}/{position}".encode(errors="replace"), digest_size=8).digest()
        yield ((int.from_bytes(digest, "little") >> 12) + 0.5) / 2**52


class Distribution(Model):
    """This is the distribution of one value of a random factor. Give exactly one of these keys."""

    uniform: Pair | None = Field(default=None, description="Give the lower and upper limits of a uniform distribution.")
    normal: Pair | None = Field(
        default=None, description="Give the mean and the standard deviation of a normal distribution."
    )
    stationary_ar: Lag | None = Field(
        default=None,
        description="Give an order p. The value is a list of p stationary AR coefficients, whose partial "
        "autocorrelations are uniform on (−1, 1).",
    )

    @model_validator(mode="after")
    def _is_one_distribution(self) -> Self:
        if [self.uniform, self.normal, self.stationary_ar].count(None) != 2:
            raise Invalid("needs exactly one of `uniform`, `normal` and `stationary_ar`")
        if self.uniform and self.uniform[0] > self.uniform[1]:
            raise Invalid("must give the lowest value first", "uniform")
        if self.normal and self.normal[1] < 0:
            raise Invalid("has a negative standard deviation", "normal")
        return self

    def draw(self, uniforms: Iterator[float]) -> float | list[float]:
        """Return one value, which is made from the next of these uniform numbers."""
        if self.uniform:
            return self.uniform[0] + (self.uniform[1] - self.uniform[0]) * next(uniforms)
        if self.normal:
            return self.normal[0] + self.normal[1] * NormalDist().inv_cdf(next(uniforms))
        coefficients: list[float] = []
        for _ in range(self.stationary_ar or 0):  # This is Levinson's recursion.
            partial = 2 * next(uniforms) - 1
            pairs = zip(coefficients, reversed(coefficients), strict=True)
            coefficients = [*(own - partial * mirrored for own, mirrored in pairs), partial]
        return coefficients


class RandomFactor(Model):
    """The levels of a random factor are drawn from the spec's seed. The results number the levels from 1."""

    count: Whole = Field(
        ge=1,
        le=limits.CONDITIONS,
        description="This many levels are drawn. If you raise it, the earlier levels stay the same.",
    )
    values: dict[Name, Distribution] = Field(
        min_length=1,
        description="Give the distribution of each value in a level, by name. `$factor.name` stands for the value of "
        "that name.",
    )

    @model_validator(mode="after")
    def _is_not_too_large(self) -> Self:
        numbers = self.count * sum(distribution.stationary_ar or 1 for distribution in self.values.values())
        if numbers > limits.RANDOM_VALUES:
            raise Invalid(f"would draw more than the limit of {limits.RANDOM_VALUES:,} numbers", "count")
        return self

    def levels(self, seed: int, name: str) -> list[dict[str, Any]]:
        """Draw the levels. Each value has its own random numbers, so adding a level or a value changes no other."""
        return [
            {key: own.draw(_uniforms(f"{seed}/{name!r}/{key!r}/{level}")) for key, own in self.values.items()}
            for level in range(self.count)
        ]
