from pathlib import Path

import pytest
import yaml

import mcsim
from mcsim.base.errors import suggest
from mcsim.base.vocabulary import KEY, TERMS, TOP, VALUE, advise, find_term
from mcsim.study.catalogue import BUILT_IN
from mcsim.study.listing import describe_type
from mcsim.study.schema import strict_schema
from mcsim.study.study import resolve
from tests.support import SMALL, cli, refused

TWO = {"first": {"type": "ar", "order": 1}, "second": {"type": "ar", "order": 2}}


@pytest.mark.parametrize(
    ("section", "word", "answer"),
    [
        ("estimators", "arima", "{type: arma, p: 1, difference: 1, q: 1}"),
        ("estimators", "auto.arima", "p: 0..2"),
        ("estimators", "SeasonalNaive", "period: 12"),
        ("estimators", "snaive", "period: 12"),
        ("estimators", "ets", "need a plug-in"),
        ("estimators", "ols", "{type: ar,"),
        ("estimators", "rw", "{type: naive}"),
        ("dgps", "rw", "{type: arima, d: 1}"),
        ("estimators", "varma", "plugins:"),
        ("statistics", "dm", "{type: diebold_mariano"),
        ("statistics", "dfgls", "detrend: gls"),
        ("measures", "power", "rejection_rate"),
        ("measures", "mpe", "plugins:"),
        ("measures", "bais", "did you mean 'bias'?"),
    ],
)
def test_a_type_of_another_package_is_answered_with_yaml(section, word, answer):
    assert answer in advise(section, word, BUILT_IN[section])


@pytest.mark.parametrize(
    ("changes", "answer"),
    [
        ({"estimators": {"e": {"type": "ar", "lags": 2}}}, "`order: 2`"),
        ({"estimators": {"e": {"type": "arma", "d": 1}}}, "`difference: 1`"),
        ({"estimators": {"e": {"type": "arma", "order": [1, 1, 1]}}}, "`p: 1, difference: 1, q: 1`"),
        ({"estimators": {"e": {"type": "ar", "order": 1, "h": 4}}}, "`horizons: 1..4` at the top level"),
        ({"estimators": {"e": {"type": "ar", "order": 1, "forecast": "recursive"}}}, "`forecast: iterated`"),
        ({"evaluation": {"window": "recursive"}}, "`window: expanding`"),
        ({"n": 100}, "`sample_sizes: "),
        ({"reps": 100}, "`replications: "),
        ({"h": 4}, "`horizons: "),
        ({"methods": {}}, "`estimators: "),
        ({"metrics": []}, "`measures: "),
        ({"tables": {"t": {"metrics": "msfe"}}}, "`measure: msfe`"),
        ({"benchmark": "ar"}, "`baseline: "),
    ],
)
def test_a_key_or_value_of_another_package_is_answered_with_yaml(changes, answer):
    assert answer in refused(**changes).splitlines()[0]


@pytest.mark.parametrize("term", [term for term in TERMS if term.ours], ids=lambda term: f"{term.place} {term.theirs}")
def test_the_yaml_of_each_answer_is_accepted(term):
    if term.place in (KEY, VALUE):
        written = yaml.safe_load("{" + term.yaml + "}")
        models = [one["properties"] for one in strict_schema()["$defs"].values()]
        fitting = [keys for keys in models if written.keys() <= keys.keys()]
        assert any(term.ours in str({key: keys[key] for key in written}) for keys in fitting)
        return
    Path("gdp.csv").write_text("gdp\n" + "\n".join(str(k * k % 17) for k in range(99)))
    spec = SMALL | {"sample_sizes": 60, "estimators": TWO, "baseline": "first", "evaluation": {"origins": 20}}
    written = yaml.safe_load(term.yaml)
    if term.place == TOP:
        resolve(spec | {"baseline": None} | written)
    elif term.place == "measures":
        resolve(spec | {"measures": [written], "statistics": {"adf": "adf"}})
    else:
        system = {"dgps": {"two": {"type": "var", "series": ["y", "x"]}}} if term.place == "statistics" else {}
        resolve(spec | system | {term.place: spec.get(term.place, {}) | {"new": written}})


def test_no_word_in_the_table_is_one_of_our_own_types():
    for section, types in BUILT_IN.items():
        listed = [name for name in types if find_term(section, name, types)]
        assert not listed, "these are built in, so take them out of mcsim/base/vocabulary.py"


@pytest.mark.parametrize(
    ("word", "choices"),
    [
        ("rmse", ["msfe", "mase", "mae"]),
        ("ets", ["pretest"]),
        ("lags", ["last"]),
        ("q", ["p"]),
        ("constant", ["noconstant"]),
        ("ar2", ["ar1"]),
        ("maze", ["mape", "mase"]),
    ],
)
def test_another_word_is_not_taken_for_a_misspelling(word, choices):
    assert suggest(word, choices) == f"; choose from {', '.join(choices)}"


def test_list_describes_one_type_with_its_keys():
    shown = " ".join(cli("list", "AR").stdout.split())
    assert "order (whole number or Selection; required)" in shown and "criterion (aic," in shown
    assert "default iterated" in shown and "smoothing" not in shown
    assert all(f"var, in `{section}`" in describe_type("var", {}) for section in ("dgps", "estimators"))
    for section, types in BUILT_IN.items():
        assert all(f"{name}, in `{section}`" in describe_type(name, {}) for name in types)
    with pytest.raises(mcsim.InputError, match="detrend: gls"):
        describe_type("dfgls", {})


def test_list_describes_a_group_of_keys():
    assert "rolling" in cli("list", "evaluation").stdout
    cli("list", "estimator", expect=2)
