"""Draw a spec's figures with matplotlib."""

import io
import math
import warnings
from typing import Any

import matplotlib
from matplotlib.figure import Figure as Canvas
from matplotlib.ticker import MaxNLocator, NullLocator

from mcsim.base.text import printable
from mcsim.report.lines import COLOURS, Line, panels_of
from mcsim.results.outputs import Figure
from mcsim.results.rows import Rows, text_of

MOST_PANELS = 36
MOST_LABELS = 21
_STYLE: Any = {
    "text.parse_math": False,  # a $ in a name is a $
    "text.usetex": False,
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "svg.hashsalt": "mcsim",  # the same results give the same file
    "svg.fonttype": "none",
}
_DASHES = ["-", "--", ":", "-."]


def _style() -> Any:
    """Of the user's own settings only the fonts count, which may have the letters that their names need."""
    keys = [key for key in matplotlib.rcParamsDefault if not key.startswith(("font.", "backend"))]
    return {key: matplotlib.rcParamsDefault[key] for key in keys} | _STYLE


def _draw_line(axes: Any, line: Line, figure: Figure) -> Any:
    xs = [printable(text_of(x)) if isinstance(x, str | bool) else x for x in line.x]
    step = figure.style == "step"
    axes.fill_between(xs, line.low, line.high, color=line.colour, alpha=0.2, linewidth=0, step="mid" if step else None)
    return axes.plot(
        xs,
        line.y,
        color=line.colour,
        linestyle=_DASHES[line.number // len(COLOURS) % len(_DASHES)],
        linewidth=1.3,
        marker="o" if (len(xs) <= 12 and not step) or len(line.stretches()) > 1 else None,
        markersize=3,
        drawstyle="steps-mid" if step else "default",
    )[0]


def _set_ticks(axes: Any, xs: list[Any], log: bool) -> None:
    if log and all(isinstance(x, int | float) and x > 0 for x in xs):
        axes.set_xscale("log")
        shown = sorted(set(xs))[:: 1 + len(set(xs)) // 8]
        axes.set_xticks(shown, [text_of(x) for x in shown])
        axes.xaxis.set_minor_locator(NullLocator())
    elif not any(isinstance(x, str | bool) for x in xs):
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=all(isinstance(x, int) for x in xs), steps=[1, 2, 5, 10]))


def _canvas(across: int, down: int, labels: set[str]) -> Canvas:
    """Margins in inches. matplotlib's own layout engines would double the time that a figure takes."""
    legend = 0.8 + 0.07 * max(map(len, labels)) if len(labels) > 1 else 0.3
    width, height = max(3 * across, 6) + 0.4 + legend, max(2.3 * down, 2.8, 0.19 * min(len(labels), MOST_LABELS)) + 0.8
    canvas = Canvas(figsize=(width, height))
    canvas.subplots_adjust(0.9 / width, 0.6 / height, 1 - legend / width, 1 - 0.65 / height, wspace=0.25, hspace=0.36)
    return canvas


def draw(rows: Rows, name: str, figure: Figure) -> dict[str, bytes]:
    """The figure as `svg` and as `png`."""
    found = rows.select(figure.selection)
    panels = panels_of(found, rows.dimensions, figure.x, figure.panels, figure.selection)
    title = (figure.title or name) + f" (the first {MOST_PANELS} panels)" * (len(panels) > MOST_PANELS)
    panels = panels[:MOST_PANELS]
    inner = len({row[figure.panels[-1]] for row in found}) if len(figure.panels) > 1 else 0
    across = (
        inner if 1 < inner <= 5 else len(panels) if 0 < len(panels) <= 3 else math.ceil(math.sqrt(len(panels) or 1))
    )
    down = math.ceil(len(panels) / across) or 1
    with matplotlib.rc_context(_style()), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        canvas = _canvas(across, down, {line.label for panel in panels for line in panel.lines})
        handles: dict[int, tuple[Any, str]] = {}
        for i, panel in enumerate(panels):
            axes = canvas.add_subplot(down, across, i + 1)
            axes.set_title(printable(panel.title), y=1)  # a given height spares matplotlib a slow search for one
            handles |= {line.number: (_draw_line(axes, line, figure), line.label) for line in panel.lines}
            _set_ticks(axes, [x for line in panel.lines for x in line.x], figure.log_x)
        if len(handles) > 1:
            shown = [handles[number] for number in sorted(handles)[:MOST_LABELS]]
            # The space keeps matplotlib from hiding a name that starts with an underscore.
            labels = [" " + printable(label) for _, label in shown]
            canvas.legend([handle for handle, _ in shown], labels, loc="center right", frameon=False)
        measures = ", ".join(dict.fromkeys(row["measure"] for row in found))
        canvas.suptitle(
            printable(title if panels else f"{title}: no results to draw"), y=1 - 0.1 / canvas.get_figheight()
        )
        canvas.supxlabel(printable(figure.x_label or figure.x), fontsize=9)
        canvas.supylabel(printable(figure.y_label or measures), fontsize=9)
        images = {}
        for ending, metadata in (("png", {}), ("svg", {"Date": None})):
            canvas.savefig(buffer := io.BytesIO(), format=ending, dpi=130, metadata=metadata)
            images[ending] = buffer.getvalue()
    return images
