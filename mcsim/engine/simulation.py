"""Bring every task to its number of replications, computing only what the store lacks."""

import numpy as np

from mcsim.base.interrupts import stop_if_interrupted
from mcsim.engine import precision
from mcsim.engine.progress import Progress
from mcsim.engine.schedule import Account, Schedule, guessed_seconds
from mcsim.engine.store import Store
from mcsim.engine.workers import Workers
from mcsim.measures.task import Task
from mcsim.study.experiment import Precision


def open_accounts(tasks: list[Task], replications: int | Precision) -> dict[str, Account]:
    """Return one account for each distinct simulated task, with the target of its first round."""
    return {c.key: Account(c, _first_target(c, replications)) for c in tasks if c.simulated}


def _first_target(task: Task, replications: int | Precision) -> int:
    if not task.dgp.is_random:
        return 1
    return precision.first_count(task, replications) if isinstance(replications, Precision) else replications


def _round(
    accounts: dict[str, Account], store: Store, workers: Workers, progress: Progress, block_numbers: float
) -> int:
    for account in accounts.values():
        account.catch_up(store)
    weights = {key: guessed_seconds(account.task) + 1e-7 for key, account in accounts.items()}
    progress.expect(sum(weights[key] * (b - a) for key, account in accounts.items() for a, b in account.gaps))
    schedule, computed = Schedule(list(accounts.values()), block_numbers), 0
    for done in workers.map(schedule.chunks(), schedule.guess()) if schedule.jobs else ():
        stop_if_interrupted()
        progress.notices.update(done.notices)
        tasks = [accounts[key].task for key in done.tallies]
        for (key, tally), stored in zip(done.tallies.items(), store.save(done, tasks), strict=True):
            accounts[key].add(tally, stored)
        count = stored.stop - stored.start
        schedule.timed(done.job, tasks, count, done.seconds)
        progress.advance(count * sum(weights[key] for key in done.tallies))
        progress.note_python(done.python_seconds)
        computed += count * len(done.tallies)
    return computed


def simulate(
    accounts: dict[str, Account],
    replications: int | Precision,
    store: Store,
    workers: Workers,
    progress: Progress,
    block_numbers: float,
) -> int:
    """Fill the accounts' trees, and return how many replications were computed, summed over tasks."""
    store.begin(account.task for account in accounts.values())
    computed, pending = 0, accounts
    while pending:
        computed += _round(pending, store, workers, progress, block_numbers)
        for account in pending.values():
            if isinstance(replications, Precision) and account.task.dgp.is_random:
                with np.errstate(all="ignore"):
                    account.target = precision.next_count(account.task, account.tree.total(), replications)
        pending = {key: account for key, account in pending.items() if account.target > account.reached}
    return computed
