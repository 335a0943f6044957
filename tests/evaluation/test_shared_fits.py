"""An iterated forecast takes its fit from the direct one with the same settings, and no bit may depend on that."""

import pytest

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
        ({"type": "ar", "order": 2}, 2),
        ({"type": "ar", "order": SELECTED | {"select_with": "ols"}, "fit": "burg"}, 2),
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
