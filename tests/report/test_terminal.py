import re
from pathlib import Path

import pytest

from tests.support import run, values

TWO = {"estimators": {"ar": {"type": "ar", "order": 1}, "naive": "naive"}, "baseline": "ar"}


def test_labels_are_given_once_under_spanning_heads():
    labels = {"phi": "φ", "sample_size": "n", "minimum_msfe": "least", "a": "AR(1)"}
    table = {"rows": ["dgp", "phi"], "columns": ["sample_size", "horizon"], "digits": 2, "note": "A note."}
    process = {"factors": {"phi": [0, 0.5]}, "dgps": {"a": {"type": "arima", "ar": "$phi"}}, "sample_sizes": [30, 60]}
    results = run(**process, measures="minimum_msfe", labels=labels, tables={"t": table})
    assert results.show().splitlines() == [
        "t: least",
        "              -- n=30 --  -- n=60 --",
        "process  φ     h=1   h=2   h=1   h=2",
        "-------  ---  ----  ----  ----  ----",
        "AR(1)    0    1.00  1.00  1.00  1.00",
        "         0.5  1.00  1.25  1.00  1.25",
        "A note.",
    ]
    assert results.tables["t"].column_names[:3] == ["dgp", "phi", "T=30, h=1"]


def test_points_line_up_and_a_baseline_is_written_like_its_neighbours():
    results = run(**TWO, measures=["msfe", "msfe_ratio", "minimum_msfe"], tables={"t": {}})
    body = results.show().splitlines()[3:-1]
    points = {tuple(match.start() for match in re.finditer(r"(?<= \d)\.", line)) for line in body}
    assert len(body) == 5 and len(points) == 1
    across = results.show(measure="msfe_ratio", columns="estimator").splitlines()[3].split()
    assert float(across[1]) == 1 and len(across[1]) == len(across[2])


def test_counts_stay_whole_beside_their_p_value():
    results = run(**TWO, horizons=1, measures="sign_test")
    shown = {line.split()[0]: line.split()[1] for line in results.show().splitlines()[3:-1]}
    assert shown["wins"] == f"{values(results, term='wins')[0]:.0f}"
    assert float(shown["p-value"]) == pytest.approx(values(results, term="p_value")[0], rel=0.01)


def test_the_mcse_goes_beside_beneath_or_in_a_note():
    results = run(horizons=1, measures="msfe")
    (value,), (mcse,) = values(results, "msfe"), values(results, "msfe", "mcse")
    assert results.show(digits=4).splitlines()[3].split() == ["ar", f"{value:.4f}", f"({mcse:.4f})"]
    beneath = results.show(digits=2, percent=True, mcse="beneath").splitlines()[3:5]
    assert [line.split()[-1] for line in beneath] == [f"{100 * value:.2f}", f"({100 * mcse:.2f})"]
    assert beneath[0].index(".") == beneath[1].index(".")
    noted = results.show(mcse="note")
    assert "(" not in noted and mcse <= float(re.search(r"at most ([\d.]+),", noted)[1]) < 2 * mcse


def test_a_wide_table_is_cut_into_blocks_that_fit():
    shown = run(horizons="1..20", measures="msfe").show()
    assert max(map(len, shown.splitlines())) <= 120
    assert re.findall(r"h=(\d+)", shown) == [str(h) for h in range(1, 21)]


def test_printed_figures_stand_beneath_ours_with_their_own_digits_and_differences_marked():
    Path("p.csv").write_text("table,row,column,published,se,measure,horizon\nT,,,1.0,,msfe,1\nT,,,9.25,0.10,msfe,2")
    results = run(measures="msfe", published={"file": "p.csv"}, tables={"t": {"published": True}})
    ours, theirs = results.show().splitlines()[3:5]
    assert ours.startswith("mcsim") and theirs.split() == ["published", "1.0", "9.25", "!", "(0.10)"]
    assert ours.index(".") == theirs.index(".")
    assert results.show(percent=True).splitlines()[4].split() == ["published", "100", "925", "!", "(10)"]


def test_a_surface_can_show_its_regression_errors():
    surface = {"measure": "msfe", "terms": {"h": "horizon"}}
    table = {"measure": "fit", "columns": "term", "brackets": "standard_error", "digits": 4}
    results = run(horizons="1..5", surfaces={"fit": surface}, tables={"t": table})
    (slope,), (error,) = values(results, "fit", term="h"), values(results, "fit_se", term="h")
    assert f"{slope:.4f} ({error:.4f})" in results.show() and "The MCSE is at most" in results.show()


@pytest.mark.parametrize("columns", [80, 50])
def test_a_narrow_terminal_gets_blocks_and_every_number_whole(monkeypatch, columns):
    labels = {"ar1": "a process with a rather long name", "ar": "an estimator with a name as long as that"}
    results = run(**TWO, horizons="1..9", measures="msfe", labels=labels, tables={"t": {"rows": ["dgp", "estimator"]}})
    numbers = re.compile(r"\d\.\d+ \(\d\.\d+\)")
    expected = sorted(numbers.findall(results.show()))
    monkeypatch.setenv("COLUMNS", str(columns))
    shown = results.show()
    assert max(map(len, shown.splitlines())) <= columns
    assert sorted(numbers.findall(shown)) == expected and len(expected) == 18
    assert all(label in " ".join(shown.split()) for label in labels.values())
