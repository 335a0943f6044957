"""Run a study from spec to results folder."""

import math
import sys
import time
import warnings
from os import PathLike
from pathlib import Path

from mcsim.base import interrupts
from mcsim.base.errors import RunWarning
from mcsim.base.text import file_name, on_disk, printable
from mcsim.engine.assemble import assemble
from mcsim.engine.compiling import compiling_side_by_side
from mcsim.engine.manifest import describe
from mcsim.engine.memory import Budget
from mcsim.engine.progress import announcing_compiler, progress_of, work_in_words
from mcsim.engine.schedule import jobs_of
from mcsim.engine.simulation import simulate, task_states
from mcsim.engine.store import Store
from mcsim.engine.summary import summarise
from mcsim.engine.workers import start_workers, worker_count
from mcsim.report.results import Results
from mcsim.report.write import write_results
from mcsim.results.folder import Folder
from mcsim.study.study import Spec, Study, resolve


def run(
    spec: Spec,
    out: str | PathLike[str] | None = None,
    *,
    workers: int | None = None,
    replications: int | None = None,
    seed: int | None = None,
    scheduler: str | None = None,
    progress: bool = True,
) -> Results:
    """Run a spec, given as a path, a dict or an `Experiment`, and return what `load(out)` would.

    Results go to `out`, or else to `results/<name>`, and chunks already there are not computed again.
    Raises `InputError` before any work, or `RunError`; numbers that need care issue a `RunWarning`.
    """
    results = run_study(resolve(spec, replications, seed), out, workers, scheduler, progress)
    for text in results.warnings:
        warnings.warn(text, RunWarning, stacklevel=2)
    return results


def folder_of(study: Study, out: str | PathLike[str] | None) -> Path:
    return Path(out) if out is not None else Path("results") / on_disk(file_name(study.experiment.name))


def _about_chunks(store: Store, machines: list[str]) -> list[str]:
    notices = []
    if store.damaged:
        notices.append(f"{store.damaged} damaged chunks were found, and not used")
    if len(machines) > 1:
        concern = (
            "These results mix chunks from different libraries or CPUs, so their last digits may match no clean run "
            f"(delete {store.folder} to compute them all again):"
        )
        notices.append("\n  ".join([concern, *machines]))
    return notices


def run_study(
    study: Study, out: str | PathLike[str] | None, workers: int | None, scheduler: str | None, progress: bool
) -> Results:
    """Simulate what the store lacks, summarise it, and publish the results folder."""
    began, count, folder = time.perf_counter(), worker_count(workers), Folder(folder_of(study, out))
    experiment, conditions = study.experiment, [named.task for named in study.named_tasks]
    for line in study.what_was_read(10) if progress else []:
        print(printable(line), file=sys.stderr)
    states = task_states(conditions, experiment.replications)
    budget = Budget([job.tasks for job in jobs_of(list(states.values()))], count, is_chosen=workers is not None)
    count, runs_python = budget.workers, any(condition.runs_python for condition in conditions)
    for line in budget.notices if progress and not scheduler else []:
        print(line, file=sys.stderr)
    with (
        interrupts.watching(),
        start_workers(count, scheduler, runs_python, may_reuse=not study.parts.doubts) as started,
        folder.claimed(experiment.name),
        announcing_compiler(progress),
    ):
        store, block_numbers = Store(folder.path), math.inf if scheduler else budget.block_numbers
        with (
            compiling_side_by_side([state.task for state in states.values()], 1 if scheduler else count),
            progress_of(experiment.name, progress) as shown,
        ):
            computed = simulate(states, experiment.replications, store, started, shown, block_numbers)
        simulated = time.perf_counter()
        tallies = {key: state.tree.total() for key, state in states.items()}
        summary = summarise(study, tallies)
        machines = sorted({place for tally in tallies.values() for place in tally.machines})
        reused = sum(state.target for state in states.values()) - computed
        notices = study.notices + _about_chunks(store, machines) + summary.concerns.texts() + study.omissions
        manifest = describe(study, folder.path) | {
            "warnings": notices + folder.notices + sorted(shown.notices),
            "machines": machines,
            "work": {"workers": None if scheduler else count, "computed": computed, "reused": reused},
            "timings": {"simulation": simulated - began, "total": time.perf_counter() - began},
        }
        results = assemble(study, manifest, summary, folder.path)
        with folder.publishing(results.manifest) as staging:
            write_results(results, staging)
            if experiment.keep_replications:
                from mcsim.engine.records import write_records

                write_records(staging / "replications.parquet", study, states, store)
        store.finish()
    if progress:
        took = work_in_words(len(conditions), began, computed, reused, folder.path)
        print(printable(f"{experiment.name}: {took}"), file=sys.stderr)
    return results
