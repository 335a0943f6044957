"""What an estimator or a statistic is asked to do."""

from dataclasses import dataclass

from mcsim.base.errors import Invalid, suggest
from mcsim.dgps.base import Dgp
from mcsim.theory.processes import ProcessMoments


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
    has_future: bool = True  # False if nothing in the study looks beyond the sample

    @property
    def leads(self) -> int:
        """Fits forecast every lead up to the longest horizon."""
        return self.horizons[-1]

    @property
    def length(self) -> int:
        """How many values the sample and all its forecasts span."""
        return self.size + self.origins - 1 + self.leads if self.has_future else self.size

    def origins_at(self, horizon: int) -> int:
        """Fewer than `origins` where a real series ends too soon."""
        if self.dgp.is_random:
            return self.origins
        return min(self.origins, len(self.dgp.readings[0].values) - self.size - horizon + 1)

    @property
    def count(self) -> int:
        """Of the process's series."""
        return self.dgp.series_count

    def positions(self, names: list[str], *keys: str) -> list[int]:
        """Of these series, or of all if none is named."""
        known = self.dgp.series_names
        for name in names:
            if name not in known:
                advice = suggest(name, known) if known else "; only a system has named series"
                raise Invalid(f"the process has no series '{name}'{advice}", *keys)
        if len(set(names)) < len(names):
            raise Invalid("names a series twice", *keys)
        return [known.index(name) for name in names] or list(range(self.count))

    def moments(self, difference: int, has_trend: bool = True) -> ProcessMoments | None:
        theory = self.dgp.theory if has_trend else self.dgp.theory.without_trend()
        return theory.moments(difference, self.series)

    def why_no_moments(self, difference: int) -> str:
        return self.dgp.theory.why_no_moments(difference)

    def require_size(self, needed: int, what: str, *keys: str) -> None:
        if self.size < needed:
            raise Invalid(f"{what} needs a sample size of at least {needed}, not {self.size}", *keys)
