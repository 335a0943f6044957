"""Define the input and the output of a statistic."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mcsim.base.incidents import NO_INCIDENTS, Incidents
from mcsim.dgps.setting import Setting
from mcsim.kernels.streams import Streams


@dataclass(frozen=True)
class Data:
    """This is a block of replications. The last three fields are for a statistic that names estimators in `of`.

    Their arrays are (origin, horizon, replication), with NaN where a real series has no value for an origin.
    """

    setting: Setting
    streams: Streams
    system: np.ndarray  # This is the sample, as (series, time, replication).
    errors: Sequence[np.ndarray] = ()
    forecasts: Sequence[np.ndarray] = ()
    actuals: np.ndarray | None = None

    @property
    def series(self) -> np.ndarray:
        """This is the sample of the scored series, as (time, replication)."""
        return self.system[self.setting.series]


@dataclass(frozen=True)
class Values:
    """These are a statistic's results. The arrays are (horizon or 1, replication), with NaN for a missing value."""

    value: np.ndarray
    standard_error: np.ndarray | None = None
    truth: np.ndarray | float | None = None
    p_value: np.ndarray | None = None
    lower: np.ndarray | None = None  # Its own confidence limits are (level, horizon or 1, replication).
    upper: np.ndarray | None = None
    under_null: float | None = None  # This is the value under the null hypothesis, if that differs from `truth`.
    rows: np.ndarray | int = 0  # Its critical values depend on this number of observations.
    incidents: Incidents = NO_INCIDENTS

    @property
    def error(self) -> np.ndarray:
        assert self.truth is not None, "checked with the spec"
        return self.value - self.truth

    @property
    def tested(self) -> np.ndarray:
        """Return what a test compares with its critical value.

        This is the t ratio if there is a standard error, and otherwise the value.
        """
        if self.standard_error is None:
            assert self.under_null is None, "a measure of a test needs Output.STANDARD_ERROR"
            return self.value
        if self.under_null is None:
            return (self.value if self.truth is None else self.error) / self.standard_error
        gap = self.value - self.under_null
        return np.where((gap == 0) & (self.standard_error == 0), 0, gap / self.standard_error)
