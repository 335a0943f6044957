"""Make a process, estimator, statistic or measure of a user's function and its entry in a spec."""

from collections.abc import Callable
from typing import Any

from mcsim.base.errors import InputError, Keys, suggest
from mcsim.base.problems import validate
from mcsim.plugins.base import Plugin
from mcsim.plugins.estimator import PluginEstimator
from mcsim.plugins.loader import Function
from mcsim.plugins.measure import PluginMeasure
from mcsim.plugins.process import PluginDgp
from mcsim.plugins.statistic import PluginStatistic

PARTS: dict[str, type[Plugin]] = {
    "dgps": PluginDgp,
    "estimators": PluginEstimator,
    "statistics": PluginStatistic,
    "measures": PluginMeasure,
}


def common_keys(section: str) -> list[str]:
    """Return the keys that mcsim gives to every plug-in of a section, such as `last` for an estimator."""
    return [key for key in PARTS[section].model_fields if key not in ("function", "written", "offers")]


def build(function: Function, entry: dict[str, Any], message: Callable[[Keys, str], str]) -> Plugin:
    """A key that the function has is the function's, so that no new key of ours can take it away."""
    part = PARTS[function.kind]
    theirs = function.settings.model_fields
    ours = common_keys(function.kind)
    for key in entry.keys() - {*theirs, *ours}:
        raise InputError(message((key,), f"unknown key '{key}'{suggest(key, [*theirs, *ours])}"))
    written = {key: value for key, value in entry.items() if key in theirs}
    validate(function.settings, written, message)
    common = {key: value for key, value in entry.items() if key not in theirs}
    return validate(part, common | {"function": function, "written": written}, message)
