import re
from pathlib import Path
from xml.etree import ElementTree

import matplotlib
import pytest
from matplotlib.figure import Figure
from matplotlib.image import imread
from matplotlib.text import Text

import mcsim
from tests.report.support import NAMES, SALES, UNIT_ROOTS
from tests.support import refused, run, values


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


def level_lines(axes):
    return [line.get_ydata()[0] for line in axes.lines if line.get_marker() == "None"]


def test_plot_draws_the_specs_figure_or_a_new_one():
    run("out", **UNIT_ROOTS, figures={"power": {"x": "rho", "panels": "sample_size"}})
    results = mcsim.load("out")
    named, new = results.plot("power"), results.plot(measure="rejection_rate", x="rho")
    assert isinstance(named, Figure) and [axes.get_title() for axes in named.axes] == ["T=30", "T=200"]
    assert list(named.axes[1].lines[0].get_ydata()) == list(values(results, statistic="adf", sample_size=200))
    lines = new.axes[0].lines[:4]
    assert len({line.get_marker() for line in lines}) == len({line.get_color() for line in lines}) == 4
    assert len({str(line._unscaled_dash_pattern) for line in lines}) == 4
    assert new._repr_png_().startswith(b"\x89PNG")
    assert results.plot("rejection_rate").get_supxlabel() == "T"
    for keys, cause in [({"figure": "powr"}, "did you mean 'power'"), ({"x": "horizon"}, "have no horizon")]:
        with pytest.raises(mcsim.InputError, match=cause):
            results.plot(**keys)


def test_rates_and_ratios_share_their_axis_and_have_a_line_where_nothing_is_wrong():
    def limits(figure):
        return {axes.get_ylim() for axes in figure.axes}

    tests = run(**UNIT_ROOTS)
    shared = tests.plot(x="sample_size", panels="rho")
    assert len(limits(shared)) == 1 and all(level_lines(axes) == [0.05] for axes in shared.axes)
    assert len(limits(tests.plot(x="sample_size", panels="rho", share_y=False))) == 2
    estimators = {"ar": {"type": "ar", "order": 1}, "long": {"type": "ar", "order": 5}}
    measures = ["msfe", "msfe_ratio", {"type": "coverage", "levels": 0.8}]
    results = run(sample_sizes=[30, 90], estimators=estimators, baseline="ar", measures=measures)
    for measure, count, heights in [("msfe", 2, []), ("msfe_ratio", 1, [1]), ("coverage", 1, [0.8])]:
        figure = results.plot(measure, panels="sample_size")
        assert len(limits(figure)) == count and level_lines(figure.axes[0]) == heights
    assert len(limits(results.plot("msfe", panels="sample_size", share_y=True))) == 1


@pytest.mark.parametrize(
    "keys",
    [
        {"x": "rho", "panels": ["sample_size", "statistic"], "log_y": True, "title": "A very long title. " * 9},
        {"style": "nested_loop", "note": "A long note. " * 20},
        {"style": "heat_map", "x": "rho", "panels": "statistic"},
        {"x": "statistic", "panels": "rho", "width": 3.2},
    ],
)
def test_a_pdf_has_its_width_and_all_its_text_is_inside_and_legible(keys):
    results = run("out", **UNIT_ROOTS, figures={"f": keys | {"pdf": True}})
    box = re.search(rb"MediaBox \[ 0 0 ([\d.]+)", Path("out/figures/f.pdf").read_bytes())
    assert float(box[1]) == pytest.approx(72 * keys.get("width", 6.5))
    sizes = re.findall(r"font(?:-size)?: ([\d.]+)px", Path("out/figures/f.svg").read_text())
    assert min(map(float, sizes)) >= 8
    figure = results.plot("f")
    drawn, page = figure.get_tightbbox(), figure.bbox_inches
    assert drawn.x0 >= 0 and drawn.y0 >= 0 and drawn.x1 <= page.x1 and drawn.y1 <= page.y1


def test_the_vertical_axis_and_the_title_can_be_set():
    results = run(dgps={"down": {"type": "arima", "trend": {"slope": -1}}}, estimators={"n": "naive"})
    assert results.plot("msfe", y_limits=[0, 9]).axes[0].get_ylim() == (0, 9)
    assert results.plot("msfe", y_limits=[0, None]).axes[0].get_ylim()[1] > max(values(results, "msfe"))
    assert results.plot("msfe", log_y=True).axes[0].get_yscale() == "log"
    assert any("cannot be shown" in text.get_text() for text in results.plot("bias", log_y=True).findobj(Text))
    assert (results.plot("msfe").get_suptitle(), results.plot("msfe", title="").get_suptitle()) == (
        "MSFE: down, T=30, n",
        "",
    )
    assert "lower limit and then" in refused(figures={"f": {"y_limits": [1, 0]}})
    assert "above 0" in refused(figures={"f": {"y_limits": [0, 1], "log_y": True}})


def test_a_figure_of_a_transformed_series_says_so_even_without_a_title():
    run("out", dgps={"sales": SALES | {"transform": "log"}}, figures={"f": {"measure": "msfe", "title": ""}})
    assert any("logarithms of sales" in text for text in texts_of("out/figures/f.svg"))
    charts = Path("out/report.html").read_text().partition('<h2 id="Charts">')[2].partition("<h2")[0]
    assert "logarithms of sales" in charts


@pytest.mark.parametrize("style", ["line", "heat_map"])
def test_a_method_that_ignores_the_last_panel_column_adds_no_place_to_a_row(style):
    estimators = {"ar": {"type": "ar", "order": "$p"}, "naive": "naive"}
    figure = {"style": style, "measure": "msfe", "panels": ["sample_size", "p"]}
    results = run(factors={"p": [1, 2]}, sample_sizes=[30, 60], estimators=estimators, figures={"f": figure})
    for sizes in ([30], [30, 60]):
        panels = results.plot("f", where={"sample_size": sizes}).axes
        assert len(panels) == 2 * len(sizes)
        assert len({axes.get_position().x0 for axes in panels}) == 2


def test_a_heat_map_is_written_even_if_its_labels_are_wider_than_the_figure():
    estimators = {
        f"an autoregression with a long name and {order} lags": {"type": "ar", "order": order} for order in (1, 2)
    }
    figure = {"style": "heat_map", "measure": "msfe", "width": 2, "x_label": "horizon"}
    run("out", estimators=estimators, figures={"f": figure})
    assert "horizon" in texts_of("out/figures/f.svg")
