"""Every paper at its full size, against its published values and against a separate NumPy implementation."""

import re
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

import mcsim
from mcsim.report.terminal import width_of
from mcsim.report.verdicts import scorecard
from tests.support import ROOT, assert_within_error, cli, values


def reproduce(paper, tables, most_lines=200):
    """The verdicts by table, after checking what is printed, and that the scorecard in git is current."""
    done = cli("reproduce", paper)
    lines = done.stdout.splitlines()
    assert "Against the published values" in lines and "warning:" not in done.stderr
    assert max(map(width_of, lines)) <= 120 and len(lines) <= most_lines
    assert lines[1].startswith("Source: ") and "leave out" not in done.stdout
    titles = [re.match(r"Table (\w)[.,] ", line) for line in lines]
    assert "".join(dict.fromkeys(title[1] for title in titles if title)) == tables
    assert scorecard(Path("results")).partition("\n## ")[2] in (ROOT / "results/README.md").read_text()
    return Counter((row["table"], row["verdict"]) for row in mcsim.load(f"results/{paper}").comparison.to_pylist())


def assert_cross_checked(results, measure, printed, their_count, **where):
    """`printed` are the other implementation's values as text, from `their_count` replications."""
    ours = values(results, measure, "mcse", **where) * np.sqrt(values(results, measure, "replications", **where))
    rounding = np.array([10.0 ** -len(text.partition(".")[2]) for text in printed.split()]) / np.sqrt(12)
    assert_within_error(
        results, measure, np.array(printed.split(), float), np.hypot(ours / np.sqrt(their_count), rounding), **where
    )


def test_kool_merkies():
    assert reproduce("kool-merkies", "1234") == {("Table 1", "match"): 3, ("Table 4", "match"): 42}
    for table, size, horizon, order, variance, msfes in [
        ("table1", 50, 1, "1.36", "1.13", "1.068 1.068"),
        ("table1", 50, 8, "1.05", "4.21", "4.57 4.89"),
        ("table3", 100, 1, "5.86", "1.31", "1.228 1.228"),
        ("table3", 100, 4, "2.92", "7.42", "8.38 8.44"),
    ]:
        results, where = (
            mcsim.load(f"results/kool-merkies/{table}"),
            {"fit": "yule_walker", "sample_size": size, "horizon": horizon},
        )
        assert_cross_checked(results, "order_mean", order, 20_000, estimator="direct", **where)
        assert_cross_checked(results, "residual_variance", variance, 20_000, estimator="direct", **where)
        assert_cross_checked(results, "msfe", msfes, 20_000, **where)


def test_clements_hendry():
    verdicts = reproduce("clements-hendry", "45678", most_lines=340)
    assert verdicts["Table 4", "match"] + verdicts["Table 5", "match"] == 76
    assert (verdicts["Table 6", "match"], verdicts["Table 6", "differs"], verdicts["Table 7", "match"]) == (414, 2, 416)
    table8 = mcsim.load("results/clements-hendry/table8")
    assert_cross_checked(table8, "coefficients", "0.473 0.294 0.150 0.942 0.893 0.815", 5_000)
    laws = mcsim.load("results/clements-hendry/limit-laws")
    assert_within_error(laws, "scaled_mean", values(laws, "limit_mean", theta=0.5), theta=0.5, sample_size=2500)


def test_bhansali():
    verdicts = reproduce("bhansali", "")
    assert [verdicts[table, "match"] for table in ("Sunspot orders", "MA(1) efficiency", "MA(1) orders")] == [21, 2, 6]
    assert values(mcsim.load("results/bhansali/sunspots"), "mape_over_horizons") == pytest.approx(
        [23.1, 23.3], abs=0.05
    )


def test_cole():
    assert reproduce("cole", "abcde")["Table a", "differs"] == 3
    results = mcsim.load("results/cole/tables")
    assert_cross_checked(results, "msfe", "1.50 3.07 2.89 2.99 3.05", 40_000, estimator="smoothing")
    assert_cross_checked(results, "msfe", "1.08 2.33 2.61 2.67 2.68", 40_000, estimator="spectral_1")


def test_syuhada():
    assert reproduce("syuhada", "1") == {
        ("Table 1", "match"): 8,
        ("Table 1", "differs"): 8,
        ("Table 1 with the sign slip", "match"): 8,
        ("Section 5", "match"): 2,
    }
    table, stated = mcsim.load("results/syuhada/table1"), "0.971 0.973 0.905 0.912 0.913 0.918 0.989 0.991"
    assert_cross_checked(table, "coverage", stated, 100_000, estimator="misspecified_ar1")
    figure = mcsim.load("results/syuhada/figure3")
    assert_cross_checked(figure, "kept", "0.002 0.000", 50_000, term="share")
    assert Path("results/syuhada/figure3/figures/density.png").exists()


def test_dickey_fuller():
    verdicts = reproduce("dickey-fuller", "")
    assert verdicts == {("t ratio", "match"): 36, ("Coefficient", "match"): 34, ("Coefficient", "differs"): 2}


def test_diebold_mariano():
    verdicts = reproduce("diebold-mariano", "4")
    assert verdicts.total() == 126 and verdicts["Table 4", "match"] >= 126 - 18 - 9  # all but the two noted groups
