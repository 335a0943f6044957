"""Define the process that holds real data: one series, a system of several, or a panel."""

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
from mcsim.dgps.base import Dgp, Traits
from mcsim.dgps.paths import Paths
from mcsim.kernels.streams import Streams

Names = Annotated[list[Name], Field(min_length=1)]


def _centring(value: Any) -> Any:
    word = str(value).lower()
    return {"true": "all", "yes": "all", "false": "none", "no": "none"}.get(word, word)


def _name_or_names(value: Any, validate: ValidatorFunctionWrapHandler) -> Any:
    """Validate a name or a list of names. Give one error message, where pydantic would give one for each form."""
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
    """Real data from a file or from Python. Methods are fitted to the first T values, and scored on later ones."""

    file: Name | None = Field(
        default=None,
        description="The path of a CSV, Parquet, Excel or Stata file, relative to the spec. The file may be "
        "compressed as .gz or .zip.",
    )
    data: Any = Field(
        default=None,
        exclude=True,
        repr=False,
        description="The data as an array, a list, or a pandas or Polars Series or DataFrame. Give either this or "
        "`file`.",
    )
    column: Annotated[Name | Names | None, WrapValidator(_name_or_names)] = Field(
        default=None,
        description="The name or position of the column of values, if the file has several. A list of columns makes a "
        "system of series.",
    )
    each: Annotated[Literal["all"] | Names | None, WrapValidator(_all_or_names)] = Field(
        default=None,
        description="The series of a panel, which are forecast one at a time. List their columns, or their ids if you "
        "give `by`.",
    )
    by: Annotated[Name | Names | None, WrapValidator(_name_or_names)] = Field(
        default=None,
        description="The column, or the columns, whose ids say which series a row belongs to. This makes the data a "
        "panel.",
    )
    layout: AnyCase[Literal["rows", "columns"] | None] = Field(
        default=None,
        description="Whether each series is a row or a column. It is needed only if the file does not make this clear.",
    )
    table: Name | None = Field(
        default=None,
        description="The table to read, if the file holds several. Give a sheet's name, a frequency, or a position "
        "counted from 1.",
    )
    missing: Many[Name] = Field(default=[], description="Codes that mark a missing value, such as -99.99.")
    time: Name | None = Field(
        default=None,
        description="The column of dates, which mcsim finds by default. `none` ignores dates, and takes the rows in "
        "the order of the file.",
    )
    decimal: Literal[".", ","] | None = Field(
        default=None, description="The decimal mark. It is needed only if the file does not make it clear."
    )
    transform: AnyCase[Literal["none", "sqrt", "log"]] = Field(
        default="none", description="A function that is applied to the data before anything else."
    )
    centre: Annotated[Literal["none", "sample", "all"], BeforeValidator(_centring)] = Field(
        default="none",
        description="`sample` subtracts the mean of the first T values. `all` subtracts the mean of all values, and "
        "so uses future data. The mean is added back to the forecasts.",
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
                f"a system has a limit of {limits.PLUGIN_SERIES} series; use `each` to forecast them one at a time",
                "column",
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
        # The reader is slow to import, and most specs have no real series.
        from mcsim.data.series import read_file, read_object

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
        """Return one reading for each series, with `transform` applied."""
        return self._readings

    @property
    def notices(self) -> list[str]:
        return self._notices

    @property
    def is_panel(self) -> bool:
        return self.each is not None or self.by is not None

    @cached_property
    def members(self) -> dict[str, "Observed"]:
        """Return each series of a panel as a process of its own. Only the panel keeps the warnings about the file."""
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
        return state | {"__dict__": state["__dict__"] | {"data": None}}  # Workers need only the values.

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
        """Return the data as (series, time, replication). Times after the end of the data are NaN.

        The last origins reach such times at the longer horizons.
        """
        values = np.array([reading.values for reading in self._readings])
        offsets = np.zeros(len(values))
        if self.centre != "none":
            offsets = values[:, : size if self.centre == "sample" else None].mean(axis=1)
        system = np.full((len(values), length, streams.width), np.nan)
        system[:, : values.shape[1]] = (values - offsets[:, None])[:, :length, None]
        return Paths(system, offsets=offsets)

    @property
    def traits(self) -> Traits:
        return Traits(is_centred=self.centre != "none")

    def equation(self) -> str:
        names = ", ".join(reading.name for reading in self._readings) if self.column else "the series"
        if self.is_panel:
            names = f"each of {len(self._readings)} series"
        values = names if self.transform == "none" else f"{self.transform}({names})"
        count = "" if self.is_panel else f", {len(self._readings[0].values)} values"
        return f"x = {values} in {self.file or 'the data'}{count}, centring: {self.centre}"
