import csv
import io

import numpy as np
import pytest

import mcsim
from tests.support import cli, run, values


def test_show_lays_out_the_chosen_rows_columns_and_measure():
    results = run("out", sample_sizes=[30, 60])
    words = ["show", "out", "--measure", "msfe", "--rows", "horizon", "--columns", "sample_size", "--format", "CSV"]
    header, *lines = csv.reader(io.StringIO(cli(*words).stdout))
    assert header == ["horizon", "T=30", "T=30 mcse", "T=60", "T=60 mcse"]
    shown = np.array(lines, float)
    assert np.all(np.abs(shown[:, 3] - values(results, "msfe", sample_size=60)) <= shown[:, 4])
    assert "h=1" not in cli("show", "out", "--where", "horizon=2").stdout
    assert "no estimator 'nope'" in cli("show", "out", "--where", "estimator=nope", expect=2).stderr
    assert "did you mean 'msfe'" in cli("show", "out", "--measure", "mfse", expect=2).stderr
    assert "did you mean 'horizon'" in cli("show", "out", "--rows", "horizons", expect=2).stderr


def test_show_changes_the_look_of_the_specs_own_tables():
    estimators = {"ar": {"type": "ar", "order": 1}, "naive": "naive"}
    results = run("out", estimators=estimators, tables={"mine": {"measure": "msfe", "percent": True}})
    shown = cli("show", "out", "--digits", 1, "--no-percent", "--mcse", "note", "--best", 0).stdout.splitlines()
    assert shown[0].startswith("mine") and "†" not in shown[4]
    assert shown[3].split() == ["ar", *(f"{value:.1f}†" for value in values(results, "msfe", estimator="ar"))]
    assert "should be lowest, highest" in cli("show", "out", "--best", "least", expect=2).stderr
    with pytest.raises(mcsim.InputError, match="did you mean 'beneath'"):
        results.show(mcse="beneth")


def test_a_named_table_takes_a_measure_in_any_case():
    results = run(measures=["msfe", "bias"], tables={"mine": {"measure": "bias"}})
    assert results.show("mine", measure="MSFE") == results.show("mine", measure="msfe")
    assert "no results match" not in results.show("mine", measure="MSFE")
