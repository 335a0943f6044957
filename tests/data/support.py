"""Short ways to write a file and read it back."""

from pathlib import Path

import openpyxl
import pytest

import mcsim
from mcsim.data.request import Request
from mcsim.data.series import read_file, read_object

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
    return found_in(Path("data.csv"), *columns, **keys)


def refusal(text, *columns, **keys):
    with pytest.raises(mcsim.InputError) as error:
        found(text, *columns, **keys)
    return str(error.value)


def workbook(rows):
    """Write the rows to a sheet, and return its path."""
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(list(row))
    book.save("data.xlsx")
    return Path("data.xlsx")


def found_in(source, *columns, **keys):
    """Do as `found` does, for the path of a file or for a Python object."""
    read_source = read_file if isinstance(source, Path) else read_object
    readings, notices = read_source(source, Request(columns, **keys))
    return {reading.name: reading.values.tolist() for reading in readings}, "\n".join(notices)
