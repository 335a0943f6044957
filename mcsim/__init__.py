"""A Monte Carlo engine for forecasting research.

The names here are the whole public interface; the modules beneath may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from mcsim.base import VERSION
from mcsim.base.errors import InputError, RunError, RunWarning

if TYPE_CHECKING:
    from mcsim.engine.run import run
    from mcsim.plugins.marks import dgp, estimator, measure, statistic
    from mcsim.report.results import Results, load
    from mcsim.study.experiment import Experiment

__version__ = VERSION
__all__ = [
    "Experiment",
    "InputError",
    "Results",
    "RunError",
    "RunWarning",
    "dgp",
    "estimator",
    "load",
    "measure",
    "run",
    "statistic",
]

# Imported on first use, which keeps `mcsim --help` quick.
_HOMES = {
    "run": "engine.run",
    "load": "report.results",
    "Results": "report.results",
    "Experiment": "study.experiment",
    "dgp": "plugins.marks",
    "estimator": "plugins.marks",
    "statistic": "plugins.marks",
    "measure": "plugins.marks",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'mcsim' has no attribute {name!r}")
    return getattr(import_module(f"mcsim.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
