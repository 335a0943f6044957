"""Series written in any supported layout read back equal, or are refused with advice that leads to them."""

import csv
import datetime
import gzip
import io
import random
import re
from pathlib import Path

import pydantic
import pytest
import yaml

import mcsim
from mcsim.dgps.observed import Observed
from tests.data.support import read


def month(i):
    return datetime.date(1998 + (i + 9) // 12, (i + 9) % 12 + 1, 1)


def day(i):
    return datetime.date(2020, 12, 20) + datetime.timedelta(i)


DATES = [  # headings, and the cells of row i
    ([], lambda i: []),
    (["year"], lambda i: [1990 + i]),
    ([""], lambda i: [f"{month(i):%Y%m}"]),
    (["when"], lambda i: [f"{month(i):%d/%m/%Y}"]),
    (["when"], lambda i: [f"{month(i):%b-%y}"]),
    (["period"], lambda i: [f"{1990 + i // 4} Q{i % 4 + 1}"]),
    (["date"], lambda i: [f"{day(i):%m/%d/%Y}"]),
    (["time"], lambda i: [f"{day(i // 24)} {i % 24:02}:00"]),
    (["year", "month"], lambda i: [month(i).year, month(i).month]),
    (["date"], lambda i: [f"{month(i):%Y.%m}"]),
    (["yyyyq"], lambda i: [f"{1990 + (i + 2) // 4}{(i + 2) % 4 + 1}"]),
    (["Période"], lambda i: [f"{1990 + i // 4}-T{i % 4 + 1}"]),
    (["time"], lambda i: [f"{day(12 + i // 24):%d.%m.%Y} {i % 24:02}:00"]),
    (["Year", "Period"], lambda i: [month(i).year, f"M{month(i):%m}"]),
]
TITLES = [[], [["Output by year, 1990 to 2020"], []], [["Downloaded", "2021-07-14"], []], [["January 2020"]]]
FOOTERS = [[], [["Source: a survey of 2005"]], [[], ["Revised in 2018", "2019"]]]
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "cp1252"]
MARKS = ["{}", "{}", "{}", "${}", "{} €", "{}%", "{} p", "brackets"]


def random_series(rng, length):
    scale = rng.choice([1, 300, 5000])
    return [round(rng.gauss(scale, scale / 2), 2) for _ in range(length)]


def number_writer(rng):
    decimal, thousands = rng.choice([(".", ""), (".", ""), (".", ","), (",", ""), (",", "."), (",", " ")])
    mark = rng.choice(MARKS)

    def write(value):
        text = f"{value:,.2f}".translate(str.maketrans({".": decimal, ",": thousands}))
        return re.sub(r"-(.*)", r"(\1)", text) if mark == "brackets" else mark.format(text)

    return write


def as_text(rng, rows):
    text = io.StringIO()
    quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    ending = rng.choice(["\n", "\r\n"])
    writer = csv.writer(text, delimiter=rng.choice(",;\t| "), quoting=quoting, lineterminator=ending)
    writer.writerows(rng.choice(TITLES) + rows)
    return text.getvalue()


def one_series(rng, series):
    headings, date = rng.choice(DATES)
    number = number_writer(rng)
    others = rng.choice([[], ["7203.T"]])
    header = [[*headings, "gdp", *others]]
    body = [[*date(i), number(value), *["4" for _ in others]] for i, value in enumerate(series)]
    if headings:
        for label in rng.sample(["code", "group", "Transform:"], rng.randrange(3)):
            header.append([label, *["5"] * (len(header[0]) - 1)])
        if rng.random() < 0.3:
            body.reverse()
        body += rng.choice(FOOTERS)
    elif rng.random() < 0.5:  # R's row names
        body = [[i, *row] for i, row in enumerate(body, 1)]
    return as_text(rng, header + body)


