"""Turn a spec into a study, which has passed every check and lists all its conditions."""

import hashlib
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from pydantic_core import to_jsonable_python

from mcsim.base.errors import InputError, Keys
from mcsim.base.problems import validate
from mcsim.base.text import from_disk, on_disk
from mcsim.data.reading import Reading
from mcsim.dgps.base import Dgp
from mcsim.results.printed import Printed, read_printed
from mcsim.results.rows import dimensions
from mcsim.statistics import STATISTICS
from mcsim.statistics.base import Test
from mcsim.study.experiment import Experiment, type_of
from mcsim.study.extending import extended
from mcsim.study.filling import leaves, map_leaves
from mcsim.study.grid import Grid
from mcsim.study.named_task import NamedTask
from mcsim.study.notices import about_conditions, doubtful_dates, surprises, unused_factors
from mcsim.study.parts import Parts
from mcsim.study.references import References
from mcsim.study.source import Source, read_spec

Spec = str | PathLike[str] | dict[str, Any] | Experiment


def _own_columns(parts: Parts, named_tasks: list[NamedTask]) -> dict[str, list[Any]]:
    """Return the study's own result columns with their values: its factors, and `series` and `statistic` if used.

    A study that does not use one of those two columns may give its name to a factor.
    """
    series = [named.names["series"] for named in named_tasks if "series" in named.names]
    series = series or [name for named in named_tasks for name in named.task.dgp.series_names]
    used = {"series": list(dict.fromkeys(series)), "statistic": list(parts.experiment.statistics)}
    added = {column: names for column, names in used.items() if names}
    for column in added:
        if column in parts.factors.columns:
            cause = f"'{column}' is a result column in this study; give the factor another name"
            raise parts.source.error(("factors", column), cause)
    return parts.factors.columns | added


@dataclass(frozen=True)
class Study:
    """A study is a checked spec, together with all its tasks and its published values."""

    experiment: Experiment
    source: Source
    parts: Parts
    named_tasks: list[NamedTask]
    factors: dict[str, list[Any]]  # These are the columns that this study adds to its results, with their values.
    references: References
    printed: list[Printed]
    omissions: list[str]  # These warn of measures that do not apply to some conditions.

    @property
    def _processes(self) -> list[tuple[str, Dgp]]:
        """Return each process with its name, at every level of its factors."""
        return [(name, part) for ((section, name), _), part in self.parts.built.items() if section == "dgps"]

    @property
    def readings(self) -> list[tuple[str, Reading]]:
        """Return each real series, with the name of its process."""
        found = {(name, one.describe()): one for name, process in self._processes for one in process.readings}
        return [(name, reading) for (name, _), reading in found.items()]

    def what_was_read(self, most: int) -> list[str]:
        """Return a line about each real series that was read, for at most `most` of them."""
        lines = [f"{name}: read {reading.describe()}" for name, reading in self.readings]
        return lines if len(lines) <= most else [*lines[:most], f"and {len(lines) - most:,} more series"]

    @property
    def key(self) -> str:
        """Return a hash of everything that affects a replication, including the contents of data files and plug-ins."""
        return hashlib.sha256("".join(named.task.fits_key for named in self.named_tasks).encode()).hexdigest()[:32]

    @property
    def notices(self) -> list[str]:
        """Return the warnings about the spec's factors, processes, plug-ins and conditions."""
        return [
            *unused_factors(self.parts),
            *doubtful_dates(self.named_tasks, self.source),
            *surprises(self.named_tasks, self.source),
            *dict.fromkeys(text for _, process in self._processes for text in process.notices),
            *self.parts.doubts,
            *about_conditions(self.named_tasks),
        ]


def _plain(keys: Keys, value: Any) -> Any:
    """Convert a value from Python to what a YAML file would give. A plug-in's function is not changed."""
    if keys[:1] == ("plugins",) and callable(value):
        return value
    if isinstance(value, tuple | range):
        return map_leaves(_plain, list(value), keys)
    if hasattr(value, "tolist"):
        return map_leaves(_plain, value.tolist(), keys)
    try:
        return to_jsonable_python(value)
    except ValueError:
        raise Source().error(keys, f"is a {type(value).__name__}, and a spec can hold only plain values") from None


def _read(spec: Spec) -> tuple[dict[str, Any], Source]:
    """Return a spec as plain data, merged with the specs that it extends."""
    if isinstance(spec, str | PathLike):
        data, source = extended(*read_spec(Path(spec)), (Path(spec).resolve(),))
        return {"name": from_disk(Path(spec).stem), **data}, source
    given = spec.model_dump(exclude_unset=True) if isinstance(spec, Experiment) else spec
    if not isinstance(given, dict):
        raise InputError(f"a spec is a path, a dict or an Experiment, not a {type(spec).__name__}")
    data, source = extended(given, Source())
    return map_leaves(_plain, data), source


def _with_default_measures(experiment: Experiment) -> Experiment:
    """Add the default measures of statistics, if the spec has statistics and lists no measures."""
    if "measures" in experiment.model_fields_set or not experiment.statistics:
        return experiment
    names = ["statistic_mean"]
    kinds = [STATISTICS.get(type_of(entry), object) for entry in experiment.statistics.values()]
    if any(issubclass(kind, Test) for kind in kinds):
        names.append("rejection_rate")
    of_estimators = experiment.measures if experiment.estimators else []
    return experiment.changed(measures=[*of_estimators, *({"type": name} for name in names)])


def checked_experiment(
    spec: Spec, replications: int | None = None, seed: int | None = None, source: Source | None = None
) -> tuple[Experiment, Source]:
    """Read a spec and check its top level, with the command line's overrides. Its parts are checked later."""
    data, own_source = _read(spec)
    source = source or own_source
    for keys, value in leaves(data):
        if isinstance(value, int | float) and not abs(value) < 1e300:  # This refuses NaN too.
            raise source.error(keys, f"should be a finite number, not {str(value)[:20]}")
    overrides = {key: value for key, value in (("replications", replications), ("seed", seed)) if value is not None}

    def message(keys: Keys, cause: str) -> str:
        return f"--{keys[0]}: {cause}" if keys and keys[0] in overrides else source.message(keys, cause)

    # A section whose entries are all commented out is null, and means that there are none.
    data = {key: value for key, value in data.items() if value is not None or key not in Experiment.model_fields}
    return _with_default_measures(validate(Experiment, data | overrides, message)), source


def resolve(
    spec: Spec, replications: int | None = None, seed: int | None = None, source: Source | None = None
) -> Study:
    """Read and check a whole spec, or raise `InputError`. This runs the files of its plug-ins."""
    experiment, source = checked_experiment(spec, replications, seed, source)
    parts = Parts(experiment, source)
    grid = Grid(parts)
    named_tasks = grid.named_tasks()
    columns, printed = _own_columns(parts, named_tasks), []
    if published := experiment.published:
        path = source.folder / on_disk(published.file)
        printed = read_printed(path, dimensions(list(columns)), published.notes)
    references = References(experiment, source, named_tasks, columns)
    references.check(printed)
    return Study(
        experiment=experiment,
        source=source,
        parts=parts,
        named_tasks=named_tasks,
        factors=columns,
        references=references,
        printed=printed,
        omissions=grid.omissions.texts(),
    )
