"""Define the distributions that test statistics have under their null hypotheses.

`rows` is the number of observations behind a statistic: a whole number, or an array with one for each replication.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any, ClassVar

import numpy as np

from mcsim.base.errors import Invalid

WAYS_OUT = "give `critical_value`, or use `size_adjusted_power`"

Rows = np.ndarray | int
Numbers = np.ndarray | float


def _special() -> Any:
    import scipy.special  # It is slow to import, and most studies never need it.

    return scipy.special


class NullDistribution(ABC):
    """This is a statistic's null distribution.

    The test rejects in the tail `usual_side`, unless a spec gives `side`.
    """

    usual_side: str
    two_sides: ClassVar[str] = "both"  # This is what `side: both` means for it.

    @abstractmethod
    def critical_value(self, probability: float, tail: str, rows: Rows) -> Numbers:
        """Return the value beyond which the `upper` or `lower` tail has this probability, or raise `Invalid`."""


class Continuous(NullDistribution):
    """This distribution is known at every value, so it gives p-values."""

    @abstractmethod
    def tail_probability(self, values: np.ndarray, tail: str, rows: Rows) -> np.ndarray:
        """Return the probability beyond each value, in the `upper` or `lower` tail."""


def _sign(tail: str) -> int:
    return 1 if tail == "lower" else -1


@dataclass(frozen=True)
class Normal(Continuous):
    """This is the standard normal distribution."""

    usual_side: str = "both"

    def critical_value(self, probability: float, tail: str, rows: Rows) -> Numbers:
        return _sign(tail) * NormalDist().inv_cdf(probability)

    def tail_probability(self, values: np.ndarray, tail: str, rows: Rows) -> np.ndarray:
        return _special().ndtr(_sign(tail) * values)


@dataclass(frozen=True)
class Student(Continuous):
    """This is Student's t distribution, with rows − `estimated` degrees of freedom."""

    estimated: int
    usual_side: str = "both"

    def critical_value(self, probability: float, tail: str, rows: Rows) -> Numbers:
        distinct, positions = np.unique(rows - self.estimated, return_inverse=True)
        return _sign(tail) * _special().stdtrit(distinct, probability)[positions].reshape(np.shape(rows))

    def tail_probability(self, values: np.ndarray, tail: str, rows: Rows) -> np.ndarray:
        return _special().stdtr(rows - self.estimated, _sign(tail) * values)


@dataclass(frozen=True)
class ChiSquared(Continuous):
    """This is the χ² distribution with `freedom` degrees of freedom."""

    freedom: int
    usual_side: str = "upper"
    two_sides = "equal_tails"  # It is never negative, so its absolute value has only one tail.

    def critical_value(self, probability: float, tail: str, rows: Rows) -> Numbers:
        return _special().chdtri(self.freedom, probability if tail == "upper" else 1 - probability)

    def tail_probability(self, values: np.ndarray, tail: str, rows: Rows) -> np.ndarray:
        return (_special().chdtrc if tail == "upper" else _special().chdtr)(self.freedom, values)


@dataclass(frozen=True)
class Tabulated(NullDistribution):
    """This distribution is known only by a few published critical values in one tail.

    `by_level(rows)` is empty for settings that the tables do not cover.
    """

    name: str
    usual_side: str
    by_level: Callable[[Rows], dict[float, Numbers]]

    def critical_value(self, probability: float, tail: str, rows: Rows) -> Numbers:
        table = self.by_level(rows) if tail == self.usual_side else {}
        if not table:
            raise Invalid(f"{self.name} has no published critical values for these settings and T; {WAYS_OUT}")
        if probability not in table:
            levels = ", ".join(f"{one:g}" for one in sorted(table))
            raise Invalid(f"{self.name} has published critical values at {levels}, not {probability:g}; {WAYS_OUT}")
        return table[probability]
