import shutil
from pathlib import Path

import mcsim
from tests.support import ROOT, cli, values


def test_results_in_format_1_open_whole():
    shutil.copytree(ROOT / "tests/formats/1", "old")
    results = mcsim.load("old")
    assert results.summary.num_rows == 16 and results.failures.num_rows == 1 and results.comparison.num_rows == 1
    assert values(results, "msfe", dgp="line", estimator="naive").tolist() == [1, 4]
    assert list(results.tables) == ["accuracy"] and "accuracy" in results.show()
    cli("report", "old")
    assert "Sample (T = 20)" in cli("replay", "old", "--replication", 0).stdout
    Path("old/manifest.json").write_text(
        Path("old/manifest.json").read_text().replace('"format_version": 1', '"format_version": 99')
    )
    assert "upgrade mcsim" in cli("show", "old", expect=2).stderr
