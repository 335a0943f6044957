"""Real series: one, a system of several, or a panel."""

import hashlib
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import (
    BeforeValidator,
    Field,
    PrivateAttr,
    ValidationError,
    ValidationInfo,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    model_validator,
)

from mcsim.base import limits
from mcsim.base.errors import InputError, Invalid
from mcsim.base.fields import AnyCase, Many, Name, as_list
from mcsim.base.lazy import cached_property
from mcsim.base.text import on_disk
from mcsim.data.reading import Reading
from mcsim.data.request import Request
from mcsim.dgps.base import Dgp
from mcsim.dgps.paths import Paths
from mcsim.kernels.streams import Streams

Names = Annotated[list[Name], Field(min_length=1)]


def _centring(value: Any) -> Any:
    word = str(value).lower()
    return {"true": "all", "yes": "all", "false": "none", "no": "none"}.get(word, word)


def _name_or_names(value: Any, validate: ValidatorFunctionWrapHandler) -> Any:
    """One plain message, where pydantic would give one for each kind of value allowed."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    try:
        return validate(value)
    except ValidationError:
        raise ValueError(f"should be a name or a list of names, not {value!r:.60}") from None


def _all_or_names(value: Any, validate: ValidatorFunctionWrapHandler) -> Any:
    if value is None:
        return None
    if isinstance(value, str) and value.lower() == "all":
        return "all"
    return _name_or_names(as_list(value), validate)


class Observed(Dgp):
    """Real series, from a file or from Python: fit on the first T values, and score on those that follow."""

    file: Name | None = Field(
        default=None,
        description="A CSV, Parquet, Excel or Stata file, relative to the spec. It may be packed as .gz or .zip.",
    )
    data: Any = Field(
        default=None,
        exclude=True,
        repr=False,
        description="In place of `file`: an array, a list, or a pandas or Polars Series or DataFrame.",
    )
    column: Annotated[Name | Names | None, WrapValidator(_name_or_names)] = Field(
        default=None,
        description="The column of values, by name or position; needless if there is only one. A list is a system.",
    )
    each: Annotated[Literal["all"] | Names | None, WrapValidator(_all_or_names)] = Field(
        default=None, description="The columns, or with `by` the ids, of a panel: series that are treated one by one."
    )
    by: Annotated[Name | Names | None, WrapValidator(_name_or_names)] = Field(
        default=None, description="The column of ids, or a list of such columns. It makes the file a panel."
    )
    layout: AnyCase[Literal["rows", "columns"] | None] = Field(
        default=None, description="Whether each series is a row or a column, where the file leaves doubt."
    )
    table: Name | None = Field(
        default=None, description="Where a file holds several tables: a sheet's name, a frequency, or a number from 1."
    )
    missing: Many[Name] = Field(default=[], description="Codes that mark a missing value, such as -99.99.")
    time: Name | None = Field(
        default=None, description="The column of dates; found by itself if absent. `none` takes the rows as they stand."
    )
    decimal: Literal[".", ","] | None = Field(
        default=None, description="The decimal mark, where the file leaves doubt."
    )
    transform: AnyCase[Literal["none", "sqrt", "log"]] = Field(default="none", description="Applied first.")
    centre: Annotated[Literal["none", "sample", "all"], BeforeValidator(_centring)] = Field(
        default="none", description="Subtract the mean of the first T values, or of all (which looks ahead)."
    )

    is_random = False
    _readings: list[Reading] = PrivateAttr()
    _notices: list[str] = PrivateAttr()

    def _request(self) -> Request:
        if (self.file is None) == (self.data is None):
            raise Invalid("needs either `file` or `data`, and not both")
        columns = [self.column] if isinstance(self.column, str) else self.column or []
        if len(columns) > limits.PLUGIN_SERIES:
            raise Invalid(
                f"a system has a limit of {limits.PLUGIN_SERIES} series; `each` takes them one by one", "column"
            )
        if self.by and len(columns) > 1:
            raise Invalid("with `by`, name one column of values", "column")
        if self.each and columns and not self.by:
            raise Invalid("`each` already chooses the columns; for a long file, name its ids in `by`", "column")
        return Request(
            columns=tuple(columns),
            time=self.time,
            decimal=self.decimal,
            each=tuple(self.each) if isinstance(self.each, list) else self.each,
            by=(self.by,) if isinstance(self.by, str) else tuple(self.by or ()),
            missing=tuple(self.missing),
            layout=self.layout,
            table=self.table,
            transform=self.transform,
        )

    @model_validator(mode="after")
    def _read(self, info: ValidationInfo) -> Self:
        from mcsim.data.series import read_file, read_object  # slow to import, and most specs have no real series

        request = self._request()
        try:
            if self.file is None:
                self._readings, self._notices = read_object(self.data, request)
            else:
                folder = Path((info.context or {}).get("folder", ""))
                self._readings, self._notices = read_file(folder / on_disk(self.file), request)
        except InputError as error:
            raise Invalid(str(error), "data" if self.file is None else "file") from None
        return self

    @property
    def readings(self) -> list[Reading]:
        """One for each series, after `transform`."""
        return self._readings

    @property
    def notices(self) -> list[str]:
        return self._notices

    @property
    def is_panel(self) -> bool:
        return self.each is not None or self.by is not None

    @cached_property
    def members(self) -> dict[str, "Observed"]:
        """Each series of a panel on its own. The notices stay with the panel."""
        if not self.is_panel:
            return {}
        members = {}
        for reading in self._readings:
            member = self.changed(column=reading.name, each=None, by=None, data=None)
            member._readings, member._notices = [reading], []
            members[reading.name] = member
        return members

    def each_series(self) -> dict[str, tuple[Dgp, int]]:
        return {name: (member, 0) for name, member in self.members.items()} or super().each_series()

    @property
    def series_names(self) -> list[str]:
        is_system = isinstance(self.column, list) and not self.is_panel
        return [reading.name for reading in self._readings] if is_system else []

    def __getstate__(self) -> dict[Any, Any]:
        state = super().__getstate__()
        return state | {"__dict__": state["__dict__"] | {"data": None}}  # workers need only the values

    def identity(self) -> Any:
        digests = [hashlib.sha256(reading.values.tobytes()).hexdigest() for reading in self._readings]
        if len(digests) == 1:
            return ["observed", self.centre, *digests]
        names = [reading.name for reading in self._readings]
        return ["observed", self.centre, digests, names, self.is_panel]

    def check(self, size: int, length: int) -> None:
        if length > (count := len(self._readings[0].values)):
            cause = f"has {count} values, but T = {size} with these horizons and origins needs {length}"
            raise Invalid(cause, "data" if self.file is None else "file")

    def draw(self, streams: Streams, size: int, length: int) -> Paths:
        """NaN beyond the data, where the last origins reach at the longer horizons."""
        values = np.array([reading.values for reading in self._readings])
        offsets = np.zeros(len(values))
        if self.centre != "none":
            offsets = values[:, : size if self.centre == "sample" else None].mean(axis=1)
        system = np.full((len(values), length, streams.width), np.nan)
        system[:, : values.shape[1]] = (values - offsets[:, None])[:, :length, None]
        return Paths(system, offsets=offsets)

    def equation(self) -> str:
        names = ", ".join(reading.name for reading in self._readings) if self.column else "the series"
        if self.is_panel:
            names = f"each of {len(self._readings)} series"
        values = names if self.transform == "none" else f"{self.transform}({names})"
        count = "" if self.is_panel else f", {len(self._readings[0].values)} values"
        return f"x = {values} in {self.file or 'the data'}{count}, centring: {self.centre}"
