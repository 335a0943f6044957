"""What estimators and statistics have in common. Either may be made of others, which a spec gives by name."""

from typing import Annotated, Any, ClassVar, Self, TypeVar

from pydantic import Field, PrivateAttr, ValidationInfo, WithJsonSchema, model_validator

from mcsim.base.fields import Model, Name, Number
from mcsim.base.lazy import cached_property
from mcsim.dgps.setting import Setting

T = TypeVar("T")
Named = Annotated[T, WithJsonSchema({"type": "string"})]  # the grid puts the part itself in place of its name


class Method(Model):
    type: str
    attributes: dict[Name, Number] = Field(default={}, description="Numbers that describe it, for use in formulas.")

    label_keys = frozenset({"attributes"})
    references: ClassVar[dict[str, str]] = {}  # the keys that name other parts, with the section that those are in
    _names: dict[str, list[str]] = PrivateAttr(default={})

    @model_validator(mode="after")
    def _remember_names(self, info: ValidationInfo) -> Self:
        self._names = self._names or (info.context or {}).get("names", {})
        return self

    def names_of(self, key: str) -> list[str]:
        return self._names.get(key) or [part.type for part in self._parts_under(key)]

    def _parts_under(self, key: str) -> list[Any]:
        value = getattr(self, key)
        return value if isinstance(value, list) else [value]

    @cached_property
    def named_parts(self) -> list[Any]:
        return [part for key in self.references for part in self._parts_under(key)]

    @property
    def members(self) -> list["Method"]:
        """All that it is made of, at any depth."""
        return [member for part in self.named_parts for member in (part, *part.members)]

    @property
    def runs_python(self) -> bool:
        return any(part.runs_python for part in self.named_parts)

    def identity(self) -> Any:
        own = self.model_dump(mode="json", exclude={*self.label_keys, *self.references})
        return own | {key: [part.identity() for part in self._parts_under(key)] for key in self.references}

    def shown_settings(self) -> dict[str, Any]:
        own = self.model_dump(mode="json", exclude_none=True, exclude=set(self.references))
        return own | {key: self.names_of(key) for key in self.references}

    def description(self) -> str:
        """The method in words."""
        raise NotImplementedError

    def check(self, setting: Setting) -> None:
        """Raise `Invalid` unless it can be used in the setting."""

    def footprint(self, setting: Setting) -> int:
        """About how many numbers it holds for one replication while it works."""
        return max((part.footprint(setting) for part in self.named_parts), default=0)

    def tried(self, setting: Setting) -> Self:
        """Itself, knowing what it offers to measures. Only a plug-in has to be run to find that out."""
        if not self.runs_python:
            return self
        changes = {}
        for key in self.references:
            parts = [part.tried(setting) for part in self._parts_under(key)]
            changes[key] = parts if isinstance(getattr(self, key), list) else parts[0]
        return self.changed(**changes)

    def context(self, setting: Setting) -> object:
        """What its numbers depend on, besides its own settings and the sample."""
        return [part.context(setting) for part in self.named_parts]
