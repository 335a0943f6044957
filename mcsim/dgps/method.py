"""Define what estimators and statistics share. Either may be made of others, which a spec gives by name."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, Self, TypeVar

from pydantic import Field, PrivateAttr, ValidationInfo, WithJsonSchema, model_validator

from mcsim.base.fields import Model, Name, Number
from mcsim.base.lazy import cached_property
from mcsim.dgps.setting import Setting

T = TypeVar("T")
Named = Annotated[T, WithJsonSchema({"type": "string"})]  # The grid puts the part itself in place of its name.


@dataclass(frozen=True)
class Workload:
    """This guesses the time and memory that a method needs for one replication. It only sizes the work."""

    seconds: float  # For an estimator, this is the time of one fit.
    numbers: int = 0  # The method holds about this many numbers while it works.
    windows_at_once: int = 1  # An estimator can fit this many rolling or expanding windows in one call.
    serves_all_series: bool = False  # One call forecasts every series, so its result is kept for all of them.

    @classmethod
    def holding(cls, numbers: int, passes: int = 1) -> "Workload":
        return cls(2e-9 * numbers * passes, numbers)


class Method(Model):
    """A method is an estimator or a statistic."""

    type: str
    attributes: dict[Name, Number] = Field(
        default={}, description="These numbers describe the method. A formula of the results may use them."
    )

    label_keys = frozenset({"attributes"})
    references: ClassVar[dict[str, str]] = {}  # This maps each key that names other parts to their section.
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
        """These are all the parts that it is made of, at any depth."""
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
        """Describe the method for the report. By default that is its type, with the settings that the spec gives."""
        given = self.model_fields_set - {"type", *self.label_keys}
        settings = [f"{key} = {value}" for key, value in self.shown_settings().items() if key in given]
        return ", ".join([self.type, *settings])

    def check(self, setting: Setting) -> None:
        """Raise `Invalid` unless the method can be used in the setting."""

    @abstractmethod
    def workload(self, setting: Setting) -> Workload: ...

    def after_trial(self, setting: Setting) -> Self:
        """Call each plug-in in it on a trial sample, and return a copy that records which outputs they give."""
        if not self.runs_python:
            return self
        changes = {}
        for key in self.references:
            parts = [part.after_trial(setting) for part in self._parts_under(key)]
            changes[key] = parts if isinstance(getattr(self, key), list) else parts[0]
        return self.changed(**changes)

    def context(self, setting: Setting) -> object:
        """Return what its numbers depend on, besides its own settings and the sample."""
        return [part.context(setting) for part in self.named_parts]
