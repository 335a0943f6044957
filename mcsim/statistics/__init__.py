"""This package defines the statistics of a replication, and the regressions that they share with estimators.

Listing a class here makes its `type` available to specs.
"""

from mcsim.base.fields import registry
from mcsim.statistics.base import Statistic
from mcsim.statistics.cointegration import EngleGranger, Johansen
from mcsim.statistics.comparison import ClarkWest, DieboldMariano
from mcsim.statistics.impulse_response import ImpulseResponse
from mcsim.statistics.regression import Regression
from mcsim.statistics.unit_root import Adf, Kpss

STATISTICS: dict[str, type[Statistic]] = registry(
    {
        "adf": Adf,
        "kpss": Kpss,
        "diebold_mariano": DieboldMariano,
        "clark_west": ClarkWest,
        "regression": Regression,
        "engle_granger": EngleGranger,
        "johansen": Johansen,
        "impulse_response": ImpulseResponse,
    }
)
