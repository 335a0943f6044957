"""Parquet, Excel and Stata files, and objects from Python."""

import datetime
import sys
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import mcsim
from mcsim.data import dates
from mcsim.data.request import Request
from mcsim.data.series import read_file, read_object
from tests.data.support import PLAIN, read, read_series


def test_parquet_with_dates_and_nulls():
    days = [datetime.date(2020, month, 1) for month in (3, 2, 1)]
    pq.write_table(pa.table({"when": days, "x": [1.125, 2.125, 1e-7]}), "a.parquet")
    assert read_series(Path("a.parquet"), None, None, None).values.tolist() == [1e-7, 2.125, 1.125]
    pq.write_table(pa.table({"x": [1.0, None, 3.0]}), "a.parquet")
    with pytest.raises(mcsim.InputError, match="row 2: the value is missing"):
        read_series(Path("a.parquet"), "x", None, None)


def test_files_that_pandas_writes():
    def read_back(frame, name, **options):
        frame.to_csv(name, **options) if name.endswith("csv") else frame.to_parquet(name)
        return read_series(Path(name), None, None, None).values.tolist()

    unnamed = pd.Series([7.5, 2.5, 5.5], pd.date_range("2020", periods=3))
    assert read_back(unnamed, "a.csv") == [7.5, 2.5, 5.5]
    with pytest.raises(mcsim.InputError, match="header that pandas writes"):
        read_back(unnamed, "a.csv", index=False)
    newest_first = pd.DataFrame({"y": [3.0, 2, 1]})
    for index in (pd.RangeIndex(2020, 2017, -1, name="year"), pd.period_range("2020-01", periods=3, freq="M")[::-1]):
        assert read_back(newest_first.set_axis(index), "a.parquet") == [1, 2, 3]
    assert read(",FY,gdp\n0,2020,3\n1,2019,2\n2,2018,1\n") == [1, 2, 3]


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, lines in sheets.items():
        sheet = book.create_sheet(name)
        for line in lines:
            sheet.append(line)
    book.save("a.xlsx")
    return Path("a.xlsx")


def test_the_sheet_with_dates_is_read_unless_another_is_named():
    months = [[datetime.datetime(1990, month, 1), month / 8] for month in (1, 2, 3)]
    path = workbook(
        About=[["Made up"], ["Version", 2]], Data=[["Title"], [], ["date", "y"], *months], Old=[["y"], [7], [9]]
    )
    (reading,), notices = read_file(path, Request())
    assert reading.describe() == "y: 3 monthly values, from 1990-01-01 (0.125) to 1990-03-01 (0.375); row 1 skipped"
    assert "sheet 'Old'" in notices[0]
    (reading,), notices = read_file(path, Request(table="old"))
    assert (reading.values.tolist(), notices) == ([7, 9], [])


def test_an_error_in_a_workbook_names_the_sheet_and_row():
    path = workbook(Data=[["year", "y"], [2001, 1], [2002, "#DIV/0!"]])
    with pytest.raises(mcsim.InputError, match="sheet 'Data', row 3: '#DIV/0!' is not a number"):
        read_file(path, Request())


def test_stata_quarters_are_dates():
    frame = pd.DataFrame({"q": pd.date_range("1990", periods=3, freq="QS"), "y": np.float32([np.nan, 0.1, 2.5])})
    frame.to_stata("a.dta", write_index=False, convert_dates={"q": "tq"})
    reading = read_series(Path("a.dta"), None, None, None)
    assert (reading.values.tolist(), reading.frequency) == ([float(np.float32(0.1)), 2.5], "quarterly")


@pytest.mark.parametrize(("name", "library", "extra"), [("a.xlsx", "openpyxl", "excel"), ("a.dta", "pandas", "stata")])
def test_an_absent_library_is_named_with_its_extra(name, library, extra, monkeypatch):
    monkeypatch.setitem(sys.modules, library, None)
    Path(name).write_text("anything")
    with pytest.raises(mcsim.InputError, match=f"needs {library}.*`{extra}`"):
        read_file(Path(name), Request())


@pytest.mark.parametrize(("name", "kind"), [("a.xlsx", "an Excel"), ("a.dta", "a Stata"), ("a.pq", "a Parquet")])
def test_a_damaged_file_is_refused(name, kind):
    Path(name).write_text(PLAIN)
    with pytest.raises(mcsim.InputError, match=f"{name}: is not {kind}"):
        read_file(Path(name), Request())


THIRDS = [1 / 3, -2e-300, 1.234]
MONTHS = [datetime.date(1990, month, 1) for month in (3, 2, 1)]


