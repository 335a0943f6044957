"""Collect the types that a spec may use: the built-in ones, and those of its plug-ins."""

from collections.abc import Callable
from typing import Any

from mcsim.base.errors import Invalid
from mcsim.dgps import DGPS
from mcsim.estimators import ESTIMATORS
from mcsim.measures import MEASURES
from mcsim.statistics import STATISTICS
from mcsim.study.source import Source

# For each section of the spec, a catalogue gives each type's class, or its function if it is a plug-in.
Catalogue = dict[str, dict[str, Any]]

BUILT_IN: Catalogue = {"dgps": DGPS, "estimators": ESTIMATORS, "statistics": STATISTICS, "measures": MEASURES}


def catalogue(plugins: list[str | Callable[..., Any]], source: Source) -> Catalogue:
    """Run the plug-ins' code, and return their types together with the built-in ones.

    A plug-in replaces a built-in type of the same name, so a new type in a later release cannot change a study.
    """
    if not plugins:
        return BUILT_IN
    from mcsim.plugins import loader, passed, sources

    theirs: Catalogue = {section: {} for section in BUILT_IN}
    for i, plugin in enumerate(plugins):
        try:
            code = sources.find(plugin, source.folder) if isinstance(plugin, str) else passed.code_of(plugin)
            for name, function in loader.load(code).items():
                if theirs[function.kind].setdefault(name.lower(), function) is not function:
                    raise Invalid(f"an earlier plug-in also defines '{name}'")
        except Invalid as error:
            raise source.error(("plugins", i), str(error)) from None
    return {section: BUILT_IN[section] | theirs[section] for section in BUILT_IN}
