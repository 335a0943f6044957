"""Write the notes that say which data, settings and replications a table or a figure comes from."""

from typing import Any

from mcsim.report.labels import Labels
from mcsim.results.rows import Result, group_by

_TRANSFORM_WORDS = {"log": "logarithms", "sqrt": "square roots"}
MOST_NAMED = 5  # One sentence names at most this many transformed series.


def _transform(series: dict[str, Any]) -> str:
    return series["settings"].get("transform", "none")


def _comes_from(row: Result, series: dict[str, Any]) -> bool:
    """Say whether a row may depend on a real series. A row with a null, such as a pooled one, may depend on any."""
    place = {"dgp": series["name"], **series["factors"]}
    return all(row.place.get(column) in (None, value) for column, value in place.items())


def transformed_series(rows: list[Result], labels: Labels) -> dict[str, list[dict[str, Any]]]:
    """Return the transformed real series that the rows come from, grouped by their transform, such as `log`."""
    transformed = [series for series in labels.real_series if _transform(series) != "none"]
    return group_by((series for series in transformed if any(_comes_from(row, series) for row in rows)), _transform)


def _series_name(series: dict[str, Any], labels: Labels) -> str:
    """Name a series, with its factors only if they change the transform."""
    transforms = {_transform(other) for other in labels.real_series if other["name"] == series["name"]}
    name = labels.own(series["name"])
    if len(transforms) == 1:
        return name
    return f"{name} ({labels.of(series['factors'], series['factors'].values())})"


def transform_remark(rows: list[Result], labels: Labels) -> str:
    """Say which of the rows are on a transformed scale. The text is empty if none is."""
    sentences = []
    for transform, members in transformed_series(rows, labels).items():
        names = list(dict.fromkeys(_series_name(series, labels) for series in members))
        listed = ", ".join(names[:MOST_NAMED])
        if len(names) > MOST_NAMED:
            listed += f" and {len(names) - MOST_NAMED:,} more"
        scale = _TRANSFORM_WORDS.get(transform, transform)
        sentences.append(f"The results are for the {scale} of {listed}, and are not in the data's own units.")
    return " ".join(sentences)


def replications_remark(rows: list[Result]) -> str:
    """Say how many replications were run. The text is empty for closed forms and real series."""
    counts = {row.replications + row.failures for row in rows if row.replications > 1}
    if not counts:
        return ""
    fewest, most = min(counts), max(counts)
    return f"{most:,} replications." if fewest == most else f"{fewest:,} to {most:,} replications."


def shared_settings(rows: list[Result], columns: list[str], labels: Labels) -> str:
    """Name the place that all the rows share in these columns, such as `MSFE: AR(1), T=50`."""
    if not rows:
        return ""
    others = [column for column in columns if column != "measure"]
    settings = labels.of(others, rows[0].key(others))
    if "measure" not in columns:
        return settings
    name = rows[0]["measure"]
    measure = labels.value("measure", name)
    is_our_word = name not in labels.given and labels.kinds.get(name) == name
    # The words sMAPE and p-value must keep their small first letter.
    if is_our_word and measure[:2].isalpha() and measure[:2].islower():
        measure = measure[0].upper() + measure[1:]
    return f"{measure}: {settings}" if settings else measure
