"""This package defines the forecasting methods. Listing a class here makes its `type` available to specs."""

from mcsim.base.fields import registry
from mcsim.estimators.ar import Ar
from mcsim.estimators.arma import Arma
from mcsim.estimators.base import Estimator
from mcsim.estimators.combination import Combination
from mcsim.estimators.pretest import Pretest
from mcsim.estimators.simple import Mean, Naive, Oracle
from mcsim.estimators.smoothing import Smoothing
from mcsim.estimators.spectral import Spectral
from mcsim.estimators.systems import Var, Vecm

ESTIMATORS: dict[str, type[Estimator]] = registry(
    {
        "ar": Ar,
        "arma": Arma,
        "smoothing": Smoothing,
        "spectral": Spectral,
        "var": Var,
        "vecm": Vecm,
        "combination": Combination,
        "pretest": Pretest,
        "oracle": Oracle,
        "naive": Naive,
        "mean": Mean,
    }
)
