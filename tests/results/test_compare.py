from pathlib import Path

import numpy as np
import pytest

import mcsim
from mcsim.results.scores import Comparison, scores
from tests.support import cli, refused, run, values, write_spec

PRINTED = """table,row,column,published,se,measure,horizon,note
T,near,a,2.0,,msfe,1,a note never spoils a match
T,far,a,9.0,,msfe,1,a reason
T,printed se,a,2.5,0.5,msfe,1,
T,last digit,a,1.26,,minimum_msfe,2,
T,two digits,a,1.27,,minimum_msfe,2,
"""


def test_the_comparison_follows_its_rules():
    Path("printed.csv").write_text(PRINTED)
    study = {
        "estimators": {"n": "naive"},
        "measures": ["msfe", "minimum_msfe"],
        "published": {"file": "printed.csv", "replications": 20},
    }
    assert "two digits" in cli("run", write_spec(**study), "--out", "out", expect=1).stdout
    comparison = mcsim.load("out").comparison.to_pylist()
    assert [row["verdict"] for row in comparison] == ["match", "differs", "match", "match", "unexplained"]
    first, realized = comparison[0], run(**study, evaluation={"scoring": "realized"})
    theirs = values(realized, "msfe", "mcse")[0] * np.sqrt(500 / 20)
    assert first["z"] == pytest.approx((first["value"] - 2) / np.sqrt(first["mcse"] ** 2 + theirs**2 + 0.01 / 12))
    assert first["tolerance"] == pytest.approx(3.5 * np.sqrt(first["mcse"] ** 2 + theirs**2 + 0.01 / 12))
    for row in comparison:
        assert (abs(row["value"] - row["published"]) <= row["tolerance"]) == (row["verdict"] == "match")
    assert mcsim.load("out").summary.equals(run(**study | {"published": None}).summary)
    Path("printed.csv").write_text(PRINTED.replace("msfe,1", "mfse,1"))
    assert "printed.csv:2: the study has no measure 'mfse'" in refused(**study)


def test_a_match_is_loose_when_its_tolerance_is_large_beside_the_value_and_its_table():
    def row(table, published, tolerance, z=0.0, verdict="match"):
        return {"table": table, "published": published, "tolerance": tolerance, "z": z, "verdict": verdict, "note": "n"}

    mixed = [row("a", 2, 0.39), row("a", 2, 0.41), row("a", 0.001, 0.1), row("a", 9, 5, verdict="differs")]
    found = scores(Comparison([*mixed, row("orders", 1, 0.5, z=None), row("old", 1, None)]))
    counts = [score.counts for score in found.values()]
    assert counts == [{"match": 2, "loose match": 1, "explained": 1}, {"match": 1}, {"match": 1}]
    assert [score.tolerance for score in found.values()] == [pytest.approx(0.4), None, None]
    assert [score.is_exact for score in found.values()] == [False, True, False]


def test_the_headline_keeps_slips_and_unknown_causes_apart():
    lines = ["1.25,", "1.25,slip", "9.25,slip", "9.25,why", "9.25,odd", "9.25,"]
    Path("p.csv").write_text(
        "\n".join(
            ["table,row,column,measure,horizon,published,note"] + [f"T,,,minimum_msfe,2,{line}" for line in lines]
        )
    )
    published = {
        "file": "p.csv",
        "notes": {"slip": "A sign.", "why": "A misprint.", "odd": "It is odd."},
        "unknown_cause": "odd",
        "inferred_slip": "slip",
        "not_compared": {"Table 9": "It is lost."},
    }
    spec = write_spec(measures="minimum_msfe", published=published)
    printed = " ".join(cli("run", spec, "--out", "out", expect=1).stdout.split())
    for text in (printed, Path("out/report.html").read_text()):
        assert (
            "1 matches, 1 matches only with a slip that we infer, 1 differs for a reason that we give and 3 differ "
            "for an unknown cause. We could not compare these: Table 9."
        ) in text
        assert "T, unknown cause (1): It is odd." in text and "Table 9: It is lost." in text
    verdicts = mcsim.load("out").comparison["verdict"].to_pylist()
    assert verdicts == ["match", "match", "differs", "differs", "differs", "unexplained"]
    assert "did you mean 'odd'" in refused(published=published | {"unknown_cause": "od"})


@pytest.mark.parametrize("factor", ["text", "mcse_text"])
def test_a_published_value_keeps_its_place_whatever_a_factor_is_called(factor):
    Path("p.csv").write_text(f"table,row,column,published,se,measure,horizon,{factor}\nt,a,b,1.05,0.01,msfe,1,0.2\n")
    process = {"factors": {factor: [0.2, 0.5]}, "dgps": {"a": {"type": "arima", "ar": f"${factor}"}}}
    run("out", **process, published={"file": "p.csv"}, tables={"t": {"measure": "msfe", "published": True}})
    assert "0.2,published,1.05,0.01" in mcsim.load("out").show("t", format="csv")


@pytest.mark.parametrize("factor", ["deviations", "why"])
def test_a_factor_may_have_the_name_of_something_that_a_result_holds(factor):
    def study(name):
        process = {"factors": {name: [0.2, 0.5]}, "dgps": {"a": {"type": "arima", "ar": f"${name}"}}}
        return run(**process, pooled={"all": {"measure": "msfe", "over": name}}).summary

    assert study(factor).rename_columns(study("phi").column_names).equals(study("phi"))
