"""Show a whole paper's results. They are in a folder that holds another folder for each of its specs."""

from functools import lru_cache

from mcsim.base.text import printable
from mcsim.report.additions import tables_of_additions
from mcsim.report.choose import wide_table, wide_tables
from mcsim.report.readme import Readme
from mcsim.report.tables import Wide
from mcsim.report.terminal import as_text, wrapped
from mcsim.report.verdicts import describe_comparison
from mcsim.results.outputs import Table
from mcsim.results.stored import StoredResults, comparison_of, spec_tables, specs_of


@lru_cache(maxsize=16)  # `reproduce` needs each paper's tables twice: for its report, and for the terminal.
def paper_tables(paper: StoredResults) -> list[Wide]:
    """Return the paper's tables in its order, and then the tables of any added parts.

    A table is skipped if its spec has since been run again without it.
    """
    specs = specs_of(paper)
    tables: list[Wide] = []
    shown: dict[str, list[Table]] = {}
    for spec, name in paper.manifest.get("contents", []):
        if table := spec_tables(specs[spec]).get(name):
            tables.append(wide_table(specs[spec], name, table))
            shown.setdefault(spec, []).append(table)
    for spec, own in shown.items():
        tables += wide_tables(specs[spec], tables_of_additions(specs[spec], own))
    return tables


def describe_paper(paper: StoredResults) -> str:
    """Return what `reproduce` prints. Differences are marked in the tables, so only unexplained ones are listed."""
    source = Readme(paper.manifest.get("readme", "")).source
    heading = "\n".join(map(wrapped, filter(None, [paper.manifest["title"], source and f"Source: {source}"])))
    parts = [heading, *map(as_text, paper_tables(paper))]
    if comparison := comparison_of(paper):
        parts.append(describe_comparison(comparison, listed=("unexplained",)))
    ending = []
    if warned := [name for name, results in specs_of(paper).items() if results.warnings]:
        ending.append(wrapped(f"The report gives the warnings of {', '.join(warned)}."))
    ending.append(printable(f"Report: {paper.folder / 'report.html'}"))
    ending.append(printable(f"Every table: mcsim show {paper.folder}"))
    return "\n\n".join([*parts, "\n".join(ending)])
