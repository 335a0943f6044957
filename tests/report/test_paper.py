from pathlib import Path

import pytest

import mcsim
from mcsim import papers
from mcsim.report.paper import describe_paper
from tests.support import cli, write_spec


@pytest.fixture
def source(monkeypatch):
    """A paper of two specs, the second of which has a printed figure that ours does not match."""
    folder = Path("experiments/mine").absolute()
    folder.mkdir(parents=True)
    monkeypatch.setattr(papers, "EXPERIMENTS", folder.parent)
    (folder / "README.md").write_text("# My <paper>")
    (folder / "p.csv").write_text("table,row,column,published,measure,horizon,note\nT,r,c,9.0,msfe,1,A reason.")
    write_spec(folder / "a.yaml", tables={"early": {}, "aside": {}}, labels={"nothing": "x"})
    write_spec(folder / "b.yaml", tables={"late": {"published": True}}, published={"file": "p.csv"})
    return folder


def reproduce():
    return papers.reproduce({"mine": Path("out")}, 1, None, None, None)[0]


def titles(text):
    return [line.partition(":")[0] for line in text.splitlines() if line.startswith(("early", "aside", "late"))]


def test_a_paper_prints_the_tables_of_its_contents_and_show_reaches_the_rest(source):
    assert titles(describe_paper(reproduce())) == ["late"]
    (source / "contents.txt").write_text("# The order.\nb: late\n\na: early\n")
    shown = describe_paper(reproduce())
    assert titles(shown) == ["late", "early"]
    assert "T (1): A reason." in shown and "warnings of a." in shown and str(Path("out/report.html")) in shown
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
