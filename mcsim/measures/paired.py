"""Compare an estimator with its baseline, on the replications in which both succeeded."""

from typing import ClassVar

import numpy as np
from pydantic import Field

from mcsim.base.fields import Probability, Replications
from mcsim.evaluation.condition import Condition
from mcsim.evaluation.outcome import Outcome
from mcsim.measures.averages import Average, Moments, OfErrors
from mcsim.measures.base import Columns, Label, Needs, Row
from mcsim.statistics.rounding import rounding_error

# These reasons are obvious, so they give no warning.
NO_BASELINE = "it needs a `baseline`"
OWN_BASELINE = "the estimator is its own baseline"


class Paired(OfErrors, Average):
    """This measure compares an estimator with its baseline."""

    against_itself: ClassVar[bool] = False

    @property
    def needs(self) -> Needs:
        return Needs(baseline=True)

    def obstacle(self, condition: Condition) -> str | None:
        if not (condition.estimator and condition.baseline):
            return NO_BASELINE
        if condition.estimator.key == condition.baseline.key and not self.against_itself:
            return OWN_BASELINE
        return None


class MsfeRatio(Paired):
    """The MSFE divided by the baseline's MSFE. Its MCSE takes into account that both forecast the same series."""

    against_itself = True

    def scores(self, outcome: Outcome) -> tuple[np.ndarray, np.ndarray]:
        baseline = outcome.baseline
        ours, theirs = self.errors(outcome).squared, self.errors(baseline).squared
        return outcome.average(ours, baseline), outcome.average(theirs, baseline)

    def estimate(self, moments: Moments, condition: Condition) -> tuple[np.ndarray, np.ndarray]:
        if condition.estimator and condition.baseline and condition.estimator.key == condition.baseline.key:
            return moments.a / moments.a, 0 * moments.mcse()
        ratio = moments.a / moments.b
        return ratio, moments.mcse(1, -ratio) / moments.b


class VarianceRatio(Paired):
    """The variance of the realized error divided by the baseline's, with Pitman's (1939) confidence limits.

    It uses the first origin. The terms are `ratio`, `lower` and `upper`, and the limits assume normal errors.
    """

    level: Probability = Field(default=0.95, description="The confidence level of the limits.")
    study_size: Replications | None = Field(
        default=None,
        ge=3,
        description="Report the limits that a study with this many replications would find, if it had our ratio.",
    )

    exact_needs = None

    def terms(self, condition: Condition) -> list[Label]:
        return [("ratio", None), ("lower", None), ("upper", None)]

    def scores(self, outcome: Outcome) -> tuple[np.ndarray, np.ndarray]:
        """Return every pair from (a, b, a², b², ab), for the two errors a and b. Their covariances give the MCSEs."""
        a, b = outcome.realized.mean[0], outcome.baseline.realized.mean[0]
        powers = outcome.masked(np.stack([a, b, a * a, b * b, a * b], axis=1)[None], outcome.baseline)[0]
        return powers[:, _FIRSTS], powers[:, _SECONDS]

    def rows(self, tally: np.ndarray, condition: Condition) -> list[Row]:
        from scipy.special import stdtrit

        m = Moments.of(tally[:: len(_FIRSTS)])
        ratio, shared = m.aa / m.bb, np.minimum(m.ab**2 / m.aa / m.bb, 1)
        freedom = (self.study_size or m.n) - 2
        reach = 2 * stdtrit(freedom, (1 + self.level) / 2) ** 2 / freedom
        k = 1 + (1 - shared) * reach
        root = np.sqrt(k * k - 1)
        values = ratio[:, None] * np.column_stack([k**0, k - root, k + root])

        # These are the derivatives of each value's logarithm with respect to the two variances and the covariance.
        of_ratio = np.array([1 / m.aa, -1 / m.bb, 0 * m.ab])
        of_k = reach * np.array([shared / m.aa, shared / m.bb, -2 * m.ab / m.aa / m.bb])
        widening = np.where(root > 0, of_k / root, 0)
        relative = [_mcse_by_moments(tally, by) for by in (of_ratio, of_ratio - widening, of_ratio + widening)]
        return self.laid_out(condition, values.ravel(), (values * np.transpose(relative)).ravel(), np.repeat(m.n, 3))


