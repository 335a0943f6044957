"""Give the words that a reader sees in place of the spec's names."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

from mcsim.report.meanings import AT_COLUMNS, MEASURE_WORDS, OTHER, QUANTILE, AtColumn
from mcsim.results.rows import SOURCE, Result, label_of, text_of
from mcsim.results.stored import StoredResults, spec_measures

_COLUMN_WORDS = {"dgp": "process", "sample_size": "T", "horizon": "h", SOURCE: "source"}
_TERM_WORDS = {"p_value": "p-value", "r_squared": "R²"}
_NAME_COLUMNS = ("dgp", "estimator", "statistic", "series", "measure", "term", SOURCE)
NOT_APPLICABLE = "–"


def clipped(text: str, most: int) -> str:
    """Cut off the end of a text that has more than `most` letters."""
    return text if len(text) <= most else text[: most - 1] + "…"


@dataclass(frozen=True)
class Labels:
    """This gives the words for the names in one study.

    The spec's own `labels` come first. Any other name gets a default in words and symbols.
    """

    # These are the spec's `labels`. A label in several parts makes nested headings.
    given: dict[str, list[str]] = field(default_factory=dict)
    kinds: dict[str, str] = field(default_factory=dict)  # This gives the type of each measure that the spec lists.
    # This says what the column `at` holds for each measure.
    at_columns: dict[str, AtColumn] = field(default_factory=dict)
    study: str = ""  # This is the study's name.
    # These are the entries of the manifest's design that describe real series.
    real_series: list[dict[str, Any]] = field(default_factory=list)
    at: AtColumn = OTHER  # It describes the rows that were passed to `about`.

    def about(self, rows: list[Result]) -> "Labels":
        """Return the labels for one table or figure, whose measures decide what the column `at` means."""
        measures = {row["measure"] for row in rows if row.place["at"] is not None}
        meanings = {self.at_columns.get(measure, OTHER) for measure in measures}
        return replace(self, at=meanings.pop() if len(meanings) == 1 else OTHER)

    def own(self, name: Any) -> str:
        """Return the spec's label for a name, or else the name as it stands."""
        if isinstance(name, str) and name in self.given:
            return ", ".join(self.given[name])
        return text_of(name)

    def column(self, column: str) -> str:
        """Return the heading of a result column, such as `T`."""
        if column in self.given:
            return self.own(column)
        return self.at.noun if column == "at" else _COLUMN_WORDS.get(column, column)

    def prefix(self, column: str) -> str:
        """Return the text to put before a value that is shown without its heading, such as `T=`. A name needs none."""
        return "" if column in _NAME_COLUMNS else f"{self.column(column)}="

    def value(self, column: str, value: Any) -> str:
        """Return the text of one value in a result column, such as `MSFE` or `5%`."""
        if value is None or value in self.given:
            return self.own(value)
        if column == "measure" and self.kinds.get(value) == value:  # A name that the user chose stays as it is.
            return MEASURE_WORDS.get(value, value.replace("_", " "))
        if column == "term":
            return _TERM_WORDS.get(value, value)
        if column == "at" and self.at.is_probability:
            return f"{text_of(100 * value)}%"
        return text_of(value)

    def value_or_dash(self, column: str, value: Any) -> str:
        """Return the text of a value for a place where a blank would mislead. A null becomes a dash."""
        return self.value(column, value) or NOT_APPLICABLE

    def measures(self, rows: list[Result]) -> str:
        """Name the measures of some results, such as `MSFE, bias`."""
        return ", ".join(dict.fromkeys(self.value("measure", row["measure"]) for row in rows))

    def heads(self, column: str, value: Any) -> list[str]:
        """Return what stands above a table's column, from the top down, such as `ADF` or `θ=0.5`."""
        if value is None:
            return []
        name, text = self.column(column), self.value(column, value)
        if column in _NAME_COLUMNS and isinstance(value, str):
            return self.given.get(value, [text])
        if column == "at" and column not in self.given:
            return [f"{text} {name}" if self.at.is_probability else f"{name} {text}"]
        return [f"{name}={text}"]

    def of(self, columns: Iterable[str], values: Iterable[Any]) -> str:
        """Name a place, such as `IMA, θ=-0.5, T=50`."""
        pairs = zip(columns, values, strict=True)
        return ", ".join(head for column, value in pairs for head in self.heads(column, value))

    def for_programs(self, columns: Iterable[str], values: Iterable[Any]) -> str:
        """Name a place without any default words, so that programs can rely on the headings of a CSV file."""
        parts = []
        for column, value in zip(columns, values, strict=True):
            if value is None:
                continue
            if column in self.given and label_of([column], [value]) != value:
                parts.append(f"{self.own(column)}={self.own(value)}")
            else:
                parts.append(label_of([column], [self.own(value)]))
        return ", ".join(parts)


def labels_of(results: StoredResults) -> Labels:
    spec, kinds = results.manifest.get("spec", {}), spec_measures(results)
    at_columns = {name: AT_COLUMNS.get(kind, OTHER) for name, kind in kinds.items()}
    for name, derived in spec.get("derived", {}).items():
        first_input = next(iter(derived["inputs"].values()))
        at_columns[name] = at_columns.get(first_input["measure"][0], OTHER)
    for name, pooled in spec.get("pooled", {}).items():
        at_columns |= {name: at_columns.get(pooled["measure"], OTHER), f"{name}_quantiles": QUANTILE}
    processes = results.manifest.get("design", {}).get("dgps", [])
    return Labels(
        given=spec.get("labels", {}),
        kinds=kinds,
        at_columns=at_columns,
        study=results.manifest["name"],
        real_series=[entry for entry in processes if entry["settings"].get("type") == "observed"],
    )
