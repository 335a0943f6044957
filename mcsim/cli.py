"""This is the command line. Each command imports what it needs, so that `--help` and `validate` stay quick."""

import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import mcsim
from mcsim.base import console, startup
from mcsim.base.errors import CARRY_ON, InputError, RunError, suggest
from mcsim.base.text import printable, scalar

if TYPE_CHECKING:
    from mcsim.report.results import Results

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)

SpecFile = Annotated[Path, typer.Argument(metavar="SPEC", help="A YAML spec.")]
ResultsFolder = Annotated[Path, typer.Argument(metavar="DIR", help="A results folder.")]
Out = Annotated[Path | None, typer.Option(metavar="DIR", help="The results folder. The default is results/<name>.")]
Workers = Annotated[
    int | None, typer.Option(metavar="N", help="Use N cores. The default is as many as the memory allows.")
]
Replications = Annotated[str | None, typer.Option(metavar="N", help="Run N replications, whatever the spec says.")]
Seed = Annotated[int | None, typer.Option(metavar="N", help="Use this seed, whatever the spec says.")]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster, which you must trust.")
]
Where = Annotated[
    list[str] | None,
    typer.Option(metavar="COLUMN=VALUES", help="Keep only the results with these values, as in horizon=1,2."),
]


def _print_to_stderr(kind: str, message: str) -> None:
    print(f"{kind}: " + "\n".join(map(printable, message.split("\n"))), file=sys.stderr)


def _number(text: str | None) -> Any:
    """Return the number in an option's text. Other text is returned unchanged, and the spec's checks report it."""
    return text if text is None or scalar(text) is None else scalar(text)


def _split_at_commas(options: list[str] | None) -> list[str]:
    return [item.strip() for option in options or [] for item in option.split(",")]


def _parse_where(options: list[str] | None, results: "Results") -> dict[str, list[Any]]:
    """Turn options such as `horizon=1,2` into the values to keep in each result column."""
    from mcsim.base.fields import as_list
    from mcsim.results.stored import rows_of

    where, known = {}, rows_of(results).dimensions
    for option in options or []:
        column, equals, values = option.partition("=")
        if not equals or column not in known:
            raise InputError(f"--where: '{option}' should be COLUMN=VALUES{suggest(column, known)}")
        try:
            # The unsplit text is kept too, because a name may contain a comma.
            where[column] = [values, *as_list(_split_at_commas([values]))]
        except ValueError as error:
            raise InputError(f"--where: {error}") from None
    return where


def _specs_to_show(results: "Results", table: str | None) -> list["Results"]:
    """Return the results themselves, or a paper's specs. If some of those have the table, return only them."""
    from mcsim.results.stored import specs_of

    parts = list(specs_of(results).values())
    return [part for part in parts if table in part.tables] or parts or [results]


def _print_comparison(results: "Results") -> None:
    from mcsim.report.verdicts import describe_comparison
    from mcsim.results.stored import comparison_of

    if comparison := comparison_of(results):
        print(describe_comparison(comparison) + "\n")


def _require_explained(*every: "Results") -> None:
    """Fail if a published value differs from ours and has no note."""
    for results in every:
        if results.comparison and "unexplained" in results.comparison["verdict"].to_pylist():
            raise RunError("some published values do not match, and have no note that says why")


def _require_a_success(results: "Results") -> None:
    """Fail if replications were run and none of them succeeded."""
    succeeded, failed = (results.summary[column].to_pylist() for column in ("replications", "failures"))
    if any(failed) and not any(succeeded):
        raise RunError("every replication of every condition failed")


def _version(asked: bool) -> None:
    if asked:
        print(f"mcsim {mcsim.__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[bool, typer.Option("--version", callback=_version, help="Print the version.")] = False,
) -> None:
    """Run Monte Carlo studies of forecasting methods. Start with `mcsim new study.yaml`."""


