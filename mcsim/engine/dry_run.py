"""What a run would do, and about what it would cost, from a short trial that writes nothing."""

import time
from datetime import timedelta
from pathlib import Path

import numpy as np

from mcsim.base import interrupts
from mcsim.engine.chunk import Chunk, Done, compute, numerical_version
from mcsim.engine.precision import relative_mcse
from mcsim.engine.schedule import LONGEST_CHUNK, Job, jobs_of
from mcsim.engine.simulation import open_accounts
from mcsim.engine.store import Store
from mcsim.measures.base import LEAF
from mcsim.study.experiment import Precision
from mcsim.study.study import Study

TRIAL_SECONDS = 3
BYTES_PER_ROW = 100  # in the summary and the report
SHOWN_CONDITIONS = 40


def _trial(job: Job) -> tuple[Done, int]:
    tasks = [account.task for account in job.accounts]
    compute(Chunk(0, tasks, 0, 1, numerical_version()))  # compiles
    count = 1 if any(task.runs_python for task in tasks) else LEAF
    while True:
        done = compute(Chunk(0, tasks, 0, count, numerical_version()))
        if done.seconds > 0.02 or count >= 64 * LEAF:
            return done, count
        count = min(4 * count, LEAF) if count < LEAF else 4 * count


def _estimate(job: Job, goal: int | Precision) -> tuple[float, float]:
    """Seconds on one core, and bytes."""
    done, count = _trial(job)
    needed = float(np.mean([sum(stop - start for start, stop in account.gaps) for account in job.accounts]))
    if isinstance(goal, Precision):
        tasks = [account.task for account in job.accounts]
        errors = [relative_mcse(one, done.tallies[one.key].summed(one), goal) for one in tasks]
        needed = float(np.clip(count * (np.nan_to_num(errors) / goal.precision) ** 2, needed, goal.max).mean())
    seconds = done.seconds / count * needed
    per_chunk = sum(300 + len(done.tallies[a.task.key].to_bytes()) for a in job.accounts)
    chunks = 4 + min(seconds, 20) * 4 + 1.5 * seconds / LONGEST_CHUNK
    return seconds, per_chunk * chunks + 2 * sum(map(len, done.records.values())) / count * needed


def describe_run(study: Study, folder: Path, workers: int) -> list[str]:
    experiment, cells = study.experiment, study.cells
    accounts, store = (open_accounts([cell.task for cell in cells], experiment.replications), Store(folder))
    for account in accounts.values():
        account.catch_up(store)
    store.close()
    jobs = jobs_of([a for a in accounts.values() if a.gaps or isinstance(experiment.replications, Precision)])
    estimates, began = [], time.perf_counter()
    with interrupts.watching(), np.errstate(all="ignore"):
        for i in np.random.default_rng(0).permutation(len(jobs)):  # a fair sample, if there is no time for all
            estimates.append(_estimate(jobs[i], experiment.replications))
            if len(estimates) >= 3 and time.perf_counter() - began > TRIAL_SECONDS:
                break
    seconds, size = np.mean(estimates, axis=0) * len(jobs) if jobs else (0, 0)
    rows = sum(len(m.terms(c.task)) * len(experiment.horizons) for c in cells for m in c.task.measures)
    took = seconds / workers
    goal = experiment.replications
    count = f"to precision {goal.precision:g}, at most {goal.max:,}" if isinstance(goal, Precision) else f"{goal:,}"
    return [
        f"{experiment.name}: {len(cells):,} conditions, {len(experiment.horizons)} horizons, replications {count}",
        *(f"  {cell}" for cell in cells[:SHOWN_CONDITIONS]),
        *([f"  and {len(cells) - SHOWN_CONDITIONS:,} more"] if len(cells) > SHOWN_CONDITIONS else []),
        f"Estimated time: {f'{took:.1f} s' if took < 100 else timedelta(seconds=round(took))}"
        f" on {workers} workers, without compiling and without what is already stored",
        f"Estimated disk: {(size + rows * BYTES_PER_ROW + 50_000) / 1e6:,.1f} MB in {folder}",
    ]
