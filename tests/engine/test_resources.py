"""A run fits the memory and the time that it has, and says what it is doing."""

import time
from pathlib import Path

import numpy as np
import pytest

import mcsim
from mcsim.engine import chunk, dry_run, memory, progress
from mcsim.statistics.autoregression import Recursion
from mcsim.study.study import resolve
from tests.support import SMALL, cli, run

WIDE = {"dgps": {"a": {"type": "var", "series": "1..40"}}, "sample_sizes": 2_000, "evaluation": {"series": "1"}}


def test_the_default_workers_and_the_blocks_fit_the_memory(monkeypatch, capsys):
    plenty = run(**WIDE, replications=200)
    widths, real = [], chunk.outcomes
    monkeypatch.setattr(chunk, "outcomes", lambda tasks, streams: widths.append(streams.count) or real(tasks, streams))
    monkeypatch.setattr("joblib.cpu_count", lambda: 8)
    monkeypatch.setattr(memory, "available_bytes", lambda: 750_000_000)
    scarce = mcsim.run(SMALL | WIDE, "out", replications=200)
    assert scarce.manifest["work"]["workers"] == 2 and "uses 2 of the 8 cores" in capsys.readouterr().err
    assert max(widths) == 16 and scarce.summary.equals(plenty.summary)


def test_workers_that_the_user_chose_are_kept_with_a_warning(monkeypatch, capsys):
    monkeypatch.setattr(memory, "available_bytes", lambda: 300_000_000)
    assert mcsim.run(SMALL, "out", workers=2).manifest["work"]["workers"] == 2
    assert "may run out of memory" in capsys.readouterr().err


@pytest.mark.parametrize(("replications", "size", "most"), [(16, 30, 16), (3, 30, 3), (16, 100_000, 0)])
def test_a_dry_run_computes_no_more_than_the_run_and_nothing_that_is_slow(replications, size, most, monkeypatch):
    counts, real = [0], dry_run.compute
    monkeypatch.setattr(dry_run, "compute", lambda one: counts.append(one.stop) or real(one))
    slow = {"estimators": {"e": {"type": "arma", "p": "0..3", "q": "0..3"}}, "sample_sizes": size}
    lines = dry_run.describe_run(resolve(SMALL | slow, replications), Path("out"), 1)
    assert max(counts) == most and ("rough guess" in " ".join(lines)) == (most == 0)


def test_standard_errors_of_responses_are_computed_only_for_a_measure_that_needs_them(monkeypatch):
    calls, real = [], Recursion.responses
    monkeypatch.setattr(Recursion, "responses", lambda *arguments: calls.append(1) or real(*arguments))
    study = {"dgps": {"a": {"type": "var", "series": "1..3"}}, "evaluation": {"series": "1"}, "replications": 16}
    study |= {"estimators": {}, "statistics": {"s": "impulse_response"}}
    alone = run(**study, measures="statistic_mean").summary["value"].to_pylist()
    assert len(calls) == 1
    assert run(**study, measures=["statistic_mean", "statistic_width"]).summary["value"].to_pylist()[:2] == alone
    assert len(calls) == 1 + 4


@mcsim.estimator
def slow(series, horizon, seconds: float):
    time.sleep(seconds)
    return np.full(horizon, series[-1])


def test_a_dry_run_gives_up_on_a_slow_plug_in(monkeypatch):
    monkeypatch.setattr(dry_run, "LONGEST_TRIAL", 0.05)
    study = {"plugins": [slow], "estimators": {"e": {"type": "slow", "seconds": 0.1}}}
    study["evaluation"] = {"origins": 5_000, "window": "rolling"}
    assert "rough guess" in " ".join(dry_run.describe_run(resolve(SMALL | study), Path("out"), 1))


def test_progress_shows_before_the_first_chunk_ends(monkeypatch, capsys):
    monkeypatch.setattr(progress, "SECONDS_BETWEEN_LINES", 0.05)
    study = {"plugins": [slow], "estimators": {"e": {"type": "slow", "seconds": 0.5}}}
    mcsim.run(SMALL | study, "out", replications=1, workers=1)
    assert "still working on the first replications" in capsys.readouterr().err


@pytest.mark.parametrize(("limit", "times"), [(0.1, 1), (60, 0)])
def test_a_long_time_in_plain_python_is_pointed_out_once(limit, times, monkeypatch, capsys):
    monkeypatch.setattr(progress, "SLOW_PYTHON", limit)
    mcsim.run(SMALL | {"plugins": [slow], "estimators": {"e": {"type": "slow", "seconds": 0.001}}}, "out", workers=1)
    assert capsys.readouterr().err.count("put `@numba.njit` beneath") == times


def test_a_run_of_closed_forms_has_nothing_to_replay():
    run("out", measures="limit_msfe")
    assert "only closed forms" in cli("replay", "out", "--replication", 0, expect=2).stderr
