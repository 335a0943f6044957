"""A series written in any supported layout reads back equal, or is refused."""

import csv
import datetime
import io
import random

import mcsim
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
]
TITLES = [[], [["Output by year, 1990 to 2020"], []], [["Downloaded", "2021-07-14"], []], [["January 2020"]]]
FOOTERS = [[], [["Source: a survey of 2005"]], [[], ["Revised in 2018", "2019"]]]


def written(rng, series):
    headings, date = rng.choice(DATES)
    decimal, thousands = rng.choice([(".", ""), (".", ""), (".", ","), (",", ""), (",", "."), (",", " ")])
    marks = str.maketrans({".": decimal, ",": thousands})
    others = rng.choice([[], ["7203.T"]])
    header = [[*headings, "gdp", *others]]
    body = [[*date(i), f"{value:,.2f}".translate(marks), *["4" for _ in others]] for i, value in enumerate(series)]
    if headings:
        for label in rng.sample(["code", "group", "Transform:"], rng.randrange(3)):
            header.append([label, *["5"] * (len(header[0]) - 1)])
        if rng.random() < 0.3:
            body.reverse()
        body += rng.choice(FOOTERS)
    elif rng.random() < 0.5:  # R's row names
        body = [[i, *row] for i, row in enumerate(body, 1)]
    text = io.StringIO()
    quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    writer = csv.writer(
        text, delimiter=rng.choice(",;\t| "), quoting=quoting, lineterminator=rng.choice(["\n", "\r\n"])
    )
    writer.writerows(rng.choice(TITLES) + header + body)
    return text.getvalue()


def test_a_series_reads_back_equal_or_is_refused():
    rng = random.Random(1)
    layouts, refusals = 500, 0
    for _ in range(layouts):
        scale = rng.choice([1, 300, 5000])
        series = [round(rng.gauss(scale, scale / 2), 2) for _ in range(rng.choice([4, 15, 40]))]
        text = written(rng, series)
        try:
            assert read(text, rng.choice(["utf-8", "utf-8-sig", "utf-16"])) == series, text
        except mcsim.InputError:
            refusals += 1
    assert refusals < layouts / 25  # refusing everything must not pass
