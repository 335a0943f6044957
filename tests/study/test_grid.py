"""Formulas, factors in every section, `exclude`, and reporting all faults at once."""

import re

import numpy as np
import pytest
import yaml

import mcsim
from tests.support import refused, rows, run, values


def arima(**settings):
    return {"a": {"type": "arima", "start": "zero", **settings}}


def test_a_formula_gives_what_its_value_written_out_does():
    results = run(
        factors={"c": [0, -6], "case": [{"theta": 0.5, "law": {"type": "t", "df": 5}}]},
        dgps=arima(ar=["1 + $c / $sample_size"], ma="-$case.theta", innovations="$case.law", sd="1/2"),
        sample_sizes=[30, 60],
        estimators={"e": {"type": "ar", "order": "floor($sample_size / 25)"}},
    )
    for size, order in ((30, 1), (60, 2)):
        plain = run(
            dgps=arima(ar=1 - 6 / size, ma=-0.5, innovations={"type": "t", "df": 5}, sd=0.5),
            sample_sizes=size,
            estimators={"e": {"type": "ar", "order": order}},
        )
        assert values(results, c=-6, sample_size=size).tolist() == values(plain).tolist()
    assert "sample_size" not in results.summary.column_names[4:]


@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        ("1 + $cc", "did you mean 'c'"),
        ("$c + c", "a factor is written $c"),
        ("1 / $c", "no finite value (with c = 0)"),
        ("$c.rho", "not a mapping with the key 'rho'"),
        ("2 * $word", "a formula needs a number"),
        ("$c + __import__('os').getpid()", "not arithmetic"),
        ("$c + [1][0]", "not arithmetic"),
        ("9 ^ 9 ^ 9 ^ (9 + $c)", "no finite value"),
    ],
)
def test_a_formula_is_arithmetic_in_factors_and_nothing_else(formula, cause):
    assert cause in refused(factors={"c": [0], "word": ["x"]}, dgps=arima(mean=formula))


def test_a_dollar_in_a_plug_ins_text_stays_text():
    @mcsim.estimator
    def priced(horizon, unit: str, level: float):
        return [level * len(unit)] * horizon

    estimators = {"e": {"type": "priced", "unit": "in US$m", "level": "2 * $c"}}
    assert values(run(plugins=[priced], factors={"c": 5}, estimators=estimators, measures="forecast"))[0] == 70


def test_a_factor_in_a_measure_labels_that_measure_alone():
    results = run(factors={"p": [0.2, 0.1]}, measures=["msfe", {"type": "coverage", "levels": "1 - $p"}])
    assert [row["p"] for row in rows(results, "msfe")] == [None, None]
    plain = run(measures={"type": "coverage", "levels": [0.8, 0.9]})
    np.testing.assert_allclose(values(results, "coverage", horizon=2), values(plain, horizon=2))


IMPOSSIBLE = {
    "factors": {"phi": [0.5, 1], "p": [1, 8]},
    "dgps": {"a": {"type": "arima", "ar": "$phi"}},
    "sample_sizes": [10, 40],
    "estimators": {"ar": {"type": "ar", "order": "$p"}, "naive": "naive"},
    "baseline": "ar",
    "measures": ["msfe", "msfe_ratio"],
    "horizons": 1,
}


def test_the_error_for_an_impossible_combination_suggests_the_exclude_that_runs():
    rules = [rule for text in re.findall("`exclude: (.*?)`", refused(**IMPOSSIBLE)) for rule in yaml.safe_load(text)]
    assert rules == [{"dgp": "a", "phi": 1}, {"estimator": "ar", "p": 8, "sample_size": 10}]
    results = run(**IMPOSSIBLE, exclude=rules)
    places = {(row["phi"], row["p"], row["sample_size"]) for row in rows(results, "msfe_ratio", estimator="naive")}
    assert places == {(0.5, 1, 10), (0.5, 1, 40), (0.5, 8, 40)}
    assert len(rows(results, "msfe", estimator="naive")) == 2


def test_exclude_takes_lists_and_entries_of_mappings_and_refuses_slips():
    study = {"factors": {"case": [{"rho": 0.1}, {"rho": 0.2}]}, "dgps": arima(ar="$case.rho"), "sample_sizes": "20..22"}
    results = run(**study, exclude={"case.rho": 0.2, "sample_size": "20..21"}, measures="msfe", horizons=1)
    assert values(results, column="sample_size").tolist() == [20, 21, 22, 22]
    assert "did you mean 'sample_size'" in refused(exclude=[{"sample_sizes": 30}])
    assert "no such sample_size" in refused(exclude=[{"sample_size": 31}])
    assert "leaves nothing" in refused(exclude=[{"sample_size": 30}])


@pytest.mark.parametrize("dgp", ["arima", {"type": "arima", "dd": 1}])
def test_every_faulty_part_is_reported_at_once(dgp):
    estimators = {
        "typo": {"type": "ar", "ordr": 1},
        "unknown": "arr",
        "factor": {"type": "ar", "order": "$p"},
        "member": {"type": "combination", "of": ["nobody"]},
        "fine": "naive",
    }
    said = refused(dgps={"a": dgp}, estimators=estimators, measures=["msfe", "mfse"])
    assert set(re.findall(r"estimators\.(\w+)", said)) == set(estimators) - {"fine"}
    assert "measures[1]" in said and ("dgps.a" in said) == (dgp != "arima") and "exclude" not in said
