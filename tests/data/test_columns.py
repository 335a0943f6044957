"""No column is chosen, and none is passed over, in silence."""

import pytest

from tests.data.support import found, refusal


def prices(form):
    return "day,Price,Volume\n" + "".join(f"2021-03-0{i},{form.format(i + 0.5)},{7 * i}\n" for i in range(1, 5))


@pytest.mark.parametrize("form", ["${}", "{}%", "USD {}", "{}K", "{} kr."])
def test_several_columns_of_values_are_listed_even_if_one_cannot_be_read(form):
    assert "say which `column` holds the series (Price, Volume)" in refusal(prices(form))


@pytest.mark.parametrize("form", ["A{:.0f}", "3M", "2020-0{:.0f}", "final"])
def test_ids_and_other_dates_are_no_values(form):
    assert found(prices(form)) == ({"Volume": [7, 14, 21, 28]}, "")


def test_a_name_like_a_time_does_not_hide_a_column():
    assert "(travel time, y)" in refusal("year,travel time,y\n2001,1.5,5\n2002,2.5,6\n")
    assert "'y' was read, and not 'lead time'" in found("year,lead time,y\n2001,3,5\n2002,2,6\n")[1]
    assert "'people' was taken for the time" in found("people,y\n50.1,5\n50.6,7\n51.1,6\n")[1]
    assert found("obs,y\n1,5\n2,7\n3,6\n")[1] == ""


def test_a_panel_names_every_column_that_it_leaves_out():
    series, notices = found(",date,month,y,price,empty,\n0,2001-01,1,5,USD 2,,\n1,2001-02,2,6,USD 3,,\n", each="all")
    assert list(series) == ["y"]
    assert notices == (
        "data.csv:1: `each: all` leaves out 'column 1' (row numbers), 'month' (a part of the date), "
        "'price' (no numbers), 'empty' (no numbers)"
    )


def test_a_name_that_fits_two_columns_in_different_rows_is_refused():
    text = ",Wage,Real\nyear,W,Wage\n2001,1,5\n2002,2,6\n"
    assert "two columns are called 'Wage'; choose by position, 2 (W, Wage) or 3 (Wage, Real)" in refusal(text, "Wage")
    assert found(text, "2")[0] == {"W": [1, 2]}
    assert found("Series,Wage\n\nyear,a,b,Wage\n2001,0,1,5\n2002,0,2,6\n", "Wage")[0] == {"Wage": [5, 6]}


def test_a_comment_that_holds_a_name_is_not_the_header():
    text = "u is the rate of unemployment\nw is the wage\nu w\n5.5 1.5\n4.5 3.5\n6.5 2.5\n"
    assert found(text, "u", "w") == ({"u": [5.5, 4.5, 6.5], "w": [1.5, 3.5, 2.5]}, "")


@pytest.mark.parametrize(
    "text",
    [
        "6758\n20\n25\n22\n",
        "21\n20.5\n25.5\n22.5\n",
        "Sony\n6758\n20\n25\n22\n",
        "Share prices\n21\n20.5\n25.5\n22.5\n",
    ],
)
def test_a_bare_number_at_the_top_may_be_a_name(text):
    assert "was read as a value, but is unlike the others" in found(text)[1]


def test_a_first_value_like_the_others_is_no_name():
    assert (
        found("21\n20\n25\n22\n")[1]
        == found("real y\n0\n0.5\n-0.25\n")[1]
        == found("u,v\n900,1\n2,5\n3,2\n", "u")[1]
        == ""
    )


def test_years_out_of_order_under_an_unknown_name_are_pointed_out():
    assert (
        "'FY' looks like dates, but the rows were read as they stand" in found("FY,y\n2002,1\n2001,2\n2003,3\n", "y")[1]
    )


@pytest.mark.parametrize("dates", [[2004, 2003, 202, 2001, 2000], [19903, "19904 p", 19911, 19912, 19913]])
@pytest.mark.parametrize(("columns", "each"), [(["y"], None), ([], "all")])
def test_a_mistyped_date_does_not_hide_the_others(dates, columns, each):
    text = "x,y\n" + "".join(f"{date},{i}.5\n" for i, date in enumerate(dates))
    assert "'x' looks like dates" in found(text, *columns, each=each)[1]


