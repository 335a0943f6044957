"""What a source stores as a number or as a date keeps that meaning."""

import datetime
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import mcsim
from tests.data.support import found_in, workbook


def sources(frame):
    """Return the frame itself, and the same frame as a Parquet file."""
    frame.to_parquet("data.parquet")
    return frame, Path("data.parquet")


def test_a_missing_code_is_found_in_single_precision():
    values = np.float32([-99.99, 0.52, -2.68, 1.81])
    frame = pd.DataFrame({"year": range(2001, 2005), "y": values})
    frame.to_stata("data.dta", write_index=False)
    for source in (*sources(frame), Path("data.dta")):
        assert found_in(source, missing=("-99.99",))[0] == {"y": values[1:].tolist()}
        assert "set `missing: -99.99`" in found_in(source)[1]


@pytest.mark.parametrize("decimal", [None, ","])
def test_a_typed_number_has_no_thousands_separator(decimal):
    cells, values = ["2,5", "2,25", 2.125, 2.375, "2,75"], [2.5, 2.25, 2.125, 2.375, 2.75]
    down = [("year", "rate"), (), *zip(range(2001, 2006), cells, strict=True)]
    across = [("id", *range(2001, 2006)), ("rate", *cells)]
    for rows in (down, across):
        assert found_in(workbook(rows), "rate", decimal=decimal)[0] == {"rate": values}
    frame = pd.DataFrame({"rate": [2.125, 2.375, 1.625], "share": ["3,5 %", "4,5 %", "2,5 %"]})
    assert found_in(frame, "rate", decimal=decimal)[0] == {"rate": [2.125, 2.375, 1.625]}


@pytest.mark.parametrize("index", [range(2003, 2000, -1), [2005, 2002, 2001], [202001, 201912, 201911]])
def test_an_unnamed_index_of_periods_is_used_or_gives_a_warning(index):
    frame = pd.DataFrame({"y": [5.5, 1.5, 4.5]}, index=index)
    _, file = sources(frame)
    series, notices = found_in(file)
    assert series == {"y": [5.5, 1.5, 4.5]} and "the index looks like dates" in notices
    if index[0] == 202001:
        assert "give it a name" in found_in(frame)[1]
        for source in sources(frame.rename_axis("when")):
            assert found_in(source)[0] == {"y": [4.5, 1.5, 5.5]}


@pytest.mark.parametrize("index", [[3, 9, 4], [1603, 1609, 1604]])
def test_an_index_of_row_numbers_is_no_series(index):
    frame = pd.DataFrame({"date": pd.date_range("2001", periods=3, freq="MS"), "y": [5.5, 1.5, 4.5]}, index=index)
    for source in sources(frame):
        assert found_in(source) == ({"y": [5.5, 1.5, 4.5]}, "")


@pytest.mark.parametrize("name", ["t", "month"])
def test_an_index_of_dates_wins_over_a_column_that_is_only_named_like_a_time(name):
    days = pd.date_range("2021-03-01", periods=4)[::-1]
    for source in sources(pd.DataFrame({"y": [5.5, 1.5, 4.5, 2.5], name: range(4)}, index=days)):
        assert found_in(source, "y")[0] == {"y": [2.5, 4.5, 1.5, 5.5]}


def test_typed_dates_in_an_array_are_checked():
    frame = pd.DataFrame({"date": pd.date_range("2021-03-01", periods=3)[::-1], "y": [5.5, 1.5, 4.5]})
    for data in (frame.to_records(index=False), list(frame.itertuples(index=False, name=None))):
        assert list(found_in(data, "2")[0].values()) == [[4.5, 1.5, 5.5]]
    stamped = frame.assign(date=pd.Timestamp("2022-01-01")).to_records(index=False)
    assert found_in(stamped) == ({"y": [5.5, 1.5, 4.5]}, "")


def test_dates_that_a_spreadsheet_has_half_converted_are_not_sorted():
    days = pd.date_range("2021-01-01", "2021-12-31")
    cells = [datetime.datetime(2021, day.day, day.month) if day.day <= 12 else f"{day:%d/%m/%Y}" for day in days]
    with pytest.raises(mcsim.InputError, match="swapped day and month"):
        found_in(workbook([("id", "date", "y"), *(("A", cell, 1.5) for cell in cells)]), by=("id",))
