"""Results depend on the spec and seed alone, and nothing is computed twice."""

import json
from pathlib import Path

import pyarrow.parquet as pq
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mcsim
from mcsim.engine import chunk, schedule
from tests.support import SMALL, cli, rows, run, values, write_spec

ESTIMATORS = {
    "ar": {"type": "ar", "order": 1},
    "chosen": {"type": "ar", "order": {"criterion": "aic", "max": 4}, "forecast": "direct"},
    "qml": {"type": "ar", "order": 2, "fit": "qml"},
    "arma": {"type": "arma", "p": 1, "q": 1},
    "smoothing": "smoothing",
}
RICH = {
    "dgps": {
        "arma": {"type": "arima", "ar": [0.5, 0.1], "ma": [0.3]},
        "holt": {"type": "holt", "level_sd": 1, "innovations": {"type": "t", "df": 6}},
    },
    "estimators": ESTIMATORS,
    "sample_sizes": [20, 30],
    "baseline": "ar",
    "measures": ["msfe", "msfe_ratio", "mae", "order_distribution", "error_quantiles"],
    "replications": 3_650,
}


def work(results):
    return results.manifest["work"]["computed"], results.manifest["work"]["reused"]


def test_one_and_two_workers_give_the_same_bits():
    assert run(workers=1, **RICH).summary.equals(run(workers=2, **RICH).summary)


@settings(max_examples=12)
@given(st.integers(1, 5_000), st.sampled_from([1e-9, 3e-4, 10]), st.sampled_from([1, 50_000]))
def test_the_sizes_of_chunks_and_blocks_move_no_bit(replications, seconds, numbers):
    total = {"formula": "m + q", "inputs": {"q": {"measure": "error_quantiles"}, "m": {"measure": "msfe"}}}
    measures = ["msfe", "error_variance", "error_quantiles"]
    study = {"measures": measures, "derived": {"total": total}, "replications": replications}
    expected = run(**study).summary
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(schedule, "SHORTEST_CHUNK", seconds)
        patch.setattr(schedule, "LONGEST_CHUNK", seconds)
        patch.setattr(chunk, "BLOCK_NUMBERS", numbers)
        assert run(workers=2, **study).summary.equals(expected)


def test_the_rest_of_a_spec_moves_no_number():
    study = RICH | {"replications": 700}
    whole = run(**study)
    for dgp, name in zip(["arma", "holt"] * 3, ESTIMATORS, strict=False):
        estimators = {key: ESTIMATORS[key] for key in ("ar", name)}
        alone = run(**study | {"dgps": {dgp: RICH["dgps"][dgp]}, "estimators": estimators, "sample_sizes": 20})
        assert rows(alone, estimator=name) == rows(whole, dgp=dgp, estimator=name, sample_size=20)


def test_another_seed_gives_other_numbers():
    assert not set(values(run(seed=1))) & set(values(run(seed=2)))


def test_a_sweep_over_sample_sizes_draws_one_path(monkeypatch):
    drawn, draw = [], mcsim.dgps.Arima.draw
    monkeypatch.setattr(mcsim.dgps.Arima, "draw", lambda *arguments: drawn.append(1) or draw(*arguments))
    assert len(rows(run(sample_sizes="10..100", replications=100), "msfe", horizon=1)) == 91
    assert len(drawn) == 1


def test_raising_replications_computes_only_the_new_ones():
    run("out", replications=5_000)
    more = run("out", replications=12_345)
    assert work(more) == (7_345, 5_000)
    assert more.summary.equals(run(replications=12_345).summary)
    assert work(run("out", replications=12_345)) == (0, 12_345)
    assert run("out", replications=1_234).summary.equals(run(replications=1_234).summary)


def test_editing_a_spec_computes_only_what_changed():
    run("out")
    renamed = {"dgps": {"other name": SMALL["dgps"]["ar1"]}, "tables": {"t": {}}}
    assert work(run("out", **renamed)) == (0, 500)
    edited = {"estimators": SMALL["estimators"] | {"naive": "naive"}, "sample_sizes": [30, 40]}
    results = run("out", **edited)
    assert work(results) == (1_500, 500)
    assert results.summary.equals(run(**edited).summary)
    assert not Path("out/tables/t.parquet").exists()


@pytest.mark.parametrize(
    "change",
    [
        {"seed": 1},
        {"dgps": {"ar1": {"type": "arima", "ar": [0.5000001]}}},
        {"estimators": {"ar": {"type": "ar", "order": 1, "target": "difference"}}},
        {"evaluation": {"scoring": "realized"}},
        {"horizons": [1, 3]},
        {"measures": ["mae", "msfe"]},
    ],
)
def test_no_stored_chunk_outlives_a_change_to_its_numbers(change):
    run("out")
    results = run("out", **change)
    assert work(results) == (500, 0)
    assert results.summary.equals(run(**change).summary)


def test_another_numerical_version_recomputes(monkeypatch):
    run("out")
    monkeypatch.setattr("mcsim.engine.store.numerical_version", lambda: "newer")
    assert work(run("out")) == (500, 0)


