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


def test_a_formula_that_names_a_factor_wrongly_is_told_how():
    study = {"factors": {"case": [{"rho": 0.2}, {"rho": 0.4}]}, "dgps": {"p": {"type": "arima", "ma": "$case.rho"}}}

    def derived(formula):
        return {"derived": {"d": {"formula": formula, "inputs": {"a": {"measure": "msfe"}}}}}

    for formula in ("a * case.rho", "a * $case.rho", "a * rho"):
        assert "`attributes: {NAME: $factor.key}`" in refused(**study, **derived(formula))
    assert "without `$`" in refused(**study, **derived("a * $sample_size"))
    assert any("is not a number" in warning for warning in run(**study, **derived("a * case")).warnings)

    study["dgps"]["p"]["attributes"] = {"rho": "$case.rho"}
    results = run(**study, **derived("0.5 * 1.e0 * rho + 0 * a"))
    assert {row["value"] for row in rows(results, "d")} == {0.1, 0.2}
    assert not results.warnings

    drawn = {"case": {"count": 2, "values": {"rho": {"uniform": [0, 0.5]}}}}
    results = run(dgps=study["dgps"], random_factors=drawn, **derived("a * case"))
    assert any("the number of its level" in warning for warning in results.warnings)
