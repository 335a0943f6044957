"""Define the measures of whole distributions: quantiles, histograms and densities."""

from abc import abstractmethod
from collections.abc import Sequence
from itertools import product
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from mcsim.base import limits
from mcsim.base.errors import Invalid
from mcsim.base.fields import Number, Whole
from mcsim.dgps.base import Known
from mcsim.evaluation.condition import Condition
from mcsim.evaluation.outcome import Outcome
from mcsim.measures import sketch
from mcsim.measures.accuracy import normal_pdf
from mcsim.measures.averages import Average, Moments
from mcsim.measures.base import LEAF, Columns, Label, Row, Tallied, as_columns
from mcsim.measures.estimates import OfWeights


class Distribution(Tallied):
    """This measure describes the distribution of some values. Each term has a row at each of several points."""

    @abstractmethod
    def values(self, outcome: Outcome) -> np.ndarray:
        """Return the values, as (origin or fit, horizon, [term,] replication)."""

    @abstractmethod
    def points(self, condition: Condition) -> Sequence[float]:
        """Return the points, which the results give in `at`."""

    def names(self, condition: Condition) -> list[str | None]:
        """Return the name of each term."""
        return [None]

    def terms(self, condition: Condition) -> list[Label]:
        return list(product(self.names(condition), self.points(condition)))


class Quantiles(Distribution):
    """This measure gives quantiles. It uses only the first origin, so that the values are independent.

    On a real series it uses all the origins.
    """

    def points(self, condition: Condition) -> Sequence[float]:
        return condition.quantiles

    def columns(self, outcome: Outcome) -> Columns:
        values = self.values(outcome)
        if outcome.condition.dgp.is_random:
            return [as_columns(outcome, values[0])]
        # If there is only one fit, it serves all origins.
        counted = outcome.masked(values) if len(values) > 1 else values
        return [as_columns(outcome, one) for one in counted]

    def tally(self, columns: Columns, count: int, leaf: int = LEAF) -> np.ndarray:
        pooled = np.hstack([one[:, :count] for one in columns])
        return sketch.stack([sketch.of(column) for column in pooled])

    def merge(self, earlier: np.ndarray, later: np.ndarray) -> np.ndarray:
        return sketch.stack([sketch.merge(*pair) for pair in zip(earlier, later, strict=True)])

    def rows(self, tally: np.ndarray, condition: Condition) -> list[Row]:
        probabilities = np.array(condition.quantiles)
        values, mcses, counts = zip(*(sketch.quantiles(one, probabilities) for one in tally), strict=True)
        replications = np.repeat(counts if condition.dgp.is_random else np.sign(counts), len(probabilities))
        return self.laid_out(condition, np.ravel(values), np.ravel(mcses), replications)

    def deviations(self, groups: np.ndarray, rows: list[Row], condition: Condition) -> np.ndarray:
        """Return the deviations (row, group), from each group's count of values below the quantile.

        This is far more stable than the jackknife of a quantile.
        """
        probabilities = np.array(condition.quantiles)
        quantiles = np.reshape([row.value for row in rows], (-1, len(probabilities)))
        parts = []
        for sketches, cuts in zip(groups.swapaxes(0, 1), quantiles, strict=True):
            counts = sketches[:, 0]
            below = np.array([sketch.count_below(one, cuts) for one in sketches]).T
            lacking = below.sum(axis=1, keepdims=True) * counts / counts.sum() - below
            parts.append(lacking / np.sqrt(counts.sum() * probabilities * (1 - probabilities))[:, None])
        return np.concatenate(parts) * np.c_[[row.mcse for row in rows]]


class CoefficientQuantiles(OfWeights, Quantiles):
    """The quantiles of the h-step forecast coefficients, at the spec's `quantiles`.

    A simulated process uses the first fit of each replication. A real series uses all its fits.
    """


class ErrorQuantiles(Quantiles):
    """The quantiles of the realized forecast error, at the spec's `quantiles`.

    A simulated process uses the first origin of each replication. A real series uses all its origins.
    """

    def values(self, outcome: Outcome) -> np.ndarray:
        return outcome.realized.mean


class OnGrid(Average):
    """This measure has its rows at evenly spaced points."""

    min: Number = Field(ge=-1e100, description="The lower end of the grid.")
    max: Number = Field(le=1e100, description="The upper end of the grid.")

    bounded = True

    @model_validator(mode="after")
    def _has_width(self) -> Self:
        if self.min >= self.max:
            raise Invalid("must be above `min`", "max")
        return self

    def grid(self, count: int) -> list[float]:
        """Return evenly spaced points, rounded so that 0.3 can be selected as 0.3."""
        digits = 9 - int(np.floor(np.log10(self.max - self.min)))
        return [round(point, digits) + 0.0 for point in np.linspace(self.min, self.max, count).tolist()]


