"""A user's function as a statistic."""

from collections.abc import Mapping
from typing import Any, Self

import numpy as np

from mcsim.base.errors import Invalid, suggest
from mcsim.base.incidents import Incidents
from mcsim.dgps.setting import Setting
from mcsim.plugins.base import GUESSED_SECONDS, Offers, Plugin
from mcsim.plugins.calls import shaped
from mcsim.statistics.base import Data, Statistic, Values

KEYS = ("value", "standard_error", "truth", "p_value")


class PluginStatistic(Plugin, Statistic):
    def cost(self, setting: Setting) -> float:
        return GUESSED_SECONDS

    @property
    def is_joint(self) -> bool:
        return self.takes("system") and not self.takes("series")

    def _read(self, result: Any, lanes: tuple[int, ...]) -> dict[str, np.ndarray]:
        if not isinstance(result, Mapping):
            return {"value": shaped(result, lanes, f"{self.function.name} must return")}
        for key in result.keys() - KEYS:
            raise ValueError(f"{self.function.name} returns the unknown key '{key}'{suggest(key, KEYS)}")
        given: dict[str, Any] = {"value": None, **result}
        if lanes and "truth" in given and np.ndim(given["truth"]) == 0:
            given["truth"] = np.full(lanes, given["truth"])
        found = {key: shaped(value, lanes, f"`{key}` must be") for key, value in given.items()}
        if np.any(found.get("standard_error", 0) < 0):
            raise ValueError("`standard_error` is negative")
        if np.any(np.abs(found.get("p_value", 0) - 0.5) > 0.5):
            raise ValueError("`p_value` is not between 0 and 1")
        return found

    def _call(self, data: Data) -> tuple[dict[str, np.ndarray], Incidents]:
        arrays = {"series": data.own[0], "system": data.system.swapaxes(0, 1)}
        stream = f"{self.stream}/{data.system.shape[1]}/{data.setting.series}"
        return self.call(data.streams, stream, arrays, {}, self._read)

    def tried(self, setting: Setting) -> Self:
        return self.with_offers(setting, lambda streams, sample: self._call(Data(setting, streams, sample)))

    def context(self, setting: Setting) -> object:
        return self.offers

    def _returns(self, key: str) -> bool:
        return key in (self.offers or Offers()).names

    def check(self, setting: Setting) -> None:
        if self.side and self.critical_value is None and self._returns("p_value"):
            raise Invalid(
                f"is settled by the `p_value` of {self.function.name}, unless there is a `critical_value`", "side"
            )

    def compute(self, data: Data) -> Values:
        results, incidents = self._call(data)
        missing = np.full(data.streams.width, np.nan)
        found = {key: results.get(key, missing)[None] for key in KEYS if key == "value" or self._returns(key)}
        return Values(**found, rows=0, incidents=incidents)

    @property
    def has_own_test(self) -> bool:
        return self._returns("p_value")

    def why_no_truth(self, setting: Setting) -> str | None:
        return None if self._returns("truth") else self.returns_no("`truth`")

    def why_no_standard_error(self) -> str | None:
        return None if self._returns("standard_error") else self.returns_no("`standard_error`")