_FIRSTS, _SECONDS = np.triu_indices(5, 1)


def _mcse_by_moments(tally: np.ndarray, derivatives: np.ndarray) -> np.ndarray:
    """Apply the delta method to a function of (var a, var b, cov), from the tally of `VarianceRatio`."""
    pairs, errors = Moments.of(tally), Moments.of(tally[:: len(_FIRSTS)])
    covariance = np.empty((len(errors.n), 5, 5))
    for rows, columns, part in (
        (_FIRSTS, _FIRSTS, pairs.aa),
        (_SECONDS, _SECONDS, pairs.bb),
        (_FIRSTS, _SECONDS, pairs.ab),
        (_SECONDS, _FIRSTS, pairs.ab),
    ):
        covariance[:, rows, columns] = part.reshape(len(errors.n), -1)
    by_aa, by_bb, by_ab = derivatives
    by_a, by_b = -2 * errors.a * by_aa - errors.b * by_ab, -2 * errors.b * by_bb - errors.a * by_ab
    gradient = np.array([by_a, by_b, by_aa, by_bb, by_ab])
    variance = np.einsum("ih,hij,jh->h", gradient, covariance, gradient)
    lost_to_rounding = (errors.a**2 > 1e10 * errors.aa) | (errors.b**2 > 1e10 * errors.bb)
    return np.where(lost_to_rounding, np.nan, np.sqrt(np.maximum(variance, 0) / errors.n))


def _closer(outcome: Outcome) -> np.ndarray:
    """Return 1 where the estimator's realized error is the smaller, −1 where the baseline's is, and 0 in a tie."""
    ours, theirs = np.abs(outcome.realized.mean), np.abs(outcome.baseline.realized.mean)
    sample = outcome.scored.system[outcome.condition.series, : outcome.condition.size]
    return np.where(np.abs(ours - theirs) <= rounding_error(theirs, sample), 0, np.sign(theirs - ours))


class WinShare(Paired):
    """The share of forecasts whose realized absolute error is smaller than the baseline's. A tie counts as half."""

    exact_needs = None
    bounded = True

    def scores(self, outcome: Outcome) -> np.ndarray:
        return outcome.average((1 + _closer(outcome)) / 2, outcome.baseline)


class SignTest(Paired):
    """The two-sided sign test against the baseline at the first origin: `wins`, `losses` and `p_value`.

    Ties are left out. A p-value has no MCSE.
    """

    exact_needs = None
    bounded = True

    def terms(self, condition: Condition) -> list[Label]:
        return [("wins", None), ("losses", None), ("p_value", None)]

    def scores(self, outcome: Outcome) -> tuple[np.ndarray, np.ndarray]:
        closer = _closer(outcome)[:1]
        return outcome.masked(1.0 * (closer > 0), outcome.baseline)[0], 1.0 * (closer[0] < 0)

    def columns(self, outcome: Outcome) -> Columns:
        """Return the scores, and a copy with 0 for each replication that is left out.

        The copy gives the MCSEs of the counts, which also vary with the number of replications that are left out.
        """
        wins, losses = super().columns(outcome)
        return [np.vstack([one, np.where(np.isnan(wins), 0, one)]) for one in (wins, losses)]

    def rows(self, tally: np.ndarray, condition: Condition) -> list[Row]:
        from scipy.special import betainc

        m, of_all = map(Moments.of, np.split(tally, 2))
        wins, losses = np.round(m.n * m.a), np.round(m.n * m.b)
        tail = betainc(np.maximum(wins, losses), np.minimum(wins, losses) + 1, 0.5)
        values = np.column_stack([wins, losses, np.where(wins == losses, 1, np.minimum(2 * tail, 1))])
        mcses = np.column_stack([of_all.n * of_all.mcse(), of_all.n * of_all.mcse(0, 1), m.n * np.nan])
        return self.laid_out(condition, values.ravel(), mcses.ravel(), np.repeat(m.n, 3))
