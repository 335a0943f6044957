"""Arithmetic in a spec gives what it gives on paper."""

import pytest

from mcsim.base.formula import evaluate
from tests.support import run, values


def test_the_floor_of_an_exact_root_is_that_root():
    estimators = {"ar": {"type": "ar", "order": "floor($sample_size^(1/3))"}}
    study = {"sample_sizes": [63, 64, 125, 1000], "horizons": 1, "measures": "order_mean", "replications": 2}
    assert values(run(estimators=estimators, **study)).tolist() == [3, 4, 5, 10]


@pytest.mark.parametrize(
    ("text", "value"),
    [("ceil(0.1 * 3 * 10)", 3), ("ceil(3.0001)", 4), ("floor(-0.5)", -1), ("64^(1/3) >= 4", 1), ("0.1 * 3 > 0.3", 0)],
)
def test_rounding_error_decides_no_step(text, value):
    assert evaluate(text, {}) == value
