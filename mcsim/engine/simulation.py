"""Bring every task to its number of replications, computing only what the store lacks."""

import numpy as np

from mcsim.base.interrupts import stop_if_interrupted
from mcsim.engine import precision
from mcsim.engine.progress import Progress
from mcsim.engine.schedule import Schedule, TaskState, guessed_seconds
from mcsim.engine.store import Store
from mcsim.engine.workers import Workers
from mcsim.measures.task import Task
from mcsim.study.experiment import Precision


def task_states(tasks: list[Task], replications: int | Precision) -> dict[str, TaskState]:
    """Return one state for each distinct simulated task, with the target of its first round."""
    return {c.key: TaskState(c, _first_target(c, replications)) for c in tasks if c.simulated}


def _first_target(task: Task, replications: int | Precision) -> int:
    if not task.dgp.is_random:
        return 1
    return precision.first_count(task, replications) if isinstance(replications, Precision) else replications


def _round(
    states: dict[str, TaskState], store: Store, workers: Workers, progress: Progress, block_numbers: float
) -> int:
    for state in states.values():
        state.load_stored(store)
    weights = {key: guessed_seconds(state.task) + 1e-7 for key, state in states.items()}
    progress.expect(sum(weights[key] * (b - a) for key, state in states.items() for a, b in state.gaps))
    schedule, computed = Schedule(list(states.values()), block_numbers), 0
    for done in workers.map(schedule.chunks(), schedule.guess()) if schedule.jobs else ():
        stop_if_interrupted()
        progress.notices.update(done.notices)
        tasks = [states[key].task for key in done.tallies]
        for (key, tally), stored in zip(done.tallies.items(), store.save(done, tasks), strict=True):
            states[key].add(tally, stored)
        count = stored.stop - stored.start
        schedule.timed(done.job, tasks, count, done.seconds)
        progress.advance(count * sum(weights[key] for key in done.tallies))
        progress.note_python(done.python_seconds)
        computed += count * len(done.tallies)
    return computed


def simulate(
    states: dict[str, TaskState],
    replications: int | Precision,
    store: Store,
    workers: Workers,
    progress: Progress,
    block_numbers: float,
) -> int:
    """Fill the states' trees, and return how many replications were computed, summed over tasks."""
    store.begin(state.task for state in states.values())
    computed, pending = 0, states
    while pending:
        computed += _round(pending, store, workers, progress, block_numbers)
        for state in pending.values():
            if isinstance(replications, Precision) and state.task.dgp.is_random:
                with np.errstate(all="ignore"):
                    state.target = precision.next_count(state.task, state.tree.total(), replications)
        pending = {key: state for key, state in pending.items() if state.target > state.reached}
    return computed
