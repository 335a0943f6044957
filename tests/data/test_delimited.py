"""Text files: encodings, separators, row names, and parsing once."""

import pytest

from mcsim.data import delimited
from tests.data.support import PLAIN, dated, found, read, refusal


@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        PLAIN.replace("\n", "\r\n"),
        PLAIN.replace("\n", "\r\r\n"),
        PLAIN.replace(",", "\t"),
        PLAIN.replace(",", ";").replace(".", ","),
        PLAIN.replace(",", ";").replace("1234.5", "1_234.5").replace(".", ",").replace("_", "."),
        "sep=;\n" + PLAIN.replace(",", ";"),
        PLAIN.replace("1234.5", '"1,234.5"').replace("-", "−"),
        "Output, 2001 to 2004\ngdp\n\n" + PLAIN,
        "Table 3,,\n,,\n" + PLAIN.replace("\n", ",\n"),
        PLAIN.replace("2003", "\n,\n2003") + "\n,\nSource: a survey of 2005\n",
        PLAIN + "Total,1237.75\n",
        PLAIN.replace("year,gdp", " Year , GDP ").replace(",4", ", 4 "),
        PLAIN.replace("2001", "2000,\n2001") + "2005,NA\n",
        PLAIN.replace("gdp\n", "gdp\n,millions\n"),
        "gdp\n1.5\n-2.25\n1234.5\n4\n",
        "gdp\n1,5\n-2,25\n1234,5\n4\n",
        "year,gdp\n2004,4\n2003,1234.5\n2002,-2.25\n2001,1.5\n",
    ],
)
@pytest.mark.parametrize("column", ["gdp", None])
def test_files_as_people_write_them(text, column):
    assert read(text, column=column) == [1.5, -2.25, 1234.5, 4]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_other_encodings(encoding):
    assert read(PLAIN.replace("gdp", "Größe"), encoding, "größe") == [1.5, -2.25, 1234.5, 4]


@pytest.mark.parametrize("separator", " ,;\t|")
@pytest.mark.parametrize("quote", ['"', ""])
def test_row_names_are_never_joined_to_the_value(separator, quote):
    lines = [f"{quote}{i}{quote}{separator}{value}\n" for i, value in enumerate([210.5, 208.25, 215.5], 1)]
    assert found(f"{quote}gdp{quote}\n" + "".join(lines)) == ({"gdp": [210.5, 208.25, 215.5]}, "")


def test_a_header_that_lacks_the_row_names_is_shifted():
    assert found('"u"\t"v"\n"a"\t7\t1\n"b"\t9\t2\n', each="all")[0] == {"u": [7, 9], "v": [1, 2]}
    assert read('"gdp"\n"1" 210,5\n"2" 208,5\n') == [210.5, 208.5]


def test_unquoted_decimal_commas_are_not_taken_for_row_names():
    assert "data.csv:2: has more cells" in refusal("FY,gdp\n2001,1,5\n2002,2,5\n", "gdp")


def test_a_line_that_is_one_number_or_two_is_decided_by_a_key():
    counted = "gdp\n1,25\n2,75\n3,15\n"
    assert "`decimal" in refusal(counted)
    assert read(counted, decimal=",") == [1.25, 2.75, 3.15]
    assert read(counted, decimal=".") == [25, 75, 15]
    assert read("t gdp\n1 101\n2 102\n") == [101, 102]
    assert read("real gdp\n1 101\n2 102\n", column="real gdp") == [1101, 2102]
    assert read("gdp\n1 234.5\n1 240.5\n2 001.5\n") == [1234.5, 1240.5, 2001.5]


def test_columns_aligned_with_spaces():
    assert read("# a note, of sorts\n year    gdp\n 1959  315.5\n 1960   16.5\n") == [315.5, 16.5]


def test_spaces_may_separate_numbers_with_decimal_commas():
    assert read("gdp\n1 0,5\n2 0,75\n3 1,5\n") == read("year gdp\n1990 0,5\n1991 0,75\n1992 1,5\n") == [0.5, 0.75, 1.5]
    assert read("area year gdp\nAT 1990 5,5\nAT 1991 7,5\n", column=None) == [5.5, 7.5]
    assert read("when,gdp\nQ1 1990,5\nQ2 1990,7\n") == [5, 7]


