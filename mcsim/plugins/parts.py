"""Make a process, estimator, statistic or measure of a user's function and its entry in a spec."""

from collections.abc import Callable
from typing import Any

from mcsim.base.errors import InputError, Keys, suggest
from mcsim.base.problems import validate
from mcsim.plugins.base import Plugin
from mcsim.plugins.estimator import PluginEstimator
from mcsim.plugins.loader import Function
from mcsim.plugins.marks import ALWAYS_PASSED, PASSED_IF_FREE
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
    return [key for key in PARTS[section].model_fields if key not in ("function", "written", "trial")]


def build(function: Function, entry: dict[str, Any], message: Callable[[Keys, str], str], context: Any) -> Plugin:
    """Check a plug-in's entry in the spec, and return its part.

    If the function and mcsim have a key of the same name, the key is the function's. So a new key in a later release
    cannot change a study.
    """
    kind, theirs, ours = function.kind, set(function.settings.model_fields), common_keys(function.kind)
    defaults = {}
    if function.passed(entry) & {"lower", "upper"} and "levels" in theirs:
        theirs.remove("levels")  # mcsim computes the intervals, so it takes over this key and its default.
        if not function.may_be_passed("levels"):
            defaults["levels"] = function.parameters["levels"].default
    for key in entry.keys() - {*theirs, *ours}:
        raise InputError(message((key,), f"unknown key '{key}'{suggest(key, [*sorted(theirs), *ours])}"))
    for name, field in function.settings.model_fields.items():
        if field.is_required() and name not in entry:
            offered = ", ".join([*ALWAYS_PASSED[kind], *PASSED_IF_FREE[kind]])
            cause = f"the key '{name}' is required, because {function.name} takes it and has no default for it"
            raise InputError(message((), f"{cause}. The arguments that mcsim itself can pass to it are {offered}"))
    written = {key: value for key, value in entry.items() if key in theirs}
    validate(function.settings, written, message)
    common = defaults | {key: value for key, value in entry.items() if key not in theirs}
    return validate(PARTS[kind], common | {"function": function, "written": written}, message, context)
