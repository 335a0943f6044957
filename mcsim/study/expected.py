"""Work out which results a study will have, before anything is simulated."""

from mcsim.base.errors import Concerns
from mcsim.results.derived import add_computed
from mcsim.results.rows import Result, Rows
from mcsim.study.experiment import Experiment
from mcsim.study.named_task import REALIZED, NamedTask

# The rows of these measures do not follow from their `terms` and the horizons. Each gets one row with nulls there,
# which matches any selection.
UNFORESEEN = {"autocovariance", "kept", "optimal_coefficients", "order_mode"}


def are_all_foreseen(named_tasks: list[NamedTask]) -> bool:
    """Say whether the terms and horizons of every result are known before the run."""
    return not any(measure.type in UNFORESEEN for named in named_tasks for measure in named.task.measures)


def _rows_of_task(named: NamedTask, columns: list[str]) -> list[Result]:
    """Return a placeholder for each result of one task."""
    task, rows = named.task, []
    attributes = task.dgp.attributes | (task.method.attributes if task.method else {})
    condition = dict.fromkeys(columns) | named.coordinates
    for measure in task.measures:
        if measure.label.endswith(REALIZED):
            continue
        parts: list[dict] = [{}]
        if measure.type not in UNFORESEEN:
            terms = measure.terms(task)
            parts = [{"horizon": h, "term": term, "at": at} for h in task.reported_horizons for term, at in terms]
        for part in parts:
            rows.append(Result(condition | {"measure": measure.label} | part, 1.0, 0.0, attributes=attributes))
    return rows


def expected_rows(experiment: Experiment, named_tasks: list[NamedTask], columns: list[str], concerns: Concerns) -> Rows:
    """Return a placeholder for every result that the run will have. Its result columns are right, but not its value."""
    rows = Rows([row for named in named_tasks for row in _rows_of_task(named, columns)], columns)
    # A formula could be undefined at the placeholder values, and later steps would leave out a null result.
    derived = {name: one.changed(formula="1") for name, one in experiment.derived.items()}
    surfaces = {name: one.changed(response="1") for name, one in experiment.surfaces.items()}
    add_computed(rows, derived, experiment.pooled, surfaces, experiment.quantiles, experiment.random_factors, concerns)
    return rows
