"""What all built-in random processes share: their options, and the order in which a path is put together."""

import math
from collections.abc import Iterable, Iterator
from functools import cache, partial
from itertools import chain, pairwise
from typing import Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

from mcsim.base import limits
from mcsim.base.errors import Invalid, Keys
from mcsim.base.fields import Many, Number, Whole, shorthand
from mcsim.base.lazy import cached_property
from mcsim.dgps import extras
from mcsim.dgps.base import HUGE, Dgp, Known, written
from mcsim.dgps.breaks import Break, moves_with_size, regimes_of, time_of
from mcsim.dgps.conditioning import Keep, fix_last_values
from mcsim.dgps.extras import Outliers, Trend
from mcsim.dgps.future import Future
from mcsim.dgps.paths import Paths
from mcsim.dgps.shocks import Innovations, Shocks, draw_shocks
from mcsim.kernels.streams import Streams, padded
from mcsim.theory.processes import Law

REMEMBERED_NUMBERS = 5_000_000  # of impulse responses


class Simulated(Dgp):
    burn_in: Whole = Field(default=0, ge=0, le=limits.SAMPLE_SIZE, description="Values to discard before the sample.")
    innovations: Annotated[Innovations, shorthand("type")] = Field(
        default_factory=lambda: Innovations(type="normal"), description="The shocks' distribution; normal if absent."
    )
    trend: Trend | None = Field(default=None, description="A deterministic trend to add.")
    outliers: Outliers | None = Field(default=None, description="Additive outliers.")
    breaks: Many[Break] = Field(default=[], max_length=100, description="Changes of parameters, in time order.")
    given: Many[Number] = Field(
        default=[], max_length=limits.ORDER, description="Fix the sample's last values to these, oldest first."
    )
    keep: Keep | None = Field(default=None, description="Keep only replications whose sample meets a condition.")

    is_linear: ClassVar[bool] = True

    # What a process defines.

    @property
    def shock_count(self) -> int:
        return 1

    @property
    def starts_stationary(self) -> bool:
        return False

    def own_law(self, difference: int, series: int) -> Law | None:
        """`law`, before any trend or outliers."""
        return None

    @property
    def is_invertible(self) -> bool:
        """Whether its shocks are known to be its innovations, one to a series and in their order."""
        return False

    def own_equation(self) -> str:
        raise NotImplementedError

    def propagate(self, shocks: list[np.ndarray], ends: np.ndarray, streams: Streams | None) -> np.ndarray:
        """([series,] time, replication) after the burn-in, with regime r of `regimes` in force until time ends[r].

        Without streams, the response to the shocks alone: a zero start, no constants and no burn-in.
        """
        raise NotImplementedError

    # What follows from it.

    @cached_property
    def regimes(self) -> list[Self]:
        return regimes_of(self, self.breaks)

    @model_validator(mode="after")
    def _regimes_are_valid(self) -> Self:
        if any(regime.shock_count != self.shock_count for regime in self.regimes):
            raise Invalid("cannot change the number of shocks", "breaks")
        for key in ("outliers", "given", "keep") if self.series_names else ():
            if any(getattr(regime, key) for regime in self.regimes):
                raise Invalid("is for a process of one series, and not for a system", key)
        return self

    @cached_property
    def _has_random_outliers(self) -> bool:
        return any(regime.outliers and regime.outliers.probability for regime in self.regimes)

    @cached_property
    def future(self) -> Known:
        if not self.is_linear:
            return Known.NOTHING
        normal = all(regime.innovations.type == "normal" for regime in self.regimes)
        return Known.GAUSSIAN if normal and not self._has_random_outliers else Known.MOMENTS

    @property
    def shares_paths(self) -> bool:
        dates = [change.at for change in self.breaks]
        dates += [date for regime in self.regimes if regime.outliers for date in regime.outliers.at]
        return not (self.given or self.keep or any(map(moves_with_size, dates)))

    @property
    def is_stationary(self) -> bool:
        return self.has_typical_origin and self._would_be_stationary

    @cached_property
    def _would_be_stationary(self) -> bool:
        if not self.starts_stationary or (self.outliers and self.outliers.at):
            return False
        return all(self.law(0, series) for series in range(self.series_count))

    @property
    def has_typical_origin(self) -> bool:
        return not (self.given or self.keep or (self.outliers and self.outliers.at))

    @property
    def obeys_bartlett(self) -> bool:
        one_iid_source = self.shock_count == 1 and not (self.innovations.persistence or self._has_random_outliers)
        return self.future == Known.GAUSSIAN or one_iid_source

    @cached_property
    def ceiling(self) -> float:
        """Further out, rounding swallows the shocks, and every forecast would look perfect."""
        return min(1e13 * self.shock_scale() or HUGE, HUGE)

    def shock_scale(self) -> float:
        responses = self.own_responses(limits.SAMPLE_SIZE, 0, 1)
        return math.hypot(*(value for response in responses for value in response[:, 0, 0]))

    @property
    def rarest_event(self) -> float:
        outliers = [regime.outliers for regime in self.regimes if regime.outliers]
        return min((one.probability for one in outliers if one.probability and one.size), default=1.0)

    @property
    def selects(self) -> bool:
        return self.keep is not None

    @cached_property
    def _memo(self) -> dict[Any, Any]:
        return {}

    def __getstate__(self) -> dict[Any, Any]:
        fields = {name: getattr(self, name) for name in type(self).model_fields}
        return super().__getstate__() | {"__dict__": fields}  # cached laws hold closures, which do not pickle

    def law(self, difference: int, series: int = 0) -> Law | None:
        if (key := ("law", difference, series)) not in self._memo:
            with np.errstate(all="ignore"):
                law = self._law(difference, series)
                usable = law and 0 < law.autocovariances(1)[0] < 1e100 and abs(law.mean) < 1e50
            self._memo[key] = law if usable else None
        return self._memo[key]

    def _law(self, difference: int, series: int) -> Law | None:
        trend = self.trend or Trend()
        if self.breaks or (trend.slope and difference == 0) or not (own := self.own_law(difference, series)):
            return None
        noise = self.outliers.probability * self.outliers.size * self.outliers.size if self.outliers else 0
        outliers = Law(0, lambda n: noise * np.eye(1, n)[0]).differenced(difference)
        mean = own.mean + {0: trend.intercept, 1: trend.slope}.get(difference, 0)
        autocovariances = cache(lambda n: own.autocovariances(n) + outliers.autocovariances(n))
        return Law(mean, autocovariances, own.long_memory, own.reach, None if noise else own.fractional)

    def why_no_law(self, difference: int) -> str:
        if self.breaks:
            return "a process with breaks has no one set of moments"
        if not self.is_linear:
            return super().why_no_law(difference)
        return "the process is not stationary" + (" after differencing" if difference else "")

    def without_trend(self) -> Self:
        return self._without_trend if self.trend else self

    @cached_property
    def _without_trend(self) -> Self:
        return self.changed(trend=None)

    def has_forgotten_its_start(self, law: Law) -> bool:
        gamma = np.abs(law.all_autocovariances)
        return self.starts_stationary or gamma[self.burn_in + 1 :].max(initial=0) <= 1e-3 * gamma[0]

    def check(self, size: int, length: int) -> None:
        times = [time_of(change.at, size) for change in self.breaks]
        for i, time in enumerate(times):
            if time < max([0, *times[:i]]):
                raise Invalid(f"falls before the sample or the break above it when T = {size}", "breaks", i, "at")
        for regime in self.regimes:
            if regime.outliers and any(time_of(date, size) < 1 for date in regime.outliers.at):
                raise Invalid(f"falls before the sample when T = {size}", "outliers", "at")
        if self.given and not (self._would_be_stationary and self.future == Known.GAUSSIAN):
            raise Invalid("needs a stationary Gaussian process, with a stationary start", "given")
        if len(self.given) > size:
            raise Invalid(f"fixes more values than a sample of {size} has", "given")
        if self.keep and "correlation" in self.keep.statistic and self.keep.lag >= size:
            raise Invalid(f"is too long for a sample of {size}", "keep", "lag")

    def surprises(self, size: int) -> dict[Keys, str]:
        found: dict[Keys, str] = {}
        for i, (change, before, after) in enumerate(zip(self.breaks, self.regimes, self.regimes[1:], strict=False)):
            old, new = before.trend or Trend(), after.trend or Trend()
            is_meant = new.kink or {"intercept", "kink"} & set((change.model_extra or {}).get("trend") or {})
            if not is_meant and (jump := (new.slope - old.slope) * time_of(change.at, size)):
                found["breaks", i, "trend"] = (
                    f"the new slope counts from t = 0, so the level also jumps, by {jump:g} when T = {size}; "
                    "write `kink: true` for no jump, or `kink: false` to keep it"
                )
        return found

    def events(self, size: int) -> dict[Keys, int]:
        times: dict[Keys, int] = {}
        for i, change in enumerate(self.breaks):
            times["breaks", i, "at"] = time_of(change.at, size) + 1
        for i, date in enumerate(self.outliers.at if self.outliers else []):
            times["outliers", "at", i] = time_of(date, size)
        return times

    def footprint(self, length: int) -> int:
        return (self.burn_in + length) * self.shock_count + length * self.series_count

    def times(self, size: int, length: int) -> np.ndarray:
        """When each regime ends, counted from the end of the burn-in."""
        return np.array([*(min(time_of(change.at, size), length) for change in self.breaks), length])

    def draw_source(self, source: int, streams: Streams, ends: np.ndarray, size: int) -> tuple[np.ndarray, Shocks]:
        laws = [regime.innovations for regime in self.regimes]
        return draw_shocks(laws, ends, streams, source, self.burn_in + size)

    def simulate(self, streams: Streams, ends: np.ndarray, size: int) -> tuple[np.ndarray, list[Shocks]]:
        drawn = [self.draw_source(source, streams, ends, size) for source in range(self.shock_count)]
        return self.propagate([whole for whole, _ in drawn], ends, streams), [future for _, future in drawn]

    def own_responses(self, size: int, origin: int, leads: int) -> Iterator[np.ndarray]:
        """For each source, the effect of its shock at lead j on the value at lead h, as [series, h, j]."""
        ends = np.maximum(self.times(size, origin + leads) - origin, 0)
        impulses, calm = np.eye(leads, padded(leads)), np.zeros((leads, padded(leads)))
        for source in range(self.shock_count):
            shocks = [impulses if other == source else calm for other in range(self.shock_count)]
            yield self.propagate(shocks, ends, None)[..., :leads].reshape(-1, leads, leads).copy()

    def response_key(self, size: int, origin: int, leads: int) -> tuple[int, ...]:
        """Equal for origins whose responses are: when, after it, each regime ends."""
        return tuple(np.maximum(self.times(size, origin + leads) - origin, 0).tolist())

    def responses(self, size: int, origin: int, leads: int) -> Iterable[np.ndarray]:
        """`own_responses`, and then that of any random outliers. They are remembered while they are small."""
        key = ("responses", *self.response_key(size, origin, leads))
        if key in self._memo:
            return self._memo[key]
        responses = self.own_responses(size, origin, leads)
        if self._has_random_outliers:
            responses = chain(responses, [np.eye(leads)[None]])
        numbers = self.shock_count * self.series_count * leads**2
        if (len(self._memo) + 1) * numbers > REMEMBERED_NUMBERS:
            return responses
        return self._memo.setdefault(key, list(responses))

    def impulse_responses(self, steps: int) -> np.ndarray | None:
        if self.breaks or self.outliers or not self.is_invertible:
            return None
        if (key := ("impulse responses", steps)) not in self._memo:
            self._memo[key] = np.array([response[:, :, 0] for response in self.own_responses(0, 0, steps)])
        return self._memo[key]

    def draw(self, streams: Streams, size: int, length: int) -> Paths:
        times = self.times(size, length)
        values, sources = self.simulate(streams, self.burn_in + times, size)
        spans = [range(begin, end) for begin, end in pairwise([0, *times])]
        trends, outliers = [one.trend for one in self.regimes], [one.outliers for one in self.regimes]
        if any(trends):
            extras.add_trends(values, trends, spans)
        extras.add_dated_outliers(values, outliers, spans, size)
        if self._has_random_outliers:
            sources.append(extras.add_random_outliers(values, outliers, spans, size, streams))
        if self.given and (law := self.law(0)):
            fix_last_values(values, size, self.given, law)
        system = values.reshape(-1, length, streams.width)
        future = Future(system, sources, size, partial(self.responses, size)) if self.is_linear else None
        return Paths(system, future, self.keep.holds(values[:size]) if self.keep else None)

    def equation(self) -> str:
        parts = [self.own_equation(), f"shocks {self.innovations}"]
        if self.trend:
            parts.append("plus the trend " + written([(self.trend.intercept, ""), (self.trend.slope, "t")]))
        if self.outliers:
            parts.append(f"outliers: {self.outliers.model_dump(exclude_defaults=True)}")
        parts += [f"after {change.at}: {change.model_extra}" for change in self.breaks]
        if self.given:
            parts.append("the sample ends with " + ", ".join(f"{value:g}" for value in self.given))
        if self.keep:
            parts.append(f"kept if {self.keep.model_dump(exclude_defaults=True)}")
        if self.burn_in:
            parts.append(f"burn-in {self.burn_in}")
        return "; ".join(parts).replace("'", "")