def test_quotes_may_hide_a_separator_or_a_new_line():
    assert "data.csv:4: 'x'" in refusal('year,gdp,note\n2001,1,"a,\nb"\n2002,x,\n', "gdp")
    assert "data.csv:3: the value is missing" in refusal('gdp\n1\n""\n3\n')


def test_lines_keep_their_numbers_across_batches(monkeypatch):
    monkeypatch.setattr(delimited, "_BATCH_BYTES", 40)
    text = dated(*range(1900, 1960))
    assert read(text) == list(range(60))
    assert "data.csv:52: 'x'" in refusal(text.replace(",50\n", ",x\n"))


def test_a_file_is_parsed_once_until_it_is_edited(monkeypatch):
    parsed = []
    split = delimited._split_quickly
    monkeypatch.setattr(delimited, "_split_quickly", lambda *arguments: parsed.append(1) or split(*arguments))
    text = "year,once,twice\n2001,1,2\n2002,3,4\n"
    assert [read(text, column=name) for name in ("once", "twice")] == [[1, 3], [2, 4]]
    assert len(parsed) == 1
    assert read(text.replace("4", "5"), column="twice") == [2, 5]


def test_an_empty_cell_between_spaces_is_pointed_out():
    text = "year a b\n2001   5\n2002 2 6\n2003 3 7\n"
    assert "data.csv:2: has fewer cells than other rows" in found(text, each="all")[1]
    assert found(text.replace("   ", " NA "), each="all") == ({"a": [2, 3], "b": [5, 6, 7]}, "")


def test_only_a_year_may_stand_alone_between_spaces():
    assert (
        "data.csv:2: has fewer cells" in found("date y\n 3.5\n2021-03-02 2.5\n2021-03-03 1.5\n2021-03-04 4\n", "y")[1]
    )
    assert found("when y\n2001\nNov 5\nDec 7\n2002\nJan 6\nFeb 8\n", "y") == ({"y": [5, 7, 6, 8]}, "")


def test_commas_inside_quoted_dates_do_not_separate_cells():
    text = '"Output, 2020"\n\nname "Dec 20, 2020" "Dec 21, 2020" "Dec 22, 2020"\na 1 5 2\n'
    assert found(text, each="all")[0] == {"a": [1, 5, 2]}
    with_commas = text.replace("a 1 5 2", "a 1,5 5,1 2,0\nb 0,5 0,1 3,0")
    assert found(with_commas, each="all")[0]["a"] == [1.5, 5.1, 2]


@pytest.mark.parametrize(
    ("text", "label"),
    [
        ("date gdp\n2021-01 1.5\n2021-02 2.5\n2021-03 0.5\n 1.11\n", "1.11"),
        (" gdp\nn/a 5591\n2021-01 1.5\n2021-02 2.5\n2021-03 0.5\n", "n/a"),
    ],
)
def test_a_value_without_a_date_beside_a_table_with_spaces_gets_a_warning(text, label):
    series, notices = found(text)
    assert list(series.values()) == [[1.5, 2.5, 0.5]]
    assert f"'{label}' is not a date" in notices


def test_rows_of_a_header_are_not_offered_as_values():
    assert "time: none" not in refusal("January 2020\n;7203\ncode;5\n1998-10;2\n1998-11;8\n1998-12;2\n1999-01;3\n")


def test_a_short_first_row_does_not_turn_decimal_commas_into_separators():
    text = "area kind date value\ngdp x  1,12\ngdp x 199811 0,75\ngdp x 199812 0,78\ngdp x 199901 0,41\n"
    series, notices = found(text, "value")
    assert series == {"value": [0.75, 0.78, 0.41]}
    assert "data.csv:2:" in notices


def test_a_header_with_a_blank_name_and_a_number_is_not_taken_for_a_decimal():
    text = '"Output by year"\n\n,7203\n199810,5869\n199811,7132\n199812,7858\n'
    assert "may have several columns, or decimal commas" in refusal(text)
    assert list(found(text, "2")[0].values()) == [[5869, 7132, 7858]]


def test_a_value_without_its_date_does_not_turn_decimal_commas_into_separators():
    series, notices = found("date gdp\n 0,86\n19914 1,12\n19913 0,80\n19912 2,18\n19911 0,02\n")
    assert series == {"gdp": [0.02, 2.18, 0.8, 1.12]}
    assert "data.csv:2: has fewer cells" in notices
