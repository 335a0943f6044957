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
