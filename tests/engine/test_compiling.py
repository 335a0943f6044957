"""The first run, on an empty kernel cache."""

import json
import sys
from pathlib import Path

import mcsim
from tests.support import cli, run, write_spec

QUICK = {"estimators": {"ar": {"type": "ar", "order": 1, "fit": "yule_walker"}}}

# Run one trial after another, and print the kernels that each of them and then the run were first to use.
FIRST_USES = """
import json, sys
import mcsim
from mcsim.engine.compiling import trial_run, trial_tasks
from mcsim.study.study import resolve

seen = set()

def report():
    modules = [module for name, module in sys.modules.items() if name.startswith("mcsim.kernels.")]
    kernels = [one for module in modules for one in vars(module).values() if hasattr(type(one), "stats")]
    used = {(one.__name__, types) for one in kernels if one.stats.cache_path for types in one.signatures}
    print(json.dumps(sorted(name for name, _ in used - seen)))
    seen.update(used)

for trial in trial_tasks([named.task for named in resolve("spec.yaml").named_tasks]):
    trial_run([trial])
    report()
mcsim.run("spec.yaml", workers=1)
report()
"""


def test_a_first_run_says_that_it_compiles_and_a_second_does_not():
    environment, spec = {"NUMBA_CACHE_DIR": str(Path("cache").absolute())}, write_spec(**QUICK)
    said = [cli("run", spec, "--out", out, "--workers", 2, env=environment).stderr for out in ("first", "second")]
    assert [text.count("Compiling kernels") for text in said] == [1, 0]
    assert mcsim.load("first").summary.equals(run(**QUICK).summary)


def test_the_trials_need_separate_kernels_and_leave_none_to_the_run():
    write_spec(**QUICK, sample_sizes=[30, 40])
    method, process, whole = map(json.loads, cli(command=[sys.executable, "-c", FIRST_USES]).stdout.splitlines())
    assert "solve" in method and "arima" in process and whole == []
