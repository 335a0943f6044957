"""Factors in the evaluation, factors that a combination averages over, and random factors."""

import numpy as np
import pytest

from mcsim.base.fields import as_list
from mcsim.study.study import resolve
from mcsim.theory.processes import is_stationary
from tests.support import SMALL, Z, refused, rows, run, values

CASES = {"count": 30, "values": {"phi": {"uniform": [0, 0.9]}}}
RANDOM = {"random_factors": {"case": CASES}, "dgps": {"a": {"type": "arima", "ar": "$case.phi"}}, "horizons": 1}


def test_each_level_of_an_evaluation_is_the_study_with_that_evaluation():
    factors = {"P": [1, 4], "scheme": ["fixed", "rolling"], "kind": ["continuation", "independent"]}
    results = run(factors=factors, evaluation={"origins": "2 * $P", "window": "$scheme", "sample": "$kind"})
    for row in rows(results, "msfe", horizon=2):
        alone = run(evaluation={"origins": 2 * row["P"], "window": row["scheme"], "sample": row["kind"]})
        assert row["value"] == values(alone, "msfe", horizon=2)
    assert not results.warnings
    assert "evaluation.window" in refused(factors={"w": ["fixed", "slide"]}, evaluation={"window": "$w"})
    assert "no factor is called 'Q'" in refused(evaluation={"origins": "$Q"})


def test_a_combination_over_a_factor_is_the_list_written_out():
    window = {"type": "ar", "order": 1, "last": "$N"}
    estimators = {"w": window, "all": {"type": "combination", "of": "w", "over": "N"}}
    estimators |= {f"w{n}": window | {"last": n} for n in (10, 25)}
    estimators["listed"] = {"type": "combination", "of": ["w10", "w25"]}
    results = run(factors={"N": [10, 25]}, estimators=estimators)
    assert values(results, estimator="all", N=None).tolist() == values(results, estimator="listed").tolist()
    assert "cannot name N" in refused(factors={"N": [10, 25]}, estimators=estimators, exclude=[{"N": 10}])
    estimators["all"]["of"] = "w10"
    assert "none of the estimators in `of` uses $N" in refused(factors={"N": [10, 25]}, estimators=estimators)


def drawn(seed=0, **factor):
    spec = SMALL | {"random_factors": {"case": CASES | factor}, "seed": seed}
    return resolve(spec).parts.factors.values["case"]


def test_random_levels_follow_the_seed_and_stay_when_more_are_added():
    more = drawn(count=40, values=CASES["values"] | {"theta": {"normal": [0, 1]}})
    assert [level["phi"] for level in more[:30]] == [level["phi"] for level in drawn()]
    assert drawn(seed=1) != drawn()
    results = run(**RANDOM, replications=2)
    assert results.manifest["random_factors"]["case"] == drawn()
    assert [row["case"] for row in rows(results, "msfe")] == list(range(1, 31))


def test_random_values_have_their_distributions():
    kinds = {"u": {"uniform": [2, 5]}, "n": {"normal": [1, 3]}, "ar": {"stationary_ar": 2}}
    levels = drawn(count=2_000, values=kinds)
    u, n, ar = (np.array([level[key] for level in levels]) for key in kinds)
    partials = [ar[:, 0] / (1 - ar[:, 1]), ar[:, 1]]
    for scores, mean, sd in [(u, 3.5, 3 / 12**0.5), (n, 1, 3), *((one, 0, 3**-0.5) for one in partials)]:
        standard = (scores - mean) / sd
        assert abs(standard.mean()) < Z / 2_000**0.5 and abs((standard**2).mean() - 1) < Z * (2 / 2_000) ** 0.5
    assert all(map(is_stationary, ar))


def test_the_mcse_of_a_mean_over_random_levels_is_its_spread_over_seeds():
    study = RANDOM | {"random_factors": {"case": CASES | {"count": 8}}, "replications": 100, "measures": "msfe"}
    study |= {"estimators": {"naive": "naive"}, "pooled": {"all": {"measure": "msfe", "over": "case"}}}
    found = [rows(run(**study, seed=seed), "all")[0] for seed in range(60)]
    spread, claimed = np.std([row["value"] for row in found]), np.sqrt(np.mean([row["mcse"] ** 2 for row in found]))
    assert abs(np.log(claimed / spread)) < Z / np.sqrt(2 * 60)


def test_a_process_that_ignores_a_random_factor_is_not_one_of_its_levels():
    dgps = RANDOM["dgps"] | {"fixed": {"type": "arima", "sd": 30}}
    pooled = {"drawn": {"over": "case", "where": {"dgp": "a"}}, "all": {"over": ["case", "dgp"]}}
    pooled = {name: one | {"measure": "order_mean"} for name, one in pooled.items()}
    estimators = {"e": {"type": "ar", "order": {"criterion": "bic", "max": 1}}}
    results = run(**RANDOM | {"dgps": dgps}, estimators=estimators, measures="order_mean", pooled=pooled)
    assert values(results, "all", "mcse") == pytest.approx(values(results, "drawn", "mcse") * 30 / 31, rel=0.01)


def test_a_range_may_have_decimals():
    assert as_list("0.7..1 by 0.05") == [0.7, 0.75, 0.8, 0.85, 0.9, 0.95, 1.0]
    assert as_list("-0.2..0.25 by 0.2") == [-0.2, 0.0, 0.2]
    with pytest.raises(ValueError, match="needs its step"):
        as_list("0.5..2")


def test_a_method_without_results_is_warned_of_unless_another_uses_it():
    study = {"estimators": {"a": "mean", "b": "naive"}, "evaluation": {"origins": 9}, "replications": 20}
    study["statistics"] = {"dm": {"type": "diebold_mariano", "of": ["a", "b"], "window": "bartlett"}}
    (warning,) = run(**study, measures="msfe").warnings
    assert "add `statistic_mean`, or `rejection_rate`" in warning and warning.endswith("dm")
    assert not run(**study, measures="statistic_mean").warnings