@app.command()
def run(
    spec: SpecFile,
    out: Out = None,
    workers: Workers = None,
    replications: Replications = None,
    seed: Seed = None,
    scheduler: Scheduler = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Do not run. Print the grid, and estimate the time and the disk space.")
    ] = False,
) -> None:
    """Run a spec. A run that was interrupted continues from its stored chunks."""
    from mcsim.study.study import resolve

    study = resolve(spec, _number(replications), seed)
    from mcsim.engine.run import folder_of, run_study

    if dry_run:
        from mcsim.engine.dry_run import describe_run

        print("\n".join(map(printable, describe_run(study, folder_of(study, out), workers))))
        return
    if not (study.experiment.plugins or scheduler):
        startup.refuse_pandas()
    results = run_study(study, out, workers, scheduler, progress=True)
    print(f"{results!r}\n", flush=True)
    for text in results.warnings:
        _print_to_stderr("warning", text)
    _print_comparison(results)
    _require_a_success(results)
    _require_explained(results)


@app.command()
def reproduce(
    paper: Annotated[
        str, typer.Argument(metavar="PAPER", help="A paper from `mcsim list`, or `all`, or a folder of specs.")
    ],
    out: Out = None,
    workers: Workers = None,
    replications: Replications = None,
    seed: Seed = None,
    scheduler: Scheduler = None,
) -> None:
    """Rerun a paper, and print its tables with the published values beneath ours."""
    from mcsim import papers
    from mcsim.report.paper import describe_paper

    if paper.lower() == "all":
        outs = {papers.shipped_paper(name): (out or Path("results")) / name for name in papers.papers()}
    else:
        source = papers.find_paper(paper)
        outs = {source: out or Path("results") / source.resolve().name}
    is_shipped = all(source.parent == papers.EXPERIMENTS for source in outs)
    if is_shipped and not scheduler:  # The plug-ins in a user's folder may need pandas.
        startup.refuse_pandas()
    done = papers.reproduce(outs, workers, _number(replications), seed, scheduler)
    for results in done:
        print(describe_paper(results) + "\n", flush=True)
    _require_explained(*done)


@app.command()
def validate(spec: SpecFile) -> None:
    """Check a spec without simulating. This runs the code of any plug-ins it names."""
    from mcsim.study.review import expected_warnings
    from mcsim.study.study import resolve

    study = resolve(spec)
    print(printable(f"{spec}: valid; {len(study.named_tasks):,} conditions"))
    for line in study.what_was_read(1_000):
        print(printable(line))
    if plugins := study.experiment.plugins:
        print(printable(f"This spec runs code, from {', '.join(plugins)}. Use it only if you trust that code."))
    for text in study.notices + study.omissions + expected_warnings(study):
        _print_to_stderr("warning", text)


@app.command()
def show(
    folder: ResultsFolder,
    format: Annotated[str, typer.Option(help="The format: text, markdown, latex or csv.")] = "text",
    table: Annotated[str | None, typer.Option(metavar="NAME", help="One of the spec's tables, or a measure.")] = None,
    measure: Annotated[list[str] | None, typer.Option(metavar="NAMES", help="The measures to show.")] = None,
    rows: Annotated[
        list[str] | None,
        typer.Option(metavar="COLUMNS", help="The result columns that label the rows, as in dgp,estimator."),
    ] = None,
    columns: Annotated[
        list[str] | None, typer.Option(metavar="NAMES", help="The result columns that label the table's columns.")
    ] = None,
    where: Where = None,
    digits: Annotated[
        int | None, typer.Option(metavar="N", help="The number of decimals. By default it follows the MCSEs.")
    ] = None,
    percent: Annotated[bool | None, typer.Option("--percent/--no-percent", help="Multiply each number by 100.")] = None,
    mcse: Annotated[
        str | None, typer.Option(metavar="PLACE", help="Where the MCSE is shown: beside, beneath or note.")
    ] = None,
    best: Annotated[
        str | None,
        typer.Option(metavar="WHICH", help="Mark the best methods. Give lowest, highest, or a target number."),
    ] = None,
) -> None:
    """Print stored results as tables."""
    results = mcsim.load(folder)
    choices: dict[str, Any] = {
        "measure": _split_at_commas(measure),
        "rows": _split_at_commas(rows),
        "columns": _split_at_commas(columns),
    }
    narrowed = table or where or any(choices.values())
    parts = _specs_to_show(results, table)
    if len(parts) > 1 and (narrowed or format.lower() == "csv"):
        raise InputError(f"{folder}: holds a whole paper; choose from {', '.join(str(part.folder) for part in parts)}")
    choices |= {"digits": digits, "percent": percent, "mcse": mcse, "best": _number(best)}
    print("\n\n".join(part.show(table, **choices, where=_parse_where(where, part), format=format) for part in parts))
    if format.lower() == "text" and not narrowed and results.comparison is not None:
        print()
        _print_comparison(results)


