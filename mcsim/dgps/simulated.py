"""What all built-in random processes share: burn-in, breaks, innovations, trend, outliers, conditioning."""

import math
from dataclasses import dataclass
from functools import cache
from typing import Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

from mcsim import kernels
from mcsim.base import limits
from mcsim.base.errors import Invalid, Keys
from mcsim.base.fields import Many, Number, Whole, shorthand
from mcsim.base.lazy import cached_property
from mcsim.base.problems import validate_inner
from mcsim.dgps.base import HUGE, Dgp, Known, Paths, written
from mcsim.dgps.conditioning import Keep, kriging_weights
from mcsim.dgps.extras import Break, Innovations, Outliers, Trend, moves_with_size, time_of
from mcsim.kernels.streams import Streams, padded
from mcsim.theory.processes import Law

REMEMBERED_NUMBERS = 1_000_000  # of impulse responses that differ by origin
_WHOLE_PATH = ("type", "attributes", "burn_in", "start", "initial", "breaks", "given", "keep")


@dataclass
class Shocks:
    """One independent source of randomness, from the first origin on, with its variance by time."""

    values: np.ndarray
    variances: np.ndarray  # (time, replication or 1), given the values before
    persistence: np.ndarray | None = None  # of a GARCH variance, by time

    def variances_after(self, start: int, leads: int) -> np.ndarray:
        if self.persistence is None:
            return self.variances[start : start + leads]
        decay = np.cumprod(np.r_[1.0, self.persistence[start + 1 : start + leads]])
        return 1 + decay[:, None] * (self.variances[start] - 1)


