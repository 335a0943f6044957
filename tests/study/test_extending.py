from pathlib import Path

import pytest

import mcsim
from mcsim.study.study import resolve
from tests.support import SMALL, run, values, write_spec

BASE = """\
name: base
dgps:
  a: {type: arima, ar: [0.5, 0.2]}
  b: arima
sample_sizes: [30, 40]
estimators:
  e: {type: ar, order: {criterion: aic, max: 2}}
"""


def error_of(text):
    Path("spec.yaml").write_text(text)
    with pytest.raises(mcsim.InputError) as error:
        resolve("spec.yaml")
    return str(error.value)


def test_mappings_merge_a_null_takes_out_and_anything_else_replaces():
    Path("base.yaml").write_text(BASE)
    changes = "dgps: {a: {ar: [0.9]}, b: null}\nsample_sizes: 50\nestimators: {e: {order: {max: 4}}}"
    Path("spec.yaml").write_text(f"extends: base.yaml\n{changes}")
    whole = resolve("spec.yaml").experiment
    assert (whole.name, whole.dgps, whole.sample_sizes) == ("spec", {"a": {"type": "arima", "ar": [0.9]}}, [50])
    assert whole.estimators["e"]["order"] == {"criterion": "aic", "max": 4}
    assert resolve({"extends": "spec.yaml", "seed": 4}).experiment.dgps == whole.dgps


def test_an_error_names_the_file_that_holds_the_fault():
    Path("base.yaml").write_text(BASE.replace("aic", "aik"))
    assert error_of("extends: base.yaml\nestimators: {e: {order: {max: 4}}}").startswith("base.yaml:7: ")
    Path("base.yaml").write_text(BASE)
    assert error_of("extends: base.yaml\n\ndgps: {a: {ar: [0.5, x]}}").startswith("spec.yaml:3: ")
    assert error_of("seed: 1\nextends: absent.yaml").startswith("spec.yaml:2: ")


def test_files_are_found_beside_the_spec_that_names_them():
    Path("common").mkdir()
    Path("common/x.csv").write_text("x\n1\n2\n4\n8\n")
    Path("common/mine.py").write_text("import mcsim\n@mcsim.estimator\ndef zero():\n    return [0, 0]\n")
    dgps = {"a": {"type": "observed", "file": "x.csv"}, "b": {"type": "observed", "file": "$f"}}
    write_spec("common/base.yaml", plugins="mine.py", factors={"f": "x.csv"}, dgps=dgps, estimators={"e": "zero"})
    results = mcsim.run({"extends": "common/base.yaml", "sample_sizes": 2}, workers=1)
    assert values(results, "bias").tolist() == [4, 8, 4, 8]


def test_a_cycle_and_a_chain_beyond_the_limits_are_refused():
    Path("other.yaml").write_text("extends: spec.yaml")
    assert "cycle" in error_of("extends: other.yaml") and "cycle" in error_of("extends: ./spec.yaml")
    for k in range(20):
        Path(f"{k}.yaml").write_text(f"extends: {k + 1}.yaml")
    assert "limit of 8 files" in error_of("extends: 0.yaml")
    write_spec("large.yaml", factors={"f": "1..150000"})
    assert "limit" in error_of("extends: large.yaml\nfactors: {g: 1..150000}")


def test_results_need_the_other_file_no_more():
    write_spec("base.yaml")
    results = mcsim.run({"extends": "base.yaml"}, "out")
    assert results.manifest["spec"]["dgps"] == SMALL["dgps"] and results.summary.equals(run().summary)
