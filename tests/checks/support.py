"""Compute a spec's result rows in memory, which is many times quicker than a run with its files and report."""

from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import mcsim
from mcsim.engine.chunk import Chunk, compute, numerical_version
from mcsim.engine.schedule import jobs_of
from mcsim.engine.simulation import task_states
from mcsim.engine.summary import summarise
from mcsim.study.study import resolve
from tests.checks import plugins
from tests.checks.cases import cases, name_of

COLUMNS = ("dgp", "series", "sample_size", "estimator", "statistic", "horizon", "measure", "term", "at")


def each(section, keep=lambda entry: True):
    """Run a test on every case of a section, as its argument `entry`."""
    return pytest.mark.parametrize("entry", [entry for entry in cases(section) if keep(entry)], ids=name_of)


def from_file(spec):
    """Name the plug-ins' file in place of its functions, so that numba compiles each of them only once."""
    return spec | {"plugins": [str(Path(plugins.__file__))]} if spec.get("plugins") else spec


def results_of(spec, with_others=False):
    """Return the rows of the part that is called `it`, by their coordinates, and all the warnings as one text."""
    study = resolve(from_file(spec))
    study = replace(
        study,
        named_tasks=study.named_tasks if with_others else [c for c in study.named_tasks if "it" in c.names.values()],
    )
    states = task_states([named.task for named in study.named_tasks], study.experiment.replications)
    tallies = {}
    for job in jobs_of(list(states.values())):
        tasks = [state.task for state in job.states]
        done = compute(Chunk(0, tasks, 0, job.states[0].target, numerical_version()))
        tallies |= {task.key: done.tallies[task.key].summed(task) for task in tasks}
    summary = summarise(study, tallies)
    return SimpleNamespace(
        rows=by_coordinates([row.as_record() for row in summary.rows]),
        warnings="\n".join(study.notices + summary.concerns.texts() + study.omissions),
    )


def by_coordinates(rows):
    own = [row for row in rows if "it" in (row["dgp"], row["estimator"], row.get("statistic"))]
    return {tuple(row.get(column) for column in COLUMNS): row for row in own}


def rows_of(spec, with_others=False):
    """The other parts are computed too only if they are meant to be neighbours."""
    return results_of(spec, with_others).rows


def rows_or_skip(spec):
    """Some parts need what only a simulated process has, and say so."""
    try:
        return rows_of(spec)
    except mcsim.InputError as error:
        if any(cause in str(error) for cause in ("of type observed", "not known")):
            pytest.skip("the part needs a simulated process")
        raise


def numbers(rows, measure=None, column="value"):
    return np.array([row[column] for row in rows.values() if measure in (None, row["measure"])], float)


def assert_same(first, second, rtol=1e-8, atol=1e-9, columns=("value", "mcse", "replications", "failures")):
    """Every row of the first must be in the second, with the same numbers."""
    assert first and not first.keys() - second.keys()
    for column in columns:
        ours, theirs = (numbers({key: rows[key] for key in first}, column=column) for rows in (first, second))
        np.testing.assert_allclose(ours, theirs, rtol=rtol, atol=atol, err_msg=column)
