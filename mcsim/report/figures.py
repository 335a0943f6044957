"""Draw a spec's figures with matplotlib: lines, nested loops and heat maps."""

import math
import textwrap
from typing import Any

from matplotlib.ticker import MaxNLocator, NullLocator

from mcsim.base.text import printable
from mcsim.report.canvas import MOST_PANELS, Frame, our_style, panels_across
from mcsim.report.heat_map import draw_heat_map
from mcsim.report.labels import Labels
from mcsim.report.lines import COLOURS, Line, Panel, panels_of
from mcsim.report.nested_loop import POSITION, Loops, draw_loops
from mcsim.results.outputs import Figure
from mcsim.results.rows import Result, Rows, text_of, varying

MOST_LABELS = 21
_DASHES = ["-", "--", ":", "-."]


def _draw_line(axes: Any, line: Line, step: bool) -> Any:
    xs = [printable(x) if isinstance(x, str) else x for x in line.x]
    stretches = line.stretches()
    has_dots = (len(xs) <= 12 and not step) or len(stretches) > 1
    if any(line.margin):
        band = {"color": line.colour, "alpha": 0.2, "linewidth": 0}
        axes.fill_between(xs, line.low, line.high, step="mid" if step else None, **band)
    return axes.plot(
        xs,
        line.y,
        color=line.colour,
        linestyle=_DASHES[line.number // len(COLOURS) % len(_DASHES)],
        linewidth=1.3,
        marker="o" if has_dots else None,
        markersize=3,
        drawstyle="steps-mid" if step else "default",
    )[0]


def _set_x_ticks(axes: Any, xs: list[Any], log: bool) -> None:
    if any(isinstance(x, str) for x in xs):
        return
    if log and all(x > 0 for x in xs):
        axes.set_xscale("log")
        shown = sorted(set(xs))[:: 1 + len(set(xs)) // 8]
        axes.set_xticks(shown, [text_of(x) for x in shown])
        axes.xaxis.set_minor_locator(NullLocator())
    else:
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=all(isinstance(x, int) for x in xs), steps=[1, 2, 5, 10]))


def _name_missing_lines(axes: Any, panel: Panel) -> None:
    """The legend lists a line whose results are all null, so the panel says that it is not there."""
    missing = [line.label or "this panel" for line in panel.lines if all(map(math.isnan, line.y))]
    if missing:
        text = textwrap.shorten(printable(f"No results: {'; '.join(missing)}"), 160)
        axes.text(0.02, 0.99, textwrap.fill(text, 40), transform=axes.transAxes, va="top", fontsize=8, color="0.3")
        low, high = axes.get_ylim()
        axes.set_ylim(low, high + 0.25 * (high - low))


def _draw_lines(panels: list[Panel], across: int, figure: Figure, loops: Loops | None) -> Frame:
    names = {line.number: line.label for panel in panels for line in panel.lines}
    listed = sorted(names)[:MOST_LABELS]
    legend = 0.8 + 0.07 * max(map(len, names.values())) if len(names) > 1 else 0.3
    width, height = (8, 2.6 + 0.45 * len(loops.names)) if loops else (3, 2.3)
    height = max(height, 0.19 * len(listed) / max(math.ceil(len(panels) / across), 1))
    frame = Frame([panel.title for panel in panels], across, (width, height), 0.9, legend, figure.note)
    handles = {}
    for axes, panel in zip(frame.panels, panels, strict=True):
        for line in panel.lines:
            handles[line.number] = _draw_line(axes, line, step=figure.style != "line")
        axes.yaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
        if loops:
            draw_loops(axes, loops)
        else:
            _set_x_ticks(axes, [x for line in panel.lines for x in line.x], figure.log_x)
        _name_missing_lines(axes, panel)
    has_names = any(isinstance(line.x[0], str) for panel in panels for line in panel.lines)
    if not has_names and len({axes.get_xlim() for axes in frame.panels}) == 1:
        for axes in frame.panels[:-across]:  # the panel beneath has the same ticks, and each costs time to draw
            axes.xaxis.set_visible(False)
    if len(names) > 1:
        # The space keeps matplotlib from hiding a name that starts with an underscore.
        texts = [" " + printable(names[number]) for number in listed]
        frame.canvas.legend([handles[number] for number in listed], texts, loc="center right", frameon=False)
    return frame


def _loop_names(found: list[Result], dimensions: list[str], figure: Figure, methods: list[str]) -> list[str]:
    """The figure's own; or else every column that varies, and is neither a method's, the measure nor a panel's."""
    taken = [*methods, "measure", *figure.panels]
    return figure.loops or [name for name in varying(found, dimensions) if name not in taken] or ["dgp"]


def draw(rows: Rows, name: str, figure: Figure, labels: Labels, methods: list[str]) -> dict[str, bytes]:
    """The figure as `svg`, `png` and, if it asks, `pdf`. `methods` are the columns that tell methods apart."""
    found, dimensions, where = rows.select(figure.selection), rows.dimensions, figure.selection
    inner = len({row[figure.panels[-1]] for row in found}) if len(figure.panels) > 1 else 0
    x_label = labels.column(figure.x)
    y_label = ", ".join(dict.fromkeys(labels.value("measure", row["measure"]) for row in found))
    with our_style():
        if figure.style == "heat_map" and found:
            frame, y_label, is_cut = draw_heat_map(found, dimensions, figure, labels, inner, measures=y_label)
        elif figure.style == "nested_loop" and found:
            loops = Loops.over(found, _loop_names(found, dimensions, figure, methods), where, labels)
            others = [key for key in dimensions if key not in loops.names]
            panels, is_cut = panels_of(loops.rows, others, POSITION, figure.panels, where, labels, MOST_PANELS)
            frame = _draw_lines(panels, 1 if len(panels) <= 4 else 2, figure, loops)
            x_label = f"{len(loops.places):,} conditions"
        else:
            panels, is_cut = panels_of(found, dimensions, figure.x, figure.panels, where, labels, MOST_PANELS)
            frame = _draw_lines(panels, panels_across(len(panels), inner), figure, None)
        title = figure.title or name
        if is_cut:
            title += f" (the first {MOST_PANELS} panels)"
        if not frame.panels:
            title += ": no results to draw"
        frame.write(title, figure.x_label or x_label, figure.y_label or y_label)
        return frame.files(["png", "svg", "pdf"] if figure.pdf else ["png", "svg"])
