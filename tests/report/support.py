"""Awkward names, and outside programs that read what we write."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

NAMES = ["<script>alert(1)</script>", "a&b_c", "_$x^2$", "[red]hot[/red]", "=1+1", "50% #|~\\ {θ} 你", "../up\x1b[2J"]

UNIT_ROOTS = {
    "factors": {"rho": [0.5, 1]},
    "dgps": {"ar1": {"type": "arima", "ar": "$rho", "start": "zero"}},
    "sample_sizes": [30, 200],
    "estimators": {},
    "statistics": {"adf": "adf", "gls": {"type": "adf", "detrend": "gls"}},
    "measures": "rejection_rate",
    "labels": {"adf": "ADF", "gls": "DF-GLS"},
}
SALES = {"type": "observed", "data": [10.0 + k * k % 7 + k for k in range(40)]}


def needs(program):
    """Skip a test if the program is missing. `.ci/run` sets REQUIRE_PROGRAMS, so that the test fails there instead."""
    may_skip = not os.environ.get("REQUIRE_PROGRAMS")
    return pytest.mark.skipif(may_skip and not shutil.which(program), reason=f"needs {program}")


def in_chromium(report, script):
    """What `script` returns, run in the loaded page."""
    page = Path("probe.html")
    page.write_text(f"{Path(report).read_text()}<script>document.body.dataset.found = (() => {{{script}}})()</script>")
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
    words = [
        "chromium",
        "--headless",
        "--disable-gpu",
        "--no-first-run",
        *quiet,
        f"--user-data-dir={Path('profile').absolute()}",
    ]
    words += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    dom = subprocess.run(
        [*words, "--dump-dom", page.absolute().as_uri()], capture_output=True, text=True, timeout=120
    ).stdout
    return re.search('data-found="(.*?)"', dom)[1]
