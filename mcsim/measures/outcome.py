"""One estimator's forecasts on one block, in the forms that measures score."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from mcsim import kernels
from mcsim.base.lazy import cached_property
from mcsim.conditions import Condition
from mcsim.dgps.base import HUGE, Known, Paths
from mcsim.estimators.base import Estimator, Fit, Window
from mcsim.estimators.linear import target_rules
from mcsim.theory.filters import cumulation
from mcsim.theory.processes import toeplitz

if TYPE_CHECKING:
    from mcsim.engine.block import Block

OVERFLOW, EXCEPTION, NOT_FINITE, DISCARDED = 4, 5, 6, 7  # after the kernels' own codes
REASONS = {
    kernels.SINGULAR: "singular",
    kernels.NOT_CONVERGED: "not converged",
    kernels.NOT_POSITIVE: "spectrum not positive",
    OVERFLOW: "overflow",
    EXCEPTION: "exception",
    NOT_FINITE: "not finite",
}


def status_name(code: int) -> str:
    return "discarded" if code == DISCARDED else REASONS.get(code, "ok")


def over_origins(scores: np.ndarray) -> np.ndarray:
    return scores[0] if len(scores) == 1 else scores.mean(axis=0)


@dataclass
class Errors:
    """Actual − forecast as (origin, horizon, replication): its conditional mean and variance, or its value."""

    mean: np.ndarray
    variance: np.ndarray | float = 0.0

    @cached_property
    def squared(self) -> np.ndarray:
        """The mean squared error of each replication, (horizon, replication)."""
        return over_origins(self.mean * self.mean + self.variance)

    @property
    def sd(self) -> np.ndarray:
        return np.sqrt(np.maximum(self.variance, 1e-300))


class Outcome:
    def __init__(self, block: "Block", condition: Condition) -> None:
        self.block, self.condition, self.count = block, condition, block.streams.count
        self.is_independent = condition.evaluation.sample == "independent"
        self._rows = np.array(condition.horizons) - 1
        self.measure_errors: dict[int, tuple[int, str]] = {}  # a user's measure: column -> (reason, traceback)

    def of(self, estimator: Estimator) -> "Outcome":
        """Another estimator on the same series and target."""
        return self.block.outcome(self.condition, estimator)

    @property
    def baseline(self) -> "Outcome":
        assert self.condition.baseline, "checked with the spec"
        return self.of(self.condition.baseline)

    @property
    def scored(self) -> Paths:
        return self.block.fresh if self.is_independent else self.block.paths

    @cached_property
    def fits(self) -> list[tuple[Fit, Window]]:
        size, evaluation, estimator = self.condition.size, self.condition.evaluation, self.condition.estimator
        if estimator is None:
            return []
        if evaluation.window == "fixed":
            windows = [Window(0, size, evaluation.origins)]
        else:
            rolls = evaluation.window == "rolling"
            windows = [Window(shift * rolls, size + shift) for shift in range(evaluation.origins)]
        return [(self.block.sample(window, self.condition.horizons).fit(estimator), window) for window in windows]

    def at_horizons(self, by_lead: np.ndarray, axis: int = 0) -> np.ndarray:
        if by_lead.shape[axis] == len(self._rows):
            return by_lead
        return by_lead.take(self._rows, axis, mode="clip")  # an axis of length 1 stands for every lead

    def _target(self, levels: np.ndarray) -> np.ndarray:
        """Levels (origin, lead, replication), as the target at the horizons."""
        if self.condition.target == "difference":
            latest = self.scored.values[self.condition.size - 1 :][: len(levels), None]
            levels = np.diff(levels, axis=1, prepend=latest)
        return self.at_horizons(levels, 1)

    @cached_property
    def forecasts(self) -> np.ndarray:
        parts = [fit.forecast(self.scored, window) for fit, window in self.fits]
        return self._target(parts[0] if len(parts) == 1 else np.concatenate(parts))

    @cached_property
    def actuals(self) -> np.ndarray:
        after = self.scored.values[self.condition.size : self.condition.length]
        return self._target(np.lib.stride_tricks.sliding_window_view(after, self.condition.leads, 0).swapaxes(1, 2))

    @property
    def offset(self) -> float:
        """What to add to a forecast or an actual to undo centring."""
        return self.scored.offset if self.condition.target == "level" else 0.0

    @cached_property
    def future(self) -> Errors:
        """The target's own distribution given the state at each origin: the error of a forecast of 0."""
        c = self.condition
        means = self.scored.future_means(c.size, c.evaluation.origins, c.leads)
        variances = self.scored.future_variances(c.size, c.evaluation.origins, c.leads, c.target)
        return Errors(self._target(means), self.at_horizons(variances, 1))

    @cached_property
    def realized(self) -> Errors:
        return Errors(self.actuals - self.forecasts)

    @cached_property
    def given_state(self) -> Errors:
        return Errors(self.future.mean - self.forecasts, self.future.variance)

    @cached_property
    def given_fit(self) -> Errors | None:
        """On an independent stationary sample, a short linear rule's error needs no second draw at all."""
        c, rules = self.condition, self.fits[0][0].rules
        if not (self.is_independent and len(self.fits) == 1 and c.dgp.is_stationary) or rules is None:
            return None
        law = c.dgp.law(0)
        assert law, "it is stationary"
        rules, lags = self._target_rules(rules), max(rules.shape[1] - 1, 1)
        gamma = law.autocovariances(lags + c.leads)
        target = np.eye(c.leads + 1) if c.target == "level" else cumulation(c.leads + 1, -1)
        target = target[1:][self._rows]  # weights on the values at leads 0, 1, …
        covariances = np.einsum("hl,lj->hj", target, gamma[np.arange(c.leads + 1)[:, None] + np.arange(lags)])
        variances = np.einsum("hl,lm,hm->h", target, toeplitz(gamma, c.leads + 1), target)
        mean = law.mean * (target.sum(axis=1)[:, None] - rules[:, 1:].sum(axis=1)) - rules[:, 0]
        return Errors(mean[None], kernels.rules.error_variance(rules, gamma, covariances, variances)[None])

    def errors(self, exact: bool) -> Errors:
        return (self.given_fit or self.given_state) if exact else self.realized

    def _target_rules(self, rules: np.ndarray) -> np.ndarray:
        return np.ascontiguousarray(self.at_horizons(target_rules(rules, self.condition.target)))

    def _measured_rules(self, fit: Fit, window: Window, count: int) -> np.ndarray:
        """The start of a long rule, from its forecasts of zeros and of single ones."""
        values = np.zeros((window.origin, self.block.streams.width))
        at_once = window._replace(origins=1)
        columns = [fit.forecast(Paths(values), at_once)[0]]
        for lag in range(1, count + 1):
            values[-lag] = 1
            columns.append(fit.forecast(Paths(values), at_once)[0] - columns[0])
            values[-lag] = 0
        return np.stack(columns, axis=1)

    def rules(self, count: int) -> list[np.ndarray]:
        """For each fit, the target's intercept and first `count` weights: (horizon, 1 + count, replication)."""
        found = [self._measured_rules(f, window, count) if f.rules is None else f.rules for f, window in self.fits]
        return [self._target_rules(rules)[:, : 1 + count] for rules in found]

    def fitted(self, name: str) -> np.ndarray:
        """One of the fits' arrays, as (fit, horizon, …, replication)."""
        return self.at_horizons(np.array([getattr(fit, name) for fit, _ in self.fits]), 1)

    @cached_property
    def claimed_sd(self) -> np.ndarray:
        """The standard deviation that the estimator's intervals assume, (origin, horizon, replication)."""
        parts = []
        for fit, window in self.fits:
            assert fit.variance, "checked with the spec"
            shape = (window.origins, self.condition.leads, self.block.streams.width)
            parts.append(np.broadcast_to(fit.variance(self.scored, window, self.condition.target), shape))
        return np.sqrt(self.at_horizons(np.concatenate(parts), 1))

    def tracebacks(self) -> dict[int, str]:
        """Of exceptions in a user's process or estimator, by column."""
        drawn = [self.block.paths, self.scored] if self.condition.dgp.runs_python else [self.block.paths]
        sources = [part.errors for fit, _ in self.fits for part in fit.parts()] + [paths.errors for paths in drawn]
        return {column: text for errors in sources if errors for column, text in errors.items()}

    def _codes(self, fit: Fit) -> list[np.ndarray]:
        """A fit's own failures at the horizons. A change is forecast from two leads, and fails with either."""
        if fit.status is None or not fit.status.any():
            return []
        before = [fit.status.take(self._rows - 1, 0, mode="clip")] * (self.condition.target == "difference")
        return [*before, self.at_horizons(fit.status)]

    @cached_property
    def status(self) -> np.ndarray | None:
        """Why each (horizon, replication) is left out; None if none is."""
        c, paths = self.condition, self.block.paths
        if c.estimator:
            size = self.errors(c.dgp.future > Known.NOTHING and c.evaluation.scoring != "realized").squared
        else:
            size = self.at_horizons(paths.values[c.size : c.size + c.leads]) ** 2
        codes = [code for fit, _ in self.fits for part in fit.parts() for code in self._codes(part)]
        last = np.abs(paths.values[c.length - 1])
        in_range = size.max() < HUGE**2 and last.max() < c.dgp.ceiling
        if in_range and not codes and paths.kept is None and not self.tracebacks():
            return None
        theirs = c.dgp.runs_python or (c.estimator and c.estimator.runs_python)
        status = np.where(
            size < HUGE**2, 0, np.where(np.isnan(size), NOT_FINITE if theirs else kernels.SINGULAR, OVERFLOW)
        )
        for code in codes:
            status = np.where(code > 0, code, status)
        exploded = last >= c.dgp.ceiling if c.dgp.runs_python else ~(last < c.dgp.ceiling)  # ours make NaN only so
        status = np.where(exploded, OVERFLOW, status).astype(int)
        status[:, list(self.tracebacks())] = EXCEPTION
        if paths.kept is not None:
            status[:, ~paths.kept] = DISCARDED
        return status

    def masked(self, scores: np.ndarray) -> np.ndarray:
        """Scores (horizon, [term,] replication), with NaN for those left out."""
        if self.status is None:
            return scores
        return np.where(self.status[:, None] if scores.ndim == 3 else self.status, np.nan, scores)

    def columns(self, scores: np.ndarray) -> np.ndarray:
        """Scores as a tally wants them: masked, and one row for each horizon and term."""
        width = self.block.streams.width
        if scores.shape[-1] != width:
            scores = np.repeat(scores, width, axis=-1)
        return np.ascontiguousarray(self.masked(scores), float).reshape(-1, width)
