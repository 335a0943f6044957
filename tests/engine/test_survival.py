"""Interrupts, kills, full disks and damage lose no finished work, and leave no mixed result."""

import errno
import os
import random
import signal
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest

import mcsim
from mcsim.results.folder import Folder
from tests.platforms import needs_posix
from tests.support import MCSIM, cli, refused, run, write_spec

LONG = {"replications": 150_000, "estimators": {"arma": {"type": "arma", "p": 1, "q": 1}}}


def chunks(folder="out"):
    return sorted(Path(folder).glob("chunks/*.zip"))


def start_until(more_than):
    """A run of spec.yaml, once it has stored more chunks than this."""
    process = subprocess.Popen(
        [*MCSIM, "run", "spec.yaml", "--out", "out"], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
    )
    while len(chunks()) <= more_than and process.poll() is None:
        time.sleep(0.005)
    return process


@needs_posix
def test_kills_and_interrupts_at_random_moments_change_nothing():
    old, clean, rng = run("out"), run(workers=2, **LONG), random.Random(1)
    write_spec(**LONG)
    for sign in (signal.SIGKILL, signal.SIGINT, signal.SIGKILL, signal.SIGTERM):
        process = start_until(len(chunks()))
        time.sleep(rng.uniform(0, 0.1))
        process.send_signal(sign)
        said = process.communicate()[1]
        assert "Traceback" not in said
        if sign == signal.SIGINT and process.returncode:
            assert process.returncode == 1 and "carries on" in said
        assert any(mcsim.load("out").summary.equals(whole.summary) for whole in (old, clean))
        cli("clean", "out")  # it spares the unfinished run's chunks
    resumed = run("out", workers=2, **LONG)
    assert resumed.manifest["work"]["reused"] > 0
    assert resumed.summary.equals(clean.summary)


def test_a_second_run_is_refused_while_the_first_is_alive():
    write_spec(**LONG | {"replications": 10**8})
    process = start_until(0)
    try:
        assert "another run" in cli("run", "spec.yaml", "--out", "out", expect=2).stderr
        assert "another run" in cli("clean", "out", expect=2).stderr
        assert "has not finished" in cli("show", "out", expect=2).stderr
    finally:
        process.kill()
        process.communicate()
    assert run("out").manifest["complete"]


def test_a_full_disk_at_any_rename_leaves_old_or_new_results_whole(monkeypatch):
    old, new = {"tables": {"old": {}}}, {"tables": {"new": {}}, "seed": 1}
    wholes = {"old": run(**old), "new": run(**new)}
    seen = set()
    for step in range(12):
        run(f"out{step}", **old)
        left = iter(range(step))

        def failing(move, left=left):
            def attempt(*arguments):
                if next(left, None) is None:
                    raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
                return move(*arguments)

            return attempt

        with monkeypatch.context() as patch:
            patch.setattr(Path, "replace", failing(Path.replace))
            patch.setattr(Path, "rename", failing(Path.rename))
            try:
                run(f"out{step}", **new)
            except mcsim.RunError as error:
                assert "No space left" in str(error)
        found = mcsim.load(f"out{step}")
        (name,) = found.tables
        seen.add(name)
        assert found.summary.equals(wholes[name].summary) and found.tables[name].equals(wholes[name].tables[name])
        assert run(f"out{step}", **new).summary.equals(wholes["new"].summary)
        assert [path.name for path in Path(f"out{step}/tables").iterdir()] == ["new.parquet"]
    assert seen == {"old", "new"}


def test_a_write_that_the_system_refuses_is_a_message():
    resource = pytest.importorskip("resource")
    old = run("out")
    write_spec(seed=1)
    said = cli(
        "run",
        "spec.yaml",
        "--out",
        "out",
        expect=1,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000)),
    )
    assert "cannot be written" in said.stderr
    assert mcsim.load("out").summary.equals(old.summary)
    assert run("out", seed=1).manifest["work"]["computed"] == 0


def test_damage_anywhere_in_a_chunk_never_reaches_the_results():
    clean = run("out", replications=400)
    (path,) = chunks()
    good, recomputed = path.read_bytes(), 0
    flipped = [good[:i] + bytes([good[i] ^ 0x11]) + good[i + 1 :] for i in range(0, len(good), 13)]
    for damaged in [b"", good[: len(good) // 2], bytes(len(good)), *flipped]:
        path.write_bytes(damaged)
        results = run("out", replications=400)
        assert results.summary.equals(clean.summary)
        recomputed += results.manifest["work"]["computed"] == 400
    assert recomputed > len(flipped) / 2  # the rest of the flips hit dates and other fields that nothing reads


@pytest.mark.parametrize("name", ["thesis.tex", "manifest.json", "summary.parquet"])
def test_a_folder_that_is_not_ours_is_never_touched(name):
    Path("mine").mkdir()
    Path("mine", name).write_text("{}")
    assert "not an mcsim results folder" in refused(out="mine")
    assert "not an mcsim results folder" in refused(out=f"mine/{name}")
    cli("report", "mine", expect=2)
    assert [(path.name, path.read_text()) for path in Path("mine").iterdir()] == [(name, "{}")]


def test_results_replaced_while_they_are_read_are_read_again(monkeypatch):
    run("out")
    read, later = Folder.read, iter([1])

    def interrupted(folder, name):
        data = read(folder, name)
        for seed in later:
            run("out", seed=seed)
        return data

    monkeypatch.setattr(Folder, "read", interrupted)
    results = mcsim.load("out")
    assert results.manifest["spec"]["seed"] == 1 and results.summary.equals(run(seed=1).summary)


def test_results_are_on_the_disk_before_they_count_as_complete(monkeypatch):
    flushed, fsync, rename = set(), os.fsync, Path.rename

    def checked_rename(path, target):
        assert {part.stat().st_ino for part in (path, *path.rglob("*"))} <= flushed
        flushed.clear()
        return rename(path, target)

    monkeypatch.setattr(os, "fsync", lambda handle: flushed.add(os.fstat(handle).st_ino) or fsync(handle))
    monkeypatch.setattr(Path, "rename", checked_rename)
    run("out", tables={"t": {}})
    assert {Path(name).stat().st_ino for name in ("out", "out/tables", "out/.mcsim")} == flushed


def test_chunks_from_another_machine_are_named(monkeypatch):
    (here,) = run("out").manifest["machines"]
    assert f"NumPy {np.__version__}" in here
    monkeypatch.setattr("mcsim.engine.chunk.machine", lambda: "NumPy 9")
    assert not run("out").warnings
    mixed = run("out", replications=600)
    assert mixed.manifest["machines"] == [here, "NumPy 9"] and "NumPy 9" in mixed.warnings[0]


@pytest.mark.parametrize("code", [errno.ENOLCK, errno.EOPNOTSUPP])
def test_a_file_system_without_locks_is_used_with_a_notice(code, monkeypatch):
    run()  # loads the kernels, whose cache has locks

    def unsupported(*arguments):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr("fcntl.flock", unsupported)
    results = run("out")
    assert results.manifest["complete"] and "cannot be locked" in results.warnings[0]


def test_the_command_fails_if_every_replication_does():
    line = {"a": {"type": "holt", "slope": 1}}
    write_spec(dgps=line, estimators={"e": {"type": "ar", "order": 2}})
    assert "every replication" in cli("run", "spec.yaml", expect=1).stderr
    cli("run", write_spec(dgps=line, estimators={"e": {"type": "ar", "order": 2}, "naive": "naive"}))
