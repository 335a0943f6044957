"""Papers: each is a folder of specs and printed figures, shipped with the package."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from mcsim.base.errors import InputError, suggest
from mcsim.base.limits import SPEC_BYTES
from mcsim.base.text import decode, read_bytes

if TYPE_CHECKING:
    from mcsim.report.results import Results
    from mcsim.results.outputs import Table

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


def read_contents(path: Path, tables: dict[str, dict[str, "Table"]]) -> tuple[list[str], list[list[str]]]:
    """The specs in the paper's order, and the spec and name of each table to print.

    A line is `spec: table`, or `spec` alone to place one that prints nothing. Specs that it omits come last.
    Without the file, the tables that show printed figures are printed.
    """
    if not path.exists():
        return list(tables), [[spec, name] for spec in tables for name, one in tables[spec].items() if one.published]
    order, contents = [], []
    for number, line in enumerate(decode(read_bytes(path, SPEC_BYTES), path).split("\n"), start=1):
        spec, _, name = (part.strip() for part in line.partition(":"))
        if not spec or spec.startswith("#"):
            continue
        if spec not in tables:
            raise InputError(f"{path}:{number}: the paper has no spec '{spec}'{suggest(spec, tables)}")
        if name and name not in tables[spec]:
            raise InputError(f"{path}:{number}: {spec} has no table '{name}'{suggest(name, tables[spec])}")
        order.append(spec)
        if name:
            contents.append([spec, name])
    return list(dict.fromkeys([*order, *tables])), contents


def reproduce(
    paper: str, out: Path, workers: int | None, replications: int | None, seed: int | None, scheduler: str | None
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

    source = EXPERIMENTS / paper
    studies = {path.stem: resolve(path, replications, seed) for path in sorted(source.glob("*.yaml"))}
    tables = {name: study.experiment.tables for name, study in studies.items()}
    specs, contents = read_contents(source / "contents.txt", tables)
    folder, count = Folder(out), worker_count(workers)
    comparisons = [schema.COMPARISON.empty_table()]
    with folder.claimed(paper):
        for name in specs:
            results = run_study(studies[name], out / name, count, scheduler, progress=True)
            if results.comparison is not None:
                comparisons.append(results.comparison)
        manifest: dict[str, Any] = {"name": paper, "title": papers()[paper], "specs": specs, "contents": contents}
        manifest |= {"warnings": [], "tables": {}, "figures": {}}
        nothing = schema.summary_schema({}).empty_table(), schema.failures_schema({}).empty_table()
        whole = Results(out, manifest, *nothing, pa.concat_tables(comparisons))
        with folder.publishing(manifest) as staging:
            write_results(whole, staging)
    return whole