@pytest.mark.parametrize(
    ("data", "frequency"),
    [
        (THIRDS, None),
        (np.array([np.nan, *THIRDS]), None),
        (pd.Series(THIRDS), None),
        (pd.Series(THIRDS[::-1], [2003, 2002, 2001]), "annual"),
        (pd.Series(THIRDS, pd.period_range("1990Q4", periods=3, freq="Q")), "quarterly"),
        (pd.Series(THIRDS, pd.period_range("1990", periods=3, freq="W")), "weekly"),
        (pd.Series(THIRDS, pd.date_range("1990", periods=3, freq="MS", tz="Asia/Tokyo")), "monthly"),
        (pd.DataFrame({"y": THIRDS[::-1], "when": MONTHS}), "monthly"),
        (pl.Series(THIRDS), None),
        (pl.DataFrame({"when": MONTHS, "y": THIRDS[::-1]}), "monthly"),
    ],
)
def test_objects_keep_every_bit(data, frequency):
    (reading,), _ = read_object(data, Request())
    assert (reading.values.tolist(), reading.frequency) == (THIRDS, frequency)


def test_every_column_of_an_array_is_a_series():
    readings, _ = read_object(np.array([[1, 5], [2, 3], [3, 8]]), Request(each="all"))
    assert [reading.values.tolist() for reading in readings] == [[1, 2, 3], [5, 3, 8]]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ([1, None, 3], "data, row 2: the value is missing"),
        (["one", 2, 3], "data, row 1: 'one' is not a number"),
        ([], "has no rows"),
        (np.ones((2, 2, 2)), "has 3 dimensions"),
        ("a.csv", "a path belongs in `file`"),
    ],
)
def test_objects_that_are_no_series(data, cause):
    with pytest.raises(mcsim.InputError, match=cause):
        read_object(data, Request())


@pytest.mark.parametrize("source", ["pandas", "polars", "parquet"])
@pytest.mark.parametrize(
    ("start", "step", "frequency"),
    [
        ("2022-10-29", "h", "hourly"),
        ("2022-03-26", "h", "hourly"),
        ("2022-10-20", "D", "daily"),
        ("2022", "MS", "monthly"),
    ],
)
def test_typed_dates_keep_their_time_zone(source, start, step, frequency):
    frame = pd.DataFrame({"at": pd.date_range(start, periods=60, freq=step, tz="Europe/Paris"), "y": np.arange(60.0)})
    frame.set_index("at").to_parquet("a.parquet")
    if source == "parquet":
        (reading,), notices = read_file(Path("a.parquet"), Request())
    else:
        (reading,), notices = read_object(frame if source == "pandas" else pl.from_pandas(frame), Request())
    assert (reading.values.tolist(), reading.frequency, notices) == (list(range(60)), frequency, [])


def test_typed_dates_are_never_parsed(monkeypatch):
    parsed = []
    parse = dates._parse
    monkeypatch.setattr(dates, "_parse", lambda text: parsed.append(text) or parse(text))
    frame = pd.DataFrame({"at": pd.date_range("1987", periods=3, freq="QS"), "y": [5.0, 7, 6]})
    frame.to_stata("a.dta", write_index=False)
    frame.to_excel("a.xlsx", index=False)
    periods = frame.set_index("at").to_period("Q")
    periods.to_parquet("a.parquet")
    readings = [*map(read_series, ["a.dta", "a.xlsx", "a.parquet"]), *read_object(periods, Request())[0]]
    assert [reading.frequency for reading in readings] == ["quarterly"] * 4
    assert not [text for text in parsed if "1987" in text]


def test_a_typed_day_is_completed_by_a_column_of_hours():
    days = [datetime.datetime(2020, 1, day) for day in (1, 1, 2)]
    rows = zip(days, [datetime.time(hour) for hour in (22, 23, 0)], [5, 7, 6], strict=True)
    reading = read_series(workbook(Data=[["date", "time", "y"], *rows]))
    assert (reading.values.tolist(), reading.frequency) == ([5, 7, 6], "hourly")


def test_a_sheet_of_numbers_is_not_passed_over_in_silence():
    path = workbook(Data=[["V1", "V2", "V3", "V4"], ["a", 1, 5, 2], ["b", 7, 3, 9]], Other=[["y"], [7], [9]])
    _, (notice,) = read_file(path, Request())
    assert "a sheet was not read: a.xlsx, sheet 'Data', row 1" in notice and "`layout: rows`" in notice
