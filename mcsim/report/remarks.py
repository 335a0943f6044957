"""Write the notes that say which data, settings and replications a table or a figure comes from."""

from typing import Any

from mcsim.report.labels import Labels
from mcsim.results.rows import Result, group_by
from mcsim.results.stored import StoredResults

_TRANSFORM_WORDS = {"log": "logarithms", "sqrt": "square roots"}
MOST_NAMED = 5  # transformed series in one sentence


class Transforms:
    """These are the real series that were transformed before anything was fitted or scored."""

    def __init__(self, results: StoredResults) -> None:
        processes = results.manifest.get("design", {}).get("dgps", [])
        self._real = [entry for entry in processes if entry["settings"].get("type") == "observed"]
        self._transformed = [entry for entry in self._real if entry["settings"].get("transform", "none") != "none"]

    def _behind(self, rows: list[Result]) -> list[dict[str, Any]]:
        """Return the design's entry for each transformed series that the rows come from."""

        def comes_from(row: Result, entry: dict[str, Any]) -> bool:
            place = {"dgp": entry["name"], **entry["factors"]}
            return all(row.place.get(column) in (None, value) for column, value in place.items())

        return [entry for entry in self._transformed if any(comes_from(row, entry) for row in rows)]

    def names(self, rows: list[Result]) -> list[str]:
        """Return the transforms that the rows come from, such as `log`."""
        return list(dict.fromkeys(entry["settings"]["transform"] for entry in self._behind(rows)))

    def _series_name(self, entry: dict[str, Any], labels: Labels) -> str:
        """Name a series, with its factors only if they change the transform."""
        transforms = {other["settings"].get("transform") for other in self._real if other["name"] == entry["name"]}
        name = labels.own(entry["name"])
        if len(transforms) == 1:
            return name
        return f"{name} ({labels.of(entry['factors'], entry['factors'].values())})"

    def remark(self, rows: list[Result], labels: Labels) -> str:
        """Say which of the rows are on a transformed scale. The text is empty if none is."""
        sentences = []
        for transform, entries in group_by(self._behind(rows), lambda entry: entry["settings"]["transform"]).items():
            names = list(dict.fromkeys(self._series_name(entry, labels) for entry in entries))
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
    if is_our_word and measure[:2].isalpha() and measure[:2].islower():  # but not sMAPE or p-value
        measure = measure[0].upper() + measure[1:]
    return f"{measure}: {settings}" if settings else measure
