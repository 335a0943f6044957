"""What `validate` knows of a study's outputs before any work."""

from pathlib import Path

import pytest
import yaml

import mcsim
from mcsim.base.errors import Concerns
from mcsim.results.stored import rows_of
from mcsim.study.catalogue import BUILT_IN
from mcsim.study.expected import UNFORESEEN, expected_rows
from mcsim.study.reference import examples
from mcsim.study.review import expected_warnings
from mcsim.study.study import resolve
from tests.support import SMALL, cli, run, write_spec

HEADER = "table,row,column,published,measure,horizon,term,dgp\n"
TWO = {"dgps": {"first": {"type": "arima"}, "second": {"type": "arima", "ar": 0.5}}}
FIT = {"surfaces": {"fit": {"measure": "msfe", "response": "log(value - 1)", "terms": {"h": "horizon"}}}}


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("T,,,1.0,msfe,1,,", "p.csv:2: matches 2 results and must match one; add a value for dgp"),
        ("T,,,1.0,coefficients,1,2,first", "p.csv:2: matches 0 results"),
        ("T,,,1.0,fit,,,", "p.csv:2: matches 3 results and must match one; add a value for term"),
    ],
)
def test_a_published_value_that_picks_no_single_result_is_refused_before_any_work(line, cause):
    Path("p.csv").write_text(HEADER + line)
    with pytest.raises(mcsim.InputError, match=cause):
        resolve(SMALL | TWO | FIT | {"measures": ["msfe", "coefficients"], "published": {"file": "p.csv"}})


def derived(**keys):
    return {"derived": {"d": {"formula": "m", "inputs": {"m": {"measure": "msfe"}}} | keys}}


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"tables": {"t": {"where": {"sample_size": [30, 60]}}}}, "no sample_size '60'"),
        ({"tables": {"t": {"measure": "coefficients", "where": {"term": "intercpt"}}}}, "did you mean 'intercept'"),
        ({"tables": {"t": {"measure": "d", "where": {"horizon": 2}}}} | derived(where={"horizon": 1}), "it is empty"),
        ({"figures": {"f": {"measure": "msfe", "x": "at"}}}, "needs another `x`; choose from horizon"),
        (derived(inputs={"m": {"measure": "msfe"}, "c": {"measure": "coefficients", "term": 5}}), "`c` names a result"),
        (
            derived(inputs={"m": {"measure": "coefficients", "term": 5}}),
            "derived.d: is empty, because the study has no results",
        ),
        ({"labels": {"mfse": "MSFE"}}, "did you mean 'msfe'"),
    ],
)
def test_validate_warns_of_an_output_that_the_run_will_not_fill(changes, warning):
    changes |= {"measures": ["msfe", "coefficients"]}
    warnings = expected_warnings(resolve(SMALL | changes))
    assert warning in "\n".join(warnings) and warnings == run(**changes).warnings


def test_the_command_gives_those_warnings_with_their_lines():
    Path("p.csv").write_text(HEADER + "T,,,1.0,msfe,1,,frist")
    said = cli("validate", write_spec(**TWO, published={"file": "p.csv"})).stderr
    assert "not compared, because the study has no dgp 'frist'; did you mean 'first'?" in said and "p.csv:2" in said


def test_the_expected_rows_of_every_measure_are_those_of_the_run():
    measures = [yaml.safe_load(text) for name, text in examples()["measures"].items() if name != "kept"]
    spec = {
        "replications": 100,
        "factors": {"c": [0, 0.5]},
        "dgps": {"a": {"type": "arima", "ar": "$c"}},
        "estimators": {
            "ar": {"type": "ar", "order": {"criterion": "aic", "max": 2}},
            "fixed": {"type": "ar", "order": 1},
            "ses": {"type": "smoothing", "alpha": 0.5},
        },
        "statistics": {"adf": "adf", "irf": {"type": "impulse_response"}},
        "baseline": "ar",
        "evaluation": {"origins": 2},
        "measures": measures,
    }
    study, actual = resolve(SMALL | spec), rows_of(run(**spec))
    expected = expected_rows(study.experiment, study.named_tasks, actual.dimensions, Concerns())
    for name in BUILT_IN["measures"].keys() - UNFORESEEN:
        ours, real = (
            {row.key(actual.dimensions) for row in rows.select({"measure": [name]})} for rows in (expected, actual)
        )
        assert ours == real and real, name
