"""This package defines the data-generating processes. Listing a class here makes its `type` available to specs."""

from mcsim.base.fields import registry
from mcsim.dgps.arfima import Arfima
from mcsim.dgps.arima import Arima
from mcsim.dgps.base import Dgp
from mcsim.dgps.holt import Holt
from mcsim.dgps.observed import Observed
from mcsim.dgps.state_space import StateSpace
from mcsim.dgps.systems import Var, Vecm
from mcsim.dgps.threshold import Threshold

DGPS: dict[str, type[Dgp]] = registry(
    {
        "arima": Arima,
        "arfima": Arfima,
        "holt": Holt,
        "state_space": StateSpace,
        "threshold": Threshold,
        "var": Var,
        "vecm": Vecm,
        "observed": Observed,
    }
)
