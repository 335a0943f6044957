"""Define the measures of how far forecasts fall from the actual values. An error is actual − forecast."""

import numpy as np
from pydantic import Field

from mcsim.base import limits
from mcsim.base.fields import Whole
from mcsim.dgps.base import Known
from mcsim.evaluation.condition import Condition
from mcsim.evaluation.failures import BEYOND_THE_DATA
from mcsim.evaluation.outcome import Outcome
from mcsim.measures.averages import Average, Loss, Moments, OfErrors
from mcsim.measures.base import NO_LABEL, Label, Row


def normal_cdf(z: np.ndarray) -> np.ndarray:
    from scipy.special import ndtr

    return ndtr(z)


def normal_pdf(z: np.ndarray) -> np.ndarray:
    return np.exp(-z * z / 2) / np.sqrt(2 * np.pi)


def mean_absolute_value(mean: np.ndarray, sd: np.ndarray) -> np.ndarray:
    """Return E|e| for a normal e."""
    z = mean / sd
    return mean * (2 * normal_cdf(z) - 1) + 2 * sd * normal_pdf(z)


class Msfe(OfErrors, Loss):
    """The mean squared forecast error."""

    def losses(self, outcome: Outcome) -> np.ndarray:
        return self.errors(outcome).squared


class Rmse(Msfe):
    """The root mean squared forecast error: the square root of `msfe`."""

    def estimate(self, moments: Moments, condition: Condition) -> tuple[np.ndarray, np.ndarray]:
        return moments.root()


class Bias(OfErrors, Loss):
    """The mean error, actual − forecast."""

    def losses(self, outcome: Outcome) -> np.ndarray:
        return self.errors(outcome).mean


class ErrorVariance(OfErrors, Average):
    """The variance of the error: MSFE − bias²."""

    def scores(self, outcome: Outcome) -> tuple[np.ndarray, np.ndarray]:
        errors = self.errors(outcome)
        mean = outcome.average(errors.mean)
        within = outcome.average(errors.variance + (errors.mean - mean) ** 2)
        return np.stack([outcome.average(errors.squared), within], axis=1), np.stack([mean, mean], axis=1)

    def rows(self, tally: np.ndarray, condition: Condition) -> list[Row]:
        # Variance within replications plus variance between them, as MSFE − bias² cancels if the bias is huge.
        squares, parts = Moments.of(tally[::2]), Moments.of(tally[1::2])
        value = parts.a + np.nan_to_num(parts.bb) * (1 - 1 / parts.n)
        if_normal = np.sqrt((parts.aa + 2 * parts.bb**2) / parts.n)
        mcse = np.where(parts.b**2 < 1e6 * parts.bb, squares.mcse(1, -2 * squares.b), if_normal)
        return self.laid_out(condition, value, mcse, squares.n)


class OriginVariance(OfErrors, Average):
    """The variance of a replication's realized errors about their own mean over the origins."""

    exact_needs = None

    def obstacle(self, condition: Condition) -> str | None:
        return None if condition.origins > 1 else "it needs more than one origin"

    def scores(self, outcome: Outcome) -> np.ndarray:
        errors = outcome.realized.mean
        return outcome.average((errors - outcome.average(errors)) ** 2)


class Mae(OfErrors, Loss):
    """The mean absolute error."""

    exact_needs = Known.GAUSSIAN

    def losses(self, outcome: Outcome) -> np.ndarray:
        errors = self.errors(outcome)
        return mean_absolute_value(errors.mean, errors.sd) if self.is_exact(outcome.condition) else np.abs(errors.mean)


class Mase(Mae):
    """The mean of |error| over the mean of |xₜ − xₜ₋period| in its origin's window (Hyndman and Koehler, 2006).

    x is the target. A window in which that mean is 0 counts as a failure.
    """

    period: Whole = Field(
        default=1,
        ge=1,
        le=limits.PROCESS_LAGS,
        description="This is the period of the naive forecast that gives the scale.",
    )

    def check(self, condition: Condition) -> None:
        super().check(condition)
        condition.require_size(self.period + 1 + (condition.target == "difference"), "this scale", "period")

    def _scales(self, outcome: Outcome) -> np.ndarray:
        """Return the scale of each window, as (fit, 1, replication)."""
        condition = outcome.condition
        values = outcome.draws.fitted.system[condition.series, : condition.size + condition.fits - 1]
        target = np.diff(values, int(condition.target == "difference"), axis=0)
        changes = np.abs(target[self.period :] - target[: -self.period])
        first = len(changes) - condition.fits + 1
        # Each window is averaged alone, so that a huge value leaves no rounding error in later ones.
        if condition.window == "rolling":
            return np.array([changes[shift : shift + first].mean(axis=0) for shift in range(condition.fits)])[:, None]
        return (np.cumsum(changes, axis=0) / np.c_[1 : len(changes) + 1])[first - 1 :, None]

    def unscorable(self, outcome: Outcome) -> np.ndarray:
        return np.broadcast_to(self._scales(outcome) == 0, outcome.forecasts.shape)

    def losses(self, outcome: Outcome) -> np.ndarray:
        return super().losses(outcome) / self._scales(outcome)


class Mape(OfErrors, Loss):
    """The mean of 100 |error / actual|. An actual of 0 counts as a failure."""

    exact_needs = None

    def losses(self, outcome: Outcome) -> np.ndarray:
        return 100 * np.abs(outcome.realized.mean / (outcome.actuals + outcome.offset))


class Smape(OfErrors, Loss):
    """The mean of 200 |error| / (|actual| + |forecast|), which is 0 where both are 0."""

    exact_needs = None
    bounded = True

    def losses(self, outcome: Outcome) -> np.ndarray:
        sizes = np.abs(outcome.actuals + outcome.offset) + np.abs(outcome.forecasts + outcome.offset)
        return 200 * np.abs(outcome.realized.mean) / np.where(sizes == 0, 1, sizes)


class Forecast(Average):
    """The mean forecast. With several origins, `at` is the origin's time."""

    def terms(self, condition: Condition) -> list[Label]:
        origins = condition.origins
        return [(None, float(condition.size + shift)) for shift in range(origins)] if origins > 1 else NO_LABEL

    def scores(self, outcome: Outcome) -> np.ndarray:
        forecasts = outcome.forecasts
        if outcome.status is not None:
            forecasts = np.where(np.isin(outcome.status, [0, BEYOND_THE_DATA]), forecasts, np.nan)
        return forecasts.swapaxes(0, 1) + outcome.offset
