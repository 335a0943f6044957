"""Other processes on this machine: the workers of a long run, the caller's own, and a paper's specs side by side."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from joblib.externals.loky.process_executor import ShutdownExecutorError

import mcsim
from mcsim.engine import side_by_side, workers
from mcsim.engine.side_by_side import SpecToRun, run_specs
from mcsim.study.study import resolve
from tests.platforms import needs_posix
from tests.support import MCSIM, SMALL, cli, run, write_spec

NESTED = f"""
import multiprocessing, sys, tempfile
import joblib, numpy as np
import mcsim, mcsim.engine.workers

@mcsim.estimator
def latest(series, horizon):
    return np.full(horizon, series[-1])

def msfe(kind):
    mcsim.engine.workers.LONG_RUN = 0  # Built-in parts then want processes too.
    spec = {SMALL!r} | {{"plugins": [latest], "estimators": {{"e": kind}}, "measures": "forecast"}}
    return mcsim.run(spec, tempfile.mkdtemp(dir="."), workers=2, progress=False).summary["value"][0].as_py()

if __name__ == "__main__":
    kinds = ["latest", "naive"]
    if sys.argv[1] == "multiprocessing":
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            print(*pool.map(msfe, kinds))
    else:
        print(*joblib.Parallel(2, prefer=sys.argv[1])(joblib.delayed(msfe)(kind) for kind in kinds))
"""
SIDE_BY_SIDE = "import joblib; joblib.cpu_count = lambda: 2; from mcsim.cli import main; main()"


def start_until(words, pattern, count):
    process = subprocess.Popen(words, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
    while len({path.parent for path in Path().glob(pattern)}) < count and process.poll() is None:
        time.sleep(0.01)
    return process


def test_a_long_run_moves_to_processes_and_keeps_its_bits(monkeypatch):
    on_threads = run(workers=2, replications=20_000)
    monkeypatch.setattr(workers, "compute", None)  # in this process only
    monkeypatch.setattr(workers, "LONG_RUN", 0.001)
    assert run(workers=2, replications=20_000).summary.equals(on_threads.summary)


@pytest.mark.parametrize("sign", [signal.SIGINT, getattr(signal, "SIGKILL", None)])
@needs_posix
def test_the_workers_of_a_long_run_end_with_it(sign):
    words = [*MCSIM, "run", write_spec(replications=10**10), "--out", "out", "--workers", "2"]
    process = start_until(words, "out/chunks/*.zip", 1)
    process.send_signal(sign)
    said = process.communicate(timeout=120)[1]  # returns when no process holds the pipe
    assert "Traceback" not in said and ("carries on" in said) == (sign == signal.SIGINT)


@pytest.mark.parametrize(
    ("caller", "environment"),
    [("threads", {}), ("processes", {}), ("multiprocessing", {}), ("threads", {"JOBLIB_MULTIPROCESSING": "0"})],
)
def test_a_run_works_inside_the_callers_own_parallel_code(caller, environment):
    Path("script.py").write_text(NESTED)
    printed = cli("script.py", caller, command=[sys.executable], env=environment).stdout
    expected = run(estimators={"e": "naive"}, measures="forecast").summary["value"][0].as_py()
    assert list(map(float, printed.split())) == [expected, expected]


def test_a_line_that_python_prints_at_its_start_does_not_disturb_the_workers():
    Path("site").mkdir()
    Path("site/sitecustomize.py").write_text("print('Welcome')")
    environment = {"PYTHONPATH": os.pathsep.join([str(Path("site").absolute()), *sys.path])}
    words = ["reproduce", "syuhada", "--replications", 200]
    assert "specs:" in cli(*words, command=[sys.executable, "-c", SIDE_BY_SIDE], env=environment).stderr


@pytest.mark.parametrize("workers_asked", [None, 1])
def test_specs_side_by_side_give_what_they_give_alone_and_one_summary(workers_asked, capfd, monkeypatch):
    monkeypatch.setattr("joblib.cpu_count", lambda: 2)
    monkeypatch.setattr("mcsim.engine.progress.SECONDS_BETWEEN_LINES", 0.01)
    paths = [Path(write_spec(f"{k}.yaml", name=f"spec{k}", sample_sizes=20 + k)) for k in range(3)]
    specs = [SpecToRun(resolve(path, 700, 5), (path, 700, 5), Path("out", path.stem)) for path in paths]
    run_specs(specs, workers_asked, None)
    said = capfd.readouterr().err
    assert said.count("results in") == 1 and "3 specs: 3 conditions" in said and " of 3 done" in said
    for k in range(3):
        assert mcsim.load(f"out/{k}").summary.equals(run(sample_sizes=20 + k, replications=700, seed=5).summary)


@needs_posix
def test_ctrl_c_stops_every_spec_of_a_paper():
    words = [sys.executable, "-c", SIDE_BY_SIDE, "reproduce", "kool-merkies", "--replications", "100000000"]
    process = start_until(words, "results/*/*/chunks/*.zip", 2)
    process.send_signal(signal.SIGINT)
    said = process.communicate(timeout=120)[1]
    assert process.returncode == 1 and "carries on" in said and "Traceback" not in said


def test_a_worker_that_is_ready_too_late_ends_without_a_traceback():
    class Closed:
        def submit(self, *call):
            raise ShutdownExecutorError("The Executor was shutdown with `kill_workers=True`")

    done = []
    shared = side_by_side._SharedList([("spec", 1)], done.append)
    shared.work_in(Closed())
    shared.work_with(lambda spec, workers: spec)
    shared.wait()
    assert done == ["spec"]
