import re
from pathlib import Path

import pytest

import mcsim
from mcsim import papers
from mcsim.report.paper import describe_paper
from tests.support import cli, write_spec

README = """# My <paper>

A. Author (1999), *The Title*.

## Inferred settings

- We take **T = 30**. <script>alert(1)</script> ![x](http://example.org/x.png) [a link](javascript:alert(1))

| conclusion | holds? |
| --- | --- |
| It works. | yes |
"""


@pytest.fixture
def source():
    """A paper of two specs, the second of which has a published value that ours does not match."""
    folder = Path("mine")
    folder.mkdir()
    (folder / "README.md").write_text(README, "utf-8")
    (folder / "p.csv").write_text("table,row,column,published,measure,horizon,note\nT,r,c,9.0,msfe,1,A reason.")
    write_spec(folder / "a.yaml", tables={"early": {}, "aside": {}}, labels={"nothing": "x"})
    write_spec(folder / "b.yaml", tables={"late": {"published": True}}, published={"file": "p.csv"})
    return folder


def reproduce():
    return papers.reproduce({Path("mine"): Path("out")}, 1, None, None, None)[0]


def titles(text):
    return [line.partition(":")[0] for line in text.splitlines() if line.startswith(("early", "aside", "late"))]


def test_a_paper_prints_the_tables_of_its_contents_and_show_reaches_the_rest(source):
    assert titles(describe_paper(reproduce())) == ["late"]
    (source / "contents.txt").write_text("# The order.\nb: late\n\na: early\n")
    shown = describe_paper(reproduce())
    assert titles(shown) == ["late", "early"]
    assert (
        "T, explained (1): A reason." in shown and "warnings of a." in shown and str(Path("out/report.html")) in shown
    )
    assert titles(cli("show", "out", "--table", "aside").stdout) == ["aside"]
    html = Path("out/report.html").read_text()
    places = [html.index(text) for text in ("My &lt;paper&gt;", "A reason.", "<b>late", "<b>early", "labels nothing")]
    assert places == sorted(places)
    cli("report", "out")
    assert Path("out/report.html").read_text() == html


@pytest.mark.parametrize(("line", "cause"), [("c", "no spec 'c'"), ("a: erly", "did you mean 'early'")])
def test_a_slip_in_the_contents_is_refused_before_any_work(source, line, cause):
    (source / "contents.txt").write_text(f"b\n{line}\n")
    with pytest.raises(mcsim.InputError, match=rf"contents.txt:2: .*{cause}"):
        reproduce()
    assert not Path("out").exists()


def test_a_papers_report_has_its_source_settings_and_conclusions_and_runs_nothing_of_them(source):
    assert "Source: A. Author (1999), The Title." in describe_paper(reproduce())
    page = Path("out/report.html").read_text()
    assert all(text in page for text in ("<h3>Inferred settings</h3>", "<strong>T = 30</strong>", "<td>It works.</td>"))
    assert page.count("<script>") == 1 and "<img" not in page and not re.search('href="(http|javascript)', page)


def test_a_copied_paper_is_reproduced_with_a_new_process_and_a_new_estimator():
    cli("new", "--from", "Kool-Merkies", "copy")
    assert "left alone" in cli("new", "--from", "cole", "copy", expect=2).stderr
    for path in Path("copy").iterdir():
        if path.name not in ("table1.yaml", "table1.csv"):  # the others only take time
            path.unlink()
    spec = (
        Path("copy/table1.yaml").read_text("utf-8").replace("dgps:\n", "dgps:\n  ar2: {type: arima, ar: [0.5, 0.3]}\n")
    )
    Path("copy/table1.yaml").write_text(spec.replace("\nestimators:\n", "\nestimators:\n  mine: naive\n"), "utf-8")
    shown = cli("reproduce", "copy", "--replications", 500, "--workers", 1).stdout
    assert re.search(r"\bar2 +direct", shown) and "Results for mine" in shown and "Of 3 comparisons" in shown
    assert {record["dgp"] for record in mcsim.load("results/copy/table1").manifest["printed"]} == {"ar1"}


def test_reproduce_says_why_it_cannot_run_a_path():
    Path("empty").mkdir()
    for name, cause in [("empty", "holds no .yaml spec"), (write_spec(), "`mcsim run`"), ("kole", "mean 'cole'")]:
        with pytest.raises(mcsim.InputError, match=cause):
            papers.find_paper(name)
