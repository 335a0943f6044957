"""Papers: each is a folder of specs and printed figures, shipped with the package."""

from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mcsim.base.errors import InputError, suggest
from mcsim.base.limits import SPEC_BYTES
from mcsim.base.text import decode, read_bytes

if TYPE_CHECKING:
    from mcsim.report.results import Results
    from mcsim.results.folder import Folder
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


def _gather(paper: str, folder: "Folder", specs: list[str], contents: list[list[str]]) -> "Results":
    """Publish the comparisons of a paper's specs, above their folders."""
    import pyarrow as pa

    from mcsim.report.results import Results, load
    from mcsim.report.write import write_results
    from mcsim.results import schema

    found = [load(folder.path / name).comparison for name in specs]
    comparison = pa.concat_tables([schema.COMPARISON.empty_table(), *(one for one in found if one is not None)])
    manifest: dict[str, Any] = {"name": paper, "title": papers()[paper], "specs": specs, "contents": contents}
    manifest |= {"warnings": [], "tables": {}, "figures": {}}
    nothing = schema.summary_schema({}).empty_table(), schema.failures_schema({}).empty_table()
    whole = Results(folder.path, manifest, *nothing, comparison)
    with folder.publishing(manifest) as staging:
        write_results(whole, staging)
    return whole


def reproduce(
    outs: dict[str, Path], workers: int | None, replications: int | None, seed: int | None, scheduler: str | None
) -> list["Results"]:
    """Run each spec of these papers into a folder of its own, beneath its paper's.

    With the whole machine to use, specs run side by side; on given workers or a cluster, in turn.
    """
    from mcsim.engine.run import run_study
    from mcsim.engine.side_by_side import Order, run_side_by_side
    from mcsim.engine.workers import worker_count
    from mcsim.results.folder import Folder
    from mcsim.study.study import resolve

    count, orders, plans = worker_count(workers), [], []
    for paper, out in outs.items():
        paths = {path.stem: path for path in sorted((EXPERIMENTS / paper).glob("*.yaml"))}
        studies = {name: resolve(path, replications, seed) for name, path in paths.items()}
        tables = {name: study.experiment.tables for name, study in studies.items()}
        specs, contents = read_contents(EXPERIMENTS / paper / "contents.txt", tables)
        orders += [Order(studies[name], (paths[name], replications, seed), out / name) for name in specs]
        plans.append((paper, Folder(out), specs, contents))
    with ExitStack() as held:
        for paper, folder, _, _ in plans:
            held.enter_context(folder.claimed(paper))
        if workers is None and scheduler is None and min(count, len(orders)) > 1:
            run_side_by_side(orders, count)
        else:
            for order in orders:
                run_study(order.study, order.out, count, scheduler, progress=True)
        return [_gather(*plan) for plan in plans]
