"""Long files hold one value a row, in any order and under one or several ids."""

import random

import pandas as pd
import pytest

from mcsim.data.request import Request
from mcsim.data.series import read_object
from tests.data.support import found, refusal


def long_file(header, dates, ids, shuffled=True):
    """Return the text of a file in which series k has the values 100 k + 0.5, 100 k + 1.5, and so on."""
    rows = [f"{name},{date},{100 * k + i}.5\n" for k, name in enumerate(ids) for i, date in enumerate(dates)]
    if shuffled:
        random.Random(0).shuffle(rows)
    return f"{header}\n{''.join(rows)}"


def expected(names, length):
    return {name: [100 * k + i + 0.5 for i in range(length)] for k, name in enumerate(names)}


@pytest.mark.parametrize(
    "dates",
    [
        range(1990, 2010),
        [f"{year}{quarter}" for year in range(1990, 1995) for quarter in "1234"],
        pd.date_range("1998-03", periods=30, freq="MS").strftime("%b-%y"),
        pd.date_range("2021-01-01", periods=365).strftime("%d/%m/%Y"),
        pd.date_range("2021-01-01", periods=365).strftime("%m/%d/%Y"),
        pd.date_range("2021-03-01", periods=72, freq="h").strftime("%d.%m.%Y %H:%M"),
    ],
)
@pytest.mark.parametrize("name", ["date", "FY"])
def test_each_series_is_sorted_by_its_dates(dates, name):
    series, notices = found(long_file(f"id,{name},y", dates, "ABC"), "y", by="id")
    assert series == expected("ABC", len(dates))
    assert notices == "data.csv: the rows are not in order, so each series was sorted by date"


def test_sorting_hides_no_gap_and_no_repeat():
    assert "'2004' leaves a gap after '2002'" in refusal(
        long_file("id,year,y", [2001, 2002, 2004, 2005], "AB"), by="id"
    )
    assert "1 date repeats" in refusal(long_file("id,year,y", [2001, 2002, 2002, 2003], "AB"), by="id")


TWO_IDS = long_file('area,"kind, short",year,y', range(2001, 2007), ["N,price", "N,rent", "S,price"])


def test_several_columns_make_one_id():
    by = ("area", "kind, short")
    assert found(TWO_IDS, by=by)[0] == expected(["N/price", "N/rent", "S/price"], 6)
    assert list(found(TWO_IDS, by=by, each=("N/rent",))[0]) == ["N/rent"]


def test_repeated_dates_name_the_columns_that_tell_them_apart():
    advice = 'set `by: [area, "kind, short"]`'
    assert advice in refusal(TWO_IDS)
    series, notices = found(TWO_IDS, by="area")
    assert list(series) == ["S"] and advice in notices and "time: none" not in notices
    assert "set `by: firm`" in refusal(long_file("firm,year,y", range(2001, 2007), [101, 205]), "y")


@pytest.mark.parametrize(
    "text",
    [
        "year,y\n2001,1\n2001,2\n2002,1\n2002,2\n2003,1\n2003,2\n",
        "year,y,other\n2001,5,1\n2002,6,1\n2002,7,2\n2003,8,2\n2004,9,1\n",
        "year,y,status\n2001,5,final\n2002,6,final\n2002,7,draft\n2003,8,draft\n",
        "year,P,y\n" + "".join(f"{year},{month},5.5\n" for year in (2001, 2002) for month in range(1, 13)),
        "when,id,y\njanvier 01,a,1\nfévrier 01,a,2\njanvier 01,b,3\nfévrier 01,b,4\n",
    ],
)
def test_no_key_is_suggested_that_would_give_a_wrong_series(text):
    message = refusal(text, "y")
    assert "`by:" not in message and "`time:" not in message


def test_a_long_file_with_many_ids_is_not_taken_for_rows_of_series():
    rows = [f"f{firm},{year},{year - 2000}.5,2,3\n" for year in (2001, 2002, 2003) for firm in range(120)]
    series, notices = found("id,year,x1,x2,x3\n" + "".join(rows), "x1", by="id")
    assert (len(series), series["f7"], notices) == (120, [1.5, 2.5, 3.5], "")


