"""Dates: their notations, order and frequency."""

from pathlib import Path

import pandas as pd
import pytest

import mcsim
from tests.data.support import dated, found, read, read_series, refusal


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
        ["20211", "20204", "20203"],
        ["2021.01", "2020.12", "2020.11"],
        ["2021-T1", "2020-T4", "2020-T3"],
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


NOTATIONS = {  # the number of periods in a year, and how period p of year y is written
    "2019.01": (12, lambda y, p: f"{y}.{p:02}"),
    "2019.1 for October": (12, lambda y, p: f"{y + p / 100:g}"),
    "2019.1 for January": (12, lambda y, p: f"{y}.{p}"),
    "mid-month fractions": (12, lambda y, p: f"{y + (p - 0.5) / 12:.3f}"),
    "201901": (12, lambda y, p: f"{y}{p:02}"),
    "20191": (4, lambda y, p: f"{y}{p}"),
    "2019.1 for a quarter": (4, lambda y, p: f"{y}.{p}"),
    "2019:01": (4, lambda y, p: f"{y}:{p:02}"),
    "2019-1": (4, lambda y, p: f"{y}-{p}"),
    "2019-T1": (4, lambda y, p: f"{y}-T{p}"),
    "2019-S1": (2, lambda y, p: f"{y}-S{p}"),
    "201952": (52, lambda y, p: f"{y}{p:02}"),
    "2019-W01": (52, lambda y, p: f"{y}-W{p:02}"),
}


@pytest.mark.parametrize("notation", NOTATIONS)
@pytest.mark.parametrize("header", ["date", "x"])
def test_every_notation_has_its_frequency_and_shows_a_gap(notation, header):
    count, written = NOTATIONS[notation]
    dates = [written(year, part) for year in (2017, 2018, 2019) for part in range(1, count + 1)]
    Path("a.csv").write_text(dated(*dates).replace("date", header))
    reading = read_series("a.csv")
    assert reading.frequency == {2: "half-yearly", 4: "quarterly", 12: "monthly", 52: "weekly"}[count]
    assert reading.values.tolist() == list(range(3 * count))

    del dates[count - 1]
    message = refusal(dated(*dates).replace("date", header), "gdp")
    assert f"data.csv:{count + 1}: '{dates[count - 1]}' leaves a gap after '{dates[count - 2]}' (1 period" in message
    assert "time: none" not in message


def test_a_week_53_may_come_in_any_year():
    assert read(dated(201451, 201452, 201453, 201501)) == read(dated(201550, 201551, 201552, 201601)) == [0, 1, 2, 3]


def test_a_thirteenth_month_is_no_date():
    assert "data.csv:4: '201913' cannot be read" in refusal(dated(201911, 201912, 201913, 202001, 202002))
    assert "data.csv:4: '202049' cannot be read" in refusal(dated(20202, 20203, 202049, 20211, 20212))


@pytest.mark.parametrize("form", ["%d.%m.%Y %H:%M", "%m/%d/%Y %H:%M", "%Y-%m-%dT%H:%M%z"])
def test_complete_hours_have_no_gap(form):
    hours = pd.date_range("2022-04-01", periods=100, freq="h", tz="UTC")
    assert found(dated(*hours.strftime(form))) == ({"gdp": list(range(100))}, "")


def test_absent_hours_are_counted():
    hours = pd.date_range("2022-04-01", periods=100, freq="h").delete([3, 4, *range(24, 54)])
    counts = "32 of 100 hours absent in 2 gaps (the longest gap has 30, between 2022-04-01 23:00:00 and 2022-04-03 06:"
    assert f"data.csv:24: 'gdp' has {counts}" in found(dated(*hours))[1]
    assert counts in read_series("data.csv").describe()
    assert counts in found(dated(*hours[::-1]))[1]


def test_a_weekend_is_a_gap_only_in_a_series_that_has_other_weekends():
    working_days = pd.bdate_range("2022-04-01", periods=20)
    assert found(dated(*working_days))[1] == ""
    assert "1 of 20 days absent in 1 gap" in found(dated(*working_days.delete(6)))[1]
    assert "2 of 20 days absent" in found(dated(*pd.date_range("2022-04-01", periods=20).delete([1, 2])))[1]


