"""Whole specs, put together at random from the checked cases, run and give finite numbers or say why not."""

import random

import pytest

import mcsim
from mcsim.study.study import resolve
from tests.checks.cases import MEMBERS, SIMULATED, SIZE, cases, kinds_of, start_of
from tests.checks.plugins import __file__ as PLUGIN_FILE
from tests.checks.support import results_of

SPECS = 300


def random_spec(seed):
    choose = random.Random(seed).choice
    dgp, estimator, statistic = (choose(cases(section)) for section in ("dgps", "estimators", "statistics"))
    if "using" in estimator or {"y", "response", "series"} & statistic.keys() or statistic["type"] in OF_SYSTEMS:
        dgp = choose([SIMULATED, *(one for one in cases("dgps") if one.get("series") == ["y", "x"])])
    if estimator.get("fit") == "population" or estimator.get("interval") == "de_luna" or estimator["type"] == "oracle":
        dgp = SIMULATED
    evaluation = {
        "origins": choose([5, 8]),
        "window": choose(["fixed", "rolling", "expanding"]),
        "target": choose(["level", "level", "difference"]),
        "sample": "continuation" if "keep" in dgp else choose(["continuation", "independent"]),
        "scoring": choose(["auto", "realized"]),
    }
    spec = {
        "plugins": [PLUGIN_FILE],
        "seed": seed,
        "replications": choose([1, 3, 17]),
        "dgps": {"it": dgp},
        "sample_sizes": choose([SIZE, [SIZE, SIZE + 9]]),
        "horizons": choose([1, [1, 3]]),
        "estimators": MEMBERS | {"e": estimator},
        "statistics": {"s": statistic},
        "baseline": "naive",
        "evaluation": evaluation,
    }
    # A measure that applies to nothing is refused, so each is first tried alone.
    drawn = [start_of("measures", choose(kinds_of("measures"))) | {"name": f"m{i}"} for i in range(2)]
    return spec | {
        "measures": ["msfe", "statistic_mean", *(one for one in drawn if is_valid(spec | {"measures": one}))]
    }


OF_SYSTEMS = ("engle_granger", "johansen")


def is_valid(spec):
    try:
        resolve(spec)
    except mcsim.InputError:
        return False
    return True


@pytest.mark.parametrize("first", range(0, SPECS, 50))
def test_nearly_every_random_spec_runs_and_explains_its_nulls(first):
    specs = [spec for spec in map(random_spec, range(first, first + 50)) if is_valid(spec)]
    assert len(specs) >= 45, "a spec that is refused tests nothing"
    for spec in specs:
        found = results_of(spec)
        for row in found.rows.values():
            assert all(row[key] is None or abs(row[key]) < float("inf") for key in ("value", "mcse")), spec
            if row["measure"] in ("msfe", "statistic_mean") and row["value"] is None:
                assert found.warnings, spec
