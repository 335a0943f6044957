"""A measure's rows must not depend on what else is asked for, in a fresh folder or in a used one."""

import numpy as np
import pytest

import mcsim
from mcsim.measures import MEASURES
from mcsim.measures.averages import Loss
from mcsim.study.study import resolve
from tests.checks.cases import _changes, kinds_of, start_of
from tests.checks.support import assert_same, by_coordinates, numbers, rows_of
from tests.support import run

AR = {"type": "ar", "order": 1}
COMMON = {"replications": 400, "sample_sizes": 40, "horizons": [1, 2], "evaluation": {"origins": 2}}
DESIGNS = [
    {
        "dgps": {"it": {"type": "arima", "ar": 0.5, "mean": 9}},
        "estimators": {
            "e": AR,
            "selects": AR | {"order": {"criterion": "aic", "max": 2}},
            "arma": {"type": "arma", "p": 1},
        },
        "baseline": "e",
    },
    {"dgps": {"it": {"type": "arima", "ar": 0.5}}, "estimators": {"e": {"type": "smoothing", "alpha": 0.3}}},
    {"dgps": {"it": {"type": "arima", "keep": {"statistic": "last", "min": 0}}}, "estimators": {"e": "mean"}},
    {
        "factors": {"c": [0, 0.3]},
        "dgps": {"it": {"type": "var", "ar": [[[0, "$c"], [0, 0.5]]]}},
        "statistics": {"s": {"type": "regression", "y": "x1", "x": "x2", "lag": 1, "report": "slope"}},
    },
]


def applies(measure, design):
    try:
        resolve(COMMON | design | {"measures": [measure]})
    except mcsim.InputError:
        return False
    return True


@pytest.fixture(scope="module")
def together():
    """Return, for each design, its measures with every option, and their rows when all are asked for at once."""
    found = []
    for design in DESIGNS:
        starts = [start_of("measures", kind) for kind in kinds_of("measures")]
        entries = [start | change for start in starts for change in [{}, *_changes("measures", start["type"])]]
        measures = [entry | {"name": f"m{i}"} for i, entry in enumerate(entries) if applies(entry, design)]
        found.append((design, measures, rows_of(COMMON | design | {"measures": measures})))
    return found


@pytest.mark.parametrize("kind", kinds_of("measures"))
def test_a_measure_alone_gives_what_it_gives_beside_all_others(kind, together):
    own = [(design, one, rows) for design, measures, rows in together for one in measures if one["type"] == kind]
    assert own, "the measure applies to none of DESIGNS; add a design for it"
    for design, measure, rows in own:
        alone = rows_of(COMMON | design | {"measures": [measure]})
        assert_same({key: row for key, row in alone.items() if row["measure"] != "kept"}, rows, rtol=1e-12)


@pytest.mark.parametrize("other", [{"type": "coverage", "levels": 0.9}, None])
def test_an_interval_that_lacks_one_level_keeps_the_others(other):
    """The first values are flat, so some past fits fail, and too few errors are left for the 90% limits."""
    values = np.r_[np.full(9, 2.0), np.random.default_rng(1).standard_normal(30)]
    study = {
        "dgps": {"it": {"type": "observed", "data": values}},
        "sample_sizes": 25,
        "horizons": 1,
        "estimators": {"e": AR | {"interval": "empirical", "holdout": 19}},
        "evaluation": {"origins": 12, "window": "expanding"},
    }
    width = {"type": "interval_width", "levels": 0.5}
    more = run("used", **study, measures=[width, other] if other else width | {"levels": [0.5, 0.9]})
    assert any(more.summary["failures"].to_pylist())
    fresh, used = (by_coordinates(run(out, **study, measures=width).summary.to_pylist()) for out in ("fresh", "used"))
    assert_same(fresh, by_coordinates(more.summary.to_pylist()))
    assert_same(fresh, used)


@pytest.mark.parametrize("kind", [kind for kind in kinds_of("measures") if issubclass(MEASURES[kind], Loss)])
def test_the_mean_loss_over_many_origins_is_that_of_single_ones(kind):
    if MEASURES[kind].estimate is not Loss.estimate:
        pytest.skip("it is a function of a mean loss, and not that mean itself")
    values = 9 + np.random.default_rng(2).standard_normal(40)

    def from_origins(first, count):
        dgps, evaluation = {"it": {"type": "observed", "data": values[first:]}}, {"origins": count, "window": "rolling"}
        study = {"dgps": dgps, "estimators": {"e": AR}, "sample_sizes": 30, "horizons": [1, 3]}
        return numbers(rows_of(study | {"evaluation": evaluation, "measures": start_of("measures", kind)}))

    np.testing.assert_allclose(from_origins(0, 5), np.mean([from_origins(first, 1) for first in range(5)], axis=0))
