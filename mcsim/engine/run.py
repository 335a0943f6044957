"""Run a study from spec to results folder."""

import sys
import time
import warnings
from os import PathLike
from pathlib import Path

from mcsim.base import interrupts
from mcsim.base.errors import RunWarning
from mcsim.base.text import file_name, on_disk, printable
from mcsim.engine.assemble import assemble
from mcsim.engine.compiling import compile_side_by_side
from mcsim.engine.manifest import describe
from mcsim.engine.progress import announcing_compiler, progress_of
from mcsim.engine.simulation import open_accounts, simulate
from mcsim.engine.store import Store
from mcsim.engine.summary import summarise
from mcsim.engine.workers import hire, worker_count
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
    began, count, folder = time.perf_counter(), worker_count(workers), Folder(folder_of(study, out))
    experiment, conditions = study.experiment, [cell.task for cell in study.cells]
    for line in study.what_was_read(10) if progress else []:
        print(printable(line), file=sys.stderr)
    accounts = open_accounts(conditions, experiment.replications)
    with (
        interrupts.watching(),
        hire(count, scheduler, any(condition.runs_python for condition in conditions)) as hired,
        folder.claimed(experiment.name),
        announcing_compiler(progress),
    ):
        store = Store(folder.path)
        if not scheduler:
            compile_side_by_side([account.task for account in accounts.values()], count)
        with progress_of(experiment.name, progress) as shown:
            computed = simulate(accounts, experiment.replications, store, hired, shown)
        simulated = time.perf_counter()
        tallies = {key: account.tree.total() for key, account in accounts.items()}
        summary = summarise(study, tallies)
        machines = sorted({place for tally in tallies.values() for place in tally.machines})
        reused = sum(account.target for account in accounts.values()) - computed
        notices = study.notices + _about_chunks(store, machines) + summary.concerns.texts() + study.omissions
        manifest = describe(study, folder.path) | {
            "warnings": notices + folder.notices + sorted(shown.notices),
            "machines": machines,
            "work": {"workers": None if scheduler else count, "computed": computed, "reused": reused},
            "timings": {"simulation": simulated - began, "total": time.perf_counter() - began},
        }
        results = assemble(study, manifest, summary.rows, summary.realized, summary.failures, folder.path)
        with folder.publishing(results.manifest) as staging:
            write_results(results, staging)
            if experiment.keep_replications:
                from mcsim.engine.records import write_records

                write_records(staging / "replications.parquet", study, accounts, store)
        store.finish()
    if progress:
        work = f"{computed:,} replications computed, {reused:,} reused"
        many = "1 condition" if len(conditions) == 1 else f"{len(conditions):,} conditions"
        took = f"{many} in {time.perf_counter() - began:.1f} s ({work})"
        print(printable(f"{experiment.name}: {took}; results in {folder.path}"), file=sys.stderr)
    return results
