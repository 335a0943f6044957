"""A user's function as a process."""

from typing import Any

import numpy as np
from pydantic import Field

from mcsim.base import limits
from mcsim.base.fields import Whole
from mcsim.base.incidents import Incidents
from mcsim.dgps.base import Dgp, SeriesNames
from mcsim.dgps.paths import Paths
from mcsim.kernels.streams import Streams
from mcsim.plugins.base import GUESSED_SECONDS, Plugin
from mcsim.plugins.calls import shaped

_REPEATS = "returns the same series in every replication, so the MCSEs are 0; if it is random, draw from `rng`"


class PluginDgp(Plugin, Dgp):
    burn_in: Whole = Field(default=0, ge=0, le=limits.SAMPLE_SIZE)
    series: SeriesNames = Field(default=[])

    @property
    def series_names(self) -> list[str]:
        return self.series

    def footprint(self, length: int) -> int:
        return 3 * (self.burn_in + length) * self.series_count

    def cost(self, length: int) -> float:
        return GUESSED_SECONDS

    def draw(self, streams: Streams, size: int, length: int) -> Paths:
        """The function makes the burn-in as the start of a longer sample."""
        whole, count = self.burn_in + length, len(self.series)
        shape = (whole, count) if count else (whole,)

        def read(result: Any, lanes: tuple[int, ...]) -> dict[str, np.ndarray]:
            return {"values": shaped(result, (*shape, *lanes), f"{self.function.name} must return")}

        arrays = {}
        if self.takes("shocks"):
            sources = [streams.normal(f"shocks/{source}", whole) for source in range(self.series_count)]
            arrays["shocks"] = np.stack(sources, axis=1).reshape(*shape, -1)
        constants = {"length": whole, "sample_size": self.burn_in + size}
        # One stream for all processes: like the built-in ones, they get common random numbers.
        results, incidents = self.call(streams, "process", arrays, constants, read)
        values = results.get("values", np.full((*shape, streams.width), np.nan)).reshape(whole, -1, streams.width)
        if streams.count > 1 and np.all(values[..., : streams.count] == values[..., :1]):
            incidents |= Incidents(notices=frozenset([f"{self.function.name} {_REPEATS}"]))
        return Paths(np.ascontiguousarray(values[self.burn_in :].swapaxes(0, 1)), incidents=incidents)

    def equation(self) -> str:
        return self.description() + (f"; burn-in {self.burn_in}" if self.burn_in else "")
