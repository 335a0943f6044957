"""Systems, panels, and the account of what was read."""

from pathlib import Path

import pytest

from mcsim.data.request import Request
from mcsim.data.series import read_file
from tests.data.support import PLAIN, found, refusal

WIDE = "year,a,flag,b,c,d\n2001,1,p,,7,1\n2002,2,,4,,x\n2003,3,,5,8,2\n2004,NA,,6,9,3\n"
LONG = "id,ds,y\nM1,1990-02,2\nM2,1990-02,5\nM1,1990-03,3\nM2,1990-03,6\nM2,1990-04,7\n"


def test_a_system_is_cut_to_its_common_span():
    series, notices = found(WIDE, "b", "a")
    assert list(series.items()) == [("b", [4, 5]), ("a", [2, 3])]
    assert notices == "data.csv:3: the series are cut to their common span, from here to row 4"
    assert "after another has ended" in refusal("year,a,b\n2001,1,\n2002,,2\n", "a", "b")
    assert "asked for twice" in refusal(WIDE, "a", "2")


def test_a_holiday_in_one_series_of_a_system_is_skipped_in_all():
    text = "day,a,b\n2024-07-03,1,4\n2024-07-04,,5\n2024-07-05,3,6\n"
    assert found(text, "a", "b")[0] == {"a": [1, 3], "b": [4, 6]}


def test_a_panel_keeps_each_span_and_leaves_out_what_is_broken():
    series, notices = found(WIDE, each="all")
    assert series == {"a": [1, 2, 3], "b": [4, 5, 6]}
    texts, first, second = notices.splitlines()
    assert texts == "data.csv:1: `each: all` leaves out 'flag' (no numbers)"
    assert first.startswith("'c' is left out: data.csv:3: the value is missing")
    assert second.startswith("'d' is left out: data.csv:3: 'x' is not a number")


def test_a_broken_series_is_an_error_if_it_is_named_or_the_only_one():
    assert "data.csv:3: the value is missing" in refusal(WIDE, each=("a", "c"))
    assert "data.csv:3: the value is missing" in refusal(PLAIN.replace("-2.25", ""), each="all")


def test_a_panel_says_when_a_column_was_taken_for_the_time():
    series, notices = found("a,b\n1,6\n2,3\n3,7\n", each="all")
    assert list(series) == ["b"] and "'a' was taken for the time" in notices


def test_a_long_file():
    assert found(LONG, by="id") == ({"M1": [2, 3], "M2": [5, 6, 7]}, "")
    assert found(LONG, "y", by="id", each=("M2",))[0] == {"M2": [5, 6, 7]}
    assert "set `by: id`" in refusal(LONG)
    assert "has no 'M3'" in refusal(LONG, by="id", each=("M3",))
    assert "data.csv:2: the column 'id' is empty" in refusal(LONG.replace("M1", ""), by="id")


def test_each_series_of_a_long_file_has_its_own_dates():
    text = ",id,when,y\n0,a,2021,1\n1,a,2020,2\n2,b,2021,3\n3,b,2020,4\n"
    assert found(text, by="id")[0] == {"a": [2, 1], "b": [4, 3]}


def test_a_reading_describes_the_file_and_not_the_transform():
    Path("a.csv").write_text("date,y\ncode,5\nMar 1990,9.00\nFeb 1990,4.0\nJan 1990,NA\n\nSource: none\n")
    (reading,), _ = read_file(Path("a.csv"), Request(transform="sqrt"))
    assert reading.values.tolist() == [2, 3]
    assert reading.describe() == "y: 2 monthly values, from Feb 1990 (4.0) to Mar 1990 (9.00); rows 2, 5, 7 skipped"


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("year,a,b,Total\n2001,1,5,6\n2002,3,4,7\n2003,2,6,8\n", {}),
        ("id,2001,2002,2003\na,1,3,2\nb,5,4,6\nTotal,6,7,8\n", {}),
        ("id,year,y\na,2001,1\na,2002,3\na,2003,2\nb,2001,5\nb,2002,4\nb,2003,6\nTotal,2001,6\n", {"by": "id"}),
    ],
)
def test_a_total_in_a_panel_is_pointed_out(text, keys):
    assert "'Total' was read as a series, but may be a total" in found(text, each="all", **keys)[1]
    assert found(text, each=("a", "b"), **keys) == ({"a": [1, 3, 2], "b": [5, 4, 6]}, "")
    assert found(text, each=("a", "Total"), **keys)[1] == ""
    assert found(text.replace("Total", "Total assets"), each="all", **keys)[1] == ""


def test_a_long_list_of_skipped_rows_is_cut_short():
    Path("a.csv").write_text("year,y\n" + "".join(f"{year},1.5\nnote\nnote\n" for year in range(2001, 2008)))
    (reading,), _ = read_file(Path("a.csv"), Request())
    assert reading.describe().endswith("; rows 3–4, 6–7, 9–10, 12–13, 15–16 and 4 more skipped")
