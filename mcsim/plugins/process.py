"""Make a process of a user's function."""

import numpy as np
from pydantic import Field

from mcsim.base.errors import Invalid
from mcsim.base.incidents import Incidents
from mcsim.dgps.base import ManySeriesNames
from mcsim.dgps.options import WithOptions
from mcsim.dgps.paths import Paths
from mcsim.dgps.shocks import draw_shocks
from mcsim.kernels.streams import Streams
from mcsim.plugins.base import GUESSED_SECONDS, Plugin

_REPEATS = "returns the same series in every replication, so the MCSEs are 0; if it is random, draw from `rng`"


class PluginDgp(Plugin, WithOptions):
    """This process draws its paths by calling a user's function."""

    series: ManySeriesNames = Field(default=[], description="If the process has several series, these are their names.")

    @property
    def series_names(self) -> list[str]:
        return self.series

    def check(self, size: int, length: int) -> None:
        super().check(size, length)
        if self.innovations.type != "normal" and not self.takes("shocks"):
            raise Invalid(f"shapes the argument `shocks`, which {self.function.name} does not take", "innovations")

    def footprint(self, length: int) -> int:
        return 3 * (self.burn_in + length) * self.series_count

    def cost(self, length: int) -> float:
        return GUESSED_SECONDS

    def draw(self, streams: Streams, size: int, length: int) -> Paths:
        """Return the paths (series, time, replication). The function sees the burn-in as part of a longer sample."""
        whole, count = self.burn_in + length, len(self.series)
        shape = (whole, count) if count else (whole,)
        arrays = {}
        if self.takes("shocks"):
            sources = [
                draw_shocks([self.innovations], np.array([whole]), streams, source, whole)[0]
                for source in range(self.series_count)
            ]
            arrays["shocks"] = np.stack(sources, axis=1).reshape(*shape, -1)
        constants = {"length": whole, "sample_size": self.burn_in + size}
        # All processes use one stream, so that they get common random numbers, as the built-in ones do.
        results, incidents = self.call(streams, "process", arrays, constants, shape)
        values = results.get("value", np.full((*shape, streams.width), np.nan)).reshape(whole, -1, streams.width)
        if streams.count > 1 and np.all(values[..., : streams.count] == values[..., :1]):
            incidents |= Incidents(notices=frozenset([f"{self.function.name} {_REPEATS}"]))
        system = np.ascontiguousarray(values[self.burn_in :].swapaxes(0, 1))
        self.add_trend_and_outliers(system if count else system[0], [range(length)], size, streams)
        return Paths(system, kept=self.keep.holds(system[0, :size]) if self.keep else None, incidents=incidents)

    def equation(self) -> str:
        shocks = [] if self.innovations.type == "normal" else [f"shocks {self.innovations}"]
        return "; ".join([self.description(), *shocks, *self.options_in_words()])
