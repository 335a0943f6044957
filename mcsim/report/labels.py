"""What a reader sees in place of the spec's names."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from mcsim.results.rows import label_of, text_of


@dataclass(frozen=True)
class Labels:
    given: dict[str, list[str]] = field(default_factory=dict)  # a label in several parts makes nested heads

    def text(self, value: Any) -> str:
        """Of a result column, or of one of its values."""
        if isinstance(value, str) and value in self.given:
            return ", ".join(self.given[value])
        return text_of(value)

    def heads(self, column: str, value: Any) -> list[str]:
        """What stands above a table's column, from the top down, such as `θ=0.5`."""
        if value is None:
            return []
        plain = label_of([column], [value])
        if plain == value:  # a name, which needs no `column=`
            return self.given.get(value, [value])
        if column in self.given:
            return [f"{self.text(column)}={self.text(value)}"]
        return [label_of([column], [self.text(value)])]

    def of(self, columns: Iterable[str], values: Iterable[Any]) -> str:
        """Such as `IMA, θ=-0.5, T=50`."""
        pairs = zip(columns, values, strict=True)
        return ", ".join(head for column, value in pairs for head in self.heads(column, value))