def stacked(rows: list[np.ndarray]) -> np.ndarray:
    """One row of coefficients per regime, padded with zeros to one length, of at least 1."""
    table = np.zeros((len(rows), max(1, *map(len, rows))))
    for target, row in zip(table, rows, strict=True):
        target[: len(row)] = row
    return table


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
    is_time_invariant: ClassVar[bool] = True  # a shock's effect does not depend on when it comes, but for breaks

    # What a process defines.

    @property
    def shock_count(self) -> int:
        return 1

    @property
    def starts_stationary(self) -> bool:
        return False

    def own_law(self, difference: int) -> Law | None:
        """`law`, before any trend or outliers."""
        return None

    def own_equation(self) -> str:
        raise NotImplementedError

    def propagate(self, shocks: list[np.ndarray], ends: np.ndarray, streams: Streams | None) -> np.ndarray:
        """The values after the burn-in, with regime r of `self.regimes` in force until time ends[r].

        Without streams, the response to the shocks alone: a zero start and no constants.
        """
        raise NotImplementedError

    # What follows from it.

    @cached_property
    def regimes(self) -> list[Self]:
        regimes = [self]
        settings = self.model_dump(exclude=set(_WHOLE_PATH) - {"type"}, exclude_unset=True)
        if "start" in type(self).model_fields:
            settings["start"] = "zero"  # a later regime starts where the last one ended
        for i, change in enumerate(self.breaks):
            changes = change.model_extra or {}
            for key in changes.keys() & set(_WHOLE_PATH):
                raise Invalid("belongs to the whole path, and cannot change at a break", "breaks", i, key)
            if not changes:
                raise Invalid("names no parameter to change", "breaks", i)
            for key, value in changes.items():
                old = settings.get(key)
                same_kind = isinstance(old, dict) and isinstance(value, dict) and "type" not in value
                settings[key] = old | value if same_kind else value  # type: ignore[operator]
            regimes.append(validate_inner(type(self), settings, "breaks", i))
        return regimes

    @model_validator(mode="after")
    def _regimes_are_valid(self) -> Self:
        if any(regime.shock_count != self.shock_count for regime in self.regimes):
            raise Invalid("cannot change the number of shocks", "breaks")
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
        return self.starts_stationary and not (self.outliers and self.outliers.at) and self.law(0) is not None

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
        return math.hypot(
            *(response[0, 0] for response in self._responses(limits.SAMPLE_SIZE, 0, 1)[: self.shock_count])
        )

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

    def law(self, difference: int) -> Law | None:
        if ("law", difference) not in self._memo:
            with np.errstate(all="ignore"):
                law = self._law(difference)
                usable = law and 0 < law.autocovariances(1)[0] < 1e100 and abs(law.mean) < 1e50
            self._memo["law", difference] = law if usable else None
        return self._memo["law", difference]

    def _law(self, difference: int) -> Law | None:
        trend = self.trend or Trend()
        if self.breaks or (trend.slope and difference == 0) or not (own := self.own_law(difference)):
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
        return (self.burn_in + length) * self.shock_count + length

    def _ends(self, size: int, length: int) -> np.ndarray:
        times = [min(time_of(change.at, size), length) for change in self.breaks]
        return self.burn_in + np.array([*times, length])

    def _shocks(self, streams: Streams, name: str, ends: np.ndarray, size: int) -> tuple[np.ndarray, Shocks]:
        """One source's shocks: all of them, and those after the sample."""
        future = slice(self.burn_in + size, None)
        values, variances, persistence = streams.normal(name, int(ends[-1])), np.ones((ends[-1], 1)), None
        laws, spans = [regime.innovations for regime in self.regimes], np.diff([0, *ends])
        for law, end, span in zip(laws, ends, spans, strict=True):
            law.reshape(values, streams, name, slice(end - span, end))
        if any(law.persistence for law in laws):
            alpha = np.repeat([law.alpha or 0.0 for law in laws], spans)
            beta = np.repeat([law.beta or 0.0 for law in laws], spans)
            values, variances = kernels.simulate.garch(values, alpha, beta)
            persistence = (alpha + beta)[future]
        return values, Shocks(values[future], variances[future], persistence)

    def simulate(self, streams: Streams, ends: np.ndarray, size: int) -> tuple[np.ndarray, list[Shocks]]:
        drawn = [self._shocks(streams, f"shocks/{k}", ends, size) for k in range(self.shock_count)]
        return self.propagate([whole for whole, _ in drawn], ends, streams), [source for _, source in drawn]

    def _add_extras(self, values: np.ndarray, streams: Streams, size: int, ends: np.ndarray) -> list[Shocks]:
        """Add trend and outliers in place. Random outliers are one more source of shocks."""
        chance, height = np.zeros((2, len(values), 1))
        slope = offset = 0.0
        for regime, begin, end in zip(self.regimes, [0, *(ends - self.burn_in)], ends - self.burn_in, strict=False):
            trend = regime.trend or Trend()
            if trend.kink:
                offset += (slope - trend.slope) * begin
            elif trend.slope != slope:
                offset = 0.0
            slope = trend.slope
            if regime.trend:
                values[begin:end] += offset + trend.intercept + slope * np.c_[begin + 1 : end + 1]
            if regime.outliers:
                chance[begin:end], height[begin:end] = regime.outliers.probability, regime.outliers.size
                for time in {time_of(date, size) for date in regime.outliers.at}:
                    if begin < time <= end:
                        values[time - 1] += regime.outliers.size
        if not self._has_random_outliers:
            return []
        draws = streams.uniform("outliers", len(values))
        outliers = np.where(draws < chance, np.where(draws < chance / 2, height, -height), 0.0)
        values += outliers
        return [Shocks(outliers[size:], (chance * height**2)[size:])]

    def _responses(self, size: int, origin: int, leads: int) -> list[np.ndarray]:
        """For each source, the effect of its shock at lead j on the value at lead h, as [h, j]."""
        if self.is_time_invariant and not self.breaks:
            size = origin = 0
        if (key := ("responses", size, origin, leads)) in self._memo:
            return self._memo[key]
        ends, responses = self._ends(size, origin + leads), []
        for source in range(self.shock_count):
            impulses = np.zeros((self.shock_count, ends[-1], padded(leads)))
            impulses[source, -leads:, :leads] = np.eye(leads)
            responses.append(self.propagate(list(impulses), ends, None)[origin:, :leads].copy())
        responses += [np.eye(leads)] * self._has_random_outliers
        if origin == 0 or len(self._memo) * leads**2 < REMEMBERED_NUMBERS:
            self._memo[key] = responses
        return responses

    def draw(self, streams: Streams, size: int, length: int) -> Paths:
        ends = self._ends(size, length)
        values, sources = self.simulate(streams, ends, size)
        if any(regime.trend or regime.outliers for regime in self.regimes):
            sources += self._add_extras(values, streams, size, ends)
        if self.given and (law := self.law(0)):
            last, wanted = slice(size - len(self.given), size), np.c_[self.given]
            weights = kriging_weights(law.autocovariances(length), size, len(self.given))
            values += np.einsum("tk,kr->tr", weights, wanted - values[last])
            values[last] = wanted
        paths = Paths(values, kept=self.keep.holds(values[:size]) if self.keep else None)

        # A linear process's conditional mean is its path less the effect of the shocks after the origin.
        def expected(origin: int, leads: int) -> np.ndarray:
            mean = values[origin : origin + leads].copy()
            for source, response in zip(sources, self._responses(size, origin, leads), strict=True):
                kernels.simulate.remove_future(mean, source.values[origin - size :][:leads], response)
            return mean

        def variance(origin: int, leads: int, target: str) -> np.ndarray:
            total = np.zeros((leads, 1))
            for source, response in zip(sources, self._responses(size, origin, leads), strict=True):
                effect = response if target == "level" else np.diff(response, axis=0, prepend=0)
                total = total + np.einsum("hj,jr->hr", effect**2, source.variances_after(origin - size, leads))
            return total

        if self.is_linear:
            paths.expected, paths.variance = expected, variance
        return paths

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
