"""Draw panels of lines with matplotlib."""

import math
import textwrap
from typing import Any

from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from mcsim.base.text import printable
from mcsim.report.canvas import SMALL, TICK, Frame, text_width, wrapped
from mcsim.report.labels import clipped
from mcsim.report.lines import MOST_MARKERS, Guide, Line, Panel
from mcsim.results.outputs import Figure
from mcsim.results.rows import text_of

MOST_IN_LEGEND = 21
_ROUND_STEPS = [1, 2, 5, 10]


def _marked_points(line: Line) -> list[int]:
    """Mark every point of a short line. A long one gets a few markers, and one on each point that stands alone."""
    count = len(line.y)
    step = 1 if count <= MOST_MARKERS else math.ceil(count / 7)
    is_gap = [True, *map(math.isnan, line.y), True]
    alone = [i for i in range(count) if is_gap[i] and is_gap[i + 2]]
    return sorted({*range(2 * line.number % step, count, step), *alone})


def _draw_line(axes: Any, line: Line, step: bool) -> Any:
    """Draw a line and its band, and return the line for the legend."""
    xs = [printable(x) if isinstance(x, str) else x for x in line.x]
    if any(line.margin):
        band = {"color": line.colour, "alpha": 0.2, "linewidth": 0}
        axes.fill_between(xs, line.low, line.high, step="mid" if step else None, **band)
    return axes.plot(
        xs,
        line.y,
        color=line.colour,
        linestyle=(0, line.dashes),
        linewidth=1.2,
        marker=line.marker.matplotlib,
        markevery=_marked_points(line),
        markersize=3.5,
        drawstyle="steps-mid" if step else "default",
    )[0]


def _draw_guide(axes: Any, guide: Guide, log_y: bool) -> Any:
    """Draw the reference lines of a panel. Return the last one, or None if there are none."""
    style = {"color": "0.45", "linewidth": 0.7, "zorder": 1}
    drawn = [axes.axhline(height, **style) for height in guide.heights if height > 0 or not log_y]
    if guide.diagonal:
        drawn += axes.plot(guide.diagonal, guide.diagonal, **style)
    return drawn[-1] if drawn else None


def _set_y_axis(axes: Any, figure: Figure, low: float, high: float) -> None:
    """Set the limits and the ticks of the y axis. The figure's own limits replace `low` and `high`."""
    if figure.y_limits:
        own_low, own_high = figure.y_limits
        low, high = (low if own_low is None else own_low), (high if own_high is None else own_high)
        if low >= high:  # Only one limit was given, and all the values lie beyond it.
            low, high = (low, low + abs(low or 1)) if own_high is None else (high - abs(high or 1) / 2, high)
    axes.set_ylim(low, high)
    if not figure.log_y:
        axes.yaxis.set_major_locator(MaxNLocator(6, steps=_ROUND_STEPS))
        return
    if high / low < 10:
        axes.yaxis.set_major_locator(MaxNLocator(5, steps=_ROUND_STEPS))
    else:
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high / low < 200 else (1,), numticks=8))
    # The default labels are formulas, whose exponents are smaller than 8 points.
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axes.yaxis.set_minor_locator(NullLocator())


def set_x_axis(frame: Frame, axes: Any, panel: Panel, log_x: bool) -> None:
    """Give a panel as many ticks as its width allows. Names that do not fit side by side are turned upright."""
    xs = panel.xs
    if panel.has_names_on_x:
        names = [printable(x) for x in xs]
        texts = [clipped(name, 30) for name in names]
        widest = max(text_width(text, frame.points) for text in texts)
        is_upright = (widest + 0.05) * len(texts) > frame.panel_width
        step = math.ceil(len(texts) * frame.points / 60 / frame.panel_width)
        axes.set_xticks(names[::step], texts[::step], rotation=90 if is_upright else 0)
        axes.set_xlim(-0.5, len(names) - 0.5)
        if is_upright:
            frame.beneath = max(frame.beneath, widest + 2 * TICK)
        return
    widest = max(text_width(f"{x:.3g}" if isinstance(x, float) else str(x), frame.points) for x in (min(xs), max(xs)))
    most = min(max(int(frame.panel_width / (max(widest, 0.25) + 0.15)), 2), 8)
    if log_x and min(xs) > 0:
        axes.set_xscale("log")
        shown = sorted(xs)[:: math.ceil(len(xs) / most)]
        axes.set_xticks(shown, [text_of(x) for x in shown])
        axes.xaxis.set_minor_locator(NullLocator())
    else:
        is_whole = all(isinstance(x, int) for x in xs)
        axes.xaxis.set_major_locator(MaxNLocator(most, integer=is_whole, steps=_ROUND_STEPS))


def _missing_lines(panel: Panel) -> list[str]:
    return [line.label or "this panel" for line in panel.lines if not line.has_values]


def name_missing_lines(frame: Frame, axes: Any, panel: Panel) -> None:
    """Write in the panel which lines have no results, because the legend still lists them."""
    if missing := _missing_lines(panel):
        text = wrapped(textwrap.shorten(f"No results: {'; '.join(missing)}", 160), frame.panel_width, SMALL)
        backing = {"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 1}
        axes.text(0.02, 0.99, text, transform=axes.transAxes, va="top", color="0.3", bbox=backing)


def draw_lines(frame: Frame, panels: list[Panel], figure: Figure, shares_y: bool) -> None:
    """Draw the lines, their y axes and the legend."""
    entries: dict[int, tuple[Any, str]] = {}
    nominal = None
    for axes, panel in zip(frame.panels, panels, strict=True):
        if figure.log_y:
            axes.set_yscale("log")
            if not any(y > 0 for line in panel.lines for y in line.y):
                axes.set_ylim(1, 10)  # Otherwise matplotlib would warn that it finds nothing to scale.
        for line in panel.lines:
            shown = line.above_zero() if figure.log_y else line
            entries[line.number] = (_draw_line(axes, shown, step=figure.style != "line"), line.label)
        if _missing_lines(panel):
            axes.margins(y=0.2)  # This leaves space for the words that name the missing lines.
        drawn = _draw_guide(axes, panel.guide, figure.log_y)
        if panel.guide.is_nominal:
            nominal = drawn
    limits = [axes.get_ylim() for axes in frame.panels]
    if shares_y:
        filled = [pair for pair, panel in zip(limits, panels, strict=True) if panel.has_values] or limits
        limits = [(min(low for low, _ in filled), max(high for _, high in filled)) for _ in limits]
    for axes, (low, high) in zip(frame.panels, limits, strict=True):
        _set_y_axis(axes, figure, low, high)

    listed = [entries[number] for number in sorted(entries)[:MOST_IN_LEGEND]] if len(entries) > 1 else []
    if nominal:
        listed.append((nominal, "nominal level"))
    frame.add_legend([handle for handle, _ in listed], [text for _, text in listed])
    if len(entries) > MOST_IN_LEGEND:
        frame.remarks.append(f"The legend names the first {MOST_IN_LEGEND} of {len(entries):,} lines.")
    if figure.log_y and any(y <= 0 for panel in panels for line in panel.lines for y in line.y):
        frame.remarks.append("Values of 0 or less cannot be shown on the logarithmic axis.")
