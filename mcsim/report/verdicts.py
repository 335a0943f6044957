"""Comparisons with published figures, in words: for the terminal, and as the scorecard of all papers.

`python -m mcsim.report.verdicts results` prints the scorecard.
"""

import sys
from pathlib import Path

from mcsim.base.console import set_up_output
from mcsim.base.text import printable
from mcsim.report.digits import decimals_for, with_mcse
from mcsim.report.formats import escape_markdown, markdown_table
from mcsim.report.terminal import aligned, wrapped
from mcsim.results.compare import LOOSE_BEYOND, MATCH_WITHIN, Compared, Score, reasons, scores
from mcsim.results.rows import Result, text_of
from mcsim.results.stored import StoredResults, comparison_rows

TOLERANCE = (
    "The tolerance is how far our value could be from the printed one and still match; each table's median is given. "
    f"A match is loose, and no evidence, if that is over {LOOSE_BEYOND:.0%} of the figure."
)


def _two_digits(number: float) -> str:
    return f"{number:.0f}" if number >= 10 else text_of(float(f"{number:.2g}"))


def _typical_tolerance(score: Score) -> str:
    if score.is_exact:
        return "exact"
    if score.tolerance is None:
        return ""
    text = f"±{_two_digits(score.tolerance)}"
    return text if score.share is None else f"{text} ({_two_digits(100 * score.share)}%)"


def score_lines(comparison: list[Compared]) -> list[list[str]]:
    """A header, and a line for each printed table."""
    lines = [["table", "match", "loose match", "differs", "unexplained", "typical tolerance"]]
    for name, score in scores(comparison).items():
        counts = (score.firm, score.loose, score.differs, score.unexplained)
        lines.append([name, *map(str, counts), _typical_tolerance(score)])
    return lines


def outcome(comparison: list[Compared]) -> str:
    """Such as `Of 20 comparisons with published figures, 17 match and 3 do not.`"""
    tables = scores(comparison).values()
    loose = sum(score.loose for score in tables)
    matches = sum(score.firm for score in tables) + loose
    others = len(comparison) - matches
    text = f"Of {len(comparison):,} comparisons with published figures, {matches:,} "
    text += "matches" if matches == 1 else "match"
    if loose:
        text += f" ({loose:,} of them too loosely to be evidence)"
    if others:
        text += " and 1 does not" if others == 1 else f" and {others:,} do not"
    return text + "."


def reason_lines(comparison: list[Compared]) -> list[str]:
    return [f"{table} ({count}): {note}" for (table, note), count in reasons(comparison).items()]


def our_result(row: Compared) -> Result:
    return Result({}, row["value"], row["mcse"])


def _figures(rows: list[Compared]) -> str:
    lines = [["table", "row", "column", "verdict", "published", "ours", "z"]]
    for row in rows:
        names = [printable(row[key]) for key in ("table", "row", "column", "verdict")]
        z = "" if row["z"] is None else f"{row['z']:.1f}"
        ours = our_result(row)
        lines.append([*names, text_of(row["published"]), with_mcse(ours, decimals_for([ours])), z])
    return aligned(lines, 4)


def describe_comparison(comparison: list[Compared], listed: tuple[str, ...] = ("differs", "unexplained")) -> str:
    """The counts, then each figure whose verdict is `listed`, then the reasons."""
    counts = aligned([list(map(printable, line)) for line in score_lines(comparison)], 1)
    parts = [f"Against the published figures\n{counts}\n{wrapped(f'{outcome(comparison)} {TOLERANCE}')}"]
    if rows := [row for row in comparison if row["verdict"] in listed]:
        parts.append(_figures(rows))
    parts.append("\n".join(wrapped(line, indent="  ") for line in reason_lines(comparison)))
    return "\n\n".join(filter(None, parts))


def scorecard(root: Path) -> str:
    parts = [
        "# Scorecard",
        "Written by `make scorecard`. A simulated figure matches within "
        f"{MATCH_WITHIN} standard errors, counting ours, the paper's and its rounding; a closed form, at its printed "
        "precision. A figure that `differs` has a stated reason, and one that is `unexplained` has none.",
        f"{TOLERANCE} [Methods](../docs/methods.md#comparing-with-a-paper) has the details.",
    ]
    for folder in sorted(path.parent for path in root.glob("*/comparison.parquet")):
        results = StoredResults.read(folder)
        if "specs" in results.manifest:
            comparison = comparison_rows(results)
            parts += [
                f"## [{escape_markdown(folder.name)}](../experiments/{folder.name}/README.md)",
                outcome(comparison),
                markdown_table([list(map(escape_markdown, line)) for line in score_lines(comparison)], 1),
                "\n".join(f"- {escape_markdown(line)}" for line in reason_lines(comparison)),
            ]
    return "\n\n".join(filter(None, parts))


if __name__ == "__main__":
    set_up_output()
    print(scorecard(Path(sys.argv[1])))
