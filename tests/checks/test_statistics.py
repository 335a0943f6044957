"""Identities that every statistic must meet, with every option."""

import numpy as np
import pytest

import mcsim
from tests.checks.cases import MEMBERS, SIZE, data, real, study_of
from tests.checks.support import assert_same, each, numbers, rows_of
from tests.support import Z

LENGTH = SIZE + 14


def on_data(entry, table):
    return study_of("statistics", entry, real(table))


@each("statistics", lambda entry: not entry.get("of"))
def test_the_values_after_the_sample_are_not_used(entry):
    changed = data(LENGTH)
    changed[SIZE:] += 5
    assert_same(rows_of(on_data(entry, data(LENGTH))), rows_of(on_data(entry, changed)), rtol=0, atol=0)


@each("statistics")
@pytest.mark.parametrize("scale", [1e-6, 1e6])
def test_the_units_do_not_matter(entry, scale):
    plain, scaled = (numbers(rows_of(on_data(entry, data(LENGTH) * one))) for one in (1, scale))
    np.testing.assert_allclose(scaled / (scale if entry.get("impact") == "sd" else 1), plain, rtol=1e-6)


@each("statistics", lambda entry: entry.get("deterministic") != "none" and entry.get("of") != [])
def test_the_level_does_not_matter(entry):
    assert_same(
        rows_of(on_data(entry, data(LENGTH))), rows_of(on_data(entry, data(LENGTH) + 1e8)), rtol=1e-5, atol=1e-5
    )


@each("statistics", lambda entry: entry.get("of"))
@pytest.mark.parametrize("level", [0, 1e8])
def test_forecasts_that_differ_only_by_rounding_tie(entry, level):
    members = {name: {"type": "ar", "order": 2, "forecast": name} for name in ("iterated", "direct")}
    dgp = {"type": "arima", "ar": [0.5], "mean": level}
    spec = study_of("statistics", entry | {"of": list(members)}, dgp, estimators=members, horizons=[1, 2])
    found = rows_of(spec | {"evaluation": {"origins": 12, "window": "rolling"}})
    assert numbers(found)[0] == 0 and numbers(found, column="mcse")[0] == 0


@each("statistics", lambda entry: isinstance(entry.get("lags"), dict))
def test_a_selection_that_is_forced_to_some_lags_is_those_lags(entry):
    forced = {"criterion": "bic", "min": 1, "max": 4, "penalty": 1000}
    assert_same(*(rows_of(study_of("statistics", entry | {"lags": lags})) for lags in (1, forced)))


@each("statistics")
def test_neighbours_do_not_matter(entry):
    alone = study_of("statistics", entry)
    more = {
        "measures": ["msfe", "statistic_mean", "statistic_sd", "rejection_rate", "statistic_width"],
        "horizons": [1, 2, 3, 4],
        "sample_sizes": [SIZE - 1, SIZE, SIZE + 5],
        "estimators": MEMBERS | {"other": {"type": "var", "order": 1}},
        "statistics": {"response": "impulse_response", "it": entry},
    }
    assert_same(
        rows_of(alone),
        rows_of(
            alone | more | ({"measures": more["measures"][:3]} if {"side", "deterministic"} & entry.keys() else {}),
            with_others=True,
        ),
    )


@each("statistics", lambda entry: entry.get("deterministic") != "none")
def test_flat_data_give_a_tie_or_a_failure(entry):
    for row in rows_of(on_data(entry, np.full((LENGTH, 2), 7.0))).values():
        assert row["value"] == 0 or (row["value"] is None and row["failures"])


NOISE = {"type": "var", "series": ["y", "x"]}
WALKS = NOISE | {"ar": [[[1, 0], [0, 1]]], "start": "zero"}


def null_process(entry):
    """Return a process under which the null hypothesis of the test is true. A new test needs its line here."""
    drifts = entry["type"] == "johansen" and entry.get("deterministic", "constant") == "constant"
    return {
        "adf": WALKS,
        "engle_granger": WALKS,
        "johansen": (WALKS | {"ar": [[[0, 1], [0, 1]]]} if entry.get("rank") else WALKS) | {"intercept": 1 * drifts},
    }.get(entry["type"], NOISE)


@each(
    "statistics", lambda entry: entry["type"] not in ("clark_west", "own_comparison")
)  # One is undersized; one is no test.
def test_a_test_has_its_size(entry):
    if entry.get("of"):
        entry = {key: value for key, value in entry.items() if key != "of"} | {"series": ["y", "x"]}
    spec = study_of("statistics", entry, null_process(entry), sample_sizes=800, replications=1600, horizons=1)
    try:
        found = rows_of(spec | {"measures": "rejection_rate", "estimators": {}, "evaluation": {"series": "y"}})
    except mcsim.InputError as error:
        assert "no published critical values" in str(error) or "has no test" in str(error)
        pytest.skip("it has no critical values with these options")
    assert np.all(np.abs(numbers(found) - 0.05) < Z * np.sqrt(0.05 * 0.95 / 1600))
