from pathlib import Path

from tests.support import cli


def test_report_rebuilds_the_same_files(awkward):
    files = {path: path.read_bytes() for path in [Path("out/report.html"), *Path("out/figures").iterdir()]}
    for path in files:
        path.unlink()
    cli("report", "out")
    assert {path: path.read_bytes() for path in files} == files
