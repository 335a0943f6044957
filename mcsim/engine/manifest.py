"""Write the manifest, in which a results folder says how it was made."""

import os
import platform
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from mcsim.base import VERSION
from mcsim.engine.chunk import numerical_version
from mcsim.study.study import Study

PLOTTED, MOST_PLOTTED = 200, 200  # The report plots this many values of a real series, and at most this many series.
_PACKAGES = ("numpy", "numba", "llvmlite", "scipy", "pyarrow", "pydantic", "joblib")


def _design(study: Study, section: str) -> list[dict[str, Any]]:
    """List each part of a section at each level of its factors, with its defaults filled in."""
    entries = []
    for ((own_section, name), levels), part in study.parts.built.items():
        if own_section == section:
            entry: dict[str, Any] = {"name": name, "factors": study.parts.factors.labels_and_size(dict(levels))}
            entry["settings"] = part.shown_settings()
            if section == "dgps":
                entry["equation"] = part.equation()
            else:
                entry["description"] = part.description()
            entries.append(entry)
    return entries


def _outline(values: np.ndarray) -> list[float]:
    """Return few enough values to plot. A long series keeps each stretch's least and greatest, so no spike is lost."""
    if len(values) > PLOTTED:
        stretches = np.array_split(values, PLOTTED // 2)
        values = np.concatenate([part[sorted([part.argmin(), part.argmax()])] for part in stretches])
    return [float(f"{value:.5g}") for value in values]


def _data(study: Study) -> list[dict[str, Any]]:
    """Say what was read of each real series."""
    return [
        {"dgp": name, "read": reading.describe(), "outline": _outline(reading.values) if i < MOST_PLOTTED else []}
        for i, (name, reading) in enumerate(study.readings)
    ]


def describe(study: Study, folder: Path) -> dict[str, Any]:
    """Return the part of the manifest that does not depend on the results."""
    # The path is relative, so that a project can be moved or shared whole.
    spec_folder = str(study.source.folder.resolve())
    with suppress(ValueError):  # On Windows, the spec may be on another drive.
        spec_folder = os.path.relpath(spec_folder, folder.resolve())
    versions = {name: sys.modules[name].__version__ for name in _PACKAGES if name in sys.modules}
    return {
        "name": study.experiment.name,
        "spec": study.experiment.model_dump(mode="json"),
        "spec_folder": spec_folder,
        "study_key": study.key,
        "design": {section: _design(study, section) for section in ("dgps", "estimators", "statistics")},
        "random_factors": {name: study.parts.factors.values[name] for name in study.experiment.random_factors},
        "data": _data(study),
        "versions": {
            "mcsim": VERSION,
            "numerical": numerical_version(),
            "python": platform.python_version(),
            **versions,
        },
    }
