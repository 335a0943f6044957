from dataclasses import replace

import numpy as np
import pytest

import mcsim
from mcsim.report.best import with_best_marked
from mcsim.results.rows import AsPrinted, Result
from tests.support import run, values


@pytest.mark.parametrize(("best", "marked"), [("lowest", "ab"), ("highest", "d"), (1.1, "c")])
def test_the_best_method_is_marked_with_those_within_error_of_it(best, marked):
    def row(estimator, value, horizon=1):
        return Result({"estimator": estimator, "horizon": horizon}, value, 0.01)

    # A gap of 1.96 × √2 × 0.01 = 0.0277 can be told.
    rivals = [row("a", 1), row("b", 1.027), row("c", 1.1), row("d", 1.129), row("e", None)]
    bystanders = [row(None, 0), row("f", 0, horizon=2), replace(row("g", 9), printed=AsPrinted("9", "", True))]
    found = with_best_marked(rivals + bystanders, lambda one: (one["horizon"],), best)
    assert [one["estimator"] for one in found if one.is_best] == list(marked)


def marked_in(results, *table, **choices):
    """Return the row labels of the marked methods, from a table with one column of values."""
    lines = [line.split(",") for line in results.show(*table, **choices, format="csv").splitlines()[1:]]
    return [" ".join(line[:-3]).strip() for line in lines if line[-1] == "true"]


CLOSE = {
    "horizons": 1,
    "estimators": {"short": {"type": "mean", "last": 3}, "long": {"type": "mean", "last": 4}},
    "dgps": {"noise": {"type": "arima"}},
    "evaluation": {"scoring": "realized"},
    "replications": 2_000,
    "baseline": "long",
    "measures": ["msfe", "msfe_ratio"],
}


def test_a_paired_difference_tells_methods_apart_that_separate_errors_cannot():
    results = run("out", **CLOSE, tables={"t": {"measure": "msfe", "best": "lowest"}})
    (short, long), errors = values(results, "msfe"), values(results, "msfe", "mcse")
    (ratio,), (ratio_error,) = (values(results, "msfe_ratio", key, estimator="short") for key in ("value", "mcse"))
    assert short - long < 1.96 * np.hypot(*errors) and ratio - 1 > 3 * ratio_error
    for held in (results, mcsim.load("out")):
        assert marked_in(held, "t") == ["long"] and "paired difference from it" in held.show("t")
        assert marked_in(held, measure="msfe", best="highest") == ["short"]


def test_results_without_paired_differences_say_what_they_do_instead():
    results = run(**CLOSE)
    assert marked_in(results, measure="msfe", best="lowest") == ["short", "long"]
    assert "taken as independent" in " ".join(results.show(measure="msfe", best="lowest").split())


def test_a_derived_measure_is_paired_too_and_pairing_changes_no_number():
    derived = {"root": {"formula": "sqrt(m)", "inputs": {"m": {"measure": "msfe"}}}}
    results = run(**CLOSE, derived=derived, tables={"t": {"measure": "root", "best": "lowest"}})
    assert marked_in(results, "t") == ["long"]
    assert results.summary.equals(run(**CLOSE, derived=derived).summary)


def test_on_opposite_sides_of_a_target_shared_errors_add_up():
    shared = np.tile([0.002, -0.002], 25)
    rows = [Result({"estimator": name}, value, 0.014, deviations=shared) for name, value in (("a", 0.9), ("b", 1.15))]
    assert [row.is_best for row in with_best_marked(rows, lambda row: (), 1.0)] == [True, True]
    assert [row.is_best for row in with_best_marked(rows, lambda row: (), 0.0)] == [True, False]


def test_a_factor_that_only_another_process_uses_tells_methods_apart():
    results = run(
        factors={"k": [1, 3]},
        dgps={"walk": {"type": "arima", "d": 1}, "scaled": {"type": "arima", "sd": "$k"}},
        horizons=1,
        estimators={"naive": "naive", "ar": {"type": "ar", "order": "$k"}, "mean": {"type": "mean", "last": "2 * $k"}},
        measures="msfe",
        tables={name: {"where": {"dgp": name}, "best": "lowest"} for name in ("walk", "scaled")},
    )
    assert marked_in(results, "walk") == ["naive"]
    assert {label.split()[0] for label in marked_in(results, "scaled")} == {"1", "3"}


def test_the_best_on_a_real_series_claims_no_test():
    estimators = {"mean": "mean", "naive": "naive"}
    results = run(dgps={"a": {"type": "observed", "data": np.sin(np.arange(80.0) ** 2)}}, estimators=estimators)
    shown = " ".join(results.show("msfe", best="lowest").split())
    assert "no difference was tested" in shown
    assert "MCSEs" not in shown