def test_clean_drops_only_chunks_that_nothing_uses():
    run("out", seed=1)
    run("out", seed=2)
    assert "deleted 2 chunks" in cli("clean", "out").stdout
    assert work(run("out", seed=2)) == (0, 500)
    assert work(run("out", seed=1)) == (500, 0)
    cli("clean", "nowhere", expect=2)


def test_a_precision_stops_each_condition_where_it_is_reached_whatever_the_workers():
    study = {
        "replications": {"precision": 0.001, "max": 400_000},
        "estimators": SMALL["estimators"] | {"oracle": "oracle"},
    }
    results = run("out", **study)
    assert results.summary.equals(run(workers=2, **study).summary)
    assert work(run("out", **study))[0] == 0
    worst = max(values(results, "msfe", "mcse", estimator="ar") / values(results, "msfe", estimator="ar"))
    assert 0.0008 < worst <= 0.001
    count, least = (rows(results, "msfe", estimator=name)[0]["replications"] for name in ("ar", "oracle"))
    assert least == 1_600 < count
    assert rows(results, estimator="ar") == rows(run(replications=count))


def test_a_precision_out_of_reach_stops_at_max_and_says_so():
    results = run(replications={"precision": 1e-6, "max": 2_050})
    assert values(results, "msfe", "replications").tolist() == [2_050, 2_050]
    assert "not reached" in results.warnings[0]


def test_replay_shows_the_replication_that_was_kept():
    run("out", keep_replications=True, replications=300)
    kept = pq.read_table("out/replications.parquet").to_pylist()
    shown = cli("replay", "out", "--replication", 257).stdout
    assert len(kept) == 600 and "Sample (T = 30)" in shown and "intercept and weights" in shown
    for row in kept[2 * 257 : 2 * 258]:
        assert all(f"{row[column]:.10g}" in shown for column in ("predicted", "actual", "error"))
    assert "0 to 299" in cli("replay", "out", "--replication", 300, expect=2).stderr


def test_kept_replications_survive_a_resume():
    run("out", keep_replications=True, replications=300)
    run("out", keep_replications=True, replications=950)
    run("clean", keep_replications=True, replications=950)
    assert pq.read_table("out/replications.parquet").equals(pq.read_table("clean/replications.parquet"))


def test_a_dry_run_estimates_and_writes_nothing():
    shown = cli("run", write_spec(replications=10**9, sample_sizes=[30, 40]), "--dry-run").stdout
    assert "2 conditions" in shown and "ar1, T = 40, ar" in shown and "Estimated time: " in shown and " MB" in shown
    assert not Path("results").exists()


def test_run_takes_a_path_a_dict_or_a_model_and_returns_what_load_does():
    first = mcsim.run(write_spec(), progress=False)
    assert first.folder == Path("results/spec")
    for other in (mcsim.run(SMALL, "a"), mcsim.run(mcsim.Experiment(**SMALL), "b"), mcsim.load("results/spec")):
        assert type(other) is mcsim.Results and other.summary.equals(first.summary)
    assert json.loads(Path("results/spec/manifest.json").read_text()) == first.manifest


def test_factors_are_crossed_and_null_where_unused():
    results = run(
        factors={"phi": [0, 0.5], "p": "1..2", "constant": [True]},
        dgps={"ar1": {"type": "arima", "ar": ["$phi"]}, "noise": "arima"},
        estimators={"ar": {"type": "ar", "order": "$p", "intercept": "$constant"}, "naive": "naive"},
        baseline="ar",
        measures=["msfe", "msfe_ratio"],
    )
    places = {(row["dgp"], row["phi"], row["estimator"], row["p"]) for row in rows(results, "msfe")}
    processes = [("ar1", 0.0), ("ar1", 0.5), ("noise", None)]
    assert places == {(*dgp, *method) for dgp in processes for method in [("ar", 1), ("ar", 2), ("naive", None)]}
    assert [str(results.summary.schema.field(name).type) for name in ("phi", "p", "constant")] == [
        "double",
        "int64",
        "bool",
    ]
    ratio = values(results, "msfe", dgp="noise", estimator="naive") / values(results, "msfe", dgp="noise", p=2)
    assert values(results, "msfe_ratio", dgp="noise", estimator="naive", p=2) == pytest.approx(ratio)


def test_dropping_or_reordering_measures_computes_nothing():
    two = {"estimators": SMALL["estimators"] | {"naive": "naive", "mean": "mean"}, "baseline": "naive"}
    run("out", **two, measures=["msfe", "bias", "msfe_ratio"], keep_replications=True)
    results = run("out", **two, measures=["msfe_ratio", "msfe"])
    assert work(results) == (0, 1_500) and results.summary.equals(run(**two, measures=["msfe_ratio", "msfe"]).summary)
    cli("clean", "out")
    assert work(run("out", **two | {"baseline": "mean"}, measures="bias")) == (0, 1_500)
    assert work(run("out", **two | {"baseline": "mean"}, measures="msfe_ratio")) == (1_500, 0)
