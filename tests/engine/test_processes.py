"""Other processes on this machine: the workers of a long run, assistants, and a paper's specs side by side."""

import math
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import mcsim
from mcsim.engine import workers
from mcsim.engine.assistant import Assistant
from mcsim.engine.side_by_side import Order, run_side_by_side
from mcsim.study.study import resolve
from tests.support import MCSIM, run, write_spec

ASLEEP = (
    "import time; from mcsim.engine.assistant import Assistant as A; a = A(); a.call(print, 1); a.call(time.sleep, 999)"
)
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


@pytest.mark.parametrize("sign", [signal.SIGINT, signal.SIGKILL])
def test_the_workers_of_a_long_run_end_with_it(sign):
    words = [*MCSIM, "run", write_spec(replications=10**10), "--out", "out", "--workers", "2"]
    process = start_until(words, "out/chunks/*.zip", 1)
    process.send_signal(sign)
    said = process.communicate(timeout=120)[1]  # returns when no process holds the pipe
    assert "Traceback" not in said and ("carries on" in said) == (sign == signal.SIGINT)


def test_an_assistant_returns_raises_and_dies():
    assistant = Assistant()
    try:
        assert assistant.call(os.getppid) == os.getpid()
        with pytest.raises(ValueError, match="domain"):
            assistant.call(math.acos, 2)
        with pytest.raises(mcsim.RunError, match="died"):
            assistant.call(os._exit, 1)
    finally:
        assistant.close()


def test_a_busy_assistant_ends_with_its_parent():
    process = subprocess.Popen([sys.executable, "-c", ASLEEP], stderr=subprocess.PIPE, text=True)
    assert process.stderr.readline() == "1\n"
    process.kill()
    assert process.communicate(timeout=120)[1] == ""


def test_specs_side_by_side_give_what_they_give_alone(capfd):
    paths = [Path(write_spec(f"{k}.yaml", name=f"spec{k}", sample_sizes=20 + k)) for k in range(3)]
    run_side_by_side([Order(resolve(path, 700, 5), (path, 700, 5), Path(path.stem)) for path in paths], 2)
    assert capfd.readouterr().err.count("results in") == 3
    for k in range(3):
        assert mcsim.load(str(k)).summary.equals(run(sample_sizes=20 + k, replications=700, seed=5).summary)


def test_ctrl_c_stops_every_spec_of_a_paper():
    words = [sys.executable, "-c", SIDE_BY_SIDE, "reproduce", "kool-merkies", "--replications", "100000000"]
    process = start_until(words, "results/*/*/chunks/*.zip", 2)
    process.send_signal(signal.SIGINT)
    said = process.communicate(timeout=120)[1]
    assert process.returncode == 1 and "carries on" in said and "Traceback" not in said
