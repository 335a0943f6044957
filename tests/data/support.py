"""Short ways to write a file and read it back."""

from pathlib import Path

import pytest

import mcsim
from mcsim.data.request import Request
from mcsim.data.series import read_file

PLAIN = "year,gdp\n2001,1.5\n2002,-2.25\n2003,1234.5\n2004,4\n"


def read_series(path, column=None, time=None, decimal=None):
    columns = () if column is None else (column,)
    readings, _ = read_file(Path(path), Request(columns, time, decimal))
    return readings[0]


def read(text, encoding="utf-8", column="gdp", time=None, decimal=None):
    Path("data.csv").write_bytes(text.encode(encoding))
    return read_series(Path("data.csv"), column, time, decimal).values.tolist()


def dated(*dates):
    return "date,gdp\n" + "".join(f"{date},{k}\n" for k, date in enumerate(dates))


def found(text, *columns, **keys):
    """The values by name, and the notices as one text."""
    Path("data.csv").write_text(text, "utf-8")
    if isinstance(keys.get("by"), str):
        keys["by"] = (keys["by"],)
    readings, notices = read_file(Path("data.csv"), Request(columns, **keys))
    return {reading.name: reading.values.tolist() for reading in readings}, "\n".join(notices)


def refusal(text, *columns, **keys):
    with pytest.raises(mcsim.InputError) as error:
        found(text, *columns, **keys)
    return str(error.value)
