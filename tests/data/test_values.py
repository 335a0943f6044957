"""Numbers, missing values and holidays."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import mcsim
from mcsim.data.cells import to_numbers
from mcsim.data.numbers import number, without_marks
from tests.data.support import PLAIN, dated, found, read, refusal


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (PLAIN.replace("-2.25", ""), "data.csv:3: the value is missing"),
        (PLAIN.replace("-2.25", "NaN"), "data.csv:3: 'NaN' is not a number"),
        (PLAIN.replace("2002,-2.25\n", ""), "data.csv:3: '2003' leaves a gap"),
        (PLAIN.replace("2003", "2002"), "data.csv:4: '2002' repeats"),
        (PLAIN.replace("2003", "1999"), "data.csv:4: '1999' is out of order"),
        (PLAIN.replace("1234.5", "1234,5"), "data.csv:4: has more cells"),
        ("gdp\n1\n2\n\n3\n", "data.csv:4: the value is missing"),
        ("year;gdp\n2001;1,234\n2002;2,345\n", "may be 1234 or 1.234"),
        (dated("01/02/2020", "02/01/2020"), "run either way"),
        (dated("janvier 2020", "février 2020"), "cannot be read as a date"),
        (PLAIN.replace("gdp", "gnp"), "has no column 'gdp'; did you mean 'gnp'"),
        (PLAIN.replace("1.5", "about 1.5"), "data.csv:2: 'about 1.5' is not a number"),
        (PLAIN.replace(",4", ",#DIV/0!"), "data.csv:5: '#DIV/0!' is not a number"),
        (dated(2020, 2020.25, 2020.5, 2021), "data.csv:5: '2021' leaves a gap"),
        (dated("2020-01-01", "2020-01-02", "2020-01-03", "2021-06-01"), "data.csv:5: '2021-06-01' leaves a gap"),
        ("Jahr;gdp\n2001;995\n2002;1.003\n", "may be 1.003 or 1003"),
        ("t,Stichtag,gdp\n1,2020,3\n2,2019,2\n", "'Stichtag' looks like dates that run backwards"),
        ("qtr,gdp\n202102001,3\n202101001,2\n202004009,1\n", "'qtr' looks like dates that run backwards"),
        ("", "is empty"),
    ],
)
def test_what_cannot_be_read_safely_is_refused_with_its_row(text, cause):
    with pytest.raises(mcsim.InputError, match=cause):
        read(text)


def test_options_settle_what_a_file_leaves_open():
    assert read("year;gdp\n2001;1,234\n2002;2,345\n", decimal=",") == [1.234, 2.345]
    assert read(dated("b 2", "a 1"), time="none") == [0, 1]


WEEK = "day,p\n2024-07-02,1\n2024-07-03,2\n2024-07-04,{}\n2024-07-05,3\n2024-07-08,4\n"


@pytest.mark.parametrize("decimal", ".,")
def test_numbers_in_bulk_are_those_read_one_by_one(decimal):
    cells = ["1", "+1.", "−.5", "1,234", "1.234,5", "1 234", "1’234.5", "1\u202f234", "1e-3", "1e999", "1 2", "inf", ""]
    cells += ["−$1.5", "(1,5 €)", "2 %", "7 ep", "(-1)", "$", "5 kg"]
    expected = np.array([number(without_marks(cell), decimal) for cell in cells], float)
    np.testing.assert_array_equal(to_numbers(pa.array(cells), decimal), expected)


@pytest.mark.parametrize("mark", ["", ".", "null", "#N/A", "ND"])
def test_holidays_are_skipped_with_a_notice(mark):
    assert found(WEEK.format(mark)) == (
        {"p": [1, 2, 3, 4]},
        "data.csv: days without a value were skipped as holidays: row 4",
    )


def test_what_is_not_a_holiday():
    assert "data.csv:4: 'shut' is not a number" in refusal(WEEK.format("shut"))
    every_day = dated(*(f"2024-07-{day:02}" for day in range(1, 12)))
    assert "data.csv:6: the value is missing" in refusal(every_day.replace(",4\n", ",\n"))
    days = pd.bdate_range("2024-07-01", periods=30).strftime("%Y-%m-%d")
    long_break = "".join(f"{day},{'' if 5 < i < 25 else i}\n" for i, day in enumerate(days))
    assert "leaves a gap" in refusal("day,p\n" + long_break)


def test_a_likely_missing_code_is_pointed_out_and_a_declared_one_is_missing():
    text = "year,y\n2001,-99.99\n2002,14.5\n2003,15.5\n2004,14\n"
    assert (
        "data.csv:2: -99.99 was read as a value; if it marks a missing value, set `missing: -99.99`" in found(text)[1]
    )
    assert found(text.replace("-99.99", "-99.990"), missing=("-99.99",))[0] == {"y": [14.5, 15.5, 14]}
    assert found(text.replace("-99.99", "Secret"), missing=("secret",))[0] == {"y": [14.5, 15.5, 14]}
    assert "data.csv:4: '15.5' marks a missing value" in refusal(text, missing=("15.5",))
    assert found("y\n90\n95\n97\n99\n")[1] == ""


def test_infinity_at_the_end_is_not_a_note():
    assert "data.csv:4: 'inf' is not a number" in refusal("y\n1\n2\ninf\n")


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("$1,204.5", 1204.5),
        ("-$4.5", -4.5),
        ("US$ -4.5", -4.5),
        ("4,5 €", 4.5),
        ("3.34%", 3.34),
        ("−3,34 %", -3.34),
        ("(0.25)", -0.25),
        ("(£1,200.50)", -1200.5),
        ("$ (7)", -7),
        ("(2.5%)", -2.5),
        ("96.5 p", 96.5),
        ("96.5 bep", 96.5),
    ],
)
def test_a_number_may_carry_a_mark(cell, value):
    assert found(f'year,y\n2001,"{cell}"\n2002,"{cell}"\n') == ({"y": [value, value]}, "")


@pytest.mark.parametrize("cell", ["(-1)", "5 m", "1.2K", "(3", "5%%"])
def test_other_text_around_a_number_is_refused(cell):
    assert f"data.csv:3: '{cell}' is not a number" in refusal(f"year,y\n2001,1\n2002,{cell}\n")


def test_a_flagged_colon_is_a_missing_value():
    assert found("year,y\n2001,: c\n2002,4 e\n2003,5\n")[0] == {"y": [4, 5]}


def test_a_change_of_unit_is_pointed_out():
    assert "data.csv:3: '0.04' seems to have another unit than '3%'" in found("year,y\n2001,3%\n2002,0.04\n")[1]
    assert "data.csv:4: '€5'" in found("year,y\n2001,$3\n2002,4\n2003,€5\n")[1]
    assert found("year,y\n2001,$3\n2002,4\n")[1] == ""


def test_points_that_may_separate_thousands_are_pointed_out():
    text = "year,y\n2001,985\n2002,1.020\n2003,1.175\n"
    assert "data.csv:3: '1.020' was read with a decimal point" in found(text)[1]
    assert "'1.985' was read with a decimal point" in found(text.replace("985", "1.985").replace(",", "\t"))[1]
    assert found(text, decimal=",") == ({"y": [985, 1020, 1175]}, "")
    assert found(text, decimal=".")[1] == found(text.replace("985", "1.985"))[1] == ""


def test_money_with_three_decimals_is_pointed_out():
    text = "year,y\n2001,5.587 €\n2002,8.126 €\n"
    assert "data.csv:2: '5.587 €' was read with a decimal point" in found(text)[1]
    assert found(text, decimal=",") == ({"y": [5587, 8126]}, "")
    assert found(text.replace(" €", "%")) == ({"y": [5.587, 8.126]}, "")
