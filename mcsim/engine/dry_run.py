"""Say what a run would do and about what it would cost, from a short trial that writes nothing."""

import time
from datetime import timedelta
from pathlib import Path

import numpy as np

from mcsim import kernels
from mcsim.base import interrupts
from mcsim.engine.chunk import Chunk, ChunkResult, compute, numerical_version
from mcsim.engine.memory import Budget
from mcsim.engine.precision import relative_mcse
from mcsim.engine.schedule import LONGEST_CHUNK, Job, jobs_of
from mcsim.engine.simulation import task_states
from mcsim.engine.store import Store
from mcsim.engine.tree import node_size
from mcsim.engine.workers import worker_count
from mcsim.kernels import waiting
from mcsim.measures.base import LEAF
from mcsim.study.experiment import Precision
from mcsim.study.study import Study

TRIAL_SECONDS = 3  # No trial begins after this time, nor one that is guessed to take longer than this.
LONGEST_TRIAL = 8  # A trial of a plug-in is given up after this time, which allows for compiling it.
BYTES_PER_ROW = 100  # A row takes about this much room in the summary and the report.
SHOWN_CONDITIONS = 40


def _compute(job: Job, count: int) -> ChunkResult:
    return compute(Chunk(0, job.tasks, 0, count, numerical_version()))


def _smallest_block(job: Job) -> int:
    """Return the replications that take as long as one does. Kernels compute a whole group of lanes at once."""
    return 1 if any(task.runs_python for task in job.tasks) else kernels.WIDTH


def _trial(job: Job) -> tuple[ChunkResult, int]:
    """Time a few replications, and never more than the run itself has. Return the last result and its count."""
    most = min(max(state.target for state in job.states), 64 * LEAF)
    count, compilations = min(_smallest_block(job), most), []
    with waiting.on_compiling(lambda: compilations.append(1)):
        done = _compute(job, count)
    # The first call also loads or compiles code. A call that was slow for another reason is not repeated.
    if compilations or done.seconds < TRIAL_SECONDS / 2:
        done = _compute(job, count)
    while done.seconds < 0.02 and count < most:
        count = node_size(0, most, min(4 * count, LEAF) if count < LEAF else 4 * count)
        done = _compute(job, count)
    return done, count


def _lacking(job: Job) -> float:
    return float(np.mean([sum(stop - start for start, stop in state.gaps) for state in job.states]))


def _estimate(job: Job, goal: int | Precision) -> tuple[float, float]:
    """Return the job's seconds on one core, and its bytes on disk."""
    (done, count), needed = _trial(job), _lacking(job)
    if isinstance(goal, Precision):
        errors = [relative_mcse(one, done.tallies[one.key].summed(one), goal) for one in job.tasks]
        needed = float(np.clip(count * (np.nan_to_num(errors) / goal.precision) ** 2, needed, goal.max).mean())
    seconds = done.seconds / count * needed
    per_chunk = sum(300 + len(done.tallies[task.key].to_bytes()) for task in job.tasks)
    chunks = 4 + min(seconds, 20) * 4 + 1.5 * seconds / LONGEST_CHUNK
    return seconds, per_chunk * chunks + 2 * sum(map(len, done.records.values())) / count * needed


def _estimate_all(jobs: list[Job], goal: int | Precision) -> tuple[float, float, int]:
    """Return the seconds, the bytes, and the number of jobs that were timed. The others are scaled from guesses."""
    guesses = np.array([job.guess(job.tasks) * max(_lacking(job), 1) for job in jobs])
    timed, deadline = {}, time.perf_counter() + TRIAL_SECONDS
    for i in np.random.default_rng(0).permutation(len(jobs)):  # This is a fair sample, if there is no time for all.
        is_quick = _smallest_block(jobs[i]) == 1 or kernels.WIDTH * jobs[i].guess(jobs[i].tasks) < TRIAL_SECONDS
        if is_quick and time.perf_counter() < deadline:
            try:
                with interrupts.time_limit(LONGEST_TRIAL):
                    timed[i] = _estimate(jobs[i], goal)
            except interrupts.OutOfTime:
                return max(guesses.sum(), LONGEST_TRIAL / 2 * _lacking(jobs[i])), 0, 0
    if not timed:
        return float(guesses.sum()), 0, 0
    seconds, size = np.sum(list(timed.values()), axis=0)
    return seconds * guesses.sum() / guesses[list(timed)].sum(), size * len(jobs) / len(timed), len(timed)


def describe_run(study: Study, folder: Path, workers: int | None) -> list[str]:
    """Return the lines that `mcsim run --dry-run` prints."""
    experiment, named_tasks, goal = study.experiment, study.named_tasks, study.experiment.replications
    states, store = (task_states([named.task for named in named_tasks], goal), Store(folder))
    for state in states.values():
        state.load_stored(store)
    store.close()
    jobs = jobs_of([state for state in states.values() if state.gaps or isinstance(goal, Precision)])
    budget = Budget([job.tasks for job in jobs], worker_count(workers), is_chosen=workers is not None)
    with interrupts.watching(), np.errstate(all="ignore"):
        seconds, size, timed = _estimate_all(jobs, goal)
    conditions = len(named_tasks)
    rows = sum(len(m.terms(c.task)) * len(experiment.horizons) for c in named_tasks for m in c.task.measures)
    took = seconds / budget.workers
    count = f"to precision {goal.precision:g}, at most {goal.max:,}" if isinstance(goal, Precision) else f"{goal:,}"
    return [
        f"{experiment.name}: {conditions:,} conditions, {len(experiment.horizons)} horizons, replications {count}",
        *(f"  {named}" for named in named_tasks[:SHOWN_CONDITIONS]),
        *([f"  and {conditions - SHOWN_CONDITIONS:,} more"] if conditions > SHOWN_CONDITIONS else []),
        f"Estimated time: {f'{took:.1f} s' if took < 100 else timedelta(seconds=round(took))}"
        f" on {budget.workers} workers, without compiling and without what is already stored",
        *(
            []
            if timed or not jobs
            else ["That is only a rough guess, and it may be far too low: even a short trial takes too long"]
        ),
        f"Estimated disk: {(size + rows * BYTES_PER_ROW + 50_000) / 1e6:,.1f} MB in {folder}",
        *budget.notices,
    ]
