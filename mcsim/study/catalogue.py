"""The types that a spec may use: the built-in ones, and those of its plug-ins."""

from typing import Any

from mcsim.base.errors import Invalid
from mcsim.dgps import DGPS
from mcsim.estimators import ESTIMATORS
from mcsim.measures import MEASURES
from mcsim.study.source import Source

Catalogue = dict[str, dict[str, Any]]  # a section of the spec -> type -> class

BUILT_IN: Catalogue = {"dgps": DGPS, "estimators": ESTIMATORS, "measures": MEASURES}


def catalogue(plugins: list[str], source: Source) -> Catalogue:
    """Runs the plug-ins' code. Their types come before built-in ones, so a later release cannot displace them."""
    if not plugins:
        return BUILT_IN
    from mcsim.plugins import loader

    theirs: Catalogue = {section: {} for section in BUILT_IN}
    for i, plugin in enumerate(plugins):
        try:
            for name, (section, model) in loader.load(loader.find(plugin, source.folder)).items():
                if theirs[section].setdefault(name.lower(), model) is not model:
                    raise Invalid(f"an earlier plug-in also defines '{name}'")
        except Invalid as error:
            raise source.error(("plugins", i), str(error)) from None
    return {section: BUILT_IN[section] | theirs[section] for section in BUILT_IN}
