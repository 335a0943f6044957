"""Identities that every process must meet, with every option."""

import numpy as np
import pytest

from tests.checks.cases import SIZE, keys_of, study_of
from tests.checks.support import assert_same, each, numbers, rows_of
from tests.support import Z


def study(entry, **changes):
    return study_of("dgps", entry, measures=["msfe", "bias"]) | changes


@each("dgps")
def test_neighbours_do_not_matter(entry):
    more = {"horizons": [1, 2, 3, 9], "sample_sizes": [30, SIZE, 90], "dgps": {"other": "arima", "it": entry}}
    assert_same(rows_of(study(entry)), rows_of(study(entry, **more), with_others=True))


@each("dgps", lambda entry: "breaks" in keys_of("dgps", entry["type"]) and not {"breaks", "given"} & entry.keys())
@pytest.mark.parametrize("at", [0, 20, "origin"])
def test_a_break_that_changes_nothing_is_no_break(entry, at):
    same = {"at": at, "innovations": entry.get("innovations", "normal")}
    assert_same(rows_of(study(entry)), rows_of(study(entry | {"breaks": [same]})))


@each("dgps", lambda entry: "trend" not in entry and not {"given", "keep"} & entry.keys())
def test_a_trend_moves_only_the_bias_of_the_naive_forecast(entry):
    if "trend" not in keys_of("dgps", entry["type"]):
        pytest.skip("it takes no trend")
    plain, trending = (
        rows_of(study(one, estimators={"naive": "naive"}, horizons=3))
        for one in (entry, entry | {"trend": {"slope": 2}})
    )
    np.testing.assert_allclose(numbers(trending, "bias"), numbers(plain, "bias") + 6)


@each("dgps")
def test_exact_scoring_agrees_with_realized(entry):
    measures = [{"type": "msfe", "name": scoring, "scoring": scoring} for scoring in ("auto", "realized")]
    found = rows_of(study(entry, measures=measures, replications=1600, estimators={"naive": "naive"}))
    gaps = numbers(found, "auto") - numbers(found, "realized")
    assert np.all(np.abs(gaps) <= Z * numbers(found, "realized", "mcse"))
