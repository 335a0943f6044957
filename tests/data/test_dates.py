"""Dates: their notations, order and frequency."""

from pathlib import Path

import pytest

import mcsim
from tests.data.support import dated, read, read_series, refusal


@pytest.mark.parametrize(
    "dates",
    [
        ["2020-03-01", "2020-02-01", "2020-01-01"],
        ["01/01/2021", "01/12/2020", "01/11/2020"],
        ["1/2/2021", "12/31/2020", "12/30/2020"],
        ["02.01.2021", "31.12.2020", "30.12.2020"],
        ["2021Q1", "2020Q4", "2020Q3"],
        ["Q1 2021", "Q4 2020", "Q3 2020"],
        ["2021M01", "2020M12", "2020M11"],
        ["Jan 2021", "Dec 2020", "Nov 2020"],
        ["Jan-00", "Dec-99", "Nov-99"],
        ["Jan-21", "Dec-20", "Nov-20"],
        ["Jan-69", "Dec-68", "Nov-68"],
        ["01.2021", "12.2020", "11.2020"],
        ["2021:1", "2020:4", "2020:3"],
        ["2016/17", "2015/16", "2014/15"],
        ["202101", "202012", "202011"],
        ["2021.0", "2020.75", "2020.5"],
        ["2020-01-01 02:00", "2020-01-01 01:00", "2020-01-01 00:00"],
    ],
)
@pytest.mark.parametrize("header", ["date", "", "Zeitraum"])
def test_dates_that_run_backwards_are_reversed(dates, header):
    assert read(dated(*dates).replace("date", header)) == [2, 1, 0]
    assert read(dated(*dates[::-1]).replace("date", header)) == [0, 1, 2]


def test_a_year_and_a_month_make_one_date():
    assert read("Year,Month,gdp\n2021,1,0\n2020,12,1\n2020,11,2\n") == [2, 1, 0]


def test_a_date_and_a_time_make_one_and_spaces_separate_nothing():
    assert read("date,time,gdp\n2020-01-01,10:00,2\n2020-01-01,09:00,1\n") == [1, 2]
    with pytest.raises(mcsim.InputError, match="separated by spaces"):
        read("t y\n1 101\n2 102\n", column=None)


@pytest.mark.parametrize(
    ("text", "column", "frequency"),
    [
        ("year,month,day,hour,y\n1999,12,31,22,5\n1999,12,31,23,7\n2000,1,1,0,6\n", "y", "hourly"),
        ("date,hour,y\n2020-01-01,23,5\n2020-01-01,24,7\n2020-01-02,1,6\n", "y", "hourly"),
        ("date,hour\n2020-01-01,5\n2020-01-02,7\n2020-01-03,6\n", None, "daily"),
        ("Year,Quarter,y\n1999,Quarter 3,5\n1999,Quarter 4,7\n2000,Quarter 1,6\n", None, "quarterly"),
        ("when,y\n1999 Quarter 3,5\n1999 Quarter 4,7\n2000 Quarter 1,6\n", None, "quarterly"),
        ("1999;11;5;0\n1999;12;7;0\n2000;01;6;0\n", "3", "monthly"),
        ("1999 3 5.0\n1999 4 7.0\n2000 1 6.0\n", None, "quarterly"),
        ("1999-11,5\n1999-12,7\n2000-01,6\n", None, "monthly"),
        ("FY,y\n2010-11,5\n2011-12,7\n2012-13,6\n", None, "annual"),
        ("day,y\n1/3/2020,5\n1/10/2020,7\n1/17/2020,6\n", None, "weekly"),
        ("t,y\n1,5\n2,7\n3,6\n", None, None),
    ],
)
def test_the_frequency_is_found(text, column, frequency):
    Path("data.csv").write_text(text)
    reading = read_series(Path("data.csv"), column, None, None)
    assert (reading.values.tolist(), reading.frequency) == ([5, 7, 6], frequency)


def test_a_skipped_quarter_is_a_gap_in_any_notation():
    assert "data.csv:4: '2020:2' leaves a gap" in refusal(dated("2019:3", "2019:4", "2020:2"))
