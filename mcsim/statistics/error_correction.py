"""Fit the regression Δzₜ = c + Π zₜ₋₁ + Σ Γⱼ Δzₜ₋ⱼ + uₜ, in which Π has reduced rank."""

from dataclasses import dataclass

import numpy as np

from mcsim import kernels
from mcsim.statistics.autoregression import ArFit
from mcsim.statistics.least_squares import CONSTANT, Factor, factor, lags_of, triangle_of

# A squared correlation that is nearer to 1 than this, as on an explosive system, is spoilt by rounding.
LEAST_UNEXPLAINED = 1e-13


def _orthonormal(vectors: np.ndarray) -> np.ndarray:
    """Return orthonormal columns with the same span. Both arrays are (row, column, replication)."""
    return np.einsum("ijr,jkr->ikr", vectors, triangle_of(vectors).inverse(vectors.shape[1]))


@dataclass(frozen=True)
class ErrorCorrection:
    """This holds the regression of an error-correction model for z, which is (series, time, replication).

    The columns of `fitted` are the short-run terms, then the levels with any restricted constant, and then the changes.
    """

    z: np.ndarray
    lags: int
    deterministic: str
    fitted: Factor
    levels: slice

    @classmethod
    def of(cls, z: np.ndarray, lags: int, deterministic: str) -> "ErrorCorrection":
        series = range(len(z))
        short_run, levels = lags_of(series, range(1, lags + 1), 1), lags_of(series, range(1, 2))
        if deterministic == "constant":
            short_run = (CONSTANT, *short_run)
        elif deterministic == "restricted_constant":
            levels = (*levels, CONSTANT)
        fitted = factor(z, (*short_run, *levels, *lags_of(series, range(1), 1)))
        return cls(z, lags, deterministic, fitted, slice(len(short_run), len(short_run) + len(levels)))

    def canonical(self) -> tuple[np.ndarray, np.ndarray]:
        """Return Johansen's squared canonical correlations, with the largest first, and their directions.

        The correlations are (series, replication). The directions are (row of `levels`, series, replication).
        """
        count, upper = len(self.z), self.fitted.upper
        changes = _orthonormal(upper[self.levels.start :, -count:])
        explained = changes[: self.levels.stop - self.levels.start]
        values, vectors = kernels.eigen.symmetric(np.einsum("ikr,jkr->ijr", explained, explained, order="C"))
        order = np.argsort(-values, axis=0, kind="stable")[:count]
        is_singular = ~(np.diagonal(upper) > 0).all(axis=1)
        values = np.where(is_singular, np.nan, np.take_along_axis(values, order, 0))
        is_lost = 1 - values < LEAST_UNEXPLAINED
        directions = np.where(is_singular | is_lost[0], np.nan, np.take_along_axis(vectors, order[None], 1))
        return np.where(is_lost, np.nan, values), directions

    def static_directions(self, rank: int) -> np.ndarray:
        """Return Engle and Granger's directions, from the regressions of the first `rank` series on the others."""
        count, _, width = self.z.shape
        constant = () if self.deterministic == "none" else (CONSTANT,)
        fitted = factor(self.z, (*constant, *lags_of([*range(rank, count), *range(rank)], range(1))))
        slopes = fitted.coefficients(len(constant) + count - rank, -rank)
        parts = [np.broadcast_to(np.eye(rank)[:, :, None], (rank, rank, width)), -slopes[len(constant) :]]
        if self.deterministic == "restricted_constant":
            parts.append(-slopes[:1])
        beta = np.concatenate(parts)
        return _orthonormal(np.einsum("ijr,jkr->ikr", self.fitted.upper[self.levels, self.levels], beta))

    def in_levels(self, directions: np.ndarray) -> ArFit:
        """Return the autoregression in levels whose Π lies in `directions` (row of `levels`, rank, replication)."""
        count, _, width = self.z.shape
        upper, levels = self.fitted.upper, self.levels
        kept = upper[: levels.stop, -count:].copy()
        kept[levels] = np.einsum("idr,dkr->ikr", directions, np.einsum("idr,ikr->dkr", directions, kept[levels]))
        slopes = self.fitted.solve(kept)

        coefficients = np.zeros((2 + count * (self.lags + 1), count, width))
        if self.deterministic != "none":
            coefficients[0] = slopes[0 if self.deterministic == "constant" else -1]
        short_run = slopes[levels.start - count * self.lags : levels.start]
        coefficients[2 : 2 + count] = slopes[levels][:count] + np.eye(count)[:, :, None]
        coefficients[2 : 2 + count * self.lags] += short_run
        coefficients[2 + count :] -= short_run

        root = np.concatenate([upper[levels, -count:] - kept[levels], upper[levels.stop :, -count:]])
        regressors = levels.start + directions.shape[1]
        return ArFit.of_regression(coefficients, root, self.lags + 1, self.fitted.rows, regressors)


def values_needed(count: int, lags: int, deterministic: str) -> int:
    """Return the sample size at which the residuals of `count` equations can have a covariance of full rank."""
    return 1 + lags + count * (lags + 2) + (deterministic != "none")
