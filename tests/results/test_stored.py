import shutil
from pathlib import Path

import pyarrow.parquet as pq
import pytest

import mcsim
from mcsim.results.schema import COMPARISON
from tests.support import ROOT, cli, values


def test_results_in_format_1_open_whole():
    shutil.copytree(ROOT / "tests/formats/1", "old")
    results = mcsim.load("old")
    assert results.summary.num_rows == 16 and results.failures.num_rows == 1 and results.comparison.num_rows == 1
    assert values(results, "msfe", dgp="line", estimator="naive").tolist() == [1, 4]
    assert list(results.tables) == ["accuracy"] and "accuracy" in results.show()
    assert results.comparison.schema == COMPARISON and "Against the published" in cli("show", "old").stdout
    cli("report", "old")
    assert "Sample (T = 20)" in cli("replay", "old", "--replication", 0).stdout
    Path("old/manifest.json").write_text(
        Path("old/manifest.json").read_text().replace('"format_version": 1', '"format_version": 99')
    )
    assert "upgrade mcsim" in cli("show", "old", expect=2).stderr


def test_results_in_format_2_open_whole():
    shutil.copytree(ROOT / "tests/formats/2", "old")
    results = mcsim.load("old")
    assert results.comparison["tolerance"].to_pylist() == pytest.approx([0.39, 0.15], abs=0.005)
    assert all(text in results.show() for text in ("Fitted, AR(2)", "1.24†", "(0.10)", "4.5 !"))
    cli("report", "old")
    assert Path("old/figures/msfe.svg").exists()


def test_a_simulated_figures_tolerance_is_recovered_from_format_1():
    shutil.copytree(ROOT / "tests/formats/2", "old")
    comparison, manifest = mcsim.load("old").comparison, Path("old/manifest.json")
    pq.write_table(comparison.drop_columns("tolerance"), "old/comparison.parquet")
    manifest.write_text(manifest.read_text().replace('"format_version": 2', '"format_version": 1'))
    simulated, closed_form = mcsim.load("old").comparison["tolerance"].to_pylist()
    assert simulated == pytest.approx(comparison["tolerance"][0].as_py()) and closed_form is None
