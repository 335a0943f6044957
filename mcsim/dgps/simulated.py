"""Define what the built-in random processes share: their breaks, the steps that make a path, and their theory."""

import math
from abc import abstractmethod
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache, partial
from itertools import chain, groupby, pairwise
from typing import Any, ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

from mcsim.base import limits
from mcsim.base.errors import Invalid, Keys
from mcsim.base.fields import Many, Number
from mcsim.base.lazy import cached_property
from mcsim.dgps.base import Known, Theory, Traits
from mcsim.dgps.breaks import Break, Date, moves_with_size, regimes_of, time_of
from mcsim.dgps.conditioning import fix_last_values
from mcsim.dgps.extras import Trend
from mcsim.dgps.future import Future
from mcsim.dgps.options import WithOptions
from mcsim.dgps.paths import HUGE, Paths
from mcsim.dgps.shocks import Shocks, draw_shocks
from mcsim.kernels.streams import Streams, padded
from mcsim.theory.processes import ProcessMoments

REMEMBERED_NUMBERS = 5_000_000  # Impulse responses are kept for later blocks, up to this many numbers.


class Simulated(WithOptions):
    """This is a process that turns shocks into values. A new one defines `propagate` and `own_equation`."""

    breaks: Many[Break] = Field(
        default=[], max_length=100, description="These breaks change the parameters. List them in the order of time."
    )
    given: Many[Number] = Field(
        default=[],
        max_length=limits.ORDER,
        description="The sample ends with these values, of which the oldest comes first. The process must have one "
        "series.",
    )

    # Exact scoring is right only if the values are linear in the shocks, so a process has to say that they are.
    is_linear: ClassVar[bool] = False

    # What a process defines.

    @abstractmethod
    def propagate(self, shocks: list[np.ndarray], ends: np.ndarray, streams: Streams | None) -> np.ndarray:
        """Return the values ([series,] time, replication) after the burn-in, from each source's (time, replication).

        Regime r of `regimes` is in force until time ends[r]. Without streams, return the response to the shocks
        alone: it has a zero start, no constants and no burn-in.
        """

    @abstractmethod
    def own_equation(self) -> str:
        """Write the process out, without the options that all processes share."""

    def own_moments(self, difference: int, series: int) -> ProcessMoments | None:
        """Return the moments of the differenced series before any trend or outliers, if they are known."""
        return None

    @property
    def shock_count(self) -> int:
        return 1

    @property
    def starts_stationary(self) -> bool:
        return getattr(self, "start", None) == "stationary"

    @property
    def is_invertible(self) -> bool:
        """It is if its shocks are known to be its innovations, one for each series and in the order of the series."""
        return False

    @property
    def depends_on_its_length(self) -> bool:
        """It does if the last bits of a value depend on how many values come after it."""
        return False

    # What follows from that.

    @cached_property
    def regimes(self) -> list[Self]:
        return regimes_of(self, self.breaks)

    @model_validator(mode="after")
    def _regimes_have_the_same_shocks(self) -> Self:
        if any(regime.shock_count != self.shock_count for regime in self.regimes):
            raise Invalid("cannot change the number of shocks", "breaks")
        return self

    @cached_property
    def has_normal_shocks(self) -> bool:
        return all(regime.innovations.type == "normal" for regime in self.regimes)

    @cached_property
    def traits(self) -> Traits:
        is_normal = self.has_normal_shocks and not self.has_random_outliers
        dates = [change.at for change in self.breaks]
        dates += [date for regime in self.regimes if regime.outliers for date in regime.outliers.at]
        depends_on_size = self.given or self.keep or any(map(moves_with_size, dates))
        return replace(
            super().traits,
            future=(Known.GAUSSIAN if is_normal else Known.MOMENTS) if self.is_linear else Known.NOTHING,
            shares_paths=not (depends_on_size or self.depends_on_its_length),
        )

    @cached_property
    def theory(self) -> Theory:
        return LinearTheory(self) if self.is_linear else Theory(self)

    @cached_property
    def _ceiling(self) -> float:
        """In a path beyond this size, the shocks are lost in rounding, and every forecast would look perfect."""
        return min(1e12 * self.shock_scale() or HUGE, HUGE)

    def shock_scale(self) -> float:
        responses = self.own_responses(limits.SAMPLE_SIZE, 0, 1)
        return math.hypot(*(value for response in responses for value in response[:, 0, 0]))

    @cached_property
    def _memo(self) -> dict[Any, Any]:
        return {}

    def __getstate__(self) -> dict[Any, Any]:
        fields = {name: getattr(self, name) for name in type(self).model_fields}
        return super().__getstate__() | {"__dict__": fields}  # Cached moments hold closures, which do not pickle.

    def check(self, size: int, length: int) -> None:
        times = [time_of(change.at, size) for change in self.breaks]
        for i, time in enumerate(times):
            if time < max([0, *times[:i]]):
                raise Invalid(f"falls before the sample or the break above it when T = {size}", "breaks", i, "at")
        super().check(size, length)
        if self.given and not (self.traits.future == Known.GAUSSIAN and LinearTheory(self).draws_stationary_paths):
            raise Invalid("needs a stationary Gaussian process, with a stationary start", "given")
        if len(self.given) > size:
            raise Invalid(f"fixes more values than a sample of {size} has", "given")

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

    def dates(self) -> dict[Keys, Date]:
        of_breaks: dict[Keys, Date] = {("breaks", i, "at"): change.at for i, change in enumerate(self.breaks)}
        return of_breaks | super().dates()

    def footprint(self, length: int) -> int:
        return (self.burn_in + length) * self.shock_count + length * self.series_count

    def times(self, size: int, length: int) -> np.ndarray:
        """Return the time at which each regime ends, counted from the end of the burn-in."""
        return np.array([*(min(time_of(change.at, size), length) for change in self.breaks), length])

    def draw_source(self, source: int, streams: Streams, ends: np.ndarray, size: int) -> tuple[np.ndarray, Shocks]:
        distributions = [regime.innovations for regime in self.regimes]
        return draw_shocks(distributions, ends, streams, source, self.burn_in + size)

    def simulate(self, streams: Streams, ends: np.ndarray, size: int) -> tuple[np.ndarray, list[Shocks]]:
        """Return what `propagate` makes of fresh shocks, and each source's shocks after the sample."""
        drawn = [self.draw_source(source, streams, ends, size) for source in range(self.shock_count)]
        return self.propagate([whole for whole, _ in drawn], ends, streams), [future for _, future in drawn]

    def own_responses(self, size: int, origin: int, leads: int) -> Iterator[np.ndarray]:
        """Yield, for each source, the effect of its shock at lead j on the value at lead h, as [series, h, j]."""
        ends = np.maximum(self.times(size, origin + leads) - origin, 0)
        impulses, calm = np.eye(leads, padded(leads)), np.zeros((leads, padded(leads)))
        for source in range(self.shock_count):
            shocks = [impulses if other == source else calm for other in range(self.shock_count)]
            yield self.propagate(shocks, ends, None)[..., :leads].reshape(-1, leads, leads).copy()

    def response_key(self, size: int, origin: int, leads: int) -> tuple[int, ...]:
        """Return a key that is equal for origins with equal responses: how long after it each regime ends."""
        return tuple(np.maximum(self.times(size, origin + leads) - origin, 0).tolist())

    def runs_of_origins(self, size: int, origins: range, leads: int) -> Iterator[tuple[range, Iterable[np.ndarray]]]:
        """Yield each run of origins that have equal responses, with those. Most processes have only one run."""
        if (key := ("runs", size, origins, leads)) not in self._memo:
            runs = [(own, list(run)) for own, run in groupby(origins, lambda at: self.response_key(size, at, leads))]
            self._memo[key] = [(own, range(run[0], run[-1] + 1)) for own, run in runs]
        for response_key, run in self._memo[key]:
            yield run, self._responses(response_key, size, run.start, leads)

    def _responses(self, key: tuple[int, ...], size: int, origin: int, leads: int) -> Iterable[np.ndarray]:
        """Return `own_responses`, and then the response to any random outliers."""
        if key in self._memo:
            return self._memo[key]
        responses = self.own_responses(size, origin, leads)
        if self.has_random_outliers:
            responses = chain(responses, [np.eye(leads)[None]])
        numbers = self.shock_count * self.series_count * leads**2
        if (len(self._memo) + 1) * numbers > REMEMBERED_NUMBERS:
            return responses
        return self._memo.setdefault(key, list(responses))

    def draw(self, streams: Streams, size: int, length: int) -> Paths:
        times = self.times(size, length)
        values, sources = self.simulate(streams, self.burn_in + times, size)
        spans = [range(begin, end) for begin, end in pairwise([0, *times])]
        sources += self.add_trend_and_outliers(values, spans, size, streams)
        if self.given and (moments := self.theory.moments(0)):
            fix_last_values(values, size, self.given, moments)
        system = values.reshape(-1, length, streams.width)
        runs = partial(self.runs_of_origins, size)
        future = Future(system, sources, size, runs, self._memo.setdefault("variances", {})) if self.is_linear else None
        kept = self.keep.holds(values[:size]) if self.keep else None
        return Paths(system, future, kept, ceiling=self._ceiling)

    def equation(self) -> str:
        parts = [self.own_equation(), f"shocks {self.innovations}"]
        parts += [f"after {change.at}: {change.model_extra}".replace("'", "") for change in self.breaks]
        if self.given:
            parts.append("the sample ends with " + ", ".join(f"{value:g}" for value in self.given))
        return "; ".join(parts + self.options_in_words())


