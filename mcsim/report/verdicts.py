"""Comparisons with published figures, in words: for the terminal, and as the scorecard of all papers.

`python -m mcsim.report.verdicts results` prints the scorecard.
"""

import sys
from pathlib import Path
from typing import Any

from mcsim.base.text import printable
from mcsim.report.digits import decimals_for, with_mcse
from mcsim.report.formats import escape_markdown, markdown_table
from mcsim.report.results import load
from mcsim.report.terminal import aligned
from mcsim.results.compare import MATCH_WITHIN, VERDICTS, reasons, verdicts_by_table
from mcsim.results.rows import text_of


def _counts(comparison: list[dict[str, Any]]) -> list[list[str]]:
    by_table = verdicts_by_table(comparison).items()
    return [["table", *VERDICTS], *([name, *(str(counts[v]) for v in VERDICTS)] for name, counts in by_table)]


def describe_comparison(comparison: list[dict[str, Any]]) -> str:
    """The counts, then every figure that does not match, then the reasons."""
    parts = [
        "Against the published figures\n" + aligned([list(map(printable, line)) for line in _counts(comparison)], 1)
    ]
    lines = [
        [
            *(printable(row[key]) for key in ("table", "row", "column", "verdict")),
            text_of(row["published"]),
            with_mcse(row, decimals_for([row])),
            "" if row["z"] is None else f"{row['z']:.1f}",
        ]
        for row in comparison
        if row["verdict"] != "match"
    ]
    if lines:
        parts.append(aligned([["table", "row", "column", "verdict", "published", "ours", "z"], *lines], 4))
    parts += [printable(f"{table} ({count}): {note}") for (table, note), count in reasons(comparison).items()]
    return "\n\n".join(parts)


def scorecard(root: Path) -> str:
    parts = [
        "# Scorecard",
        "Written by `make scorecard`. A simulated figure matches within "
        f"{MATCH_WITHIN} standard errors, counting ours, the paper's and its rounding; a closed form, at its printed "
        "precision. A figure that `differs` has a stated reason, and one that is `unexplained` has none.",
    ]
    for folder in sorted(path.parent for path in root.glob("*/comparison.parquet")):
        results = load(folder)
        if "specs" in results.manifest and results.comparison is not None:
            comparison = results.comparison.to_pylist()
            parts += [
                f"## [{escape_markdown(folder.name)}](../experiments/{folder.name}/README.md)",
                markdown_table([list(map(escape_markdown, line)) for line in _counts(comparison)], 1),
                "\n".join(escape_markdown(f"- {t} ({n}): {note}") for (t, note), n in reasons(comparison).items()),
            ]
    return "\n\n".join(filter(None, parts))


if __name__ == "__main__":
    print(scorecard(Path(sys.argv[1])))