class Histogram(OnGrid, Distribution):
    """This measure gives the share of the values in each bin, divided by the bin's width."""

    bins: Whole = Field(
        default=40,
        ge=1,
        le=limits.GRID_POINTS,
        description="The number of bins. The results give the centre of each bin in `at`.",
    )

    def points(self, condition: Condition) -> Sequence[float]:
        return self.grid(2 * self.bins + 1)[1::2]

    def scores(self, outcome: Outcome) -> np.ndarray:
        """Return the share of the values in each bin, as (horizon, term × bin, replication)."""
        values = self.values(outcome)
        bins = np.floor((values - self.min) / (self.max - self.min) * self.bins)
        shares = np.stack([outcome.average(bins == index) for index in range(self.bins)], axis=-2)
        return shares.reshape(values.shape[1], -1, values.shape[-1])

    def estimate(self, moments: Moments, condition: Condition) -> tuple[np.ndarray, np.ndarray]:
        width = (self.max - self.min) / self.bins
        return moments.a / width, moments.mcse() / width


class CoefficientHistogram(OfWeights, Histogram):
    """A histogram of the h-step forecast coefficients, scaled as a density.

    Values outside the grid count in the total, so the area can be less than 1.
    """


class ErrorHistogram(Histogram):
    """A histogram of the realized forecast error, scaled as a density.

    Values outside the grid count in the total, so the area can be less than 1.
    """

    def values(self, outcome: Outcome) -> np.ndarray:
        return outcome.realized.mean


class PredictiveDensity(OnGrid):
    """The density of the value that is forecast.

    Given the state of the process in one replication, the value is normal. This is the mean of those densities.
    """

    points: Whole = Field(
        default=101,
        ge=2,
        le=limits.GRID_POINTS,
        description="The number of grid points. The results give each point in `at`.",
    )

    subject = "process"

    def obstacle(self, condition: Condition) -> str | None:
        return None if condition.dgp.traits.future == Known.GAUSSIAN else "it needs a linear process with normal shocks"

    def terms(self, condition: Condition) -> list[Label]:
        return [(None, point) for point in self.grid(self.points)]

    def scores(self, outcome: Outcome) -> np.ndarray:
        """Return the densities, followed by the first origin's conditional mean and standard deviation.

        The shape is (horizon, points + 2, replication). `rows` uses the last two to check that the estimate is
        reliable.
        """
        mean, sd = np.broadcast_arrays(outcome.future.mean, outcome.future.sd)
        densities = [outcome.average(normal_pdf((y - mean) / sd) / sd) for y in self.grid(self.points)]
        return np.stack([*np.minimum(densities, 1e100), mean[0], sd[0]], axis=1)

    def rows(self, tally: np.ndarray, condition: Condition) -> list[Row]:
        by_horizon = tally.reshape(len(condition.horizons), self.points + 2, -1)
        means, sds = Moments.of(by_horizon[:, -2]), Moments.of(by_horizon[:, -1])
        # A replication adds to the density at a point only if its mean is within about one sd of that point.
        enough = sds.a * np.maximum(means.n / 50, 10) > np.nan_to_num(np.sqrt(means.aa)) + 1e-100
        why = "the state all but fixes the value, so too few replications contribute to the density at each point"
        rows = super().rows(by_horizon[:, :-2].reshape(-1, tally.shape[-1]), condition)
        pairs = zip(rows, np.repeat(enough, self.points), strict=True)
        return [row if is_enough else row._replace(value=np.nan, why=why) for row, is_enough in pairs]


class Kept(Average):
    """The `count` and the `share` of replications that met the process's `keep`. mcsim adds this measure for you."""

    subject = "process"
    bounded = True

    def obstacle(self, condition: Condition) -> str | None:
        return None if condition.dgp.traits.discards else "it needs a process with `keep`"

    def scores(self, outcome: Outcome) -> np.ndarray:
        return np.array([outcome.draws.fitted.kept], float)

    def columns(self, outcome: Outcome) -> Columns:
        return [self.scores(outcome)]  # Unlike any other measure, it counts the replications that are left out.

    def rows(self, tally: np.ndarray, condition: Condition) -> list[Row]:
        moments = Moments.of(tally)
        n, share, mcse = int(moments.n[0]), float(moments.a[0]), float(moments.mcse()[0])
        return [
            Row(None, "count", None, float(round(n * share)), n * mcse, n),
            Row(None, "share", None, share, mcse, n),
        ]
