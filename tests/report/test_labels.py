import csv
import io

import pytest

from tests.report.support import SALES, UNIT_ROOTS
from tests.support import run


def test_a_title_is_the_whole_caption_and_the_note_holds_the_fixed_settings():
    table = {"rows": "rho", "columns": ["sample_size", "statistic"], "title": "Power", "mcse": "note"}
    results = run(**UNIT_ROOTS, tables={"t": table})
    title, _, heads, *_, note = results.show().splitlines()
    assert title == "Power" and heads.split() == ["rho", "ADF", "DF-GLS", "ADF", "DF-GLS"]
    assert note.startswith("Rejection rate: ar1, 5% level. 500 replications.")
    assert results.tables["t"].column_names[1] == "T=30, statistic=adf"
    assert results.show("t", format="csv").startswith('rho,"T=30, statistic=ADF",')


def test_defaults_are_words_and_a_name_of_the_users_stays():
    measures = [
        "msfe",
        "error_quantiles",
        {"type": "coverage", "levels": [0.5, 0.9]},
        {"type": "mae", "name": "my_mae"},
    ]
    derived = {"missed": {"formula": "1 - c", "inputs": {"c": {"measure": "coverage"}}}}
    results = run(
        sample_sizes=[30, 40], estimators={"msfe": {"type": "ar", "order": 1}}, measures=measures, derived=derived
    )
    assert results.show("msfe").splitlines()[0].startswith("MSFE: ar1")
    assert results.show("my_mae").splitlines()[0] == "my_mae: ar1, msfe"
    assert "90% level" in results.show("missed") and "25% quantile" in results.show("error_quantiles")
    assert not any(name in results.show() for name in ("sample_size", "at=", "horizon"))


def test_show_finds_a_measures_default_table_unless_the_spec_has_one_of_that_name():
    results = run(tables={"bias": {"measure": "bias", "title": "Mine"}})
    assert results.show("msfe") == results.show("MSFE") == results.show(measure="msfe")
    assert results.show("bias").startswith("Mine")
    with pytest.raises(ValueError, match="no table 'mfse'; did you mean 'msfe'"):
        results.show("mfse")


def test_every_table_of_a_transformed_series_says_so():
    results = run(dgps={"sales": SALES | {"transform": "log"}, "raw": SALES}, measures="msfe")
    for text in (results.show(), results.show(format="latex"), results.show(format="markdown"), results._repr_html_()):
        assert "for the logarithms of sales, and" in text and "replications" not in text
    header, *lines = csv.reader(io.StringIO(results.show(format="csv")))
    assert [(line[0], line[-1]) for line in [header, *lines]] == [
        ("dgp", "data transform"),
        ("sales", "log"),
        ("raw", ""),
    ]
    assert "logarithms" not in results.show(where={"dgp": "raw"})


def test_a_transform_that_is_a_factor_is_named_with_its_level():
    results = run(factors={"scale": ["none", "sqrt"]}, dgps={"sales": SALES | {"transform": "$scale"}})
    assert "square roots of sales (scale=sqrt)" in results.show("msfe")
    assert "square roots" not in results.show(where={"scale": "none"})