@pytest.mark.parametrize("misspelt", ["Austira", "austria", "Austria.", "\uff21\uff55\uff53\uff54ria"])
@pytest.mark.parametrize("each", [None, ("Austria",)])
def test_a_misspelt_id_that_splits_a_series_is_pointed_out(misspelt, each):
    text = long_file("id,year,y", range(2001, 2005), ["Austria", "Australia"], shuffled=False)
    assert found(text, by="id") == (expected(["Austria", "Australia"], 4), "")
    notices = found(text.replace("Austria,2004", f"{misspelt},2004"), by="id", each=each)[1]
    assert f"data.csv:5: '{misspelt}' and 'Austria' share no date" in notices


@pytest.mark.parametrize("ids", [("firm101", "firm102"), ("Spain", "Italy")])
def test_different_ids_may_follow_each_other(ids):
    text = "id,year,y\n{0},2001,1\n{0},2002,2\n{1},2003,3\n{1},2004,4\n".format(*ids)
    assert found(text, by="id") == ({ids[0]: [1, 2], ids[1]: [3, 4]}, "")


AUTUMN_HOURS = pd.date_range("2022-10-29", periods=48, freq="h", tz="Europe/Paris")
LOCAL_HOURS = AUTUMN_HOURS.tz_localize(None)


def test_both_remedies_for_summer_time_give_the_right_series():
    text = long_file("id,date,y", LOCAL_HOURS, "AB", shuffled=False)
    message = refusal(text, by="id")
    assert "write the offset" in message and "set `time: none`" in message
    assert found(text, by="id", time="none")[0] == expected("AB", 48)
    assert found(long_file("id,date,y", AUTUMN_HOURS, "AB"), by="id")[0] == expected("AB", 48)


@pytest.mark.parametrize(
    "others", [LOCAL_HOURS[::-1], LOCAL_HOURS[[1, 0, *range(2, 48)]], LOCAL_HOURS.delete(slice(3, 9)), ["?", "!"]]
)
def test_unchecked_dates_are_not_offered_if_they_would_hide_a_fault_of_another_series(others):
    text = long_file("id,date,y", LOCAL_HOURS, "A", shuffled=False) + "".join(f"B,{date},1.5\n" for date in others)
    text += "C,2022-10-29 00:00:00,1.5\nC,2022-10-29 01:00:00,2.5\n"
    notices = found(text, by="id")[1]
    assert "when the clocks go back" in notices and "never sorts them" not in notices


def test_typed_hours_are_sorted_across_the_change_of_the_clocks():
    frame = pd.DataFrame({"id": ["A"] * 48 + ["B"] * 48, "date": [*AUTUMN_HOURS] * 2, "y": [*range(48), *range(48)]})
    readings, _ = read_object(frame.sample(frac=1, random_state=0), Request(("y",), by=("id",)))
    assert [reading.values.tolist() for reading in readings] == [list(range(48))] * 2


@pytest.mark.parametrize(
    "codes",
    [
        [f"W{week:02}" for week in range(1, 53)],
        ["K1", "K2", "K3", "K4"],
        ["00:00", "06:00", "12:00"],
        ["gen", "feb", "mar", "apr", "mag", "giu", "lug", "ago", "set", "ott", "nov", "dic"],
    ],
)
def test_a_code_for_a_part_of_the_year_is_not_suggested_as_an_id(codes):
    message = refusal("year,code,y\n" + "".join(f"{year},{code},1.5\n" for year in (2001, 2002) for code in codes), "y")
    assert "if 'code' is a part of the date" in message and "`by: " not in message


@pytest.mark.parametrize("parts", [["Q4", "Q1", "Q2", "Q3"], [*range(7, 13), *range(1, 7)]])
@pytest.mark.parametrize("direction", [1, -1])
def test_fiscal_years_are_not_sorted_as_calendar_years(parts, direction):
    rows = [f"A,{year},{part},1.5\n" for year in range(2001, 2004) for part in parts]
    header = "id,year,month,y\n" if len(parts) == 12 else "id,year,quarter,y\n"
    assert "fiscal years" in refusal(header + "".join(rows[::direction]), "y", by="id")


def test_years_that_run_backwards_above_months_that_run_forwards_are_sorted():
    rows = [f"A,{year},{month},{12 * (year - 2001) + month}\n" for year in (2003, 2002, 2001) for month in range(1, 13)]
    assert found("id,year,month,y\n" + "".join(rows), "y", by="id")[0] == {"A": list(range(1, 37))}


def test_opening_times_do_not_join_the_series_of_two_stores():
    rows = [f"{store},2021-03-0{day},{opens},1.5\n" for day in range(1, 8) for store, opens in ("A6", "B9")]
    assert "set `by: store`" in refusal("store,date,opens,sales\n" + "".join(rows).replace(",1.5", ":00,1.5"))
