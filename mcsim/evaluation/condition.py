"""Define a condition, which is a setting together with the method that works in it."""

from dataclasses import dataclass

from mcsim.base.lazy import cached_property
from mcsim.dgps.method import Workload
from mcsim.dgps.setting import Setting
from mcsim.estimators.base import Estimator
from mcsim.estimators.offers import Offers
from mcsim.statistics.base import Statistic, StatisticOffers


@dataclass(frozen=True, eq=False, kw_only=True)
class Condition(Setting):
    """A condition adds an estimator or a statistic to a setting. Measures see it."""

    seed: int
    scoring: str = "auto"
    quantiles: tuple[float, ...] = ()
    estimator: Estimator | None = None  # A condition has an estimator, or a statistic, or only its process.
    statistic: Statistic | None = None
    baseline: Estimator | None = None

    @property
    def method(self) -> Estimator | Statistic | None:
        return self.estimator or self.statistic

    @cached_property
    def offers(self) -> Offers:
        return self.estimator.offers(self) if self.estimator else Offers()

    @cached_property
    def statistic_offers(self) -> StatisticOffers:
        return self.statistic.offers(self) if self.statistic else StatisticOffers()

    @cached_property
    def workload(self) -> Workload:
        return self.method.workload(self) if self.method else Workload(seconds=0)

    @property
    def reported_horizons(self) -> tuple[int | None, ...]:
        return (None,) if self.statistic and not self.statistic_offers.by_horizon else self.horizons

    @property
    def counts_origins(self) -> bool:
        """It is true if a failure is one origin, as in the backtest of a real series, and not one replication."""
        return not (self.dgp.is_random or self.statistic)

    @property
    def fits(self) -> int:
        return 1 if self.window == "fixed" else self.origins

    @property
    def evaluation_key(self) -> tuple[int, str, bool, str]:
        """Only conditions that agree in this can share a block of paths."""
        return self.origins, self.window, self.is_independent, self.scoring
