"""A study: a spec that has passed every check, crossed into its conditions."""

import hashlib
import math
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from pydantic_core import to_jsonable_python

from mcsim.base.errors import Concerns, InputError, Keys
from mcsim.base.problems import validate
from mcsim.base.text import from_disk, on_disk
from mcsim.results.printed import Printed, read_printed
from mcsim.results.rows import dimensions
from mcsim.study.experiment import Experiment
from mcsim.study.factors import leaves
from mcsim.study.grid import Cell, Grid
from mcsim.study.parts import Parts
from mcsim.study.references import References
from mcsim.study.size import check_size
from mcsim.study.source import Source, read_spec

Spec = str | PathLike[str] | dict[str, Any] | Experiment


@dataclass(frozen=True)
class Study:
    experiment: Experiment
    source: Source
    parts: Parts
    cells: list[Cell]
    printed: list[Printed]
    omissions: list[str]  # of measures that do not apply to some conditions

    @property
    def factors(self) -> dict[str, list[Any]]:
        return self.parts.factors.columns

    @property
    def key(self) -> str:
        """Changes with anything that changes a replication, the contents of data files and plug-ins included."""
        return hashlib.sha256("".join(cell.condition.fits_key for cell in self.cells).encode()).hexdigest()[:32]

    @property
    def notices(self) -> list[str]:
        used = set().union(*self.parts.uses.values())
        unused = [name for name in self.factors if name not in used]
        idle = [self.source.message(("factors", name), f"nothing uses ${name}") for name in unused]
        read = dict.fromkeys(text for cell in self.cells for text in cell.condition.dgp.notices)
        return [*idle, *self._late_events(), *self._surprises(), *read, *self._concerns()]

    def _surprises(self) -> list[str]:
        first: dict[Keys, str] = {}
        for cell in self.cells:
            for place, text in cell.condition.dgp.surprises(cell.condition.size).items():
                first.setdefault(("dgps", cell.dgp, *place), text)
        return [self.source.message(path, text) for path, text in first.items()]

    def _concerns(self) -> list[str]:
        concerns = Concerns()
        for cell in self.cells:
            condition = cell.condition
            for concern, particulars in condition.estimator.notices(condition) if condition.estimator else []:
                concerns.note(concern, f"{cell}: {particulars}")
            for concern in (text for measure in condition.measures for text in measure.notices(condition)):
                concerns.note(concern, str(cell))
        return concerns.texts()

    def _late_events(self) -> list[str]:
        """In a sweep over T an event may miss the shorter samples; only one that misses them all is a slip."""
        reached: dict[Keys, bool] = {}
        for cell in self.cells:
            for place, time in cell.condition.dgp.events(cell.condition.size).items():
                path = ("dgps", cell.dgp, *place)
                reached[path] = reached.get(path, False) or time <= cell.condition.length
        late = "falls after the last forecast at every sample size, and so has no effect"
        return [self.source.message(path, late) for path, is_reached in reached.items() if not is_reached]


def _plain(value: Any) -> Any:
    """For values in a dict that JSON has no form of."""
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, PathLike):
        return str(value)
    raise InputError(f"spec: holds a {type(value).__name__}, and a spec can hold only plain values")


def _read(spec: Spec) -> tuple[dict[str, Any], Source]:
    if isinstance(spec, str | PathLike):
        data, source = read_spec(Path(spec))
        check_size(data, source)
        return {"name": from_disk(Path(spec).stem), **data}, source
    given = spec.model_dump(exclude_unset=True) if isinstance(spec, Experiment) else spec
    if not isinstance(given, dict):
        raise InputError(f"a spec is a path, a dict or an Experiment, not a {type(spec).__name__}")
    check_size(given, Source())
    try:
        return to_jsonable_python(given, fallback=_plain), Source()
    except ValueError as error:
        raise InputError(str(error)) from None


def resolve(
    spec: Spec, replications: int | None = None, seed: int | None = None, source: Source | None = None
) -> Study:
    """Read and check a spec, with the command line's overrides. Raises `InputError`; runs plug-in files."""
    data, own_source = _read(spec)
    source = source or own_source
    for keys, value in leaves(data, ()):
        if isinstance(value, int | float) and not (abs(value) < 1e300 and math.isfinite(value)):
            raise source.error(keys, f"should be a finite number, not {str(value)[:20]}")
    overrides = {key: value for key, value in (("replications", replications), ("seed", seed)) if value is not None}

    def message(keys: Keys, cause: str) -> str:
        return f"--{keys[0]}: {cause}" if keys and keys[0] in overrides else source.message(keys, cause)

    # A section whose entries are all commented out is null, and means that there are none.
    data = {key: value for key, value in data.items() if value is not None or key not in Experiment.model_fields}
    experiment = validate(Experiment, data | overrides, message)
    parts = Parts(experiment, source)
    grid = Grid(parts)
    cells = grid.cells()
    printed = []
    if published := experiment.published:
        path = source.folder / on_disk(published.file)
        printed = read_printed(path, dimensions(list(experiment.factors)), published.notes)
    References(experiment, source, cells, parts.factors.columns).check(printed)
    return Study(experiment, source, parts, cells, printed, grid.omissions.texts())
