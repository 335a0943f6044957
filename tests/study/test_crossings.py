"""Where the parts of the spec language meet files, plug-ins and real series."""

from pathlib import Path

import numpy as np
import pyarrow.parquet as pq
import pytest

import mcsim
from tests.support import refused, rows, run, values, write_spec


def test_a_file_in_a_factors_mapping_stays_relative_to_its_own_spec():
    Path("sub").mkdir()
    for folder, step in ((".", 1), ("sub", 3)):
        np.savetxt(f"{folder}/x.csv", step * np.arange(40.0), header="y", comments="")
    dgps = {"a": {"type": "observed", "file": "$case.file"}}
    write_spec("sub/base.yaml", factors={"case": [{"file": "x.csv"}]}, dgps=dgps, estimators={"n": "naive"})
    assert values(mcsim.run({"extends": "sub/base.yaml"}, progress=False), "msfe").tolist() == [9, 36]


def test_forecasts_are_kept_once_though_every_measure_has_a_factor():
    results = run(factors={"k": [1, 2]}, measures={"type": "mase", "period": "$k"}, keep_replications=True)
    assert pq.read_table(results.folder / "replications.parquet").num_rows == 500 * 2


@mcsim.estimator
def length_of(horizon, text: str):
    return np.full(horizon, len(text))


@mcsim.measure
def priced(error, currency=None):
    return 0 * error + len(currency)


def test_a_plug_ins_text_stays_text():
    estimators = {"e": {"type": "length_of", "text": "2*$sample_size"}}
    measures = ["forecast", {"type": "priced", "currency": "$USD"}]
    assert values(run(plugins=[length_of, priced], estimators=estimators, measures=measures, horizons=1)).tolist() == [
        14,
        4,
    ]


def test_a_rolling_mase_drops_flat_windows_and_forgets_a_huge_value():
    x = np.sin(np.arange(60.0) ** 2)
    x[0], x[20:32] = 1e20, 1
    scales = {t: np.abs(np.diff(x[t - 10 : t])).mean() for t in range(10, 60)}
    expected = np.mean([abs(x[t] - x[t - 1]) / scale for t, scale in scales.items() if scale])
    study = {"dgps": {"a": {"type": "observed", "data": x}}, "estimators": {"n": "naive"}, "horizons": 1}
    (row,) = rows(run(**study, sample_sizes=10, evaluation={"origins": "all", "window": "rolling"}, measures="mase"))
    assert (row["value"], row["failures"]) == (pytest.approx(expected), 3)


def test_over_is_never_ignored_when_the_type_is_a_factor():
    estimators = {"m": {"type": "mean", "last": "$N"}, "c": {"type": "$kind", "of": ["m"], "over": "N"}}
    message = refused(factors={"N": [2, 5], "kind": ["combination"]}, estimators=estimators)
    assert "estimators.c.over: cannot be used when `type` is a factor" in message


def test_an_excluded_estimator_may_have_a_wrong_baseline():
    estimators = {"m": "mean", "n": {"type": "naive", "baseline": ["m"]}}
    results = run(estimators=estimators, exclude=[{"estimator": "n"}], replications=2)
    assert {row["estimator"] for row in rows(results)} == {"m"}
