"""A real Dask scheduler and two worker processes, all on loopback."""

import socket
import subprocess
import sys
import time
from pathlib import Path

import joblib
import pytest
from distributed import Client
from threadpoolctl import threadpool_info

import mcsim
from mcsim.engine.workers import start_workers, worker_count
from tests.platforms import needs_affinity
from tests.support import MCSIM, SMALL, cli, run, write_spec

PLUGIN = "import mcsim\n\n@mcsim.estimator(block=True)\ndef last(series, horizon):\n    return series[[-1] * horizon]\n"


@pytest.fixture
def cluster():
    """The address; and the workers and then the scheduler, which start in a folder of their own."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    address, quiet = (
        f"tcp://127.0.0.1:{port}",
        ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"],
    )
    Path("elsewhere").mkdir()

    def start(*words):
        return subprocess.Popen(
            [sys.executable, "-m", "dask", *words, *quiet], cwd="elsewhere", stderr=subprocess.DEVNULL
        )

    processes = [start("scheduler", "--port", str(port))]
    processes += [start("worker", address, "--nthreads", "1", "--no-nanny") for _ in range(2)]
    try:
        with Client(address, timeout=60) as client:
            client.wait_for_workers(2, timeout=60)
        yield address, [*processes[1:], processes[0]]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_cluster_that_loses_a_worker_gives_the_local_numbers(cluster):
    address, workers = cluster
    Path("mine.py").write_text(PLUGIN)
    Path("series.csv").write_text("x\n" + "\n".join(str(k * k % 17) for k in range(40)))
    study = {
        "plugins": "mine.py",
        "replications": 60_000,
        "dgps": {"real": {"type": "observed", "file": "series.csv"}, "ar1": {"type": "arima", "ar": [0.5]}},
        "estimators": {"arma": {"type": "arma", "p": 1, "q": 1}, "last": "last"},
    }
    local = run(**study)
    words = [*MCSIM, "run", write_spec(**study), "--out", "out", "--scheduler", address]
    process = subprocess.Popen(words, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
    while len(list(Path().glob("out/chunks/*.zip"))) < 2 and process.poll() is None:
        time.sleep(0.005)
    assert process.poll() is None, process.stderr.read()
    workers[0].kill()
    assert "Traceback" not in process.communicate(timeout=120)[1]
    assert process.returncode == 0
    assert mcsim.load("out").summary.equals(local.summary)
    assert not list(Path("elsewhere").rglob("*.zip"))


def test_a_function_passed_from_python_runs_on_a_cluster(cluster):
    scale = 2.0

    @mcsim.estimator
    def scaled(series, horizon):
        return [scale * series[-1]] * horizon

    study = {"plugins": [scaled], "estimators": {"e": "scaled"}}
    assert mcsim.run(SMALL | study, scheduler=cluster[0], progress=False).summary.equals(run(**study).summary)


def test_a_scheduler_that_does_not_answer_is_bad_input():
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # held, and not listening
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        assert "cannot reach" in cli("run", write_spec(), "--scheduler", address, expect=2).stderr
    assert not Path("results").exists()


@needs_affinity
def test_the_default_worker_count_respects_affinity_and_quotas(monkeypatch):
    import os

    one_core = {min(os.sched_getaffinity(0))}
    cli("run", write_spec(), "--out", "out", preexec_fn=lambda: os.sched_setaffinity(0, one_core))
    assert mcsim.load("out").manifest["work"]["workers"] == 1
    monkeypatch.setattr(joblib, "cpu_count", lambda: 7)  # joblib reads the container's quota
    assert worker_count(None) == 7


def test_blas_has_one_thread_during_a_run():
    with start_workers(2, None, False):
        assert {pool["num_threads"] for pool in threadpool_info()} == {1}


def test_a_run_says_that_it_has_no_workers_and_that_it_lost_the_scheduler(cluster):
    address, (*workers, scheduler) = cluster
    for worker in workers:
        worker.kill()
    words = [*MCSIM, "run", write_spec(), "--out", "out", "--scheduler", address]
    process = subprocess.Popen(words, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
    assert "has no workers" in process.stderr.readline()
    scheduler.kill()
    said = process.communicate(timeout=120)[1]
    assert process.returncode == 1 and "the cluster failed" in said and "Traceback" not in said


def test_a_run_inside_a_dask_task_works(cluster):
    Path("elsewhere/mine.py").write_text(PLUGIN)
    Path("mine.py").write_text(PLUGIN)
    study = {"plugins": "mine.py", "estimators": {"last": "last"}}
    spec = SMALL | study
    with Client(cluster[0]) as client:
        task = client.submit(lambda: mcsim.run(spec, "out", workers=2, progress=False).summary.to_pylist())
        assert task.result(timeout=120) == run(**study).summary.to_pylist()
