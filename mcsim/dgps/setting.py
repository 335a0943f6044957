"""What an estimator or a statistic is asked to do."""

from dataclasses import dataclass

from mcsim.base.errors import Invalid
from mcsim.dgps.base import Dgp
from mcsim.theory.processes import Law


@dataclass(frozen=True, eq=False, kw_only=True)
class Setting:
    dgp: Dgp
    size: int
    horizons: tuple[int, ...]
    series: int = 0  # which of the process's series
    target: str = "level"
    origins: int = 1
    from_other_values: bool = False  # whether some forecasts start from other values than were fitted
    tails: tuple[float, ...] = ()  # for each interval that is wanted, the chance beyond either of its limits

    @property
    def leads(self) -> int:
        """Fits forecast every lead up to the longest horizon."""
        return self.horizons[-1]

    @property
    def length(self) -> int:
        """How many values the sample and all its forecasts span."""
        return self.size + self.origins - 1 + self.leads

    def law(self, difference: int) -> Law | None:
        return self.dgp.law(difference, self.series)

    def require_size(self, needed: int, what: str, *keys: str) -> None:
        if self.size < needed:
            raise Invalid(f"{what} needs a sample size of at least {needed}, not {self.size}", *keys)
