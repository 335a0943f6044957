"""Define the values that an estimator is fitted on, and those that it forecasts from."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np

from mcsim import kernels
from mcsim.dgps.paths import Paths
from mcsim.dgps.setting import Output, Setting
from mcsim.estimators.forecast import Forecast
from mcsim.kernels.streams import Streams

T = TypeVar("T")


@dataclass(frozen=True, kw_only=True)
class Sample:
    """The fit on this block uses the times `start` … `stop` − 1, and forecasts after each of the `origins`.

    If `window` is not fixed, those times are only the first origin's, and each further origin has a fit of its own.
    That happens only to an estimator whose `Workload` says that it takes several windows at once.
    """

    setting: Setting
    streams: Streams
    fitted: Paths
    scored: Paths  # Forecasts start from these. They are the fitted paths, unless the evaluation draws others.
    start: int
    stop: int
    origins: range  # An origin is the number of values that are known at it.
    window: str = "fixed"
    last: int | None = None  # With the option `last`, every fit in a holdout uses at most this many values.
    earliest: int = 0  # Such a fit may reach back to this time.
    weight_count: int | None = None  # This many weights of a linear forecast are wanted, if any are.
    made: dict[tuple, Any] = field(default_factory=dict)  # It keeps the results that several conditions ask for.

    @property
    def leads(self) -> int:
        return self.setting.leads

    @property
    def width(self) -> int:
        return self.streams.width

    @property
    def values(self) -> np.ndarray:
        """This is the series to fit, as (time, replication). A forecast must not start from it: see `history`."""
        return self.fitted.system[self.setting.series, self.start : self.stop]

    @property
    def history(self) -> np.ndarray:
        """This is the whole series to forecast from. At an origin, only history[:origin] may be used."""
        return self.scored.system[self.setting.series]

    def shared(self, estimator_key: str, what: object, make: Callable[[], T]) -> T:
        """Call `make` once for all the conditions that ask an estimator for the same thing on this sample."""
        setting = self.setting
        asked = (what, setting.target, setting.leads, setting.tails, setting.wanted, self.weight_count)
        key = (estimator_key, *asked, self.start, self.stop, self.origins, self.window, self.last, self.earliest)
        if key not in self.made:
            self.made[key] = make()
        return self.made[key]

    def by_fit(self, values: np.ndarray) -> np.ndarray:
        """Turn (…, fit × replication), where the fits lie side by side, into (fit, …, replication)."""
        if (fits := values.shape[-1] // self.width) <= 1:
            return values[None]
        return np.moveaxis(values.reshape(*values.shape[:-1], fits, self.width), -2, 0)

    def linear_forecast(self, coefficients: np.ndarray) -> Forecast:
        """Apply forecast coefficients (lead, 1 + lags, fit × replication) to the history at each origin."""
        estimates = {} if self.weight_count is None else {Output.WEIGHTS: self.by_fit(coefficients)}
        levels = kernels.linear_forecasts.apply(coefficients, self.history, self.origins.start, len(self.origins))
        is_one_fit = coefficients.shape[-1] == self.width
        return Forecast(levels, estimates=estimates, coefficients=coefficients if is_one_fit else None)
