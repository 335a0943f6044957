"""Identities that every estimator must meet, with every option."""

import re

import numpy as np
import pytest

from tests.checks.cases import HORIZONS, INTERVALS, MEMBERS, ORIGINS, SIZE, data, real, study_of
from tests.checks.support import assert_same, each, numbers, results_of, rows_of, rows_or_skip

OUTPUTS = ["forecast", INTERVALS, "order_mean", "residual_variance", "parameters", "coefficients"]
BESIDE = MEMBERS | {"arma": {"type": "arma", "p": 1}}  # between them, these give every one of the outputs


def on_data(entry, table, size=SIZE, measures=OUTPUTS, names=("y", "x"), **evaluation):
    spec = study_of("estimators", entry, real(table, names), sample_sizes=size, measures=measures)
    beside = BESIDE if "parameters" in measures else MEMBERS
    return spec | {"evaluation": {"series": "y"} | evaluation, "estimators": beside | {"it": entry}}


def simulated(entry, **changes):
    return study_of("estimators", entry, estimators=BESIDE | {"it": entry}, measures=["msfe", *OUTPUTS]) | changes


def resamples(entry):
    return "bootstrap" in (entry.get("interval"), entry.get("bias_correction"))


def has_intercept(entry):
    """Differencing removes a constant, as an intercept does."""
    is_differenced = {"difference", "seasonal_difference"} & entry.keys()
    return is_differenced or (entry.get("intercept", True) and entry.get("deterministic") != "none")


def searches(entry):
    """An optimiser stops within a tolerance, and so repeats only some of its digits."""
    return entry["type"] == "arma" or entry.get("fit") == "qml" or entry.get("alpha") == "fit"


@each("estimators")
def test_the_future_is_not_used(entry):
    changed = data()
    changed[SIZE + ORIGINS - 1 :] += 5
    for window in ("fixed", "rolling"):
        plain, other = (rows_or_skip(on_data(entry, one, origins=ORIGINS, window=window)) for one in (data(), changed))
        assert_same(plain, other, rtol=1e-12)


@each("estimators", lambda entry: entry.get("bias_correction") != "bootstrap")  # each window has its own draws
@pytest.mark.parametrize("window", ["rolling", "expanding"])
def test_many_origins_equal_single_ones(entry, window):
    measures = ["forecast", INTERVALS]
    many = rows_or_skip(on_data(entry, data(), measures=measures, origins=ORIGINS, window=window))
    starts = range(ORIGINS) if window == "rolling" else [0] * ORIGINS
    singles = [rows_of(on_data(entry, data()[at:], SIZE + i - at, measures)) for i, at in enumerate(starts)]
    forecasts = np.transpose([numbers(one, "forecast") for one in singles])
    np.testing.assert_allclose(numbers(many, "forecast"), forecasts.ravel(), rtol=1e-7, atol=1e-7)
    if not resamples(entry):
        widths = np.nanmean([numbers(one, "interval_width") for one in singles], axis=0)
        np.testing.assert_allclose(numbers(many, "interval_width"), widths, rtol=1e-7)


def ignores_the_latest_values(entry):
    is_flat = entry["type"] == "mean" or entry.get("order") == 0
    return is_flat and not {"difference", "seasonal_difference"} & entry.keys()


@each("estimators", lambda entry: not ignores_the_latest_values(entry) and entry.get("target") != "difference")
def test_one_fit_forecasts_from_the_values_at_each_origin(entry):
    """An estimator that reads the latest value from the fitted sample gives the same forecast from any history."""
    evaluations = [{}, {"sample": "independent"}, {"origins": 2}]
    spec = study_of("estimators", entry, measures="forecast")
    own, other, later = (rows_of(spec | {"evaluation": {"series": "y"} | one}) for one in evaluations)
    assert not np.allclose(numbers(own, "forecast"), numbers(other, "forecast"))
    first, second = numbers(later, "forecast").reshape(-1, 2).T
    np.testing.assert_allclose(first, numbers(own, "forecast"), rtol=1e-10)
    assert not np.allclose(first, second)


