"""What the user asked to have read."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Request:
    """The keys of `observed` that bear on reading."""

    columns: tuple[str, ...] = ()
    time: str | None = None
    decimal: str | None = None
    each: Literal["all"] | tuple[str, ...] | None = None
    by: tuple[str, ...] = ()
    missing: tuple[str, ...] = ()
    table: str | None = None
    transform: str = "none"

    @property
    def is_panel(self) -> bool:
        return self.each is not None or bool(self.by)

    @property
    def ignores_time(self) -> bool:
        return self.time is not None and self.time.lower() == "none"

    @property
    def value_names(self) -> tuple[str, ...]:
        """The columns of values that are named."""
        if not self.by and isinstance(self.each, tuple):
            return self.each
        return self.columns

    @property
    def names(self) -> list[str]:
        """Every column that is named, for whatever purpose."""
        names = [*self.value_names, *self.by]
        if self.time and not self.ignores_time:
            names.append(self.time)
        return names
