"""Files in which time runs across, with one series in each row."""

import datetime
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from mcsim.data.request import Request
from mcsim.data.series import read_file, read_object
from tests.data.support import found, refusal

NORTH, SOUTH = [1.5, 2.5, 4.5, 3.5], [7.5, 9.5, 8.5, 6.5]
BOTH = {"North": NORTH, "South": SOUTH}
ROWS = "North,1.5,2.5,4.5,3.5\nSouth,7.5,9.5,8.5,6.5\n"
BANK = """"Source","Made up",

"Updated","2023-05-10",

"Name","Code","Number","Indicator","2000","2001","2002","2003","2004",
"North","NO","578","Output","","1.5","2.5","4.5","3.5",
"Nowhere","XX","999","Output","","","","","",
"South","SO","710","Output","7.5","9.5","8.5","6.5","..",
"""


@pytest.mark.parametrize(
    "text",
    [
        "area,2001,2002,2003,2004\n" + ROWS,
        "Output in 2004\n\nYear,2001,2002,2003,2004\n" + ROWS + "\nSource: a survey of 2005\nRevised,2006\n",
        ",2001-Q3,2001-Q4,2002-Q1,2002-Q2\n" + ROWS,
        "area,11/1/01,12/1/01,1/1/02,2/1/02\n" + ROWS,
        "area,2001,,2002,\n,Q3,Q4,Q1,Q2\n" + ROWS,
        "area,2001,2002,2003,2004,Total\n" + ROWS.replace("\n", ",99\n"),
        "2001 2002 2003 2004\n" + ROWS.replace(",", " "),
        "area;2001;2002;2003;2004\n" + ROWS.replace(",", ";").replace(".", ","),
        "geo\\time\t2001 \t2002 \t2003 \t2004 \n" + ROWS.replace(",", " \t").replace("\n", " p\n"),
        "area,2001,,2002,,2003,,2004,\nNorth,1.5,,2.5,b,4.5,,3.5,p\nSouth,7.5,e,9.5,,8.5,,6.5,p\n",
    ],
)
def test_a_header_that_is_a_run_of_dates_is_recognised(text):
    assert found(text, each="all") == (BOTH, "")


def test_rows_are_chosen_by_any_of_their_ids():
    series, notices = found(BANK, each="all")
    assert series == BOTH and notices == "data.csv:5: `each: all` leaves out 'Nowhere' (no numbers)"
    assert found(BANK, by="Code")[0] == {"NO": NORTH, "SO": SOUTH}
    assert found(BANK, by="Number", each=("710",))[0] == {"710": SOUTH}
    assert found(BANK, "SO")[0] == {"South": SOUTH}
    assert found(BANK, "North", "South")[0] == {"North": NORTH[:3], "South": SOUTH[1:]}
    assert "each row is a series; set `each: all`, or name one in `column` (North, South)" in refusal(BANK)
    assert "has no series '2'" in refusal(BANK, "2")
    assert "several series fit 'Output'" in refusal(BANK, "Output")


def test_ids_that_repeat_are_completed_by_another_column():
    text = "area,kind,2001,2002,2003\nN,price,1,2,4\nN,rent,3,5,4\nS,price,7,9,8\n"
    assert "set `by: [area, kind]`" in refusal(text, by="area")
    assert (
        list(found(text, each="all")[0])
        == list(found(text, by=("area", "kind"))[0])
        == ["N/price", "N/rent", "S/price"]
    )


def test_dates_across_pass_the_same_check():
    assert found("area,2004,2003,2002,2001\n" + ROWS, "North")[0] == {"North": NORTH[::-1]}
    assert "data.csv:1, column 5: '2006' leaves a gap" in refusal("area,2001,2002,2003,2006\n" + ROWS, each="all")
    mixed = "area,2001,2002,2001Q1,2001Q2,2001Q3\nNorth,1,2,3,5,4\n"
    assert "several frequencies" in refusal(mixed)
    assert found(mixed, table="quarterly")[0] == {"North": [3, 5, 4]}


def test_messages_name_the_line_and_the_column_of_the_file():
    text = "area,2001,2002,2003,2004\n" + ROWS
    assert "data.csv:3, column 4: 'x' is not a number" in refusal(text.replace("8.5", "x"), "South")
    assert "data.csv:3: has more cells than the header" in refusal(text.replace("8.5", "8,5"), each="all")
    assert "data.csv:5: starts a second table" in refusal(f"{text}\n{text}", each="all")
    Path("a.csv").write_text(BANK)
    (reading,), _ = read_file(Path("a.csv"), Request(("NO",)))
    assert reading.describe() == "North: 4 annual values, from 2001 (1.5) to 2004 (3.5); columns 3, 5 skipped"


@pytest.mark.parametrize("header", ["V1,V2,V3,V4,V5\n", "id,1,2,3,4\n", "id,1990,1995,2000,2005\n", ""])
@pytest.mark.parametrize("time", [None, "none"])
def test_rows_without_dates_need_the_layout(header, time):
    text = header + ROWS + "East,5.5,0.5,,\n"
    assert "set `layout: rows`" in refusal(text, each="all", time=time)
    assert found(text, each="all", time=time, layout="rows") == (BOTH | {"East": [5.5, 0.5]}, "")