@app.command()
def report(folder: ResultsFolder) -> None:
    """Write the report.html and the figures of a results folder again."""
    from mcsim.report.write import rebuild_report

    print(printable(str(rebuild_report(folder))))


@app.command()
def replay(
    folder: ResultsFolder,
    replication: Annotated[int, typer.Option(metavar="N", help="The number of the replication. The first is 0.")],
    where: Where = None,
) -> None:
    """Show one replication's series, fits and errors. This runs any plug-ins that the spec names."""
    from mcsim.engine import replay

    results = mcsim.load(folder)
    for text in replay.replay(results, replication, _parse_where(where, results)):
        print(text)


@app.command()
def clean(
    folder: Annotated[
        Path, typer.Argument(metavar="DIR", help="A results folder, or a folder that contains several.")
    ] = Path("results"),
) -> None:
    """Delete the stored chunks that are used neither by the latest results nor by an unfinished run."""
    from mcsim.engine.store import clean_all

    for path, count, size in clean_all(folder):
        print(printable(f"{path}: deleted {count:,} chunks, {size / 1e6:,.1f} MB"))


@app.command("list")
def list_all(
    name: Annotated[
        str | None, typer.Argument(metavar="[TYPE]", help="Describe only this type, with its keys.")
    ] = None,
) -> None:
    """Describe every DGP, estimator, statistic, measure and paper."""
    from mcsim.papers import papers
    from mcsim.study.listing import describe_all, describe_type

    print(describe_all(papers()) if name is None else describe_type(name, papers()))


@app.command()
def new(
    path: Annotated[
        Path | None, typer.Argument(metavar="[PATH]", help="The spec to write, or the folder for a paper's copy.")
    ] = None,
    paper: Annotated[
        str | None, typer.Option("--from", metavar="PAPER", help="Copy this paper from `mcsim list`.")
    ] = None,
) -> None:
    """Write a spec with comments to start from, or copy a paper's folder."""
    if paper is not None:
        from mcsim.papers import copy_paper

        folder = path or Path(f"my-{paper.lower()}")
        copy_paper(paper, folder)
        print(printable(f"Copied {paper} to {folder}. Edit its specs, and then: mcsim reproduce {folder}"))
        return
    path = path or Path("study.yaml")
    path = path if path.suffix else Path(f"{path}.yaml")
    try:
        with path.open("xb") as file:
            file.write((Path(__file__).parent / "study" / "template.yaml").read_bytes())
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
    print(printable(f"Wrote {path}. Next: mcsim run {path}"))


@app.command()
def schema() -> None:
    """Print a JSON Schema for specs, which lets an editor complete their keys."""
    from mcsim.study.schema import json_schema

    print(json.dumps(json_schema(), indent=1))


def main() -> None:
    """Run the command line. The exit code is 0 on success, 2 for bad input, and 1 for any other failure."""
    console.set_up_output()
    startup.start_quickly()
    try:
        app(prog_name="mcsim")
    except InputError as error:
        _print_to_stderr("error", str(error))
        sys.exit(2)
    except (RunError, OSError, MemoryError) as error:
        _print_to_stderr("error", str(error) or "out of memory")
        sys.exit(1)
    except SystemExit as exit:
        if exit.code == 130:  # Typer exits with this code after Ctrl-C.
            _print_to_stderr("interrupted", CARRY_ON)
            sys.exit(1)
        raise
