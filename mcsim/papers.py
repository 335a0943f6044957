"""Papers: each is a folder of specs and printed figures, shipped with the package."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from mcsim.base.errors import InputError, suggest

if TYPE_CHECKING:
    from mcsim.report.results import Results

_HERE = Path(__file__).parent
# Inside the package in a wheel, and beside it in a clone.
EXPERIMENTS = _HERE / "experiments" if (_HERE / "experiments").is_dir() else _HERE.parent / "experiments"


def papers() -> dict[str, str]:
    """Each paper's name, and the heading of its README."""
    readmes = sorted(path for path in EXPERIMENTS.glob("*/README.md") if path.parent.name != "examples")
    return {path.parent.name: path.read_text("utf-8").partition("\n")[0].lstrip("# ") for path in readmes}


def known_paper(name: str) -> str:
    if name.lower() not in papers():
        raise InputError(f"unknown paper '{name}'{suggest(name, [*papers(), 'all'])}")
    return name.lower()


def reproduce(
    paper: str,
    out: Path,
    workers: int | None,
    replications: int | None,
    seed: int | None,
    scheduler: str | None,
    on_results: Callable[["Results"], None],
) -> "Results":
    """Run each of a paper's specs into a folder of its own, and gather their comparisons above them."""
    import pyarrow as pa

    from mcsim.engine.run import run_study
    from mcsim.engine.workers import worker_count
    from mcsim.report.results import Results
    from mcsim.report.write import write_results
    from mcsim.results import schema
    from mcsim.results.folder import Folder
    from mcsim.study.study import resolve

    studies = {path.stem: resolve(path, replications, seed) for path in sorted((EXPERIMENTS / paper).glob("*.yaml"))}
    folder, comparisons, count = Folder(out), [schema.COMPARISON.empty_table()], worker_count(workers)
    with folder.claimed(paper):
        for name, study in studies.items():
            results = run_study(study, out / name, count, scheduler, progress=True)
            comparisons += [results.comparison] * (results.comparison is not None)
            on_results(results)
        manifest = {"name": paper, "specs": list(studies), "warnings": [], "tables": {}, "figures": {}}
        nothing = schema.summary_schema({}).empty_table(), schema.failures_schema({}).empty_table()
        whole = Results(out, manifest, *nothing, pa.concat_tables(comparisons))
        with folder.publishing(manifest) as staging:
            write_results(whole, staging)
    return whole
