"""The residual bootstrap of an autoregression. Here the lanes of a block are draws, and not replications."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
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

BATCH_NUMBERS = 1_000_000  # in the series that are rebuilt at once

DRAWS: Any = Field(default=999, ge=9, le=limits.DRAWS, description="For a bootstrap: how many.")

ByLane = Callable[[np.ndarray], np.ndarray]  # repeats each replication's values for its draws
Refit = Callable[[np.ndarray, ByLane], np.ndarray]  # from rebuilt series to a `Recursion`'s coefficients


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

    def _run(self, model: np.ndarray, start: np.ndarray, name: str, lanes: range, steps: int, done: int) -> np.ndarray:
        """On resampled residuals. `model` is by lane, and `start` by replication."""
        stream = (self.streams.key(f"bootstrap/{name}"), self.streams.first, self._each, lanes.start)
        return kernels.recursions.run_resampled(model, self._by_lane(start, lanes), self._pools, stream, steps, done)

    def _by_lane(self, values: np.ndarray, lanes: range) -> np.ndarray:
        """(…, replication) -> (…, lane). The lanes are those of whole replications, or some of one."""
        owners = values[..., lanes.start // self._each : (lanes.stop - 1) // self._each + 1]
        return owners.repeat(min(len(lanes), self._each), axis=-1)

    def _refitted(self, name: str, lanes: range) -> np.ndarray:
        order, model = self.model.order, self._by_lane(self.model.coefficients, lanes)
        rebuilt = self._run(model, self.z[:, :order], name, lanes, self.z.shape[1] - order, order)
        return self.refit(rebuilt, partial(self._by_lane, lanes=lanes))

    def _batches(self, name: str, leads: int) -> Iterator[tuple[slice, range, np.ndarray]]:
        """A few replications at a time: their columns, their lanes, and the coefficients refitted in each lane."""
        count, length, _ = self.z.shape
        numbers = count * (2 * length + 3 * leads) + (count * (self.model.order + 1)) ** 2
        most = max(BATCH_NUMBERS // numbers // kernels.WIDTH, 1) * kernels.WIDTH
        step = max(most // self._each, 1)
        for first in range(0, self.streams.count, step):
            columns = slice(first, min(first + step, self.streams.count))
            lanes = range(columns.start * self._each, columns.stop * self._each)
            parts = [self._refitted(name, lanes[at : at + most]) for at in range(0, len(lanes), most)]
            yield columns, lanes, np.concatenate(parts, axis=-1)

    def _by_draw(self, values: np.ndarray) -> np.ndarray:
        """(…, lane) -> (…, replication, draw)."""
        return values.reshape(*values.shape[:-1], -1, self._each)[..., : self.draws]

    def bias(self) -> np.ndarray:
        """Of the coefficients: the mean of those that could be refitted, less the model's own."""
        mean = np.full(self.model.coefficients.shape, np.nan)
        for columns, _, refitted in self._batches("bias", 0):
            drawn = self._by_draw(refitted)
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
            for i, (origin, latest, done, forecast) in enumerate(origins):
                futures = self._run(refitted, latest, f"future/{origin}", lanes, leads, done)
                errors = summed(self._by_draw(futures[:, order:]) - forecast[:, :, columns, None], sums, axis=1)
                limits[:, :, i, :, :, columns] = percentiles(errors, tails).swapaxes(-1, -2)
        return [Intervals(lower, upper) for lower, upper in zip(*limits, strict=True)]
