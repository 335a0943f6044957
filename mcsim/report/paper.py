"""A whole paper's results: a folder of its own, above one for each of its specs."""

from contextlib import suppress

from mcsim.base.text import printable
from mcsim.report.choose import wide_table
from mcsim.report.tables import Wide
from mcsim.report.terminal import as_text, wrapped
from mcsim.report.verdicts import describe_comparison
from mcsim.results.folder import Folder
from mcsim.results.stored import StoredResults, comparison_rows, spec_tables

Specs = dict[str, StoredResults]


def specs_of(paper: StoredResults) -> Specs:
    """Empty for results that are not a paper's."""
    return {name: StoredResults.read(paper.folder / name) for name in paper.manifest.get("specs", [])}


def paper_tables(paper: StoredResults, specs: Specs) -> list[Wide]:
    """Its own tables, in its own order. A spec may since have been run again without one."""
    tables = []
    for spec, name in paper.manifest.get("contents", []):
        if table := spec_tables(specs[spec]).get(name):
            tables.append(wide_table(specs[spec], name, table))
    return tables


def paper_drawings(specs: Specs) -> dict[str, bytes]:
    """The SVG files that its specs have drawn."""
    drawings = {}
    for spec, results in specs.items():
        for name, stem in results.manifest["figures"].items():
            with suppress(FileNotFoundError):
                drawings[f"{spec}: {name}"] = Folder(results.folder).read(f"{stem}.svg")
    return drawings


def describe_paper(paper: StoredResults) -> str:
    """What `reproduce` prints. Differences are marked in the tables, so only unexplained ones are listed."""
    specs = specs_of(paper)
    parts = [wrapped(paper.manifest["title"]), *map(as_text, paper_tables(paper, specs))]
    if comparison := comparison_rows(paper):
        parts.append(describe_comparison(comparison, listed=("unexplained",)))
    ending = []
    if warned := [name for name, results in specs.items() if results.warnings]:
        ending.append(wrapped(f"The report gives the warnings of {', '.join(warned)}."))
    ending.append(printable(f"Report: {paper.folder / 'report.html'}"))
    ending.append(printable(f"Every table: mcsim show {paper.folder}"))
    return "\n\n".join([*parts, "\n".join(ending)])
