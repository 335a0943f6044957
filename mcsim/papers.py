"""Find, copy and run papers. A paper is a folder of specs and published values, and several come with mcsim."""

import shutil
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mcsim.base.errors import InputError, suggest
from mcsim.base.limits import SPEC_BYTES
from mcsim.base.text import decode, from_disk, read_bytes

if TYPE_CHECKING:
    from mcsim.report.results import Results
    from mcsim.results.folder import Folder
    from mcsim.results.outputs import Table

_HERE = Path(__file__).parent
# The folder is inside the package in a wheel, and beside the package in a clone.
EXPERIMENTS = _HERE / "experiments" if (_HERE / "experiments").is_dir() else _HERE.parent / "experiments"


def papers() -> dict[str, str]:
    """Return each shipped paper's name, and the heading of its README."""
    readmes = sorted(path for path in EXPERIMENTS.glob("*/README.md") if path.parent.name != "examples")
    return {path.parent.name: path.read_text("utf-8").partition("\n")[0].lstrip("# ") for path in readmes}


def shipped_paper(name: str) -> Path:
    """Return the folder of a paper that comes with mcsim."""
    if name.lower() not in papers():
        raise InputError(f"unknown paper '{name}'{suggest(name, papers())}")
    return EXPERIMENTS / name.lower()


def _spec_files(folder: Path) -> dict[str, Path]:
    """Return a folder's specs by name. Hidden files are left out, because macOS and some editors write such copies."""
    return {path.stem: path for path in sorted(folder.glob("[!.]*.yaml"))}


def find_paper(name: str) -> Path:
    """Return the folder of that name if it holds specs, and otherwise the shipped paper of that name."""
    folder = Path(name)
    if folder.is_dir() and _spec_files(folder):
        return folder
    if folder.exists() and name.lower() not in papers():
        advice = "holds no .yaml spec" if folder.is_dir() else "is a file; `mcsim run` runs one spec"
        raise InputError(f"{folder}: {advice}")
    return shipped_paper(name)


def copy_paper(name: str, target: Path) -> None:
    """Copy the files of a shipped paper to a new or empty folder."""
    source = shipped_paper(name)
    try:
        if target.exists() and (not target.is_dir() or any(target.iterdir())):
            raise InputError(f"{target}: already exists, and is left alone; name a new folder")
        target.mkdir(parents=True, exist_ok=True)
        for path in source.iterdir():
            if path.is_file():
                # This does not copy the permissions, which may forbid editing.
                shutil.copyfile(path, target / path.name)
    except OSError as error:
        raise InputError(f"{target}: cannot be written: {error.strerror}") from None


def read_contents(path: Path, tables: dict[str, dict[str, "Table"]]) -> tuple[list[str], list[list[str]]]:
    """Return the specs in the paper's order, and the spec and name of each table to print.

    A line is `spec: table`, or `spec` alone to place one that prints nothing. Specs that it omits come last.
    Without the file, the tables that show published values are printed.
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


def _description(source: Path) -> dict[str, Any]:
    """Return the paper's name, title and README for its manifest."""
    from mcsim.report.readme import Readme

    name, path = from_disk(source.resolve().name), source / "README.md"
    text = decode(read_bytes(path, SPEC_BYTES), path) if path.exists() else ""
    return {"name": name, "title": Readme(text).title or name, "readme": text}


def _write_paper_results(folder: "Folder", about: dict[str, Any]) -> "Results":
    """Join the comparisons of a paper's specs, and write them to the folder that holds the specs' folders."""
    import pyarrow as pa

    from mcsim.report.results import Results
    from mcsim.report.write import write_results
    from mcsim.results import schema
    from mcsim.results.stored import specs_of

    remarks: dict[str, list[Any]] = {}
    manifest = about | {"comparison": remarks, "warnings": [], "tables": {}, "figures": {}}
    nothing = schema.summary_schema({}).empty_table(), schema.failures_schema({}).empty_table()
    whole = Results(folder.path, manifest, *nothing)
    parts = specs_of(whole).values()
    tables = [part.comparison for part in parts if part.comparison is not None]
    whole.comparison = pa.concat_tables([schema.COMPARISON.empty_table(), *tables])
    for part in parts:
        for key, entries in part.manifest.get("comparison", {}).items():
            remarks.setdefault(key, []).extend(entries)
    with folder.publishing(manifest) as staging:
        write_results(whole, staging)
    return whole


def reproduce(
    outs: dict[Path, Path], workers: int | None, replications: int | None, seed: int | None, scheduler: str | None
) -> list["Results"]:
    """Run papers. `outs` gives each paper's results folder, in which each of its specs gets a folder."""
    from mcsim.engine.side_by_side import SpecToRun, run_specs
    from mcsim.engine.workers import worker_count
    from mcsim.results.folder import Folder
    from mcsim.study.study import resolve

    worker_count(workers)  # A bad number is refused before any folder is claimed.
    to_run = []
    plans: list[tuple[Folder, dict[str, Any]]] = []
    for source, out in outs.items():
        paths = _spec_files(source)
        studies = {name: resolve(path, replications, seed) for name, path in paths.items()}
        tables = {name: study.experiment.tables for name, study in studies.items()}
        specs, contents = read_contents(source / "contents.txt", tables)
        to_run += [SpecToRun(studies[name], (paths[name], replications, seed), out / name) for name in specs]
        plans.append((Folder(out), _description(source) | {"specs": specs, "contents": contents}))
    with ExitStack() as held:
        for folder, about in plans:
            held.enter_context(folder.claimed(about["name"]))
        run_specs(to_run, workers, scheduler)
        return [_write_paper_results(*plan) for plan in plans]
