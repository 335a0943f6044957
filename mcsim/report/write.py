"""Write results as files."""

from pathlib import Path

import pyarrow.parquet as pq

from mcsim.base.text import on_disk
from mcsim.report.html import render_report
from mcsim.report.results import Results, load
from mcsim.results.folder import Folder, write_atomically
from mcsim.results.outputs import Figure
from mcsim.results.stored import parquet_files


def write_report(results: Results, folder: Path) -> None:
    """Write the spec's figures, and `report.html`."""
    for name, stem in results.manifest["figures"].items():
        from mcsim.report.figures import draw  # The import is here because matplotlib is slow to load.

        (folder / on_disk(stem)).parent.mkdir(exist_ok=True)
        figure = Figure(**results.manifest["spec"]["figures"][name])
        canvas = draw(results, name, figure)
        for ending in ["png", "svg", "pdf"] if figure.pdf else ["png", "svg"]:
            with write_atomically(folder / on_disk(f"{stem}.{ending}")) as file:
                file.write(canvas.as_file(ending))
    with write_atomically(folder / "report.html") as file:
        file.write(render_report(results, folder).encode(errors="replace"))


def write_results(results: Results, folder: Path) -> None:
    """Write the Parquet files, the figures and the report."""
    for name, table in parquet_files(results).items():
        (folder / on_disk(name)).parent.mkdir(exist_ok=True)
        with (folder / on_disk(name)).open("wb") as file:
            pq.write_table(table, file)
    write_report(results, folder)


def rebuild_report(folder: Path) -> Path:
    """Write the figures and the report of stored results again, and return the report's path."""
    load(folder)  # This refuses any other kind of folder, which the lock would turn into a results folder.
    with Folder(folder).locked():
        write_report(load(folder), folder)
    return folder / "report.html"