@pytest.mark.parametrize(
    ("text", "columns", "reason", "values"),
    [
        ("1\n120\n650\n310\n", [], "is unlike the others", [120, 650, 310]),
        ("2020\n1 260\n282\n2 329\n", ["1"], "is unlike the others", [1260, 282, 2329]),
        ("Output of the mill\n\n500\n420\n610\n380\n", [], "stands where a header is expected", [420, 610, 380]),
        ("Mill\toutput\n\n500\n420\n610\n380\n", [], "stands where a header is expected", [420, 610, 380]),
        ("January 2020\n500\n420\n610\n380\n", [], "stands where a header is expected", [420, 610, 380]),
        ("1\n4\n0\n7\n", ["1"], "stands where a header is expected", [4, 0, 7]),
    ],
)
def test_other_signs_that_the_first_number_is_a_name(text, columns, reason, values):
    name = next(line for line in text.splitlines() if line.isdecimal())
    assert f"{name} was read as a value, but {reason}" in found(text, *columns)[1]
    assert found(text.replace(f"{name}\n", f"x{name}\n"), *columns) == ({f"x{name}": values}, "")
    assert found(text.replace(f"{name}\n", f"y\n{name}\n"), *columns) == ({"y": [int(name), *values]}, "")


@pytest.mark.parametrize("top", ["", "cases\n", "cases\n\n", "new cases\n", "Cases 2020\n"])
@pytest.mark.parametrize("end", ["\n", "\n\n"])
def test_a_plain_column_of_counts_gets_no_notice(top, end):
    series, notices = found((top + "1\n4\n0\n7\n12\n").replace("\n", end))
    assert (list(series.values()), notices) == ([[1, 4, 0, 7, 12]], "")


@pytest.mark.parametrize("dates", [range(2001, 2007), [199810, 199811, 199812, 199901, 199902, 199903]])
def test_a_position_that_leads_to_dates_gets_a_warning(dates):
    text = "Downloaded;2021-07-14\n\nwhen;{}\n" + "".join(f"{date};{k * k}\n" for k, date in enumerate(dates))
    assert "1 was taken as a position, but that column looks like dates" in found(text.format("1"), "1")[1]
    assert found(text.format("s1"), "s1") == ({"s1": [0, 1, 4, 9, 16, 25]}, "")
    assert "position" not in found(text.format("s1"), "2")[1]


def test_a_number_under_a_title_without_spaces_may_be_a_name():
    assert "stands where a header is expected" in found("Downloaded:2021-07-14\n\n2020\n1037\n2068\n3041\n2822\n")[1]


def side_by_side(second_name, second_years):
    rows = zip(range(2001, 2005), [1.5, 2.5, 4.5, 3.5], second_years, [7.5, 9.5, 8.5, 6.5], strict=True)
    return f"date,a,,{second_name},b\n" + "".join(f"{x}-01-01,{a},,{y}-01-01,{b}\n" for x, a, y, b in rows)


@pytest.mark.parametrize("name", ["date", "when"])
def test_a_series_that_gets_the_dates_of_its_neighbour_gives_a_warning(name):
    text = side_by_side(name, range(2002, 2006))
    advice = "column 1, and not of column 4; if those are its own, read it alone, with `time: 4`"
    assert advice in found(text, "b")[1] and advice in found(text, each="all")[1]
    assert found(text, "b", time="4") == ({"b": [7.5, 9.5, 8.5, 6.5]}, "")
    assert found(text, "a")[1] == ""


def test_dates_may_follow_their_series():
    text = "a,date,b,date\n1,2001-01,4,2001-06\n5,2001-02,7,2001-05\n2,2001-03,3,2001-04\n"
    assert "with `time: 4`" in found(text, "b")[1]
    series, notices = found(text, "b", time="4")
    assert series == {"b": [3, 7, 4]} and "its own" not in notices


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("date,a,date,y", "2001-0{0}-01,1.5,28.0{0}.2001,2.5"),
        ("start,end,y", "2001-0{0}-01,2002-0{0}-28,2.5"),
        ("date,max,at,y", "2001-0{0}-01,1.5,1{0}:30,2.5"),
    ],
)
def test_the_same_periods_and_times_of_day_give_no_warning(header, row):
    assert found("\n".join([header, *map(row.format, range(1, 5))]), "y")[1] == ""


def test_a_name_that_may_be_merged_over_two_columns_of_numbers_gives_a_warning():
    text = ",AT,,BE,\nyear,gdp,cpi,gdp,cpi\n2001,1,2,3,4\n2002,5,6,7,8\n2003,2,1,9,3\n"
    assert "'BE' was taken as column 4, but may also stand over column 5" in found(text, "BE")[1]
    assert found(text, "4")[1] == ""
    with_flags = "year,gdp,,cpi,\n,value,flag,value,flag\n2001,1,e,3,\n2002,5,,7,\n2003,2,,9,p\n"
    assert found(with_flags, "gdp") == ({"gdp": [1, 5, 2]}, "")
