"""A user's function as an estimator."""

from collections.abc import Mapping
from functools import partial
from typing import Any, Self

import numpy as np

from mcsim.base import limits
from mcsim.base.errors import Invalid, suggest
from mcsim.base.incidents import NO_INCIDENTS, Incidents
from mcsim.dgps.setting import Setting
from mcsim.estimators.base import Estimator, Sample
from mcsim.estimators.forecast import ORDERS, PARAMETERS, Forecast, Intervals, joined
from mcsim.kernels.streams import Streams
from mcsim.plugins.base import GUESSED_SECONDS, Offers, Plugin
from mcsim.plugins.calls import shaped

KEYS = ("forecast", "sd", "lower", "upper", "order", "parameters")


def _by_term(key: str, value: Any, leads: int, lanes: tuple[int, ...]) -> dict[str, np.ndarray]:
    """An order or the parameters, each term as (lead, …). A list of parameters is numbered from 1."""
    if not isinstance(value, Mapping):
        is_list = key == "parameters" and np.ndim(value) > len(lanes)
        value = dict(enumerate(value, 1)) if is_list else {"" if key == "order" else 1: value}
    terms = {}
    for term, given in value.items():
        numbers = np.asarray(given, float)
        if numbers.ndim > len(lanes):
            numbers = shaped(numbers, (leads, *lanes), f"`{key}` must be a number or")
        if key == "order" and not np.isin(numbers, np.arange(limits.ORDER + 1)).all():
            raise ValueError(f"`order` must be a whole number from 0 to {limits.ORDER}")
        terms[f"{key}/{term}"] = np.broadcast_to(numbers, (leads, *lanes))
    return terms


class PluginEstimator(Plugin, Estimator):
    def cost(self, size: int, leads: int) -> float:
        return GUESSED_SECONDS

    def check(self, setting: Setting) -> None:
        if setting.from_other_values and not self.takes("history", "system_history"):
            raise Invalid(
                f"this evaluation forecasts from other values than were fitted, so {self.function.name} "
                "needs a `history` argument"
            )
        if self.takes("levels") and max(setting.tails, default=0) >= 0.5:
            raise Invalid(f"{self.function.name} gives two-sided limits, so a one-sided level must be above 0.5")

    def _read(self, leads: int, levels: int, result: Any, lanes: tuple[int, ...]) -> dict[str, np.ndarray]:
        name = self.function.name
        if not isinstance(result, Mapping):
            return {"forecast": shaped(result, (leads, *lanes), f"{name} must return")}
        for key in result.keys() - KEYS:
            raise ValueError(f"{name} returns the unknown key '{key}'{suggest(key, KEYS)}")
        found = {"forecast": shaped(result.get("forecast"), (leads, *lanes), "`forecast` must be")}
        if "lower" in result or "upper" in result:
            if not self.takes("levels"):
                raise ValueError(f"to return limits, {name} must take `levels`, without a default")
            found |= {key: shaped(result.get(key), (levels, leads, *lanes), f"`{key}` must be") for key in KEYS[2:4]}
            if np.any(found["lower"] > found["upper"]):
                raise ValueError("`lower` is above `upper`")
        elif "sd" in result:
            found["sd"] = shaped(result["sd"], (leads, *lanes), "`sd` must be")
            if np.any(found["sd"] < 0):
                raise ValueError("`sd` is negative")
        for key in ("order", "parameters"):
            if key in result:
                found |= _by_term(key, result[key], leads, lanes)
        return found

    def _call(
        self, setting: Setting, streams: Streams, fitted: np.ndarray, history: np.ndarray
    ) -> tuple[dict[str, np.ndarray], Incidents]:
        """`fitted` and `history` hold every series."""
        levels = np.round(1 - 2 * np.array(setting.tails or [0.025]), 12)
        arrays = {"series": fitted[setting.series], "history": history[setting.series]}
        arrays |= {"system": fitted.swapaxes(0, 1), "system_history": history.swapaxes(0, 1)}
        constants = {"horizon": setting.leads, "levels": levels}
        stream = f"{self.stream}/{history.shape[1]}" + (f"/{setting.series}" if setting.series else "")
        return self.call(streams, stream, arrays, constants, partial(self._read, setting.leads, len(levels)))

    def tried(self, setting: Setting) -> Self:
        return self.with_offers(setting, lambda streams, sample: self._call(setting, streams, sample, sample))

    def context(self, setting: Setting) -> object:
        return self.offers, setting.tails if self.takes("levels") else None

    def _forecast_at(self, sample: Sample, origin: int) -> Forecast:
        setting, offers = sample.setting, self.offers or Offers()
        fitted = sample.paths.fitted.system[:, sample.start : sample.stop]
        history = sample.paths.scored.system[:, sample.start : origin]
        results, incidents = self._call(setting, sample.streams, fitted, history)

        def result(name: str, *shape: int) -> np.ndarray:
            return results.get(name, np.full((*shape, sample.leads, sample.width), np.nan))

        levels, intervals, estimates = result("forecast"), None, {}
        if setting.tails and "sd" in offers.names:
            intervals = Intervals.normal(result("sd") ** 2, setting.tails)
        elif setting.tails and "lower" in offers.names:
            sides = [result(side, len(setting.tails)) - levels for side in ("lower", "upper")]
            intervals = Intervals(*(side.swapaxes(0, 1)[None] for side in sides))
        for name, key in ((ORDERS, "order"), (PARAMETERS, "parameters")):
            if terms := offers.terms(key):
                estimates[name] = np.stack([result(f"{key}/{term}") for term in terms], axis=1)[None]
        return Forecast(levels[None], None, intervals, estimates, None, incidents | self._unforeseen(set(results)))

    def _unforeseen(self, names: set[str]) -> Incidents:
        if self.offers is None or names <= {"forecast", *self.offers.names}:
            return NO_INCIDENTS
        notice = f"{self.function.name} returns some keys only at times, and those are left out; return them always"
        return Incidents(notices=frozenset([notice]))

    def predict(self, sample: Sample) -> Forecast:
        return joined([self._forecast_at(sample, origin) for origin in sample.origins])

    def lacking(self, what: str) -> str:
        return self.returns_no({"intervals": "`sd`, nor `lower` and `upper`"}.get(what, f"`{what}`"))

    def why_no_intervals(self, setting: Setting) -> str | None:
        if not (self.offers and {"sd", "lower"} & set(self.offers.names)):
            return self.lacking("intervals")
        return None if setting.target == "level" else "a plug-in's intervals are for the level, and not for its change"

    @property
    def order_ranges(self) -> dict[str | None, range]:
        return {term or None: range(limits.ORDER + 1) for term in (self.offers or Offers()).terms("order")}

    def parameter_names(self, setting: Setting) -> list[str]:
        return (self.offers or Offers()).terms("parameters")
