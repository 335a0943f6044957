"""Real series, and the files they come in."""

import datetime
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from statsmodels.tsa.ar_model import AutoReg

import mcsim
from mcsim.data.series import read_series
from tests.support import ROOT, refused, rows, run, sunspots, values, write_spec

SUNSPOTS = {"type": "observed", "file": str(ROOT / "experiments/bhansali/sunspots.csv")}
PLAIN = "year,gdp\n2001,1.5\n2002,-2.25\n2003,1234.5\n2004,4\n"


def read(text, encoding="utf-8", column="gdp", time=None, decimal=None):
    Path("data.csv").write_bytes(text.encode(encoding))
    return read_series(Path("data.csv"), column, time, decimal)[0].tolist()


def dated(*dates):
    return "date,gdp\n" + "".join(f"{date},{k}\n" for k, date in enumerate(dates))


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
        ("qtr,gdp\n20212,3\n20211,2\n20204,1\n", "'qtr' looks like dates that run backwards"),
        ("", "is empty"),
    ],
)
def test_what_cannot_be_read_safely_is_refused_with_its_row(text, cause):
    with pytest.raises(mcsim.InputError, match=cause):
        read(text)


def test_an_odd_first_number_is_not_taken_for_the_header():
    with pytest.raises(mcsim.InputError, match=r"data\.csv:2: '\(1\.5\)' is not a number"):
        read("date,x\n2020-01-13,(1.5)\n2020-01-14,2\n2020-01-15,3\n", column=None)
    with pytest.raises(mcsim.InputError, match="no header"):
        read("1,5\n2,5\n3,5\n", column=None)


def test_trimming_and_reversing_are_announced():
    Path("x.csv").write_text("year,x\n2005,NA\n2004,4\n2003,3\n2002,2\n2001,1\n")
    results = run(dgps={"a": {"type": "observed", "file": "x.csv"}}, sample_sizes=2, estimators={"n": "naive"})
    assert values(results, "bias").tolist() == [1, 2]
    assert "x.csv:3: the series has values only" in results.warnings[0] and "backwards" in results.warnings[1]


def test_options_settle_what_a_file_leaves_open():
    assert read("year;gdp\n2001;1,234\n2002;2,345\n", decimal=",") == [1.234, 2.345]
    assert read(dated("b 2", "a 1"), time="none") == [0, 1]


def test_parquet_with_dates_and_nulls():
    days = [datetime.date(2020, month, 1) for month in (3, 2, 1)]
    pq.write_table(pa.table({"when": days, "x": [1.125, 2.125, 1e-7]}), "a.parquet")
    assert read_series(Path("a.parquet"), None, None, None)[0].tolist() == [1e-7, 2.125, 1.125]
    pq.write_table(pa.table({"x": [1.0, None, 3.0]}), "a.parquet")
    with pytest.raises(mcsim.InputError, match="row 2: the value is missing"):
        read_series(Path("a.parquet"), "x", None, None)


@pytest.mark.parametrize("window", ["fixed", "rolling", "expanding"])
def test_forecasts_of_a_real_series_are_statsmodels_and_have_no_mcse(window):
    results = run(
        dgps={"sun": SUNSPOTS | {"transform": "sqrt", "centre": "sample"}},
        sample_sizes=200,
        horizons=2,
        estimators={"ar": {"type": "ar", "order": 2}},
        evaluation={"origins": 5, "window": window},
        measures=["forecast", "msfe", "mape", "order_mean", "order_mode", "error_quantiles"],
    )
    x, expected = np.sqrt(sunspots()), []
    for shift in range(5):
        fitted = x[shift * (window == "rolling") : 200 + shift * (window != "fixed")]
        expected.append(AutoReg(fitted, 2).fit().apply(x[: 200 + shift]).forecast(2)[1])
    np.testing.assert_allclose(values(results, "forecast"), expected)
    np.testing.assert_allclose(values(results, "msfe"), np.mean((x[201:206] - expected) ** 2))
    np.testing.assert_allclose(values(results, "mape"), 100 * np.mean(np.abs(1 - expected / x[201:206])))
    assert {(row["mcse"], row["replications"]) for row in rows(results)} == {(None, 1)}


def test_the_path_is_relative_to_the_spec_and_new_contents_are_new_results():
    Path("study").mkdir()
    spec = write_spec(
        "study/spec.yaml", dgps={"a": {"type": "observed", "file": "x.csv"}}, sample_sizes=2, estimators={"n": "naive"}
    )
    for last in (4, 9):
        Path("study/x.csv").write_text(f"x\n1\n2\n3\n{last}\n")
        assert values(mcsim.run(spec, "out", progress=False), "bias").tolist() == [1, last - 2]


def test_a_real_series_refuses_what_it_cannot_do():
    assert "sunspots.csv:13: 0 has no log" in refused(dgps={"a": SUNSPOTS | {"transform": "log"}})
    assert "has 284 values" in refused(dgps={"a": SUNSPOTS}, sample_sizes=283)
    assert "no independent sample" in refused(dgps={"a": SUNSPOTS}, evaluation={"sample": "independent"})


def test_files_that_pandas_writes():
    def read_back(frame, name, **options):
        frame.to_csv(name, **options) if name.endswith("csv") else frame.to_parquet(name)
        return read_series(Path(name), None, None, None).values.tolist()

    unnamed = pd.Series([7.5, 2.5, 5.5], pd.date_range("2020", periods=3))
    assert read_back(unnamed, "a.csv") == [7.5, 2.5, 5.5]
    with pytest.raises(mcsim.InputError, match="header that pandas writes"):
        read_back(unnamed, "a.csv", index=False)
    newest_first = pd.DataFrame({"y": [3.0, 2, 1]})
    for index in (pd.RangeIndex(2020, 2017, -1, name="year"), pd.period_range("2020-01", periods=3, freq="M")[::-1]):
        assert read_back(newest_first.set_axis(index), "a.parquet") == [1, 2, 3]
    assert read(",FY,gdp\n0,2020,3\n1,2019,2\n2,2018,1\n") == [1, 2, 3]


def test_a_date_and_a_time_make_one_and_spaces_separate_nothing():
    assert read("date,time,gdp\n2020-01-01,10:00,2\n2020-01-01,09:00,1\n") == [1, 2]
    with pytest.raises(mcsim.InputError, match="separated by spaces"):
        read("t y\n1 101\n2 102\n", column=None)


def test_a_real_series_pools_its_origins_for_quantiles_and_histograms():
    measures = ["error_quantiles", {"type": "error_histogram", "min": -1000, "max": 1000, "bins": 2}]
    results = run(
        dgps={"a": SUNSPOTS}, estimators={"n": "naive"}, horizons=1, evaluation={"origins": 200}, measures=measures
    )
    errors = np.diff(sunspots())[29:229]
    np.testing.assert_allclose(values(results, "error_quantiles"), np.quantile(errors, [0.05, 0.25, 0.5, 0.75, 0.95]))
    np.testing.assert_allclose(1000 * values(results, "error_histogram"), [np.mean(errors < 0), np.mean(errors >= 0)])
