"""The compiled kernels' cache, other CPUs, and the process's terminal and exit."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

import mcsim
from tests.platforms import needs_linux, needs_posix
from tests.support import MCSIM, ROOT, SMALL, cli, run, values, write_spec

QUICK = {"estimators": {"mean": "mean"}, "measures": "bias"}  # few kernels to compile


def test_runs_started_together_on_an_empty_cache_all_succeed():
    spec, environment = write_spec(**QUICK), os.environ | {"NUMBA_CACHE_DIR": str(Path("cache").absolute())}
    processes = [subprocess.Popen([*MCSIM, "run", spec, "--out", f"out{k}"], env=environment) for k in range(3)]
    assert [process.wait() for process in processes] == [0, 0, 0]
    assert all(mcsim.load(f"out{k}").summary.equals(run(**QUICK).summary) for k in range(3))
    assert list(Path("cache").rglob("*.nbc"))


def test_no_writable_home_and_an_edit_to_a_shared_helper():
    shutil.copytree(ROOT / "mcsim", "install/mcsim", ignore=shutil.ignore_patterns("__pycache__"))
    Path("blocked").touch()  # a file, so that even root can make no folder beneath it
    Path("tmp").mkdir()
    environment = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(Path("blocked/home").absolute()))
    environment |= {
        "PYTHONPATH": str(Path("install").absolute()),
        "PYTHONDONTWRITEBYTECODE": "1",
        "TMPDIR": str(Path("tmp").absolute()),
    }
    before = sorted(Path("install").rglob("*"))
    cli("run", write_spec(**QUICK), "--out", "out", env=environment)
    first = mcsim.load("out")
    assert first.summary.equals(run(**QUICK).summary)
    assert sorted(Path("install").rglob("*")) == before

    # The kernel that draws is in simulate.py, and numba itself would not notice this edit to a file it calls.
    helper = Path("install/mcsim/kernels/random.py")
    helper.write_text(helper.read_text().replace("WARM_UP = 12", "WARM_UP = 13"))
    cli("run", write_spec(**QUICK, dgps={"a": "arima"}), "--out", "out", env=environment)
    assert not set(values(mcsim.load("out"))) & set(values(run(**QUICK, dgps={"a": "arima"})))


def test_a_cpu_without_avx2_gives_the_same_bits():
    estimators = {
        "ols": {"type": "ar", "order": 2, "forecast": "direct"},
        "yule_walker": {"type": "ar", "fit": "yule_walker", "order": {"criterion": "aic", "max": 5}},
        "arma": {"type": "arma", "p": 1, "q": 1},
    }
    cli("run", write_spec(estimators=estimators), "--out", "out", env={"NUMBA_CPU_NAME": "generic"})
    assert mcsim.load("out").summary.equals(run(estimators=estimators).summary)


ON_A_NEWER_NUMBA = """
import sys
from mcsim import cli
from mcsim.kernels import compiler

compiler.NEWEST_TRIED = (0, 0)
compiler._KernelCode = None  # Any use of the override now fails.
sys.exit(cli.main())
"""


def test_a_numba_that_is_newer_than_the_overrides_gives_the_same_bits():
    spec, environment = write_spec(**QUICK), {"NUMBA_CACHE_DIR": str(Path("cache").absolute())}
    cli("run", spec, "--out", "out", "--workers", 1, env=environment, command=[sys.executable, "-c", ON_A_NEWER_NUMBA])
    assert list(Path("cache").rglob("*.nbc"))
    assert mcsim.load("out").summary.equals(run(**QUICK).summary)


@needs_posix
def test_a_terminal_gets_a_progress_bar_and_a_pipe_plain_lines():
    import pty

    ours, theirs = pty.openpty()
    words = [*MCSIM, "run", write_spec(name="[red]x", replications=2_000_000)]
    process = subprocess.Popen(words, stdout=subprocess.DEVNULL, stderr=theirs, env=os.environ | {"TERM": "xterm"})
    os.close(theirs)
    shown = b""
    while b"results in" not in shown:
        shown += os.read(ours, 4096)
    assert process.wait() == 0
    os.close(ours)
    assert b"%" in shown and b" left" in shown and b"[red]x " in shown
    assert "\x1b" not in cli("run", write_spec()).stderr


READ_PARQUET = """
import os, pathlib, sys
import pandas, pyarrow.parquet
import mcsim
from mcsim.data.request import Request
from mcsim.data.series import read_file

before = len(os.listdir("/proc/self/task"))
mcsim.load(sys.argv[1])
read_file(pathlib.Path("x.parquet"), Request(("x",), time="none"))
print(len(os.listdir("/proc/self/task")) - before)
"""


@needs_linux
def test_reading_parquet_leaves_no_thread_to_abort_the_exit():
    pq.write_table(pa.table({"x": [1.0, 2.0], "y": [3.0, 4.0]}), "x.parquet")
    assert cli(ROOT / "tests/formats/1", command=[sys.executable, "-c", READ_PARQUET]).stdout == "0\n"


@needs_posix
def test_a_kernel_cache_that_cannot_grow_is_a_notice():
    import resource

    def small_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))  # room for results, and not for kernels

    environment = {"NUMBA_CACHE_DIR": str(Path("cache").absolute())}
    said = cli("run", write_spec(**QUICK), "--out", "out", env=environment, preexec_fn=small_files).stderr
    assert said.count("kernels could not be kept") == 1
    assert mcsim.load("out").summary.equals(run(**QUICK).summary)


def test_numba_without_its_compiler_is_one_sentence():
    assert "unset NUMBA_DISABLE_JIT" in cli("run", write_spec(), env={"NUMBA_DISABLE_JIT": "1"}, expect=1).stderr


def test_long_and_foreign_names_are_written_and_read_under_an_ascii_locale():
    ascii_only = {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
    names = {"𠮷" * 60: {}, "größe": {}}
    Path("étude.yaml").write_text(json.dumps(SMALL | {"tables": names, "figures": names}, ensure_ascii=False))
    cli("run", "étude.yaml", env=ascii_only)
    cli("report", "results/étude", env=ascii_only)
    assert list(mcsim.load("results/étude").tables) == list(names)
