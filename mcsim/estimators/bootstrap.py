"""The residual bootstrap of an autoregression. Here the lanes of a block are draws, and not replications."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from pydantic import Field

from mcsim import kernels
from mcsim.base import limits
from mcsim.base.errors import Invalid
from mcsim.base.lazy import cached_property
from mcsim.dgps.setting import Setting
from mcsim.estimators.base import Sample
from mcsim.estimators.forecast import Intervals, draws_needed, percentiles
from mcsim.estimators.linear import net_sums, summed
from mcsim.kernels.streams import Streams, padded
from mcsim.statistics.autoregression import Recursion

BATCH_NUMBERS = 500_000  # in the series that are rebuilt at once

DRAWS: Any = Field(default=999, ge=9, le=limits.DRAWS, description="For a bootstrap: how many.")

# From rebuilt series and the replication of each, to a `Recursion`'s coefficients.
Refit = Callable[[np.ndarray, np.ndarray], np.ndarray]


def check_draws(setting: Setting, draws: int, count: int, order: int, is_for_intervals: bool) -> None:
    if is_for_intervals and setting.tails and draws < (needed := draws_needed(setting.tails)):
        raise Invalid(f"intervals at these levels need at least {needed:,} draws", "draws")
    if draws > (most := limits.BOOTSTRAP_NUMBERS // (count * (count * order + order + 2 + 3 * setting.leads))):
        raise Invalid(f"a model of this size has room for at most {most:,} draws", "draws")


@dataclass(frozen=True)
class Bootstrap:
    streams: Streams
    z: np.ndarray  # what was fitted, (series, time, replication)
    model: Recursion
    parameters: np.ndarray  # in one equation, by replication
    draws: int
    refit: Refit

    @cached_property
    def _pools(self) -> np.ndarray:
        """The residuals (replication, series, row), centred, and scaled up by what the fit took out of them."""
        residuals = self.model.residuals(self.z)
        rows = residuals.shape[1]
        scaled = (residuals - residuals.mean(axis=1, keepdims=True)) * np.sqrt(rows / (rows - self.parameters))
        return np.ascontiguousarray(scaled.transpose(2, 0, 1))

    @property
    def _each(self) -> int:
        return padded(self.draws)

    def _shocks(self, name: str, lanes: range, steps: int) -> np.ndarray:
        key, first = self.streams.key(f"bootstrap/{name}"), self.streams.first
        return kernels.recursions.resample(key, first, self._pools, self._each, lanes.start, len(lanes), steps)

    def _owners(self, lanes: range) -> np.ndarray:
        return np.arange(lanes.start, lanes.stop) // self._each

    def _refitted(self, name: str, lanes: range) -> np.ndarray:
        owners, order = self._owners(lanes), self.model.order
        model = Recursion(self.model.coefficients.take(owners, -1))
        shocks = self._shocks(name, lanes, self.z.shape[1] - order)
        return self.refit(model.run(self.z[:, :order].take(owners, -1), shocks, order), owners)

    def _batches(self, name: str, leads: int) -> Iterator[tuple[slice, range, Recursion]]:
        """A few replications at a time: their columns, their lanes, and the model refitted in each lane."""
        count, length, _ = self.z.shape
        numbers = count * (2 * length + 3 * leads) + (count * (self.model.order + 1)) ** 2
        most = max(BATCH_NUMBERS // numbers // kernels.WIDTH, 1) * kernels.WIDTH
        step = max(most // self._each, 1)
        for first in range(0, self.streams.count, step):
            columns = slice(first, min(first + step, self.streams.count))
            lanes = range(columns.start * self._each, columns.stop * self._each)
            parts = [self._refitted(name, lanes[at : at + most]) for at in range(0, len(lanes), most)]
            yield columns, lanes, Recursion(np.concatenate(parts, axis=-1))

    def _by_draw(self, values: np.ndarray) -> np.ndarray:
        """(…, lane) -> (…, replication, draw)."""
        return values.reshape(*values.shape[:-1], -1, self._each)[..., : self.draws]

    def bias(self) -> np.ndarray:
        """Of the coefficients: the mean of those that could be refitted, less the model's own."""
        mean = np.full(self.model.coefficients.shape, np.nan)
        for columns, _, refitted in self._batches("bias", 0):
            drawn = self._by_draw(refitted.coefficients)
            mean[..., columns] = np.nansum(drawn, axis=-1) / np.count_nonzero(drawn == drawn, axis=-1)
        return mean - self.model.coefficients

    def intervals(self, sample: Sample, series: list[int], difference: int) -> list[Intervals]:
        """For each of the series. Futures run on from the observed last values (Pascual, Romo and Ruiz, 2004)."""
        order, leads, tails = self.model.order, sample.leads, sample.setting.tails
        sums, calm = net_sums(difference, sample.setting.target), np.zeros((len(series), leads, sample.width))
        origins = []
        for origin in sample.origins:
            latest = sample.latest(series, origin, order, difference)
            done = origin - sample.start - difference
            origins.append((origin, latest, done, self.model.run(latest, calm, done)[:, order:]))

        limits = np.full((2, len(series), len(origins), leads, len(tails), sample.width), np.nan)
        for columns, lanes, refitted in self._batches("series", leads):
            owners = self._owners(lanes)
            for i, (origin, latest, done, forecast) in enumerate(origins):
                futures = refitted.run(latest.take(owners, -1), self._shocks(f"future/{origin}", lanes, leads), done)
                errors = summed(self._by_draw(futures[:, order:]) - forecast[:, :, columns, None], sums, axis=1)
                limits[:, :, i, :, :, columns] = percentiles(errors, tails).swapaxes(-1, -2)
        return [Intervals(lower, upper) for lower, upper in zip(*limits, strict=True)]