@each("estimators", lambda entry: isinstance(entry.get("order"), int) and entry["type"] in ("ar", "var"))
def test_a_selection_that_is_forced_to_an_order_is_that_order(entry):
    if entry.get("fit") == "population" or entry.get("interval") == "de_luna":
        pytest.skip("these need a fixed order")
    forced = {"criterion": "bic", "min": entry["order"], "max": 3, "penalty": 1000}
    forced |= {"select_with": "ols"} if entry.get("fit") == "iv" else {}
    fixed = {key: row for key, row in rows_of(simulated(entry)).items() if row["measure"] != "coefficients"}
    assert_same(fixed, rows_of(simulated(entry | {"order": forced})), rtol=1e-7)


@each("estimators", lambda entry: entry["type"] != "oracle")  # the oracle has no errors in a holdout
def test_a_combination_of_copies_is_its_member(entry):
    spec = study_of("estimators", entry, measures="msfe", replications=3)
    alone, both = rows_of(spec), {"type": "combination", "of": ["one", "one"], "target": entry.get("target")}
    for weights in ({}, {"weights": "least_squares", "holdout": 4}):
        assert_same(alone, rows_of(spec | {"estimators": MEMBERS | {"one": entry, "it": both | weights}}))


@each("estimators", lambda entry: "last" not in entry)
def test_last_of_the_whole_sample_is_no_option(entry):
    measures = ["msfe", "limit_msfe", "asymptotic_msfe", *OUTPUTS]
    plain, wrapped = (rows_of(simulated(one, measures=measures)) for one in (entry, entry | {"last": SIZE}))
    assert plain.keys() == wrapped.keys()
    assert_same(plain, wrapped)


@each(
    "estimators",
    lambda entry: (
        "holdout" in entry and "last" not in entry and entry.get("interval") == "empirical" and "of" not in entry
    ),
)
def test_every_past_fit_uses_the_last_values(entry):
    inner = {key: value for key, value in entry.items() if key not in ("interval", "holdout")} | {"last": 30}
    around = {"type": "combination", "of": ["one"], "interval": "empirical", "holdout": entry["holdout"]}
    spec = study_of("estimators", entry | {"last": 30})
    members = MEMBERS | {"one": inner, "it": around | {"target": entry.get("target")}}
    if not resamples(entry):
        assert_same(rows_of(spec), rows_of(spec | {"estimators": members}), rtol=1e-7)


@each("estimators", lambda entry: entry["type"] == "var" and not {"using", "divisor"} & entry.keys())
def test_a_var_of_one_series_is_an_ar(entry):
    system, single = (rows_of(simulated(one)) for one in (entry | {"using": ["y"]}, entry | {"type": "ar"}))
    assert_same({key: row for key, row in system.items() if row["series"] == "y"}, single, rtol=1e-7)


@each("estimators")
def test_the_units_do_not_matter(entry):
    if entry.get("transform") == "log" and not has_intercept(entry):
        pytest.skip("a change of units adds a constant to the logarithms")
    measures, tolerance = ["forecast", INTERVALS, "order_mean"], 1e-3 if searches(entry) else 1e-7
    plain = rows_or_skip(on_data(entry, data(), measures=measures))
    for scale in (1e-6, 1e6):
        scaled = rows_of(on_data(entry, data() * scale, measures=measures))
        factors = [1 if row["measure"] == "order_mean" else scale for row in plain.values()]
        np.testing.assert_allclose(numbers(scaled) / factors, numbers(plain), rtol=tolerance, atol=tolerance)


def follows_the_level(entry):
    return "transform" not in entry and has_intercept(entry)


@each("estimators", follows_the_level)
def test_the_level_does_not_matter(entry):
    measures = ["bias", INTERVALS, "order_mean"]
    plain, raised = (rows_or_skip(on_data(entry, data() + one, measures=measures)) for one in (0, 1e8))
    assert_same(plain, raised, rtol=0, atol=1e-3 if searches(entry) else 2e-5)


@each("estimators", lambda entry: entry.get("fit") != "engle_granger")  # it explains the first series
def test_the_order_of_the_series_does_not_matter(entry):
    plain = rows_or_skip(on_data(entry, data()))
    assert_same(plain, rows_of(on_data(entry, data()[:, ::-1], names=("x", "y"))), rtol=1e-6, atol=1e-7)


