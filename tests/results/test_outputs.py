import mcsim
from tests.support import refused, rows, run, write_spec


def test_a_derived_measure_can_drop_a_column_that_does_not_apply_to_it():
    derived = {"formula": "2 * m", "inputs": {"m": {"measure": "msfe"}}, "without": "estimator"}
    results = run(derived={"d": derived | {"where": {"estimator": "ar"}}})
    assert [(row["estimator"], row["horizon"]) for row in rows(results, "d")] == [(None, 1), (None, 2)]
    assert "needs `where` to give 'estimator' one value" in refused(derived={"d": derived})


def test_a_label_for_nothing_is_reported_with_its_line():
    results = mcsim.run(write_spec(labels={"horizon": "k", "msfee": "MSFE"}), "out", workers=1, progress=False)
    (warning,) = results.warnings
    assert warning.startswith("spec.yaml:") and "did you mean 'msfe'" in warning


def test_a_difference_of_two_equal_methods_is_zero_and_not_rounding():
    """At h = 1 a direct forecast is the iterated one, although another route computes it."""
    estimators = {"iterated": {"type": "ar", "order": 2}, "direct": {"type": "ar", "order": 2, "forecast": "direct"}}
    inputs = {"own": {"measure": "msfe"}, "other": {"measure": "msfe", "estimator": "iterated"}}
    saving = {"formula": "100 * (1 - own / other)", "inputs": inputs, "where": {"estimator": "direct"}}
    dgps = {"ima": {"type": "arima", "d": 1, "ma": "$theta"}}
    results = run(
        dgps=dgps, factors={"theta": [-0.9, -0.5]}, estimators=estimators, horizons=[1, 2], derived={"saving": saving}
    )
    assert [(row["value"], row["mcse"]) for row in rows(results, measure="saving", horizon=1)] == [(0, 0), (0, 0)]
    assert all(row["value"] and row["mcse"] > 0.01 for row in rows(results, measure="saving", horizon=2))
