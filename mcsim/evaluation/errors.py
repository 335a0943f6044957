"""Set forecasts against the future: as it turned out, or as it is distributed."""

from dataclasses import dataclass

import numpy as np

from mcsim import kernels
from mcsim.base.lazy import cached_property
from mcsim.dgps.paths import Paths
from mcsim.dgps.setting import Setting
from mcsim.estimators.linear import target_coefficients
from mcsim.theory.filters import cumulation
from mcsim.theory.processes import toeplitz


@dataclass(frozen=True)
class Errors:
    """These are errors, actual − forecast, as (origin, horizon, replication). A realized error has the variance 0."""

    mean: np.ndarray
    variance: np.ndarray | float = 0.0

    @cached_property
    def squared(self) -> np.ndarray:
        squares = self.mean * self.mean
        squares += self.variance
        return squares

    @property
    def sd(self) -> np.ndarray:
        return np.sqrt(np.maximum(self.variance, 1e-300))


def at_horizons(setting: Setting, by_lead: np.ndarray, axis: int = 1) -> np.ndarray:
    """Keep those leads that are horizons. `axis` is the axis of the leads."""
    if by_lead.shape[axis] == len(setting.horizons):
        return by_lead
    return by_lead.take(np.array(setting.horizons) - 1, axis, mode="clip")  # An axis of length 1 stands for all.


def as_target(setting: Setting, paths: Paths, levels: np.ndarray) -> np.ndarray:
    """Turn levels (origin, lead, replication) into the target at the horizons."""
    if setting.target == "difference":
        latest = paths.system[setting.series, setting.size - 1 :][: len(levels), None]
        levels = np.diff(levels, axis=1, prepend=latest)
    return at_horizons(setting, levels)


def actuals(setting: Setting, paths: Paths) -> np.ndarray:
    """Return the values of the target, as (origin, horizon, replication)."""
    after = paths.system[setting.series, setting.size : setting.length]
    by_origin = np.lib.stride_tricks.sliding_window_view(after, setting.leads, axis=0).swapaxes(1, 2)
    return as_target(setting, paths, by_origin)


def future(setting: Setting, paths: Paths) -> Errors:
    """Return the target's distribution given the state at each origin, as the error of a forecast of 0."""
    assert paths.future, "checked with the spec"
    origins = range(setting.size, setting.size + setting.origins)
    means = paths.future.means(setting.series, origins, setting.leads)
    variances = paths.future.variances(setting.series, origins, setting.leads, setting.target)
    return Errors(as_target(setting, paths, means), at_horizons(setting, variances))


def on_a_typical_stretch(setting: Setting, coefficients: np.ndarray) -> Errors:
    """Return the error of a short linear forecast on a stationary sample that it was not fitted to.

    That needs no draw at all. The forecast coefficients are (lead, 1 + lags, replication).
    """
    moments = setting.moments(0)
    assert moments, "it is stationary"
    lags, steps = max(coefficients.shape[1] - 1, 1), setting.leads + 1
    coefficients = np.ascontiguousarray(at_horizons(setting, target_coefficients(coefficients, setting.target), 0))
    gamma = moments.autocovariances(lags + setting.leads)

    # The target, as weights on the values at leads 0, 1, ….
    target = (np.eye(steps) if setting.target == "level" else cumulation(steps, -1))[list(setting.horizons)]
    with_lags = np.einsum("hl,lj->hj", target, gamma[np.arange(steps)[:, None] + np.arange(lags)])
    own_variance = np.einsum("hl,lm,hm->h", target, toeplitz(gamma, steps), target)

    mean = moments.mean * (target.sum(axis=1)[:, None] - coefficients[:, 1:].sum(axis=1)) - coefficients[:, 0]
    return Errors(
        mean[None], kernels.linear_forecasts.error_variance(coefficients, gamma, with_lags, own_variance)[None]
    )
