"""Put a comparison with a paper into words, for the terminal and for the scorecard of all papers.

`python -m mcsim.report.verdicts results` prints the scorecard.
"""

import sys
from collections import Counter
from pathlib import Path

from mcsim.base.console import set_up_output
from mcsim.base.text import printable
from mcsim.report.digits import decimals_for, with_mcse
from mcsim.report.formats import escape_markdown, markdown_table
from mcsim.report.readme import Readme
from mcsim.report.terminal import aligned_in_blocks, wrapped
from mcsim.results.compare import MATCH_WITHIN, Compared
from mcsim.results.rows import Result, text_of
from mcsim.results.scores import LOOSE_BEYOND, Comparison, Outcome, Score, scores
from mcsim.results.stored import StoredResults, comparison_of

TOLERANCE = (
    "The tolerance is how far our value could be from the published one and still match; each table's median is given. "
    f"A match is loose, and is no evidence, if the tolerance is over {LOOSE_BEYOND:.0%} of the value."
)
# These are the headline's words for one value and for several.
_PHRASES: dict[Outcome, tuple[str, str]] = {
    "match": ("matches", "match"),
    "loose match": ("matches too loosely to be evidence", "match too loosely to be evidence"),
    "match with slip": ("matches only with a slip that we infer", "match only with a slip that we infer"),
    "explained": ("differs for a reason that we give", "differ for a reason that we give"),
    "unknown cause": ("differs for an unknown cause", "differ for an unknown cause"),
}
_ALWAYS_SHOWN = ("match", "explained", "unknown cause")


def _two_digits(number: float) -> str:
    return f"{number:.0f}" if number >= 10 else text_of(float(f"{number:.2g}"))


def _typical_tolerance(score: Score) -> str:
    if score.is_exact:
        return "exact"
    if score.tolerance is None:
        return ""
    text = f"±{_two_digits(score.tolerance)}"
    return text if score.share is None else f"{text} ({_two_digits(100 * score.share)}%)"


def score_lines(comparison: Comparison) -> list[list[str]]:
    """Return a header, and a line for each published table."""
    totals = comparison.counts
    outcomes = [outcome for outcome in _PHRASES if totals[outcome] or outcome in _ALWAYS_SHOWN]
    lines = [["table", *outcomes, "typical tolerance"]]
    for name, score in scores(comparison).items():
        lines.append([name, *(str(score.counts[outcome]) for outcome in outcomes), _typical_tolerance(score)])
    return lines


def _joined(parts: list[str]) -> str:
    """Join phrases as in `a, b and c`."""
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))


def headline(comparison: Comparison) -> str:
    """Count each outcome in a sentence, and name what could not be compared in another."""
    totals, count = comparison.counts, len(comparison.rows)
    parts = [f"{totals[key]:,} {words[totals[key] != 1]}" for key, words in _PHRASES.items() if totals[key]]
    text = "No published value was compared."
    if parts:
        text = f"Of {count:,} {'comparison' if count == 1 else 'comparisons'} with published values, {_joined(parts)}."
    if names := list(dict.fromkeys(name for name, _ in comparison.not_compared)):
        text += f" We could not compare these: {'; '.join(names)}."
    return text


def reason_lines(comparison: Comparison) -> list[str]:
    """Give each note that a difference or an inferred slip has, and then why any tables were not compared."""
    counts = Counter(
        (table, row["outcome"], row["note"] or "No note says why.")
        for table, rows in comparison.tables.items()
        for row in rows
        if row["outcome"] not in ("match", "loose match")
    )
    lines = [f"{table}, {outcome} ({count}): {note}" for (table, outcome, note), count in counts.items()]
    return lines + [f"Not compared, {table}: {reason}" for table, reason in comparison.not_compared]


def our_result(row: Compared) -> Result:
    """Return our value and its MCSE from a row of the comparison."""
    return Result({}, row["value"], row["mcse"])


def _listed_values(rows: list[Compared]) -> str:
    """Write a table of published values beside ours."""
    lines = [["table", "row", "column", "verdict", "published", "ours", "z"]]
    for row in rows:
        names = [printable(row[key]) for key in ("table", "row", "column", "verdict")]
        z = "" if row["z"] is None else f"{row['z']:.1f}"
        ours = our_result(row)
        lines.append([*names, text_of(row["published"]), with_mcse(ours, decimals_for([ours])), z])
    return aligned_in_blocks(lines, 3)


def describe_comparison(comparison: Comparison, listed: tuple[str, ...] = ("differs", "unexplained")) -> str:
    """Give the counts, then each published value whose verdict is `listed`, and then the reasons."""
    parts = [f"Against the published values\n{wrapped(headline(comparison))}"]
    if comparison.rows:
        counts = aligned_in_blocks([list(map(printable, line)) for line in score_lines(comparison)], 1)
        parts.append(f"{counts}\n{wrapped(TOLERANCE)}")
    if rows := [row for row in comparison.rows if row["verdict"] in listed]:
        parts.append(_listed_values(rows))
    parts.append("\n".join(wrapped(line, indent="  ") for line in reason_lines(comparison)))
    return "\n\n".join(filter(None, parts))


def scorecard(root: Path) -> str:
    """Return a Markdown page about every paper whose results are in the folder `root`."""
    parts = [
        "# Scorecard",
        f"`make scorecard` writes this page. A simulated value matches if it is within {MATCH_WITHIN} standard errors "
        "of the published one, counting our error, the paper's and its rounding. A closed form must agree at the "
        "printed precision.",
        "A *match with slip* holds only if the paper made a slip that we infer. A difference is *explained* if we can "
        "give its reason. Any other difference is of *unknown cause*, even if a note describes it.",
        f"{TOLERANCE} [Methods](../docs/methods.md#comparing-with-a-paper) has the details.",
    ]
    for folder in sorted(path.parent for path in root.glob("*/comparison.parquet")):
        results = StoredResults.read(folder)
        if "specs" in results.manifest:
            comparison = comparison_of(results)
            parts += [
                f"## [{escape_markdown(folder.name)}](../experiments/{folder.name}/README.md)",
                escape_markdown(Readme(results.manifest.get("readme", "")).source),
                escape_markdown(headline(comparison)),
                markdown_table([list(map(escape_markdown, line)) for line in score_lines(comparison)], 1),
                "\n".join(f"- {escape_markdown(line)}" for line in reason_lines(comparison)),
            ]
    return "\n\n".join(filter(None, parts))


if __name__ == "__main__":
    set_up_output()
    print(scorecard(Path(sys.argv[1])))