def test_a_table_that_may_run_either_way_is_read_down_with_a_notice():
    vintages = "year,2001,2002,2003\n1990,1,2,3\n1991,5,6,7\n1992,4,4,4\n"
    series, notices = found(vintages, each="all")
    assert series["2002"] == [2, 6, 4] and "time may run across" in notices
    assert found(vintages, each="all", layout="columns") == (series, "")
    assert found(vintages, by="year", layout="rows")[0]["1991"] == [5, 6, 7]
    series, notices = found("month,2001,2002,2003\nJan,1,2,3\nFeb,5,6,7\n", "2002", time="none")
    assert "time may run across" in notices


def test_values_that_look_like_years_are_no_header():
    text = "day,a,b,c\n2020-01-06,2001,2002,2003\n2020-01-07,2005,2004,2009\n"
    assert found(text, "a") == ({"a": [2001, 2005]}, "")


def test_workbooks_frames_and_arrays():
    months = [datetime.datetime(2020, month, 1) for month in (1, 2, 3, 4)]
    frame = pd.DataFrame([NORTH, SOUTH], ["North", "South"], months)
    frame.to_excel("a.xlsx")
    for readings, _ in (read_file(Path("a.xlsx"), Request(each="all")), read_object(frame, Request(each="all"))):
        assert {reading.name: reading.values.tolist() for reading in readings} == BOTH
        assert readings[0].frequency == "monthly"
    readings, _ = read_object(np.array([NORTH, SOUTH]), Request(each="all", layout="rows"))
    assert {reading.name: reading.values.tolist() for reading in readings} == {"row 1": NORTH, "row 2": SOUTH}


def test_a_header_of_day_numbers_is_pointed_out():
    text = "area,43831,43862,43891,43922\n" + ROWS
    assert "data.csv:1: this row was read as a series" in found(text, each="all", layout="rows")[1]
    series, notices = found(text, by="area", layout="rows")
    assert series == BOTH and "no gap can be noticed" in notices


def test_keys_that_have_no_meaning_for_rows_are_refused():
    text = "area,2001,2002,2003,2004\n" + ROWS
    assert "remove `time`" in refusal(text, each="all", time="area", layout="rows")
    assert "remove `column`" in refusal(text, "value", by="area", each=("North",))


def test_a_header_with_a_mistyped_year_is_pointed_out():
    text = "area,2004,2003,2002,201\n" + ROWS
    assert "data.csv:1: the header looks like dates" in found(text, by="area", layout="rows")[1]
    assert found(text, by="area", layout="rows", time="none") == (BOTH, "")
    assert found(text.replace("201", "2001"), by="area", layout="rows")[0]["North"] == NORTH[::-1]


def test_mistyped_years_are_not_read_as_a_series_in_silence():
    text = "area,2004,203,2002,2001\n" + ROWS
    assert "data.csv:1: this row was read as a series" in found(text, each="all", layout="rows")[1]
    assert found("East,1810,1950,1700,2100\n" + ROWS, each="all", layout="rows")[1] == ""


def test_dates_without_values_beneath_are_refused():
    text = "2002,note,2003\n7,5,\n"
    assert "no numbers were found under the dates" in refusal(text, by="1", layout="rows")


@pytest.mark.parametrize("label", ["{0} [YR{0}]", "FY{0}", "FY {0}", "yr{0}"])
def test_years_with_a_label_are_dates(label):
    header = ",".join(label.format(year) for year in (2004, 2003, 2002, 2001))
    text, reversed_series = f"area,{header}\n{ROWS}", {"North": NORTH[::-1], "South": SOUTH[::-1]}
    assert found(text, each="all", layout="rows")[0] == reversed_series
    if "[" in label:
        assert found(text, each="all")[0] == reversed_series
    else:
        assert "set `layout: rows`" in refusal(text, each="all")


def test_series_may_be_named_after_years():
    series, notices = found("yr2021,yr2022,yr2023\n1.5,2.5,4.5\n7.5,9.5,8.5\n3.5,1.5,2.5\n", each="all")
    assert series["yr2021"] == [1.5, 7.5, 3.5] and notices == ""


def test_years_in_unknown_labels_raise_the_question_even_if_ids_repeat():
    text = "area,kind,X2001,X2002,X2003,X2004\nN,a,1.5,2.5,4.5,3.5\nN,b,7.5,9.5,8.5,6.5\n"
    assert "set `layout: rows`" in refusal(text)
    assert found(text, each="all", layout="rows") == ({"a": NORTH, "b": SOUTH}, "")


@pytest.mark.parametrize("header", ["2Q24,1Q24,4Q23,3Q23", "X2004,X2003,X2002,X2001", "V1,V2,V3,V7"])
def test_labels_that_do_not_count_the_periods_give_a_warning(header):
    assert "was taken as the oldest" in found(f"area,{header}\n{ROWS}", each="all", layout="rows")[1]


def test_merged_ids_give_a_warning():
    rows = "N,a,1.5,2.5,4.5\n,b,7.5,9.5,8.5\nS,a,1.5,2.5,4.5\n,b,7.5,9.5,8.5\n"
    assert "data.csv:3: an id is blank here" in found("area,kind,2001,2002,2003\n" + rows, "S")[1]
    long = "area,kind,year,y\nN,a,2001,1.5\n,a,2002,2.5\nS,a,2003,7.5\n,a,2004,9.5\n"
    assert "data.csv:3: an id is blank here" in found(long, "y", by=("kind", "area"))[1]


def test_an_id_that_some_rows_do_not_need_gives_no_warning():
    rows = "Bavaria,Germany,1.5,2.5,4.5\n,Germany,7.5,9.5,8.5\n,France,1.5,2.5,4.5\n"
    assert found("province,country,2001,2002,2003\n" + rows, each="all")[1] == ""
