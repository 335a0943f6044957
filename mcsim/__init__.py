"""run(spec) runs a Monte Carlo study of forecasting methods, and returns its results.

    import mcsim

    spec = {
        "dgps": {"ar1": {"type": "arima", "ar": [0.9]}},
        "sample_sizes": [50, 200],
        "estimators": {"ar": {"type": "ar", "order": 1}, "naive": "naive"},
    }
    results = mcsim.run(spec)    # A spec may also be the path of a YAML file.
    print(results.show("msfe"))

These names are the whole public interface, and the modules beneath may change:

    run                     runs a study, and stores its results in a folder
    load                    opens stored `Results`, which can show tables and plot figures
    simulate                draws the paths of one process
    forecast                fits one estimator on one series
    dgp, estimator,
    statistic, measure      mark a function of your own as a plug-in
    Experiment              is a spec as a checked Python object
    InputError, RunError,
    RunWarning              tell of bad input, of a run that could not finish, and of numbers that need care

The command `mcsim list` describes every type that a spec can name.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from mcsim.base import VERSION
from mcsim.base.errors import InputError, RunError, RunWarning

if TYPE_CHECKING:
    from mcsim.engine.direct import forecast, simulate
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
    "forecast",
    "load",
    "measure",
    "run",
    "simulate",
    "statistic",
]

# Each name is imported on first use, which keeps `mcsim --help` quick.
_MODULE_OF = {
    "run": "engine.run",
    "simulate": "engine.direct",
    "forecast": "engine.direct",
    "load": "report.results",
    "Results": "report.results",
    "Experiment": "study.experiment",
    "dgp": "plugins.marks",
    "estimator": "plugins.marks",
    "statistic": "plugins.marks",
    "measure": "plugins.marks",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'mcsim' has no attribute {name!r}")
    return getattr(import_module(f"mcsim.{_MODULE_OF[name]}"), name)


def __dir__() -> list[str]:
    return __all__
