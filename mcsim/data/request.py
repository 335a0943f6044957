"""A request says which series the user wants, and how the file is to be read."""

from dataclasses import dataclass, replace
from typing import Literal


@dataclass(frozen=True)
class Request:
    """A request holds the keys of `observed` that affect reading."""

    columns: tuple[str, ...] = ()
    time: str | None = None
    decimal: str | None = None
    each: Literal["all"] | tuple[str, ...] | None = None
    by: tuple[str, ...] = ()
    missing: tuple[str, ...] = ()
    table: str | None = None
    layout: Literal["rows", "columns"] | None = None
    transform: str = "none"

    @property
    def is_panel(self) -> bool:
        return self.each is not None or bool(self.by)

    @property
    def ignores_time(self) -> bool:
        return self.time is not None and self.time.lower() == "none"

    @property
    def value_names(self) -> tuple[str, ...]:
        """Return the names that the spec gives for columns of values."""
        if not self.by and isinstance(self.each, tuple):
            return self.each
        return self.columns

    @property
    def names(self) -> list[str]:
        """Return every name of a column that the spec gives, for whatever purpose."""
        names = [*self.value_names, *self.by]
        if self.time and not self.ignores_time:
            names.append(self.time)
        return names

    def after_transposing(self) -> "Request":
        """Return the same request for a table whose rows have become columns, and whose ids have become its header."""
        if not self.by:
            return self
        return replace(self, by=(), columns=(), each=self.each or self.columns or "all")