class LinearTheory(Theory):
    """These are the closed forms of a built-in process that is linear in its shocks."""

    def __init__(self, process: Simulated) -> None:
        super().__init__(process)
        self.process = process
        self._has_dated_outliers = bool(process.outliers and process.outliers.at)
        self.has_typical_origin = not (process.given or process.keep or self._has_dated_outliers)
        is_independent = not (process.innovations.persistence or process.has_random_outliers)
        self.obeys_bartlett = process.traits.future == Known.GAUSSIAN or (process.shock_count == 1 and is_independent)
        self._moments: dict[tuple[int, int], ProcessMoments | None] = {}
        self._responses: dict[int, np.ndarray] = {}

    @cached_property
    def draws_stationary_paths(self) -> bool:
        """The paths are stationary as they are drawn, before `given` or `keep` acts on them."""
        if not self.process.starts_stationary or self._has_dated_outliers:
            return False
        return all(self.moments(0, series) for series in range(self.process.series_count))

    @property
    def is_stationary(self) -> bool:  # type: ignore[override]
        return self.has_typical_origin and self.draws_stationary_paths

    def moments(self, difference: int, series: int = 0) -> ProcessMoments | None:
        if (difference, series) not in self._moments:
            with np.errstate(all="ignore"):
                found = self._with_trend_and_outliers(difference, series)
                is_usable = found and 0 < found.autocovariances(1)[0] < 1e100 and abs(found.mean) < 1e50
            self._moments[difference, series] = found if is_usable else None
        return self._moments[difference, series]

    def _with_trend_and_outliers(self, difference: int, series: int) -> ProcessMoments | None:
        process, trend = self.process, self.process.trend or Trend()
        if process.breaks or (trend.slope and difference == 0) or not (own := process.own_moments(difference, series)):
            return None
        given = process.outliers
        noise = given.probability * given.size * given.size if given else 0
        outliers = ProcessMoments(0, lambda n: noise * np.eye(1, n)[0]).differenced(difference)
        mean = own.mean + {0: trend.intercept, 1: trend.slope}.get(difference, 0)
        autocovariances = cache(lambda n: own.autocovariances(n) + outliers.autocovariances(n))
        return ProcessMoments(mean, autocovariances, own.long_memory, own.reach, None if noise else own.fractional)

    def why_no_moments(self, difference: int) -> str:
        if self.process.breaks:
            return "a process with breaks has no one set of moments"
        return "the process is not stationary" + (" after differencing" if difference else "")

    def without_trend(self) -> Theory:
        return self._without_trend if self.process.trend else self

    @cached_property
    def _without_trend(self) -> Theory:
        return self.process.changed(trend=None).theory

    def has_forgotten_its_start(self, moments: ProcessMoments) -> bool:
        gamma = np.abs(moments.all_autocovariances)
        return self.process.starts_stationary or gamma[self.process.burn_in + 1 :].max(initial=0) <= 1e-3 * gamma[0]

    def impulse_responses(self, steps: int) -> np.ndarray | None:
        process = self.process
        if process.breaks or process.outliers or not process.is_invertible:
            return None
        if steps not in self._responses:
            self._responses[steps] = np.array([response[:, :, 0] for response in process.own_responses(0, 0, steps)])
        return self._responses[steps]
