from pathlib import Path
from xml.etree import ElementTree

import matplotlib
from matplotlib.image import imread

from tests.report.support import NAMES
from tests.support import refused, run


def test_figures_are_svg_and_png_with_names_as_text(awkward):
    (svg,), (png,) = Path("out/figures").glob("*.svg"), Path("out/figures").glob("*.png")
    texts = {element.text.strip() for element in ElementTree.parse(svg).iter("{http://www.w3.org/2000/svg}text")}
    assert texts >= set(NAMES[:-1])
    assert imread(png).std() > 0.05


def test_a_users_matplotlib_settings_do_not_reach_the_figures():
    run("plain", figures={"f": {}})
    with matplotlib.rc_context({"axes.formatter.use_mathtext": True, "axes.facecolor": "black"}):
        run("theirs", figures={"f": {}})
    assert Path("plain/figures/f.svg").read_bytes() == Path("theirs/figures/f.svg").read_bytes()


def texts_of(path):
    return [element.text.strip() for element in ElementTree.parse(path).iter("{http://www.w3.org/2000/svg}text")]


def test_large_grids_are_drawn_as_nested_loops_and_heat_maps():
    figures = {
        "loops": {"style": "nested_loop", "measure": "minimum_msfe", "note": "A $note$."},
        "heat": {"style": "heat_map", "measure": "minimum_msfe", "y": "phi"},
    }
    process = {"factors": {"phi": [0.5, 0.9]}, "dgps": {"a": {"type": "arima", "ar": "$phi"}}}
    run("out", **process, measures="minimum_msfe", labels={"phi": "φ"}, figures=figures)
    assert {"φ: 0.5, 0.9", "h: 1, 2", "4 conditions", "A $note$."} <= set(texts_of("out/figures/loops.svg"))
    assert "φ" in texts_of("out/figures/heat.svg")
    assert "1.00 1.25 1.00 1.81" in " ".join(texts_of("out/figures/heat.svg"))
    assert "only with `style: heat_map`" in refused(figures={"f": {"y": "horizon"}})
    assert "twice in `x` and `y`" in refused(figures={"f": {"style": "heat_map", "y": "horizon"}})


def test_a_pdf_is_written_on_request_and_never_left_stale():
    run("out", figures={"f": {"pdf": True}})
    assert Path("out/figures/f.pdf").read_bytes().startswith(b"%PDF")
    run("out", figures={"f": {}})
    assert not Path("out/figures/f.pdf").exists()


def test_a_panel_names_a_line_that_has_no_results():
    dgps = {"ar1": {"type": "arima", "ar": 0.5}, "line": {"type": "holt", "slope": 1}}  # an AR(2) of a line is singular
    run("out", dgps=dgps, estimators={"ar": {"type": "ar", "order": 2}}, figures={"f": {"measure": "msfe"}})
    assert "No results: line" in texts_of("out/figures/f.svg")