def test_a_series_reads_back_equal_or_is_refused():
    rng = random.Random(1)
    layouts, refusals = 500, 0
    for _ in range(layouts):
        series = random_series(rng, rng.choice([4, 15, 40]))
        text = one_series(rng, series)
        try:
            assert read(text, rng.choice(ENCODINGS)) == series, text
        except mcsim.InputError:
            refusals += 1
    assert refusals < layouts / 25  # refusing everything must not pass


IDS = [("Åland", "price"), ("Åland", "rent"), ("Crète", "price"), ("Crète", "rent")]


def wide_rows(rng, cells, periods):
    headings, date = rng.choice(DATES[1:])
    body = [[*date(period), *values] for period, *values in zip(periods, *cells, strict=True)]
    return [[*headings, *map("/".join, IDS)], *body]


def long_rows(rng, cells, periods):
    headings, date = rng.choice(DATES[1:])
    body = []
    for ids, values in zip(IDS, cells, strict=True):
        body += [[*ids, *date(period), value] for period, value in zip(periods, values, strict=True)]
    if rng.random() < 0.7:
        rng.shuffle(body)
    return [["area", "kind", *headings, "value"], *body]


def rows_across(rng, cells, periods):
    _, date = rng.choice([notation for notation in DATES if len(notation[0]) == 1])
    body = [[*ids, *values] for ids, values in zip(IDS, cells, strict=True)]
    return [["area", "kind", *(date(period)[0] for period in periods)], *body]


def undated_rows_across(rng, cells, periods):
    body = [["/".join(ids), *values] for ids, values in zip(IDS, cells, strict=True)]
    return [[f"V{i}" for i in range(1, len(periods) + 2)], *body]


def write_panel(rng, layout, periods):
    """Write a file, and return its name and the series that it holds."""
    panel = {"/".join(ids): random_series(rng, len(periods)) for ids in IDS}
    number = number_writer(rng)
    rows = layout(rng, [list(map(number, series)) for series in panel.values()], periods)
    content = as_text(rng, rows).encode(rng.choice(ENCODINGS))
    path = Path(rng.choice(["a.csv", "a.csv.gz"]))
    path.write_bytes(gzip.compress(content) if path.suffix == ".gz" else content)
    return path.name, panel


def outcomes(keys):
    """Yield what is read with these keys or, after an error, with each key that the error suggests."""
    try:
        yield Observed(type="observed", **keys)
    except pydantic.ValidationError as error:
        for advice in re.findall(r"`(\w+: [^`]+)`", error.errors()[0]["msg"]):
            # The choice of layout is the user's, and in these files only `rows` is ever asked for rightly.
            if advice != "layout: columns" and (further := keys | yaml.safe_load(advice)) != keys:
                yield from outcomes(further)


@pytest.mark.parametrize(
    ("layout", "keys"),
    [
        (wide_rows, {"each": "all"}),
        (long_rows, {}),
        (long_rows, {"by": "area", "column": "value"}),
        (rows_across, {}),
        (rows_across, {"by": "kind"}),
        (undated_rows_across, {}),
    ],
)
def test_following_the_advice_gives_the_panel_or_another_error(layout, keys):
    rng, files, right = random.Random(2), 50, 0
    for _ in range(files):
        name, panel = write_panel(rng, layout, range(rng.choice([4, 15, 30])))
        for observed in outcomes({"file": name, **keys}):
            series = {reading.name: reading.values.tolist() for reading in observed.readings}
            assert sorted(series.values()) == sorted(panel.values()), Path(name).read_bytes()
            right += 1
    assert right > 0.85 * files


@pytest.mark.parametrize(
    ("layout", "keys"), [(wide_rows, {"each": "all"}), (long_rows, {}), (rows_across, {"each": "all"})]
)
def test_no_advice_hides_an_absent_period(layout, keys):
    rng = random.Random(3)
    for _ in range(50):
        periods = list(range(15))
        del periods[rng.randrange(1, 14)]
        name, _ = write_panel(rng, layout, periods)
        for observed in outcomes({"file": name, **keys}):
            assert "absent in 1 gap" in "".join(observed.notices), Path(name).read_bytes()
