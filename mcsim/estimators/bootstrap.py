"""Define the residual bootstrap of an autoregression. Here the lanes of a block are draws, and not replications."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from mcsim import kernels
from mcsim.base import limits
from mcsim.base.errors import Invalid
from mcsim.dgps.setting import Setting
from mcsim.estimators.forecast import Intervals, draws_needed, percentiles
from mcsim.estimators.linear import Summation
from mcsim.estimators.sample import Sample
from mcsim.kernels.streams import Streams, padded
from mcsim.statistics.autoregression import Recursion

BATCH_NUMBERS = 1_000_000  # The series that are rebuilt at once hold at most this many numbers.

ByLane = Callable[[np.ndarray], np.ndarray]  # It repeats each replication's values for its draws.
Refit = Callable[[np.ndarray, ByLane], np.ndarray]  # It turns rebuilt series into the coefficients of a `Recursion`.


def check_draws(setting: Setting, draws: int, count: int, order: int, is_for_intervals: bool) -> None:
    """Raise `Invalid` if there are too few draws for the levels, or too many for the memory."""
    if is_for_intervals and setting.tails and draws < (needed := draws_needed(setting.tails)):
        raise Invalid(f"intervals at these levels need at least {needed:,} draws", "draws")
    if draws > (most := limits.BOOTSTRAP_NUMBERS // (count * (count * order + order + 2 + 3 * setting.leads))):
        raise Invalid(f"a model of this size has room for at most {most:,} draws", "draws")


@dataclass(frozen=True)
class _Batch:
    """These few replications have the same number of residuals. Each of them has `each` lanes."""

    streams: Streams
    columns: np.ndarray  # These are their positions in the block.
    residuals: np.ndarray  # (replication, series, row)
    each: int

    @property
    def lanes(self) -> range:
        return range(len(self.columns) * self.each)

    def by_lane(self, values: np.ndarray, lanes: range) -> np.ndarray:
        """Turn the block's (…, replication) into (…, lane). The lanes are whole replications, or part of one."""
        owners = self.columns[lanes.start // self.each : (lanes.stop - 1) // self.each + 1]
        return values.take(owners, axis=-1).repeat(min(len(lanes), self.each), axis=-1)

    def run(self, model: np.ndarray, start: np.ndarray, name: str, lanes: range, steps: int, done: int) -> np.ndarray:
        """Run a `Recursion` on resampled residuals. `model` is by lane, and `start` is by replication."""
        stream = (self.streams.key(f"bootstrap/{name}"), self.streams.first + self.columns, self.each, lanes.start)
        return kernels.recursions.run_resampled(model, self.by_lane(start, lanes), self.residuals, stream, steps, done)


@dataclass(frozen=True)
class Bootstrap:
    """This rebuilds series from a fitted model and its resampled residuals, and fits them again."""

    streams: Streams
    z: np.ndarray  # This is what was fitted, as (series, time, replication).
    model: Recursion
    first_rows: np.ndarray  # In each replication, this many values come before the first residual.
    regressors: np.ndarray  # In each replication, one equation has this many.
    draws: int

    def _residuals(self, model: Recursion) -> np.ndarray:
        """Return (replication, series, row), centred, and scaled up by what the fit took out of them."""
        residuals = model.residuals(self.z)
        rows = residuals.shape[1]
        scaled = (residuals - residuals.mean(axis=1, keepdims=True)) * np.sqrt(rows / (rows - self.regressors))
        return scaled.transpose(2, 0, 1)

    def _batches(self, name: str, leads: int, refit: Refit) -> Iterator[tuple[_Batch, np.ndarray]]:
        """Yield a few replications at a time, with the coefficients that were refitted in each of their lanes."""
        (count, length, _), each = self.z.shape, padded(self.draws)
        numbers = count * (2 * length + 3 * leads) + (count * (self.model.order + 1)) ** 2
        most = max(BATCH_NUMBERS // numbers // kernels.WIDTH, 1) * kernels.WIDTH
        step, first_rows = max(most // each, 1), self.first_rows[: self.streams.count]
        for first in np.unique(first_rows).astype(int).tolist():
            model, columns = self.model.up_to(first), np.flatnonzero(first_rows == first)
            residuals = self._residuals(model)
            for at in range(0, len(columns), step):
                own = columns[at : at + step]
                batch, parts = _Batch(self.streams, own, np.ascontiguousarray(residuals[own]), each), []
                for lanes in (batch.lanes[lane : lane + most] for lane in batch.lanes[::most]):
                    coefficients = batch.by_lane(model.coefficients, lanes)
                    rebuilt = batch.run(coefficients, self.z[:, :first], name, lanes, length - first, first)
                    parts.append(refit(rebuilt, partial(batch.by_lane, lanes=lanes)))
                yield batch, np.concatenate(parts, axis=-1)

    def _by_draw(self, values: np.ndarray) -> np.ndarray:
        """Turn (…, lane) into (…, replication, draw)."""
        return values.reshape(*values.shape[:-1], -1, padded(self.draws))[..., : self.draws]

    def bias(self, refit: Refit) -> np.ndarray:
        """Return the mean of the coefficients that could be refitted, less those of the model itself."""
        mean = np.full(self.model.coefficients.shape, np.nan)
        for batch, refitted in self._batches("bias", 0, refit):
            drawn = self._by_draw(refitted)
            mean[..., batch.columns] = np.nansum(drawn, axis=-1) / np.count_nonzero(drawn == drawn, axis=-1)
        return mean - self.model.coefficients

    def intervals(self, refit: Refit, sample: Sample, series: list[int], differences: int) -> list[Intervals]:
        """Return each series' limits. Futures run on from the observed last values (Pascual, Romo and Ruiz, 2004)."""
        order, leads, tails = self.model.order, sample.leads, sample.setting.tails
        summation, calm = Summation.of(sample.setting, differences), np.zeros((len(series), leads, sample.width))
        origins = []
        for origin in sample.origins:
            recent = sample.scored.system[series, origin - order - differences : origin]
            latest, done = np.diff(recent, differences, axis=1), origin - sample.start - differences
            origins.append((origin, latest, done, self.model.run(latest, calm, done)[:, order:]))

        limits = np.full((2, len(series), len(origins), leads, len(tails), sample.width), np.nan)
        for batch, refitted in self._batches("series", leads, refit):
            for i, (origin, latest, done, forecast) in enumerate(origins):
                futures = batch.run(refitted, latest, f"future/{origin}", batch.lanes, leads, done)
                errors = summation.apply(self._by_draw(futures[:, order:]) - forecast[:, :, batch.columns, None], 1)
                limits[:, :, i][..., batch.columns] = percentiles(errors, tails).swapaxes(-1, -2)
        return [Intervals(lower, upper) for lower, upper in zip(*limits, strict=True)]
