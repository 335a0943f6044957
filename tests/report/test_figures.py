from pathlib import Path
from xml.etree import ElementTree

import matplotlib
from matplotlib.image import imread

from tests.report.support import NAMES
from tests.support import run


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