@each("estimators")
def test_neighbours_do_not_matter(entry):
    if entry.get("interval") == "empirical" and entry.get("holdout", 12) < 12:
        pytest.skip("the holdout is too short for the further levels and horizons")
    evaluation = {"origins": 2, "window": "rolling", "series": "y"}
    alone = study_of("estimators", entry, evaluation=evaluation, replications=5)
    more = {
        "measures": ["msfe", INTERVALS | {"levels": [0.5, 0.7]}, {"type": "coverage", "levels": 0.6}, *OUTPUTS[2:]],
        "horizons": [1, 2, 3, 4],
        "sample_sizes": [SIZE - 1, SIZE, SIZE + 5],
        "estimators": BESIDE | {"other": entry | {"last": 50}, "it": entry},
        "dgps": alone["dgps"] | {"b": alone["dgps"]["a"] | {"burn_in": 3}},
        "evaluation": evaluation
        | {"series": entry.get("using") if entry["type"] == "vecm" and "using" in entry else ["x", "y"]},
    }
    assert_same(rows_of(alone), rows_of(alone | more, with_others=True), rtol=1e-6)


@each("estimators", lambda entry: "interval" not in entry and entry["type"] != "oracle")
def test_empirical_intervals_lose_nothing_else(entry):
    measures = ["msfe", "limit_msfe", "asymptotic_msfe", "forecast", *OUTPUTS[2:]]
    wrapped = {"interval": "empirical", "holdout": 12} | entry
    plain, other = (rows_of(simulated(one, measures=measures)) for one in (entry, wrapped))
    assert plain.keys() == other.keys()
    assert_same(plain, other)


WARNED_OF = {"type": "ar", "order": {"criterion": "aic", "max": 25}}


@pytest.mark.parametrize(
    "entry",
    [
        WARNED_OF | {"interval": "empirical"},
        WARNED_OF | {"last": 58},
        WARNED_OF | {"transform": "log", "seasonal_difference": 2},
        {"type": "own_mixture", "of": ["inner", "mean"], "holdout": 4},
        {"type": "combination", "of": ["inner", "mean"]},
        {"type": "pretest", "statistic": "adf", "reject": "inner", "otherwise": "mean"},
    ],
)
def test_a_warning_passes_through_whatever_is_around_the_fit(entry):
    spec = study_of("estimators", entry, estimators=MEMBERS | {"inner": WARNED_OF, "it": entry}, measures="msfe")
    assert re.search(r", it: (in a member, )?26 coefficients on", results_of(spec).warnings)


@each("estimators")
def test_flat_data_give_the_flat_value_or_a_failure(entry):
    found = rows_or_skip(on_data(entry, np.full_like(data(), 7.0), measures=["mae"]))
    for row in found.values():
        if row["value"] is None:
            assert row["failures"]
        elif has_intercept(entry):
            assert row["value"] < 1e-6


@each("estimators", lambda entry: entry["type"] in ("var", "vecm") and not {"using", "transform"} & entry.keys())
@pytest.mark.parametrize("third", ["flat", "sum"])
def test_a_series_that_adds_nothing_changes_nothing_or_fails(entry, third):
    extra = np.full(len(data()), 2.0) if third == "flat" else data().sum(axis=1)
    two = rows_of(on_data(entry, data(), measures=["mae"]))
    three = rows_of(on_data(entry, np.c_[data(), extra], measures=["mae"], names=("y", "x", "z")))
    is_an_intercept = third == "flat" and not (entry.get("intercept", True) and entry.get("deterministic") != "none")
    for key, row in three.items():
        assert row["failures"] or is_an_intercept or row["value"] == pytest.approx(two[key]["value"])


@pytest.mark.parametrize("target", ["level", "difference"])
@pytest.mark.parametrize("kind", ["ar", "var"])
def test_members_that_agree_but_for_rounding_share_their_weight(kind, target):
    """At horizon 1 a direct forecast is the iterated one."""
    members = {name: {"type": kind, "order": 2, "forecast": name} for name in ("iterated", "direct")}
    both = {"type": "combination", "of": list(members), "weights": "least_squares", "holdout": 20}
    spec = study_of("estimators", both, measures=["msfe", "parameters"], evaluation={"target": target, "series": "y"})
    found = rows_of(spec | {"estimators": members | {"it": both}})
    assert not numbers(found, column="failures").any()
    np.testing.assert_allclose(numbers(found, "parameters")[:2], 0.5)
    alone = rows_of(spec | {"estimators": {"it": members["direct"]}, "measures": "msfe", "horizons": HORIZONS[0]})
    assert_same(alone, found)
