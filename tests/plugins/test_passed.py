"""Functions written in a notebook, in a real Jupyter kernel."""

import sys
from contextlib import contextmanager
from pathlib import Path

from jupyter_client import KernelManager

import mcsim
from tests.support import SMALL, cli, refused, run, values

CELLS = [
    "import numpy as np, mcsim\nimport tools\nSCALE = np.array([1.0])",
    "def helper():\n    return 2 * SCALE[0] * tools.factor()",
    "@mcsim.estimator\ndef constant(horizon):\n    return np.full(horizon, helper())",
]
RUN = f"""
spec = {SMALL!r} | {{"plugins": [constant], "estimators": {{"e": "constant"}}, "measures": "forecast"}}
results = mcsim.run(spec, "out", workers=2, progress=False)
"""


@contextmanager
def notebook():
    """Gives a function that runs cells and then the study, and returns its forecast and how much was computed."""
    manager = KernelManager(transport="ipc")
    manager.kernel_spec.argv[0] = sys.executable
    manager.start_kernel()
    client = manager.client()
    client.start_channels()

    def study_after(*cells):
        for cell in (*cells, RUN):
            reply = client.execute_interactive(cell, timeout=120, output_hook=lambda message: None)["content"]
            assert reply["status"] == "ok", reply
        results = mcsim.load("out")
        return values(results)[0], results.manifest["work"]["computed"]

    try:
        client.wait_for_ready(60)
        yield study_after
    finally:
        client.stop_channels()
        manager.shutdown_kernel()


def test_an_edit_to_the_function_or_to_what_it_uses_recomputes_and_a_restart_does_not():
    Path("tools.py").write_text("def factor():\n    return 1\n")
    with notebook() as study_after:
        assert study_after(*CELLS) == (2, 500)
        assert study_after("unrelated = 5", "\n\n" + CELLS[2]) == (2, 0)
        assert study_after("SCALE[0] = 3") == (6, 500)
        assert study_after(CELLS[1].replace("2 *", "4 *")) == (12, 500)
        assert study_after(CELLS[2].replace("helper()", "-helper()")) == (-12, 500)
        Path("tools.py").write_text("def factor():\n    return 10\n")
        assert study_after("import importlib; importlib.reload(tools)") == (-120, 500)
    Path("tools.py").write_text("def factor():\n    return 1\n")
    with notebook() as study_after:
        assert study_after(*CELLS) == (2, 0)
    assert "passed as functions" in cli("replay", "out", "--replication", 0, expect=2).stderr


def test_a_closure_is_part_of_the_function_and_an_unmarked_one_is_refused():
    def constant_at(level):
        @mcsim.estimator
        def constant(horizon):
            return [level] * horizon

        return {"plugins": [constant], "estimators": {"e": "constant"}, "measures": "forecast"}

    assert [values(run("out", **constant_at(level)))[0] for level in (1, 2, 1)] == [1, 2, 1]
    assert values(mcsim.run(mcsim.Experiment(**SMALL | constant_at(3)), "out", workers=1))[0] == 3
    assert "is not marked" in refused(plugins=[constant_at])
