"""`python -m benchmarks [PART…]` prints Markdown tables. The parts are listed at the end of this file."""

import os
import platform
import subprocess
import sys
import tempfile

os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"  # before NumPy loads: a core for each peer

import numba
import numpy as np

from benchmarks.limits import exact_scoring, floor, process, profile, scaling
from benchmarks.peers import loops, peers, tests_and_systems
from benchmarks.plugins import plugins
from benchmarks.shortcuts import overrides, transforms
from benchmarks.waits import cores, first, lengths, lock, papers_on_one_core, warm


def assembly():
    with tempfile.TemporaryDirectory() as folder:  # numba cannot show code that it loaded from its cache
        environment = os.environ | {"NUMBA_CACHE_DIR": folder}
        subprocess.run([sys.executable, "-m", "benchmarks.assembly"], env=environment, check=True)


if __name__ == "__main__":
    parts = {
        part.__name__: part
        for part in (
            loops,
            peers,
            tests_and_systems,
            plugins,
            exact_scoring,
            floor,
            scaling,
            process,
            profile,
            assembly,
            cores,
            lock,
            lengths,
            first,
            warm,
            papers_on_one_core,
            overrides,
            transforms,
        )
    }
    versions = f"Python {platform.python_version()}, NumPy {np.__version__}, numba {numba.__version__}"
    print(f"{platform.machine()}, {os.cpu_count()} cores, {versions}")
    for name in sys.argv[1:] or parts:
        parts[name]()
