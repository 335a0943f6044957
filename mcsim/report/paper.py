"""Show a whole paper's results. They are in a folder that holds another folder for each of its specs."""

from contextlib import suppress

from mcsim.base.text import printable
from mcsim.report.additions import tables_of_additions
from mcsim.report.choose import wide_table
from mcsim.report.readme import Readme
from mcsim.report.tables import Wide
from mcsim.report.terminal import as_text, wrapped
from mcsim.report.verdicts import describe_comparison
from mcsim.results.folder import Folder
from mcsim.results.outputs import Table
from mcsim.results.stored import StoredResults, comparison_of, spec_tables

Specs = dict[str, StoredResults]


def specs_of(paper: StoredResults) -> Specs:
    """Return the results of each spec. Results that are not a paper's have none."""
    return {name: StoredResults.read(paper.folder / name) for name in paper.manifest.get("specs", [])}


def paper_tables(paper: StoredResults, specs: Specs) -> list[Wide]:
    """Return the paper's tables in its order, and then the tables of any added parts.

    A table is skipped if its spec has since been run again without it.
    """
    tables: list[Wide] = []
    shown: dict[str, list[Table]] = {}
    for spec, name in paper.manifest.get("contents", []):
        if table := spec_tables(specs[spec]).get(name):
            tables.append(wide_table(specs[spec], name, table))
            shown.setdefault(spec, []).append(table)
    for spec, own in shown.items():
        added = tables_of_additions(specs[spec], own)
        tables += [wide_table(specs[spec], name, table) for name, table in added.items()]
    return tables


def paper_drawings(specs: Specs) -> dict[str, bytes]:
    """Return the SVG files that its specs have drawn."""
    drawings = {}
    for spec, results in specs.items():
        for name, stem in results.manifest["figures"].items():
            with suppress(FileNotFoundError):
                drawings[f"{spec}: {name}"] = Folder(results.folder).read(f"{stem}.svg")
    return drawings


def describe_paper(paper: StoredResults) -> str:
    """Return what `reproduce` prints. Differences are marked in the tables, so only unexplained ones are listed."""
    specs = specs_of(paper)
    source = Readme(paper.manifest.get("readme", "")).source
    heading = "\n".join(map(wrapped, filter(None, [paper.manifest["title"], source and f"Source: {source}"])))
    parts = [heading, *map(as_text, paper_tables(paper, specs))]
    if comparison := comparison_of(paper):
        parts.append(describe_comparison(comparison, listed=("unexplained",)))
    ending = []
    if warned := [name for name, results in specs.items() if results.warnings]:
        ending.append(wrapped(f"The report gives the warnings of {', '.join(warned)}."))
    ending.append(printable(f"Report: {paper.folder / 'report.html'}"))
    ending.append(printable(f"Every table: mcsim show {paper.folder}"))
    return "\n\n".join([*parts, "\n".join(ending)])