def test_gaps_in_a_count_of_unknown_unit_are_reported():
    assert "3 of 7 periods absent" in found(dated(44000, 44001, 44005, 44006))[1]


def test_the_hour_that_repeats_when_clocks_go_back():
    hours = pd.date_range("2022-10-29", periods=48, freq="h", tz="Europe/Paris")
    assert found(dated(*hours)) == ({"gdp": list(range(48))}, "")
    local = dated(*hours.tz_localize(None))
    assert "when the clocks go back" in refusal(local) and "or set `time: none`" in refusal(local)
    message = refusal(dated(*hours.tz_localize(None)[[*range(24, 48), *range(24)]]))
    assert "is out of order, and 1 date repeats" in message and "`" not in message


@pytest.mark.parametrize(
    "text",
    [
        "Year,Quarter,y\n2001,Q3,5\n,Q4,7\n2002,Q1,6\n,Q2,8\n",
        "Year,Month,y\n2001.0,11,5\n,12,7\n2002.0,1,6\n,2,8\n",
        ",,y\n2001,Nov,5\n,Dec,7\n2002,Jan,6\n,Feb,8\n",
        "Year,Quarter,y\n2001,,\n,3,5\n,4,7\n2002,,\n,1,6\n,2,8\n",
        "when,y\n2001 Q3,5\nQ4,7\n2002 Q1,6\nQ2,8\n",
        "when,y\n2001,\nNovember,5\nDecember,7\n2002,\nJanuary,6\nFebruary,8\n",
        "id,Year,Period,y\nA,2001,M11,5\nA,2001,M12,7\nA,2002,M01,6\nA,2002,M02,8\n",
        "Period,Year,y\nT3,2001,5\nT4,2001,7\nT1,2002,6\nT2,2002,8\n",
    ],
)
def test_a_year_stands_for_the_quarters_or_months_beside_and_beneath_it(text):
    assert found(text) == ({"y": [5, 7, 6, 8]}, "")
    assert read_series("data.csv").frequency in ("monthly", "quarterly")
    assert "leaves a gap" in refusal(text.replace("2002", "2003"))


def test_a_huge_number_is_no_time():
    assert "data.csv:3: '1e308' cannot be read as a date" in refusal(dated(1, "1e308", 3))


def test_a_date_that_is_too_close_to_its_neighbour_is_pointed_out():
    text = "id,date,y\na,1990.083,2\na,1990.167,3\na,1990.09,1\na,1990.25,4\n"
    assert "data.csv:4: '1990.09' is unusually close to '1990.083'" in found(text, by="id")[1]
    assert found(text.replace("1990.09", "1990.0"), by="id")[0] == {"a": [1, 2, 3, 4]}
    assert found(dated(1990, 1990.08, 1990.17, 1990.25)) == ({"gdp": [0, 1, 2, 3]}, "")


def test_a_stray_day_among_months_is_pointed_out_but_uneven_dates_are_not():
    months = ["Aug-00", "Sep-00", "Oct-00", "Oct-9", "Nov-00", "Dec-00", "Jan-01"]
    assert "data.csv:5: 'Oct-9' is unusually close to 'Oct-00'" in found(dated(*months))[1]
    series, notices = found(dated(*(f"2020-01-{day:02}" for day in (1, 2, 6, 9, 14, 20))))
    assert series == {"gdp": [0, 1, 2, 3, 4, 5]} and "unusually close" not in notices


@pytest.mark.parametrize(
    "text",
    [
        "year,quarter,gdp\n2001,,400\n2002,,410\n2003,,405\n2004,Q1,99\n",
        "year,quarter,gdp\n2004,Q1,99\n2003,,405\n2002,,410\n2001,,400\n",
        "id,2001,2002,2003,2004\n,,,,Q1\ngdp,400,410,405,99\n",
    ],
)
def test_one_quarter_after_the_years_is_no_year(text):
    series, notices = found(text, "gdp")
    assert series == {"gdp": [400, 410, 405]} and "there is another" in notices


def test_a_month_that_only_says_when_the_years_end_removes_no_year():
    assert found("year,ended,gdp\n2001,Jun,400\n2002,,410\n2003,,405\n") == ({"gdp": [400, 410, 405]}, "")
