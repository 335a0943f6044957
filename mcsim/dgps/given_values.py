"""Define a process that only hands out given values. No spec can name it."""

from typing import Any

import numpy as np

from mcsim.dgps.base import Dgp
from mcsim.dgps.paths import Paths
from mcsim.kernels.streams import Streams


class GivenValues(Dgp):
    """Every replication has the same values. Times after their end are NaN."""

    type: str = "observed"
    names: list[str]
    values: Any  # This is an array (time, series).

    is_random = False

    @property
    def series_names(self) -> list[str]:
        return self.names

    def draw(self, streams: Streams, size: int, length: int) -> Paths:
        system = np.full((self.series_count, length, streams.width), np.nan)
        system[:, :size] = self.values.T[:, :, None]
        return Paths(system)

    def equation(self) -> str:
        return "the given values"
