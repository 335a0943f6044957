"""A real series."""

import hashlib
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, PrivateAttr, ValidationInfo, model_validator

from mcsim.base.errors import InputError, Invalid
from mcsim.base.fields import AnyCase, Name
from mcsim.data.request import Request
from mcsim.dgps.base import Dgp
from mcsim.dgps.paths import Paths
from mcsim.kernels.streams import Streams


def _centring(value: Any) -> Any:
    word = str(value).lower()
    return {"true": "all", "yes": "all", "false": "none", "no": "none"}.get(word, word)


class Observed(Dgp):
    """A real series from a CSV or Parquet file: fit on its first T values, and score on those that follow."""

    file: Name = Field(description="Its path, relative to the spec.")
    column: Name | None = Field(default=None, description="The column of values; needless if there is only one.")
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
    _values: np.ndarray = PrivateAttr()
    _notices: list[str] = PrivateAttr()

    @model_validator(mode="after")
    def _read(self, info: ValidationInfo) -> Self:
        from mcsim.data.series import read_file  # slow to import, and most specs have no file

        path = Path((info.context or {}).get("folder", "")) / self.file
        columns = (self.column,) if self.column else ()
        request = Request(columns, self.time, self.decimal, transform=self.transform)
        try:
            readings, self._notices = read_file(path, request)
        except InputError as error:
            raise Invalid(str(error), "file") from None
        self._values = readings[0].values
        return self

    @property
    def notices(self) -> list[str]:
        return self._notices

    def identity(self) -> Any:
        return ["observed", self.centre, hashlib.sha256(self._values.tobytes()).hexdigest()]

    def check(self, size: int, length: int) -> None:
        if length > len(self._values):
            raise Invalid(
                f"has {len(self._values)} values, but T = {size} with these horizons and origins needs {length}", "file"
            )

    def draw(self, streams: Streams, size: int, length: int) -> Paths:
        offset = {"none": 0.0, "sample": self._values[:size].mean(), "all": self._values.mean()}[self.centre]
        values = np.repeat(self._values[None, :length, None] - offset, streams.width, axis=2)
        return Paths(values, offsets=np.array([offset]))

    def equation(self) -> str:
        name = self.column or "the series"
        values = name if self.transform == "none" else f"{self.transform}({name})"
        return f"x = {values} in {self.file}, {len(self._values)} values, centring: {self.centre}"
