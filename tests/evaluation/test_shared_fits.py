"""An iterated forecast takes its fit from the direct one with the same settings, and no bit may depend on that."""

import numpy as np
import pytest

from mcsim import kernels
from mcsim.estimators import ar, systems
from tests.support import rows, run

SELECTED = {"criterion": "aic", "max": 4}
SYSTEM = {"system": {"type": "var", "ar": [[[0.5, 0.1], [0.2, 0.3]]]}}
MEASURES = ["msfe", "coverage", "parameters", "residual_variance", "order_mean"]


@pytest.mark.parametrize(
    ("settings", "fits"),
    [
        ({"type": "ar", "order": 2, "fit": "yule_walker"}, 1),
        ({"type": "ar", "order": SELECTED, "fit": "yule_walker", "difference": 1}, 1),
        ({"type": "ar", "order": SELECTED, "fit": "burg"}, 1),
        ({"type": "ar", "order": SELECTED, "fit": "qml"}, 1),
        ({"type": "ar", "order": 2, "fit": "iv"}, 1),
        ({"type": "var", "order": 2, "trend": True}, 1),
        ({"type": "var", "order": SELECTED, "divisor": "freedom"}, 1),
        ({"type": "ar", "order": 2}, 1),
        ({"type": "ar", "order": 3, "trend": True}, 1),
        ({"type": "ar", "order": SELECTED, "intercept": False, "difference": 1}, 1),
        ({"type": "ar", "order": SELECTED | {"criterion": "cv"}}, 1),
        ({"type": "ar", "order": SELECTED | {"select_with": "ols"}, "fit": "burg"}, 1),
        ({"type": "ar", "order": 2, "fit": "burg", "last": 20}, 2),
    ],
)
def test_a_direct_neighbour_saves_a_fit_and_changes_no_bit(monkeypatch, settings, fits):
    study = {"horizons": "1..3", "replications": 100, "measures": MEASURES}
    study |= {"dgps": SYSTEM} if settings["type"] == "var" else {}
    alone = run(estimators={"iterated": settings}, **study)

    calls, kind = [], systems.Var if settings["type"] == "var" else ar.Ar
    estimate = kind.estimate
    monkeypatch.setattr(kind, "estimate", lambda *arguments: calls.append(1) or estimate(*arguments))
    together = run(estimators={"iterated": settings, "direct": settings | {"forecast": "direct"}}, **study)
    assert len(calls) == fits
    assert rows(together, estimator="iterated") == rows(alone)


@pytest.mark.parametrize("refit", [0, 1])
@pytest.mark.parametrize("constant", [0, 1])
@pytest.mark.parametrize("highest", range(6))
def test_least_squares_gives_lead_one_the_same_bits_for_any_number_of_leads(highest, constant, refit):
    block = np.random.default_rng(highest).standard_normal((40, kernels.WIDTH)).cumsum(axis=0)
    penalties, options = np.tile(1.05 ** np.arange(highest + 1), (5, 1)), (constant, 0, 1, refit)
    alone = kernels.least_squares.fit(block, penalties[:1], options)
    for leads in range(2, 6):
        for one, several in zip(alone, kernels.least_squares.fit(block, penalties[:leads], options), strict=True):
            np.testing.assert_array_equal(several[:1], one)
