"""Where a table starts and ends, and which of several is read."""

import pytest

import mcsim
from tests.data.support import dated, found, read, refusal


def test_an_odd_first_number_is_not_taken_for_the_header():
    with pytest.raises(mcsim.InputError, match=r"data\.csv:2: '\[1\.5\]' is not a number"):
        read("date,x\n2020-01-13,[1.5]\n2020-01-14,2\n2020-01-15,3\n", column=None)
    with pytest.raises(mcsim.InputError, match="no header"):
        read("1,5\n2,5\n3,5\n", column=None)


BODY = "1990-01,20.5,3\n1990-02,21.5,4\n1990-03,19.5,6\n"
STACKED = "Title,A rate\n1990,1\n1991,2\n1990 Q1,3\n1990 Q2,4\n1990 JAN,5\n1990 FEB,6\n"
TWO = "By month\n\n,u\n199011,1\n199012,2\n\nBy year\n,u,w\n1991,3,5\n1992,4,6\n"


@pytest.mark.parametrize(
    "text",
    [
        "date,u,v\ncode,5,2\n" + BODY,
        "date,u,v\nfactors,1,0\ncode,5,2\ngroup,3,3\nslow,1,1\n" + BODY,
        ",u,v\nunit,2015=100,%\nupdated,2021-07-10 08:15:00,\n" + BODY,
        "Title,u,v\nRelease date,14-07-2021,14-07-2021\nNotes,,\n" + BODY,
        "January 2020\ndate,u,v\n" + BODY,
        "date,u,v\n" + BODY + "Revised in 2018, 2019, 2020\n",
        "date,u,v\n" + BODY + "\nCopyright\n2021\n",
        "date,u,v\n" + BODY.replace("1990-03", "New method from here\n1990-03"),
    ],
)
@pytest.mark.parametrize("column", ["u", "2"])
def test_a_row_outside_the_run_of_dates_is_no_observation(text, column):
    assert found(text, column) == ({"u": [20.5, 21.5, 19.5]}, "")


def test_codes_and_notes_are_skipped_without_checked_dates_too():
    assert read("date,gdp,v\ncode,5,2\n" + BODY, time="none") == [20.5, 21.5, 19.5]
    assert read("x,gdp\n1.5,3\n2.5,8\n0.5,2\nRevised in 2019, 2020\n") == [3, 8, 2]


def test_a_value_with_a_malformed_date_is_never_lost_in_silence():
    assert "data.csv:3: 'soon' cannot be read" in refusal(dated("1990-01", "soon", "1990-03", "1990-04"))
    assert "data.csv:4: '1990-13' cannot be read" in refusal(dated("1990-11", "1990-12", "1990-13"))
    assert "data.csv:4: '' cannot be read" in refusal(dated("1990", "1991", "", ""))
    series, notices = found(dated("1990", "1991", "1992*"))
    assert series == {"gdp": [0, 1]} and "data.csv:4: '1992*' is not a date" in notices


def test_a_column_answers_to_any_of_its_header_rows():
    text = "Price,Close,Close,Open\nTicker,7203.T,3M,3M\nDate,,,\n2021-03-01,1,2,3\n2021-03-02,4,5,6\n"
    assert read(text, column="7203.T") == [1, 4]
    assert list(found(text, each="all")[0]) == ["Close 7203.T", "Close 3M", "Open 3M"]
    assert "two columns are called 'Close'; choose by position, 2 (Close 7203.T) or 3" in refusal(text, "Close")


def test_a_name_wins_over_a_position():
    assert read("date,3,2\n" + BODY, column="3") == [20.5, 21.5, 19.5]
    assert read("u,2020\n7,1\n3,5\n9,2\n", column="2020") == [1, 5, 2]
    assert "give a position from 1 to 3" in refusal(BODY, "4")


def test_of_two_tables_the_first_is_read_with_a_notice():
    series, notices = found(TWO, "u")
    assert series == {"u": [1, 2]} and "1 (monthly, rows 4–5), 2 (annual, rows 9–10)" in notices
    assert found(TWO, "u", table="2") == found(TWO, "u", table="annual") == ({"u": [3, 4]}, "")
    assert found(TWO, "w")[0] == {"w": [5, 6]}
    assert "has no table 'daily'; choose from 1 (monthly" in refusal(TWO, table="daily")


def test_stacked_frequencies_need_a_choice():
    assert "data.csv:2: the dates are of several frequencies; set `table`" in refusal(STACKED)
    for table, expected in [("annual", [1, 2]), ("Quarterly", [3, 4]), ("3", [5, 6])]:
        assert found(STACKED, table=table) == ({"A rate": expected}, "")


def test_a_first_row_with_a_mistyped_date_is_not_the_header():
    series, notices = found("u v\n199O-01 7 1\n1990-02 9 2\n1990-03 8 4\n", each="all")
    assert "7" not in series and "data.csv:2: '199O-01' is not a date" in notices
    assert "'n/a' is not a date" in found(dated("1990", "1991", "n/a"))[1]


def test_a_note_after_a_blank_row_is_no_value_if_the_dates_are_not_checked():
    text = dated("2021-03-01 00:00", "2021-03-01 00:00", "2021-03-01 01:00")
    assert read(text + "\nRevised in 2018,2019\n", time="none") == [0, 1, 2]
    assert read(dated("août 2020", "septembre 2020") + "\noctobre 2020,2\n", time="none") == [0, 1, 2]
